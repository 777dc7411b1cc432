"""Clusters: which groups there are, and which of them are real."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

import modalcore as mc
from modalcore.present.clusters.directions import suit_directions
from modalcore.present.clusters.paths import CLIMBERS, END, steps_of
from modalcore.present.clusters.presenter import ClustersPresenter
from modalcore.present.clusters.tables import peaks_table
from pages.common.controls.live import Frame, live_select_slider, live_slider
from pages.common.controls.smoothing import AUTOMATIC, Smoothing, smoothing_controls
from pages.common.controls.view import colour_control
from pages.common.output.display import messages, show_answer, show_blocks, show_notes
from pages.common.output.downloads import offer_downloads
from pages.common.shell.lessons import in_lesson
from pages.common.shell.router import enter_page
from pages.common.shell.settings import data_setting, one_of, setting_with_default, switch
from pages.common.shell.work import compute, recall
from pages.common.source.picker import pick_data, prepared
from pages.common.source.treatment.suggestions import offer_treatments, unsaid
from pages.parts.clusters.moving import merging_frames
from pages.parts.clusters.scales import keep_in_link, offer_scales, wanted_count
from pages.parts.clusters.view import plot_controls

METHODS = ("mean-shift", "quick-shift")


def find_clusters(smoothing: Smoothing, **how: Any) -> mc.Clusters:
    how = {"method": METHODS[0], "link_distance": None} | how
    find = partial(mc.mode_clusters, sample, **smoothing.options, **how)
    return compute("Finding the clusters", (dataset.key, smoothing, *how.values()), find, keep=3)


def find_others(automatic: mc.Clusters) -> tuple[mc.Clusters, ...]:
    return compute("Looking at other scales", automatic, lambda: automatic.alternatives, keep=3)


def find_scale(smoothing: Smoothing, **how: Any) -> tuple[mc.Clusters, mc.Clusters]:
    """The automatic clusters, and those at the scale that is wanted if it is another."""
    automatic = find_clusters(Smoothing(smoothing.kernel, mc.BandwidthRule()), **how)
    others = find_others(automatic) if wanted else ()
    return automatic, next((each for each in others if len(each.modes) == wanted), automatic)


def start_by_hand(smoothing: Smoothing) -> ClustersPresenter:
    """A tilted kernel has no h for each column, and a very wide h would swamp a round kernel."""
    found, is_round = find_scale(smoothing)[1], st.session_state.get("shape") == "round"
    if found.bandwidth.ndim == 2 or (is_round and found.kde.ignored.any()):
        rule = mc.BandwidthRule(shape="round" if is_round else "covariance")
        found = find_clusters(replace(smoothing, bandwidth=rule))
    return ClustersPresenter(found)


enter_page()
dataset = pick_data(together=True)
sample = prepared(dataset)
wanted = wanted_count(dataset)
smoothing = smoothing_controls(sample.names, start_by_hand)

summary = st.container(gap="xxsmall")
notes_area = st.container()
picture, side = st.columns([3, 1])
chart_area = picture.container(gap="xxsmall")
with side:
    colour = colour_control(dataset, "Compare with labels", "Choose a column", "stretch")
    threshold_area = st.container()
    method = one_of(
        "Method",
        "method",
        METHODS,
        "Mean shift climbs the density. Quick shift hops to the nearest higher row.",
        format_func=lambda name: name.replace("-", " ").capitalize(),
    )
    link_distance, show_links, show_paths = None, False, False
    if method == "quick-shift" or smoothing.kernel.has_cusp:
        link_distance = st.number_input(
            "Link distance (times h)",
            0.01,
            100.0,
            step=0.1,
            placeholder="Automatic",
            help="The longest hop. A row with no higher row this near is a peak.",
            **data_setting("link", None),
        )
        show_links = switch("Draw the links", "links", "Join each row to the row it hops to.")
    else:
        show_paths = switch(
            "Draw climbing paths", "paths", f"Follow {CLIMBERS} rows uphill, step by step."
        )

how = {"method": method, "link_distance": link_distance}
rule = smoothing.bandwidth
has_scales = smoothing.title == AUTOMATIC and rule.shape == "columns"
with summary:
    automatic = scale = None
    if has_scales and (wanted or rule.multiple == 1):
        automatic, scale = find_scale(smoothing, **how)
    is_other = scale is not automatic
    keep_in_link(wanted if is_other else None)
    if scale and rule.multiple == 1:
        fit = scale
    elif scale and is_other:
        widths = scale.bandwidth.tolist()
        held = tuple(map(tuple, widths)) if scale.bandwidth.ndim == 2 else tuple(widths)
        fit = find_clusters(replace(smoothing, bandwidth=replace(rule, rule=held)), **how)
    else:
        fit = find_clusters(smoothing, **how)
    smoothing.show_widths(ClustersPresenter(fit))
    with threshold_area:
        merging = live_slider(
            "Least significance",
            "threshold",
            0.0,
            max(10.0, fit.threshold),
            0.01,
            help="A peak that rises by fewer standard errors is merged. 0 keeps every peak.",
            **setting_with_default("threshold", fit.threshold),
        )
    threshold = merging.value

    peaks = None
    if sample.d == 1:
        peaks = compute("Counting the peaks", dataset.key, partial(mc.count_modes, sample))

    def merge() -> mc.Clusters:
        merged = fit if threshold == fit.threshold else fit.remerge(threshold)
        _ = merged.centred  # The answer needs it, and it can take a moment.
        return merged

    clusters = compute("Checking the clusters", (fit, threshold), merge, keep=2)
    shown = ClustersPresenter(
        clusters,
        dataset,
        options=how,
        extras=smoothing.record(clusters.kde),
        colour=colour,
        automatic=automatic if is_other else None,
        peaks=peaks,
    )
    show_answer(shown.answer)
    st.container(key="support_text").markdown(shown.merging)
    if shown.peak_test:
        st.container(key="test_text").markdown(shown.peak_test)
    show_blocks(shown.basis)
    scales_area = st.container(horizontal=True)
with notes_area:
    offer_treatments(dataset, sample)
    show_notes(unsaid(shown.notes, dataset), reading=dataset.notes)
with picture:
    columns, zoom = plot_controls(sample, suit_directions(clusters))
with side:
    show_basins = (sample.d <= 2 and columns is not None) and switch(
        "Draw the basins",
        "basins",
        "A basin holds every point that ends on one cluster's peak.",
        on=True,
    )

tables = shown.key, shown.tables
looks: dict[str, Any] = {
    "columns": columns,
    "zoom": zoom,
    "basins": show_basins,
    "links": show_links,
}
shown = replace(shown, step=END if show_paths else None, **looks)
with chart_area, messages():
    shown = drawn = compute("Drawing the clusters", shown.key, shown.drawn, keep=2)
    if show_paths:
        step = live_select_slider(
            "Step of the climb",
            "step",
            steps_of(drawn.climbs),
            value="0" if in_lesson() else END,
            help=f"How many steps uphill each of the {CLIMBERS} rows has taken.",
        )
        shown = replace(drawn, step=step.value)
    show_blocks(drawn.chart(shown.step), *drawn.picture[1:])
    merging.animate((fit, colour, shown.step, *looks.values()), merging_frames(shown))
    if show_paths:
        step.animate(drawn.key, lambda stop: Frame([drawn.chart(stop)]), pace=8)
    if smoothing.title == AUTOMATIC:
        st.caption("The automatic bandwidth here aims at groups, so it differs from other pages'.")

with messages():
    show_blocks(*compute("Describing the clusters", *tables, keep=2))
with st.expander(f"Every peak, merged or not ({len(clusters.cluster_of_basin):,})", key="_peaks"):
    every = recall("Listing the peaks", clusters, partial(peaks_table, clusters, dataset), keep=2)
    st.dataframe(every, hide_index=True, alt="Every peak of the estimate")
    if len(every) < len(clusters.cluster_of_basin):
        st.caption(f"These are the {len(every):,} most significant.")
offer_downloads(shown)

with st.expander("How the clusters are found"):
    st.markdown(
        "Think of the estimated density as a landscape. With **mean shift**, each row walks uphill "
        "until it stands on a peak, and the rows that reach one peak form a cluster. So clusters "
        "can have any size and shape, and you need not say how many there are.\n\n"
        "With **quick shift**, each row hops to the nearest row of higher density, if one lies "
        "within the link distance. It needs no slope, so it also suits the pointed Laplace and "
        "triangle kernels.\n\n"
        "In the downloaded table, the label −1 marks a row that is in no cluster."
    )

# Last, as each other scale takes about as long as the first.
if automatic and scale and (is_other or rule.multiple == 1):
    with scales_area, messages():
        offer_scales(dataset, automatic, scale, find_others(automatic))
