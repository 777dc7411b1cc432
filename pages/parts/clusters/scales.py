"""The choice among the scales at which the data has groups. A link holds it as a count."""

from collections.abc import Sequence

import streamlit as st

import modalcore as mc
from modalcore.present.clusters.words import other_scale_in_words
from modalcore.present.dataset import Dataset
from modalcore.wording import count
from pages.common.shell.settings import follow_default

_PARAMETER = "count"
_CHOICE = "count and its data"


def wanted_count(dataset: Dataset) -> int | None:
    """The count that the visitor, or their link, chose for this very data."""
    state = st.session_state
    if _CHOICE not in state:
        text = st.query_params.get(_PARAMETER, "")
        state[_CHOICE] = (int(text) if text.isdecimal() and len(text) < 9 else None, dataset.key)
    wanted, key = state[_CHOICE]
    return wanted if key == dataset.key else None


def keep_in_link(wanted: int | None) -> None:
    if wanted is None:
        st.query_params.pop(_PARAMETER, None)
    elif st.query_params.get(_PARAMETER) != str(wanted):
        st.query_params[_PARAMETER] = str(wanted)


def offer_scales(
    dataset: Dataset, automatic: mc.Clusters, shown: mc.Clusters, others: Sequence[mc.Clusters]
) -> None:
    """A button for each scale but the one `shown`."""
    offers: dict[int | None, str] = {
        len(other.modes): f"Also **{other_scale_in_words(other, shown)}**"
        for other in others
        if other is not shown
    }
    if shown is not automatic:
        offers = {None: f"Back to the automatic {count(len(automatic.modes), 'cluster')}"} | offers
    for wanted, label in offers.items():
        st.button(
            label,
            key=f"_scale {wanted}",
            icon=":material/layers:" if wanted else ":material/undo:",
            help="The data has clear groups at more than one scale, and each is a fair answer.",
            on_click=_choose,
            args=(wanted, dataset),
        )


def _choose(wanted: int | None, dataset: Dataset) -> None:
    state = st.session_state
    state[_CHOICE] = (wanted, dataset.key)
    # The count on the button holds for the rule's own bandwidth and threshold.
    state["smoothing"] = 1.0
    follow_default("threshold")
