"""The modes of a large sample of two columns, the highest of them from its sum on a grid.

A narrow kernel makes tens of thousands of chance bumps. A few hundred climbs miss most of them, and
bounds need seconds to rule them out, but one convolution shows them all.
"""

import numpy as np
import scipy

from modalcore.arrays import Floats, evenly
from modalcore.engine.basins import SAME_PEAK
from modalcore.engine.climbing import climb
from modalcore.engine.neighbours import best_of_each, group
from modalcore.engine.profiles import profile_of
from modalcore.engine.search import Peak, climb_highest, multi_start
from modalcore.engine.sums import Surface, kernel_terms
from modalcore.methods.density import Density
from modalcore.methods.scale_space.peaks import Modes, count_slight
from modalcore.methods.shape.binning import linear_bins

_CELL = 0.5  # Of the kernel's detail.
_STARTS, _SCOUTS = 400, 1000
_PROMISING = 0.6  # Of the highest scout. Chance bumps seldom lift a lower place to the top.
_HALF_WINDOW, _MARGIN = 600, 12  # In cells.
_MOST_WINDOWS = 6
_CLIMBS = 24  # For each window, as the grid ranks nearly equal bumps only roughly.


def plane_modes(density: Density) -> Modes:
    """From the same starts as `find_modes`, but in long strides, and the highest from the grid."""
    surface, detail = density.surface, density.surface.detail
    # Long strides would pass over the small domes of the Epanechnikov's sum, which count too.
    is_domed = surface.kernel.family == "epanechnikov"
    starts, tolerance = _spread_rows(surface, _STARTS), 2 * surface.rough
    rough = climb(surface, starts, tolerance=tolerance, least_step=1e-3, same_basin=is_domed)
    apart = best_of_each(group(rough.ends, SAME_PEAK * detail), rough.heights)
    exact, top = climb(surface, rough.ends[apart]), _highest(surface)
    peaks, heights = np.vstack([top.point, exact.ends]), np.append(top.height, exact.heights)
    best = best_of_each(group(peaks, SAME_PEAK * detail), heights)
    best = best[np.argsort(-heights[best])][: np.count_nonzero(heights[best] > 1e-6)]
    peaks, heights, complete = peaks[best], heights[best], len(best) < _STARTS / 20
    slight = count_slight(surface, peaks, heights, tolerance)
    return Modes(density.to_data(peaks), heights, complete, slight, (), density.sample)


def _spread_rows(surface: Surface, count: int) -> Floats:
    return surface.boundaries.fold(
        surface.points[np.unique(evenly(surface.tree.columns[-1], count))]
    )


def _highest(surface: Surface) -> Peak:
    """Scouts find where the sum is high, and grids cover those parts. Nothing is proved."""
    cell, first = _CELL * surface.detail, multi_start(surface, quick=True)
    scouts = _spread_rows(surface, _SCOUTS)
    heights = surface.heights(scouts, 3 * surface.rough)
    order = np.argsort(-heights)
    scouts = scouts[order[heights[order] >= _PROMISING * heights.max()]]
    starts = [first.point[None]]
    while len(scouts) and len(starts) <= _MOST_WINDOWS:
        near = np.abs(scouts - scouts[0]).max(axis=1) <= _HALF_WINDOW * cell
        low, high = scouts[near].min(axis=0), scouts[near].max(axis=0)
        starts.append(_tops(surface, low - _MARGIN * cell, high + _MARGIN * cell, cell))
        scouts = scouts[~near]
    places = surface.boundaries.fold(np.vstack(starts))
    climbs = climb(surface, places, tolerance=surface.rough, least_step=3e-3, same_basin=False)
    best = climb_highest(surface, climbs.ends[np.argsort(-climbs.heights)[:3]])
    return max(first, best, key=lambda peak: peak.height)


def _tops(surface: Surface, low: Floats, high: Floats, cell: float) -> Floats:
    """The highest local maxima of the sum on a grid between two corners."""
    reach = int(np.ceil(profile_of(surface.kernel).near / cell))
    steps = cell * np.arange(-reach, reach + 1)
    offsets = np.stack(np.meshgrid(steps, steps, indexing="ij"), axis=-1)
    stencil = kernel_terms(surface.kernel, offsets.reshape(-1, 2))[0].reshape(len(steps), -1)
    shape = np.ceil((high - low) / cell).astype(int) + 2 * reach + 1
    columns = surface.tree.columns
    weights = linear_bins((columns[:2] - low[:, None]) / cell + reach, columns[2], shape)
    size = [scipy.fft.next_fast_len(int(side), real=True) for side in shape]
    spectrum = scipy.fft.rfft2(weights, size) * scipy.fft.rfft2(stencil, size)
    sums = scipy.fft.irfft2(spectrum, size)[2 * reach : shape[0], 2 * reach : shape[1]]

    inner = sums[1:-1, 1:-1]
    is_top = (inner >= sums[:-2, 1:-1]) & (inner >= sums[2:, 1:-1])
    is_top &= (inner >= sums[1:-1, :-2]) & (inner >= sums[1:-1, 2:])
    best = np.argsort(-inner[is_top])[:_CLIMBS]
    return low + cell * (np.argwhere(is_top)[best] + 1)
