"""The data of the Regression page: which columns are x and y, or a simulated design."""

from dataclasses import dataclass

import streamlit as st

from modalcore.theory.regression import RegressionDesign
from pages.common.output.text import as_markdown
from pages.common.shell.work import compute
from pages.common.source.choice import chosen, switch_to
from pages.common.source.dataset import Dataset, as_regression, from_example
from pages.common.source.picker import chosen_columns, columns_control, data_controls

STARS, SKEWED = "cygnus_stars", "shoulder"


@dataclass(frozen=True, eq=False)
class RegressionData:
    dataset: Dataset
    predictors: list[str]
    responses: list[str]
    design: RegressionDesign | None = None

    @property
    def key(self) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
        return self.dataset.digest, tuple(self.predictors), tuple(self.responses)


def pick_regression_data() -> RegressionData:
    """Draw the data controls. A simulated density becomes the law of a design's errors."""
    with data_controls(STARS) as dataset:
        numeric = dataset.table.numeric_columns
        if dataset.density is None and len(numeric) >= 2:
            predictors, responses = _column_controls(dataset)
    with st.sidebar:
        _example_buttons()
    if dataset.density is not None:
        drawn = compute(
            "Drawing the sample", dataset.digest, lambda: as_regression(dataset), keep=2
        )
        x, *y = drawn.columns
        return RegressionData(drawn, [x], y, RegressionDesign(dataset.density))
    if len(numeric) < 2:
        st.info(
            f"A regression needs two numeric columns, and “{as_markdown(dataset.title)}” has "
            "only one. Shown instead: the Cygnus stars.",
            icon=":material/view_column:",
        )
        stars = from_example(STARS)
        return RegressionData(stars, list(stars.columns[:1]), list(stars.columns[1:]))
    if not predictors or not responses:
        st.info("Choose a response and a predictor in the sidebar.", icon=":material/view_column:")
        st.stop()
    return RegressionData(dataset, predictors, responses)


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


def _column_controls(dataset: Dataset) -> tuple[list[str], list[str]]:
    available = dataset.table.numeric_columns
    in_use = [name for name in chosen("columns") or () if name in available]
    likely = list(dict.fromkeys([*in_use, *dataset.columns, *available]))[:2]
    if likely[1] not in dataset.table.measurements:  # A year or a row number is a predictor.
        likely.reverse()
    responses = chosen_columns("data_y", available, likely[1:])
    others = tuple(name for name in available if name not in responses)
    first = [name for name in (*likely, *others) if name in others][:1]
    predictors = [name for name in chosen_columns("data_x", available, first) if name in others]
    if not predictors and chosen("data_x") != [""]:
        predictors = first

    columns_control("Response y", "data_y", available, responses, "The columns to explain.")
    columns_control("Predictors x", "data_x", others, predictors, "The columns that explain it.")
    return predictors, responses
