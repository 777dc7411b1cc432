"""Where the true mode may be.

The region inverts a test: along each principal axis of the peak it runs to where the density
slopes significantly away on either side. The slope comes from a Gaussian kernel with its leading
bias taken out, at a bandwidth chosen from the data. So the region does not depend on the caller's
kernel or bandwidth, except that it holds the caller's estimate.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtri, ndtri

from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.methods.bandwidth.ladder import PILOT_STEPS, dominated_columns, run_ladder
from modalcore.methods.bandwidth.pilot import climb_pilot, z_scores
from modalcore.methods.data.diagnostics import at_edge
from modalcore.methods.data.edges import densest_at_zero
from modalcore.methods.data.edges import distances as from_edge
from modalcore.methods.data.margins import Margin
from modalcore.methods.data.sample import Sample
from modalcore.methods.density import Density
from modalcore.methods.mode.plateau import FLAT_NOTE, flat_top
from modalcore.methods.mode.rivals import rival_notes, rival_peaks
from modalcore.methods.results import Result

# For one column and for more: the test's bandwidth over the best one for the estimate, and a
# widening that pays for choosing it from the same data and for the bias that is left. Both were
# chosen by trial, on the tuning densities of benchmarks/coverage.py.
_TEST_WIDTHS, _CAUTIONS = (0.9, 0.82), (1.06, 1.15)
_BIAS_MARGIN = 0.2  # Of the test's own reach.
_SELECTION = 0.7  # Standard errors by which a peak stands too high, for being the highest.
_FEW_ROWS, _MOST_COLUMNS = 20, 3


@dataclass(frozen=True, eq=False, repr=False)
class Region(Result):
    """Where the true mode may be: an interval for one column, and an ellipsoid for more.

    Attributes
    ----------
    lower, upper : ndarray of shape (d,)
        Its extent in each column, in the data's units. On a circle, `lower` is the greater if the
        region crosses the seam.
    flat : bool
        Whether the density has a flat top in place of a clear peak. The region then spans it.
    level : float
    rivals : ndarray of shape (k, d)
        Up to five peaks outside it that are statistically as high. The region is about one peak,
        and the true mode may be at a rival instead.
    names, notes : tuple of str

    Notes
    -----
    The region runs from the peak to where the density slopes significantly down. That test uses
    neither your kernel nor your bandwidth, so a poor choice cannot make it too narrow.

    Examples
    --------
    >>> import modalcore as mc
    >>> region = mc.estimate_mode(mc.read_example("rivers").frame).confidence_region(0.95)
    >>> region.to_frame().round()
           length_miles
    lower         259.0
    upper         461.0
    >>> region.contains(591)
    False
    """

    lower: Floats
    upper: Floats
    level: float
    rivals: Floats
    notes: tuple[str, ...]
    flat: bool
    _biased: bool  # whether the estimate lies beyond what the test itself leaves open
    _location: Floats  # This and the next two are on the axes that are smoothed.
    _box: Floats
    _body: "_Ellipsoid"
    _sample: Sample
    _shown = ("names", "level", "lower", "upper")

    @property
    def names(self) -> tuple[str, ...]:
        return self._sample.names

    def to_frame(self) -> pd.DataFrame:
        """The rows "lower" and "upper", and then one for each rival."""
        index = ["lower", "upper", *(f"rival {k + 1}" for k in range(len(self.rivals)))]
        return self._sample.labelled(np.vstack([self.lower, self.upper, self.rivals]), index)

    def contains(self, point: Any) -> bool:
        """Whether the region holds this one point. A row of a table is matched by name."""
        points = self._sample.place(self._sample.match(point))
        if len(points) != 1:
            raise InputError(f"Give one point, not {len(points)}.")
        (low, high), walls = self._box, self._sample.walls
        place = walls.nearest(points[0], (low + high) / 2)
        rounding = [
            1e-14 * (1 + abs(x)) if a.domain else 0
            for a, x in zip(self._sample.axes, low, strict=True)
        ]
        if not np.all((low - rounding <= place) & (place <= high + rounding)):
            return False
        return len(low) == 1 or self._body.distance(place - self._location) <= 1 + 1e-9

    def outline(self, i: int = 0, j: int = 1) -> Floats:
        """The closed (m, 2) edge of the region's shadow on columns i and j."""
        turns = np.linspace(0, 2 * np.pi, 121) % (2 * np.pi)
        circle = np.column_stack([np.cos(turns), np.sin(turns)])
        edge = np.tile(self._location + self._body.centre, (len(turns), 1))
        edge[:, [i, j]] += circle @ np.linalg.qr(self._body.axes[[i, j]].T)[1]
        return self._sample.restore(edge.clip(*self._box))[:, [i, j]]


class _Ellipsoid(NamedTuple):
    """centre + axes·u for |u| ≤ 1, measured from the estimate so that an offset costs no digits."""

    centre: Floats
    axes: Floats

    def distance(self, point: Floats) -> float:
        return float(np.linalg.norm(self._inside_units(point)))

    def stretched(self, point: Floats) -> "_Ellipsoid":
        """Lengthened towards `point` until it holds it, with its far end left in place."""
        if (distance := self.distance(point)) <= 1:
            return self
        direction = self._inside_units(point) / distance
        growth = (point - self.centre) * (distance * 1.001 - 1) / (2 * distance)
        return _Ellipsoid(self.centre + growth, self.axes + np.outer(growth, direction))

    def _inside_units(self, point: Floats) -> Floats:
        sizes = np.abs(self.axes).max(axis=1)
        return np.linalg.solve(self.axes / sizes[:, None], (point - self.centre) / sizes)


def checked_level(level: float) -> float:
    if isinstance(level, bool) or not isinstance(level, Real) or not 0 < level < 1:
        raise InputError(f"The level must be between 0 and 1, such as 0.95, not {level!r}.")
    return float(level)


def confidence_region(density: Density, location: Floats, level: float = 0.95) -> Region:
    """The region for the true mode that goes with `location`, the mode of `density`."""
    given, level = density.sample, checked_level(level)
    sample, estimate = given.spread, given.place(location)
    dominated, automatic = dominated_columns(sample), abs(density.multiple_for("auto") - 1) < 1e-6
    body = _Ellipsoid(sample.centre - estimate, np.diag(1e-9 * sample.scale))
    notes: list[str] = []
    others = np.empty((0, sample.d))
    if not dominated.all():
        body, others, notes = _around_peak(
            sample, estimate, level, body, _design_effect(given, estimate), automatic
        )
    plateau = flat_top(sample, estimate) if given.adjust else {}
    for j, ends in plateau.items():
        notes = [FLAT_NOTE]
        for end in ends:
            body = body.stretched(np.where(np.arange(sample.d) == j, end - estimate, body.centre))
    beyond = body.distance(np.zeros(sample.d))
    if automatic and beyond > 1:
        # The test takes the smoothing's bias out, and the estimate keeps it: allow for both.
        body = body.stretched(-_BIAS_MARGIN / beyond * body.centre)
    elif beyond > 1.5:
        notes.append(
            "This kernel and bandwidth put the estimate outside the range that the data supports, "
            "so the region was stretched to hold it. Try the automatic bandwidth."
        )
    body = body.stretched(np.zeros(sample.d))
    if sample.size < _FEW_ROWS:
        notes.append(
            f"With fewer than {_FEW_ROWS} rows the region is a rough guide, and may hold the true "
            "mode less often than its level says."
        )
    if np.count_nonzero(~dominated) > _MOST_COLUMNS:
        notes.append(
            f"In more than {_MOST_COLUMNS} columns the region allows for only part of the bias, so "
            "on skewed data it can miss the true mode more often than its level says."
        )
    rivals = rival_peaks(density, location, level)
    rivals = rivals if len(rivals) else given.restore(others)
    offsets = sample.walls.nearest(given.place(rivals), estimate + body.centre) - estimate
    rivals = rivals[[body.distance(offset) > 1 for offset in offsets]]
    box = _box(given, estimate, body)
    lower, upper = given.restore(box)
    whole_circle = sample.walls.periodic & (np.ptp(box, axis=0) >= sample.walls.periods)
    for j in np.flatnonzero(whole_circle).tolist():
        lower[j], upper[j] = given.axes[j].start + np.array([0, sample.walls.periods[j]])
    notes = [*rival_notes(rivals), *notes]
    return Region(
        lower,
        upper,
        level,
        rivals,
        tuple(notes),
        bool(plateau),
        beyond > 1 + 1e-9,
        estimate,
        box,
        body,
        given,
    )


def _design_effect(sample: Sample, peak: Floats) -> float:
    """How much heavier the rows near the peak are than the rest, if the weights are relative."""
    if not sample.relative:
        return 1.0
    rows, weights = sample.placed, sample.weights
    offsets = (rows.walls.nearest(rows.values, peak) - peak) / rows.scale
    near = weights * np.exp(-np.minimum((offsets**2).sum(axis=1), 200))
    return max(float(near @ weights / near.sum() / (weights @ weights / sample.size)), 1.0)


def _box(given: Sample, estimate: Floats, body: _Ellipsoid) -> Floats:
    """The body's least and greatest values, (2, d), cut off at the walls and at 0."""
    sample, reach, walls = given.spread, np.linalg.norm(body.axes, axis=1), given.walls
    exact = reach < 2e-9 * sample.scale
    lower = estimate + np.where(exact, 0.0, np.minimum(body.centre - reach, 0.0))
    upper = estimate + np.where(exact, 0.0, np.maximum(body.centre + reach, 0.0))
    low, high = np.where(walls.periodic, [[-np.inf], [np.inf]], [walls.low, walls.high])
    for j, margin in enumerate(sample.margins):
        # Values that all keep to one side of 0 are seldom doing so by chance.
        if given.adjust and given.counted >= _FEW_ROWS and not given.axes[j].domain:
            low[j] = max(low[j], min(estimate[j], 0)) if margin.values[0] >= 0 else low[j]
            high[j] = min(high[j], max(estimate[j], 0)) if margin.values[-1] <= 0 else high[j]
    return np.clip([lower, upper], low, high)


def _around_peak(
    sample: Sample,
    location: Floats,
    level: float,
    body: _Ellipsoid,
    design_effect: float,
    automatic: bool,
) -> tuple[_Ellipsoid, Floats, list[str]]:
    """`body` with its free columns filled in, a rival that the pilot sees, if any, and notes."""
    found = sample.derived(run_ladder)
    free, pilot = found.free, found.pilot
    smoothing, caution = _TEST_WIDTHS[pilot.d > 1] * found.smoothing, _CAUTIONS[pilot.d > 1]
    widths = pilot.widths(smoothing)
    units, shift = found.units * widths, found.origin - location[free]
    # A ray may have to run once round a circle.
    bins = pilot.bins(smoothing, found.peak, ghosts=7 + (pilot.walls.periods / widths).max())
    bins = bins._replace(weights=bins.weights / design_effect)
    summit, own = climb_pilot(bins, found.peak / widths), climb_pilot(bins, -shift / units)
    others = np.empty((0, sample.d))
    walls = pilot.walls.scaled(0.0, widths)
    apart = math.dist(walls.nearest(summit.point, own.point), own.point) > 1
    if apart and (automatic or bins.falls(summit.point, own.point[None]) < ndtri(0.5 + level / 2)):
        others = sample.centre[None].copy()
        others[0, free] = found.origin + summit.point * units
        summit = own

    # Far beyond two standard errors a slope is no longer a straight line, and few rows could never
    # show so many. So the test stops near there, and the rest is in proportion.
    radius = caution * math.sqrt(chdtri(pilot.d, 1 - level))
    critical = min(radius, caution * max(ndtri(0.5 + level / 2), 2.0))
    offsets = summit.axes.T @ (bins.points - summit.point[:, None])
    squares = (offsets**2).sum(axis=0)
    reaches, closed = np.empty((2, pilot.d)), True
    for (side, axis), _ in np.ndenumerate(reaches):
        along = offsets[axis] * (2 * side - 1)
        reaches[side, axis], ended = _reach(along, squares, bins.weights, pilot.d, critical)
        closed &= ended
    middle = summit.point + summit.axes @ (reaches[1] - reaches[0]) / 2
    halves = np.maximum(reaches.mean(axis=0) * radius / critical, 1e-6)

    centre, axes = body.centre.copy(), body.axes.copy()
    centre[free] = sample.walls.select(free).nearest(shift + middle * units, np.zeros(pilot.d))
    axes[np.ix_(free, free)] = units[:, None] * summit.axes * halves
    body = _Ellipsoid(centre, axes)
    for j in np.flatnonzero(free).tolist():
        width = units[free[:j].sum()]
        for place in _unresolved(sample, j, location[j] + centre[j], width):
            point = centre.copy()
            point[j] += place
            body = body.stretched(point)
    open_note = (
        "In some direction the density never falls significantly, so the region has no real end "
        "there, and its ranges can reach beyond the data."
    )
    return body, others, [] if closed else [open_note]


def _reach(
    along: Floats, squares: Floats, weights: Floats, d: int, critical: float
) -> tuple[float, bool]:
    """How far along a ray the slope is not significantly down, and whether it ever is.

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
        falls = z_scores(top - kernels, weights) - _SELECTION
        scores = np.append(scores, np.maximum(slopes, falls))
        if (scores > critical).any():
            k = int((scores > critical).argmax())
            pair = slice(max(k - 1, 0), k + 1)
            return float(np.interp(critical, scores[pair], distances[pair])), True
    return float(end), end < 1


def _unresolved(sample: Sample, column: int, peak: float, width: float) -> Iterator[float]:
    """Offsets from the peak that a smooth of this width cannot rule out.

    They are a cliff at the edge of the data, the stretch beside a wall that its mirror flattens,
    and half a step each way in coarsely rounded data.
    """
    values, weights = margin = sample.margins[column]
    step = sample.resolution[column]
    for outward in (-1, 1):
        if width < 1.01 * PILOT_STEPS * step or column in sample.steps:
            yield outward * step / 2
        inward = outward * (peak - values) / width
        wall = (sample.walls.low if outward < 0 else sample.walls.high)[column]
        if sample.walls.periodic[column]:
            continue
        if outward * (wall - peak) < 1.5 * width:
            yield from (wall - peak, wall - 1.2 * outward * width - peak)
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
