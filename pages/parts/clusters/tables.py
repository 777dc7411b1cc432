"""The tables of the Clusters page."""

import pandas as pd

import modalcore as mc
from pages.common.figures.style import cluster_colour
from pages.common.output.blocks import Block, Caption, Table
from pages.common.output.numbers import number
from pages.common.output.places import coordinates
from pages.common.output.text import as_markdown
from pages.common.source.dataset import Dataset
from pages.parts.clusters.words import share

_MOST_CLUSTERS = 12
_MOST_CATEGORIES = 20


def clusters_table(clusters: mc.Clusters, dataset: Dataset, *, coloured: bool) -> list[Block]:
    """Each cluster's size, significance and mode, and its colour if the plot uses that."""
    sample, shown = clusters.kde.sample, range(min(len(clusters.modes), _MOST_CLUSTERS))
    shares, total, weights = (
        clusters.sizes / sample.size,
        dataset.total(sample),
        dataset.treatment.weights,
    )
    modes = [coordinates(sample, clusters.modes[k]) for k in shown]
    dots = [f':color[●]{{foreground="{cluster_colour(k)}"}} ' if coloured else "" for k in shown]
    columns = {
        "Cluster": [f"{dots[k]}{k}" for k in shown],
        "Rows" if weights is None else f"Total of {as_markdown(weights)}": [
            f"{_amount(shares[k] * total, total)} ({share(shares[k])})" for k in shown
        ],
        "Significance": [f"{clusters.significance[k]:,.1f}" for k in shown],
    }
    for j, name in enumerate(sample.names):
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
    return [Table(columns, "The clusters' sizes and centres"), Caption(caption)]


def _amount(amount: float, total: float) -> str:
    """A count in whole numbers, but weights that add up to 1 in fractions."""
    return number(amount, total / 10) if total < 2 or total % 1 else f"{amount:,.0f}"


def comparison_table(clusters: mc.Clusters, dataset: Dataset, column: str) -> Table:
    """How the commonest values of a text column fall into the largest clusters."""
    cells, name = dataset.frame[column], dataset.treatment.weights
    weights = pd.Series(1, cells.index) if name is None else dataset.frame[name]
    values = weights.groupby(cells, sort=False).sum().nlargest(_MOST_CATEGORIES).index
    columns = {f"{as_markdown(column)} ": list(map(as_markdown, values))}
    total = dataset.total(clusters.kde.sample)
    for label in range(min(len(clusters.modes), _MOST_CLUSTERS)):
        members = clusters.labels == label
        amounts = weights[members].groupby(cells[members]).sum().reindex(values, fill_value=0)
        columns[f"Cluster {label}"] = [_amount(amount, total) for amount in amounts]
    return Table(columns, "The text column against the clusters")
