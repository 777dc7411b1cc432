"""How often a density with one peak, otherwise like the data, shows as much of a valley.

The dip test draws from the uniform density, which makes false valleys far more readily than any
rounded peak does, and so it misses real ones. Here the draws come from a fit to the cells. Its
constants were chosen by trial, on the tuning densities of benchmarks/peaks.py.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from modalcore.arrays import Floats
from modalcore.methods.counting.ranks import QuantileCells
from modalcore.methods.counting.valleys import CERTAIN, FEWEST_ROWS, has_valley

_SMOOTHING, _SMOOTHING_RATE = 0.3, 0.4  # As a share of 400 rows, and how it shrinks with more.
_SLOPES = 0.92  # The fit is flattened a little, to pay for its own error.
_NOISE = 8.0  # A χ² that a fit to flat data reaches by chance.
_STEEPEST = 0.9  # 1 is an exponential tail. A sharp peak would pass for a steeper one.
_FARTHEST = 4.0  # In log length. One gap or spike must not bend the whole fit.
_FLOORS = 2.0
_BATCH, _ENOUGH = 250, 100


def single_peak(cells: QuantileCells, floors: tuple[float, ...]) -> Floats:
    """Each cell's length for one row, under a smooth density with one peak.

    With u the share of rows below, the log length starts as a·ln u + b·ln(1 − u), which is exact
    for the uniform, exponential and logistic densities and close for the normal. What that leaves
    is smoothed and added. Slopes that noise explains are levelled, and ripples are sorted away.
    `floors` count the rows on the floor of a valley beyond each end, which may well go on within.
    """
    ranks, edges, _ = cells
    size = ranks[-1] - ranks[0]
    logs = np.log(np.diff(edges) / np.diff(ranks) / np.ptp(edges) + 1e-300)
    logs = np.clip(logs - np.median(logs), -_FARTHEST, _FARTHEST)
    below = (ranks[1:] + ranks[:-1]) / 2 - ranks[0]
    u = (below + 1) / (size + 2)
    terms = np.column_stack([np.ones_like(u), np.log(u), np.log1p(-u)])
    fit = terms[:, 1:] @ np.maximum(np.linalg.lstsq(terms, logs)[0][1:], -_STEEPEST)
    width = len(u) * _SMOOTHING * (400 / size) ** _SMOOTHING_RATE
    fit += gaussian_filter1d(logs - fit, width)
    fit *= _SLOPES * max(1 - (_NOISE / (size * fit.var() + 1e-12)) ** 2, 0)
    for distances, floor in zip((below, size - below), floors, strict=True):
        level = distances < min(_FLOORS * floor, size / 4)
        fit[level] = fit[level].mean() if level.any() else 0
    left, right = np.split(fit, [fit.argmin()])
    return np.exp(np.r_[np.sort(left)[::-1], np.sort(right)])


def p_value(
    cells: QuantileCells,
    floors: tuple[float, ...],
    evidence: float,
    draws: int,
    rng: np.random.Generator,
) -> float:
    """From at most `draws` samples, and fewer once enough have shown as much `evidence`."""
    if evidence >= CERTAIN:
        return 1 / (draws + 1)
    if evidence == 0:
        return 1.0
    masses = np.diff(cells.ranks)
    rows = np.maximum(masses**2 / np.diff(cells.variances), FEWEST_ROWS)
    each = (single_peak(cells, floors) * masses / rows)[:, None]
    drawn = shown = 0
    while drawn < draws and shown < _ENOUGH:
        # The distance that k more rows take is a gamma variable, so no rows need be drawn.
        edges: NDArray = np.zeros((len(rows) + 1, _BATCH), np.float32)
        np.cumsum(each * rng.standard_gamma(rows[:, None], edges[1:].shape), axis=0, out=edges[1:])
        shown += int(has_valley(cells._replace(edges=edges), evidence).sum())
        drawn += _BATCH
    return (shown + 1) / (drawn + 1)
