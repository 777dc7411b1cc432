"""A large sample of two columns, pooled as far as a bandwidth allows."""

from dataclasses import replace

import numpy as np

from modalcore.arrays import Floats
from modalcore.methods.bandwidth.pilot import Pilot
from modalcore.methods.data.sample import Sample

_FEWEST_ROWS = 20_000
_FINEST = 2.0**-5  # Of a column's spread. Coarser cells are merged from these, not from the rows.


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
    smoothing = np.linalg.svd(deviations / rows.scale[:, None], compute_uv=False).min() / 2
    if smoothing < _FINEST / 4:  # Hardly any two rows would share a cell.
        return sample
    points, weights, _ = rows.derived(_pilot).bins(smoothing, ghosts=0)
    values = sample.restore(rows.walls.fold(rows.centre + rows.scale * smoothing * points.T))
    positions = np.arange(len(weights))
    return replace(sample, values=values, weights=weights, kept=positions, heaps={}, classes={})


def _pilot(rows: Sample) -> Pilot:
    points = np.ascontiguousarray(((rows.values - rows.centre) / rows.scale).T)
    walls = rows.walls.scaled(rows.centre, rows.scale)
    return Pilot(points, rows.weights, np.zeros(rows.d), _FINEST, walls)
