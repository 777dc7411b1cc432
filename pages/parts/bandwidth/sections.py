"""The sections of the Bandwidth page below its first picture.

Each `show_` function also gives the blocks that belong in the report.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np
import plotly.graph_objects as go
import streamlit as st

import modalcore as mc
from modalcore.formatting import number
from modalcore.present.blocks import (
    Block,
    Caption,
    Chart,
    Heading,
    Notes,
    SideBySide,
    Text,
    TextTable,
)
from modalcore.present.dataset import Dataset
from modalcore.present.density import figures, words
from modalcore.present.density.presenter import modes_chart
from modalcore.present.figures.axes import finish
from modalcore.present.figures.view import View
from modalcore.present.scales import Scale, widths
from modalcore.present.text import as_plotly
from modalcore.theory.kernels import families_of_order
from modalcore.theory.kernels import kernel as make_kernel
from modalcore.theory.optimality import VANISHING_BIAS, error_law
from pages.common.controls.live import Frame
from pages.common.controls.smoothing import BY_HAND, FACTORS, Smoothing
from pages.common.output.display import messages, show_blocks
from pages.common.shell.settings import setting, switch
from pages.common.shell.work import compute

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

    def thumbnail(self, factor: float) -> tuple[mc.Modes, go.Figure]:
        """The modes at this multiple of the bandwidth, and a small figure of them."""

        def draw() -> tuple[mc.Modes, go.Figure]:
            density = self.density.widened(factor)
            modes, truth = mc.find_modes(density), self.dataset.truth
            figure = figures.modes_figure(self.view, density, modes, truth, small=True)
            return modes, finish(figure, self.view.scales)

        return compute("Trying other bandwidths", (self.view_key, factor), draw, keep=12)

    def frame(self, preview: mc.Preview) -> Frame:
        """The first picture and its sentence, while the slider moves."""
        chart = modes_chart(self.view, preview, preview.modes, self.dataset)
        sentence = words.estimate_in_words(preview, self.view.columns[0], preview.modes)
        return Frame([chart], {"modes_text": sentence})


def show_panels(scene: Scene) -> list[Block]:
    shown, drawn = show_blocks(Heading("Too little, enough and too much")), []
    middle = "As chosen" if scene.smoothing.title == BY_HAND else "The rule's choice"
    panels = {"Too little": 0.25, middle: 1.0, "Too much": 4.0}
    for panel, (title, factor) in zip(st.columns(3), panels.items(), strict=True):
        with panel, messages():
            modes, figure = scene.thumbnail(factor)
            h = scene.scale.width(factor * scene.h)
            label = Text(f"**{title}**  \nh = {h}: {words.modes_in_words(modes)}")
            chart = Chart(figure, f"The density at {factor:g} times h")
            drawn.append(show_blocks(label, chart, Caption(words.hidden_modes(scene.view, modes))))
    caption = Caption(
        "A quarter of the bandwidth follows the noise of this sample. Four times it flattens peaks "
        "and drags them towards the mean. The automatic rule aims at the place of the highest "
        "peak, not at the whole curve or the number of peaks, so it smooths a symmetric peak a "
        "great deal and leaves bumps in the tails."
    )
    return [*shown, SideBySide(drawn, [1] * len(drawn)), *show_blocks(caption)]


def show_tree(scene: Scene) -> tuple[mc.ModeTree | None, list[Block]]:
    """The mode tree and the critical bandwidths. A large table has to ask for them."""
    view, h, kernel = scene.view, scene.h, scene.density.kernel
    introduction = Text(
        "The **mode tree** follows each mode upwards as h grows, until it merges into another. A "
        "short branch may be noise. A long one is a real group, or a few far rows. The level line "
        "is the h in use."
    )
    shown = show_blocks(Heading("Which modes last?"), introduction)
    slow = kernel.d > 2 and view.sample.values.size > _QUICK_VALUES
    explanation = "With this many rows and columns it can take a few minutes."
    if slow and not switch("Grow the mode tree", "tree", explanation):
        return None, []
    levels = FACTORS if kernel.d == 1 else FACTORS[::2]
    grow = partial(mc.mode_tree, view.sample, **scene.smoothing.options, multiples=levels)
    tree, title = compute("Growing the mode tree", scene.key, grow), "Bandwidth h"
    if kernel.d > 1:
        title += f" of {as_plotly(view.sample.names[view.columns[0]])}"
    branches = figures.tree_figure(view, tree, h, scene.h_in_use, title)
    counts = figures.count_figure(scene.scale, tree, h, scene.h_in_use, title)
    panels = [[Chart(branches, "The mode tree")], [Chart(counts, "The number of modes against h")]]
    critical = words.critical_table(tree, kernel, scene.scale, h)
    return tree, shown + show_blocks(SideBySide(panels, [2, 1]), *critical)


def show_slopes(scene: Scene) -> list[Block]:
    introduction = Text(
        "This map (**SiZer**) tests the slope at each place and each h. A peak is more than noise "
        "where a row of the map turns from blue, going up, to orange, going down."
    )
    shown = show_blocks(Heading("Which slopes are real?"), introduction)
    view, multiples = scene.view, np.geomspace(FACTORS[0], FACTORS[-1], 48)
    test = partial(mc.sizer, view.sample, multiples=multiples, grid=view.grid(240)[:, 0])
    slopes = compute("Testing the slopes", scene.view_key, lambda: test(**scene.smoothing.options))
    return shown + show_blocks(
        Chart(figures.sizer_figure(view, slopes, scene.h_in_use), "The map of slopes"),
        Caption(
            "The tests use a Gaussian kernel that smooths as much as yours, at 95% for a whole row."
        ),
    )


def show_bias_and_variance(scene: Scene) -> list[Block]:
    shown = show_blocks(Heading("Bias against variance"))
    if scene.dataset.truth is None:
        remedy = "plain columns" if scene.dataset.density else "simulated data"
        st.markdown(f"This needs the true density. Choose {remedy} in the sidebar to see it.")
        return []
    kernel, n = scene.density.kernel, scene.view.sample.size
    introduction = Text(
        "A wider kernel steadies the mode (less **variance**) but shifts it (more **bias**). "
        "Squared bias plus variance, for a large sample, is the **AMSE**: the asymptotic mean "
        "squared error."
    )
    shown += show_blocks(introduction)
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
    figure = figures.error_figure(laws, n, scene.h_in_use)
    shown += show_blocks(Chart(figure, "Bias, variance and AMSE against h"))
    best = {name: law.at(n) for name, law in laws.items() if not law.bias_vanishes}
    if not best:
        return shown + show_blocks(Notes([VANISHING_BIAS]))
    optima = {
        "Kernel": [name.title() for name in best],
        "Best h (the dot)": [number(float(error.bandwidth)) for error in best.values()],
        "Its AMSE": [number(error.amse) for error in best.values()],
    }
    return shown + show_blocks(
        TextTable(optima, "Each kernel's optimum"),
        Caption(
            "The upright line is the h in use. The formula keeps only leading terms, and in a "
            "small sample its optimum is often narrower than the truly best h."
        ),
    )
