"""Data: what is in my file, and was it read correctly?"""

import streamlit as st

from modalcore.arrays import MAX_COLUMNS
from modalcore.present.files import as_csv
from modalcore.present.overview.presenter import OverviewSection
from modalcore.present.text import as_markdown
from modalcore.tables import MAX_BYTES, MAX_ROWS, MEGABYTE
from modalcore.wording import count
from pages.common.output.button import download_button
from pages.common.output.display import show_answer, show_blocks, show_notes
from pages.common.output.downloads import offer_downloads
from pages.common.shell.router import enter_page
from pages.common.source.picker import pick_data, undoable
from pages.common.source.upload import adjustable_file
from pages.parts.data.overview import show_overview, with_every_treatment
from pages.parts.data.reading import paste_control, reading_controls
from pages.parts.data.rows import bad_cells, preview


def input_controls() -> None:
    """They are there even when the page has no table to show, as they may be the remedy."""
    icon = ":material/content_paste:"
    with st.sidebar, st.popover("Or paste a table", icon=icon, width="stretch"):
        paste_control()
    if file := adjustable_file():
        reading_controls(file)


enter_page()
dataset = with_every_treatment(pick_data(remedies=input_controls))
table, frame = dataset.table, dataset.frame

shown = OverviewSection(dataset)
show_answer(shown.answer)
st.markdown(as_markdown(dataset.description))
if dataset.conditions or dataset.treatment.weights is not None:
    show_blocks(shown.basis)
# A place of its own, so that the tables below are not redrawn when these come and go.
with st.container():
    input_controls()
    show_notes(dataset.notes)

with undoable(dataset):
    offer_downloads(OverviewSection(dataset, show_overview(dataset)))

unreadable = bad_cells(table)
if len(unreadable):
    total = sum(column.bad_count for column in table.columns)
    with st.expander(f"Where to find the {count(total, 'unreadable cell')}", expanded=total <= 10):
        st.dataframe(unreadable, hide_index=True, alt="The cells that could not be read")
        if len(unreadable) < total:
            st.caption(f"The first {len(unreadable):,} are listed.")

rows = preview(frame)
st.subheader("The rows, as they were read", anchor=False)
if len(rows) < len(frame):
    st.caption(f"The first and the last {len(rows) // 2:,} are shown. Estimates use every row.")
st.dataframe(
    rows,
    width="stretch" if frame.shape[1] > 4 else "content",
    placeholder="missing",
    column_config={
        name: st.column_config.NumberColumn(format="%.5g" if dataset.density else "%.15g")
        for name in table.numeric_columns
    }
    | {
        name: st.column_config.DateColumn()
        for name, times in rows.select_dtypes("datetime").items()
        if times.dt.normalize().equals(times)
    },
    alt="The table's rows",
)
download_button(
    "This table (CSV)", "data.csv", lambda: as_csv(frame), "Every row as it was read, as clean CSV."
)
st.caption(
    f"A file may be CSV, TSV, text, xlsx, xls, ods or Parquet, of up to {MAX_BYTES // MEGABYTE} MB "
    f"and {MAX_ROWS:,} rows, and an analysis may use up to {MAX_COLUMNS} columns. Your file stays "
    "in the server's memory until your session ends. It is never written to disk, and no other "
    "visitor can see it."
)
