"""The bandwidth and kernel controls that the Analyse pages share."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

import modalcore as mc
from modalcore.present import times
from modalcore.present.dataset import Dataset
from modalcore.present.presenter import KernelMethodPresenter
from modalcore.present.scales import Scale, widths
from modalcore.present.text import as_markdown
from modalcore.theory.kernels import Kernel
from modalcore.theory.optimality import VANISHING_BIAS, error_law
from pages.common.controls.kernel import kernel_controls
from pages.common.controls.live import Frame, LiveSlider, live_select_slider
from pages.common.output.display import show_table
from pages.common.shell.internals import Container
from pages.common.shell.settings import data_setting, preset, setting

Oracle = Callable[[Kernel], float | None]
"""The best h for the true density, or None if there is no bias to set one."""

RULES = {title: name for name, title in mc.BandwidthRule.TITLES.items()}
AUTOMATIC, ORACLE, BY_HAND = "Automatic", "Oracle", "By hand"

# Twenty steps to a power of ten, each about 12% above the last.
_DECADE = (10, 11, 12.5, 14, 16, 18, 20, 22, 25, 28, 32, 36, 40, 45, 50, 56, 63, 71, 80, 90)
FACTORS = tuple(
    factor
    for factor in (step / 10**power for power in (3, 2, 1, 0) for step in _DECADE)
    if 0.05 <= factor <= 20
)
# Rows times columns, in three or more, where rows cannot be pooled.
_MOST_VALUES_TO_PREVIEW = 50_000
_SHAPES = {"columns": "By column", "round": "Round", "covariance": "Covariance"}


@dataclass(frozen=True)
class Smoothing:
    """What the visitor chose. `title` is the rule's, as the control shows it."""

    kernel: Kernel
    bandwidth: mc.BandwidthRule
    title: str = AUTOMATIC
    slider: LiveSlider[float] | None = field(default=None, compare=False)

    def at(self, factor: float) -> "Smoothing":
        """The same choices with the slider at `factor`."""
        return replace(self, bandwidth=replace(self.bandwidth, multiple=factor))

    def animate(
        self, key: Hashable, density: mc.Density, draw: Callable[[mc.Preview], Frame]
    ) -> None:
        """Let the page follow the slider, with what `draw` makes of a preview at each stop.

        `density` is the fit with these choices, and `key` covers what else `draw` depends on.
        """
        sample, unit = density.sample, density.bandwidth / self.bandwidth.multiple
        if self.slider is None or (sample.d > 2 and sample.values.size > _MOST_VALUES_TO_PREVIEW):
            return

        def frame_at(factor: float) -> Frame:
            options: dict[str, Any] = self.options | {"bandwidth": factor * unit}
            return draw(mc.preview(sample, **options))

        self.slider.animate((key, self.at(1.0)), frame_at)

    @property
    def options(self) -> dict[str, Any]:
        """The keywords for any method of the core."""
        k = self.kernel
        return {"kernel": k.family, "order": k.order, "form": k.form, "bandwidth": self.bandwidth}

    def record(self, density: mc.Density) -> dict[str, Any]:
        """How this density's bandwidth came about, for a downloaded record."""
        notes = [note for note in density.notes if note not in density.sample.notes]
        return {
            "bandwidth_rule": {
                "rule": self.title,
                "factor": self.bandwidth.multiple,
                "notes": notes,
            }
        }

    def show_widths(self, shown: KernelMethodPresenter) -> None:
        """The bandwidth that the controls came to, at the foot of the sidebar."""
        pairs = list(zip(shown.smoothed, widths(shown.result), strict=True))
        columns = {
            "Column": [_smoothed_name(scale) for scale, _ in pairs],
            "h": [scale.width(h) for scale, h in pairs],
            "Std. dev.": [scale.width(h * self.kernel.standard_deviation) for scale, h in pairs],
        }
        caption = (
            "The bandwidth in use, in the data's units. Kernels with equal standard deviations "
            "smooth equally."
        )
        if shown.result.bandwidth.ndim == 2:
            caption += " The kernel is tilted, and these measure its shadow on each column."
        for j in shown.ignored:
            columns["h"][j], columns["Std. dev."][j] = "not used", ""
        with st.sidebar:
            show_table(columns, "The bandwidth in use")
            st.caption(caption)


def _smoothed_name(scale: Scale) -> str:
    return as_markdown(f"ln {scale.name}" if scale.is_log else scale.name)


def mode_oracle(dataset: Dataset) -> Oracle | None:
    if (truth := dataset.truth) is None:
        return None

    def oracle(kernel: Kernel) -> float | None:
        law = error_law(truth, kernel)
        return None if law.bias_vanishes else law.optimal_bandwidth(len(dataset.frame))

    return oracle


def smoothing_controls(
    names: Sequence[str],
    start: Callable[[Smoothing], KernelMethodPresenter],
    oracle: Oracle | None = None,
    slider_area: Container | None = None,
    *,
    plain: bool = False,
) -> Smoothing:
    """Draw the controls in the sidebar, and the slider in `slider_area` if that is given.

    A bandwidth set by hand starts from that of `start`: the page's fit with the automatic rule.
    With `plain`, each column has a kernel of order 2 to itself.
    """
    with st.sidebar:
        st.header("Smoothing", anchor=False)
        amount_area = st.container()
        title = st.selectbox(
            "Bandwidth",
            [*RULES, ORACLE, BY_HAND] if oracle else [*RULES, BY_HAND],
            help="How the kernel's width is chosen. The oracle uses a simulation's true density.",
            **setting("rule"),
        )
        hand_area = st.container()
        kernel = kernel_controls(1 if plain else len(names), higher_orders=not plain)
        shape = _shape_control() if kernel.d > 1 else "columns"

    amount = data_setting("smoothing", 1.0)
    if title == BY_HAND:
        automatic = start(Smoothing(kernel, mc.BandwidthRule()))
        first = widths(automatic.result) * st.session_state.get("smoothing", 1.0)
        columns = zip(automatic.smoothed, first, strict=True)
        with hand_area:
            h = tuple(_by_hand(*column, kernel) for column in columns)
        return Smoothing(kernel, mc.BandwidthRule(h, shape=shape), title)
    with slider_area or amount_area:
        slider = live_select_slider(
            "Times the rule's bandwidth",
            "smoothing",
            FACTORS,
            format_func="{:g}".format,
            help="Below 1 shows more detail and more noise. Above 1 is steadier but blurs peaks.",
            **amount,
        )
    rule = oracle(kernel) if oracle and title == ORACLE else RULES[title]
    if rule is None:
        raise mc.InputError(f"{VANISHING_BIAS} Choose another rule than the oracle.")
    return Smoothing(kernel, mc.BandwidthRule(rule, slider.value, shape), title, slider)


def _shape_control() -> str:
    return st.selectbox(
        "Shape",
        list(_SHAPES),
        format_func=_SHAPES.__getitem__,
        help="Stretch the kernel to each column's scale, keep it round, or tilt it with the data.",
        **setting("shape"),
    )


def _by_hand(scale: Scale, start: float, kernel: Kernel) -> float:
    """Linked boxes for one column's h and standard deviation. Gives h.

    The standard deviation is what is kept, so that another kernel smooths as much.
    """
    state, unit, name = st.session_state, kernel.standard_deviation, scale.name
    title, seconds = _smoothed_name(scale), 1.0
    if scale.in_seconds:
        time_unit = times.unit_for(scale.spread)
        title, seconds = f"{title}, in {time_unit}s", times.UNITS[time_unit]
        start /= seconds
    sd_key, h_key = f"sd_{name}", f"_h_{name}"

    def follow_h() -> None:
        state[sd_key] = state[h_key] * unit

    sd_setting = data_setting(sd_key, None)
    if state.get(sd_key) is None:
        preset(sd_key, float(f"{start * unit:.3g}"))
    options: dict[str, Any] = {"format": "%.4g", "step": 10.0 ** math.floor(math.log10(start) - 1)}
    st.markdown(title)
    row = st.container(horizontal=True, wrap=False, gap="xsmall")
    left, right = row.container(width=116), row.container(width=116)
    sd = right.number_input(
        "Std. dev.",
        help="The kernel's standard deviation, in the column's units. Kept if the kernel changes.",
        **options,
        **sd_setting,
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
        raise mc.InputError(f"The bandwidth for {name} must be above 0. Enter a larger one.")
    return h * seconds
