"""Durations, times of day and classes as text, which neither browsers nor spreadsheets garble."""

import datetime
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from modalcore.frames import TEXT
from modalcore.present.times import in_full


def readable(frame: pd.DataFrame) -> pd.DataFrame:
    """`frame` with its durations, times and classes written out, and the rest as it was."""
    shown = frame.copy(deep=False)
    for j in range(frame.shape[1]):
        shown.isetitem(j, readable_column(frame.iloc[:, j]).array)
    return shown


def readable_column(column: pd.Series) -> pd.Series:
    if column.dtype.kind == "m":
        return _written(column, lambda span: in_full(span.total_seconds(), "duration"))
    if column.dtype.kind != "O" or isinstance(column.dtype, pd.StringDtype):
        return column
    first = next(iter(column.dropna()), None)
    if isinstance(first, pd.Interval):
        return _written(column, _class)
    return _written(column, str) if isinstance(first, datetime.time) else column


def _written(column: pd.Series, write: Callable[[Any], str]) -> pd.Series:
    codes, distinct = pd.factorize(column)
    texts = np.array([*map(write, distinct), None], dtype=object)
    return pd.Series(texts[codes], column.index, dtype=TEXT, name=column.name)


def _class(interval: pd.Interval) -> str:
    left, right = interval.left, interval.right
    if math.isinf(left):
        return f"<{right:.15g}"
    return f"{left:.15g}+" if math.isinf(right) else f"{left:.15g} to {right:.15g}"
