"""The sidebar's controls for a column of weights."""

import re
from functools import partial

import streamlit as st

from modalcore.present.dataset import Dataset
from modalcore.present.treatment import COUNTS, RELATIVE, Treatment
from pages.common.source.choice import showing
from pages.common.source.treatment.choice import set_parameter

_COUNT_NAME = re.compile(r"(?i)(?<![a-z])(?:n|counts?|freq|frequency|fweight)(?![a-z])")


def weights_controls(dataset: Dataset, treatment: Treatment) -> None:
    """Draw the controls, folded away under what they come to."""
    kind = treatment.weighting_of(dataset.frame)
    # Positions stand in for the names, since a column can be called "None".
    names = [None, *dataset.weight_columns]
    summary = "none" if treatment.weights is None else f"**{kind}**"
    with st.expander(f"Weights: {summary}", key="_weights"):
        st.selectbox(
            "Weight column",
            range(len(names)),
            format_func=["Each row counts once", *dataset.weight_columns].__getitem__,
            help="A column of counts, survey weights or populations.",
            **showing(
                "data_weights",
                names.index(treatment.weights),
                lambda position: _weigh_by(dataset, names[position]),
            ),
        )
        if treatment.weights is not None:
            st.radio(
                "The weights are",
                [COUNTS, RELATIVE],
                format_func=str.title,
                captions=[
                    "A 3 stands for three observations.",
                    "As in a survey: only ratios matter.",
                ],
                help="Counts make the answer as sure as that many rows would. Relative weights "
                "never make it surer than the rows themselves.",
                **showing("data_weighting", kind, partial(set_parameter, "data_weighting")),
            )


def _weigh_by(dataset: Dataset, name: str | None) -> None:
    """Weights start as relative unless named as counts, since false counts give false certainty."""
    tally = dataset.table.count_column
    is_count = name is None or name == tally or _COUNT_NAME.search(name)
    set_parameter("data_weights", name or (None if tally is None else ""))
    set_parameter("data_weighting", None if is_count else RELATIVE)
