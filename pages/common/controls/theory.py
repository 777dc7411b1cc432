"""Controls and wording that the theory pages share."""

import math

import streamlit as st

from modalcore.formatting import number
from modalcore.theory.catalogue import CATALOGUE
from modalcore.theory.kernels import FAMILIES, MAX_DIMENSION, ORDERS, Kernel, families_of_order
from pages.common.controls.live import LiveSlider, live_select_slider
from pages.common.shell.settings import setting, switch

AMSE_MEANING = (
    "AMSE is the asymptotic mean squared error: the estimated mode's squared distance from the "
    "true one, on average, in large samples."
)

_SAMPLE_SIZES = (100, 300, 1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000)


def dimension_control() -> int:
    return st.number_input(
        "Dimension d",
        1,
        MAX_DIMENSION,
        help=f"How many columns the data has, from 1 to {MAX_DIMENSION:,}.",
        **setting("dimension"),
    )


def sample_size_control() -> LiveSlider[int]:
    return live_select_slider(
        "Sample size n",
        "sample_size",
        _SAMPLE_SIZES,
        value=10_000,
        help="How many rows the mode is estimated from.",
    )


def order_control() -> int:
    return st.selectbox(
        "Order q",
        ORDERS,
        help="Above 2, a kernel dips below zero to cancel bias. Four families have such orders.",
        **setting("order"),
    )


def families_control(order: int) -> list[str]:
    chosen = st.multiselect(
        "Families to draw",
        FAMILIES,
        format_func=str.title,
        placeholder="All",
        help="Pick a few to zoom in on them. With none that has this order, all are drawn.",
        **setting("families"),
    )
    available = list(families_of_order(order))
    return [family for family in available if family in chosen] or available


def close_up_control() -> bool:
    explanation = "Zoom in on the front runners: the kernels of bounded support, in few dimensions."
    with st.sidebar:
        return switch("Close-up", "close_up", explanation)


def rival_control(order: int) -> str:
    rivals = [family for family in families_of_order(order) if family != "biweight"]
    return st.selectbox(
        "Biweight against",
        rivals,
        rivals.index("gaussian"),
        format_func=str.title,
        help="The kernel that the first sentence compares with the Biweight.",
        **setting("against"),
    )


def density_control() -> str:
    """The catalogue's densities that have a bias, and exist from one dimension up."""
    return st.selectbox(
        "Density",
        [name for name, e in CATALOGUE.items() if not e.symmetric and 1 in e.dimensions],
        format_func=lambda name: CATALOGUE[name].title,
        help="The true density whose mode is estimated.",
        **setting("known"),
    )


def kernel_name(k: Kernel) -> str:
    """Such as "product Gaussian". The form is left out in one dimension, where there is one."""
    return k.family.title() if k.d == 1 else f"{k.form} {k.family.title()}"


def in_dimensions(d: int) -> str:
    return "in one dimension" if d == 1 else f"in {d:,} dimensions"


def from_log(logarithm: float, sign: float = 1.0) -> str:
    """sign · exp(logarithm) to four digits, even where that is beyond floating point."""
    exponent = math.floor(logarithm / math.log(10) + 1e-9)
    if -4 <= exponent < 6:
        value = math.copysign(math.exp(logarithm), sign)
        return number(value, abs(value) / 100)
    mantissa = math.copysign(math.exp(logarithm - exponent * math.log(10)), sign)
    power = str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{number(mantissa, 0.01)} × 10{power}"
