"""The one check that data passes on its way into every method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from modalcore.arrays import MAX_COLUMNS, Floats, Ints, as_floats
from modalcore.errors import InputError
from modalcore.frames import with_columns
from modalcore.methods.data.diagnostics import data_notes, subsample
from modalcore.methods.data.margins import Margin, robust_correlation
from modalcore.methods.results import Result
from modalcore.wording import count, plural

T = TypeVar("T")

_LARGEST = 1e150  # Squares must not overflow.


@dataclass(frozen=True, eq=False, repr=False)
class Sample(Result):
    """The usable rows of a table, checked and summarised. `prepare` makes one.

    Attributes
    ----------
    values : ndarray of shape (n, d)
        The rows in use.
    weights : ndarray of shape (n,)
        Their weights, scaled to add up to `size`.
    size : float
        How many independent rows they are worth. Whole-number weights are counts. For other
        weights it is Kish's effective sample size, (Σw)² / Σw².
    rows : ndarray of shape (n,)
        Where each row stood in the input.
    names : tuple of str
        The columns' names.
    centre, mean, scale, resolution, constant : ndarray of shape (d,)
        Each column's median, its mean, a spread that resists outliers, the step that it is rounded
        to (or 0), and whether it holds a single value.
    notes : tuple of str
        Rows left out, and whatever in the data could mislead an estimate.

    Examples
    --------
    >>> import modalcore as mc
    >>> sample = mc.prepare(mc.read_example("rivers").frame)
    >>> sample
    Sample(names=['length_miles'], size=141)
    >>> sample.centre, sample.mean.round()
    (array([425.]), array([591.]))
    """

    values: Floats  # (n, d)
    weights: Floats
    size: float
    rows: Ints  # where each row stood in the input
    input_rows: int
    names: tuple[str, ...]
    input_notes: tuple[str, ...]
    _shown = ("names", "size")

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
        suspects = (subsample(self.values) == first).all(axis=0)
        return np.array(
            [s and (self.values[:, j] == first[j]).all() for j, s in enumerate(suspects)]
        )

    @cached_property
    def margins(self) -> tuple[Margin, ...]:
        return tuple(Margin.of(column, self.weights) for column in self.values.T)

    @cached_property
    def centre(self) -> Floats:
        """Each column's median."""
        return np.concatenate([margin.quantiles(0.5) for margin in self.margins])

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

    @cached_property
    def mean(self) -> Floats:
        """Each column's weighted mean."""
        return self.weights @ self.values / self.size

    def to_frame(self) -> pd.DataFrame:
        """The rows in use with their weights, indexed by their position in the input."""
        return with_columns(self.labelled(self.values, self.rows), weight=self.weights)

    def labelled(self, points: Floats, index: Any = None) -> pd.DataFrame:
        """(m, d) points as a table with these columns' names."""
        return pd.DataFrame(points, index, list(self.names))

    def derived(self, build: Callable[["Sample"], T]) -> T:
        """`build(self)`, computed once, so that fits to the same sample share the work."""
        if build not in self._derived:
            self._derived[build] = build(self)
        return self._derived[build]

    @cached_property
    def _derived(self) -> dict[Callable[..., Any], Any]:
        return {}

    def select(self, columns: Sequence[int] | NDArray[Any]) -> "Sample":
        """The same rows with only some columns, given by position or by a mask."""
        chosen = np.arange(self.d)[np.asarray(columns)]
        names = tuple(self.names[j] for j in chosen)
        return replace(self, values=self.values[:, chosen], names=names)

    def with_rows(self, values: Floats, weights: Floats) -> "Sample":
        """Other rows under the same names, such as a subsample or residuals."""
        rows = np.arange(len(values))
        return Sample(values, weights, float(weights.sum()), rows, len(rows), self.names, ())

    def in_input_order(self, labels: Ints) -> Ints:
        """One label for each row of the input, with −1 for the rows left out."""
        out = np.full(self.input_rows, -1)
        out[self.rows] = labels
        return out


Data: TypeAlias = ArrayLike | pd.DataFrame | pd.Series | Sample


def prepare(data: Data, weights: ArrayLike | None = None) -> Sample:
    """Check the data once, for several fits to share.

    Parameters
    ----------
    data : array, list, Series or DataFrame
        One row for each observation, and 1 to 20 columns of numbers.
    weights : array of shape (n,), optional
        One for each row, 0 or more. Whole numbers are counts, and equal repeated rows. Other
        weights are relative.

    Returns
    -------
    Sample
        Any method takes it in place of `data`.

    Notes
    -----
    Every method calls this itself, so it is only ever a saving: the sample remembers the costly
    part of the automatic bandwidths. Rows with a missing or infinite value are left out, with a
    note.

    Examples
    --------
    >>> import modalcore as mc
    >>> sample = mc.prepare(mc.read_example("rivers").frame)
    >>> [round(mc.estimate_mode(sample, kernel=k).location[0]) for k in ("biweight", "gaussian")]
    [315, 314]
    """
    if isinstance(data, Sample):
        if weights is not None:
            raise InputError("This data is already prepared, with its weights. Pass no others.")
        return data
    values, names = _as_table(data)
    total = len(values)
    rows, notes = np.arange(total), []
    given = np.broadcast_to(1.0, total) if weights is None else _as_weights(weights, total)
    tame = values.min() > -_LARGEST and values.max() < _LARGEST  # False with any NaN.
    if not tame or weights is not None:
        complete = np.isfinite(values).all(axis=1) & np.isfinite(given)
        rows = np.flatnonzero(complete & (given > 0))
        if not len(rows):
            raise _nothing_left(values, names, bool(complete.any()))
        if missing := total - complete.sum():
            verb = plural(missing, "was", "were")
            notes.append(
                f"{missing:,} of {total:,} rows {verb} left out for a missing or infinite value."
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
    return Sample(values, given, float(size), rows, total, names, tuple(notes))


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
            f"The table has {columns:,} columns but only {count(rows, 'row')}, so it "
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
