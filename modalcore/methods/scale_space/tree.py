"""How the modes of a density estimate change with the bandwidth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from modalcore.arrays import Floats, Ints, evenly
from modalcore.engine.basins import ascend
from modalcore.engine.climbing import climb
from modalcore.engine.search import multi_start
from modalcore.engine.sums import Surface
from modalcore.engine.work import part
from modalcore.methods.bandwidth.pilot import OFF_CENTRE
from modalcore.methods.density import Density

MOST_STARTS = 400

_EXACT_ROWS = 3000
_BRANCHES = 120
_WIDEST = 1e5  # A factor beyond which a critical bandwidth would only tell of an outlier.


class Modes(NamedTuple):
    """Local maxima, (k, d), highest first. A lone row has height 1."""

    locations: Floats
    heights: Floats
    complete: bool  # False if so many climbs ended apart that more climbs would find more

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


def count_notes(density: Density) -> tuple[str, ...]:
    """What a count of this density's modes may miss."""
    if not _starts_are_few(density):
        return ()
    return (
        f"Modes are found by climbing from {MOST_STARTS} rows, so one that rests on a few stray "
        "rows may go uncounted.",
    )


def find_modes(density: Density, *, quick: bool = False) -> Modes:
    """The modes of positive height. `quick` takes no special care over the highest.

    They are found on a grid of a sixteenth of the kernel's standard deviation for one column, and
    by climbing from the rows for more.
    """
    surface, few = density.surface, _starts_are_few(density)
    if density.sample.d == 1:
        peaks = _maxima_on_line(surface)
        heights = surface.heights(peaks, _grain(surface))
        if len(peaks) and not quick:
            top = [heights.argmax()]
            peaks[top], heights[top], *_ = climb(surface, peaks[top])
    else:
        starts = surface.points
        if few:
            starts = starts[np.unique(evenly(surface.tree.columns[-1], MOST_STARTS))]
        if few and not quick:
            starts = np.vstack([starts, multi_start(surface, quick=True).point])
        _, peaks, heights, *_ = ascend(surface, starts, share=few)
    order = np.argsort(-heights)[: np.count_nonzero(heights > 1e-6)]
    complete = not few or len(order) < MOST_STARTS / 20
    return Modes(density.to_data(peaks[order]), heights[order], complete)


def mode_tree(density: Density, factors: Sequence[float], critical: int = 5) -> ModeTree:
    """The tree over rising `factors` of the bandwidth, with the first few critical ones."""
    counts: dict[float, int] = {}
    levels: list[Modes] = []
    parents = []
    for k, factor in enumerate(factors):
        with part("Following the modes", 0.7 * k / len(factors), 0.7 * (k + 1) / len(factors)):
            widened = density.widened(factor)
            locations, heights, complete = find_modes(widened, quick=True)
            if levels:
                parents.append(_parents(widened, levels[-1].locations, locations))
        counts[factor] = len(heights)
        levels.append(Modes(locations[:_BRANCHES], heights[:_BRANCHES], complete))
    known, edges = dict(counts), []
    for k in range(critical):
        with part("Finding critical bandwidths", *(0.7 + 0.3 * (k + np.arange(2)) / critical)):
            edges.append(_critical(density, k + 1, known))
    found = np.array(list(counts.values()))
    return ModeTree(np.array(factors), found, tuple(levels), tuple(parents), np.array(edges))


def _critical(density: Density, most: int, counts: dict[float, int]) -> float:
    """Bisect above the widest factor with more than `most` modes. Adds to `counts`."""

    def count(factor: float) -> int:
        if factor not in counts:
            counts[factor] = len(find_modes(density.widened(factor), quick=True).heights)
        return counts[factor]

    span = np.ptp(density.surface.points, axis=0).max() / density.kernel.standard_deviation
    while count(max(counts)) > most:
        if max(counts) > min(span, _WIDEST):  # Beyond the span, only side lobes are left.
            return math.nan
        count(2 * max(counts))
    low = max((factor for factor in counts if counts[factor] > most), default=None)
    if low is None:
        return math.nan
    high = min(factor for factor in counts if factor > low)
    while high > low * (1.001 if density.sample.d == 1 else 1.01):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if count(middle) > most else (low, middle)
    return math.sqrt(low * high)


def _starts_are_few(density: Density) -> bool:
    return density.sample.d > 1 and len(density.sample.values) > MOST_STARTS


def _grain(surface: Surface) -> float:
    if len(surface.points) <= _EXACT_ROWS:
        return 0.0
    return surface.rough * (0.15 if surface.kernel.d == 1 else 2)


def _maxima_on_line(surface: Surface) -> Floats:
    """Where the slope turns from up to down, on a grid that skips the gaps in the data."""
    block = 2 * surface.kernel.standard_deviation
    cells = np.floor(surface.points[:, 0] / block)
    occupied = cells[np.r_[True, cells[1:] != cells[:-1]]]  # A tree's order has long runs.
    blocks = np.unique(np.unique(occupied)[:, None] + np.arange(-2, 3))
    grid = ((blocks[:, None] + (np.arange(32) + OFF_CENTRE) / 32) * block).ravel()
    slopes = surface.evaluate(grid[:, None], _grain(surface))[1][:, 0]
    sloping = np.abs(slopes) > 1e-9 / block
    grid, slopes = grid[sloping], slopes[sloping]
    left = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] < 0))
    share = slopes[left] / (slopes[left] - slopes[left + 1])
    return (grid[left] + share * (grid[left + 1] - grid[left]))[:, None]


def _parents(density: Density, children: Floats, modes: Floats) -> Ints:
    """The mode that each child climbs to, or −1 if that is not among those kept."""
    if not len(modes) or not len(children):
        return np.full(len(children), -1)
    surface = density.surface
    ends = climb(surface, density.to_engine(children), grain=_grain(surface), tolerance=1e-3).ends
    squares = ((ends[:, None] - density.to_engine(modes)) ** 2).sum(axis=2)
    nearest = squares.argmin(axis=1)
    return np.where((nearest < _BRANCHES) & (squares.min(axis=1) < surface.detail**2), nearest, -1)
