"""The rows that bandwidths are tried on, and the axes that they are seen along."""

from dataclasses import dataclass, field

import numpy as np

from modalcore.arrays import Floats, Ints, evenly
from modalcore.engine.boundaries import Boundaries
from modalcore.engine.neighbours import distinct
from modalcore.methods.data.margins import Margin, robust_correlation
from modalcore.methods.data.sample import Sample

MOST_ROWS = 20_000
_COLLINEAR = 0.05  # The least variance of the standardised columns in any direction.
_FARTHEST = 1e9  # In spreads.


@dataclass(frozen=True, eq=False)
class ScaledRows:
    """Distinct rows, centred and scaled along each axis, in an order to thin them evenly by."""

    points: Floats
    weights: Floats
    steps: Floats  # what each axis is rounded to
    ranges: Floats  # of all the sample's rows
    boundaries: Boundaries
    columns: Ints  # the sample's columns that vary
    basis: Floats  # column j is one unit of axis j, in those columns' units
    adjust: bool  # whether ties may be put down to how the rows were recorded
    tilted: bool = False
    _thinned: dict[int, tuple[Floats, Floats]] = field(default_factory=dict)

    def rows(self, count: int) -> tuple[Floats, Floats]:
        """Return at most `count` rows. If they are thinned, their weights total at most `count`."""
        if len(self.points) <= count:
            return self.points, self.weights
        if count not in self._thinned:
            rows, repeats = np.unique(evenly(self.weights, count), return_counts=True)
            self._thinned[count] = self.points[rows], repeats * min(self.weights.sum() / count, 1.0)
        return self._thinned[count]


def along_columns(sample: Sample, adjust: bool) -> ScaledRows:
    """Rows at even steps along a slanted line: unlike a random draw, blind to order and units."""
    columns = np.flatnonzero(~sample.constant)
    centre, scale = sample.centre[columns], sample.scale[columns]
    with np.errstate(over="ignore"):
        points = ((sample.values.T[columns].T - centre) / scale).clip(-_FARTHEST, _FARTHEST)
    ranges = np.array([max(np.ptp(x), 1) for x in points.T])
    order = np.argsort(points @ np.cos(np.arange(len(columns))))
    weights = sample.weights[order]
    if max(sample.size, len(points)) > MOST_ROWS:
        order = order[evenly(weights, MOST_ROWS)]
        weights = np.full(MOST_ROWS, min(sample.size / MOST_ROWS, 1.0))
    points = points[order]
    first = np.flatnonzero(np.append(True, (points[1:] != points[:-1]).any(axis=1)))
    points, weights = points[first], np.add.reduceat(weights, first)
    if adjust and _are_copies(points, weights):
        weights *= weights.sum() / (weights @ weights)
    steps, boundaries = sample.resolution[columns] / scale, sample.boundaries.select(columns)
    return ScaledRows(
        points,
        weights,
        steps,
        ranges,
        boundaries.scaled(centre, scale),
        columns,
        np.diag(scale),
        adjust,
    )


def _are_copies(points: Floats, weights: Floats) -> bool:
    """Whether many whole rows repeat, so that each would pass for a group of its own.

    Rounding repeats rows too, but repeats each column's values far more.
    """
    n, d = points.shape
    repeated = d > 1 and n > 30 and weights.sum() > 1.5 * n
    return repeated and min(len(distinct(x[:, None])[0]) for x in points.T) > n / 2


def along_principal_axes(upright: ScaledRows) -> ScaledRows | None:
    """The same rows along their principal axes, if the columns are nearly collinear."""
    weights, d = upright.weights, len(upright.columns)
    variances, directions = np.linalg.eigh(robust_correlation(upright.points, weights))
    if d == 1 or variances[0] > _COLLINEAR:
        return None
    points = upright.points @ directions
    margins = [Margin.of(x, weights) for x in points.T]
    # In a direction that the other columns fix exactly, all that varies is rounding error.
    units = np.array([max(m.scale() if len(m.values) > 1 else 0, 1e-4) for m in margins])
    points = (points - [margin.quantiles(0.5)[0] for margin in margins]) / units
    steps = np.maximum(np.sqrt(upright.steps**2 @ directions**2), 1e-5) / units
    ranges, basis = np.maximum(np.ptp(points, axis=0), 1), upright.basis @ directions * units
    return ScaledRows(
        points,
        weights,
        steps,
        ranges,
        Boundaries.none(d),
        upright.columns,
        basis,
        upright.adjust,
        True,
    )
