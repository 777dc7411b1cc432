"""The data of the Regression page: which columns are x and y, or a simulated design."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from modalcore.methods.sample import MAX_COLUMNS
from modalcore.tables.dataset import Dataset, from_example
from modalcore.tables.table import Column
from modalcore.theory.regression import RegressionDesign
from pages.common.source import pick_data
from pages.common.source_choice import choose, chosen, refuse, show_refusals, showing, switch_to
from pages.common.source_upload import awaits_file
from pages.common.text import as_markdown
from pages.common.work import compute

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
    dataset = pick_data(default=STARS, choose_columns=False)
    with st.sidebar:
        columns_area = st.container()
        _example_buttons()
    if dataset.density is not None:
        return compute("Drawing the sample", dataset.digest, lambda: simulate(dataset), keep=2)
    if len(dataset.table.numeric_columns) < 2:
        st.info(
            f"A regression needs two numeric columns, and “{as_markdown(dataset.title)}” has "
            f"{'only one' if dataset.table.numeric_columns else 'none'}. "
            "Shown instead: the Cygnus stars.",
            icon=":material/view_column:",
        )
        stars = from_example(STARS)
        return RegressionData(stars, list(stars.columns[:1]), list(stars.columns[1:]))
    with columns_area:
        predictors, responses = _column_controls(dataset)
    with st.container():
        show_refusals()
    if not predictors or not responses:
        st.info("Choose a response and a predictor in the sidebar.", icon=":material/view_column:")
        st.stop()
    return RegressionData(dataset, predictors, responses)


def _example_buttons() -> None:
    with st.container(horizontal=True, gap="xsmall"):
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
    responses = _linked("data_y", available, likely[1:])
    others = tuple(name for name in available if name not in responses)
    first = [name for name in (*likely, *others) if name in others][:1]
    predictors = [name for name in _linked("data_x", available, first) if name in others]
    if not predictors and chosen("data_x") != [""]:
        predictors = first

    for label, key, options, value, explanation in (
        ("Response y", "data_y", available, responses, "The column or columns to explain."),
        ("Predictors x", "data_x", others, predictors, "The columns that explain it."),
    ):
        st.multiselect(
            label,
            options,
            max_selections=MAX_COLUMNS - 1,
            help=explanation,
            wrap=True,
            **showing(key, value, partial(_keep, key)),
        )
    return predictors, responses


def _keep(key: str, names: list[str]) -> None:
    choose(**{key: names or ""})


def _linked(key: str, available: tuple[str, ...], default: list[str]) -> list[str]:
    """The columns that the visitor chose, or that came in a link."""
    names = None if awaits_file() else chosen(key)
    if names is None:
        return default
    names = [name for name in dict.fromkeys(names) if name]
    if len(names) >= MAX_COLUMNS:
        refuse(key, f"an analysis takes at most {MAX_COLUMNS} columns")
    elif not set(names) <= set(available):
        refuse(key, "this data does not have all those columns, as numbers")
    else:
        return names
    return default


def simulate(dataset: Dataset) -> RegressionData:
    """A regression whose errors have a simulated data set's density, with its size and seed."""
    assert dataset.density is not None
    design = RegressionDesign(dataset.density)
    n, seed, d = dataset.origin["n"], dataset.origin["seed"], design.errors.d
    names = ["x", *(["y"] if d == 1 else (f"y{j + 1}" for j in range(d)))]
    frame = pd.DataFrame(np.hstack(design.sample(n, seed)), columns=names)
    density_code = dataset.code.rpartition("\nframe = ")[0]
    simulated = replace(
        dataset,
        table=replace(
            dataset.table, frame=frame, columns=tuple(Column(name, "number") for name in names)
        ),
        columns=tuple(names),
        origin={**dataset.origin, "design": "y = 1 + 3x + (1 + 2x) e, x uniform on (0, 1)"},
        imports=(
            "import numpy as np",
            *dataset.imports,
            "from modalcore.theory.regression import RegressionDesign",
        ),
        code=f"{density_code}\nrows = np.hstack(RegressionDesign(density).sample({n}, {seed}))\n"
        f"frame = pd.DataFrame(rows, columns={names!r})",
        density=None,
    )
    return RegressionData(simulated, names[:1], names[1:], design)
