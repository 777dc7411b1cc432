"""Bandwidth: what changes as the estimate smooths more or less."""

import time
from dataclasses import replace
from functools import partial

import streamlit as st

import modalcore as mc
from modalcore.present.blocks import Heading, Text
from modalcore.present.density.figures import ruler_figure
from modalcore.present.density.presenter import DensityPresenter
from pages.common.controls.smoothing import (
    FACTORS,
    ORACLE,
    RULES,
    Smoothing,
    mode_oracle,
    smoothing_controls,
)
from pages.common.controls.view import axis_controls, zoom_control
from pages.common.output.display import messages, show_answer, show_blocks, show_chart, show_notes
from pages.common.output.downloads import offer_downloads
from pages.common.shell.router import enter_page
from pages.common.shell.turns import standing_aside
from pages.common.shell.work import compute
from pages.common.source.picker import pick_data, prepared
from pages.common.source.treatment.suggestions import offer_treatments, unsaid
from pages.parts.bandwidth import sections

HEAD_START_SECONDS = 0.4


def fit_density(smoothing: Smoothing) -> mc.Density:
    fit = partial(mc.kde, sample, **smoothing.options)
    return compute("Fitting the density", (dataset.key, smoothing), fit, keep=2)


def presented(smoothing: Smoothing) -> DensityPresenter:
    """Every multiple of a rule's bandwidth is widened from the one fit at the slider's 1."""
    base = fit_density(smoothing.at(1.0))

    def find() -> DensityPresenter:
        return DensityPresenter.of(base.widened(smoothing.bandwidth.multiple), dataset)

    return compute("Finding the modes", (dataset.key, smoothing), find)


enter_page()
dataset = pick_data(default="galaxies")
sample = prepared(dataset)
summary, slider_area = st.container(gap="xxsmall"), st.container(gap="xsmall")
oracle = mode_oracle(dataset)
smoothing = smoothing_controls(sample.names, presented, oracle, slider_area)
kernel, d = smoothing.kernel, sample.d

chart_area = st.container(gap="xxsmall")
with st.container(horizontal=True, vertical_alignment="bottom"):
    columns, zoom = axis_controls(sample.names, min(d, 2)), zoom_control()

# Everything on the page is at some multiple of the bandwidth at the slider's 1.
factor = smoothing.bandwidth.multiple
base = smoothing.at(1.0)
with summary:
    shown = replace(presented(smoothing), columns=columns, zoom=zoom)
    smoothing.show_widths(shown)
    if d == 1:
        peaks = compute("Counting the peaks", dataset.key, partial(mc.count_modes, sample))
        shown = replace(shown, peaks=peaks)
        show_answer(shown.answer)
    with st.container(key="modes_text"):
        if d == 1:
            st.markdown(shown.modes_in_words)
        else:
            show_answer(shown.answer)
    show_blocks(shown.basis)
    offer_treatments(dataset, sample)

with chart_area:
    shown = compute("Drawing the density", shown.key, shown.drawn)
    show_blocks(*shown.picture)
    if oracle:
        st.caption("The oracle is the theory's best h for the true density.")
scene = sections.Scene(fit_density(base), shown.view, base, factor, dataset)
smoothing.animate((dataset.key, columns, zoom), shown.result, scene.frame)
with smoothing.slider.track if smoothing.slider else slider_area:
    # A symmetric density has no oracle, as the page's foot says.
    rules = RULES | ({ORACLE: best} if oracle and (best := oracle(kernel)) else {})
    choices = compute(
        "Comparing the rules",
        scene.key,
        lambda: {title: scene.density.multiple_for(rule) for title, rule in rules.items()},
    )
    ruler = ruler_figure(choices, FACTORS, scene.h if d == 1 else None, scene.scale)
    show_chart(ruler, "Each rule's choice of bandwidth")
with st.container():
    show_notes(unsaid(shown.notes, dataset), reading=dataset.notes)
with st.expander("Where the modes are"):
    show_blocks(*shown.tables())

# The browser draws all the charts that it has at once, so the first is given a head start.
if st.session_state.get("_factor_drawn", factor) != factor:
    with standing_aside():
        time.sleep(HEAD_START_SECONDS)
st.session_state["_factor_drawn"] = factor

more, tree = sections.show_panels(scene), None
if test := shown.test:
    more += show_blocks(Heading(test.question), Text(test.guide))
    more += show_blocks(*compute("Drawing the peaks", test.key, test.draw), *test.tables())
with st.container(), messages():
    tree, blocks = sections.show_tree(scene)
    more += blocks
if d == 1:
    with st.container(), messages():
        more += sections.show_slopes(scene)
with st.container():
    more += sections.show_bias_and_variance(scene)
offer_downloads(replace(shown, tree=tree, sections=more))
