"""The controls that say how to look at the data, and not what to compute."""

from typing import Any

import streamlit as st

import modalcore as mc
from modalcore.present.dataset import Dataset
from pages.common.shell.settings import first_of, one_of, setting, switch

_AXES = {"across": "Across", "up": "Up", "depth": "Depth"}


def view_controls(dataset: Dataset, sample: mc.Sample) -> dict[str, Any]:
    """A row of controls for under the chart. It gives a presenter's keywords."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        columns = column_controls(sample.names)
        colour = colour_control(dataset, "Colour by", "Nothing", 150)
        return {"columns": columns, "zoom": zoom_control(), "colour": colour}


def colour_control(dataset: Dataset, label: str, placeholder: str, width: Any) -> str | None:
    if not dataset.table.text_columns:
        return None
    return st.selectbox(
        label,
        dataset.table.text_columns,
        index=None,
        placeholder=placeholder,
        help="Colour the rows by a text column, to compare it with the result.",
        width=width,
        **setting("colour"),
    )


def zoom_control() -> bool:
    return switch(
        "Zoom past far rows",
        "zoom",
        "Keep outliers from squeezing the plot. The estimates still use them.",
        on=True,
    )


def axis_controls(names: tuple[str, ...], count: int) -> tuple[int, ...]:
    """The columns across, up and in depth. An axis with one column left needs no control."""
    chosen: list[str] = []
    for key in list(_AXES)[:count]:
        left = [name for name in names if name not in chosen]
        explanation = "The column on this axis of the plot."
        chosen.append(
            first_of(_AXES[key], key, left, explanation, width=220) if len(left) > 1 else left[0]
        )
    return tuple(map(names.index, chosen))


def column_controls(names: tuple[str, ...]) -> tuple[int, ...]:
    if len(names) <= 2:
        return tuple(range(len(names)))
    view = one_of(
        "View",
        "view",
        ["Pair", "3-D"],
        "Project the rows on two columns, or on three that you can turn by dragging.",
    )
    if view == "Pair":
        return axis_controls(names, 2)
    across, up, depth = axis_controls(names, 3)
    return across, depth, up  # Plotly's third axis is the upright one.
