"""The bandwidth and kernel controls that the Analyse pages share."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.methods.bandwidth.rules import RULES, select_bandwidth, shaped_bandwidth
from modalcore.methods.data.sample import Sample, prepare
from modalcore.theory.densities import KnownDensity
from modalcore.theory.kernels import Kernel
from modalcore.theory.optimality import VANISHING_BIAS, error_law
from pages.common.controls.kernel import kernel_controls
from pages.common.output.display import show_table
from pages.common.output.numbers import number
from pages.common.output.text import as_markdown
from pages.common.shell.settings import preset, setting
from pages.common.shell.work import compute
from pages.common.source.dataset import Dataset

Choice = tuple[Floats, tuple[str, ...]]
"""One h a column, and notes."""
Rule = Callable[[Kernel], Choice]
Oracle = Callable[[Kernel], float | None]
"""The best h for the true density, or None if there is no bias to set one."""

BY_HAND = "By hand"

# Twenty steps to a power of ten, each about 12% above the last.
_DECADE = (10, 11, 12.5, 14, 16, 18, 20, 22, 25, 28, 32, 36, 40, 45, 50, 56, 63, 71, 80, 90)
FACTORS = tuple(
    factor
    for factor in (step / 10**power for power in (3, 2, 1, 0) for step in _DECADE)
    if 0.05 <= factor <= 20
)
_SHAPES = {"columns": "By column", "round": "Round", "covariance": "Covariance"}


@dataclass(frozen=True)
class Smoothing:
    """What the visitor chose. `bandwidth` is a vector or a matrix, in the data's units."""

    kernel: Kernel
    bandwidth: Floats
    rule: str
    factor: float
    notes: tuple[str, ...]

    @property
    def options(self) -> dict[str, Any]:
        """The keywords for any method of the core."""
        k = self.kernel
        return {"kernel": k.family, "order": k.order, "form": k.form, "bandwidth": self.bandwidth}

    @property
    def record(self) -> dict[str, Any]:
        """How the bandwidth came about, for a downloaded record."""
        return {"bandwidth_rule": {"rule": self.rule, "factor": self.factor, "notes": self.notes}}

    @property
    def key(self) -> Hashable:
        return self.kernel, self.bandwidth.tobytes()

    @property
    def widths(self) -> Floats:
        """h along each column, which for a matrix is the half-width of the kernel's shadow."""
        h = self.bandwidth
        return h if h.ndim == 1 else np.hypot.reduce(h, axis=1)


def prepared(dataset: Dataset) -> Sample:
    """The chosen columns, checked once and shared by every page and fit."""
    return compute("Checking the data", dataset.key, lambda: prepare(dataset.data), keep=2)


def titled_rules(choose: Callable[..., Choice], oracle: Oracle | None) -> dict[str, Rule]:
    """`choose(kernel, rule=name)` for each of the core's rules, by title, and then the oracle."""
    rules: dict[str, Rule] = {title: partial(choose, rule=name) for name, title in RULES.items()}
    return rules | ({"Oracle": partial(_by_oracle, oracle)} if oracle else {})


def density_rules(sample: Sample, truth: KnownDensity | None) -> dict[str, Rule]:
    if truth is None:
        return titled_rules(partial(select_bandwidth, sample), None)

    def oracle(kernel: Kernel) -> float | None:
        law = error_law(truth, kernel)
        return None if law.bias_vanishes else law.optimal_bandwidth(sample.size)

    return titled_rules(partial(select_bandwidth, sample), oracle)


def rule_bandwidth(key: Hashable, rules: Mapping[str, Rule], title: str, kernel: Kernel) -> Choice:
    """One rule's choice, computed once. `key` stands for the data and the set of rules."""
    choose = partial(rules[title], kernel)
    return compute("Choosing the bandwidth", (key, title, kernel), choose, keep=64)


def smoothing_controls(
    sample: Sample,
    key: Hashable,
    rules: Mapping[str, Rule],
    *,
    slider_area: DeltaGenerator | None = None,
) -> Smoothing:
    """Draw the controls in the sidebar, and the slider in `slider_area` if that is given.

    The first rule is the default. `key` stands for the data and the set of rules.
    """
    with st.sidebar:
        st.header("Smoothing", anchor=False)
        amount_area = st.container()
        rule = st.selectbox(
            "Bandwidth",
            [*rules, BY_HAND],
            help="How the kernel's width is chosen. The oracle uses a simulation's true density.",
            **setting("rule"),
        )
        hand_area = st.container()
        kernel = kernel_controls(sample.d)
        shape = _shape_control() if sample.d > 1 else "columns"

    if rule == BY_HAND:
        start, _ = rule_bandwidth(key, rules, next(iter(rules)), kernel)
        start = start * st.session_state.get("smoothing", 1.0)
        with hand_area:
            h = np.array(
                [_by_hand(*column, kernel) for column in zip(sample.names, start, strict=True)]
            )
        factor, notes = 1.0, tuple[str, ...]()
    else:
        factor = (slider_area or amount_area).select_slider(
            "Times the rule's bandwidth",
            FACTORS,
            value=1.0,
            format_func="{:g}".format,
            help="Below 1 shows more detail and more noise. Above 1 is steadier but blurs peaks.",
            **setting("smoothing"),
        )
        h, notes = rule_bandwidth(key, rules, rule, kernel)

    smoothing = Smoothing(kernel, shaped_bandwidth(sample, factor * h, shape), rule, factor, notes)
    with st.sidebar:
        _show_widths(sample, smoothing)
    return smoothing


def _by_oracle(oracle: Oracle, kernel: Kernel) -> Choice:
    if (h := oracle(kernel)) is None:
        raise InputError(f"{VANISHING_BIAS} Choose another rule than the oracle.")
    return np.full(kernel.d, h), ()


def _shape_control() -> str:
    return st.selectbox(
        "Shape",
        list(_SHAPES),
        format_func=_SHAPES.__getitem__,
        help="Stretch the kernel to each column's scale, keep it round, or tilt it with the data.",
        **setting("shape"),
    )


def _by_hand(name: str, start: float, kernel: Kernel) -> float:
    """Linked boxes for one column's h and standard deviation. Gives h.

    The standard deviation is what is kept, so that another kernel smooths as much.
    """
    state, unit = st.session_state, kernel.standard_deviation
    sd_key, h_key = f"sd_{name}", f"_h_{name}"

    def follow_h() -> None:
        state[sd_key] = state[h_key] * unit

    if state.get(sd_key) is None:
        preset(sd_key, float(f"{start * unit:.3g}"))
    options: dict[str, Any] = {"format": "%.4g", "step": 10.0 ** math.floor(math.log10(start) - 1)}
    st.markdown(as_markdown(name))
    row = st.container(horizontal=True, wrap=False, gap="xsmall")
    left, right = row.container(width=116), row.container(width=116)
    sd = right.number_input(
        "Std. dev.",
        value=None,
        help="The kernel's standard deviation, in the column's units. Kept if the kernel changes.",
        **options,
        **setting(sd_key),
    )
    state[h_key] = h = start if sd is None else sd / unit
    left.number_input(
        "h",
        key=h_key,
        on_change=follow_h,
        help="The bandwidth, in the column's units: for most kernels, how far each row reaches.",
        **options,
    )
    if not 0 < h < math.inf:
        raise InputError(f"The bandwidth for {name} must be above 0. Enter a larger one.")
    return h


def _show_widths(sample: Sample, smoothing: Smoothing) -> None:
    widths = smoothing.widths
    deviations = widths * smoothing.kernel.standard_deviation
    columns = {
        "Column": list(map(as_markdown, sample.names)),
        "h": list(map(number, widths)),
        "Std. dev.": list(map(number, deviations)),
    }
    show_table(columns, "The bandwidth in use")
    st.caption(
        "The bandwidth in use, in the data's units. Kernels with equal standard deviations "
        "smooth equally."
    )
