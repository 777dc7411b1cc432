"""The tables of the Clusters page."""

import numpy as np
import pandas as pd

import modalcore as mc
from modalcore.formatting import number, share, span
from modalcore.frames import with_columns
from modalcore.present.blocks import Block, Caption, Heading, TextTable
from modalcore.present.clusters.figures import merged_peaks
from modalcore.present.clusters.words import fine_scales
from modalcore.present.dataset import Dataset
from modalcore.present.figures.style import cluster_colour
from modalcore.present.places import coordinates
from modalcore.present.text import as_code, as_markdown
from modalcore.wording import count

MOST_CLUSTERS = 12

_MOST_PEAKS = 1_000
_MOST_LABELS = 15
_CONTRAST_LINES = 12
_MOST_CONTRASTS = 3
_TELLING = 0.4  # A cluster's second column is listed only from this separation up.


def clusters_table(clusters: mc.Clusters, dataset: Dataset, *, coloured: bool) -> list[Block]:
    """Each cluster's size, significance and mode, and its colour if the plot uses that."""
    sample, shown = clusters.kde.sample, range(min(len(clusters.modes), MOST_CLUSTERS))
    shares, total, weights = (
        clusters.sizes / sample.size,
        dataset.total(sample),
        dataset.treatment.weights,
    )
    modes = [coordinates(sample, clusters.modes[k], fine_scales(clusters)) for k in shown]
    dots = [_dot(k, coloured) for k in shown]
    columns = {
        "Cluster": [f"{dots[k]}{k}" for k in shown],
        "Rows" if weights is None else f"Total of {as_markdown(weights)}": [
            f"{_amount(shares[k] * total, total)} ({share(shares[k])})" for k in shown
        ],
        "Significance": [f"{clusters.significance[k]:,.1f}" for k in shown],
    }
    for j, name in enumerate(sample.names):
        if not clusters.kde.ignored[j]:
            columns[f"Mode of {as_markdown(name)}"] = [mode[j] for mode in modes]
    if len(shown) < len(columns):  # The narrower way round.
        headings = [f"{dots[k]}Cluster\u00a0{k}" for k in shown]
        del columns["Cluster"]
        cells = map(list, zip(*columns.values(), strict=True))
        columns = {" ": list(columns)} | dict(zip(headings, cells, strict=True))
    caption = (
        "**Significance** is how far a peak rises above the saddle that leads to a higher one, in "
        "standard errors: the size of the bumps that chance alone makes. The highest peak is "
        "measured from zero."
    )
    if len(shown) < len(clusters.modes):
        caption += f" These are the {len(shown)} largest of {len(clusters.modes):,} clusters."
    return [TextTable(columns, "The clusters' sizes and centres"), Caption(caption)]


def _dot(label: int, coloured: bool) -> str:
    return f':color[●]{{foreground="{cluster_colour(label)}"}} ' if coloured else ""


def _amount(amount: float, total: float) -> str:
    """A count in whole numbers, but weights that add up to 1 in fractions."""
    return number(amount, total / 10) if total < 2 or total % 1 else f"{amount:,.0f}"


def contrasts_table(clusters: mc.Clusters, *, coloured: bool) -> list[Block]:
    """For each of the largest clusters, the few columns that tell it best from the other rows."""
    if len(clusters.modes) == 1:
        return []
    contrasts, scales = clusters.contrasts(MOST_CLUSTERS), fine_scales(clusters)
    each = min(_CONTRAST_LINES // len(contrasts.ranking), _MOST_CONTRASTS)
    lines = []
    for label, ranking in enumerate(contrasts.ranking):
        for place, j in enumerate(ranking[:each]):
            separation = contrasts.separation[label, j]
            if place and separation < _TELLING:
                break
            sides = [
                f"**{median}** ({span(low, high)})"
                for side in (contrasts.inside, contrasts.outside)
                for low, median, high in [map(scales[j].value, side[label, j])]
            ]
            heading = "" if place else f"{_dot(label, coloured)}{label}"
            lines.append([heading, as_markdown(scales[j].name), *sides, share(separation)])
    headings = ["Cluster", "Column", "In the cluster", "In the other rows", "Separation"]
    columns = dict(zip(headings, map(list, zip(*lines, strict=True)), strict=True))
    caption = (
        "Each cluster's most telling columns, with the median and the range of the middle 80% of "
        "rows. **Separation** is 100% if one range of the column tells the cluster from all other "
        "rows, and 0% if the column is no guide."
    )
    if contrasts.separation.max() < _TELLING:
        caption += " No single column tells these clusters apart: only columns together do."
    if len(contrasts.ranking) < len(clusters.modes):
        caption += f" These are the {MOST_CLUSTERS} largest clusters."
    title = "What sets each cluster apart"
    return [Heading(title), TextTable(columns, title), Caption(caption)]


def comparison_table(clusters: mc.Clusters, dataset: Dataset, column: str) -> list[Block]:
    """How a text column's labels fall into the clusters. Every row in use is counted once."""
    sample, weighted_by = clusters.kde.sample, dataset.treatment.weights
    total, found = dataset.total(sample), len(clusters.modes)
    weights = sample.weights * total / sample.size
    codes, labels = pd.factorize(dataset.frame[column].iloc[sample.rows])
    sizes = np.bincount(codes[codes >= 0], weights[codes >= 0], len(labels))
    commonest = np.argsort(-sizes, kind="stable")[:_MOST_LABELS]
    line_of = np.r_[np.full(len(labels), len(commonest)), len(commonest) + 1]
    line_of[commonest] = range(len(commonest))
    names = [as_markdown(labels[code]) for code in commonest]
    names += [f"*{count(len(labels) - len(commonest), 'other label')}*", "*Empty*"]

    shown, of_row = min(found, MOST_CLUSTERS), clusters.labels[sample.rows]
    headings = [f"Cluster\u00a0{label}" for label in range(shown)]
    headings += [count(found - shown, "other"), "No cluster"]
    amounts = np.zeros((len(names), len(headings)))
    np.add.at(amounts, (line_of[codes], of_row.clip(max=shown)), weights)
    lines = np.flatnonzero(amounts.any(axis=1))
    # The space keeps a column that is called "No cluster" apart from ours.
    columns = {f"{as_markdown(column)} ": [names[line] for line in lines]}
    for k in np.flatnonzero(amounts.any(axis=0)):
        columns[headings[k]] = [_amount(amount, total) for amount in amounts[lines, k]]
    cells = "number of rows" if weighted_by is None else f"total of {as_code(weighted_by)}"
    return [
        Heading(f"The clusters against {as_code(column)}"),
        TextTable(columns, "The text column against the clusters"),
        Caption(f"The {cells} for each label and cluster. The labels did not shape the clusters."),
    ]


def peaks_table(clusters: mc.Clusters, dataset: Dataset) -> pd.DataFrame:
    """The most significant peaks of the estimate, and what became of each."""
    basins, owners = clusters.unmerged, clusters.cluster_of_basin
    fates = np.where(merged_peaks(clusters), "merged into cluster ", "mode of cluster ")
    fates = np.where(owners < 0, "no cluster", np.char.add(fates, owners.astype(str)))
    order = np.argsort(-basins.significance, kind="stable")[:_MOST_PEAKS]
    sample, scales = clusters.kde.sample, fine_scales(clusters)
    amounts = basins.sizes[order] * dataset.total(sample) / sample.size
    is_weighted = dataset.treatment.weights is not None
    return with_columns(
        pd.DataFrame(
            [coordinates(sample, mode, scales) for mode in basins.modes[order]],
            columns=sample.names,
        ).loc[:, ~clusters.kde.ignored],
        **{"weight": amounts} if is_weighted else {"rows": amounts.round().astype(int)},
        significance=basins.significance[order].round(2),
        outcome=fates[order],
    )
