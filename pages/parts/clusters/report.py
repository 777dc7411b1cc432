"""The clusters as the page, its files and the report give them."""

from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

import modalcore as mc
from modalcore.wording import listed
from pages.common.figures.view import View, make_view
from pages.common.output.blocks import Block, Caption, Chart, Notes, Text
from pages.common.output.files import Analysis
from pages.common.output.places import as_cells
from pages.common.output.report.section import Section, data_settings, smoothing_settings
from pages.common.output.scales import scales_of
from pages.common.output.text import as_code
from pages.common.source.basis import basis_in_words
from pages.common.source.dataset import Dataset
from pages.parts.clusters.figures import MOST_BASINS
from pages.parts.clusters.words import clusters_in_words, merging_in_words

# A smaller cluster is not worth squeezing the plot for.
_VISIBLE_SHARE = 0.02
_GUIDE = (
    "Picture the rows as a landscape that is high where they are crowded. Each row walks uphill, "
    "and those that reach the same peak form a **cluster**, whose **mode** is that peak. Nobody "
    "set the number of clusters: a peak counts if it stands out more than chance would explain."
)


def clusters_view(clusters: mc.Clusters, columns: tuple[int, ...], zoom: bool = True) -> View:
    sample = clusters.kde.sample
    visible = clusters.modes[clusters.sizes >= _VISIBLE_SHARE * sample.size]
    return make_view(sample, columns, zoom, include=visible)


def clusters_picture(
    view: View, clusters: mc.Clusters, figure: go.Figure, polar: go.Figure | None, *, basins: bool
) -> list[Block]:
    caption = view.caption
    if view.sample.d > view.d:
        caption = f"The rows are projected, so separate clusters may overlap here. {caption}"
    if basins and len(clusters.modes) > MOST_BASINS:
        caption = f"The {MOST_BASINS} largest basins are drawn. {caption}"
    description = "The rows, coloured by cluster, with each cluster's mode"
    return [Chart(figure, description, polar), Caption(caption)]


def clusters_analysis(
    clusters: mc.Clusters,
    settings: Mapping[str, Any],
    how: Mapping[str, Any],
    extras: Mapping[str, Any],
) -> Analysis:
    sample = clusters.kde.sample
    if any(scale.is_timed for scale in scales_of(sample)):
        extras = {**extras, "modes_as_text": [as_cells(sample, mode) for mode in clusters.modes]}
    return Analysis(
        "mode_clusters",
        settings,
        clusters,
        ("modes", "sizes", "significance"),
        {**how, "threshold": clusters.threshold},
        extras=extras,
        script=[
            "print(result.to_frame().to_string())",
            "found, peaks = len(result.modes), len(result.unmerged.modes)",
            'print("clusters:", found, "peaks:", peaks, "merged:", peaks - found)',
            'print("shares in percent:", 100 * result.sizes / result.kde.sample.size)',
            'print("threshold:", result.threshold, "link distance:", result.link_distance)',
        ],
    )


def clusters_section(dataset: Dataset, analysis: Analysis, shown: Sequence[Block]) -> Section:
    """`shown` are the picture and the tables."""
    clusters: mc.Clusters = analysis.result
    sample, method = clusters.kde.sample, analysis.options.get("method", "mean-shift")
    return Section(
        f"Which clusters do the rows form in {listed(map(as_code, sample.names))}?",
        clusters_in_words(clusters, weighted=dataset.treatment.weights is not None),
        [
            Text(merging_in_words(clusters)),
            Caption(basis_in_words(dataset, len(sample.rows))),
            Notes(clusters.notes),
            *shown,
        ],
        _GUIDE,
        dataset,
        analysis,
        data_settings(dataset, sample)
        | smoothing_settings(analysis, sample)
        | {
            "Method": method.replace("-", " ").capitalize(),
            "Least significance": f"{clusters.threshold:g}",
        },
    )
