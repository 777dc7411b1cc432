"""Bandwidth: what changes as the estimate smooths more or less."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from modalcore.errors import InputError
from modalcore.methods.bandwidth import relative_width
from modalcore.methods.density import fit_density
from modalcore.methods.scale_space import Modes, ScaleSpace, sizer
from modalcore.tables.results import Analysis
from modalcore.theory.asymptotics import VANISHING_BIAS, error_law
from modalcore.theory.kernels import families_of_order
from modalcore.theory.kernels import kernel as make_kernel
from pages.common.display import messages, show_answer, show_chart, show_notes, show_table
from pages.common.downloads import offer_downloads
from pages.common.figures import bandwidth as figures
from pages.common.figures.view import make_view
from pages.common.numbers import count, number
from pages.common.places import place
from pages.common.router import enter_page
from pages.common.settings import setting
from pages.common.smoothing import (
    FACTORS,
    density_rules,
    prepared,
    rule_bandwidth,
    smoothing_controls,
)
from pages.common.source import pick_data
from pages.common.text import as_plotly
from pages.common.work import compute

PANELS = {"Too little": 0.25, "As chosen": 1.0, "Too much": 4.0}

enter_page()
dataset = pick_data(default="galaxies")
sample = prepared(dataset)
summary, slider_area = st.container(), st.container(gap=None)
rules = density_rules(sample, dataset.truth)
smoothing = smoothing_controls(sample, dataset.key, rules, slider_area=slider_area)
kernel, d = smoothing.kernel, sample.d

# Everything on the page is at some multiple of the bandwidth at the slider's 1.
base = smoothing.bandwidth / smoothing.factor
base_key = (dataset.key, kernel, tuple(f"{value:.9g}" for value in base.flat))
chart_area = st.container()
with st.container(horizontal=True, vertical_alignment="bottom"):
    columns = tuple(range(d))
    if d > 1:
        across = st.selectbox(
            "Across",
            sample.names,
            help="The column along the foot of the plots, whose h is quoted.",
            width=220,
            **setting("across"),
        )
        others = [name for name in sample.names if name != across]
        up = others[0]
        if d > 2:
            up = st.selectbox(
                "Up",
                others,
                help="The column up the side of the plots.",
                width=220,
                **setting("up"),
            )
        columns = (sample.names.index(across), sample.names.index(up))
    zoom = st.toggle(
        "Leave out far rows",
        value=True,
        help="Keep outliers from squeezing the plots. The estimates still use them.",
        **setting("zoom"),
    )
view_key = (*base_key, columns, zoom)
current = smoothing.widths[columns[0]]
h = current / smoothing.factor
h_title = "Bandwidth h" + f" of {as_plotly(sample.names[columns[0]])}" * (d > 1)

with summary:
    view = compute("Framing the data", view_key, lambda: make_view(sample, columns, zoom))
    space = compute("Pooling the rows", base_key, lambda: ScaleSpace(sample, kernel, base), keep=1)


def picture(factor: float, height: int) -> tuple[Modes, go.Figure]:
    """The modes at this multiple of the base bandwidth, and their figure."""

    def draw() -> tuple[Modes, go.Figure]:
        modes, density = space.modes(factor), fit_density(sample, kernel, factor * base)
        truth = dataset.truth.mode if dataset.truth else None
        return modes, figures.modes_figure(view, density, modes, truth, height)

    return compute("Finding the modes", (view_key, factor, height), draw, keep=24)


with summary:
    modes, figure = picture(smoothing.factor, 330)
    found = len(modes.heights)
    sentence = f"With h = {number(current)}" + " across" * (d > 1)
    sentence += f" the estimate has **{count(found, 'mode')}**"
    if modes.strays:
        sentence += f", {modes.strays:,} of them on just a few rows"
    if found:
        sentence += ". The highest is at " if found > 1 else ", at "
        sentence += place(sample, modes.locations[0])
    show_answer(f"{sentence}.")

with slider_area:
    choices = {}
    for title in rules:
        try:
            choice, _ = rule_bandwidth(dataset.key, rules, title, kernel)
        except InputError:  # A symmetric density has no oracle, as the foot of the page says.
            continue
        choices[title] = relative_width(sample, choice, base)
    ruler = figures.ruler_figure(choices, FACTORS, h if d == 1 else None)
    show_chart(ruler, "Each rule's choice of bandwidth")
with chart_area:
    show_chart(figure, "The estimated density and its modes, over the data")
if caption := "The contours are a slice through the highest mode. " * (d > 2) + view.caption:
    st.caption(caption)
show_notes(dataset.notes, sample.notes, smoothing.notes, space.notes)

st.subheader("Too little, enough and too much", anchor=False)
for panel, (title, factor) in zip(st.columns(3), PANELS.items(), strict=True):
    with panel, messages():
        few, small = picture(factor, 240)
        title = "The rule's choice" if factor == 1 and smoothing.rule in rules else title
        st.markdown(f"**{title}**: h = {number(factor * h)}, {count(len(few.heights), 'mode')}")
        small.update_layout(showlegend=False, yaxis_visible=d > 1)
        show_chart(small, f"The density at {factor:g} times h")
st.caption(
    "A quarter of the bandwidth follows the noise of this sample. Four times it blurs peaks "
    "together and drags them towards the mean. The automatic rule aims at the place of the highest "
    "peak, not at the whole curve, so it smooths a symmetric peak a great deal."
)

st.subheader("Which modes last?", anchor=False)
with messages():
    levels = FACTORS if d == 1 else FACTORS[::2]
    tree = compute("Growing the mode tree", base_key, lambda: space.tree(levels))
    st.markdown(
        "The **mode tree** follows each mode upwards as h grows, until it merges into another. A "
        "short branch may be noise. A long one is a real group, or a few far rows. The level line "
        "is the h in use."
    )
    left, right = st.columns([2, 1])
    with left:
        show_chart(figures.tree_figure(view, tree, h, current, h_title), "The mode tree")
    with right:
        show_chart(figures.count_figure(tree, h, current, h_title), "The number of modes against h")
    critical = {k + 1: edge * h for k, edge in enumerate(tree.critical) if np.isfinite(edge)}
    if critical:
        show_table(
            {"At most": ["**Critical bandwidth**"]}
            | {count(k, "mode"): [number(edge, edge / 10)] for k, edge in critical.items()},
            "The critical bandwidths",
        )
        st.caption(
            "Above a critical bandwidth, the estimate never has more than that many modes."
            + " Only with one column and the Gaussian kernel of order 2 does the count always fall "
            "as h grows." * (d > 1 or (kernel.family, kernel.order) != ("gaussian", 2))
        )
    else:
        st.caption("There is no critical bandwidth: no h in reach brings the count down to a few.")
    offer_downloads(
        "bandwidth",
        dataset,
        Analysis(
            "kde",
            smoothing.options,
            compute(
                "Fitting the density",
                (dataset.key, smoothing.key),
                lambda: fit_density(sample, kernel, smoothing.bandwidth),
                keep=1,
            ),
            ("bandwidth",),
            extras={"modes": modes.locations, "critical_bandwidths": list(critical.values())},
        ),
        table=lambda: pd.DataFrame({"h": tree.factors * h, "modes": tree.counts}),
    )

if d == 1:
    st.subheader("Which slopes are real?", anchor=False)
    st.markdown(
        "This map (**SiZer**) tests the slope at each place and each h. A peak is more than noise "
        "where a row of the map turns from blue, going up, to orange, going down."
    )
    with messages():
        (grid,), widths = view.axes(240), np.geomspace(FACTORS[0], FACTORS[-1], 48) * h
        signs = compute(
            "Testing the slopes",
            view_key,
            lambda: sizer(sample, grid, widths * kernel.standard_deviation),
        )
        show_chart(figures.sizer_figure(view, grid, widths, signs, current), "The map of slopes")
        st.caption(
            "The tests use a Gaussian kernel that smooths as much as yours, at 95% for a whole row."
        )

st.subheader("Bias against variance", anchor=False)
if dataset.truth is None:
    st.markdown("This needs the true density. Choose simulated data in the sidebar to see it.")
    st.stop()
st.markdown(
    "A wider kernel steadies the mode (less **variance**) but shifts it (more **bias**). Squared "
    "bias plus variance, for a large sample, is the **AMSE**: the asymptotic mean squared error."
)
rivals = st.multiselect(
    "Compare with",
    families_of_order(kernel.order),
    default=["gaussian"],
    format_func=str.title,
    help="Other kernels of the same order to draw beside the one in use.",
    **setting("beside"),
)
shape = base / h
laws = {
    family: error_law(dataset.truth, make_kernel(family, d, kernel.order, kernel.form), shape)
    for family in dict.fromkeys([kernel.family, *rivals])
}
show_chart(figures.error_figure(laws, sample.size, current), "Bias, variance and AMSE against h")
if best := {name: law.at(sample.size) for name, law in laws.items() if not law.bias_vanishes}:
    show_table(
        {
            "Kernel": [name.title() for name in best],
            "Best h (the dot)": [number(float(error.bandwidth)) for error in best.values()],
            "Its AMSE": [number(error.amse) for error in best.values()],
        },
        "Each kernel's optimum",
    )
    st.caption(
        "The upright line is the h in use. The formula keeps only leading terms, and in a small "
        "sample its optimum is often narrower than the truly best h."
    )
else:
    show_notes([VANISHING_BIAS])
