"""The kernel density estimate: the bridge between the data's units and the engine's."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, as_points
from modalcore.engine.climbing import MAX_STEPS, climb
from modalcore.engine.sums import Surface
from modalcore.engine.tree import build_tree, shrunk
from modalcore.errors import InputError
from modalcore.frames import with_columns
from modalcore.methods.bandwidth.rules import Bandwidth, relative_width, resolve_bandwidth
from modalcore.methods.data.diagnostics import peak_notes, subsample
from modalcore.methods.data.sample import Data, Sample, prepare
from modalcore.methods.results import Result
from modalcore.theory.kernels.bandwidths import bandwidth_matrix
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.kernels.families import kernel as make_kernel

_BATCH = 50_000  # Rows that stay in the cache between passes.
_FARTHEST = 1e150  # In bandwidths. Squares must not overflow.


@dataclass(frozen=True, eq=False, repr=False)
class Density(Result):
    """A kernel density estimate. Call it on points of shape (m, d), or (m,) for one column.

    Attributes
    ----------
    bandwidth : ndarray of shape (d,) or (d, d)
        One h for each column, or the matrix H. `matrix` is always the (d, d) H.
    kernel : Kernel
    sample : Sample
        The rows that it was fitted to. `names` holds their columns' names.
    notes : tuple of str

    Notes
    -----
    f(x) = Σ w_i K(H⁻¹(x − X_i)) / (|det H| Σ w_i). It is exact, and negative where a higher-order
    kernel makes it so. A point costs as much as the rows within the kernel's reach. `rough=True`
    pools nearby rows, for an error of about one part in a thousand of the peak's height. A point
    with a missing coordinate gives NaN.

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
    notes: tuple[str, ...]
    matrix: Floats  # H
    origin: Floats
    surface: Surface
    unit: float  # the density where the kernel sum is 1
    _shown = ("names", "kernel", "bandwidth")

    @property
    def names(self) -> tuple[str, ...]:
        return self.sample.names

    def __call__(self, points: ArrayLike, *, rough: bool = False) -> Floats:
        return self._evaluate(points, rough)[0] * self.unit

    def gradient(self, points: ArrayLike, *, rough: bool = False) -> Floats:
        """The (m, d) gradient."""
        return self._evaluate(points, rough)[1] @ np.linalg.inv(self.matrix) * self.unit

    def to_frame(self, points: ArrayLike | None = None) -> pd.DataFrame:
        """(m, d) points with the density at each: by default, at most 2,048 of the rows."""
        points = (
            subsample(self.sample.values) if points is None else as_points(points, self.sample.d)
        )
        return with_columns(self.sample.labelled(points), density=self(points))

    def multiple_for(self, bandwidth: Bandwidth) -> float:
        """The multiple of this density's bandwidth that smooths as much as another, or a rule."""
        other, _ = resolve_bandwidth(bandwidth, self.sample, self.kernel)
        return relative_width(self.sample, other, self.bandwidth)

    def widened(self, factor: float) -> "Density":
        """The estimate at `factor` times the bandwidth, at a fraction of the cost of a new one."""
        return replace(
            self,
            bandwidth=factor * self.bandwidth,
            matrix=factor * self.matrix,
            surface=Surface(shrunk(self.surface.tree, factor), self.kernel),
            unit=self.unit / factor**self.sample.d,
        )

    def climb(self, points: ArrayLike) -> Floats:
        """Where the climb from each point ends."""
        return self.to_data(climb(self.surface, self.to_engine(points)).ends)

    def paths(self, points: ArrayLike) -> list[Floats]:
        """The (steps, d) path of the climb from each point."""
        climbs = climb(self.surface, self.to_engine(points), tolerance=1e-3, trail=MAX_STEPS + 1)
        trails = zip(climbs.trails, climbs.steps, strict=True)
        return [self.to_data(trail[: steps + 1]) for trail, steps in trails]

    def neighbours(self, point: ArrayLike, rough: bool = False) -> tuple[Floats, Floats]:
        """H⁻¹(point − X_i) for the rows in the kernel's reach and a few more, and their weights."""
        return self.surface.neighbours(self.to_engine(point)[0], rough * self.surface.rough)

    def doubts(self, peak: Floats, height: float) -> tuple[str, ...]:
        """Notes on a peak, in the data's units, where the kernel sum is `height`."""
        sample = self.sample
        widths = np.linalg.norm(self.matrix, axis=1) * self.kernel.standard_deviation
        return peak_notes(sample.values, sample.weights, sample.names, peak, widths, height)

    def to_engine(self, points: ArrayLike) -> Floats:
        """Points in units of the bandwidth. One that is not finite goes beyond every reach."""
        points = as_points(points, self.sample.d)
        with np.errstate(all="ignore"):
            scaled = _scaled(points, self.origin, self.matrix).T
        return np.where(np.abs(scaled) < _FARTHEST, scaled, 2 * _FARTHEST)

    def to_data(self, points: Floats) -> Floats:
        return self.origin + points @ self.matrix.T

    def _evaluate(self, points: ArrayLike, rough: bool) -> tuple[Floats, Floats]:
        points = as_points(points, self.sample.d)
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
    sample = prepare(data, weights)
    chosen = make_kernel(kernel, sample.d, order, form)
    return fit_density(sample, chosen, *resolve_bandwidth(bandwidth, sample, chosen))


def fit_density(
    sample: Sample, kernel: Kernel, bandwidth: Floats, notes: tuple[str, ...] = ()
) -> Density:
    """`kde` for data, a kernel and a bandwidth that are already checked."""
    matrix = bandwidth_matrix(bandwidth, sample.d)
    some = np.sort(subsample(sample.values, 101), axis=0)
    origin = some[len(some) // 2]
    columns = np.empty((sample.d + 1, len(sample.values)))
    tame = True
    for start in range(0, len(sample.values), _BATCH):
        rows = slice(start, start + _BATCH)
        with np.errstate(all="ignore"):
            scaled = _scaled(sample.values[rows], origin, matrix, columns[:-1, rows])
        tame &= bool(-_FARTHEST < scaled.min() <= scaled.max() < _FARTHEST)
    log_unit = kernel.log_peak - np.linalg.slogdet(matrix)[1] - np.log(sample.size)
    if not (tame and abs(log_unit) < 680):
        raise InputError(
            "The bandwidth is too far from the size of the data, or both are too far from 1, for "
            "the density to be a number. Check the bandwidth, or change the data's units."
        )
    surface, unit = Surface(build_tree(columns, sample.weights), kernel), float(np.exp(log_unit))
    return Density(sample, kernel, bandwidth, sample.notes + notes, matrix, origin, surface, unit)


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
