"""Clusters: which groups there are, and which of them are real."""

from functools import partial
from typing import Any

import streamlit as st

import modalcore as mc
from modalcore.frames import with_columns
from pages.common.controls.smoothing import AUTOMATIC, Smoothing, smoothing_controls
from pages.common.controls.view import text_groups, view_controls
from pages.common.figures.axes import finish
from pages.common.figures.mode import add_truth
from pages.common.figures.polar import polar_figure
from pages.common.figures.view import thinned
from pages.common.output.blocks import Block
from pages.common.output.display import messages, show_answer, show_blocks, show_notes
from pages.common.output.downloads import offer_downloads
from pages.common.shell.router import enter_page
from pages.common.shell.settings import one_of, setting, setting_with_default, switch
from pages.common.shell.work import compute
from pages.common.source.basis import basis_in_words
from pages.common.source.picker import pick_data, prepared
from pages.common.source.treatment.suggestions import offer_treatments, unsaid
from pages.parts.clusters.figures import add_links, clusters_figure, on_plot
from pages.parts.clusters.paths import add_paths
from pages.parts.clusters.peaks import show_peaks
from pages.parts.clusters.report import (
    clusters_analysis,
    clusters_picture,
    clusters_section,
    clusters_view,
)
from pages.parts.clusters.tables import clusters_table, comparison_table
from pages.parts.clusters.words import clusters_in_words, merging_in_words

METHODS = ("mean-shift", "quick-shift")
CLIMBERS = 40


def find_clusters(smoothing: Smoothing, **how: Any) -> mc.Clusters:
    how = {"method": METHODS[0], "link_distance": None} | how
    find = partial(mc.mode_clusters, sample, **smoothing.options, **how)
    return compute("Finding the clusters", (dataset.key, smoothing, *how.values()), find, keep=3)


enter_page()
dataset = pick_data(together=True)
sample = prepared(dataset)
smoothing = smoothing_controls(sample.names, find_clusters)

summary = st.container(gap="xxsmall")
notes_area = st.container()
picture, side = st.columns([3, 1])
chart_area = picture.container(gap="xxsmall")
with picture:
    look = view_controls(dataset, sample, uncoloured="Cluster")
with side:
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
            value=None,
            step=0.1,
            placeholder="Automatic",
            help="The longest hop. A row with no higher row this near is a peak.",
            **setting("link"),
        )
        show_links = switch("Draw the links", "links", "Join each row to the row it hops to.")
    else:
        show_paths = switch(
            "Draw climbing paths", "paths", f"Follow {CLIMBERS} rows uphill, step by step."
        )
    show_basins = sample.d <= 2 and switch(
        "Draw the basins",
        "basins",
        "A basin holds every point that ends on one cluster's peak.",
        on=True,
    )

how = {"method": method, "link_distance": link_distance}
fit_key = (dataset.key, smoothing, method, link_distance)
with summary:
    fit = find_clusters(smoothing, **how)
    smoothing.show_widths(fit)
    threshold = threshold_area.slider(
        "Least significance",
        0.0,
        max(10.0, fit.threshold),
        step=0.01,
        help="A peak that rises fewer standard errors than this is merged. 0 keeps every peak.",
        **setting_with_default("threshold", fit.threshold),
    )
    clusters = fit if threshold == fit.threshold else fit.remerge(threshold)
    show_answer(clusters_in_words(clusters, weighted=dataset.treatment.weights is not None))
    st.markdown(merging_in_words(clusters))
    st.caption(basis_in_words(dataset, len(sample.rows)))
with notes_area:
    offer_treatments(dataset, sample)
    show_notes(unsaid(clusters.notes, dataset), reading=dataset.notes)


def draw() -> list[Block]:
    view = clusters_view(clusters, look.columns, look.zoom)
    groups = text_groups(dataset, look.colour, view) if look.colour else None
    figure = clusters_figure(view, clusters, groups, basins=show_basins)
    if dataset.truth is not None:
        add_truth(figure, view, dataset.truth, dataset.truth.modes)
    if show_links:
        add_links(figure, view, clusters)
    polar = polar_figure(finish(figure, view.scales), view)
    if show_paths:
        paths = clusters.kde.paths(sample.values[thinned(view.drawn, CLIMBERS)])
        add_paths(figure, [view.unwrapped(on_plot(view, clusters, path)) for path in paths])
    return clusters_picture(view, clusters, figure, polar, basins=show_basins)


shown: list[Block] = []
with chart_area, messages():
    drawing_key = (fit_key, threshold, look, show_basins, show_links, show_paths)
    shown += show_blocks(*compute("Drawing the clusters", drawing_key, draw))
    if smoothing.title == AUTOMATIC:
        st.caption("The automatic bandwidth here aims at groups, so it differs from other pages'.")

shown += show_blocks(*clusters_table(clusters, dataset, coloured=not look.colour))
if look.colour:
    shown += show_blocks(comparison_table(clusters, dataset, look.colour))
with st.expander(f"Every peak, merged or not ({len(clusters.cluster_of_basin):,})", key="_peaks"):
    show_peaks(clusters, dataset)

analysis = clusters_analysis(clusters, smoothing.options, how, smoothing.record(clusters.kde))
offer_downloads(
    "clusters",
    dataset,
    analysis,
    section=lambda: clusters_section(dataset, analysis, shown),
    table=lambda: with_columns(dataset.frame, cluster=clusters.labels),
)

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
