"""The tables of the Regression page, and what the theory says of a simulated design."""

from collections.abc import Mapping, Sequence

import numpy as np
import streamlit as st

from modalcore.arrays import Floats
from modalcore.theory.kernels import Kernel
from modalcore.theory.regression import RegressionDesign, regression_error
from pages.common.output.display import show_table
from pages.common.output.numbers import number, span
from pages.common.output.text import as_markdown


def coefficient(value: float, lower: float, upper: float) -> str:
    """Three digits, or more where it takes them to tell the interval's ends apart."""
    size = abs(value)
    return number(value, min(size / 10, max(upper - lower, size * 1e-4)))


def show_coefficients(
    predictors: Sequence[str],
    lines: Mapping[str, Floats],
    lower: Floats,
    upper: Floats,
    percent: int,
) -> None:
    """One row a term. The first of `lines` is the one that the intervals belong to."""

    def cells(values: Floats) -> list[str]:
        return list(map(coefficient, values, lower, upper))

    (name, line), *others = lines.items()
    ranges = list(map(span, cells(lower), cells(upper)))
    show_table(
        {"Term": ["Intercept", *map(as_markdown, predictors)]}
        | {name: [f"**{cell}**" for cell in cells(line)], f"{percent}% interval": ranges}
        | {other: cells(values) for other, values in others},
        "The coefficients of each line",
    )


def oracle_bandwidth(design: RegressionDesign, n: float, kernel: Kernel) -> float | None:
    if not regression_error(design, kernel, n, 1.0).bias.any():
        return None
    return float(regression_error(design, kernel, n).bandwidth)


def show_theory(
    design: RegressionDesign,
    kernel: Kernel,
    n: float,
    bandwidth: Floats,
    parameters: Floats,
    response: int,
) -> None:
    error = regression_error(design, kernel, n, bandwidth)
    columns = {
        "Error in this sample": parameters - design.parameters,
        "Predicted bias": error.bias,
        "Predicted standard deviation": np.sqrt(np.diag(error.covariance)),
    }
    show_table(
        {"Term": ["Intercept", "x"]}
        | {
            title: list(map(number, values.reshape(parameters.shape)[response]))
            for title, values in columns.items()
        },
        "The error of the fit, beside the theory's prediction",
    )
    sentence = (
        "The **AMSE** (asymptotic mean squared error) adds up every coefficient's squared bias and "
        f"variance, as they are for large samples. At this bandwidth it is {number(error.amse)}."
    )
    if error.bias.any():
        best = regression_error(design, kernel, n)
        sentence += (
            f" It is least, {number(best.amse)}, at h = {number(float(best.bandwidth))}: the "
            "oracle's choice."
        )
    st.markdown(" ".join([sentence, *error.notes]))
    st.caption(
        "The formulas take the kernel to be much narrower than the errors' peak. Where it is not, "
        "the real scatter can be several times larger. The intervals above do not rely on them."
    )
