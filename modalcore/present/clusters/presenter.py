"""The clusters as the page, its files and the report give them."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import plotly.graph_objects as go

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.formatting import number
from modalcore.frames import with_columns
from modalcore.lazy import cached_property
from modalcore.notes import without
from modalcore.present.blocks import Block, Caption, Chart, Heading, SideBySide, Text
from modalcore.present.clusters.close_ups import close_ups
from modalcore.present.clusters.directions import DirectionsView, suit_directions
from modalcore.present.clusters.figures import (
    MOST_BASINS,
    add_links,
    clusters_figure,
    merged_peaks,
    near_misses,
)
from modalcore.present.clusters.paths import climbs, with_paths
from modalcore.present.clusters.tables import (
    MOST_CLUSTERS,
    clusters_table,
    comparison_table,
    contrasts_table,
)
from modalcore.present.clusters.words import (
    clusters_in_words,
    merging_in_words,
    other_scale_in_words,
    peak_test_in_words,
    split_in_words,
)
from modalcore.present.dataset import UNKNOWN, Dataset
from modalcore.present.figures.axes import finish
from modalcore.present.figures.density import text_groups
from modalcore.present.figures.mode import add_truth
from modalcore.present.figures.polar import polar_figure
from modalcore.present.figures.view import View, make_view
from modalcore.present.peaks.presenter import PeaksPresenter
from modalcore.present.places import as_cells
from modalcore.present.presenter import KernelMethodPresenter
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


def _caption(view: View, clusters: mc.Clusters, basins: bool) -> str:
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
    return " ".join([*parts, view.caption]).strip()


@dataclass(frozen=True, eq=False, kw_only=True)
class ClustersPresenter(KernelMethodPresenter[mc.Clusters]):
    """Without `columns`, clusters that no pair of columns may show are drawn on two directions."""

    name, function = "clusters", "mode_clusters"
    reported, offered = ("modes", "sizes", "significance"), ("columns", "zoom")
    aim = "as the one at which the groups stand out best"
    guide = _GUIDE

    colour: str | None = None
    """The text column that the clusters are compared with."""
    automatic: mc.Clusters | None = None
    """The automatic clusters, if the visitor chose another of the data's scales."""
    peaks: mc.ModeCount | None = None
    """The test of the number of peaks, for one column."""
    basins: bool = True
    links: bool = False
    step: str | None = None
    """The step up to which climbs are drawn, if they are."""

    @classmethod
    def of(cls, result: mc.Clusters, dataset: Dataset = UNKNOWN, **choices: Any) -> Self:
        peaks = mc.count_modes(result.sample) if result.sample.d == 1 else None
        return cls(result, dataset, peaks=peaks, **choices)

    @property
    def fit(self) -> mc.Density:
        return self.result.kde

    @property
    def rule(self) -> mc.BandwidthRule | None:
        rule = self.result.kde.rule
        return replace(rule, rule="auto") if rule and self.automatic else rule

    @property
    def ignored(self) -> list[int]:
        return np.flatnonzero(self.result.kde.ignored).tolist()

    @property
    def question(self) -> str:
        return f"Which clusters do the rows form in {listed(map(as_code, self.sample.names))}?"

    @property
    def answer(self) -> str:
        return clusters_in_words(self.result)

    @property
    def merging(self) -> str:
        """How close a single cluster came to two, or what was merged."""
        sentence = split_in_words(self.result) or merging_in_words(self.result)
        if (distance := self.result.link_distance) is not None:
            sentence += f" Links are up to {number(distance)} h long."
        return sentence

    @property
    def peak_test(self) -> str:
        return peak_test_in_words(self.result, self.peaks) if self.peaks else ""

    @property
    def support(self) -> list[str]:
        return list(filter(None, [self.merging, self.peak_test]))

    @property
    def notes(self) -> list[mc.Note]:
        """A page has a button for each other scale, and `merging` says how close a split came."""
        said = ["close-split"] if self.dataset is UNKNOWN else ["close-split", "other-scales"]
        # A mode that could be anywhere is at an edge only by chance.
        return without(self.result.notes, *said, *([] if self.result.centred else ["mode-at-edge"]))

    @cached_property
    def view(self) -> View:
        clusters = self.result
        visible = clusters.modes[clusters.sizes >= _VISIBLE_SHARE * self.sample.size]
        if self.columns is None and suit_directions(clusters):
            return DirectionsView.of(clusters, self.zoom, visible)
        return make_view(self.sample, self.shown_columns, self.zoom, include=visible)

    @cached_property
    def climbs(self) -> list[Floats]:
        return climbs(self.view, self.result)

    @cached_property
    def _chart(self) -> Chart:
        view, truth, figure = self.view, self.dataset.truth, self._figure(self.view)
        if truth is not None and (view.d < self.sample.d or not isinstance(view, DirectionsView)):
            add_truth(figure, view, truth, truth.modes)
        if self.links:
            add_links(figure, view, self.result)
        return Chart(figure, CHART, polar_figure(finish(figure, view.scales), view))

    def chart(self, step: str | None) -> Chart:
        """The main chart, with the climbs up to this step."""
        return self._chart if step is None else with_paths(self._chart, self.climbs, step)

    def draw(self) -> list[Block]:
        panels: list[list[Block]] = []
        for labels, near in close_ups(self.view, self.result):
            title = f"Clusters {listed(map(str, labels))}, close up"
            detail = finish(self._figure(near), near.scales)
            detail.update_layout(height=_CLOSE_UP_HEIGHT, showlegend=False)
            panels.append([Caption(title), Chart(detail, title)])
        details = [SideBySide(panels, [1] * len(panels))] if panels else []
        caption = Caption(_caption(self.view, self.result, self._has_basins))
        return [self.chart(self.step), *details, caption]

    def tables(self) -> list[Block]:
        clusters, dataset, colour = self.result, self.dataset, self.colour
        blocks = comparison_table(clusters, dataset, colour) if colour else []
        blocks += [Heading("Sizes and modes")] if colour else []
        blocks += clusters_table(clusters, dataset, coloured=not colour)
        if not clusters.centred:
            blocks.append(Caption("Other places are about as dense as a mode, so chance chose it."))
        return blocks + contrasts_table(clusters, coloured=not colour)

    def blocks(self) -> list[Block]:
        """A report names the data's other scales, where the page has a button for each."""
        clusters, blocks, automatic = self.result, super().blocks(), self.automatic
        others = (automatic, *automatic.alternatives) if automatic else clusters.alternatives
        others = tuple(other for other in others if len(other.modes) != len(clusters.modes))
        if scales := [other_scale_in_words(other, clusters) for other in others]:
            blocks.insert(len(self.support), Text(f"The data also has {listed(scales)}."))
        return blocks

    def settings(self) -> dict[str, str]:
        settings = super().settings()
        if self.automatic:
            settings["Bandwidth rule"] += ", at another of the data's scales"
        method = "Mean shift" if self.result.link_distance is None else "Quick shift"
        return settings | {"Method": method, "Least significance": f"{self.result.threshold:g}"}

    def estimator(self) -> str:
        method = "mean shift (Fukunaga and Hostetler, 1975)"
        if (distance := self.result.link_distance) is not None:
            method = "quick shift (Vedaldi and Soatto, 2008), with links of up to "
            method += f"{number(distance)} bandwidths"
        merging = "No modes were merged."
        if threshold := self.result.threshold:
            merging = (
                f"A mode that rose less than {threshold:g} standard errors above its saddle was "
                "merged into the higher one."
            )
        return (
            "A cluster was the set of rows that climb to one mode of a kernel density estimate, "
            f"by {method}. {merging}"
        )

    def frame(self) -> pd.DataFrame:
        """The table's own rows, each with its cluster."""
        return with_columns(self.dataset.frame, cluster=self.result.labels)

    def arguments(self) -> dict[str, Any]:
        return {**self.options, "threshold": self.result.threshold}

    def recorded(self) -> dict[str, Any]:
        clusters, record = self.result, dict[str, Any]()
        if any(scale.is_timed for scale in self.smoothed):
            record["modes_as_text"] = [as_cells(self.sample, mode) for mode in clusters.modes]
        if clusters.closest_split:
            record["closest_split"] = clusters.closest_split._asdict()
        if self.peaks:
            record |= PeaksPresenter(self.peaks).in_other_record()
        if automatic := self.automatic:
            record["in_place_of"] = {
                "clusters": len(automatic.modes),
                "bandwidth": automatic.bandwidth,
            }
        return record

    def printed(self) -> list[str]:
        clusters, dataset = self.result, self.dataset
        lines = [
            "print(result.to_frame().to_string())",
            "found, peaks = len(result.modes), len(result.unmerged.modes)",
            'print("clusters:", found, "peaks:", peaks, "merged:", peaks - found)',
            'print("shares in percent:", 100 * result.sizes / result.sample.size)',
            'print("threshold:", result.threshold, "link distance:", result.link_distance)',
        ]
        if split := clusters.closest_split:
            source = "result"
            if not np.array_equal(split.bandwidth, clusters.bandwidth):
                given = "".join(f"{name}={value!r}, " for name, value in self.options.items())
                lines += [
                    "# Only the automatic rule tries other bandwidths.",
                    f"tried = mc.mode_clusters(result.sample, {given}"
                    '**settings | {"bandwidth": "auto"})',
                ]
                source = "tried"
            lines.append(f'print("closest split:", {source}.closest_split)')
        if self.peaks:
            lines += PeaksPresenter(self.peaks).in_other_script()
        if len(clusters.modes) > 1:
            lines.append(f"print(result.contrasts({MOST_CLUSTERS}).to_frame().to_string())")
        if suit_directions(clusters):
            lines.append("print(result.directions().to_frame().to_string())")
        if self.colour:
            weights = dataset.treatment.weights
            amount = ".size()" if weights is None else f"[{weights!r}].sum()"
            lines += [
                "rows = result.sample.rows",
                "used = frame.iloc[rows]",
                f"cells = used.groupby([used[{self.colour!r}], result.labels[rows]], dropna=False)",
                f"against = cells{amount}.unstack(fill_value=0)",
                "print(against.to_string(max_rows=60))",
            ]
        return lines

    @property
    def _has_basins(self) -> bool:
        return self.basins and self.sample.d <= 2 and not isinstance(self.view, DirectionsView)

    def _figure(self, view: View) -> go.Figure:
        groups = text_groups(self.dataset, self.colour, view)
        return clusters_figure(view, self.result, groups, basins=self._has_basins)
