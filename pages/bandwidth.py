"""Bandwidth: what changes as the estimate smooths more or less."""

import time
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

import modalcore as mc
from modalcore.present.basis import basis_in_words
from modalcore.present.blocks import Block, Caption, Notes, Text
from modalcore.present.density.figures import ruler_figure
from modalcore.present.figures.density import density_caption
from modalcore.present.figures.view import make_view
from modalcore.present.files import Analysis
from modalcore.present.peaks.presenter import peak_test
from modalcore.present.peaks.words import peaks_in_words, peaks_record, peaks_script
from modalcore.present.places import as_cells
from modalcore.present.report.section import Section, data_settings, smoothing_settings
from modalcore.present.scales import scales_of
from modalcore.present.times import UNITS, unit_for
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
SCRIPT = (
    "modes = mc.find_modes(result)",
    'print("modes:", len(modes.heights), "on just a few rows:", modes.strays)',
    'print("modes that barely stand out:", modes.slight)',
    "print(modes.to_frame().to_string())",
)


def fit_density(smoothing: Smoothing) -> mc.Density:
    fit = partial(mc.kde, sample, **smoothing.options)
    return compute("Fitting the density", (dataset.key, smoothing), fit, keep=2)


enter_page()
dataset = pick_data(default="galaxies")
sample = prepared(dataset)
summary, slider_area = st.container(gap="xxsmall"), st.container(gap="xsmall")
oracle = mode_oracle(dataset)
smoothing = smoothing_controls(sample.names, fit_density, oracle, slider_area)
kernel, d = smoothing.kernel, sample.d

chart_area = st.container(gap="xxsmall")
with st.container(horizontal=True, vertical_alignment="bottom"):
    columns, zoom = axis_controls(sample.names, min(d, 2)), zoom_control()

# Everything on the page is at some multiple of the bandwidth at the slider's 1.
factor = smoothing.bandwidth.multiple
base = smoothing.at(1.0)
with summary:
    framing = partial(make_view, sample, columns, zoom)
    view = compute("Framing the data", (dataset.key, columns, zoom), framing)
    scene = sections.Scene(fit_density(base), view, base, factor, dataset)
    density, (modes, figure) = scene.density.widened(factor), scene.picture(factor)
    smoothing.show_widths(density)
    answer, peaks, basis = scene.sentence(scene.h_in_use, modes), None, list[Block]()
    if d == 1:
        peaks = compute("Counting the peaks", dataset.key, partial(mc.count_modes, sample))
        answer, basis = peaks_in_words(sample, peaks), [Text(answer)]
        show_answer(answer)
    with st.container(key="modes_text"):
        if basis:
            show_blocks(*basis)
        else:
            show_answer(answer)
    basis += show_blocks(Caption(basis_in_words(dataset, len(sample.rows))))
    offer_treatments(dataset, sample)

with chart_area:
    meaning = " The oracle is the theory's best h for the true density." if oracle else ""
    shown = show_blocks(
        scene.chart(figure),
        Caption(sections.hidden_modes(view, modes) + density_caption(view) + meaning),
    )
smoothing.animate((dataset.key, columns, zoom), density, scene.frame)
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
    notes = [*density.notes, *modes.notes, *(peaks.notes if peaks and peaks.count > 1 else ())]
    show_notes(unsaid(notes, dataset), reading=dataset.notes)
with st.expander("Where the modes are"):
    shown += show_blocks(*sections.modes_table(sample, modes))

# The browser draws all the charts that it has at once, so the first is given a head start.
if st.session_state.get("_factor_drawn", factor) != factor:
    with standing_aside():
        time.sleep(HEAD_START_SECONDS)
st.session_state["_factor_drawn"] = factor

shown += sections.show_panels(scene)
counts = {scene.h_in_use: len(modes.heights)}
extras: dict[str, object] = {"modes": modes.locations}
if any(scale.is_timed for scale in scales_of(sample)):
    extras["modes_as_text"] = [as_cells(sample, location) for location in modes.locations]
if peaks:
    shown += show_blocks(*peak_test(sample, peaks))
    extras |= peaks_record(peaks)
with st.container(), messages():
    tree, blocks = sections.show_tree(scene)
    shown += blocks
    if tree:
        counts = dict(zip(tree.multiples * scene.h, tree.counts, strict=True))
        extras["critical_bandwidths"] = scene.h * tree.critical[np.isfinite(tree.critical)]
if d == 1:
    with st.container(), messages():
        shown += sections.show_slopes(scene)
with st.container():
    shown += sections.show_bias_and_variance(scene)

width_script = []
if scene.scale.in_seconds:
    unit = unit_for(scene.h_in_use)
    width_script.append(f'print("bandwidth in {unit}s:", result.bandwidth / {UNITS[unit]})')
analysis = Analysis(
    "kde",
    smoothing.options,
    density,
    ("bandwidth",),
    extras=extras,
    script=[*SCRIPT, *width_script, *(peaks_script("result.sample") if peaks else ())],
)
offer_downloads(
    "bandwidth",
    dataset,
    analysis,
    section=lambda: Section(
        "How many peaks are there, and what changes with the smoothing?",
        answer,
        [*basis, Notes(notes), *shown],
        sections.GUIDE,
        dataset,
        analysis,
        data_settings(dataset, sample) | smoothing_settings(analysis, sample),
    ),
    table=lambda: pd.DataFrame(
        {"h": map(scene.scale.width_cell, counts), "modes": counts.values()}
    ),
)
