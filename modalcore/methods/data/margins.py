"""Summaries of columns that outliers and ties do not upset.

Each depends only on the weighted distribution, so not on row order, and a weight of 2 equals a
repeated row.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, Ints

_NORMAL_IQR = 1.3489795003921634
_NUDGES = np.array([[1 - 1e-12], [1 + 1e-12]])
_MANY_ROWS = 50_000
_FAR = 6.0  # In standard deviations: normal data has nothing out there.


class Margin(NamedTuple):
    """One column's distinct values in order, with the weight at each."""

    values: Floats
    weights: Floats

    @classmethod
    def of(cls, column: Floats, weights: Floats) -> "Margin":
        if weights.strides == (0,) or weights.min() == weights.max():
            if len(column) >= _MANY_ROWS and (counted := _ties(column)):
                return cls(counted[0], counted[1] * weights[0])
            values = np.sort(column)
            if (new := values[1:] != values[:-1]).all():
                return cls(values, np.full(len(values), weights[0]))
            firsts = np.concatenate([[0], np.flatnonzero(new) + 1, [len(values)]])
            return cls(values[firsts[:-1]], (firsts[1:] - firsts[:-1]) * weights[0])
        values, places = np.unique(column, return_inverse=True)
        return cls(values, np.bincount(places, weights).astype(float))

    def below(self) -> Floats:
        """The weight at or below each value."""
        weights = self.weights
        if len(weights) > 1000 and weights[0] == 1 and (weights == 1).all():
            return np.arange(1.0, len(weights) + 1)
        return weights.cumsum()

    def quantiles(self, probabilities: ArrayLike) -> Floats:
        """Inverse of the distribution function, halfway across where that is flat."""
        below = self.below()
        targets = np.ravel(probabilities) * below[-1]
        sides = self.values[below[:-1].searchsorted(_NUDGES * targets)]
        return (sides[0] + sides[1]) / 2

    def scale(self) -> float:
        """The lesser of the quartiles' spread and the standard deviation without far values."""
        if len(self.values) == 1:
            return float(abs(self.values[0])) or 1.0
        lower, median, upper = self.quantiles([0.25, 0.5, 0.75])
        distances = np.abs(self.values - median)
        spread = (upper - lower) / _NORMAL_IQR
        if spread == 0:  # Most rows tie, so measure the others.
            others = Margin.of(distances[distances > 0], self.weights[distances > 0])
            spread = others.quantiles(0.499)[0]
        is_near = distances <= _FAR * spread
        near = slice(first := is_near.argmax(), first + np.count_nonzero(is_near))
        units, weights = (self.values[near] - median) / spread, self.weights[near]
        total = weights.sum()
        units -= np.einsum("n,n", units, weights) / total
        variance = np.einsum("n,n,n", units, units, weights) / total
        return float(spread * min(np.sqrt(variance) or 1.0, 1.0))

    def shortest_quarter(self) -> Floats:
        """The ends of the shortest stretch, not one value, that holds a quarter of the weight."""
        quantiles = self.quantiles(
            (np.arange(64) + 0.4142) / 64
        )  # Off where rounded data would tie.
        lengths = quantiles[16:] - quantiles[:-16]
        return quantiles[np.where(lengths > 0, lengths, np.inf).argmin() + np.array([0, 16])]

    def resolution(self, rows: float = 0) -> float:
        """The usual gap between values where many rows tie, else 0.

        A handful of values counts as rounded only if they sit on a grid; otherwise they are groups.
        `rows` counts the observations, where the weights make them out to be fewer.
        """
        distinct = len(self.values)
        if distinct < 3 or distinct > 0.8 * max(rows, self.weights.sum()):
            return 0.0
        gaps = np.diff(self.values)
        order, weights = gaps.argsort(), np.minimum(self.weights[:-1], self.weights[1:])
        step = Margin(gaps[order], weights[order]).quantiles(0.499)[0]
        if distinct < 10 and (np.abs(gaps / step - np.round(gaps / step)) < 0.02).mean() <= 0.7:
            return 0.0
        return float(step)


def _ties(column: Floats) -> tuple[Floats, Ints] | None:
    """A long column's values and counts, if a few hundred of its rows show that it has few."""
    some = np.sort(column[:: len(column) // 256])
    if np.count_nonzero(some[1:] == some[:-1]) < 8:
        return None
    from modalcore.engine.ties import count_ties  # Small tables are prepared without Numba.

    return count_ties(column)


def robust_correlation(standardised: Floats, weights: Floats) -> Floats:
    """Correlation of the rows that are not far out in any of the centred and scaled columns."""
    near = (np.abs(standardised) <= _FAR).all(axis=1)
    if near.sum() <= standardised.shape[1]:
        return np.eye(standardised.shape[1])
    rows, shares = standardised[near], weights[near] / weights[near].sum()
    rows = rows - rows[0]  # Makes a column that no longer varies exactly 0.
    rows -= shares @ rows
    covariance = (rows.T * shares) @ rows
    spread = np.sqrt(np.diag(covariance))
    spread[spread == 0] = 1.0
    correlation = covariance / np.outer(spread, spread)
    np.fill_diagonal(correlation, 1.0)
    return correlation
