"""The one check that data passes on its way into every method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from modalcore.arrays import Floats, Ints, as_floats
from modalcore.errors import InputError
from modalcore.methods.data.diagnostics import data_notes, glimpse
from modalcore.methods.data.margins import Margin, robust_correlation

MAX_COLUMNS = 20
_LARGEST = 1e150  # Squares must not overflow.


@dataclass(frozen=True, eq=False)
class Sample:
    """The usable rows of a table, in its own units.

    `weights` add up to `size`, the number of independent rows that they are worth. Whole numbers
    are counts, and so equal to repeated rows; for other weights it is Kish's (Σw)² / Σw².
    """

    values: Floats  # (n, d)
    weights: Floats
    size: float
    rows: Ints  # where each row stood in the input
    input_rows: int
    names: tuple[str, ...]
    input_notes: tuple[str, ...]

    @property
    def d(self) -> int:
        return self.values.shape[1]

    @cached_property
    def notes(self) -> tuple[str, ...]:
        found = data_notes(self.values, self.weights, self.size, self.names, self.constant)
        return self.input_notes + found

    @cached_property
    def constant(self) -> NDArray[np.bool_]:
        """Which columns hold a single value."""
        first = self.values[0]
        suspects = (glimpse(self.values) == first).all(axis=0)
        return np.array(
            [s and (self.values[:, j] == first[j]).all() for j, s in enumerate(suspects)]
        )

    @cached_property
    def margins(self) -> tuple[Margin, ...]:
        return tuple(Margin.of(column, self.weights) for column in self.values.T)

    @cached_property
    def centre(self) -> Floats:
        """Each column's median."""
        return self.quantiles([0.5])[0]

    @cached_property
    def scale(self) -> Floats:
        """Each column's spread: resistant to outliers, never 0, and σ for normal data."""
        return np.array([margin.scale() for margin in self.margins])

    @cached_property
    def resolution(self) -> Floats:
        """The step that each column is rounded to, or 0."""
        return np.array([margin.resolution() for margin in self.margins])

    @cached_property
    def correlation(self) -> Floats:
        """The columns' correlation, leaving out rows far from the rest."""
        return robust_correlation((self.values - self.centre) / self.scale, self.weights)

    def quantiles(self, probabilities: ArrayLike) -> Floats:
        """(k, d) weighted quantiles."""
        return np.column_stack([margin.quantiles(probabilities) for margin in self.margins])

    def select(self, columns: Sequence[int] | NDArray[Any]) -> "Sample":
        """The same rows with only some columns, given by position or by a mask."""
        chosen = np.arange(self.d)[np.asarray(columns)]
        names = tuple(self.names[j] for j in chosen)
        return replace(self, values=self.values[:, chosen], names=names)

    def in_input_order(self, labels: Ints) -> Ints:
        """One label for each row of the input, with −1 for the rows left out."""
        out = np.full(self.input_rows, -1)
        out[self.rows] = labels
        return out


Data: TypeAlias = ArrayLike | pd.DataFrame | pd.Series | Sample


def prepare(data: Data, weights: ArrayLike | None = None) -> Sample:
    """Check `data`, one row an observation, and leave out the rows that cannot be used."""
    if isinstance(data, Sample):
        if weights is not None:
            raise InputError("This data is already prepared, with its weights. Pass no others.")
        return data
    values, names = _as_table(data)
    count = len(values)
    rows, notes = np.arange(count), []
    given = np.broadcast_to(1.0, count) if weights is None else _as_weights(weights, count)
    tame = values.min() > -_LARGEST and values.max() < _LARGEST  # False with any NaN.
    if not tame or weights is not None:
        complete = np.isfinite(values).all(axis=1) & np.isfinite(given)
        rows = np.flatnonzero(complete & (given > 0))
        if not len(rows):
            raise _nothing_left(values, names, bool(complete.any()))
        if missing := count - complete.sum():
            verb = "was" if missing == 1 else "were"
            notes.append(
                f"{missing:,} of {count:,} rows {verb} left out for a missing or infinite value."
            )
        values, given = values[rows], given[rows]
        if (largest := np.abs(values).max()) >= _LARGEST:
            raise InputError(
                f"The data holds a value as large as {largest:.3g}, too large to compute with. "
                "If it stands for a missing value, empty that cell; otherwise change the units."
            )
    else:
        values = values.copy()  # A result must not change when the caller's array does.
    size = float(len(values))
    if weights is not None:
        if given.max() < 2**53 and (given == np.round(given)).all():
            size = given.sum()
            if size > 100 * len(values):
                notes.append(
                    f"The weights are whole numbers, so they were read as counts of {size:,.0f} "
                    "observations. If they only say how much each row matters, divide them by "
                    "their sum."
                )
        else:
            given = np.maximum(given / given.max(), 1e-200)
            size = given.sum() ** 2 / (given @ given)
            given = given * (size / given.sum())
    return Sample(values, given, float(size), rows, count, names, tuple(notes))


def _as_table(data: Any) -> tuple[Floats, tuple[str, ...]]:
    names = None
    if isinstance(data, pd.Series):
        data = data.to_frame("column 1" if data.name is None else data.name)
    if isinstance(data, pd.DataFrame):
        _check_shape(*data.shape)
        names = tuple(str(name) for name in data.columns)
        data = np.column_stack([_as_column(data.iloc[:, j], name) for j, name in enumerate(names)])
    elif isinstance(data, np.ma.MaskedArray):
        data = np.where(np.ma.getmaskarray(data), np.nan, as_floats(data.data, "The data"))
    values = as_floats(data, "The data")
    if values.ndim not in (1, 2):
        raise InputError(
            f"The data has {values.ndim} axes. Pass a list of values, or a table with one row "
            "for each observation."
        )
    values = values[:, None] if values.ndim == 1 else values
    _check_shape(*values.shape)
    return values, names or tuple(f"column {j + 1}" for j in range(values.shape[1]))


def _as_column(column: pd.Series, name: str) -> Floats:
    try:
        if column.dtype.kind not in "cmM":
            return column.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        pass
    kind = "dates or times" if column.dtype.kind in "mM" else "something other than numbers"
    raise InputError(f"“{name}” holds {kind}. Leave it out, or turn it into numbers first.")


def _check_shape(rows: int, columns: int) -> None:
    if not rows or not columns:
        raise InputError("The data is empty. Give at least one row and one column of numbers.")
    if columns > max(rows, 5):
        raise InputError(
            f"The table has {columns:,} columns but only {rows:,} row{'s' * (rows > 1)}, so it "
            "looks transposed. Transpose it, so that each row is one observation, or choose "
            f"fewer columns (at most {MAX_COLUMNS})."
        )
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The table has {columns:,} columns, and an analysis takes at most {MAX_COLUMNS}. "
            "Choose fewer."
        )


def _as_weights(weights: ArrayLike, rows: int) -> Floats:
    array = as_floats(weights, "The weights")
    if array.shape != (rows,):
        raise InputError(
            f"The weights have shape {array.shape}, but the data has {rows:,} rows. "
            "Give one weight for each row."
        )
    if (array < 0).any():
        raise InputError("Some weights are negative. Give each row a weight of 0 or more.")
    return array


def _nothing_left(values: Floats, names: tuple[str, ...], weightless: bool) -> InputError:
    if weightless:
        return InputError("Every usable row has weight 0. Give some rows a positive weight.")
    for name, column in zip(names, values.T, strict=True):
        if not np.isfinite(column).any():
            return InputError(f"Every value of “{name}” is missing or infinite. Leave it out.")
    return InputError(
        "Every row has a missing or infinite value or weight. Choose columns with fewer gaps."
    )
