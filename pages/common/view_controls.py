"""The controls that say how to look at the data, and not what to compute."""

from dataclasses import dataclass

import numpy as np
import streamlit as st

from modalcore.methods.sample import Sample
from modalcore.tables.dataset import Dataset
from pages.common.figures.density import MOST_NAMED_GROUPS, Groups
from pages.common.figures.view import View
from pages.common.settings import setting

_AXES = {"across": "Across", "up": "Up", "depth": "Depth"}


@dataclass(frozen=True)
class Look:
    columns: tuple[int, ...]
    zoom: bool
    colour: str | None
    """The text column to colour the rows by."""


def view_controls(dataset: Dataset, sample: Sample, *, uncoloured: str) -> Look:
    """A row of controls for under the chart. `uncoloured` names the page's own colouring."""
    columns, colour = tuple(range(sample.d)), None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if sample.d > 2:
            columns = _column_controls(sample.names)
        if dataset.table.text_columns:
            colour = st.selectbox(
                "Colour by",
                dataset.table.text_columns,
                index=None,
                placeholder=uncoloured,
                help="Colour the rows by a text column, to compare it with the result.",
                width=150,
                **setting("colour"),
            )
        zoom = st.toggle(
            "Leave out far rows",
            value=True,
            help="Keep outliers from squeezing the plot. The estimates still use them.",
            **setting("zoom"),
        )
    return Look(columns, zoom, colour)


def _column_controls(names: tuple[str, ...]) -> tuple[int, ...]:
    view = st.segmented_control(
        "View",
        ["Pair", "3-D"],
        default="Pair",
        required=True,
        help="Project the rows on two columns, or on three that you can turn by dragging.",
        **setting("view"),
    )
    solid = view == "3-D"
    chosen: list[str] = []
    for key in list(_AXES)[: 2 + solid]:
        chosen.append(
            st.selectbox(
                _AXES[key],
                [name for name in names if name not in chosen],
                help="The column on this axis of the plot.",
                width=175,
                **setting(key),
            )
        )
    columns = tuple(map(names.index, chosen))
    # Plotly's third axis is the upright one.
    return (columns[0], columns[2], columns[1]) if solid else columns


def text_groups(dataset: Dataset, column: str, view: View) -> Groups:
    """The drawn rows, grouped by the commonest values of a text column."""
    cells = dataset.frame[column].iloc[view.sample.rows[view.drawn]]
    names = sorted(cells.value_counts().index[:MOST_NAMED_GROUPS], key=str)
    labels = cells.map({name: label for label, name in enumerate(names)}).astype(float)
    return Groups(labels.fillna(-1).to_numpy(np.int64), list(map(str, names)), "Other or empty")
