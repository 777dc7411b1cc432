"""A table at a glance: enough to see whether it was read correctly."""

import numpy as np
import pandas as pd

from modalcore.arrays import Floats
from modalcore.tables import Column, Table

_BARS = 24
_PREVIEW_CELLS = 40_000
_PREVIEW_ROWS = 1000


def summarise(table: Table) -> pd.DataFrame:
    """A row for each column: name, kind, missing, bad, values (in words) and histogram."""
    return pd.DataFrame([_summary(column, table.frame[column.name]) for column in table.columns])


def bad_cells(table: Table) -> pd.DataFrame:
    """The cells of numeric columns that could not be read, by their row in the file."""
    found = [(row, column.name, text) for column in table.columns for row, text in column.bad_cells]
    return pd.DataFrame(sorted(found), columns=["Row in the file", "Column", "Cell"])


def preview(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows at both ends, where headers and footers go wrong, numbered from 1."""
    half = max(min(_PREVIEW_ROWS, _PREVIEW_CELLS // frame.shape[1]) // 2, 1)
    positions = np.arange(len(frame))
    if len(frame) > 2 * half:
        positions = np.concatenate([positions[:half], positions[-half:]])
    return frame.iloc[positions].set_axis(positions + 1)


def _summary(column: Column, series: pd.Series) -> dict[str, object]:
    present = series.dropna()
    histogram = None
    if series.dtype.kind in "iuf":
        values = present.to_numpy(float)
        words = _span(values.min(), values.max())
        histogram = _histogram(values[np.isfinite(values)]) if column.kind == "number" else None
    elif series.dtype.kind == "M":
        words = f"{present.min()} to {present.max()}".replace(" 00:00:00", "")
    else:
        distinct = present.unique()
        words = ", ".join(text[:30] for text in distinct[:4])
        words += f", … ({len(distinct):,} in all)" if len(distinct) > 4 else ""
    return {
        "name": column.name,
        "kind": column.kind,
        "missing": len(series) - len(present) - column.bad_count,
        "bad": column.bad_count,
        "values": words,
        "histogram": histogram,
    }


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
