"""The controls under the Clusters plot."""

import streamlit as st

import modalcore as mc
from pages.common.controls.view import column_controls, zoom_control
from pages.common.shell.settings import preset, switch

_OF_COLUMNS = ("view", "across", "up", "depth")


def plot_controls(sample: mc.Sample, offer_best: bool) -> tuple[tuple[int, ...] | None, bool]:
    """The columns to draw, or None for the best directions, and whether to zoom."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        best = offer_best and _best_control()
        return None if best else column_controls(sample.names), zoom_control()


def _best_control() -> bool:
    state, link = st.session_state, st.query_params
    if "best" not in state and "best" not in link and any(name in link for name in _OF_COLUMNS):
        preset("best", False)
    return switch(
        "Best directions",
        "best",
        "Draw the rows on the two mixtures of columns that best part the clusters. Turn it off to "
        "choose columns.",
        on=True,
    )
