"""The search for the highest line: many starts, thinned out as ever more rows judge them.

No bound proves the result. The starts are exact fits to small subsets, so that some hold no bad
row, however great its leverage; the best line is then shaken until nothing near it is higher.
"""

import itertools
import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats, Ints, evenly
from modalcore.engine.work import report
from modalcore.lazy import cached_property
from modalcore.methods.regression.climb import Objective, climb, fitted, solve_normal_equations
from modalcore.methods.regression.rows import RegressionRows
from modalcore.theory.kernels.families import Kernel

_FIRST_ROWS, _ROWS_PER_TERM, _GROWTH = 500, 40, 8
# Budgets, in lines times rows, so that small problems get a more thorough search.
_SUBSET_WORK, _CLIMB_WORK, _HOP_WORK = 120_000, 40_000, 24_000
_MOST_SAMPLES = 3
_ROUGH_STEPS = 2  # On all the rows of a large table, after a sample has done the rest.
_SUBSETS_PER_TERM = 50
_KEPT_SEARCHES = 16
CLEAR_LEAD = 3.0  # In standard errors.
_STAGE = "Searching for the highest line"


class Peaks(NamedTuple):
    """The highest local maxima found, highest first."""

    lines: Floats
    heights: Floats  # Σ w K / K(0)
    overruled: Floats | None  # a line that the central rows clearly prefer to the highest


@dataclass(frozen=True, eq=False)
class RegressionSearch:
    """Starts for these rows. They depend on no kernel or bandwidth, so several fits share them."""

    rows: RegressionRows
    seed: int
    _latest: dict[Hashable, Peaks] = field(default_factory=dict, repr=False)

    def peaks(self, kernel: Kernel, matrix: Floats) -> Peaks:
        """The latest answers are kept, as choosing a bandwidth may have searched at it."""
        key = kernel, matrix.tobytes()
        found = self._latest.get(key)
        if found is None:
            found = self._find_peaks(kernel, matrix)
            if len(self._latest) >= _KEPT_SEARCHES:
                self._latest.clear()
            self._latest[key] = found
        return found

    def rough_line(self, kernel: Kernel, matrix: Floats, central: bool = False) -> Floats:
        """The best of fewer climbs. With `central`, rows of high leverage count for little."""
        objective = self.rows.objective(kernel, matrix)
        lines, heights = self._thin_out(objective, self._starts_for(kernel, matrix), 0.25, central)
        if self.is_sampled and not central:
            lines, _ = self._on_all_rows(objective, lines, heights, _ROUGH_STEPS, 1e-2)
        return matrix @ lines[0]

    def _starts_for(self, kernel: Kernel, matrix: Floats) -> Floats:
        lines = np.linalg.inv(matrix) @ self.starts
        if not kernel.has_cusp:
            return lines
        # A climb cannot leave a line that sits exactly on rows.
        rng = np.random.default_rng(self.seed)
        return _shaken(lines, 0.02 * kernel.standard_deviation, rng)

    def _find_peaks(self, kernel: Kernel, matrix: Floats) -> Peaks:
        whole = self.rows.objective(kernel, matrix)
        objective, rng = whole.on_rows(*self.stages[-1]), np.random.default_rng([self.seed, 1])
        lines, heights = self._thin_out(whole, self._starts_for(kernel, matrix), 1.0)
        central = self.rough_line(kernel, matrix, central=True)
        extra = np.linalg.inv(matrix) @ central[None]
        for round_ in range(self.rows.terms + 6):
            report(_STAGE, 0.9)
            hops = _hops(objective, lines[0], rng)
            ends, end_heights = climb(objective, hops if round_ else np.r_[hops, extra], 60, 1e-4)
            gain = end_heights.max() - heights[0]
            lines, heights = np.concatenate([lines, ends]), np.r_[heights, end_heights]
            lines, heights = _highest_distinct(objective, lines, heights, 8, 1e-3)
            lines[:1], heights[:1] = climb(objective, lines[:1])
            if gain <= 1e-7 * heights[0]:
                break
        if self.is_sampled:
            lines, heights = self._on_all_rows(whole, lines, heights, 400, 1e-6)
        lines = matrix @ lines
        overruled = self.rows.lead(kernel, matrix, central, lines[0]) > CLEAR_LEAD
        return Peaks(lines, heights, central if overruled else None)

    def _on_all_rows(
        self, objective: Objective, lines: Floats, heights: Floats, steps: int, tolerance: float
    ) -> tuple[Floats, Floats]:
        """Climb on from each separate line that the largest sample leaves in the running."""
        lines, heights = _highest_distinct(objective, lines, heights, 8, 0.5)
        running = np.flatnonzero(_in_the_running(heights, self.stages[-1][1]))[:4]
        lines[running], heights[running] = climb(objective, lines[running], steps, tolerance)
        order = np.r_[running[np.argsort(-heights[running])], np.arange(len(running), len(lines))]
        return lines[order], heights[order]

    @cached_property
    def starts(self) -> Floats:
        """Fits to subsets, and the same refitted to their nearest half and quarter of the rows."""
        halves = self._halves[0]
        return np.concatenate([self._subset_fits, halves, self._concentrate(halves, 0.25)[0]])

    @property
    def trimmed_line(self) -> Floats:
        """The start that has the nearest half of the rows closest to it."""
        lines, reaches = self._halves
        return lines[reaches.argmin()]

    @cached_property
    def stages(self) -> list[tuple[Ints, Floats]]:
        """Ever larger shares of the rows, with weights. A small table's last is all of them."""
        weights = odds = self.rows.weights
        stages: list[tuple[Ints, Floats]] = []
        count = max(_FIRST_ROWS, _ROWS_PER_TERM * self.rows.terms)
        while 2 * count < len(weights):
            if is_last := len(stages) == _MOST_SAMPLES - 1:
                # It stands in for the table, so it must hold the rare rows that decide a term.
                leverages = np.einsum("pn,pn->n", self.rows.design, self.rows.design)
                odds = weights * np.minimum(leverages, weights.sum() / count * self.rows.terms + 1)
            # The rows are sorted, so even steps through their weight give a stratified sample.
            places = evenly(odds, count, np.random.default_rng(self.seed).random(count))
            chosen, repeats = np.unique(places, return_counts=True)
            stages.append((chosen, repeats * odds.sum() / count * (weights[chosen] / odds[chosen])))
            if is_last:
                return stages
            count *= _GROWTH
        return [*stages, (np.arange(len(weights)), weights)]

    @property
    def is_sampled(self) -> bool:
        """Whether the table is so large that only the last climbs use all its rows."""
        return len(self.stages[-1][0]) < len(self.rows.weights)

    def _thin_out(
        self, objective: Objective, lines: Floats, effort: float, central: bool = False
    ) -> tuple[Floats, Floats]:
        # A central line is only a start or a check, for which some thousands of rows are plenty.
        for number, (chosen, weights) in enumerate(self.stages[: 2 if central else None]):
            report(_STAGE, 0.9 * number / len(self.stages))
            stage = objective.on_rows(chosen, weights * self.rows.centrality[chosen] ** central)
            count = int(effort * _CLIMB_WORK / len(chosen))
            if number == 0:
                wide = max(count, 8 * self.rows.terms)
                lines, _ = _highest_distinct(stage, lines, stage.heights(lines), wide, 0.05)
                lines, heights = climb(stage, lines, 6)
                count //= 3
            lines, heights = _highest_distinct(
                stage, lines, stage.heights(lines), max(count, 4), 0.05
            )
            if number >= 2:  # Having climbed on thousands of rows, a line cannot gain much more.
                lines = lines[_in_the_running(heights, stage.weights)]
            lines, heights = climb(stage, lines, 60, 1e-4)
        return _highest_distinct(objective, lines, heights, 8, 1e-3)

    @cached_property
    def _subset_fits(self) -> Floats:
        """Exact fits to as many rows as there are terms: to every such subset, if they are few."""
        rows, (chosen, weights) = self.rows, self.stages[0]
        count = max(_SUBSET_WORK // (len(chosen) + rows.terms**2), _SUBSETS_PER_TERM * rows.terms)
        if math.comb(len(chosen), rows.terms) <= count:
            subsets = np.array(list(itertools.combinations(chosen, rows.terms)))
        else:
            # Every other subset shuns rows of high leverage, as with many terms few others would.
            odds = np.stack([weights, weights * rows.centrality[chosen]])[np.arange(count) % 2]
            waits = np.random.default_rng(self.seed).exponential(size=odds.shape)
            subsets = chosen[np.argpartition(-odds / waits, rows.terms)[:, : rows.terms]]
        inverses = np.linalg.pinv(rows.design.T[subsets], rtol=1e-12)
        exact = (inverses @ rows.responses.T[subsets]).mT
        weights = np.stack([rows.weights, rows.weights * rows.centrality])[:, None]
        sums = (weights * rows.responses) @ rows.design.T
        least_squares = solve_normal_equations(rows.design, weights, sums)
        return np.concatenate([np.zeros_like(exact[:1]), least_squares, exact])

    @cached_property
    def _halves(self) -> tuple[Floats, Floats]:
        return self._concentrate(self._concentrate(self._subset_fits, 0.5)[0], 0.5)

    def _concentrate(self, lines: Floats, share: float) -> tuple[Floats, Floats]:
        """Refit each line by least squares to its nearest rows, as least trimmed squares does.

        Also returns how far the farthest of these rows was, in the responses' geometric mean.
        """
        chosen, weights = self.stages[0]
        design, responses = self.rows.design[:, chosen], self.rows.responses[:, chosen]
        terms, refits, reaches = self.rows.terms, [], []
        # Beyond the share itself, keep the rows that any line can be made to fit.
        kept = min(len(chosen) - 1, int(share * (len(chosen) - terms)) + terms)
        odds = weights * self.rows.centrality[chosen] ** 0.5
        by_weight = evenly(weights, len(chosen))
        for block in np.array_split(lines, 1 + lines.size * len(chosen) // 300_000):
            residuals = responses - fitted(block, design)
            sizes = np.abs(residuals) + self.rows.precision[:, None]
            units = np.partition(sizes[..., by_weight], kept)[..., kept, None]
            distances = (sizes / units).max(axis=1)
            limit = np.partition(distances[:, by_weight], kept)[:, kept, None]
            near = ((distances <= limit * (1 + 1e-9)) * odds)[:, None]
            refits.append(
                block + solve_normal_equations(design, near, (near * residuals) @ design.T)
            )
            reaches.append(np.exp(np.log(units).mean(axis=1)[:, 0]))
        return np.concatenate(refits), np.concatenate(reaches)


def _in_the_running(heights: Floats, weights: Floats) -> NDArray[np.bool_]:
    """Which of the falling `heights`, from rows of these weights, could be highest on all rows."""
    noise = np.sqrt(abs(heights[0]) * weights.max())
    return heights >= heights[0] - 0.02 * abs(heights[0]) - 8 * noise


def _highest_distinct(
    objective: Objective, lines: Floats, heights: Floats, count: int, apart: float
) -> tuple[Floats, Floats]:
    """The `count` highest lines that are `apart` kernel widths from every higher one kept."""
    order = np.argsort(-heights, kind="stable")[: 20 * count]
    # One column a line: NumPy is slow to reduce along a short last axis.
    flat = lines[order].reshape(len(order), -1).T.copy() / objective.kernel.standard_deviation
    kept: list[int] = []
    while len(order) and len(kept) < count:
        kept.append(order[0])
        far = np.abs(flat - flat[:, :1]).max(axis=0) > apart
        order, flat = order[far], flat.compress(far, axis=1)
    return lines[kept], heights[kept]


def _shaken(lines: Floats, distance: float | Floats, rng: np.random.Generator) -> Floats:
    return lines + distance * rng.standard_normal(lines.shape) / math.sqrt(lines[0].size)


def _hops(objective: Objective, line: Floats, rng: np.random.Generator) -> Floats:
    """Starts around a peak: shaken at several scales, and bent to pass through a row it misses.

    Bending finds what no small step can, such as the level of a rare group that lies wholly
    outside the kernel. Rows are likelier to be chosen the less the bend disturbs the others.
    """
    design, width = objective.design, objective.kernel.standard_deviation
    count = int(np.clip(_HOP_WORK // design.shape[1], 3, 64))
    scales = np.geomspace(2, 0.02, count + 2)[1:-1, None, None] * width
    shaken = _shaken(np.repeat(line[None], count, axis=0), scales, rng)

    residuals = objective.residuals(line[None])
    support = np.abs(objective.values(residuals)) * objective.weights
    bends = solve_normal_equations(design, support, np.eye(len(design))) @ design
    leverages = np.einsum("pn,pn->n", bends, design)
    misses = np.square(residuals[0] / width).sum(axis=0)
    costs = np.where(misses > 1, misses / leverages, np.inf) * rng.exponential(size=len(misses))
    rows = np.argpartition(costs, min(count, len(costs) - 1))[:count]
    bent = line + residuals[0].T[rows, :, None] * (bends[:, rows] / leverages[rows]).T[:, None]
    if not objective.kernel.has_cusp:
        return np.concatenate([shaken, bent])
    return np.concatenate([shaken, bent, line + _corners(design, residuals[0], count, rng)])


def _corners(design: Floats, residuals: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Moves that put a line exactly on the rows nearest to it, or on all of them but one.

    A kernel with a cusp has its peaks at such lines, which a climb only creeps towards.
    """
    terms = len(design)
    nearest = np.argsort(np.abs(residuals))[:, : 3 * terms + 4]
    ranks = np.tile(np.arange(terms), (count, 1))
    ranks[np.arange(1, count), np.arange(1, count) % terms] = rng.integers(
        terms, nearest.shape[1], count - 1
    )
    subsets = nearest[:, ranks].swapaxes(0, 1)
    misses = np.take_along_axis(residuals[None], subsets, axis=2)
    return (np.linalg.pinv(design.T[subsets], rtol=1e-12) @ misses[..., None])[..., 0]
