"""A large sample of two columns, pooled as far as a bandwidth allows."""

from dataclasses import replace

import numpy as np

from modalcore.arrays import Floats
from modalcore.methods.data.sample import Sample
from modalcore.methods.shape.binning import Pyramid, power_below

_FEWEST_ROWS = 20_000
_BASE = -6  # Coarser cells are merged from those of side 2 ** _BASE, in a column's spreads.
_FARTHEST = 1e15  # In spreads. A cell's number must fit in 64 bits.


def is_large_plane(sample: Sample) -> bool:
    return sample.d == 2 and len(sample.spread.values) > _FEWEST_ROWS


def pooled(sample: Sample, deviations: Floats) -> Sample:
    """The rows at the centroids of cells that are at most a quarter of the kernel's deviation.

    `deviations` is the bandwidth matrix in units of that. Pooling gains little in three columns or
    more, so there the sample is left as it is.
    """
    rows = sample.spread
    if not is_large_plane(sample):
        return sample
    side = np.linalg.svd(deviations / rows.scale[:, None], compute_uv=False).min() / 4
    # Far below the base, hardly any two rows would share a cell.
    if side < 2.0 ** (_BASE - 2) or not (pyramid := rows.derived(_pyramid)):
        return sample
    points, weights = pyramid.level(power_below(side))
    values = sample.restore(rows.boundaries.fold(rows.centre + rows.scale * points.T))
    positions = np.arange(len(weights))
    return replace(sample, values=values, weights=weights, kept=positions, heaps={}, classes={})


def _pyramid(rows: Sample) -> Pyramid | None:
    points = np.ascontiguousarray(((rows.values - rows.centre) / rows.scale).T)
    return Pyramid(points, rows.weights, _BASE) if np.abs(points).max() < _FARTHEST else None
