"""Flat tops: stretches on which no place is more typical than another.

Any peak looks flat close up, over a stretch that narrows as the rows grow. A plateau is a stretch
that looks flat although the density falls so far beside it that a rounded peak would have shown its
curve. The constants were chosen by trial, on the tuning cases of benchmarks/real_columns.py.
"""

import math

import numpy as np
from numpy.polynomial import legendre

from modalcore.arrays import Floats
from modalcore.methods.bandwidth.automatic import dominated_columns, mode_smoothing
from modalcore.methods.data.diagnostics import weighted_subsample
from modalcore.methods.data.margins import Margin
from modalcore.methods.data.sample import Sample
from modalcore.notes import Note

FLAT_NOTE = Note(
    "There is no clear peak: the density is flat on top, so any place there is as typical.",
    "flat-top",
)

_CELLS = 48
_MOST_ROWS = 20_000  # With more, slopes too slight to matter would be significant.
_FLAT = 9.5  # χ² with four degrees of freedom, at 5%.
_HIDDEN = 6.0  # Standard errors of curvature that a rounded peak would have shown.
_REACHES = np.linspace(0.05, 3, 60)
_SHARES = np.array([math.erf(r) / math.erf(3 * r) for r in _REACHES / math.sqrt(2)])
_INTEGRALS = legendre.legint(np.diag(np.sqrt(2 * np.arange(5) + 1))[:, 1:])


def flat_top(sample: Sample, peak: Floats) -> dict[int, Floats]:
    """The two ends of the plateau around `peak`, for each column in which there is one."""
    free = np.flatnonzero(~dominated_columns(sample))
    if sample.size < 20 or not 0 < len(free) <= 3:
        return {}
    margins = [sample.margins[0]] if sample.d == 1 else _slices(sample, peak)
    found = {}
    for j, margin in zip(free.tolist(), margins, strict=True):
        boundaries = sample.boundaries.low[j], sample.boundaries.high[j]
        if (ends := _plateau(margin, peak[j], sample.resolution[j], boundaries)) is not None:
            found[j] = ends
    return found


def _slices(sample: Sample, peak: Floats) -> list[Margin]:
    """Each free column's values, among the rows that are near the peak in the others."""
    found = sample.derived(mode_smoothing)
    free = found.free
    values, weights = weighted_subsample(sample.values, sample.weights, 2 * _MOST_ROWS)
    values = values[:, free]
    offsets = sample.boundaries.select(free).nearest(values, peak[free]) - peak[free]
    squares = (offsets / found.units / found.pilot.widths(found.smoothing)) ** 2
    margins = []
    for column, own in zip(values.T, squares.T, strict=True):
        kernels = np.exp(-np.minimum(squares.sum(axis=1) - own, 200) / 2)
        # The scale on which the weights add up to the slice's effective sample size.
        scale = (kernels @ weights) / (kernels**2 @ weights)
        margins.append(Margin.of(column, weights * kernels * scale))
    return margins


def _plateau(
    margin: Margin, peak: float, step: float, boundaries: tuple[float, float]
) -> Floats | None:
    values, weights = margin
    size = min(weights.sum(), _MOST_ROWS)
    if len(values) < 3 or size < 20:
        return None
    if (stride := len(values) // _MOST_ROWS) > 1:
        weights = np.add.reduceat(weights, np.arange(0, len(values), stride))
        values = np.append(values[::stride][:-1], values[-1])
    # Each value stands for the stretch to halfway to its neighbours.
    cuts = np.r_[values[0] - step / 2, (values[1:] + values[:-1]) / 2, values[-1] + step / 2]
    cuts, below = cuts.clip(*boundaries), np.append(0, np.cumsum(weights)) / weights.sum()
    edges = np.interp(np.linspace(0, 1, _CELLS + 1), below, cuts)
    first, last = np.triu_indices(_CELLS + 1, 6)
    around = (edges[first] <= peak) & (peak <= edges[last]) & (edges[first] < edges[last])
    first, last = first[around], last[around]
    low, high, rows = edges[first], edges[last], (last - first) * size / _CELLS

    # Neyman's smooth test: the mean of each of four Legendre polynomials over the stretch.
    u = np.clip(2 * (edges - low[:, None]) / (high - low)[:, None] - 1, -1, 1)
    means = np.diff(legendre.legval(u, _INTEGRALS)) / np.maximum(np.diff(u), 1e-12)
    scores = means.sum(axis=2) / (last - first) * np.sqrt(rows)
    # Nor may it be lumpy: cells of equal weight must be about equally wide.
    cells, squares = last - first, np.append(0, np.cumsum((np.diff(edges) / np.ptp(edges)) ** 2))
    spans = np.maximum(((high - low) / np.ptp(edges)) ** 2, 1e-300)
    lumps = ((squares[last] - squares[first]) * cells / spans - 1) * rows
    flat = np.flatnonzero(
        ((scores**2).sum(axis=0) < _FLAT) & (lumps < cells + 5 * np.sqrt(2 * cells))
    )
    if not len(flat):
        return None
    k = flat[np.argmax(rows[flat] - 1e-6 * (scores[:, flat] ** 2).sum(axis=0))]

    inside, length = (last[k] - first[k]) / _CELLS, high[k] - low[k]
    heaviest = weights[(low[k] <= cuts[1:]) & (cuts[:-1] <= high[k])].max() / weights.sum()
    if heaviest > 0.4 * inside:
        return None  # A spike.

    # The normal peak that has as many rows beside the stretch, on its fuller side.
    beside = np.diff(
        np.interp([[low[k] - length, low[k]], [high[k], high[k] + length]], cuts, below)
    )
    reach = np.interp(inside / (inside + 2 * beside.max() + 2 / size), _SHARES, _REACHES)
    curvature = min(reach**2, 2.2 * reach) / (3 * np.sqrt(5)) * np.sqrt(rows[k])
    if curvature - abs(scores[1, k]) < _HIDDEN - 1:
        return None
    gap = 3 * length / rows[k]  # The true ends lie a little past the last rows.
    return np.array([low[k] - gap * (first[k] == 0), high[k] + gap * (last[k] == _CELLS)])
