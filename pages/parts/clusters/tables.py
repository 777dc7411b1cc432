"""The tables of the Clusters page."""

import numpy as np
import pandas as pd
import streamlit as st

import modalcore as mc
from modalcore.frames import with_columns
from pages.common.figures.style import cluster_colour
from pages.common.output.display import show_table
from pages.common.output.numbers import number
from pages.common.output.places import coordinates
from pages.common.output.text import as_markdown
from pages.common.source.dataset import Dataset
from pages.parts.clusters.figures import merged_peaks
from pages.parts.clusters.words import share

_MOST_CLUSTERS = 12
_MOST_PEAKS = 1_000
_MOST_CATEGORIES = 20


def show_clusters(clusters: mc.Clusters, dataset: Dataset, *, coloured: bool) -> None:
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
    show_table(columns, "The clusters' sizes and centres")
    caption = (
        "**Significance** is how far a peak rises above the saddle that leads to a higher one, in "
        "standard errors: the size of the bumps that chance alone makes. The highest peak is "
        "measured from zero."
    )
    if len(shown) < len(clusters.modes):
        caption += f" These are the {len(shown)} largest of {len(clusters.modes):,} clusters."
    st.caption(caption)


def _amount(amount: float, total: float) -> str:
    """A count in whole numbers, but weights that add up to 1 in fractions."""
    return number(amount, total / 10) if total < 2 or total % 1 else f"{amount:,.0f}"


def show_peaks(clusters: mc.Clusters, dataset: Dataset) -> None:
    """Every peak of the estimate, and what became of it."""
    basins, owners = clusters.unmerged, clusters.cluster_of_basin
    fates = np.where(merged_peaks(clusters), "merged into cluster ", "mode of cluster ")
    fates = np.where(owners < 0, "no cluster", np.char.add(fates, owners.astype(str)))
    order = np.argsort(-basins.significance, kind="stable")[:_MOST_PEAKS]
    sample = clusters.kde.sample
    amounts = basins.sizes[order] * dataset.total(sample) / sample.size
    is_weighted = dataset.treatment.weights is not None
    table = with_columns(
        pd.DataFrame(
            [coordinates(sample, mode) for mode in basins.modes[order]], columns=sample.names
        ),
        **{"weight": amounts} if is_weighted else {"rows": amounts.round().astype(int)},
        significance=basins.significance[order].round(2),
        outcome=fates[order],
    )
    st.dataframe(table, hide_index=True, alt="Every peak of the estimate")
    if len(order) < len(owners):
        st.caption(f"The {_MOST_PEAKS:,} most significant of {len(owners):,} peaks.")


def show_comparison(clusters: mc.Clusters, dataset: Dataset, column: str) -> None:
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
    show_table(columns, "The text column against the clusters")
