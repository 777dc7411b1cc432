"""Which columns show any sign of groups. One that does not only hides the groups in the others."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri

from modalcore.arrays import Floats, evenly

_BINS = 4
_FALSE_PAIRS = 0.02  # The chance that some two of many independent columns are taken to be related.


def with_dips(points: Floats, weights: Floats, steps: Floats) -> NDArray[np.bool_]:
    """Which of the (n, d) columns, rounded to `steps`, are sparser somewhere than on both sides.

    Between quantiles that hold m rows, the log of the length has a standard error of 1 / √m.
    """
    size = min(weights.sum(), len(weights))
    order = np.argsort(points, axis=0)
    ordered = np.column_stack(
        [x[by][evenly(weights[by], 1024)] for x, by in zip(points.T, order.T, strict=True)]
    )
    found, parts = np.zeros(points.shape[1], bool), 8
    while parts == 8 or parts <= min(size / 12, 256):
        span = 1024 // parts
        lengths = (ordered[span:] - ordered[:-span])[:: span // 4]
        logs = np.log(np.maximum(lengths, np.maximum(steps, 1e-9)))
        sides = np.maximum(np.minimum.accumulate(logs), np.minimum.accumulate(logs[::-1])[::-1])
        dips = (logs - sides).max(axis=0) * np.sqrt(size / parts / 2)
        found, parts = found | (dips > 1.6 + 0.6 * np.log(parts)), 2 * parts
    return found


def related(points: Floats, weights: Floats) -> NDArray[np.bool_]:
    """Which of the (n, d) columns depend on another: by a χ² test on their quartiles, or by the
    correlation of their ranks, which is the keener where it applies."""
    (n, d), shares = points.shape, weights / weights.sum()
    size = min(weights.sum(), 1 / (shares @ shares))
    below = np.empty((n, d))
    for j, column in enumerate(points.T):
        value_of = np.unique(column, return_inverse=True)[1]
        masses = np.bincount(value_of, shares)
        below[:, j] = (masses.cumsum() - masses / 2)[value_of]
    member = (np.floor(below * _BINS)[:, :, None] == np.arange(_BINS)).reshape(n, -1)
    joint = (member.T * shares) @ member
    expected = np.outer(np.diag(joint), np.diag(joint))
    cells = size * (joint - expected) ** 2 / np.maximum(expected, 1e-12)
    tables = cells.reshape(d, _BINS, d, _BINS).sum(axis=(1, 3))
    covariance = ((below - 0.5).T * shares) @ (below - 0.5)
    trends = size * covariance**2 / np.maximum(np.outer(*[np.diag(covariance)] * 2), 1e-12)
    level = _FALSE_PAIRS / max(d * (d - 1), 1)
    pairs = (tables > chdtri((_BINS - 1) ** 2, level)) | (trends > chdtri(1, level))
    return (pairs & ~np.eye(d, dtype=bool)).any(axis=0)
