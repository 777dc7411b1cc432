"""The visitor's treatment of the data, read from and written to the link's parameters."""

from collections.abc import Iterable, Mapping

import streamlit as st

from modalcore.present.dataset import Dataset
from modalcore.present.treatment import (
    COUNTS,
    LOG,
    PARAMETERS,
    PLAIN,
    RELATIVE,
    SERIAL,
    ColumnTreatment,
    Treatment,
    as_entry,
    read_entry,
)
from pages.common.source import choice

LARGEST_SIZE = 10**12


def chosen_treatment(dataset: Dataset, columns: Iterable[str]) -> Treatment:
    """What the visitor chose for these columns, and otherwise what the data itself settles."""
    columns, counts = tuple(columns), dataset.table.count_column
    given = _chosen_columns(dataset)
    each = [(name, given.get(name) or dataset.natural_treatment(name)) for name in columns]
    treated = tuple(pair for pair in each if pair[1].kind != PLAIN)
    weights = _chosen_weights(dataset, None if counts in columns else counts)
    return Treatment(treated, weights, _chosen_size(), _chosen_adjust(), _chosen_weighting(weights))


def treat(dataset: Dataset, columns: Mapping[str, ColumnTreatment]) -> None:
    """Set these columns' treatments, and keep the others'."""
    choice.settle()
    earlier = _chosen_columns(dataset)
    for name, new in columns.items():
        if (new.kind == LOG) != (earlier.get(name, ColumnTreatment()).kind == LOG):
            _forget_width(name)
    entries = [
        as_entry(name, each)
        for name, each in (earlier | dict(columns)).items()
        if each != dataset.natural_treatment(name)
    ]
    choice.choose(data_treat=entries or None)


def set_parameter(name: str, value: object) -> None:
    choice.settle()
    choice.choose(**{name: value})


def undo_treatment(dataset: Dataset) -> None:
    """Back to what the data itself settles."""
    treat(dataset, {name: dataset.natural_treatment(name) for name in dataset.columns})
    choice.choose(data_weights=None, data_weighting=None, data_size=None)


def has_own_treatment() -> bool:
    return any(map(choice.chosen, PARAMETERS))


def _forget_width(column: str) -> None:
    """A bandwidth set by hand is in other units on a log scale."""
    if f"sd_{column}" in st.session_state:
        st.session_state[f"sd_{column}"] = None


def _chosen_columns(dataset: Dataset) -> dict[str, ColumnTreatment]:
    try:
        given = dict(map(read_entry, choice.chosen("data_treat") or ()))
    except ValueError:
        choice.refuse("data_treat", "write it as `log:mass`, `bounded 0 1:share` or the like")
        return {}
    usable = {
        name: each
        for name, each in given.items()
        if name in dataset.table.analysable_columns and each.kind in dataset.treatments_for(name)
    }
    # A simulation's columns come and go with its dimension.
    if usable != given and dataset.density is None:
        choice.refuse("data_treat", "this data has no such column, or none that can be treated so")
        return {}
    return usable


def _chosen_weights(dataset: Dataset, default: str | None) -> str | None:
    name = choice.chosen_one("data_weights")
    if name and name not in dataset.weight_columns:
        choice.refuse("data_weights", "this data has no such column of numbers")
        return default
    return default if name is None else name or None


def _chosen_weighting(weights: str | None) -> str | None:
    if choice.chosen_one("data_weighting") not in (None, COUNTS, RELATIVE):
        choice.refuse("data_weighting", f"it must be {COUNTS} or {RELATIVE}")
    return None if weights is None else choice.chosen_one("data_weighting")


def _chosen_size() -> int | str | None:
    if choice.chosen_one("data_size") == SERIAL:
        return SERIAL
    return choice.chosen_number("data_size", range(1, LARGEST_SIZE + 1), 0) or None


def _chosen_adjust() -> bool:
    if choice.chosen_one("data_adjust") not in (None, "true", "false"):
        choice.refuse("data_adjust", "it must be true or false")
    return choice.chosen_one("data_adjust") != "false"
