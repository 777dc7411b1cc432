"""Array types, the checks that turn a caller's input into them, and even picks from them."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from modalcore.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

MAX_COLUMNS = 20


def is_whole(value: object) -> bool:
    """Whether `value` is a whole number, such as 3 or 3.0, and not True."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return False
    return isinstance(value, numbers.Integral) or float(value).is_integer()


def familiar(values: Any) -> Any:
    """A caller's table or array as pandas' or plain NumPy's, so that no later step misses a gap.

    Every argument that takes an array passes through here.
    """
    if type(values) is np.ndarray or isinstance(values, int | float):
        return values
    if isinstance(values, list | tuple):
        is_masked = any(issubclass(kind, np.ma.MaskedArray) for kind in set(map(type, values)))
        return [familiar(item) for item in values] if is_masked else values
    if isinstance(values, np.ma.MaskedArray):
        return _unmasked(values)
    if isinstance(values, np.ndarray | np.generic | range):
        return values
    from modalcore.frames import from_any_library  # The theory does not wait for pandas.

    return from_any_library(values)


def _unmasked(values: np.ma.MaskedArray) -> Any:
    """With each masked entry as its type's missing value."""
    if values is np.ma.masked:
        return None
    if fields := values.dtype.names:  # NumPy reads one field as numbers, and refuses several.
        return _unmasked(values[fields[0]]) if len(fields) == 1 else values.data
    if not np.ma.is_masked(values):
        return values.data
    if values.dtype.kind in "mM":
        return values.filled(values.dtype.type("NaT"))
    exact = values.dtype.kind in "fc" or (values.dtype.kind in "iu" and abs(values).max() < 2**53)
    return np.where(values.mask, np.nan if exact else np.array(None), values.data)


def as_floats(values: ArrayLike, what: str) -> Floats:
    """`values` as a float array, with NaN for gaps, or an error that calls them `what`."""
    values = familiar(values)
    try:
        array = np.asarray(values)
        if array.dtype == object:
            import pandas as pd

            array = np.where(pd.isna(array), np.nan, array)
        if array.dtype.kind not in "cmM":
            return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{what} must be real numbers, as many in each row as in the next."
        ) from error
    raise InputError(f"{what} must be real numbers, not dates, durations or complex numbers.")


def as_points(points: ArrayLike, d: int) -> Floats:
    """Points as an (m, d) array. A flat array is m points when d = 1, and one point otherwise."""
    array = as_floats(points, "Points")
    if array.ndim < 2:
        array = array.reshape(-1, 1) if d == 1 else array.reshape(1, -1)
    if array.ndim != 2 or array.shape[1] != d:
        raise InputError(
            f"Points must have shape (m, {d}), one row a point, but have shape {np.shape(points)}."
        )
    return array


def evenly(weights: Floats, count: int, offsets: float | Floats = 0.5) -> Ints:
    """One position from each of `count` equal parts of the weight, this share of the way through.

    On rows in order, or in a tree's order, that is a stratified sample.
    """
    below = np.cumsum(weights)
    return np.searchsorted(below[:-1], (np.arange(count) + offsets) * below[-1] / count)


def seed_of(rng: np.random.Generator | int, what: str = "rng") -> int:
    """A caller's `rng` as a seed. A generator gives a new one each time."""
    if isinstance(rng, np.random.Generator):
        return int(rng.integers(2**63))
    if not is_whole(rng) or rng < 0:
        raise bad_rng(rng, what)
    return int(rng)


def bad_rng(rng: object, what: str = "rng") -> InputError:
    return InputError(
        f"{what} must be a NumPy generator or a whole number, 0 or more, not {rng!r}."
    )
