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
from modalcore.present.blocks import Block, Caption, Chart, Heading, Notes, SideBySide, Table, Text
from modalcore.present.dataset import Dataset
from modalcore.present.density import figures
from modalcore.present.figures.axes import finish
from modalcore.present.figures.polar import polar_figure
from modalcore.present.figures.view import View
from modalcore.present.places import coordinates, place, width
from modalcore.present.scales import Scale, widths
from modalcore.present.text import as_markdown, as_plotly
from modalcore.theory.kernels import families_of_order
from modalcore.theory.kernels import kernel as make_kernel
from modalcore.theory.optimality import VANISHING_BIAS, error_law
from modalcore.wording import count, plural
from pages.common.controls.live import Frame
from pages.common.controls.smoothing import BY_HAND, FACTORS, Smoothing
from pages.common.output.display import messages, show_blocks
from pages.common.shell.settings import setting, switch
from pages.common.shell.work import compute

GUIDE = (
    "The **density** is a smoothed histogram, and each of its peaks is a **mode**. The "
    "**bandwidth** h says how far each row is spread out. A small h shows more peaks, some of "
    "them made by chance, and a large h merges real ones. Trust a peak that lasts over a wide "
    "range of h."
)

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
            figure = figures.modes_figure(self.view, density, modes, truth, small=small)
            return modes, finish(figure, self.view.scales)

        return compute("Finding the modes", (self.view_key, factor, small), draw, keep=24)

    def chart(self, figure: go.Figure) -> Chart:
        """The page's first picture."""
        description = "The estimated density and its modes, over the data"
        return Chart(figure, description, polar_figure(figure, self.view))

    def sentence(self, h: float, modes: mc.Modes) -> str:
        """The modes at this bandwidth of the column that runs across."""
        sample = self.view.sample
        sentence = f"With h = {width(sample, self.view.columns[0], h)}"
        sentence += f", the estimate has **{modes_in_words(modes)}**"
        if modes.slight > modes.strays:
            stand = plural(modes.slight, "stands", "stand")
            sentence += f" ({modes.slight:,} of them barely {stand} out)"
        elif modes.strays:
            sentence += f" ({modes.strays:,} on just a few rows)"
        if len(modes.heights):
            sentence += ". The highest is at " if len(modes.heights) > 1 else ", at "
            sentence += place(sample, modes.locations[0])
        return f"{sentence}."

    def frame(self, preview: mc.Preview) -> Frame:
        """The first picture and its sentence, while the slider moves."""
        figure = figures.modes_figure(self.view, preview, preview.modes, self.dataset.truth)
        sentence = self.sentence(widths(preview)[self.view.columns[0]], preview.modes)
        return Frame([self.chart(figure)], {"modes_text": sentence})


def modes_in_words(modes: mc.Modes) -> str:
    return ("" if modes.complete else "at least ") + count(len(modes.heights), "mode")


def hidden_modes(view: View, modes: mc.Modes) -> str:
    hidden = view.count_beyond(modes.locations)
    return f"Beyond the plot's edge: {count(hidden, 'mode')}. " if hidden else ""


def modes_table(sample: mc.Sample, modes: mc.Modes) -> list[Block]:
    shown = zip(modes.locations[:_MOST_LISTED], modes.heights, strict=False)
    table = Table(
        {"Column": [*map(as_markdown, sample.names), "*Relative height*"]}
        | {
            f"Mode {rank}": [*coordinates(sample, place), f"{100 * height / modes.heights[0]:.3g}%"]
            for rank, (place, height) in enumerate(shown, start=1)
        },
        "The highest modes",
    )
    if len(modes.heights) <= _MOST_LISTED:
        return [table]
    return [table, Caption(f"These are the {_MOST_LISTED} highest. The script lists them all.")]


def show_panels(scene: Scene) -> list[Block]:
    shown, drawn = show_blocks(Heading("Too little, enough and too much")), []
    middle = "As chosen" if scene.smoothing.title == BY_HAND else "The rule's choice"
    panels = {"Too little": 0.25, middle: 1.0, "Too much": 4.0}
    for panel, (title, factor) in zip(st.columns(3), panels.items(), strict=True):
        with panel, messages():
            modes, figure = scene.picture(factor, small=True)
            h = scene.scale.width(factor * scene.h)
            label = Text(f"**{title}**  \nh = {h}: {modes_in_words(modes)}")
            chart = Chart(figure, f"The density at {factor:g} times h")
            drawn.append(show_blocks(label, chart, Caption(hidden_modes(scene.view, modes))))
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
    return tree, shown + show_blocks(SideBySide(panels, [2, 1]), *_critical_table(scene, tree))


def _critical_table(scene: Scene, tree: mc.ModeTree) -> list[Block]:
    h, kernel = scene.h, scene.density.kernel
    critical = {k + 1: edge * h for k, edge in enumerate(tree.critical) if np.isfinite(edge)}
    if not critical:
        reason = "no h in reach brings the count down to a few"
        return [Caption(f"There is no critical bandwidth: {reason}.")]
    table = Table(
        {"Modes, at most": ["**Critical h**"]}
        | {str(k): [scene.scale.width(edge, edge / 10)] for k, edge in critical.items()},
        "The critical bandwidths",
    )
    caption = "Above a critical bandwidth, the estimate never has more than that many modes."
    if (kernel.family, kernel.d, kernel.order) != ("gaussian", 1, 2):
        caption += " Only with one column and the Gaussian kernel of order 2 does the count always"
        caption += " fall as h grows."
    return [table, Caption(caption)]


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
        Table(optima, "Each kernel's optimum"),
        Caption(
            "The upright line is the h in use. The formula keeps only leading terms, and in a "
            "small sample its optimum is often narrower than the truly best h."
        ),
    )
