"""One column's shape: a small picture of its density, and whether it has several peaks."""

from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from modalcore.arrays import Floats
from modalcore.methods.data.domains import Circular
from modalcore.methods.data.sample import Sample
from modalcore.methods.density import Density
from modalcore.methods.scale_space.sizer import SizerMap, sizer

_PLACES = 200
_LEVEL = 0.7  # Low, as a mark needs both a fall and a rise: see benchmarks/peak_marks.py.
_LEAST_SHARE = 0.03  # Of the rows, on each side of a valley.
_HIGHEST_VALLEY = 0.8  # Of the lower of the peaks beside it.
_WIDTHS = 2.0 ** np.arange(1, 5, 0.5)  # Gaussian deviations, in steps of the grid.


def places_across(sample: Sample, mode: Floats) -> Floats:
    """Even steps on the axis that is smoothed, over all but the far rows."""
    (axis,), margin = sample.axes, sample.spread.margins[0]
    if isinstance(axis.domain, Circular):
        return axis.seam + axis.domain.period * (np.arange(_PLACES) + 0.5) / _PLACES
    kept = np.r_[margin.quantiles([0.02, 0.98]), axis.place(mode)]
    slack = 0.3 * max(np.ptp(kept), sample.spread.scale[0])
    low, high = np.clip([kept.min() - slack, kept.max() + slack], *margin.values[[0, -1]])
    return np.linspace(low, high, _PLACES)


def heights_at(density: Density, places: Floats, *, in_detail: bool) -> Floats:
    """The density, smoothed enough that no peak falls between the places.

    The bandwidth that suits the mode can round off a flat top or hide a lesser peak, so
    `in_detail` it is at most Silverman's.
    """
    factor = min(density.multiple_for("silverman"), 1.0) if in_detail else 1.0
    deviation = density.bandwidth.item() * density.kernel.standard_deviation
    least = max(places[1] - places[0], 0.7 * density.sample.spread.resolution[0] * (factor < 1))
    if (factor := max(factor, least / deviation)) != 1:
        density = density.widened(factor)
    return density(density.sample.axes[0].restore(places), rough=True)


def has_several_peaks(sample: Sample, places: Floats) -> bool:
    """Whether, at some smoothing, the density falls and then rises by more than noise would.

    With enough rows every ripple is significant, so the valley must also be deep enough to see,
    and have more than a few rows on each side.
    """
    rows, step = sample.spread, places[1] - places[0]
    widths = _WIDTHS[_WIDTHS * step >= 0.7 * rows.resolution[0]]
    if not len(widths):
        return False
    grid = sample.axes[0].restore(places)
    how: dict[str, Any] = {"kernel": "gaussian", "bandwidth": step, "level": _LEVEL}
    signs = sizer(sample, multiples=widths, grid=grid, **how).signs
    values, weights = rows.margins[0]
    below = np.r_[0, np.cumsum(weights)] / weights.sum()
    shares = below[np.searchsorted(values, np.r_[places - step / 2, places[-1] + step / 2])]
    is_inner = np.abs(shares[1:] - 0.5) <= 0.5 - _LEAST_SHARE
    for width, row in zip(widths, signs, strict=True):
        heights = gaussian_filter1d(np.diff(shares), width, mode="constant")
        left, right = np.maximum.accumulate(heights), np.maximum.accumulate(heights[::-1])[::-1]
        is_deep = heights <= _HIGHEST_VALLEY * np.minimum(left, right)
        after_fall = np.logical_or.accumulate(row == SizerMap.DOWN)
        before_rise = np.logical_or.accumulate(row[::-1] == SizerMap.UP)[::-1]
        if (is_inner & is_deep & after_fall & before_rise).any():
            return True
    return False
