"""The bias that a region leaves in: that of a peak with a corner, or a cliff, on its steep side.

The region takes out the bias of a rounded peak, which goes as the smoothing squared. A corner's
goes as the smoothing itself, and a sample can seldom tell the two apart. Between groups of opposite
skew such biases add up, so a comparison allows for them. The constants were chosen by trial, on the
tuning shapes of benchmarks/compare.py.
"""

from collections.abc import Iterator

import numpy as np

from modalcore.arrays import Floats
from modalcore.methods.bandwidth.automatic import dominated_columns, mode_smoothing
from modalcore.methods.bandwidth.pilot import Bins, PilotSmoother, climb_pilot
from modalcore.methods.data.margins import Margin
from modalcore.methods.data.sample import Sample
from modalcore.methods.mode.slope_test import SELECTION
from modalcore.methods.shape.contrasts import z_scores

_FOOT = 0.2  # Of the peak's height: where its two sides' widths are compared.
_SKEWS, _BIASES = (0, 0.05, 0.25), (0, 0.36, 0.77)  # The biases are in widths of the smoothing.
_UNSEEN_BIAS = 0.4  # Over √rows: that of a skew which noise has hidden.
_COUNTER_BIAS, _MOST_COUNTER_BIAS = 4.5, 0.4  # For each unit of skew, and in all.
_DISTANCES = np.geomspace(1, 25, 24)
_NEAR_EDGE, _BEYOND_EDGE = 10.0, 0.1  # In widths of the smoothing, and of the peak's height.


def corner_bias(sample: Sample, peak: Floats) -> tuple[Floats, Floats]:
    """How far below and above the peak a corner may be, as (2, d), and a (d,) step the other way.

    Smoothing moves a corner towards its wider side. Close up, though, the side that is wider at the
    foot can be the steeper one. The two biases then cancel, and the region sees neither.
    """
    bias, counter = np.zeros((2, sample.d)), np.zeros(sample.d)
    if dominated_columns(sample).all():
        return bias, counter
    found = sample.derived(mode_smoothing)
    pilot, widths = found.pilot, found.pilot.widths(found.smoothing)
    start = (peak[found.free] - found.origin) / found.units
    bins = _unmirrored(pilot, found.smoothing, start)
    summit = climb_pilot(bins, start / widths)
    before, after = (
        np.array([_width(bins, summit.point, side * axis) for axis in summit.axes.T])
        for side in (-1, 1)
    )
    skews = (after - before) / (after + before)
    shift = summit.axes @ (np.sign(skews) * np.interp(np.abs(skews), _SKEWS, _BIASES))
    units = found.units * widths
    bias[:, found.free] = units * np.maximum([shift, -shift], _UNSEEN_BIAS / np.sqrt(sample.size))
    steps = np.clip(_COUNTER_BIAS * skews, -_MOST_COUNTER_BIAS, _MOST_COUNTER_BIAS)
    counter[found.free] = units * (summit.axes @ steps)
    return bias, counter


def _unmirrored(pilot: PilotSmoother, smoothing: float, around: Floats) -> Bins:
    """Rows are repeated around a circle, but not reflected, which would hide the skew."""
    turn = (pilot.boundaries.periods / pilot.widths(smoothing)).max()
    bins = pilot.bins(smoothing, around, beyond=7 + turn)
    if bins.boundaries is None:
        return bins
    inside = np.all(bins.boundaries.clearance(bins.points.T) >= -1e-9, axis=1)
    return Bins(bins.points[:, inside], bins.weights[inside])


def _width(bins: Bins, top: Floats, direction: Floats) -> float:
    """How far from the top the smooth first falls to its foot."""
    heights = bins.kernels(top + np.outer(np.append(0, _DISTANCES), direction)) @ bins.weights
    falls = np.maximum.accumulate(np.log(heights[0] / heights[1:]))
    return float(np.interp(-np.log(_FOOT), falls, _DISTANCES))


def cliffs(sample: Sample, peak: Floats) -> Iterator[tuple[Floats, float]]:
    """Where the rows stop on each side of the peak, and the peak's prominence over that edge.

    The prominence is a z-score. If it is low, the density may be highest at the edge of a cliff.
    """
    if dominated_columns(sample).all():
        return
    found = sample.derived(mode_smoothing)
    widths = found.units * found.pilot.widths(found.smoothing)
    for j, width in zip(np.flatnonzero(found.free).tolist(), widths, strict=True):
        (values, weights), boundaries = sample.margins[j], sample.boundaries.select(np.array([j]))
        offsets = (boundaries.nearest(values[:, None], peak[j])[:, 0] - peak[j]) / width
        near = np.abs(offsets) < _NEAR_EDGE
        for outward in (-1, 1) if near.any() else ():
            rows = Margin.of(outward * offsets[near], weights[near])
            distance, prominence = _cliff(rows, sample.resolution[j] / width)
            edge = peak.copy()
            edge[j] += outward * distance * width
            yield (
                np.where(sample.boundaries.periodic, edge, edge.clip(*sample.boundaries[:2])),
                prominence,
            )


def _cliff(rows: Margin, step: float) -> tuple[float, float]:
    """For rows at these distances from the peak: the edge, and the peak's prominence over it."""
    out, weights = rows
    height = weights @ (np.abs(out) < 1) / 2
    last = out[np.argmax(np.cumsum(weights) - _BEYOND_EDGE * height * out)]
    length = step * np.ceil(max(last, 1) / step + 0.5) if step else max(last, 1)
    through = (last - out + step / 2) / length
    inside = weights * ((through > 0) & (through < 1))
    trend = inside @ (2 * through - 1) / np.sqrt(inside.sum() / 3 + 1e-12)
    # A second peak on the way can hide the trend, but not that the edge is low.
    contrast = np.exp(-(out**2) / 2) / 2 - (out <= last) * np.exp(-((last - out) ** 2) / 2)
    fall = z_scores(contrast, weights) - SELECTION
    gap = max(step / 2, 4 * length / max(inside.sum(), 4))  # A cliff is past the last row.
    return float(last + gap), float(max(trend, fall))
