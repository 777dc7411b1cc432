"""A table at a glance: enough to see whether it was read correctly."""

import numpy as np
import pandas as pd

from modalcore.arrays import Floats
from modalcore.tables import Column, Table
from pages.common.output.cells import readable, readable_column

_BARS = 24
_PREVIEW_CELLS = 40_000
_PREVIEW_ROWS = 1000


def summarise(table: Table) -> pd.DataFrame:
    """A row for each column: name, kind, missing, bad, values (in words) and histogram."""
    frame, analysable = table.frame, set(table.analysable_columns)
    return pd.DataFrame([_summary(each, frame[each.name], analysable) for each in table.columns])


def bad_cells(table: Table) -> pd.DataFrame:
    """The cells that could not be read, by their row in the file."""
    found = [(row, column.name, text) for column in table.columns for row, text in column.bad_cells]
    return pd.DataFrame(sorted(found), columns=["Row in the file", "Column", "Cell"])


def preview(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows at both ends, where headers and footers go wrong, numbered from 1."""
    half = max(min(_PREVIEW_ROWS, _PREVIEW_CELLS // frame.shape[1]) // 2, 1)
    positions = np.arange(len(frame))
    if len(frame) > 2 * half:
        positions = np.concatenate([positions[:half], positions[-half:]])
    return readable(frame.iloc[positions]).set_axis(frame.index[positions] + 1)


def _summary(column: Column, series: pd.Series, analysable: set[str]) -> dict[str, object]:
    present = series.dropna()
    histogram = None
    if series.dtype.kind in "iuf" and len(present):
        values = present.to_numpy(float)
        words = _span(values.min(), values.max())
        histogram = _histogram(values[np.isfinite(values)]) if column.kind == "number" else None
    elif column.name in analysable and column.kind != "class" and len(present):
        ends = readable_column(pd.Series([present.min(), present.max()]))
        words = " to ".join(map(str, ends))
        words = words.replace(" 00:00:00", "") if series.dtype.kind == "M" else words
        histogram = _histogram(_as_numbers(present))
    else:
        distinct = readable_column(present.drop_duplicates()).to_numpy()
        words = ", ".join(str(text)[:30] for text in distinct[:4])
        words += f", … ({len(distinct):,} in all)" if len(distinct) > 4 else ""
    return {
        "name": column.name,
        "kind": column.kind,
        "missing": len(series) - len(present) - column.bad_count,
        "bad": column.bad_count,
        "values": words,
        "histogram": histogram,
    }


def _as_numbers(times: pd.Series) -> Floats:
    """Dates, durations or times of day, in any one unit."""
    if times.dtype.kind in "mM":
        return (times - times.min()).dt.total_seconds().to_numpy()
    codes, distinct = pd.factorize(times)
    return np.array([3600.0 * each.hour + 60 * each.minute + each.second for each in distinct])[
        codes
    ]


def _span(low: float, high: float) -> str:
    """Both ends, with enough digits to tell them apart."""
    digits = next((n for n in (7, 12) if f"{low:.{n - 3}g}" != f"{high:.{n - 3}g}"), 15)
    return f"{low:.{digits}g} to {high:.{digits}g}"


def _histogram(values: Floats) -> list[int] | None:
    if not len(values) or values.min() == values.max():
        return None
    # Scaled first, as NumPy cannot cut a range that is tiny beside its offset, or that overflows.
    halves = values / 2 - values.min() / 2
    return np.histogram(halves / (halves.max() or 1), _BARS)[0].tolist()
