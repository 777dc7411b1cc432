"""The kernel density estimate: the bridge between the data's units and the engine's."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from modalcore.arrays import Floats
from modalcore.engine.boundaries import BATCH, Boundaries
from modalcore.engine.climbing import MAX_STEPS, climb
from modalcore.engine.sums import Surface
from modalcore.engine.surfaces import build_surface
from modalcore.engine.tree import Tree, build_tree, shrunk
from modalcore.errors import InputError
from modalcore.frames import with_columns
from modalcore.lazy import cached_property
from modalcore.methods.bandwidth.rules import (
    Bandwidth,
    BandwidthRule,
    relative_width,
    resolve_bandwidth,
    rule_of,
)
from modalcore.methods.data.diagnostics import peak_notes, subsample
from modalcore.methods.data.preparing import Data, SampleSize, prepare
from modalcore.methods.data.sample import Sample
from modalcore.notes import Note
from modalcore.results import Drawable, Result
from modalcore.theory.kernels.bandwidths import bandwidth_matrix
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.kernels.families import kernel as make_kernel
from modalcore.wording import named

_IDLE = 2  # In spans of a column. A wider kernel weighs all its rows about alike.
_FARTHEST = 1e150  # In bandwidths. Squares must not overflow.
_OUT_OF_RANGE = (
    "The bandwidth is too far from the size of the data, or both are too far from 1, for the "
    "density to be a number. Check the bandwidth, or change the data's units."
)


@dataclass(frozen=True, eq=False, repr=False)
class Density(Result, Drawable):
    """A kernel density estimate. Call it on points of shape (m, d), or (m,) for one column.

    Attributes
    ----------
    bandwidth : ndarray of shape (d,) or (d, d)
        One h for each column, or the matrix H. `matrix` is always the (d, d) H.
    ignored : ndarray of shape (d,)
        Whether the kernel is so wide in a column, and not in all, that the column plays no part.
    kernel : Kernel
    sample : Sample
        The rows that it was fitted to. `names` holds their columns' names.
    notes : tuple of Note

    Notes
    -----
    f(x) = Σ w_i K(H⁻¹(x − X_i)) / (|det H| Σ w_i). It is exact, and negative where a higher-order
    kernel makes it so. A point costs as much as the rows within the kernel's reach. `rough=True`
    pools nearby rows, for an error of about one part in a thousand of the peak's height. A point
    with a missing coordinate gives NaN. Points are in the data's units, and a frame is matched by
    its columns' names. In a log column the density is per unit of ln x.

    Examples
    --------
    >>> import modalcore as mc
    >>> density = mc.kde([0.0, 1.0], kernel="gaussian", bandwidth=1)
    >>> density([0.5]).round(4), density.gradient([0.0]).round(4)
    (array([0.3521]), array([[0.121]]))
    """

    sample: Sample
    kernel: Kernel
    bandwidth: Floats  # (d,), or (d, d) if it was given as a matrix
    notes: tuple[Note, ...]
    matrix: Floats  # H
    origin: Floats
    boundaries: Boundaries  # in the engine's units
    unit: float  # the density where the kernel sum is 1
    rule: BandwidthRule | None = None  # what chose the bandwidth, unless it was given as numbers
    _presenter = "density.presenter.DensityPresenter"
    _shown = ("names", "kernel", "bandwidth")

    @property
    def names(self) -> tuple[str, ...]:
        return self.sample.names

    @cached_property
    def surface(self) -> Surface:
        """The engine's kernel sum, with the rows sorted into its tree."""
        rows = self.sample.spread
        columns, weights = np.empty((rows.d + 1, len(rows.values))), rows.weights
        for start in range(0, len(rows.values), BATCH):
            batch = slice(start, start + BATCH)
            with np.errstate(all="ignore"):
                scaled = _scaled(rows.values[batch], self.origin, self.matrix, columns[:-1, batch])
            if not -_FARTHEST < scaled.min() <= scaled.max() < _FARTHEST:
                raise InputError(_OUT_OF_RANGE)
        return build_surface(columns, weights, self.kernel, self.boundaries)

    @cached_property
    def ignored(self) -> NDArray[np.bool_]:
        rows = self.sample.spread
        spans = np.array([np.ptp(margin.quantiles([0.01, 0.99])) for margin in rows.margins])
        # The kernel's deviation along each column, with the others held still.
        with np.errstate(all="ignore"):
            slopes = np.hypot.reduce(np.linalg.inv(self.matrix), axis=0, initial=0)
            wide = self.kernel.standard_deviation / slopes > _IDLE * np.maximum(spans, rows.scale)
        wide &= ~rows.constant
        return wide & (~wide & ~rows.constant).any()

    def __call__(self, points: ArrayLike, *, rough: bool = False) -> Floats:
        return self._evaluate(points, rough)[0] * self.unit

    def gradient(self, points: ArrayLike, *, rough: bool = False) -> Floats:
        """The (m, d) gradient, with respect to the points in the data's units."""
        points, logs = self.sample.match(points), [a.domain == "log" for a in self.sample.axes]
        slopes = self._evaluate(points, rough)[1] @ np.linalg.inv(self.matrix) * self.unit
        return slopes / np.where(logs & (points > 0), points, 1)

    def to_frame(self, points: ArrayLike | None = None) -> pd.DataFrame:
        """(m, d) points with the density at each: by default, at most 2,048 of the rows."""
        points = subsample(self.sample.values) if points is None else self.sample.match(points)
        return with_columns(self.sample.labelled(points), density=self(points))

    def multiple_for(self, bandwidth: Bandwidth) -> float:
        """The multiple of this density's bandwidth that smooths as much as another, or a rule."""
        other, _ = resolve_bandwidth(bandwidth, self.sample, self.kernel)
        return relative_width(self.sample.spread, other, self.bandwidth)

    def widened(self, factor: float) -> "Density":
        """The estimate at `factor` times the bandwidth, at a fraction of the cost of a new one."""
        rule = self.rule and replace(self.rule, multiple=factor * self.rule.multiple)
        if self.boundaries.bounded.any():  # It needs other reflections.
            return replace(
                fit_density(self.sample, self.kernel, factor * self.bandwidth),
                notes=self.notes,
                rule=rule,
            )
        wider = replace(
            self,
            rule=rule,
            bandwidth=factor * self.bandwidth,
            matrix=factor * self.matrix,
            unit=self.unit / factor**self.sample.d,
        )
        vars(wider)["surface"] = Surface(
            shrunk(self.surface.tree, factor), self.kernel, self.boundaries
        )
        return wider

    def climb(self, points: ArrayLike) -> Floats:
        """Where the climb from each point ends: at NaN, if the point has a missing value."""
        points = self.sample.match(points)
        ends = self.to_data(climb(self.surface, self.to_engine(points)).ends)
        return np.where(np.isnan(points).any(axis=1, keepdims=True), np.nan, ends)

    def paths(self, points: ArrayLike) -> list[Floats]:
        """The (steps, d) path of the climb from each point."""
        points = self.sample.match(points)
        climbs = climb(self.surface, self.to_engine(points), least_step=1e-3, trail=MAX_STEPS + 1)
        climbs.trails[np.isnan(points).any(axis=1)] = np.nan
        trails = zip(climbs.trails, climbs.steps, strict=True)
        return [self.to_data(trail[: steps + 1]) for trail, steps in trails]

    def neighbours(self, point: ArrayLike, rough: bool = False) -> tuple[Floats, Floats]:
        """H⁻¹(point − X_i) for the rows in the kernel's reach and a few more, and their weights."""
        return self.surface.neighbours(self.to_engine(point)[0], rough * self.surface.rough)

    def doubts(self, peak: Floats, height: float) -> tuple[Note, ...]:
        """Notes on a peak, in the data's units, where the kernel sum is `height`."""
        rows, place = self.sample.spread, self.sample.place(peak)
        widths = np.linalg.norm(self.matrix, axis=1) * self.kernel.standard_deviation
        return peak_notes(
            rows.values, rows.weights, rows.names, place, widths, height, rows.boundaries
        )

    def tree_of_rows(self) -> Tree:
        """The engine's tree of the rows themselves: not spread, and without reflections."""
        rows = self.sample.merged
        if self.sample.spread is rows and not self.boundaries.bounded.any():
            return self.surface.tree
        return build_tree(np.vstack([self.to_engine(rows.values).T, rows.weights]), rows.weights)

    def to_engine(self, points: ArrayLike) -> Floats:
        """Points in units of the bandwidth. One that has no density goes beyond every reach."""
        points = self.sample.place(self.sample.match(points))
        with np.errstate(all="ignore"):
            scaled = _scaled(points, self.origin, self.matrix).T
            usable = np.abs(scaled) < _FARTHEST
            if self.boundaries.bounded.any():
                usable &= self.sample.boundaries.clearance(points) >= 0
        return np.where(usable, scaled, 2 * _FARTHEST)

    def to_data(self, points: Floats) -> Floats:
        """Reverse `to_engine`. A climb that ends just short of a boundary is put on it."""
        places, boundaries = self.origin + points @ self.matrix.T, self.sample.boundaries
        places[np.abs(places) < 1e-14 * np.abs(np.diag(self.matrix))] = 0.0  # Rounding error.
        if boundaries.bounded.any():
            near = np.where(boundaries.periodic, -np.inf, 1e-4 * np.abs(np.diag(self.matrix)))
            places = np.where(places - boundaries.low < near, boundaries.low, places)
            places = np.where(boundaries.high - places < near, boundaries.high, places)
        return self.sample.restore(places)

    def _evaluate(self, points: ArrayLike, rough: bool) -> tuple[Floats, Floats]:
        points = self.sample.match(points)
        heights, slopes = self.surface.evaluate(self.to_engine(points), rough * self.surface.rough)
        missing = np.isnan(points).any(axis=1)
        heights[missing] = slopes[missing] = np.nan
        return heights, slopes


def kde(
    data: Data,
    *,
    kernel: str = "biweight",
    order: int = 2,
    form: str = "radial",
    bandwidth: Bandwidth = "auto",
    weights: ArrayLike | None = None,
    domain: Any = None,
    sample_size: SampleSize = None,
    adjust: bool = True,
) -> Density:
    """Estimate the density of the data.

    Parameters
    ----------
    data : array, list, Series, DataFrame or Sample
        One row for each observation, and 1 to 20 columns. Rows with a missing or infinite value
        are left out, with a note.
    kernel : str, default "biweight"
        The kernel's family: see `kernel`.
    order : int, default 2
        Even, and at most 12. Above 2 the density can be negative.
    form : {"radial", "product"}, default "radial"
    bandwidth : str, BandwidthRule, number, array of shape (d,) or (d, d), default "auto"
        A rule, or h in the data's units: a compact kernel's radius, or the Gaussian's standard
        deviation. A vector gives one h for each column, and a matrix H the kernel
        K(H⁻¹u) / |det H|.
    weights : array of shape (n,), optional
        Whole numbers are counts, and equal repeated rows. Other weights are relative.
    domain, sample_size, adjust
        As for `prepare`: where each column's values can lie, how many independent rows there are,
        and whether to undo heaping and find a boundary at 0.

    Returns
    -------
    Density

    Notes
    -----
    "auto" is aimed at the place of the mode, and so smooths more than a rule for the whole curve.
    To draw a density, "gradient" is often the better choice.

    References
    ----------
    .. [1] Parzen (1962), "On Estimation of a Probability Density Function and Mode".

    Examples
    --------
    >>> import modalcore as mc
    >>> density = mc.kde(mc.read_example("rivers").frame, bandwidth=200)
    >>> density.to_frame([300, 1000]).round(5)
       length_miles  density
    0         300.0  0.00200
    1        1000.0  0.00024
    """
    sample = prepare(data, weights, domain=domain, sample_size=sample_size, adjust=adjust)
    chosen = make_kernel(kernel, sample.d, order, form)
    choice = resolve_bandwidth(bandwidth, sample, chosen)
    return fit_density(sample, chosen, *choice, rule_of(bandwidth))


def fit_density(
    sample: Sample,
    kernel: Kernel,
    bandwidth: Floats,
    notes: tuple[Note, ...] = (),
    rule: BandwidthRule | None = None,
) -> Density:
    """`kde` for data, a kernel and a bandwidth that are already checked."""
    density = plan_density(sample, kernel, bandwidth, notes, rule)
    _ = density.surface  # Whatever it has to say about the bandwidth is said now.
    return density


def plan_density(
    sample: Sample,
    kernel: Kernel,
    bandwidth: Floats,
    notes: tuple[Note, ...] = (),
    rule: BandwidthRule | None = None,
) -> Density:
    """`fit_density`, but the rows are sorted only when the surface is first used."""
    matrix = bandwidth_matrix(bandwidth, sample.d)
    sample = _without_leaning(sample, matrix)
    rows = sample.spread
    some = np.sort(subsample(rows.values, 101), axis=0)
    origin, boundaries = some[len(some) // 2], Boundaries.none(rows.d)
    log_unit = kernel.log_peak - np.linalg.slogdet(matrix)[1] - np.log(sample.size)
    if not abs(log_unit) < 680:
        raise InputError(_OUT_OF_RANGE)
    if rows.boundaries.bounded.any():
        with np.errstate(over="ignore"):
            boundaries = rows.boundaries.scaled(
                origin, np.where(rows.boundaries.bounded, np.diag(matrix), 1.0)
            )
    unit = float(np.exp(log_unit))
    return Density(
        sample, kernel, bandwidth, sample.notes + notes, matrix, origin, boundaries, unit, rule
    )


def _without_leaning(sample: Sample, matrix: Floats) -> Sample:
    """Reflection needs a kernel that is upright at the boundary. An inferred boundary gives way.

    So it does to a kernel that is far wider than its column, where reflecting would only cost time.
    """
    if not any(axis.domain for axis in sample.axes) and sample.edges is None:
        return sample
    tilts = matrix != np.diag(np.maximum(np.diag(matrix), 0))
    leaning = (tilts | tilts.T).any(axis=0) & sample.boundaries.bounded
    idle = [
        axis.inferred  # The first rows mostly settle it.
        and all(matrix[j, j] > 20 * np.ptp(sample.values[:stop, j]) for stop in (64, None))
        for j, axis in enumerate(sample.axes)
    ]
    if not (leaning.any() or any(idle)):
        return sample
    if asked := [sample.names[j] for j in np.flatnonzero(leaning) if not sample.axes[j].inferred]:
        raise InputError(
            f"A bandwidth matrix cannot tilt {named(asked)}, which is bounded or circular. Give "
            "that column a positive h of its own, with 0 elsewhere in its row and column."
        )
    axes = [
        replace(a, domain=None, inferred=False) if a.inferred and (leaning.any() or gone) else a
        for a, gone in zip(sample.axes, idle, strict=True)
    ]
    return replace(sample, axes=tuple(axes))


def _scaled(points: Floats, origin: Floats, matrix: Floats, out: Floats | None = None) -> Floats:
    """H⁻¹(points − origin), as (d, m)."""
    out = np.subtract(points.T, origin[:, None], out=out)
    diagonal = np.diag(matrix)
    if np.count_nonzero(matrix) == np.count_nonzero(diagonal):
        out /= diagonal[:, None]
    else:
        out[:] = np.linalg.inv(matrix) @ out
    return out


def require_positive(found: bool) -> None:
    """Refuse to call a place with no positive density a mode."""
    if not found:
        raise InputError(
            "The negative lobes of this kernel leave no positive density at any peak found. "
            "Use order 2, or another bandwidth."
        )
