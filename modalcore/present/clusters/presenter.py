"""The clusters as the page, its files and the report give them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

import modalcore as mc
from modalcore.formatting import number
from modalcore.lazy import cached_property
from modalcore.present.basis import basis_in_words
from modalcore.present.blocks import Block, Caption, Chart, Heading, Notes, SideBySide, Text
from modalcore.present.clusters.close_ups import close_ups
from modalcore.present.clusters.directions import DirectionsView, suit_directions
from modalcore.present.clusters.figures import (
    MOST_BASINS,
    clusters_figure,
    merged_peaks,
    near_misses,
)
from modalcore.present.clusters.tables import (
    MOST_CLUSTERS,
    clusters_table,
    comparison_table,
    contrasts_table,
)
from modalcore.present.clusters.words import (
    clusters_in_words,
    merging_in_words,
    other_notes,
    other_scale_in_words,
    peak_test_in_words,
    split_in_words,
)
from modalcore.present.dataset import Dataset
from modalcore.present.figures.axes import finish
from modalcore.present.figures.density import Groups
from modalcore.present.figures.view import View, make_view
from modalcore.present.files import Analysis
from modalcore.present.peaks.words import peaks_record, peaks_script
from modalcore.present.places import as_cells
from modalcore.present.report.section import Section, data_settings, smoothing_settings
from modalcore.present.scales import scales_of
from modalcore.present.text import as_code
from modalcore.wording import listed, plural

CHART = "The rows, coloured by cluster, with each cluster's mode"

# A smaller cluster is not worth squeezing the plot for.
_VISIBLE_SHARE = 0.02
_CLOSE_UP_HEIGHT = 280
_GUIDE = (
    "Picture the rows as a landscape that is high where they are crowded. Each row walks uphill, "
    "and those that reach the same peak form a **cluster**, whose **mode** is that peak. Nobody "
    "set the number of clusters: a peak counts if it stands out more than chance would explain."
)


def clusters_view(
    clusters: mc.Clusters, columns: tuple[int, ...] | None, zoom: bool = True
) -> View:
    """Without `columns`, on the two directions that best part the clusters."""
    sample = clusters.kde.sample
    visible = clusters.modes[clusters.sizes >= _VISIBLE_SHARE * sample.size]
    if columns is None:
        return DirectionsView.of(clusters, zoom, visible)
    return make_view(sample, columns, zoom, include=visible)


def clusters_picture(
    view: View,
    clusters: mc.Clusters,
    figure: go.Figure,
    polar: go.Figure | None,
    *,
    basins: bool,
    groups: Callable[[View], Groups | None] = lambda view: None,
) -> list[Block]:
    parts = []
    if basins and len(clusters.modes) > MOST_BASINS:
        parts.append(f"The {MOST_BASINS} largest basins are drawn.")
    if isinstance(view, DirectionsView):
        parts.append(view.explanation)
    elif view.sample.d > view.d:
        parts.append("The rows are projected, so separate clusters may overlap here.")
    idle = [view.sample.names[j] for j in view.columns if clusters.kde.ignored[j]]
    if idle and not isinstance(view, DirectionsView):
        parts.append(f"Along {listed(map(as_code, idle))}, the diamonds only mark averages.")
    merged, drawn = int(merged_peaks(clusters).sum()), len(near_misses(clusters))
    if 0 < drawn < merged:
        nearest = plural(drawn, "nearest miss is", f"{drawn} nearest misses are")
        parts.append(f"Of {merged:,} merged peaks, only the {nearest} drawn.")
    elif drawn < merged:
        parts.append("No merged peak came near to being a cluster, so none is drawn.")
    blocks: list[Block] = [Chart(figure, CHART, polar)]
    panels: list[list[Block]] = []
    for labels, near in close_ups(view, clusters):
        title = f"Clusters {listed(map(str, labels))}, close up"
        detail = finish(clusters_figure(near, clusters, groups(near), basins=basins), near.scales)
        detail.update_layout(height=_CLOSE_UP_HEIGHT, showlegend=False)
        panels.append([Caption(title), Chart(detail, title)])
    if panels:
        blocks.append(SideBySide(panels, [1] * len(panels)))
    return [*blocks, Caption(" ".join([*parts, view.caption]).strip())]


@dataclass(frozen=True, eq=False)
class ClustersFinding:
    dataset: Dataset
    clusters: mc.Clusters
    colour: str | None = None
    """The text column that the clusters are compared with."""
    automatic: mc.Clusters | None = None
    """The automatic clusters, if the visitor chose another of the data's scales."""
    peaks: mc.ModeCount | None = None
    """The test of the number of peaks, for one column."""

    @cached_property
    def centred(self) -> bool:
        return self.clusters.centred

    @property
    def answer(self) -> str:
        weighted = self.dataset.treatment.weights is not None
        return clusters_in_words(self.clusters, weighted=weighted, centred=self.centred)

    @property
    def support(self) -> str:
        """What follows the answer: how close a single cluster came to two, or what was merged."""
        sentence = split_in_words(self.clusters) or merging_in_words(self.clusters)
        if (distance := self.clusters.link_distance) is not None:
            sentence += f" Links are up to {number(distance)} h long."
        return sentence

    @property
    def peak_test(self) -> list[Block]:
        return [Text(peak_test_in_words(self.clusters, self.peaks))] if self.peaks else []

    @property
    def notes(self) -> list[str]:
        return other_notes(self.clusters, centred=self.centred)

    def tables(self) -> list[Block]:
        clusters, dataset, colour = self.clusters, self.dataset, self.colour
        blocks = comparison_table(clusters, dataset, colour) if colour else []
        blocks += [Heading("Sizes and modes")] if colour else []
        blocks += clusters_table(clusters, dataset, coloured=not colour)
        if not self.centred:
            blocks.append(Caption("Other places are about as dense as a mode, so chance chose it."))
        return blocks + contrasts_table(clusters, coloured=not colour)

    def analysis(
        self, settings: Mapping[str, Any], how: Mapping[str, Any], extras: Mapping[str, Any]
    ) -> Analysis:
        clusters, sample, extras = self.clusters, self.clusters.kde.sample, dict(extras)
        if any(scale.is_timed for scale in scales_of(sample)):
            extras["modes_as_text"] = [as_cells(sample, mode) for mode in clusters.modes]
        if clusters.closest_split:
            extras["closest_split"] = clusters.closest_split._asdict()
        if self.peaks:
            extras |= peaks_record(self.peaks)
        if self.automatic:
            extras["in_place_of"] = {
                "clusters": len(self.automatic.modes),
                "bandwidth": self.automatic.bandwidth,
            }
        options = {**how, "threshold": clusters.threshold}
        report = ("modes", "sizes", "significance")
        script = self._script(settings["bandwidth"], how)
        return Analysis("mode_clusters", settings, clusters, report, options, None, extras, script)

    def _script(self, rule: mc.BandwidthRule, how: Mapping[str, Any]) -> list[str]:
        clusters, dataset = self.clusters, self.dataset
        lines = [
            "print(result.to_frame().to_string())",
            "found, peaks = len(result.modes), len(result.unmerged.modes)",
            'print("clusters:", found, "peaks:", peaks, "merged:", peaks - found)',
            'print("shares in percent:", 100 * result.sizes / result.kde.sample.size)',
            'print("threshold:", result.threshold, "link distance:", result.link_distance)',
        ]
        if split := clusters.closest_split:
            source = "result"
            if not np.array_equal(split.bandwidth, clusters.bandwidth):
                given = "".join(f"{name}={value!r}, " for name, value in how.items())
                lines += [
                    "# Only the automatic rule tries other bandwidths.",
                    f"tried = mc.mode_clusters(result.kde.sample, {given}"
                    '**settings | {"bandwidth": "auto"})',
                ]
                source = "tried"
            lines.append(f'print("closest split:", {source}.closest_split)')
        if self.peaks:
            lines += peaks_script("result.kde.sample")
        if len(clusters.modes) > 1:
            lines.append(f"print(result.contrasts({MOST_CLUSTERS}).to_frame().to_string())")
        if suit_directions(clusters, rule):
            lines.append("print(result.directions().to_frame().to_string())")
        if self.colour:
            weights = dataset.treatment.weights
            amount = ".size()" if weights is None else f"[{weights!r}].sum()"
            lines += [
                "rows = result.kde.sample.rows",
                "used = frame.iloc[rows]",
                f"cells = used.groupby([used[{self.colour!r}], result.labels[rows]], dropna=False)",
                f"against = cells{amount}.unstack(fill_value=0)",
                "print(against.to_string(max_rows=60))",
            ]
        return lines

    def section(self, analysis: Analysis, shown: Sequence[Block]) -> Section:
        """`shown` are the picture and the tables."""
        dataset, clusters, sample = self.dataset, self.clusters, self.clusters.kde.sample
        method = analysis.options.get("method", "mean-shift")
        settings = data_settings(dataset, sample) | smoothing_settings(analysis, sample)
        others = clusters.alternatives
        if self.automatic:
            settings["Bandwidth rule"] += ", at another of the data's scales"
            others = (self.automatic, *self.automatic.alternatives)
        scales = [
            other_scale_in_words(other, clusters)
            for other in others
            if len(other.modes) != len(clusters.modes)
        ]
        return Section(
            f"Which clusters do the rows form in {listed(map(as_code, sample.names))}?",
            self.answer,
            [
                Text(self.support),
                *self.peak_test,
                *([Text(f"The data also has {listed(scales)}.")] if scales else []),
                Caption(basis_in_words(dataset, len(sample.rows))),
                Notes(self.notes),
                *shown,
            ],
            _GUIDE,
            dataset,
            analysis,
            settings
            | {
                "Method": method.replace("-", " ").capitalize(),
                "Least significance": f"{clusters.threshold:g}",
            },
        )
