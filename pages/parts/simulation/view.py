"""A study's results on the screen, whether it is running, finished or read from a file."""

from typing import TypeVar

import pandas as pd
import streamlit as st

from modalcore import study
from modalcore.formatting import share
from modalcore.notes import without
from modalcore.present.figures.style import FAMILY_COLOURS
from modalcore.present.files import as_csv
from modalcore.present.simulation.figures import (
    MOST_DOTS,
    cloud_figure,
    error_figure,
    valley_figure,
)
from modalcore.present.simulation.words import COLUMNS, answer, kernel_names
from modalcore.present.text import as_markdown
from modalcore.theory.kernels import Kernel, kernel
from modalcore.wording import count
from pages.common.output.button import download_button
from pages.common.output.display import show_answer, show_chart, show_notes
from pages.common.shell.internals import Container
from pages.common.shell.settings import first_of
from pages.common.shell.work import recall
from pages.parts.simulation.run import Run

T = TypeVar("T")

_MOST_KERNELS_AT_ONCE = 6
_TRIALS = {"Typical": 0.5, "Worst": 1.0}


def show_results(results: study.Results, answer_area: Container) -> None:
    key = results, results.done
    summary = recall("Summarising the study", key, lambda: study.summarise(results), keep=1)
    left, right = st.columns(2, gap="medium")
    pickers = st.container(horizontal=True)
    with pickers:
        cells = _pick_rivals(summary.table)
        chosen, n = _pick_cell(cells)
    problem = results.design.problem(chosen.d)
    with answer_area:
        show_answer(answer(cells.loc[cells.n == n], problem, summary.table))
        if summary.mixed:
            st.warning(as_markdown(summary.mixed), icon=":material/warning:")
    if cells[[problem.loss_name, problem.theory_name]].notna().any(axis=None):
        with left:
            show_chart(error_figure(cells, problem), "Error against sample size")
            st.caption(_error_caption(problem))
        with right:
            _show_cloud(results, chosen, n, cells)
    if problem.loss_name == "error_rate" and chosen.d == 1:
        _show_valleys(results, chosen, n, pickers)
    show_notes(without(summary.notes, "mixed-versions"))
    _show_table(summary.table)


def offer_downloads(run: Run) -> None:
    """Each file is built at the click, from the trials that are shown by then."""

    def table() -> bytes:
        return as_csv(study.summarise(run.shown).table)

    def trials() -> bytes:
        return study.study_bytes(run.shown)

    with st.container(horizontal=True):
        explanation = "Every cell with every column, for a spreadsheet."
        download_button("Table (CSV)", "study.csv", table, explanation)
        explanation = "Every trial shown. This page or `modalcore study` can continue from it."
        download_button("Result file", "study.jsonl", trials, explanation)


def _pick_rivals(table: pd.DataFrame) -> pd.DataFrame:
    """The cells of one dimension, and of one order if there are too many kernels to draw."""
    d = _pick("Dimension", sorted(set(table.d)), "The dimension that is drawn.", "study_shown_d")
    cells = table.loc[table.d == d]
    if len(set(kernel_names(cells))) > _MOST_KERNELS_AT_ONCE:
        orders = sorted(set(cells.order))
        order = _pick("Order", orders, "The order that is drawn.", "study_shown_order")
        cells = cells.loc[cells.order == order]
    return cells.assign(kernel=kernel_names(cells))


def _pick_cell(cells: pd.DataFrame) -> tuple[Kernel, int]:
    sizes = sorted(set(cells.n), reverse=True)
    explanation = "The sample size of the first sentence, and of the cloud of estimates."
    n = _pick("Look at n", sizes, explanation, "study_shown_n")
    names = list(dict.fromkeys(cells.kernel))
    name = _pick("Look at kernel", names, "Whose estimates are drawn.", "study_shown_kernel")
    row = cells.loc[cells.kernel == name].iloc[0]
    return kernel(row.family, int(row.d), int(row.order), row.form), n


def _pick(label: str, options: list[T], help: str, name: str) -> T:
    if len(options) == 1:
        return options[0]
    width = 250 if isinstance(options[0], str) else 130
    return first_of(label, name, options, help, width=width)


def _error_caption(problem: study.Problem) -> str:
    dots = "Dots are measured (± 2 standard errors), and set a little apart to be seen."
    if problem.loss_name == "mse":
        return f"{dots} Lines are the AMSE, the mean squared error in large-sample theory."
    return f"{dots} Lines are the large-sample theory's rate." if problem.has_theory else dots


def _show_cloud(results: study.Results, chosen: Kernel, n: int, cells: pd.DataFrame) -> None:
    cloud = study.cloud_of(results, chosen, n)
    show_chart(cloud_figure(cloud, FAMILY_COLOURS[chosen.family]), "The trials of one cell")
    same = (cells.family == chosen.family) & (cells.order == chosen.order)
    name = cells.kernel[same & (cells.form == chosen.form)].iloc[0]
    trials = count(len(cloud.losses), "trial") if len(cloud.losses) else "trials will appear here,"
    caption = f"The {name}'s {trials} at n = {n:,}"
    caption += ", under the normal law that the theory predicts." if cloud.law else "."
    if missed := len(cloud.losses) - len(cloud.estimates):
        caption += f" Not drawn: {missed:,} that missed a valley."
    if len(cloud.coordinates) > 1 and len(cloud.estimates) > MOST_DOTS:
        caption += f" The first {MOST_DOTS:,} are drawn."
    st.caption(caption)


def _show_valleys(results: study.Results, chosen: Kernel, n: int, pickers: Container) -> None:
    with pickers:
        explanation = "The trial whose valley is drawn below: the median error, or the largest."
        which = _pick("Look at trial", list(_TRIALS), explanation, "study_shown_trial")
    trial = study.valleys_of(results, chosen, n, _TRIALS[which])
    if trial is None:
        return
    st.markdown(
        f"The {which.lower()} trial puts **{share(trial.error_rate)}** of the density in the wrong "
        "cluster. The shaded part lies between the true valley and the estimated one."
    )
    for column, close_up in zip(st.columns(2, gap="medium"), (False, True), strict=True):
        with column:
            figure = valley_figure(trial, FAMILY_COLOURS[chosen.family], close_up=close_up)
            show_chart(figure, f"The misassigned mass{', close up' if close_up else ''}")


def _show_table(table: pd.DataFrame) -> None:
    st.subheader("Every cell", anchor=False)
    if sentence := study.agreement(table):
        st.markdown(sentence)
    shown = table.assign(family=table.family.str.title()).dropna(axis="columns", how="all")
    same_throughout = [name for name in ("d", "order", "form") if table[name].nunique() == 1]
    st.dataframe(
        shown,
        hide_index=True,
        column_order=[name for name in COLUMNS if name in shown and name not in same_throughout],
        column_config={
            name: st.column_config.NumberColumn(title, format=style, help=explanation)
            if style
            else st.column_config.TextColumn(title, help=explanation)
            for name, (title, style, explanation) in COLUMNS.items()
        },
        placeholder="",
        alt="The results of every cell",
    )
