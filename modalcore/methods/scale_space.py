"""How the modes and slopes of a density estimate change with the bandwidth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from modalcore.arrays import Floats, Ints
from modalcore.engine.basins import ascend
from modalcore.engine.work import part, report
from modalcore.errors import InputError
from modalcore.methods.bandwidth_pilot import Cells, Pilot, z_scores
from modalcore.methods.density import Density, fit_density
from modalcore.methods.sample import Sample
from modalcore.theory.bandwidths import bandwidth_matrix
from modalcore.theory.kernels import Kernel

DOWN, FLAT, UP, SPARSE = -1, 0, 1, 2

_EXACT_ROWS = 3000
_MOST_VALUES = 12_000  # Rows times columns, in three or more, where each climb visits every row.
_MOST_STARTS = 400
_BRANCHES = 120
_FINEST = 0.02


class Modes(NamedTuple):
    """Local maxima, (k, d), highest first. A lone row has height 1."""

    locations: Floats
    heights: Floats

    @property
    def strays(self) -> int:
        """How many, beside the highest, rest on no more than a few rows."""
        return int(np.count_nonzero(self.heights[1:] < 3))


@dataclass(frozen=True, eq=False)
class ModeTree:
    """The modes at each of the rising `factors` of a bandwidth.

    `modes` keeps only the highest hundred or so of the `counts`. `parents[i]` gives the mode at
    factor i + 1 that each at factor i turns into, or −1. `critical[k − 1]` is the factor above
    which there are never more than k modes, or NaN if the search found none.
    """

    factors: Floats
    counts: Ints
    modes: tuple[Modes, ...]
    parents: tuple[Ints, ...]
    critical: Floats


class ScaleSpace:
    """The density estimates at every multiple of one bandwidth.

    Modes are found on a grid of a sixteenth of the kernel's standard deviation for one column, and
    by climbing from the rows for more. A large table's rows are pooled, or in more than two columns
    thinned. `notes` says what that leaves out.
    """

    def __init__(self, sample: Sample, kernel: Kernel, bandwidth: ArrayLike) -> None:
        self._sample, self._kernel = sample, kernel
        self._matrix = bandwidth_matrix(bandwidth, sample.d) * kernel.standard_deviation
        points = np.linalg.inv(self._matrix) @ (sample.values - sample.centre).T
        self._pilot = Pilot(points, sample.weights, np.zeros(sample.d), _FINEST, _MOST_VALUES)
        if not self._pilot.size:
            raise InputError("The bandwidth is far too small for this data. Use a larger one.")
        notes = []
        if self._pilot.size < sample.size - 0.5:
            notes.append(
                f"Modes are counted on {self._pilot.size:,.0f} of the {sample.size:,.0f} rows: "
                "extremely distant rows are left out, and a large table of many columns is thinned."
            )
        if sample.d > 1 and len(self._pilot.rows.weights) > _MOST_STARTS:
            notes.append(
                f"Modes are found by climbing from {_MOST_STARTS} rows, so one that rests on a few "
                "stray rows may go uncounted."
            )
        self.notes = tuple(notes)

    def modes(self, factor: float = 1.0) -> Modes:
        """Every mode of positive height at `factor` times the bandwidth."""
        return self._in_data_units(self._modes(self._density(factor)))

    def tree(self, factors: Sequence[float], critical: int = 5) -> ModeTree:
        """The mode tree over rising `factors`, with the first few critical bandwidths."""
        counts: list[int] = []
        levels: list[Modes] = []
        parents = []
        for k, factor in enumerate(factors):
            with part("Following the modes", 0.7 * k / len(factors), 0.7 * (k + 1) / len(factors)):
                density = self._density(factor)
                found = self._modes(density)
                kept = Modes(found.locations[:_BRANCHES], found.heights[:_BRANCHES])
                if levels:
                    parents.append(_parents(density, levels[-1].locations, found.locations))
            counts.append(len(found.heights))
            levels.append(kept)
        known = dict(zip(factors, counts, strict=True))
        edges = []
        for k in range(1, critical + 1):
            done = 0.7 + 0.3 * (k - 1) / critical
            with part("Finding critical bandwidths", done, done + 0.3 / critical):
                edges.append(self._critical(k, known))
        modes = tuple(map(self._in_data_units, levels))
        return ModeTree(np.array(factors), np.array(counts), modes, tuple(parents), np.array(edges))

    def _critical(self, most: int, counts: dict[float, int]) -> float:
        """Bisect above the widest factor with more than `most` modes. Adds to `counts`."""

        def count(factor: float) -> int:
            if factor not in counts:
                counts[factor] = len(self._modes(self._density(factor)).heights)
            return counts[factor]

        span = np.ptp(self._pilot.rows.points, axis=1).max()
        while count(max(counts)) > most:
            if max(counts) > span:  # What is left are the side lobes of a higher-order kernel.
                return math.nan
            count(2 * max(counts))
        low = max((factor for factor in counts if counts[factor] > most), default=None)
        if low is None:
            return math.nan
        high = min(factor for factor in counts if factor > low)
        while high > low * (1.001 if self._sample.d == 1 else 1.01):
            middle = math.sqrt(low * high)
            low, high = (middle, high) if count(middle) > most else (low, middle)
        return math.sqrt(low * high)

    def _density(self, factor: float) -> Density:
        """The estimate, in units of the kernel's standard deviation at factor 1."""
        points, weights = self._pilot.rows
        if len(weights) > _EXACT_ROWS:
            side = factor / (8 if self._sample.d == 1 else 2)
            points, weights = self._pilot.cells(side)
            points = points * side
        rows = np.arange(len(weights))
        sample = replace(
            self._sample, values=points.T, weights=weights, size=weights.sum(), rows=rows
        )
        return fit_density(sample, self._kernel, factor / self._kernel.standard_deviation)

    def _modes(self, density: Density) -> Modes:
        sample = density.sample
        if sample.d == 1:
            locations = _maxima_on_line(density)
        else:
            starts = sample.values
            if len(starts) > _MOST_STARTS:
                starts = starts[np.unique(Cells(starts.T, sample.weights).typical(_MOST_STARTS))]
            locations = density.to_data(ascend(density.surface, density.to_engine(starts)).peaks)
        heights = density(locations) / density.unit
        order = np.argsort(-heights)[: np.count_nonzero(heights > 1e-6)]
        return Modes(locations[order], heights[order])

    def _in_data_units(self, modes: Modes) -> Modes:
        return Modes(self._sample.centre + modes.locations @ self._matrix.T, modes.heights)


def _maxima_on_line(density: Density) -> Floats:
    """Where the slope turns from up to down, on a grid that skips the gaps in the data."""
    block = 2 * density.bandwidth[0] * density.kernel.standard_deviation
    occupied = np.unique(np.floor(density.sample.values / block))
    blocks = np.unique(occupied[:, None] + np.arange(-2, 3))
    grid = ((blocks[:, None] + (np.arange(32) + 0.4142) / 32) * block).ravel()
    slopes = density.gradient(grid)[:, 0]
    sloping = np.abs(slopes) > 1e-9 * density.unit / block
    grid, slopes = grid[sloping], slopes[sloping]
    left = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] < 0))
    share = slopes[left] / (slopes[left] - slopes[left + 1])
    return (grid[left] + share * (grid[left + 1] - grid[left]))[:, None]


def _parents(density: Density, children: Floats, modes: Floats) -> Ints:
    """The mode that each child climbs to, or −1 if that is not among those kept."""
    if not len(modes) or not len(children):
        return np.full(len(children), -1)
    nearest = ((density.climb(children)[:, None] - modes) ** 2).sum(axis=2).argmin(axis=1)
    return np.where(nearest < _BRANCHES, nearest, -1)


def sizer(sample: Sample, grid: Floats, deviations: Floats, level: float = 0.95) -> Ints:
    """Chaudhuri and Marron's SiZer: the sign of the slope, where it is significant.

    One row for each Gaussian standard deviation and one column for each point of the even `grid`,
    holding UP, DOWN, FLAT, or SPARSE where fewer than five rows are in reach. The level holds for a
    whole row at once, by Hannig and Marron's count of its independent tests.
    """
    if sample.d != 1:
        raise InputError("The map of slopes needs one column. Choose one.")
    middle, span = grid[len(grid) // 2], np.ptp(grid)
    pilot = Pilot(
        (sample.values.T - middle) / span, sample.weights, np.zeros(1), deviations.min() / span / 2
    )
    signs = np.empty((len(deviations), len(grid)), dtype=np.int64)
    for k, width in enumerate(deviations / span):
        report("Testing slopes", k / len(deviations))
        points, weights = pilot.cells(width / 2).near(np.zeros(1), 1.1 / width + 14)
        u = points / 2 - ((grid - middle) / span / width)[:, None]
        kernels = np.exp(-np.minimum(u * u, 200) / 2)
        z = z_scores(u * kernels, weights)
        overlap = math.sqrt(3 * math.log(len(grid))) / (2 * width * (len(grid) - 1))
        tests = max(len(grid) * (2 * ndtr(overlap) - 1), 1.0)
        significant = np.abs(z) > ndtri((0.5 + level / 2) ** (1 / tests))
        signs[k] = np.where(kernels @ weights < 5, SPARSE, np.sign(z) * significant)
    return signs
