"""The places around a peak at which the density's slope could be zero.

Along each principal axis of the peak, the test runs to where the density slopes significantly away
on either side. The slope comes from a Gaussian kernel with its leading bias taken out, at a
bandwidth chosen from the data, so it does not depend on the caller's kernel or bandwidth.
"""

import math
from collections.abc import Iterator

import numpy as np
import scipy
from numpy.typing import NDArray

from modalcore.arrays import Floats
from modalcore.methods.bandwidth.automatic import PILOT_STEPS, mode_smoothing
from modalcore.methods.bandwidth.pilot import climb_pilot
from modalcore.methods.data.diagnostics import at_edge
from modalcore.methods.data.edges import densest_at_zero
from modalcore.methods.data.edges import distances as from_edge
from modalcore.methods.data.margins import Margin
from modalcore.methods.data.sample import Sample
from modalcore.methods.mode.ellipsoid import Ellipsoid
from modalcore.methods.shape.contrasts import z_scores
from modalcore.notes import Note

# For one column and for more: the test's bandwidth over the best one for the estimate, and a
# widening that pays for choosing it from the same data and for the bias that is left. Both were
# chosen by trial, on the tuning densities of benchmarks/coverage.py.
_TEST_WIDTHS, _CAUTIONS = (0.9, 0.82), (1.06, 1.15)
SELECTION = 0.7  # Standard errors by which a peak stands too high, for being the highest.


def around_peak(
    sample: Sample,
    location: Floats,
    radii: Floats,
    body: Ellipsoid,
    design_effect: float,
    automatic: bool,
) -> tuple[list[Ellipsoid], Floats, list[Note]]:
    """`body` with its free columns filled in, a rival that the pilot sees, if any, and notes.

    There is one body for each of the rising `radii`, which are in standard errors.
    """
    found = sample.derived(mode_smoothing)
    free, pilot = found.free, found.pilot
    smoothing, caution = _TEST_WIDTHS[pilot.d > 1] * found.smoothing, _CAUTIONS[pilot.d > 1]
    widths = pilot.widths(smoothing)
    units, shift = found.units * widths, found.origin - location[free]
    # A ray may have to run once round a circle.
    bins = pilot.bins(smoothing, found.peak, beyond=7 + (pilot.boundaries.periods / widths).max())
    bins = bins._replace(weights=bins.weights / design_effect)
    summit, own = climb_pilot(bins, found.peak / widths), climb_pilot(bins, -shift / units)
    others = np.empty((0, sample.d))
    boundaries = pilot.boundaries.scaled(0.0, widths)
    apart = math.dist(boundaries.nearest(summit.point, own.point), own.point) > 1
    as_rare = -scipy.special.ndtri(
        scipy.special.chdtrc(pilot.d, radii**2) / 2
    )  # The same levels, for one column.
    if apart and (automatic or bins.falls(summit.point, own.point[None]) < as_rare[-1]):
        others = sample.centre[None].copy()
        others[0, free] = found.origin + summit.point * units
        summit = own

    # Far beyond two standard errors a slope is no longer a straight line, and few rows could never
    # show so many. So the test stops near there, and the rest is in proportion.
    criticals = caution * np.minimum(radii, np.maximum(as_rare, 2.0))
    offsets = summit.axes.T @ (bins.points - summit.point[:, None])
    squares = (offsets**2).sum(axis=0)
    reaches, closed = np.empty((len(radii), 2, pilot.d)), True
    for side, axis in np.ndindex(2, pilot.d):
        along = offsets[axis] * (2 * side - 1)
        reaches[:, side, axis], ended = _reach(along, squares, bins.weights, pilot.d, criticals)
        closed &= ended
    middles = summit.point + (reaches[:, 1] - reaches[:, 0]) / 2 @ summit.axes.T
    halves = np.maximum(reaches.mean(axis=1) * (caution * radii / criticals)[:, None], 1e-6)
    centres = sample.boundaries.select(free).nearest(shift + middles * units, np.zeros(pilot.d))
    bodies = [
        _filled(body, sample, location, free, units, centre, summit.axes * half)
        for centre, half in zip(centres, halves, strict=True)
    ]
    open_note = Note(
        "In some direction the density never falls significantly, so the region has no real end "
        "there, and its ranges can reach beyond the data.",
        "rough-interval",
    )
    return bodies, others, [] if closed else [open_note]


def _filled(
    body: Ellipsoid,
    sample: Sample,
    location: Floats,
    free: NDArray[np.bool_],
    units: Floats,
    middle: Floats,
    half_axes: Floats,
) -> Ellipsoid:
    """`body` with the test's result in its `free` columns, and what the test cannot resolve."""
    centre, axes = body.centre.copy(), body.axes.copy()
    centre[free], axes[np.ix_(free, free)] = middle, units[:, None] * half_axes
    body = Ellipsoid(centre, axes)
    for j, width in zip(np.flatnonzero(free).tolist(), units, strict=True):
        for place in _unresolved(sample, j, location[j] + centre[j], width):
            point = centre.copy()
            point[j] += place
            body = body.stretched(point)
    return body


def _reach(
    along: Floats, squares: Floats, weights: Floats, d: int, criticals: Floats
) -> tuple[Floats, bool]:
    """How far along a ray the slope is not down by each of `criticals`, and whether it ever is.

    A long gentle slope may never be significant, so a significant fall in height also ends it.
    `along` is each bin's position on the ray and `squares` its squared distance from the start.
    The slope's kernel is the Gaussian of order 4, (d + 2 − r²)·exp(−r²/2).
    """
    across = squares - along**2
    close = across < across.min() + 30 + 2 * d
    along, across, weights = along[close], across[close], weights[close]
    top = np.exp(-np.minimum(squares[close], 200) / 2)
    end = max(along.max(), 0.0)
    distances = np.concatenate([[0.0], 0.05 * 1.2 ** np.arange(48)])
    distances = np.append(distances[distances < end], end)
    scores = np.empty(0)
    for part in np.array_split(distances, min(2 + len(along) // 1000, len(distances))):
        u = along - part[:, None]
        radii = np.minimum(u * u + across, 200)
        kernels = np.exp(-radii / 2)
        slopes = z_scores(-u * (d + 4 - radii) * kernels, weights)
        falls = z_scores(top - kernels, weights) - SELECTION
        scores = np.append(scores, np.maximum(slopes, falls))
        if (scores > criticals[-1]).any():
            break
    reaches = np.full(len(criticals), float(end))
    for i in np.flatnonzero(criticals < scores.max()):
        k = int((scores > criticals[i]).argmax())
        pair = slice(max(k - 1, 0), k + 1)
        reaches[i] = np.interp(criticals[i], scores[pair], distances[pair])
    return reaches, bool(criticals[-1] < scores.max() or end < 1)


def _unresolved(sample: Sample, column: int, peak: float, width: float) -> Iterator[float]:
    """Offsets from the peak that a smooth of this width cannot rule out.

    They are a cliff at the edge of the data, the stretch beside a boundary that reflection
    flattens, and half a step each way in coarsely rounded data.
    """
    values, weights = margin = sample.margins[column]
    step = sample.resolution[column]
    for outward in (-1, 1):
        if width < 1.01 * PILOT_STEPS * step or column in sample.steps:
            yield outward * step / 2
        inward = outward * (peak - values) / width
        boundary = (sample.boundaries.low if outward < 0 else sample.boundaries.high)[column]
        if sample.boundaries.periodic[column]:
            continue
        if outward * (boundary - peak) < 1.5 * width:
            yield from (boundary - peak, boundary - 1.2 * outward * width - peak)
        # Noise can put the peak many widths from the cliff.
        elif at_edge(inward / 4, weights) or _falls_from_edge(margin, outward, inward):
            edge = inward[inward >= -12].min()
            spacing = 1 / weights[np.abs(inward - edge) <= 1].sum()
            yield outward * width * (5 * spacing - edge)  # The cliff is a little past the last row.


def _falls_from_edge(margin: Margin, outward: int, inward: Floats) -> bool:
    """Whether the rows are densest at their last value, with the peak not far in from it."""
    if inward.min() < -12 or margin.weights @ (inward < 0) > 0.4 * margin.weights.sum():
        return False
    values, weights = from_edge(margin, margin.values[0 if outward < 0 else -1])
    return densest_at_zero(Margin(values[1:], weights[1:]))
