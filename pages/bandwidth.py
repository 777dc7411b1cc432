"""Bandwidth: what changes as the estimate smooths more or less."""

import time
from contextlib import suppress

import numpy as np
import pandas as pd
import streamlit as st

from modalcore.errors import InputError
from modalcore.methods.bandwidth.rules import relative_width
from modalcore.methods.density import fit_density
from modalcore.methods.scale_space.tree import count_notes
from pages.common.controls.smoothing import (
    FACTORS,
    density_rules,
    prepared,
    rule_bandwidth,
    smoothing_controls,
)
from pages.common.controls.view import axis_controls, zoom_control
from pages.common.figures.density import density_caption
from pages.common.figures.view import make_view
from pages.common.output.display import messages, show_answer, show_chart, show_notes
from pages.common.output.downloads import offer_downloads
from pages.common.output.files import Analysis
from pages.common.output.numbers import number
from pages.common.output.places import place
from pages.common.output.text import as_code
from pages.common.shell.router import enter_page
from pages.common.shell.work import compute
from pages.common.source.picker import pick_data
from pages.parts.bandwidth.figures import ruler_figure
from pages.parts.bandwidth.sections import (
    Scene,
    hidden_modes,
    modes_in_words,
    show_bias_and_variance,
    show_modes,
    show_panels,
    show_slopes,
    show_tree,
)

HEAD_START_SECONDS = 0.4

enter_page()
dataset = pick_data(default="galaxies")
sample = prepared(dataset)
summary, slider_area = st.container(), st.container(gap="xsmall")
rules = density_rules(sample, dataset.truth)
smoothing = smoothing_controls(sample, dataset.key, rules, slider_area=slider_area)
kernel, d = smoothing.kernel, sample.d

chart_area = st.container(gap="xxsmall")
with st.container(horizontal=True, vertical_alignment="bottom"):
    columns, zoom = axis_controls(sample.names, min(d, 2)), zoom_control()

# Everything on the page is at some multiple of the bandwidth at the slider's 1.
base = smoothing.bandwidth / smoothing.factor
key = (dataset.key, kernel, tuple(f"{value:.9g}" for value in base.flat))
with summary:
    scene = Scene(
        compute("Fitting the density", key, lambda: fit_density(sample, kernel, base), keep=1),
        compute(
            "Framing the data",
            (dataset.key, columns, zoom),
            lambda: make_view(sample, columns, zoom),
        ),
        smoothing,
        dataset.truth,
        key,
    )
    modes, figure = scene.picture(smoothing.factor)
    sentence = f"With h = {number(scene.h_in_use)}"
    sentence += f" for {as_code(sample.names[columns[0]])}" * (d > 1)
    sentence += f", the estimate has **{modes_in_words(modes)}**"
    if modes.strays:
        sentence += f" ({modes.strays:,} on just a few rows)"
    if len(modes.heights):
        sentence += ". The highest is at " if len(modes.heights) > 1 else ", at "
        sentence += place(sample, modes.locations[0])
    show_answer(f"{sentence}.")

with chart_area:
    show_chart(figure, "The estimated density and its modes, over the data")
    oracle = " The oracle is the theory's best h for the true density." * ("Oracle" in rules)
    st.caption(hidden_modes(scene.view, modes) + density_caption(scene.view) + oracle)
with slider_area:
    choices = {}
    for title in rules:
        with suppress(InputError):  # A symmetric density has no oracle, as the page's foot says.
            choice, _ = rule_bandwidth(dataset.key, rules, title, kernel)
            choices[title] = relative_width(sample, choice, base)
    ruler = ruler_figure(choices, FACTORS, scene.h if d == 1 else None)
    show_chart(ruler, "Each rule's choice of bandwidth")
with st.container():
    show_notes(sample.notes, smoothing.notes, count_notes(scene.density), reading=dataset.notes)
with st.expander("Where the modes are"):
    show_modes(sample, modes)

# The browser draws all the charts that it has at once, so the first is given a head start.
if st.session_state.get("_factor_drawn", smoothing.factor) != smoothing.factor:
    time.sleep(HEAD_START_SECONDS)
st.session_state["_factor_drawn"] = smoothing.factor

show_panels(scene)
counts = {scene.h_in_use: len(modes.heights)}
extras: dict[str, object] = {"modes": modes.locations}
with st.container(), messages():
    if tree := show_tree(scene):
        counts = dict(zip(tree.factors * scene.h, tree.counts, strict=True))
        extras["critical_bandwidths"] = scene.h * tree.critical[np.isfinite(tree.critical)]
if d == 1:
    with st.container(), messages():
        show_slopes(scene)
with st.container():
    show_bias_and_variance(scene)

offer_downloads(
    "bandwidth",
    dataset,
    Analysis(
        "kde",
        smoothing.options,
        scene.density.widened(smoothing.factor),
        ("bandwidth",),
        extras=extras,
    ),
    table=lambda: pd.DataFrame(counts.items(), columns=["h", "modes"]),
)
