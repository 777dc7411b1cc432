"""One column as its quantile function, cut into cells that hold equally many rows.

A long cell is a place of low density. A cell's length is about as noisy wherever it lies, so far
tails, narrow spikes and a million rows need no special care.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from modalcore.arrays import Floats
from modalcore.methods.data.heaps import Pieces
from modalcore.methods.data.margins import Margin
from modalcore.methods.data.sample import Sample
from modalcore.methods.shape.contrasts import variance_weights

_FEWEST_CELLS, _MOST_CELLS = 60, 256
_NEARBY = 7
_FEWEST_TO_JUDGE = 20
_WIDEST_STEP = 1.5  # Times the nearby gaps. A longer gap holds a value that no row took.


class QuantileCells(NamedTuple):
    """m cells. A rank counts the rows below a place, scaled to the effective sample size."""

    ranks: Floats  # (m + 1,)
    edges: Floats  # (m + 1,), or (m + 1, samples)
    variances: Floats  # (m + 1,): of each rank, which it equals if all rows count alike


class Ranks(NamedTuple):
    """The knots of a piecewise linear quantile function, and the effective sample size."""

    ranks: Floats
    places: Floats
    variances: Floats
    size: float
    period: float = 0.0

    @classmethod
    def of(cls, sample: Sample) -> "Ranks":
        """Each row stands at the middle of its weight, and tied rows evenly across their step."""
        values, weights = margin = _with_wide_spikes(sample).spread.margins[0]
        counts = weights * (sample.counted / sample.size)
        repeats = _repeats(values, counts)
        inner = 1 - 1 / np.maximum(counts / repeats, 1.0)
        left, right = _half_steps(margin) if inner.any() else (0.0, 0.0)
        totals = np.r_[0, np.cumsum(weights)]
        ranks = (totals[1:, None] + weights[:, None] * (np.outer(inner, [-1, 1]) - 1) / 2).ravel()
        places = np.column_stack([values - inner * left, values + inner * right]).ravel()
        each = np.maximum(_row_weights(sample, totals), repeats * (sample.size / sample.counted))
        variances = np.r_[0, np.cumsum(weights * each)]
        scale = totals[-1] / variances[-1]
        variances = np.interp(ranks, totals, variances)
        line = cls(ranks * scale, places, variances * scale**2, totals[-1] * scale)
        return line._repeated(period) if (period := sample.boundaries.periods[0]) else line

    def cells(self, first: float, last: float) -> QuantileCells:
        """Between two ranks. Edges fall on rows, as far as the weights allow."""
        gaps = max(round(last - first), 1)
        count = min(gaps, max(_FEWEST_CELLS, min(round(6 * math.sqrt(gaps)), _MOST_CELLS)))
        ranks = first + np.linspace(0, gaps, count + 1).round() * ((last - first) / gaps)
        return QuantileCells(ranks, *(np.interp(ranks, self.ranks, each) for each in self[1:3]))

    def _repeated(self, period: float) -> "Ranks":
        """Four turns of a circle, of which this is the second."""
        shifts = self.size, period, self.size
        turns = np.arange(-1, 3)[:, None]
        ranks, places, variances = (
            (each + turns * shift).ravel() for each, shift in zip(self[:3], shifts, strict=True)
        )
        return Ranks(ranks, np.maximum.accumulate(places), variances, self.size, period)


def _with_wide_spikes(sample: Sample) -> Sample:
    """A spike among rounded values must fill its step, or it would stand between two valleys."""
    if not (heaps := sample.heaps.get(0)) or not (heaps.fine and len(heaps.spikes.values)):
        return sample
    value, low, high, weight, layer = heaps.pieces
    half = np.minimum(heaps.fine, value if sample.axes[0].domain == "log" else np.inf) / 2
    spike = low == high
    low, high = np.where(spike, value - half, low), np.where(spike, value + half, high)
    pieces = Pieces(value, low, high, weight, np.where(spike, layer.max() + 1, layer))
    return replace(sample, heaps={0: heaps._replace(pieces=pieces)})


def _half_steps(margin: Margin) -> tuple[Floats, Floats]:
    """How far each value's rounding step runs to its left and its right.

    The step is read from the gaps nearby, as it may change along the column.
    """
    gaps = np.diff(margin.values)
    if len(gaps) < 9 and not margin.resolution():  # A few groups, each on one value.
        return (np.full(len(margin.values), gaps.min() / 8),) * 2
    nearby = _nearby(gaps)
    halves = np.where(gaps > 1.01 * _WIDEST_STEP * nearby, nearby, gaps) / 2
    return np.r_[halves[0], halves], np.r_[halves, halves[-1]]


def _nearby(amounts: Floats) -> Floats:
    """The running median."""
    return median_filter(amounts, _NEARBY, mode="mirror")


def _repeats(values: Floats, counts: Floats) -> Floats:
    """How many rows at each value are one observation, written down again.

    Rounding ties independent rows, and leaves regular gaps between the values. Ties among values
    with irregular gaps come from copies, as when a table was joined to another. A value with far
    more rows than its neighbours is a real spike.
    """
    if len(values) < _FEWEST_TO_JUDGE or counts.max() < 1.5:
        return np.ones(1)
    changes = np.abs(np.diff(np.log(np.diff(values))))
    shares = np.minimum(counts, 3 * _nearby(counts))[1:-1]
    # By chance alone, 1% of gaps are within 2% of the last one, and 23% within a factor of 1.6.
    same, similar = (np.average(changes < np.log(r), weights=shares) for r in (1.02, 1.6))
    if same > 0.12 or similar > 0.45:
        return np.ones(1)
    return np.clip(counts, 1, 4 * np.maximum(_nearby(counts), 1))


def _row_weights(sample: Sample, totals: Floats) -> Floats:
    """The weight that one independent row carries, between each two running `totals`."""
    if not sample.relative:
        return np.ones(1)
    weights, variances = (
        np.r_[0, Margin.of(sample.placed.values[:, 0], each).weights.cumsum()]
        for each in (sample.weights, variance_weights(sample))
    )
    return np.diff(np.interp(totals, weights, variances)) / np.maximum(np.diff(totals), 1e-300)
