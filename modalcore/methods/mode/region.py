"""Where the true mode may be: the slope test's region, any flat top, and the estimate."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.methods.bandwidth.automatic import dominated_columns
from modalcore.methods.data.sample import Sample
from modalcore.methods.density import Density
from modalcore.methods.mode.ellipsoid import Ellipsoid
from modalcore.methods.mode.plateau import FLAT_NOTE, flat_top
from modalcore.methods.mode.rivals import rival_notes, rival_peaks
from modalcore.methods.mode.slope_test import around_peak
from modalcore.methods.shape.contrasts import variance_weights
from modalcore.notes import Note
from modalcore.results import Result

_BIAS_MARGIN = 0.2  # Of the test's own reach.
FEW_ROWS, _MOST_COLUMNS = 20, 3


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
    names : tuple of str
    notes : tuple of Note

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
    notes: tuple[Note, ...]
    flat: bool
    _biased: bool  # whether the estimate lies beyond what the test itself leaves open
    _location: Floats  # This and the next two are on the axes that are smoothed.
    _box: Floats
    _body: "Ellipsoid"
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
        (low, high), boundaries = self._box, self._sample.boundaries
        place = boundaries.nearest(points[0], (low + high) / 2)
        rounding = [
            1e-14 * (1 + abs(x)) if a.domain else 0
            for a, x in zip(self._sample.axes, low, strict=True)
        ]
        if not np.all((low - rounding <= place) & (place <= high + rounding)):
            return False
        return len(low) == 1 or self._body.distance(place - self._location) <= 1 + 1e-9

    def outline(self, i: int = 0, j: int = 1) -> Floats:
        """The closed (m, 2) edge of the region's shadow on columns i and j."""
        if (d := self._sample.d) == 1:
            raise InputError("In one column the region is an interval: use `lower` and `upper`.")
        if not (-d <= i < d and -d <= j < d):
            raise InputError(f"The columns are numbered from 0 to {d - 1}, not {i} and {j}.")
        turns = np.linspace(0, 2 * np.pi, 121) % (2 * np.pi)
        circle = np.column_stack([np.cos(turns), np.sin(turns)])
        edge = np.tile(self._location + self._body.centre, (len(turns), 1))
        edge[:, [i, j]] += circle @ np.linalg.qr(self._body.axes[[i, j]].T)[1]
        return self._sample.restore(edge.clip(*self._box))[:, [i, j]]


def checked_level(level: float) -> float:
    if isinstance(level, bool) or not isinstance(level, Real) or not 0 < level < 1:
        raise InputError(f"The level must be between 0 and 1, such as 0.95, not {level!r}.")
    return float(level)


def confidence_region(density: Density, location: Floats, level: float = 0.95) -> Region:
    """The region for the true mode that goes with `location`, the mode of `density`."""
    given, level = density.sample, checked_level(level)
    sample, estimate = given.spread, given.place(location)
    dominated, automatic = dominated_columns(sample), is_automatic(density)
    radius = np.sqrt([scipy.special.chdtri(max(np.count_nonzero(~dominated), 1), 1 - level)])
    (body,), others, notes = _tested(given, estimate, radius, automatic)
    plateau = flat_top(sample, estimate) if given.adjust else {}
    notes = [FLAT_NOTE] if plateau else notes
    body, beyond = _holding(body, estimate, plateau, automatic)
    if beyond > 1.5 and not automatic:
        text = (
            "This kernel and bandwidth put the estimate outside the range that the data supports, "
            "so the region was stretched to hold it. Try the automatic bandwidth."
        )
        notes.append(Note(text, "interval-stretched"))
    if sample.size < FEW_ROWS:
        text = (
            f"With fewer than {FEW_ROWS} rows the region is a rough guide, and may hold the true "
            "mode less often than its level says."
        )
        notes.append(Note(text, "rough-interval"))
    if np.count_nonzero(~dominated) > _MOST_COLUMNS:
        text = (
            f"In more than {_MOST_COLUMNS} columns the region allows for only part of the bias, so "
            "on skewed data it can miss the true mode more often than its level says."
        )
        notes.append(Note(text, "rough-interval"))
    rivals = rival_peaks(density, location, level)
    rivals = rivals if len(rivals) else given.restore(others)
    offsets = sample.boundaries.nearest(given.place(rivals), estimate + body.centre) - estimate
    rivals = rivals[[body.distance(offset) > 1 for offset in offsets]]
    box = _box(given, estimate, body)
    lower, upper = given.restore(box)
    whole_circle = sample.boundaries.periodic & (np.ptp(box, axis=0) >= sample.boundaries.periods)
    for j in np.flatnonzero(whole_circle).tolist():
        lower[j], upper[j] = given.axes[j].start + np.array([0, sample.boundaries.periods[j]])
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


def is_automatic(density: Density) -> bool:
    return abs(density.multiple_for("auto") - 1) < 1e-6


def nested_boxes(
    given: Sample, peak: Floats, radii: Floats, may_be_flat: bool
) -> tuple[Floats, Floats]:
    """The (m, 2, d) extents of the regions of m `radii` about a peak of the automatic estimate.

    Also any rival that the test itself sees. All are on the axes that are smoothed.
    """
    bodies, others, _ = _tested(given, peak, radii, automatic=True)
    plateau = flat_top(given.spread, peak) if given.adjust and may_be_flat else {}
    boxes = [_box(given, peak, _holding(body, peak, plateau, True)[0]) for body in bodies]
    return np.array(boxes), others


def _tested(
    given: Sample, estimate: Floats, radii: Floats, automatic: bool
) -> tuple[list[Ellipsoid], Floats, list[Note]]:
    """`around_peak`, with the columns that one value dominates."""
    sample = given.spread
    dominated = dominated_columns(sample)
    body = Ellipsoid(
        sample.centre - estimate, np.diag(1e-9 * sample.scale + _half_steps(sample, dominated))
    )
    if dominated.all():
        return [body] * len(radii), np.empty((0, sample.d)), []
    return around_peak(sample, estimate, radii, body, _design_effect(given, estimate), automatic)


def _holding(
    body: Ellipsoid, estimate: Floats, plateau: dict[int, Floats], automatic: bool
) -> tuple[Ellipsoid, float]:
    """Stretched over a flat top and the estimate, and how many times its reach that lay out."""
    columns = np.arange(len(estimate))
    for j, ends in plateau.items():
        for end in ends:
            body = body.stretched(np.where(columns == j, end - estimate, body.centre))
    beyond = body.distance(np.zeros(len(columns)))
    if automatic and beyond > 1:
        # The test takes the smoothing's bias out, and the estimate keeps it: allow for both.
        body = body.stretched(-_BIAS_MARGIN / beyond * body.centre)
    return body.stretched(np.zeros(len(columns))), beyond


def _half_steps(sample: Sample, dominated: NDArray[np.bool_]) -> Floats:
    """Half the step of each dominated column whose commonest value is no spike, only rounded."""
    halves = dominated * sample.resolution / 2
    for j in np.flatnonzero(halves):
        values, weights = sample.margins[j]
        beside = np.abs(np.abs(values - values[weights.argmax()]) - 2 * halves[j]) < halves[j]
        if weights @ beside < 0.5 * (sample.size - weights.max()):
            halves[j] = 0.0
    return halves


def _design_effect(sample: Sample, peak: Floats) -> float:
    """How much heavier the rows near the peak are than the rest, if the weights are relative."""
    if not sample.relative:
        return 1.0
    rows = sample.placed
    offsets = (rows.boundaries.nearest(rows.values, peak) - peak) / rows.scale
    near = np.exp(-np.minimum((offsets**2).sum(axis=1), 200))
    return max(float(near @ variance_weights(sample) / (near @ sample.weights)), 1.0)


def _box(given: Sample, estimate: Floats, body: Ellipsoid) -> Floats:
    """The body's least and greatest values, (2, d), cut off at the boundaries and at 0."""
    sample, reach, boundaries = given.spread, np.linalg.norm(body.axes, axis=1), given.boundaries
    exact = reach < 2e-9 * sample.scale
    lower = estimate + np.where(exact, 0.0, np.minimum(body.centre - reach, 0.0))
    upper = estimate + np.where(exact, 0.0, np.maximum(body.centre + reach, 0.0))
    low, high = np.where(
        boundaries.periodic, [[-np.inf], [np.inf]], [boundaries.low, boundaries.high]
    )
    for j, margin in enumerate(sample.margins):
        # Values that all keep to one side of 0 are seldom doing so by chance.
        if given.adjust and given.counted >= FEW_ROWS and not given.axes[j].domain:
            low[j] = max(low[j], min(estimate[j], 0)) if margin.values[0] >= 0 else low[j]
            high[j] = min(high[j], max(estimate[j], 0)) if margin.values[-1] <= 0 else high[j]
    return np.clip([lower, upper], low, high)
