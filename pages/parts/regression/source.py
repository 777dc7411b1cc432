"""The data of the Regression page: which columns are x and y, or a simulated design."""

from dataclasses import dataclass, replace

import pandas as pd
import streamlit as st

import modalcore as mc
from modalcore.present.dataset import Dataset, as_regression, from_example
from modalcore.present.text import as_markdown
from modalcore.present.treatment import LOG, Treatment
from modalcore.theory.regression import RegressionDesign
from modalcore.wording import named, plural
from pages.common.shell.settings import one_of
from pages.common.shell.work import compute
from pages.common.source.choice import chosen, switch_to
from pages.common.source.picker import chosen_columns, columns_control, data_controls
from pages.common.source.treatment.controls import treatment_controls

STARS, SKEWED, GEYSER = "cygnus_stars", "shoulder", "geyser"
STRAIGHT, CURVED = "Straight", "Curved"


@dataclass(frozen=True, eq=False)
class RegressionData:
    dataset: Dataset
    predictors: list[str]
    responses: list[str]
    design: RegressionDesign | None = None
    notes: tuple[mc.Note, ...] = ()

    @property
    def key(self) -> tuple[str, tuple[str, ...], tuple[str, ...], Treatment]:
        return (
            self.dataset.digest,
            tuple(self.predictors),
            tuple(self.responses),
            self.dataset.treatment,
        )

    def on_columns(self, names: list[str]) -> Dataset:
        """The data set with only these columns chosen and treated."""
        treatment = self.dataset.treatment
        kept = tuple(pair for pair in treatment.columns if pair[0] in names)
        return self.dataset.choose(names).treated(replace(treatment, columns=kept))


def pick_regression_data() -> RegressionData:
    """Draw the data controls. A simulated density becomes the law of a design's errors."""
    with data_controls(STARS) as dataset:
        numeric = _usable_columns(dataset)
        if dataset.density is None and len(numeric) >= 2:
            predictors, responses = _column_controls(dataset)
            treatment = treatment_controls(dataset, [*responses, *predictors])
    with st.sidebar:
        _example_buttons()
    if dataset.density is not None:
        drawn = compute(
            "Drawing the sample", dataset.digest, lambda: as_regression(dataset), keep=2
        )
        x, *y = drawn.columns
        return RegressionData(drawn, [x], y, RegressionDesign(dataset.density))
    if len(numeric) < 2:
        name = as_markdown(dataset.title)
        lack = f"A regression needs two numeric columns, and “{name}” has fewer."
        if dataset.is_upload:
            st.info(lack, icon=":material/view_column:")
            st.stop()
        st.info(f"{lack} Shown instead: the Cygnus stars.", icon=":material/view_column:")
        stars = from_example(STARS)
        return RegressionData(stars, list(stars.columns[:1]), list(stars.columns[1:]))
    if not predictors or not responses:
        st.info("Choose a response and a predictor in the sidebar.", icon=":material/view_column:")
        st.stop()
    dataset = dataset.choose([*predictors, *responses]).treated(treatment.only([LOG]))
    return RegressionData(dataset, predictors, responses, notes=_taken_as_plain(treatment))


def _usable_columns(dataset: Dataset) -> tuple[str, ...]:
    """Numbers, dates, times and durations, but not classes."""
    dtypes, names = dataset.frame.dtypes, dataset.table.analysable_columns
    return tuple(name for name in names if not isinstance(dtypes[name], pd.IntervalDtype))


def _taken_as_plain(treatment: Treatment) -> tuple[mc.Note, ...]:
    if not (names := [name for name, each in treatment.columns if each.kind != LOG]):
        return ()
    text = (
        f"A regression cannot keep to bounds or go round a circle, so {named(names)} "
        f"{plural(len(names), 'is', 'are')} taken as plain on this page."
    )
    return (mc.Note(text, "domain-ignored", names),)


def _example_buttons() -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xxsmall"):
        st.markdown("Or try", width="content")
        st.button(
            "Stars",
            help="47 real stars, four of which mislead least squares.",
            on_click=switch_to,
            args=(STARS,),
        )
        st.button(
            "Skewed errors",
            help="A simulation in which the mean, the median and the mode follow different lines.",
            on_click=switch_to,
            args=(SKEWED,),
        )
        st.button(
            "Two branches",
            help="A real geyser, whose eruptions after a long wait are either long or short.",
            on_click=_show_geyser,
        )


def _show_geyser() -> None:
    switch_to(GEYSER)
    choose_fit(CURVED)


def choose_fit(kind: str) -> None:
    """Call it from a callback."""
    st.session_state["fit"] = kind


def fit_control() -> str:
    explanation = "Straight: one line. Curved: curves that may bend, start, end and fork."
    return one_of("Fit", "fit", [STRAIGHT, CURVED], explanation, width="stretch")


def _likely_pair(dataset: Dataset, available: tuple[str, ...]) -> list[str]:
    """A predictor and a response, from the columns in use on the other pages if there are any."""
    table = dataset.whole.table
    in_use = [name for name in chosen("columns") or () if name in available]
    if dataset.is_upload and len(in_use) < 2:
        predictor, response = table.regression_columns
        if in_use in ([], [predictor], [response]):
            return [predictor, response]
        return [predictor, in_use[0]]
    ranked = [*in_use, *dataset.columns, *table.numeric_columns, *available]
    likely = [name for name in dict.fromkeys(ranked) if name in available][:2]
    if likely[1] not in (*table.measurements, table.count_column):  # A date or a row number is x.
        likely.reverse()
    return likely


def _column_controls(dataset: Dataset) -> tuple[list[str], list[str]]:
    available = _usable_columns(dataset)
    likely = _likely_pair(dataset, available)
    responses = chosen_columns("data_y", available, likely[1:])
    others = tuple(name for name in available if name not in responses)
    first = [name for name in (*likely, *others) if name in others][:1]
    predictors = [name for name in chosen_columns("data_x", available, first) if name in others]
    if not predictors and chosen("data_x") != [""]:
        predictors = first

    columns_control("Response y", "data_y", available, responses, "The columns to explain.")
    columns_control("Predictors x", "data_x", others, predictors, "The columns that explain it.")
    return predictors, responses
