"""One column's density and its peaks in plain NumPy, which never waits for the compiler.

Under a narrow kernel, its convolution is also several times quicker than the engine's sums.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from modalcore.arrays import Floats
from modalcore.engine.boundaries import Boundaries
from modalcore.errors import InputError
from modalcore.lazy import cached_property
from modalcore.methods.data.margins import Margin
from modalcore.methods.data.sample import Sample
from modalcore.methods.scale_space.peaks import Modes, count_slight, maxima_on_line
from modalcore.methods.shape.binning import linear_bins, pool_sorted
from modalcore.theory.kernels.families import Kernel

_CELLS = 32  # To the kernel's standard deviation: twice as fine as the search for peaks.
_FINE_CELLS = 256  # For telling which peak is highest, and where.
_EXACT_VALUES = 3000
_NEAR_TIE, _MOST_TIES = 0.995, 6  # Pooling moves a height by less than the 0.5%.
_ZOOMS = 6
_BATCH = 256  # Points whose terms stay in the cache.
_FEWEST_NODES, _MOST_NODES = 3000, 2**20
_FARTHEST = 1e150  # In bandwidths.


@dataclass(frozen=True, eq=False)
class LineSum:
    """Σ w_i K(x − X_i) / K(0) in units of the bandwidth, with the engine's `Surface`'s methods."""

    points: Floats  # (n, 1), in order, reflections included
    weights: Floats
    kernel: Kernel
    boundaries: Boundaries
    cell: float  # the width that the rows are pooled to, or 0

    @classmethod
    def of(
        cls, rows: Margin, kernel: Kernel, boundaries: Boundaries, cell: float = 0.0
    ) -> "LineSum":
        (values,), weights = boundaries.with_reflections(
            rows.values[None], rows.weights, _reach(kernel)
        )
        order = np.argsort(values, kind="stable")
        return cls(values[order, None], weights[order], kernel, boundaries, cell)

    def evaluate(self, points: Floats, tolerance: float = 0.0) -> tuple[Floats, Floats]:
        """The (m,) heights and (m, 1) slopes. The rows are pooled, so `tolerance` is unused."""
        if not self.cell:
            heights, slopes = self._in_batches(points)
            return heights, slopes[:, None]
        # A slope that jumps at the kernel's edge would take each cell as wholly in or out.
        left, right = self.heights(points - self.cell / 2), self.heights(points + self.cell / 2)
        return (left + right) / 2, (right - left)[:, None] / self.cell

    def heights(self, points: Floats, tolerance: float = 0.0) -> Floats:
        if self._table is None:
            return self._in_batches(points)[0]
        nodes, sums = self._table
        heights = np.interp(points[:, 0], nodes, sums, left=np.nan, right=np.nan)
        beyond = np.isnan(heights)
        heights[beyond] = self._in_batches(points[beyond])[0]
        return heights

    @cached_property
    def _table(self) -> tuple[Floats, Floats] | None:
        """The sum at each cell of a long crowded stretch, where one convolution is quickest."""
        values, cell = self.points[:, 0], self.cell
        crowded = values[_CELLS:][values[_CELLS:] - values[:-_CELLS] < 8 * _CELLS * cell]
        if len(crowded) < _FEWEST_NODES:
            return None
        ends = np.searchsorted(crowded, crowded + _MOST_NODES * cell, side="right") - 1
        first = (ends - np.arange(len(ends))).argmax()
        reach = int(np.ceil(_reach(self.kernel) / cell))
        count = int((crowded[ends[first]] - crowded[first]) / cell) + 2 * reach + 2
        places = (values[None] - crowded[first]) / cell + reach
        binned = linear_bins(places, self.weights, [count])
        stencil = self.kernel.profile.shape(cell * np.abs(np.arange(-reach, reach + 1)))[0]
        sums = np.convolve(binned, stencil, "valid")
        return crowded[first] + cell * np.arange(len(sums)), sums

    def _in_batches(self, points: Floats) -> Floats:
        batches = np.split(points[:, 0], range(_BATCH, len(points), _BATCH))
        return np.hstack([self._sums(batch) for batch in batches])

    def _sums(self, x: Floats) -> Floats:
        values, reach = self.points[:, 0], _reach(self.kernel)
        first, last = np.searchsorted(values, x - reach), np.searchsorted(values, x + reach)
        # One term for each point and each row within its reach.
        owners = np.repeat(np.arange(len(x)), last - first)
        rows = np.arange(len(owners)) + (last - np.cumsum(last - first))[owners]
        offsets, weights = x[owners] - values[rows], self.weights[rows]
        heights, slopes = self.kernel.profile.shape(np.abs(offsets))
        terms = weights * heights, weights * slopes * np.sign(offsets)
        return np.array([np.bincount(owners, each, len(x)) for each in terms], dtype=float)


class LineDensity:
    """The estimate for a sample of one column, from rows pooled at their centroids."""

    def __init__(self, sample: Sample, kernel: Kernel, h: float) -> None:
        rows = sample.spread
        self._sample, self._origin, self._h = sample, rows.centre[0], h
        margin = Margin(values := self._scaled(rows.margin(0).values), rows.margin(0).weights)
        log_unit = kernel.log_peak - np.log(h) - np.log(sample.size)
        if not (np.abs(values[[0, -1]]).max() < _FARTHEST and abs(log_unit) < 680):
            raise InputError(
                "The bandwidth is too far from the size of the data for the density to be a "
                "number. Check the bandwidth, or change the data's units."
            )
        self._unit, boundaries = np.exp(log_unit), rows.boundaries.scaled(self._origin, h)
        fine, coarse = kernel.standard_deviation / _FINE_CELLS, kernel.standard_deviation / _CELLS
        is_few = len(values) <= _EXACT_VALUES
        finest = margin if is_few else pool_sorted(margin, fine)
        self._finest = LineSum.of(finest, kernel, boundaries)
        self._pooled = LineSum.of(pool_sorted(finest, coarse), kernel, boundaries, coarse)
        self._searched = self._finest if is_few else self._pooled

    def __call__(self, points: Floats) -> Floats:
        """The density at (m, 1) points in the data's units."""
        places = self._scaled(self._sample.place(points))
        inside = np.isfinite(places[:, 0])
        inside[inside] = self._pooled.boundaries.clearance(places[inside])[:, 0] >= 0
        heights = np.where(np.isnan(points[:, 0]), np.nan, 0.0)
        heights[inside] = self._unit * self._pooled.heights(places[inside])
        return heights

    def modes(self) -> Modes:
        """As `find_modes` finds them."""
        peaks = maxima_on_line(self._searched, 0.0)
        heights = self._pooled.heights(peaks)
        best = np.argsort(-heights)[:_MOST_TIES]
        for k in best[heights[best] >= _NEAR_TIE * heights.max(initial=0)]:
            peaks[k], heights[k] = _summit(self._finest, peaks[k])
        order = np.argsort(-heights)[: np.count_nonzero(heights > 1e-6)]
        peaks, heights = peaks[order], heights[order]
        slight = count_slight(self._pooled, peaks, heights, 0.0)
        places = self._sample.boundaries.fold(self._origin + self._h * peaks)
        return Modes(self._sample.restore(places), heights, True, slight, (), self._sample)

    def _scaled(self, places: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return (places - self._origin) / self._h


def _summit(curve: LineSum, peak: Floats) -> tuple[Floats, float]:
    """The top of a peak that is roughly placed, and its height, from ever finer grids."""
    width = curve.kernel.standard_deviation / 8
    for _ in range(_ZOOMS):
        places = curve.boundaries.fold(peak + np.linspace(-width, width, 9)[:, None])
        heights = curve.heights(places)
        peak, width = places[heights.argmax()], width / 4
    return peak, heights.max()


@cache
def _reach(kernel: Kernel) -> float:
    """The radius beyond which a kernel is under a billionth of its peak."""
    if np.isfinite(kernel.support_radius):
        return kernel.support_radius
    radii = kernel.standard_deviation * np.arange(0, 80, 0.25)
    return float(radii[np.abs(kernel.profile.shape(radii)[0]) > 1e-9][-1])
