"""The sections of the Bandwidth page below its first picture."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np
import plotly.graph_objects as go
import streamlit as st

import modalcore as mc
from modalcore.theory.kernels import families_of_order
from modalcore.theory.kernels import kernel as make_kernel
from modalcore.theory.optimality import VANISHING_BIAS, error_law
from modalcore.wording import count
from pages.common.controls.smoothing import BY_HAND, FACTORS, Smoothing, widths
from pages.common.figures.view import View
from pages.common.output.display import messages, show_chart, show_notes, show_table
from pages.common.output.numbers import number
from pages.common.output.places import coordinates
from pages.common.output.scales import Scale
from pages.common.output.text import as_markdown, as_plotly
from pages.common.shell.settings import setting, switch
from pages.common.shell.work import compute
from pages.common.source.dataset import Dataset
from pages.parts.bandwidth import figures

_MOST_LISTED = 5
# Rows times columns, in three or more, up to which the mode tree takes only seconds.
_QUICK_VALUES = 200_000


@dataclass(frozen=True, eq=False)
class Scene:
    """What the sections share. `density` and `smoothing` are at the slider's 1."""

    density: mc.Density
    view: View
    smoothing: Smoothing
    factor: float
    dataset: Dataset

    @property
    def h(self) -> float:
        """Of the column that runs across the plots, at the slider's 1."""
        return widths(self.density)[self.view.columns[0]]

    @property
    def scale(self) -> Scale:
        return self.view.scales[0]

    @property
    def h_in_use(self) -> float:
        return self.factor * self.h

    @property
    def key(self) -> Hashable:
        return self.dataset.key, self.smoothing

    @property
    def view_key(self) -> Hashable:
        return self.key, self.view.columns, self.view.outside

    def picture(self, factor: float, *, small: bool = False) -> tuple[mc.Modes, go.Figure]:
        """The modes at this multiple of the bandwidth, and their figure."""

        def draw() -> tuple[mc.Modes, go.Figure]:
            density = self.density.widened(factor)
            modes, truth = mc.find_modes(density), self.dataset.truth
            return modes, figures.modes_figure(self.view, density, modes, truth, small=small)

        return compute("Finding the modes", (self.view_key, factor, small), draw, keep=24)


def modes_in_words(modes: mc.Modes) -> str:
    return ("" if modes.complete else "at least ") + count(len(modes.heights), "mode")


def hidden_modes(view: View, modes: mc.Modes) -> str:
    hidden = view.count_beyond(modes.locations)
    return f"Beyond the plot's edge: {count(hidden, 'mode')}. " if hidden else ""


def show_modes(sample: mc.Sample, modes: mc.Modes) -> None:
    shown = zip(modes.locations[:_MOST_LISTED], modes.heights, strict=False)
    show_table(
        {"Column": [*map(as_markdown, sample.names), "*Relative height*"]}
        | {
            f"Mode {rank}": [*coordinates(sample, place), f"{100 * height / modes.heights[0]:.3g}%"]
            for rank, (place, height) in enumerate(shown, start=1)
        },
        "The highest modes",
    )
    if len(modes.heights) > _MOST_LISTED:
        st.caption(f"These are the {_MOST_LISTED} highest. The downloaded record has them all.")


def show_panels(scene: Scene) -> None:
    st.subheader("Too little, enough and too much", anchor=False)
    middle = "As chosen" if scene.smoothing.title == BY_HAND else "The rule's choice"
    panels = {"Too little": 0.25, middle: 1.0, "Too much": 4.0}
    for panel, (title, factor) in zip(st.columns(3), panels.items(), strict=True):
        with panel, messages():
            modes, figure = scene.picture(factor, small=True)
            h = scene.scale.width(factor * scene.h)
            st.markdown(f"**{title}**  \nh = {h}: {modes_in_words(modes)}")
            show_chart(figure, f"The density at {factor:g} times h")
            st.caption(hidden_modes(scene.view, modes))
    st.caption(
        "A quarter of the bandwidth follows the noise of this sample. Four times it flattens peaks "
        "and drags them towards the mean. The automatic rule aims at the place of the highest "
        "peak, not at the whole curve or the number of peaks, so it smooths a symmetric peak a "
        "great deal and leaves bumps in the tails."
    )


def show_tree(scene: Scene) -> mc.ModeTree | None:
    """The mode tree and the critical bandwidths. A large table has to ask for them."""
    view, h, kernel = scene.view, scene.h, scene.density.kernel
    st.subheader("Which modes last?", anchor=False)
    st.markdown(
        "The **mode tree** follows each mode upwards as h grows, until it merges into another. A "
        "short branch may be noise. A long one is a real group, or a few far rows. The level line "
        "is the h in use."
    )
    slow = kernel.d > 2 and view.sample.values.size > _QUICK_VALUES
    explanation = "With this many rows and columns it can take a few minutes."
    if slow and not switch("Grow the mode tree", "tree", explanation):
        return None
    levels = FACTORS if kernel.d == 1 else FACTORS[::2]
    grow = partial(mc.mode_tree, view.sample, **scene.smoothing.options, multiples=levels)
    tree, title = compute("Growing the mode tree", scene.key, grow), "Bandwidth h"
    if kernel.d > 1:
        title += f" of {as_plotly(view.sample.names[view.columns[0]])}"
    left, right = st.columns([2, 1])
    with left:
        show_chart(figures.tree_figure(view, tree, h, scene.h_in_use, title), "The mode tree")
    with right:
        figure = figures.count_figure(scene.scale, tree, h, scene.h_in_use, title)
        show_chart(figure, "The number of modes against h")

    critical = {k + 1: edge * h for k, edge in enumerate(tree.critical) if np.isfinite(edge)}
    if not critical:
        st.caption("There is no critical bandwidth: no h in reach brings the count down to a few.")
        return tree
    show_table(
        {"Modes, at most": ["**Critical h**"]}
        | {str(k): [scene.scale.width(edge, edge / 10)] for k, edge in critical.items()},
        "The critical bandwidths",
    )
    caption = "Above a critical bandwidth, the estimate never has more than that many modes."
    if (kernel.family, kernel.d, kernel.order) != ("gaussian", 1, 2):
        caption += " Only with one column and the Gaussian kernel of order 2 does the count always"
        caption += " fall as h grows."
    st.caption(caption)
    return tree


def show_slopes(scene: Scene) -> None:
    st.subheader("Which slopes are real?", anchor=False)
    st.markdown(
        "This map (**SiZer**) tests the slope at each place and each h. A peak is more than noise "
        "where a row of the map turns from blue, going up, to orange, going down."
    )
    view, multiples = scene.view, np.geomspace(FACTORS[0], FACTORS[-1], 48)
    test = partial(mc.sizer, view.sample, multiples=multiples, grid=view.grid(240)[:, 0])
    slopes = compute("Testing the slopes", scene.view_key, lambda: test(**scene.smoothing.options))
    show_chart(figures.sizer_figure(view, slopes, scene.h_in_use), "The map of slopes")
    st.caption(
        "The tests use a Gaussian kernel that smooths as much as yours, at 95% for a whole row."
    )


def show_bias_and_variance(scene: Scene) -> None:
    st.subheader("Bias against variance", anchor=False)
    if scene.dataset.truth is None:
        remedy = "plain columns" if scene.dataset.density else "simulated data"
        st.markdown(f"This needs the true density. Choose {remedy} in the sidebar to see it.")
        return
    kernel, n = scene.density.kernel, scene.view.sample.size
    st.markdown(
        "A wider kernel steadies the mode (less **variance**) but shifts it (more **bias**). "
        "Squared bias plus variance, for a large sample, is the **AMSE**: the asymptotic mean "
        "squared error."
    )
    rivals = st.multiselect(
        "Compare with",
        families_of_order(kernel.order),
        default=["gaussian"],
        format_func=str.title,
        help="Other kernels of the same order to draw beside the one in use.",
        **setting("beside"),
    )
    shape = scene.density.bandwidth / scene.h
    laws = {
        family: error_law(
            scene.dataset.truth, make_kernel(family, kernel.d, kernel.order, kernel.form), shape
        )
        for family in dict.fromkeys([kernel.family, *rivals])
    }
    show_chart(figures.error_figure(laws, n, scene.h_in_use), "Bias, variance and AMSE against h")
    if best := {name: law.at(n) for name, law in laws.items() if not law.bias_vanishes}:
        show_table(
            {
                "Kernel": [name.title() for name in best],
                "Best h (the dot)": [number(float(error.bandwidth)) for error in best.values()],
                "Its AMSE": [number(error.amse) for error in best.values()],
            },
            "Each kernel's optimum",
        )
        st.caption(
            "The upright line is the h in use. The formula keeps only leading terms, and in a "
            "small sample its optimum is often narrower than the truly best h."
        )
    else:
        show_notes([VANISHING_BIAS])
