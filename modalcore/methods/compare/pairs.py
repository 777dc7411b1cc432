"""Intervals for the differences between modes, and the test that goes with them.

Two modes may differ by δ if a place in one's range of radius r, less a place in the other's of
radius s, is δ for some r² + s² ≤ c². For normal errors that is the usual interval, c standard
errors each way. Unlike it, this keeps each range's skew, bias and rival peaks. A pair's score is
the least c at which its interval holds 0, and the test of "all equal" takes the greatest score. So
the test rejects just when some interval leaves 0 out.
"""

import numpy as np
import scipy
from numpy.typing import NDArray

from modalcore.arrays import Floats
from modalcore.methods.compare.ranges import RADII

_SHARES = np.sin(np.linspace(0, np.pi / 2, 65))  # r / c. Reversed, it is s / c.


def tail(scores: Floats, groups: int, columns: int) -> Floats:
    """The chance that the greatest score passes each of these, if all the modes are equal.

    In one column the scores are a range of normal variables over √2 (Tukey). Several columns are
    taken as independent, which errs on the safe side (Šidák).
    """
    chance = scipy.stats.studentized_range.sf(np.sqrt(2) * scores, groups, np.inf)
    with np.errstate(divide="ignore"):
        return -np.expm1(columns * np.log1p(-chance))


def critical_score(level: float, groups: int, columns: int) -> float:
    quantile = scipy.stats.studentized_range.ppf(level ** (1 / columns), groups, np.inf)
    return float(quantile / np.sqrt(2))


def interval(first: Floats, second: Floats, scores: Floats) -> Floats:
    """The (2, m) ends of first − second, for m pairs of ranges of shape (2, m, len(RADII))."""
    radii = scores[:, None] * _SHARES
    (low, high), (other_low, other_high) = _at(first, radii), _at(second, radii[:, ::-1])
    ends = np.array([(low - other_high).min(axis=1), (high - other_low).max(axis=1)])
    return np.where(scores > RADII[-1], [[-np.inf], [np.inf]], ends)


def zero_scores(first: Floats, second: Floats, period: float) -> Floats:
    """The least score at which each interval holds 0, or on a circle any whole turn."""
    low, high = np.zeros(first.shape[1]), np.full(first.shape[1], RADII[-1])
    high[holds_zero(interval(first, second, low), period)] = 0.0
    for _ in range(30):
        middle = (low + high) / 2
        held = holds_zero(interval(first, second, middle), period)
        low, high = np.where(held, low, middle), np.where(held, middle, high)
    return high


def holds_zero(ends: Floats, period: float) -> NDArray[np.bool_]:
    lower, upper = ends
    return np.floor(upper / period) * period >= lower if period else (lower <= 0) & (upper >= 0)


def _at(ranges: Floats, radii: Floats) -> Floats:
    places = np.minimum(radii / RADII[1], len(RADII) - 1)
    before = np.minimum(places.astype(int), len(RADII) - 2)
    pairs = np.arange(len(radii))[:, None]
    start = ranges[:, pairs, before]
    return start + (places - before) * (ranges[:, pairs, before + 1] - start)
