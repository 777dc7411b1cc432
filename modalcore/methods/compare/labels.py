"""Which group each row belongs to."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from modalcore.arrays import Ints, familiar
from modalcore.errors import InputError
from modalcore.methods.data.sample import Sample
from modalcore.wording import count, named

_REMEDY = "Give one label for each row, or the name of a column of the data."
_MOST_NAMED = 12


class Labels(NamedTuple):
    codes: Ints  # for each row, a position in `labels`, or −1 where it has none
    labels: list[Hashable]  # in a categorical's order, and otherwise sorted
    name: str | None
    ordered: bool  # whether their order means something


def split_off_labels(data: Any, by: Any) -> tuple[Any, Labels]:
    """The measurements, and the labels that `by` gives or names."""
    data, by = familiar(data), familiar(by)
    if isinstance(by, list) and len(by) == 1 and isinstance(data, pd.DataFrame):
        by = by[0] if isinstance(by[0], str) and by[0] in data.columns else by
    if pd.api.types.is_scalar(by):
        by = _named_column(data, by)
        data = data.drop(columns=by.name)
    elif isinstance(by, pd.DataFrame) and by.shape[1] == 1:
        by = by.iloc[:, 0]
    if isinstance(by, pd.Series) and isinstance(data, pd.Series | pd.DataFrame):
        _require_same_order(data.index, by.index)
    return data, _read(by)


def require_one_each(labels: Labels, sample: Sample) -> None:
    if len(labels.codes) != sample.input_rows:
        raise InputError(
            f"`by` has {count(len(labels.codes), 'label')}, but the data has "
            f"{count(sample.input_rows, 'row')}. {_REMEDY}"
        )


def _named_column(data: Any, name: Any) -> pd.Series:
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"The data has no named columns, so `by` cannot be {name!r}. {_REMEDY}")
    matches = list(data.columns).count(name)
    if matches > 1:
        raise InputError(f"{matches} columns are called “{name}”. Give each its own name.")
    if not matches:
        more = f", among {data.shape[1]:,}" if data.shape[1] > _MOST_NAMED else ""
        known = f" It has {named(data.columns[:_MOST_NAMED])}{more}." if data.shape[1] else ""
        raise InputError(f"The data has no column “{name}” to group by.{known}")
    if data.shape[1] == 1:
        raise InputError(f"The data has no column but “{name}”. Add the measurement to compare.")
    return data[name]


def _require_same_order(rows: pd.Index, labelled: pd.Index) -> None:
    """pandas would match these by index and NumPy by position, so either guess could be wrong."""
    if len(rows) == len(labelled) and not rows.equals(labelled) and rows.isin(labelled).all():
        raise InputError(
            "The data and `by` have the same index in different orders. Pass `by.loc[data.index]` "
            "to match them by index, or `by.to_numpy()` to match them by position."
        )


def _read(by: Any) -> Labels:
    try:
        column = pd.Series(by.to_flat_index() if isinstance(by, pd.MultiIndex) else by)
        if isinstance(column.dtype, pd.CategoricalDtype):
            codes, distinct = column.cat.codes.to_numpy(np.int64), column.cat.categories
            ordered = bool(column.cat.ordered)
        else:
            codes, distinct = _factorized(column)
            ordered = distinct.inferred_type not in ("string", "mixed", "mixed-integer")
    except (TypeError, ValueError, NotImplementedError):
        raise InputError(f"`by` is not one column of labels. {_REMEDY}") from None
    # Whole numbers become floats only to make room for the gaps.
    labels = [int(x) if isinstance(x, float) and x.is_integer() else x for x in distinct.tolist()]
    return Labels(codes, labels, None if column.name is None else str(column.name), ordered)


def _factorized(column: pd.Series) -> tuple[Ints, pd.Index]:
    try:
        return pd.factorize(column, sort=True)
    except TypeError:  # Labels of several types may have no order.
        return pd.factorize(column)
