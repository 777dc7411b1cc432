"""The list of every peak, merged or not."""

from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import streamlit as st

import modalcore as mc
from modalcore.frames import with_columns
from modalcore.present.clusters.figures import merged_peaks
from modalcore.present.clusters.words import fine_scales
from modalcore.present.dataset import Dataset
from modalcore.present.places import coordinates
from pages.common.shell.work import recall

_MOST_PEAKS = 1_000


def show_peaks(clusters: mc.Clusters, dataset: Dataset) -> None:
    """Every peak of the estimate, and what became of it."""
    table = recall("Listing the peaks", clusters, partial(_table, clusters, dataset), keep=2)
    st.dataframe(table, hide_index=True, alt="Every peak of the estimate")
    if len(table) < (count := len(clusters.cluster_of_basin)):
        st.caption(f"The {_MOST_PEAKS:,} most significant of {count:,} peaks.")


def _table(clusters: mc.Clusters, dataset: Dataset) -> pa.Table:
    basins, owners = clusters.unmerged, clusters.cluster_of_basin
    fates = np.where(merged_peaks(clusters), "merged into cluster ", "mode of cluster ")
    fates = np.where(owners < 0, "no cluster", np.char.add(fates, owners.astype(str)))
    order = np.argsort(-basins.significance, kind="stable")[:_MOST_PEAKS]
    sample, scales = clusters.kde.sample, fine_scales(clusters)
    amounts = basins.sizes[order] * dataset.total(sample) / sample.size
    is_weighted = dataset.treatment.weights is not None
    table = with_columns(
        pd.DataFrame(
            [coordinates(sample, mode, scales) for mode in basins.modes[order]],
            columns=sample.names,
        ).loc[:, ~clusters.kde.ignored],
        **{"weight": amounts} if is_weighted else {"rows": amounts.round().astype(int)},
        significance=basins.significance[order].round(2),
        outcome=fates[order],
    )
    return pa.Table.from_pandas(table)
