"""The smoothing for the mode of one column that has several peaks.

The column's spread then says little about the width of any one peak. And smoothing lowers a narrow
peak more than a broad one, so a width that suits the broad one can make it pass for the highest.
So each peak is judged at its own best width. The constants were chosen by trial, on the tuning
densities of benchmarks/bandwidth.py.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from modalcore.arrays import Floats, Ints
from modalcore.methods.bandwidth.pilot import PilotSmoother
from modalcore.methods.shape.binning import linear_bins

_STEP, _WIDEST, _FINEST = 2**0.25, 1.0, 0.025
_POINTS = 2048
_LASTING = 6  # For how many wider smooths a peak must stay the sharpest.
# In standard errors:
_PROMINENCE, _PER_OCTAVE = 3.1, 0.45  # What a peak needs. Finer widths give chance more tries.
_DISTINCT = 4.0  # A curvature that noise does not make.
_OUST = 1.0  # By which a peak must pass the one that a wider smooth finds highest.
_LEAD = 1.5  # By which it should be highest at the width that is chosen.
_OWN = 0.45, 0.9  # The least and the most smoothing, as shares of the peak's own spread.
_CLOSE = 0.7  # Two widths within this ratio are both fair guesses.
_LOWEST = 0.12  # Of the highest place. Lower peaks, as in a ragged tail, bear on nothing.
_ROOM = 4.0  # A valley this many widths away hides no bias.
_VALLEY = 2.0  # A peak lies at least this many of its spreads from a valley.


class _Smooths(NamedTuple):
    """One row for each width, over an even grid."""

    grid: Floats
    widths: Floats
    heights: Floats  # rows for each unit of length
    bends: Floats  # −width² times the second derivative

    @property
    def noise(self) -> Floats:
        """A height's variance, over that height."""
        return 1 / (2 * math.sqrt(math.pi) * self.widths)


class _LocalMode(NamedTuple):
    height: float
    variance: float
    best: int  # the position of its best width
    tops: Ints  # its highest grid point at each width


def allow_for_local_modes(
    pilot: PilotSmoother, finest: float, smoothing: float, peak: Floats
) -> tuple[float, Floats]:
    """Return the smoothing and the mode's location, given those that suit a single peak.

    If the column has several significant peaks, compare their heights, each at its own best width.
    """
    finest = max(min(finest, _FINEST), pilot.floors[0])
    if pilot.d > 1 or smoothing < finest or finest * _STEP**4 > _WIDEST:
        return smoothing, peak
    smooths = _smooths(pilot, finest)
    if not len(valleys := _valleys(smooths)):
        return smoothing, peak
    ends = [0, *valleys, len(smooths.grid)]
    modes = [_judge(smooths, *pair) for pair in pairwise(ends)]
    held = modes[np.searchsorted(smooths.grid[valleys], peak[0])]
    handicaps = [0 if h is held else _OUST * math.sqrt(h.variance + held.variance) for h in modes]
    k = int(np.argmax(np.subtract([mode.height for mode in modes], handicaps)))
    # Smooth less, by up to half, until it is the highest.
    levels, tops = np.arange(max(modes[k].best - 4, 0), modes[k].best + 1), modes[k].tops
    own = smooths.heights[levels, tops[levels]]
    others = np.delete(smooths.heights[levels], np.s_[ends[k] : ends[k + 1]], axis=1).max(axis=1)
    leads = (own - others) / np.sqrt((own + others) * smooths.noise[levels])
    level = levels[leads >= min(_LEAD, leads.max())][-1]
    width, place = float(smooths.widths[level]), smooths.grid[tops[level], None]
    if modes[k] is not held:
        return width, place
    # The given peak is the highest. Its smoothing stands, as far as the valleys leave room.
    room = np.abs(smooths.grid[valleys] - place).min() / _ROOM
    width = max(width, _CLOSE * min(smoothing, room))
    if level < modes[k].best:
        return min(width, smoothing), place
    mean = math.sqrt(width * smoothing)
    if smoothing <= room and width > smoothing / 2:
        return min(max(mean, smoothing), room), place
    return min(mean if width > _CLOSE * smoothing else width, smoothing), place


def _smooths(pilot: PilotSmoother, finest: float) -> _Smooths:
    widths = finest * _STEP ** np.arange(math.log(_WIDEST / finest, _STEP) + 2)
    step, margin = finest / 2.5, 3 * widths[-1]
    own = pilot.bins(finest, beyond=0).points[0] * finest
    low, high = np.clip([own.min(), own.max()], -_POINTS * step / 2, _POINTS * step / 2)
    bins = pilot.bins(finest, beyond=margin / finest)
    size = 1 << math.ceil(math.log2((high - low + 2 * margin) / step + 2))
    counts = linear_bins((bins.points * finest - low + margin) / step, bins.weights, [size])
    squares = (2 * np.pi * np.fft.rfftfreq(size, step) * widths[:, None]) ** 2
    transforms = np.fft.rfft(counts / step) * np.exp(-np.minimum(squares / 2, 50))
    inside = np.arange(math.floor(margin / step), math.ceil((high - low + margin) / step) + 1)
    heights, bends = (np.fft.irfft(each)[:, inside] for each in (transforms, transforms * squares))
    return _Smooths(low - margin + step * inside, widths, np.maximum(heights, 1e-9), bends)


def _valleys(smooths: _Smooths) -> Ints:
    """Find the valleys between significant peaks, at the width that shows the most of them."""
    heights = np.maximum(smooths.heights, _LOWEST * smooths.heights.max(axis=1, keepdims=True))
    # On this scale a difference has variance 1, and the added term tames a few rows' clumps.
    scores = np.sqrt(2 * heights / smooths.noise[:, None] + 1.5)
    scores /= (_PROMINENCE + _PER_OCTAVE * np.log2(0.25 / smooths.widths).clip(0))[:, None]
    before = np.maximum.accumulate(scores, axis=1)
    after = np.maximum.accumulate(scores[:, ::-1], axis=1)[:, ::-1]
    deep = (np.minimum(before, after) - scores).max(axis=1) > 1
    return np.array(max(map(_turns, scores[deep][::-1]), key=len, default=[]), int)


def _turns(scores: Floats) -> list[int]:
    """The lowest points from which the scores rise by more than 1 on both sides."""
    valleys, top, low = [], scores[0], 0
    rising = np.diff(scores) > 0
    for k in [*(np.flatnonzero(rising[1:] != rising[:-1]) + 1).tolist(), len(scores) - 1]:
        if scores[k] < scores[low]:
            low = k
        elif min(top, scores[k]) - scores[low] > 1:
            valleys.append(low)
            top, low = scores[k], k
        elif scores[k] > top:
            top, low = scores[k], k
    return valleys


def _judge(smooths: _Smooths, start: int, stop: int) -> _LocalMode:
    """Find the width that places a peak with least error, and its unbiased height at that width."""
    grid, widths = smooths.grid, smooths.widths
    levels = np.arange(len(widths))
    tops = start + smooths.heights[:, start:stop].argmax(axis=1)
    heights, bends = smooths.heights[levels, tops], smooths.bends[levels, tops]
    around = smooths.heights[levels, np.clip(tops + np.array([[-1], [1]]), 0, len(grid) - 1)]
    shifts = (around[1] - around[0]) / np.maximum(4 * heights - 2 * around.sum(axis=0), 1e-12)
    places = grid[tops] + (grid[1] - grid[0]) * shifts.clip(-1, 1)
    noise = heights * smooths.noise

    # The curvature in standard errors, which is nil once the peak has merged into a neighbour.
    sharpness = np.maximum(bends / np.sqrt(0.75 * noise) * (around.max(axis=0) <= heights), 1e-3)
    # A ripple of noise is soon outdone by the peak that it rides on.
    ahead = sliding_window_view(np.pad(sharpness, (0, _LASTING)), _LASTING + 1).max(axis=1)
    is_crest = sharpness >= np.maximum(min(_DISTINCT, sharpness.max()), ahead)
    k = is_crest.argmax()
    spread = widths[k] * math.sqrt(max(heights[k] / max(bends[k], 1e-12) - 1, 0.1))
    cuts = grid[[end for end in (start, stop) if 0 < end < len(grid)]]
    spread = min(spread, np.abs(cuts - places[k]).min() / _VALLEY)

    variances = (widths / sharpness) ** 2 / 1.5
    # A bias that goes as width² doubles over two steps, so that drift measures it. One that has
    # levelled off shows only against the finer widths.
    moves = np.abs(np.diff(places, append=[places[-1]] * 2))
    strays = np.tril((places[:, None] - places) ** 2 - 2 * variances).max(axis=1).clip(0)
    errors = variances + 2 * (moves[:-1] + moves[1:]) ** 2 + strays
    finest, widest = np.maximum(np.searchsorted(widths, np.multiply(_OWN, spread)) - 1, 0)
    level = int(finest + errors[finest : widest + 1].argmin())
    return _LocalMode(heights[level] + bends[level] / 2, 1.7 * noise[level], level, tops)
