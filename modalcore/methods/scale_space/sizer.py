"""Where the slope of one column's density is more than noise, at each amount of smoothing."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from modalcore.arrays import Floats, Ints
from modalcore.engine.work import report
from modalcore.errors import InputError
from modalcore.methods.bandwidth.pilot import PilotSmoother
from modalcore.methods.bandwidth.rules import Bandwidth, resolve_bandwidth
from modalcore.methods.data.domains import Axis, Circular
from modalcore.methods.data.preparing import Data, SampleSize, prepare
from modalcore.methods.data.sample import Sample
from modalcore.methods.mode.region import checked_level
from modalcore.methods.scale_space.tree import checked_multiples
from modalcore.methods.shape.contrasts import z_scores
from modalcore.notes import Note
from modalcore.results import Result
from modalcore.theory.kernels import kernel as make_kernel


@dataclass(frozen=True, eq=False, repr=False)
class SizerMap(Result):
    """Where a density slopes significantly, at each of several bandwidths.

    Attributes
    ----------
    signs : ndarray of shape (len(bandwidths), len(grid))
        `UP` (1), `DOWN` (−1), `FLAT` (0) where the slope could be either, or `SPARSE` (2) where
        fewer than five rows are in reach.
    grid, bandwidths : ndarray
        The places tested, and the h of each row of `signs`.
    level : float
    names : tuple of str
    notes : tuple of Note

    Examples
    --------
    >>> import modalcore as mc
    >>> mc.sizer(mc.read_example("rivers").frame, multiples=[1], grid=[200, 500, 800]).signs
    array([[1, 0, 0]])
    """

    signs: Ints
    grid: Floats
    bandwidths: Floats
    level: float
    names: tuple[str, ...]
    notes: tuple[Note, ...]
    _axis: Axis
    DOWN, FLAT, UP, SPARSE = -1, 0, 1, 2
    _shown = ("names", "level", "bandwidths")

    def to_frame(self) -> pd.DataFrame:
        """The signs, with one row for each bandwidth and one column for each place."""
        frame = pd.DataFrame(self.signs, self.bandwidths, self._axis.typed(self.grid))
        return frame.rename_axis(index="bandwidth", columns=self.names[0])


def sizer(
    x: Data,
    *,
    kernel: str = "biweight",
    order: int = 2,
    form: str = "radial",
    bandwidth: Bandwidth = "auto",
    weights: ArrayLike | None = None,
    domain: Any = None,
    sample_size: SampleSize = None,
    adjust: bool = True,
    multiples: ArrayLike | None = None,
    grid: ArrayLike | None = None,
    level: float = 0.95,
) -> SizerMap:
    """Test the slope of one column's density at each place and each amount of smoothing.

    Parameters
    ----------
    x, kernel, order, form, bandwidth, weights, domain, sample_size, adjust
        As for `kde`, with one column.
    multiples : array, optional
        As for `mode_tree`.
    grid : array, optional
        Rising places, evenly spaced on the column's own axis. By default 240 that span the data,
        leaving out far rows.
    level : float, default 0.95
        It holds for a whole row of the map at once.

    Returns
    -------
    SizerMap

    Notes
    -----
    A peak is more than noise where a row turns from up to down. The tests use a Gaussian that
    smooths as much as the kernel asked for, and are about the smoothed density, not the true one.

    References
    ----------
    .. [1] Chaudhuri and Marron (1999), "SiZer for Exploration of Structures in Curves".
    .. [2] Hannig and Marron (2006), "Advanced Distribution Theory for SiZer".

    Examples
    --------
    >>> import modalcore as mc
    >>> mc.sizer(mc.read_example("galaxies").frame).to_frame().shape
    (49, 240)
    """
    sample, chosen = (
        prepare(x, weights, domain=domain, sample_size=sample_size, adjust=adjust),
        make_kernel(kernel, 1, order, form),
    )
    if sample.d != 1:
        raise InputError("The map of slopes needs one column. Choose one.")
    h, notes = resolve_bandwidth(bandwidth, sample, chosen)
    bandwidths, places = h.item() * checked_multiples(multiples), _checked_grid(sample, grid)
    signs = _signs(
        sample.spread, places, bandwidths * chosen.standard_deviation, checked_level(level)
    )
    signs[:, sample.boundaries.clearance(places[:, None])[:, 0] < 0] = SizerMap.SPARSE
    return SizerMap(
        signs,
        sample.axes[0].restore(places),
        bandwidths,
        level,
        sample.names,
        sample.notes + notes,
        sample.axes[0],
    )


def _checked_grid(sample: Sample, grid: ArrayLike | None) -> Floats:
    """Places on the axis that is smoothed. On a circle they may run past its seam."""
    rows, (axis,) = sample.spread, sample.axes
    if grid is None and isinstance(axis.domain, Circular):
        return axis.start + np.linspace(0, axis.domain.period, 240, endpoint=False)
    if grid is None:
        low, high = ((rows.margins[0].values[[0, -1]] - rows.centre) / rows.scale).clip(-15, 15)
        low, high = np.clip(rows.centre + rows.scale * [low - 0.5, high + 0.5], *axis.limits)
        return np.linspace(low, high, 240)
    places = axis.place(sample.match(grid)[:, 0])
    if isinstance(axis.domain, Circular):
        places = np.unwrap(places, period=axis.domain.period)
    steps = np.diff(places)
    if not (len(steps) and 0 < steps.max() < 1.5 * steps.min()):
        raise InputError("The grid must be two or more evenly spaced, rising places.")
    return places


def _signs(sample: Sample, grid: Floats, deviations: Floats, level: float) -> Ints:
    """One row for each Gaussian deviation, by Hannig and Marron's count of independent tests."""
    middle, span = grid[len(grid) // 2], np.ptp(grid)
    points, boundaries = (sample.values.T - middle) / span, sample.boundaries.scaled(middle, span)
    pilot = PilotSmoother(
        points, sample.weights, np.zeros(1), deviations.min() / span / 2, boundaries
    )
    places = boundaries.wrap((grid[:, None] - middle) / span)
    signs = np.empty((len(deviations), len(grid)), dtype=np.int64)
    for k, width in enumerate(deviations / span):
        report("Testing slopes", k / len(deviations))
        bins = pilot.bins(width / 2, beyond=14)
        centres, weights, _ = bins.near(np.zeros(1), 2.2 * np.abs(places).max() / width + 14)
        u = centres / 2 - places / width
        kernels = np.exp(-np.minimum(u * u, 200) / 2)
        z = z_scores(u * kernels, weights)
        overlap = math.sqrt(3 * math.log(len(grid))) / (2 * width * (len(grid) - 1))
        tests = max(len(grid) * (2 * ndtr(overlap) - 1), 1.0)
        significant = np.abs(z) > ndtri((0.5 + level / 2) ** (1 / tests))
        signs[k] = np.where(kernels @ weights < 5, SizerMap.SPARSE, np.sign(z) * significant)
    return signs
