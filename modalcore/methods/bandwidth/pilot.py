"""Gaussian smooths of the data at any scale, for choosing bandwidths and judging the mode.

Rows are pooled in bins no wider than half the smoothing, so a smooth costs about the same for any
number of rows, and depends neither on their order nor on whether a count is a weight or a repeat.
"""

import math
from typing import NamedTuple

import numpy as np

from modalcore.arrays import Floats, Ints, evenly
from modalcore.engine.boundaries import Boundaries
from modalcore.methods.shape.binning import MIXERS, Pyramid, pool, power_below
from modalcore.methods.shape.contrasts import z_scores

OFF_CENTRE = 0.4142  # Of a step. Rounded or symmetric data would tie on the middle.
_FARTHEST = 1e5  # Rows beyond this are left out, so that squared distances keep their precision.
_MOST_VALUES = 600_000
_REACH = 7.0


class Bins(NamedTuple):
    """Pooled rows, and their reflections if there are boundaries."""

    points: Floats  # (d, m) centroids
    weights: Floats
    boundaries: Boundaries | None = None

    def near(self, point: Floats, distance: float) -> "Bins":
        kept = ((self.points - point[:, None]) ** 2).sum(axis=0) <= distance**2
        return Bins(self.points.compress(kept, axis=1), self.weights[kept], self.boundaries)

    def fold(self, points: Floats) -> Floats:
        return self.boundaries.fold(points) if self.boundaries else points

    def falls(self, top: Floats, others: Floats) -> Floats:
        """By how many standard errors the smooth is lower at each of `others` than at `top`."""
        places = np.vstack([top, others])
        kernels = self.kernels(places)
        scores = z_scores(kernels[0] - kernels[1:], self.weights)
        repeats = (
            self.boundaries.redundancy(places, 1.0) if self.boundaries else np.ones(len(places))
        )
        return scores / np.sqrt(np.maximum(repeats[0], repeats[1:]))

    def typical(self, count: int) -> Ints:
        """The positions of `count` bins, drawn in proportion to their weight."""
        return evenly(self.weights, count, OFF_CENTRE)

    def kernels(self, centres: Floats) -> Floats:
        """exp(−distance²/2) from each of the (k, d) centres to each bin, as (k, m)."""
        exponents = centres @ self.points
        exponents -= 0.5 * (centres**2).sum(axis=1)[:, None]
        exponents -= 0.5 * (self.points**2).sum(axis=0)
        return np.exp(np.maximum(exponents, -50.0, out=exponents), out=exponents)


class PilotPeak(NamedTuple):
    """A peak of a smooth, in units of the smoothing."""

    point: Floats
    axes: Floats  # (d, d): the principal directions, one a column
    curvatures: Floats  # of −log density along each axis: 0 on a plateau, 1 on a lone row
    offsets: Floats  # (d, m): each bin minus the peak, along the axes
    shares: Floats  # of the peak's height, for one row of each bin
    weights: Floats


class PilotSmoother:
    """Standardised rows, (d, n), ready to be smoothed.

    Column j is never smoothed by less than `floors[j]`. Pooling is planned down to a smoothing of
    `finest`; anything finer is a close-up of one place. Pooling gains little in three or more
    columns, so there the table is thinned, and `size` counts the rows kept.
    """

    def __init__(
        self, points: Floats, weights: Floats, floors: Floats, finest: float, boundaries: Boundaries
    ) -> None:
        rows = Bins(points, weights)
        if max(-points.min(), points.max()) > _FARTHEST:
            rows = rows.near(np.zeros(len(points)), _FARTHEST)
        if len(points) > 2 and len(points) * rows.weights.sum() > _MOST_VALUES:
            rows = _thinned(rows)
        self.d, self.size, self.floors = len(points), float(rows.weights.sum()), floors
        self._rows, self._pyramid = rows, Pyramid(*rows[:2], power_below(finest / 2))
        self.boundaries = boundaries
        self._close_up = (np.zeros(self.d), math.inf, rows)

    def widths(self, smoothing: float) -> Floats:
        """The Gaussian's standard deviation in each column."""
        return np.maximum(smoothing, self.floors)

    def bins(self, smoothing: float, around: Floats | None = None, beyond: float = _REACH) -> Bins:
        """The data in units of `widths`: all of it, unless it is a close-up `around` a point.

        Reflected points come too, up to `beyond` widths past the boundaries. In many columns those
        would be millions, and only the nearest come.
        """
        power, widths = power_below(smoothing / 2), self.widths(smoothing)
        if around is None or power >= self._pyramid.base:
            points, weights = self._pyramid.level(power)
        else:
            reach = 4 * _REACH * widths.max()
            centre, radius, rows = self._close_up
            inside = math.dist(around, centre) + reach <= radius
            rows = (rows if inside else self._rows).near(around, reach)
            self._close_up = (around, reach, rows)
            if len(rows.weights):
                points, weights, _ = pool(*rows[:2], 2.0**power)
            else:
                points, weights = self._pyramid.level(self._pyramid.base)
        points, boundaries = points / widths[:, None], self.boundaries.scaled(0.0, widths)
        if not (beyond and boundaries.bounded.any()):
            return Bins(points, weights)
        columns = boundaries.with_nearest_reflections(points, weights, beyond)
        return Bins(columns[:-1], columns[-1], boundaries)


def climb_pilot(bins: Bins, start: Floats) -> PilotPeak:
    """The peak above `start`, by Newton steps on the log density that never go downhill."""
    found = _newton(bins, start)
    inside = bins.fold(found.point)
    return found if math.dist(inside, found.point) < 0.1 else _newton(bins, inside)


def _newton(bins: Bins, start: Floats) -> PilotPeak:
    if len(bins.weights) > 2000:
        nearby = bins.near(start, _REACH + 2 * math.sqrt(len(start)))
        bins = nearby if len(nearby.weights) else bins
    points, weights, _ = bins
    best, step, point = -math.inf, np.zeros_like(start), start
    for _ in range(40):
        trial = points - (point + step)[:, None]
        squares = (trial * trial).sum(axis=0)
        nearest = squares.min()  # Taken out, so that a start far from the data does not underflow.
        kernels = np.exp(0.5 * np.maximum(nearest - squares, -100.0))
        height = kernels @ weights
        if math.log(height) - nearest / 2 < best:
            step = step / 2
            continue
        best, point, offsets = math.log(height) - nearest / 2, point + step, trial
        shares = kernels / height
        moments = offsets * (shares * weights)
        slope = moments.sum(axis=1)
        variances, axes = np.linalg.eigh(moments @ offsets.T - slope[:, None] * slope)
        curvatures = np.maximum(1 - variances, 1e-3)
        step = axes @ (slope @ axes / curvatures)
        length = math.sqrt(step @ step)
        if length < 0.01 and length * math.sqrt(height) < 0.1:
            break
        step /= max(1.0, length / max(1.0, math.sqrt(slope @ slope)))
    return PilotPeak(point, axes, curvatures, axes.T @ offsets, shares, weights)


def _thinned(rows: Bins) -> Bins:
    """A subsample that depends only on where the rows lie, and keeps a heap's share of them."""
    points, weights, keys = pool(*rows[:2], 2.0**-7)
    if points.size <= _MOST_VALUES:
        return Bins(points, weights)
    chance = ((keys ^ (keys >> np.uint64(31))) * MIXERS[-1]) / 2.0**64
    weights = np.floor(weights * (_MOST_VALUES / len(points) / weights.sum()) + chance)
    return Bins(points.compress(weights > 0, axis=1), weights[weights > 0])
