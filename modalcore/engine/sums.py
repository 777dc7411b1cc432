"""The kernel sum S(x) = Σ w_i K(x − z_i) / K(0), which is the density up to a constant."""

from dataclasses import dataclass
from functools import lru_cache
from threading import get_ident
from typing import NamedTuple

import numpy as np

from modalcore.arrays import Floats
from modalcore.engine.compiling import compiled, inner
from modalcore.engine.profiles import (
    FARTHEST,
    NEGLIGIBLE,
    ODD,
    KernelData,
    Terms,
    fill_terms,
    new_terms,
    profile_of,
)
from modalcore.engine.tree import BLOCK_SIZE, WEIGHT, Block, Tree, gather, new_block, position
from modalcore.engine.walls import Walls
from modalcore.engine.work import map_chunks
from modalcore.theory.kernels.families import Kernel


class Field(NamedTuple):
    """All that compiled code needs to evaluate S. It holds working memory: one for each thread."""

    tree: Tree
    profile: KernelData
    block: Block
    terms: Terms


@dataclass(frozen=True, eq=False)
class Surface:
    """S over weighted points, all in units of the bandwidth.

    Where a method takes a `grain`, points that lie within it of their centroid may be pooled
    there. A grain of 0 is exact. The tree holds the ghosts that the `walls` call for, so S is
    right only within them. Climbs stay there.
    """

    tree: Tree
    kernel: Kernel
    walls: Walls

    @property
    def points(self) -> Floats:
        return self.tree.columns[:-1].T

    @property
    def detail(self) -> float:
        """The length over which S can change shape: higher orders ripple faster."""
        return float(self.kernel.standard_deviation / np.sqrt(self.kernel.order / 2))

    @property
    def rough(self) -> float:
        """A grain that changes S by about one part in a thousand."""
        return 0.2 * self.detail

    def field(self) -> Field:
        return Field(self.tree, profile_of(self.kernel), *_memory(self.kernel.d, get_ident()))

    @property
    def affordable(self) -> int:
        """How many points can be summed at in a millisecond or so, at the worst."""
        return 2 + 4_000_000 // self.tree.columns.size if self.tree.axis >= 0 else 2

    def evaluate(self, points: Floats, grain: float = 0.0) -> tuple[Floats, Floats]:
        """S and its gradient at (m, d) points."""
        return self._sums(points, grain, self.kernel.d)

    def heights(self, points: Floats, grain: float = 0.0) -> Floats:
        return self._sums(points, grain, 0)[0]

    def _sums(self, points: Floats, grain: float, axes: int) -> tuple[Floats, Floats]:
        points = np.array(self.walls.wrap(points), order="C")
        heights, slopes = np.empty(len(points)), np.empty((len(points), axes))
        map_chunks(
            lambda a, b: _evaluate(self.field(), points[a:b], grain, heights[a:b], slopes[a:b]),
            len(points),
            "Evaluating the density",
            self.affordable,
        )
        return heights, slopes

    def neighbours(self, point: Floats, grain: float = 0.0) -> tuple[Floats, Floats]:
        """Offsets (k, d) to `point` from all sources in reach and a few beyond, and weights."""
        n, d = self.points.shape
        out = np.empty((n, d + 1))
        count = _neighbours(self.field(), np.array(point), grain, out)
        return out[:count, :d], out[:count, d]


@lru_cache(maxsize=256)
def _memory(d: int, thread: int) -> tuple[Block, Terms]:
    return new_block(d), new_terms(d)


def kernel_terms(kernel: Kernel, offsets: Floats) -> tuple[Floats, Floats]:
    """K/K(0) at (m, d) offsets u, and the (m, d) pulls: the gradient is −pulls · u."""
    values, pulls = np.empty(len(offsets)), np.empty(offsets.shape)
    offsets = np.require(offsets, float, ["C", "W"])
    _terms(profile_of(kernel), offsets, new_block(kernel.d), new_terms(kernel.d), values, pulls)
    return values, pulls


@inner
def _slab_sum(tree: Tree, point: Floats, spare: Floats, slope: Floats) -> tuple[float, float, int]:
    """`sum_at` for the Biweight on a slab. It copies nothing."""
    columns, d, x = tree.columns, len(point), point[tree.axis]
    first, last = position(columns[tree.axis], x - 1), position(columns[tree.axis], x + 1)
    height = pull = 0.0
    for j in range(len(slope)):
        slope[j] = 0.0
    for start in range(first, last, BLOCK_SIZE):
        left = spare[: min(BLOCK_SIZE, last - start)]  # 1 − r², and then each source's pull
        for i in range(len(left)):
            left[i] = 1.0
        for j in range(d):
            values, origin = columns[j][start:], point[j]
            for i in range(len(left)):
                left[i] -= (values[i] - origin) ** 2
        weights = columns[d][start:]
        for i in range(len(left)):
            inside = left[i] if left[i] > 0 else 0.0
            left[i] = weights[i] * inside
            height += left[i] * inside
            pull += left[i]
        for j in range(len(slope)):
            values, origin, total = columns[j][start:], point[j], 0.0
            for i in range(len(left)):
                total += left[i] * (values[i] - origin)
            slope[j] += 4 * total
    return height, 4 * pull, last - first


@inner
def sum_at(field: Field, point: Floats, grain: float, slope: Floats) -> tuple[float, float, int]:
    """S, the sources' total absolute pull, and their number. `slope` is empty, or gets ∇S."""
    tree, profile, block, terms = field
    if profile.biweight and tree.axis >= 0:
        return _slab_sum(tree, point, terms.squares, slope)
    d, weights, values = len(point), block.masses[WEIGHT], terms.values
    reach, sources = profile.near if grain > 0 else profile.reach, 0
    while True:
        height, pull, count = 0.0, 0.0, BLOCK_SIZE
        for j in range(len(slope)):
            slope[j] = 0.0
        while count == BLOCK_SIZE:
            count = gather(tree, point, reach, profile.product, grain, block)
            fill_terms(profile, block.offsets, count, terms)
            sources += count
            for i in range(count):
                height += weights[i] * values[i]
            for j in range(len(slope)):
                pulls, offsets = terms.pulls[j if profile.product else 0], block.offsets[j]
                total = 0.0
                for i in range(count):
                    total += weights[i] * pulls[i] * offsets[i]
                    pull += weights[i] * abs(pulls[i])
                slope[j] -= total
        # Far from the data, the tails that are otherwise negligible are all that there is.
        if (
            profile.kind <= ODD
            or reach == FARTHEST
            or abs(height) >= 1e12 * NEGLIGIBLE * tree.masses[0, WEIGHT]
        ):
            return height, pull / d, sources
        reach = FARTHEST


@compiled
def _evaluate(field: Field, points: Floats, grain: float, heights: Floats, slopes: Floats) -> None:
    for i in range(len(points)):
        heights[i] = sum_at(field, points[i], grain, slopes[i])[0]


@compiled
def _neighbours(field: Field, point: Floats, grain: float, out: Floats) -> int:
    tree, profile, block, _ = field
    d, found, count = len(point), 0, BLOCK_SIZE
    while count == BLOCK_SIZE:
        count = gather(tree, point, profile.reach, profile.product, grain, block)
        for i in range(count):
            for j in range(d):
                out[found + i, j] = block.offsets[j, i]
            out[found + i, d] = block.masses[WEIGHT, i]
        found += count
    return found


@compiled
def _terms(
    profile: KernelData, offsets: Floats, block: Block, terms: Terms, values: Floats, pulls: Floats
) -> None:
    for start in range(0, len(offsets), BLOCK_SIZE):
        count = min(BLOCK_SIZE, len(offsets) - start)
        for j in range(offsets.shape[1]):
            for i in range(count):
                block.offsets[j, i] = offsets[start + i, j]
        fill_terms(profile, block.offsets, count, terms)
        for i in range(count):
            values[start + i] = terms.values[i]
            for j in range(offsets.shape[1]):
                pulls[start + i, j] = terms.pulls[j if profile.product else 0, i]
