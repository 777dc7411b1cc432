"""Where one group's mode may be, at every level of confidence at once.

A range's radius is in standard errors: for one column, that of radius 1.96 holds the 95% region. A
rival peak that the mode leads by z standard errors joins in from radius z, with what is left of the
radius, and the range then spans both.
"""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from modalcore.arrays import Floats, Ints
from modalcore.methods.bandwidth.automatic import dominated_columns
from modalcore.methods.compare.corners import cliffs, corner_bias
from modalcore.methods.data.sample import Sample
from modalcore.methods.mode.estimate import ModeEstimate, estimate_mode
from modalcore.methods.mode.region import Region, is_automatic, nested_boxes
from modalcore.methods.mode.rivals import other_peaks

RADII = np.linspace(0, 6, 301)
_TESTED = np.array([0.01, 0.7, 1.4, 1.96, 2.45, 3, 3.6, 4.5, 6])  # The rest are interpolated.
_MOST_PEAKS, _MOST_TESTED = 40, 4
_SHARED = 0.4  # Of a corner's bias: what a group with the same skew is taken to have as well.
_COUNTER_REACH = 1.0 + 0.38 * RADII  # In steps of `corner_bias`: the least reach on the wide side.
_OUTWARD = np.array([-1.0, 1.0])[:, None, None]


class Ranges(NamedTuple):
    """Of m columns or groups, on the axes that are smoothed. A circle's run on past its seam."""

    ends: Floats  # (2, m, len(RADII)): the least and the greatest place for the mode
    bias: Floats  # (2, m): see `corner_bias`
    edges: Floats  # (2, m): the ends of the data, past which no such bias reaches

    @classmethod
    def joined(cls, parts: Sequence["Ranges"]) -> "Ranges":
        return cls._make(map(np.hstack, zip(*parts, strict=True)))

    def take(self, positions: Ints | list[int]) -> "Ranges":
        return Ranges._make(field[:, positions] for field in self)

    def against(self, other: "Ranges") -> Floats:
        """The ends, moved out by as much of the bias as the other group does not share."""
        unshared = (self.bias - _SHARED * other.bias)[..., None]
        room = np.maximum(_OUTWARD * (self.edges[..., None] - self.ends), 0)
        return self.ends + _OUTWARD * np.clip(unshared, 0, room)


def nested_ranges(estimate: ModeEstimate, region: Region) -> Ranges:
    """One group's ranges in each column.

    They come from the automatic bandwidth, so another only widens them, to hold its own estimate
    and rivals.
    """
    sample, own = estimate.kde.sample, is_automatic(estimate.kde)
    automatic = estimate if own else estimate_mode(sample)
    origin, mode = sample.place(estimate.location), sample.place(automatic.location)
    main, seen = _about(sample, mode, 0.0, may_be_flat=region.flat or not own)
    # Where one value holds most rows the range is its step, which must not touch the next one's.
    main[:, dominated_columns(sample.spread)] *= 0.99
    peaks = [(peak, 0.0) for peak in seen]
    for peak, lead in islice(other_peaks(automatic.kde, automatic.location), _MOST_PEAKS):
        if lead < RADII[-1]:
            peaks.append((sample.place(peak), max(lead, 0.0)))
    points = [*peaks[_MOST_TESTED:], *cliffs(sample.spread, mode), (origin, 0.0)]
    points += [] if own else [(peak, 0.0) for peak in sample.place(region.rivals)]
    parts = [(mode, main), *((point, _from(lead) + 0 * main) for point, lead in points)]
    parts += [(peak, _about(sample, peak, lead)[0]) for peak, lead in peaks[:_MOST_TESTED]]
    bias, counter = corner_bias(sample.spread, mode)
    parts.append((mode, np.outer(counter, _COUNTER_REACH) + 0 * main))
    ends = np.array(
        [sample.boundaries.nearest(at, origin)[:, None] + offsets for at, offsets in parts]
    )
    hull = _OUTWARD * np.maximum.accumulate(np.fmax.reduce(_OUTWARD * ends), axis=-1)
    edges = np.transpose([margin.values[[0, -1]] for margin in sample.spread.margins])
    edges = np.where(sample.boundaries.periodic, np.inf * _OUTWARD[..., 0], edges)
    return Ranges(hull, bias, edges)


def is_loose(ranges: Ranges, estimate: ModeEstimate, region: Region) -> bool:
    """Whether the range of the region's level runs far past it, as it does to a possible cliff."""
    sample = estimate.kde.sample
    radius = np.searchsorted(RADII[:-1], ndtri(0.5 + region.level / 2))
    spans = sample.place(region.upper) - sample.place(region.lower)
    spans += (spans < 0) * sample.boundaries.periods
    widths = np.linalg.norm(estimate.kde.matrix, axis=1) * estimate.kde.kernel.standard_deviation
    beyond = np.ptp(ranges.ends[..., radius], axis=0) - spans
    return bool(np.any((beyond > 1.5 * np.maximum(spans, widths)) & (spans > 0)))


def _about(
    sample: Sample, peak: Floats, lead: float, may_be_flat: bool = False
) -> tuple[Floats, Floats]:
    """The ranges as offsets from one peak, and any rival that the test sees from there."""
    boxes, seen = nested_boxes(sample, peak, _TESTED, may_be_flat)
    left = np.sqrt(np.maximum(RADII**2 - lead**2, 0))
    offsets = [np.interp(left, _TESTED, end) for end in (boxes - peak).reshape(len(boxes), -1).T]
    return np.reshape(offsets, (2, sample.d, -1)) + _from(lead), seen


def _from(lead: float) -> Floats:
    """0 from the last radius that is not above `lead`, and NaN before it."""
    return np.where(lead < RADII + RADII[1], 0.0, np.nan)
