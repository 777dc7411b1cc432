"""The sidebar's choice of data and columns, which all the Analyse pages share."""

import streamlit as st

from modalcore.methods.sample import MAX_COLUMNS
from modalcore.tables.dataset import Dataset, from_example
from modalcore.tables.examples import EXAMPLES
from pages.common.source_choice import (
    choose,
    chosen,
    chosen_one,
    follow_url,
    refuse,
    show_refusals,
    showing,
    switch_to,
    update_url,
)
from pages.common.source_simulation import SIMULATIONS, simulation_controls
from pages.common.source_upload import (
    UPLOAD,
    awaits_file,
    dismiss_refusal,
    show_upload_messages,
    upload_control,
    uploaded,
)


def pick_data(*, default: str = "old_faithful", choose_columns: bool = True) -> Dataset:
    """Draw the data controls in the sidebar, and give the data that they name.

    `default` is the example to show until the visitor picks something. With `choose_columns`,
    the page stops here unless at least one column is chosen.
    """
    follow_url()
    with st.sidebar:
        name = _source_control(default)
        # A place of their own keeps the controls below from being redrawn when these come and go.
        with st.container():
            dataset = _dataset(name)
            if choose_columns:
                dataset = _columns_control(dataset, name)
        upload_control()
    update_url()
    with st.container():
        show_refusals()
        show_upload_messages(dataset)
    if choose_columns and not dataset.columns:
        st.info("Choose at least one column in the sidebar.", icon=":material/view_column:")
        st.stop()
    return dataset


def _source_control(default: str) -> str:
    upload = uploaded()
    titles = {UPLOAD: f"Yours: {upload.title}"} if upload else {}
    titles |= {name: example.title for name, example in EXAMPLES.items()}
    titles |= {name: f"Simulated: {title}" for name, title in SIMULATIONS.items()}
    if chosen_one("data") not in (None, UPLOAD, *titles):
        refuse("data", "there is no such data set")
    name = chosen_one("data") or default
    name = name if name in titles else default
    st.selectbox(
        "Data",
        titles,
        format_func=titles.__getitem__,
        help="A real example, a sample from a density whose true mode is known, or your file.",
        **showing("data", name, _change_source),
    )
    return name


def _change_source(name: str) -> None:
    dismiss_refusal()
    sampling = {key: chosen(key) for key in ("data_n", "data_seed") if chosen(key)}
    switch_to(name)
    if name in SIMULATIONS:
        choose(**sampling)


def _dataset(name: str) -> Dataset:
    if name in SIMULATIONS:
        return simulation_controls(name)
    upload = uploaded()
    return upload if upload and name == UPLOAD else from_example(name)


def _columns_control(dataset: Dataset, name: str) -> Dataset:
    if dataset.density is not None:
        return dataset
    available = dataset.table.numeric_columns
    columns = None if awaits_file() else chosen("columns")
    if columns is not None:
        columns = [column for column in dict.fromkeys(columns) if column]
        if len(columns) > MAX_COLUMNS:
            refuse("columns", f"an analysis takes at most {MAX_COLUMNS} columns")
        elif not set(columns) <= set(available):
            refuse("columns", "this data does not have all those columns, as numbers")
        else:
            dataset = dataset.choose(columns)

    def change(columns: list[str]) -> None:
        switch_to(name)
        choose(columns=columns or "")

    st.multiselect(
        "Columns",
        available,
        max_selections=MAX_COLUMNS,
        help=f"The numeric columns to analyse together, up to {MAX_COLUMNS}.",
        wrap=True,
        **showing("columns", list(dataset.columns), change),
    )
    return dataset
