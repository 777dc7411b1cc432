"""Every column at a glance, a row each. The rows appear as they are ready."""

from dataclasses import replace
from functools import partial

import streamlit as st

import modalcore as mc
from modalcore.present.dataset import Dataset
from modalcore.present.overview import words
from modalcore.present.overview.figures import WIDTH, thumbnail
from modalcore.present.overview.presenter import HEADINGS, LEVEL, alone, overview_of
from modalcore.present.text import as_markdown
from modalcore.tables import Column
from pages.common.output.display import on_phone
from pages.common.shell.router import PAGES
from pages.common.shell.settings import data_count, page_state
from pages.common.shell.work import compute
from pages.common.source import choice
from pages.common.source.treatment.choice import chosen_treatment

ROWS_ON_A_PAGE = 30
_SHARES = (4.2, 4, 7, 1.8, 3)
_LONGEST_NAME = 80


def with_every_treatment(dataset: Dataset) -> Dataset:
    """The data with the treatment of all its columns, and not only of the chosen ones."""
    every = chosen_treatment(dataset, dataset.table.analysable_columns)
    # With no column chosen, a tally's counts are the weights.
    return dataset.treated(replace(chosen_treatment(dataset, ()), columns=every.columns))


def show_overview(dataset: Dataset) -> dict[str, mc.ColumnSummary]:
    """A wide table gets pages, so that only the rows in sight are computed and drawn."""
    columns, shown = list(dataset.table.columns), {}
    if len(columns) > ROWS_ON_A_PAGE:
        columns = _columns_in_sight(columns)
    with st.container(gap="xsmall", key="overview"):
        if not on_phone():  # There, a row's cells stand one above the other.
            for cell, heading in zip(st.columns(_SHARES), HEADINGS, strict=True):
                cell.markdown(f":small[:gray[{heading}]]")
        for column in columns:
            own, work = alone(dataset, column.name), partial(overview_of, dataset, column.name)
            with st.container(gap=None, border=on_phone()):
                found = compute("Summarising a column", own.key, work, keep=10 * ROWS_ON_A_PAGE)
                _show_row(own, column, found)
            shown[column.name] = found
    return shown


def _columns_in_sight(columns: list[Column]) -> list[Column]:
    if page_state().get("searched") != data_count():
        st.session_state["overview_search"], page_state()["searched"] = "", data_count()
    with st.container(horizontal=True, vertical_alignment="center"):
        wanted = st.text_input(
            "Find a column",
            placeholder=f"Find among {len(columns):,} columns",
            icon=":material/search:",
            label_visibility="collapsed",
            key="overview_search",
            width=260,
        )
        found = [each for each in columns if wanted.strip().casefold() in each.name.casefold()]
        pages = -(-len(found) // ROWS_ON_A_PAGE)
        key = f"overview_pages_{pages}_{data_count()}"
        page = st.pagination(pages, width=400, key=key) if pages > 1 else 1
        if not found:
            st.markdown("No column has that in its name.")
    return found[(page - 1) * ROWS_ON_A_PAGE :][:ROWS_ON_A_PAGE]


def _show_row(dataset: Dataset, column: Column, summary: mc.ColumnSummary) -> None:
    role = dataset.whole.table.roles[column.name]
    name, shape, typical, gaps, links = st.columns(_SHARES, vertical_alignment="center")
    title = column.name if len(column.name) <= _LONGEST_NAME else f"{column.name[:_LONGEST_NAME]}…"
    kind = words.kind_in_words(column, role, dataset.treatment, summary)
    name.markdown(words.with_remark(f"**{as_markdown(title)}**", kind))
    if len(summary.chart):
        picture = thumbnail(summary, words.chart_ends(summary), marked=role != "identifier")
        shape.image(picture, width=WIDTH, alt=f"The shape of {title}")
    typical.markdown(words.with_remark(*words.typical_in_words(summary, role, LEVEL)))
    missing = words.gaps_in_words(summary, column.bad_count)
    gaps.markdown(f"Missing: {missing}" if on_phone() else missing)
    with links.container(horizontal=True, gap=None, wrap=False):
        if column.name in dataset.table.analysable_columns and summary.distinct > 1:
            for page in ("mode", "clusters"):
                _link(page, {} if dataset.density else {"columns": [column.name]})
        elif role == "label" and summary.distinct < len(dataset.frame):
            _link("compare", {"data_by": [column.name], "data_versus": []})


def _link(page: str, changes: dict[str, list[str]]) -> None:
    query = {**choice.all_chosen(), "data": [st.session_state["data"]], **changes}
    st.page_link(
        PAGES[page].script,
        label=f":primary[{PAGES[page].title}]",
        query_params={name: values for name, values in query.items() if values},
    )
