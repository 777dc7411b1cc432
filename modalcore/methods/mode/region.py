"""Where the true mode may be, and which other peaks are statistically as high.

The region inverts a test: along each principal axis of the peak it runs to where the density
slopes significantly away on either side. The slope comes from a Gaussian kernel with its leading
bias taken out, at a bandwidth chosen from the data. So the region does not depend on the caller's
kernel or bandwidth, except that it is stretched to hold the caller's estimate.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtri, ndtri

from modalcore.arrays import Floats, as_points
from modalcore.engine.search import local_peaks
from modalcore.engine.sums import kernel_terms
from modalcore.errors import InputError
from modalcore.methods.bandwidth.ladder import PILOT_STEPS, dominated_columns, run_ladder
from modalcore.methods.bandwidth.pilot import climb_pilot, z_scores
from modalcore.methods.data.diagnostics import at_edge
from modalcore.methods.data.sample import Sample
from modalcore.methods.density import Density
from modalcore.methods.results import Result

# For one column and for more: the test's bandwidth over the best one for the estimate, and a
# widening that pays for choosing it from the same data and for the bias that is left. Both were
# chosen by trial, on the tuning densities of benchmarks/coverage.py.
_TEST_WIDTHS, _CAUTIONS = (0.9, 0.82), (1.06, 1.15)
_SELECTION = 0.7  # Standard errors by which a peak stands too high, for being the highest.
_MOST_RIVALS = 5
_FEW_ROWS, _MOST_COLUMNS = 20, 3


@dataclass(frozen=True, eq=False, repr=False)
class Region(Result):
    """Where the true mode may be: an interval for one column, and an ellipsoid for more.

    Attributes
    ----------
    lower, upper : ndarray of shape (d,)
        Its extent in each column, in the data's units.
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
    _location: Floats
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

    def contains(self, point: ArrayLike) -> bool:
        """Whether the region holds this one point."""
        points = as_points(point, len(self.lower))
        if len(points) != 1:
            raise InputError(f"Give one point, not {len(points)}.")
        if not np.all((self.lower <= points) & (points <= self.upper)):
            return False
        return len(self.lower) == 1 or self._body.distance(points[0] - self._location) <= 1 + 1e-9

    def outline(self, i: int = 0, j: int = 1) -> Floats:
        """The closed (m, 2) edge of the region's shadow on columns i and j."""
        rows = self._body.axes[[i, j]]
        turns = np.linspace(0, 2 * np.pi, 121) % (2 * np.pi)
        circle = np.column_stack([np.cos(turns), np.sin(turns)])
        return (self._location + self._body.centre)[[i, j]] + circle @ np.linalg.qr(rows.T)[1]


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
    sample, level = density.sample, checked_level(level)
    dominated = dominated_columns(sample)
    body = _Ellipsoid(sample.centre - location, np.diag(1e-9 * sample.scale))
    notes: list[str] = []
    others = np.empty((0, sample.d))
    if not dominated.all():
        body, others, notes = _around_peak(sample, location, level, body)
    if body.distance(np.zeros(sample.d)) > 1.5:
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
    rivals = rivals if len(rivals) else others
    rivals = rivals[[body.distance(rival - location) > 1 for rival in rivals]]
    reach = np.linalg.norm(body.axes, axis=1)
    exact = reach < 2e-9 * sample.scale
    lower = location + np.where(exact, 0.0, np.minimum(body.centre - reach, 0.0))
    upper = location + np.where(exact, 0.0, np.maximum(body.centre + reach, 0.0))
    return Region(
        lower, upper, level, rivals, (*rival_notes(rivals), *notes), location, body, sample
    )


def _around_peak(
    sample: Sample, location: Floats, level: float, body: _Ellipsoid
) -> tuple[_Ellipsoid, Floats, list[str]]:
    """`body` with its free columns filled in, a rival that the pilot sees, if any, and notes."""
    found = sample.derived(run_ladder)
    free, pilot = found.free, found.pilot
    smoothing, caution = _TEST_WIDTHS[pilot.d > 1] * found.smoothing, _CAUTIONS[pilot.d > 1]
    widths = pilot.widths(smoothing)
    units, shift = found.units * widths, found.origin - location[free]
    bins = pilot.bins(smoothing, found.peak)
    summit, own = climb_pilot(bins, found.peak / widths), climb_pilot(bins, -shift / units)
    others = np.empty((0, sample.d))
    apart = math.dist(summit.point, own.point) > 1
    gaps = np.subtract(*bins.kernels(np.array([summit.point, own.point])))
    if apart and z_scores(gaps, bins.weights) < ndtri(0.5 + level / 2):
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
    centre[free] = shift + middle * units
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

    They are a cliff at the edge of the data, and half a step each way in coarsely rounded data.
    """
    values, weights = sample.margins[column]
    step = sample.resolution[column]
    for outward in (-1, 1):
        if width < 1.01 * PILOT_STEPS * step:
            yield outward * step / 2
        inward = outward * (peak - values) / width
        if at_edge(inward / 4, weights):  # Noise can put the peak many widths from the cliff.
            edge = inward[inward >= -12].min()
            spacing = 1 / weights[np.abs(inward - edge) <= 1].sum()
            yield outward * width * (5 * spacing - edge)  # The cliff is a little past the last row.


def rival_peaks(density: Density, location: Floats, level: float = 0.95) -> Floats:
    """The (k, d) highest other peaks of `density` that are not significantly lower than its mode.

    A ripple within two of the kernel's standard deviations of a higher peak is not another peak.
    """
    kernel, origin = density.kernel, density.to_engine(location)[0]
    top_offsets, top_weights = density.neighbours(location, rough=True)
    top = kernel_terms(kernel, top_offsets)[0]
    seen, rivals = [origin], []
    points, heights = local_peaks(density.surface, density.surface.rough, quick=kernel.d > 2)
    for point in points[heights > 0]:
        candidate = density.to_data(point)
        if min(math.dist(point, higher) for higher in seen) < 2 * kernel.standard_deviation:
            continue
        seen.append(point)
        offsets, weights = density.neighbours(candidate, rough=True)
        own = kernel_terms(kernel, offsets)[0]
        shared = top * kernel_terms(kernel, top_offsets + point - origin)[0]
        variance = (top**2 - 2 * shared) @ top_weights + own**2 @ weights
        lead = top @ top_weights - own @ weights
        if lead < ndtri(0.5 + level / 2) * math.sqrt(abs(variance)):
            rivals.append(candidate)
        if len(rivals) == _MOST_RIVALS:
            break
    return np.reshape(rivals, (-1, kernel.d))


def rival_notes(rivals: Floats) -> tuple[str, ...]:
    """The warning that goes with these rivals."""
    if not len(rivals):
        return ()
    subject = "Another peak is" if len(rivals) == 1 else "Other peaks are"
    return (
        f"{subject} statistically as high as this one, so the data cannot say which is the true "
        "mode.",
    )
