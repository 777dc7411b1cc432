"""One column as floats: numbers as they are, times in seconds, and classes by their ends."""

import datetime

import numpy as np
import pandas as pd

from modalcore.arrays import Floats
from modalcore.errors import InputError

# pandas 2 would take it in nanoseconds, in which a span of 293 years overflows in silence.
_SECOND = pd.Timedelta(seconds=1).as_unit("s")


def read_values(column: pd.Series, name: str) -> tuple[Floats, str, datetime.tzinfo | None]:
    """The (n,) values or the (n, 2) ends of classes, their kind, and the time zone of dates."""
    try:
        if isinstance(column.dtype, pd.CategoricalDtype):
            values, kind, zone = read_values(pd.Series(column.cat.categories), name)
            gap = np.full((1, *values.shape[1:]), np.nan)
            return np.concatenate([values, gap])[column.cat.codes], kind, zone
        first = next(iter(column.dropna()), None) if column.dtype.kind not in "fiub" else None
        if isinstance(first, pd.Interval):
            classes = pd.IntervalIndex(column)
            (left, kind, zone), (right, _, _) = (
                read_values(pd.Series(e), name) for e in (classes.left, classes.right)
            )
            return np.column_stack([left, right]), kind, zone
        if isinstance(first, datetime.time):
            codes, times = pd.factorize(column)
            seconds = [
                3600 * t.hour + 60 * t.minute + t.second + t.microsecond / 1e6 for t in times
            ]
            return np.append(seconds, np.nan)[codes], "time", None
        if isinstance(first, datetime.timedelta | np.timedelta64):
            return _floats(_as_index(column, pd.TimedeltaIndex) / _SECOND), "duration", None
        if isinstance(first, datetime.date | np.datetime64):
            dates = _as_index(column, pd.DatetimeIndex)
            since = dates - pd.Timestamp(0, unit="s", tz=dates.tz)
            return _floats(since / _SECOND), "date", dates.tz
        if column.dtype.kind in "mM":
            return np.full(len(column), np.nan), "number", None
        if column.dtype.kind != "c":
            return _floats(column), "number", None
    except (TypeError, ValueError, AttributeError):
        pass
    raise InputError(
        f"“{name}” holds something other than numbers. Leave it out, or turn it into numbers first."
    )


def _as_index(column: pd.Series, index: type[pd.Index]) -> pd.Index:
    try:
        return index(column)
    except (pd.errors.OutOfBoundsDatetime, pd.errors.OutOfBoundsTimedelta):
        import pyarrow as pa  # pandas 2 converts Python's times only if nanoseconds hold them.

        return index(pa.array(column).to_pandas(date_as_object=False))


def _floats(column: pd.Series | pd.Index) -> Floats:
    return column.to_numpy(float, na_value=np.nan)
