"""Where one group's mode may be, at every level of confidence at once.

A range's radius is in standard errors: for one column, the 95% region is the range of radius 1.96.
A rival peak that the mode leads by z standard errors joins in from radius z, with what is left of
the radius, and the range then spans both.
"""

from itertools import islice

import numpy as np

from modalcore.arrays import Floats
from modalcore.methods.data.sample import Sample
from modalcore.methods.mode.estimate import ModeEstimate, estimate_mode
from modalcore.methods.mode.region import Region, is_automatic, nested_boxes
from modalcore.methods.mode.rivals import other_peaks

RADII = np.linspace(0, 6, 301)
_TESTED = np.array([0.01, 0.7, 1.4, 1.96, 2.45, 3, 3.6, 4.5, 6])  # The rest are interpolated.
_MOST_PEAKS, _MOST_TESTED = 40, 4


def nested_ranges(estimate: ModeEstimate, region: Region) -> Floats:
    """The least and greatest place for the mode in each column, as (2, d, len(RADII)).

    They are on the axes that are smoothed, and round a circle they run on past its seam. They come
    from the automatic bandwidth, so another can only widen them, to hold its estimate and rivals.
    """
    sample, own = estimate.kde.sample, is_automatic(estimate.kde)
    automatic = estimate if own else estimate_mode(sample)
    origin, mode = sample.place(estimate.location), sample.place(automatic.location)
    main, seen = _about(sample, mode, 0.0, highest=True)
    peaks = [(peak, 0.0) for peak in seen]
    for peak, lead in islice(other_peaks(automatic.kde, automatic.location), _MOST_PEAKS):
        if lead < RADII[-1]:
            peaks.append((sample.place(peak), max(lead, 0.0)))
    parts = [(mode, main), (origin, _point(0.0))]
    for rank, (peak, lead) in enumerate(peaks):
        parts.append((peak, _about(sample, peak, lead)[0] if rank < _MOST_TESTED else _point(lead)))
    if not own:
        parts += [(peak, _point(0.0)) for peak in sample.place(region.rivals)]
    ends = np.array(
        [
            sample.walls.nearest(peak, origin)[:, None] + offsets + 0 * main
            for peak, offsets in parts
        ]
    )
    return np.array(
        [
            np.minimum.accumulate(np.fmin.reduce(ends[:, 0]), axis=-1),
            np.maximum.accumulate(np.fmax.reduce(ends[:, 1]), axis=-1),
        ]
    )


def _about(
    sample: Sample, peak: Floats, lead: float, highest: bool = False
) -> tuple[Floats, Floats]:
    """The ranges as offsets from one peak, and any rival that the test sees from there."""
    boxes, seen = nested_boxes(sample, peak, _TESTED, highest)
    left = np.sqrt(np.maximum(RADII**2 - lead**2, 0))
    offsets = [np.interp(left, _TESTED, end) for end in (boxes - peak).reshape(len(boxes), -1).T]
    return np.reshape(offsets, (2, sample.d, -1)) + _point(lead), seen


def _point(lead: float) -> Floats:
    """0 from the last radius that is not above `lead`, and NaN before it."""
    return np.where(lead < RADII + RADII[1], 0.0, np.nan)
