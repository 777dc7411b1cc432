"""What the theory says of a simulated design."""

import numpy as np
import streamlit as st

from modalcore.arrays import Floats
from modalcore.formatting import number
from modalcore.theory.kernels import Kernel
from modalcore.theory.regression import RegressionDesign, regression_error
from pages.common.output.display import show_table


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
