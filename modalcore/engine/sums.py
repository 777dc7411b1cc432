"""The kernel sum S(x) = Σ w_i K(x − z_i) / K(0), which is the density up to a constant."""

from dataclasses import dataclass
from functools import lru_cache
from threading import get_ident
from typing import NamedTuple

import numpy as np

from modalcore.arrays import Floats
from modalcore.engine.boundaries import Boundaries, too_far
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
from modalcore.engine.work import affordable, map_chunks
from modalcore.theory.kernels.families import Kernel

_MOST_NEIGHBOUR_VALUES = 10_000_000


class Field(NamedTuple):
    """All that compiled code needs to evaluate S. It holds working memory: one for each thread."""

    tree: Tree
    profile: KernelData
    block: Block
    terms: Terms


@dataclass(frozen=True, eq=False)
class Surface:
    """S over weighted points, all in units of the bandwidth.

    Where a method takes a `tolerance`, points within that distance of their centroid may be pooled
    there. A tolerance of 0 is exact. The tree holds the points' reflections in the `boundaries`, or
    finds them for each sum, so S is right only within the boundaries. Climbs stay there.
    """

    tree: Tree
    kernel: Kernel
    boundaries: Boundaries

    @property
    def points(self) -> Floats:
        return self.tree.columns[:-1].T

    @property
    def finds_images(self) -> bool:
        """Whether each sum finds the reflected points that it needs, as the tree stores none."""
        return len(self.tree.boundaries) > 0

    @property
    def detail(self) -> float:
        """The length over which S can change shape: higher orders ripple faster."""
        return float(self.kernel.standard_deviation / np.sqrt(self.kernel.order / 2))

    @property
    def rough(self) -> float:
        """A tolerance that changes S by about one part in a thousand."""
        return 0.2 * self.detail

    def field(self) -> Field:
        return Field(self.tree, profile_of(self.kernel), *working_memory(self.kernel.d))

    @property
    def affordable(self) -> int:
        """How many points can be summed at in a millisecond or so, at the worst."""
        return affordable(self.tree.columns) if self.tree.axis >= 0 else 2

    def evaluate(self, points: Floats, tolerance: float = 0.0) -> tuple[Floats, Floats]:
        """S and its gradient at (m, d) points."""
        return self._sums(points, tolerance, self.kernel.d)

    def heights(self, points: Floats, tolerance: float = 0.0) -> Floats:
        return self._sums(points, tolerance, 0)[0]

    def _sums(self, points: Floats, tolerance: float, axes: int) -> tuple[Floats, Floats]:
        points = np.array(self.boundaries.wrap(points), order="C")
        heights, slopes = np.empty(len(points)), np.empty((len(points), axes))
        map_chunks(
            lambda a, b: _evaluate(self.field(), points[a:b], tolerance, heights[a:b], slopes[a:b]),
            len(points),
            "Evaluating the density",
            self.affordable,
        )
        return heights, slopes

    def neighbours(self, point: Floats, tolerance: float = 0.0) -> tuple[Floats, Floats]:
        """Offsets (k, d) to `point` from all sources in reach and a few beyond, and weights."""
        n, d = self.points.shape
        most = max(n, _MOST_NEIGHBOUR_VALUES // d) if self.finds_images else n
        if (found := self.neighbours_up_to(most, point, tolerance)) is None:
            raise too_far()
        return found[:, :d], found[:, d]

    def neighbours_up_to(self, most: int, point: Floats, tolerance: float = 0.0) -> Floats | None:
        """`neighbours` as one (k, d + 1) array, or None if there are more than `most`."""
        out = np.empty((most, self.kernel.d + 1))
        tree, profile, block, _ = self.field()
        count = _neighbours(
            tree, np.array(point), profile.reach, profile.product, tolerance, block, out
        )
        block.cursor[:] = 0  # The walk may have been cut short.
        return out[:count] if count <= most else None


def working_memory(d: int) -> tuple[Block, Terms]:
    """The calling thread's own."""
    return _memory(d, get_ident())


@lru_cache(maxsize=256)
def _memory(d: int, thread: int) -> tuple[Block, Terms]:
    return new_block(d), new_terms(d)


def kernel_terms(kernel: Kernel, offsets: Floats) -> tuple[Floats, Floats]:
    """K/K(0) at (m, d) offsets u, and the (m, d) mean-shift weights g. The gradient is −g · u."""
    values, shift_weights = np.empty(len(offsets)), np.empty(offsets.shape)
    offsets = np.require(offsets, float, ["C", "W"])
    _terms(profile_of(kernel), offsets, *working_memory(kernel.d), values, shift_weights)
    return values, shift_weights


@inner
def dot(left: Floats, right: Floats) -> float:
    """Over the length of `left`. `right` may be longer."""
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@inner
def _biweight_sum(
    tree: Tree, block: Block, point: Floats, tolerance: float, spare: Floats, slope: Floats
) -> tuple[float, float, int]:
    """`sum_at` in fewer passes. A slab's sources are read where they lie, with no copying."""
    d, slab = len(point), tree.axis >= 0
    columns, masses, start, last = block.offsets, block.masses[WEIGHT], 0, 0
    if slab:
        columns, masses, along = tree.columns, tree.columns[d], tree.columns[tree.axis]
        start, last = position(along, point[tree.axis] - 1), position(along, point[tree.axis] + 1)
    height, shift_weight, sources, count = 0.0, 0.0, 0, BLOCK_SIZE
    for j in range(len(slope)):
        slope[j] = 0.0
    while count == BLOCK_SIZE:
        if slab:
            count = min(BLOCK_SIZE, last - start)
        else:
            count = gather(tree, point, 1.0, slab, tolerance, block)
        for i in range(count):
            spare[i] = 1.0  # 1 − r², and then each source's mean-shift weight
        for j in range(d):
            values, origin = columns[j][start:], point[j] if slab else 0.0
            for i in range(count):
                spare[i] -= (values[i] - origin) ** 2
        weights = masses[start:]
        for i in range(count):
            inside = spare[i] if spare[i] > 0 else 0.0
            spare[i] = weights[i] * inside
            height += spare[i] * inside
            shift_weight += spare[i]
        for j in range(len(slope)):
            values, origin, total = columns[j][start:], point[j] if slab else 0.0, 0.0
            for i in range(count):
                total += spare[i] * (values[i] - origin)
            slope[j] += 4 * total if slab else -4 * total
        start, sources = start + count if slab else 0, sources + count
    return height, 4 * shift_weight, sources


@inner
def sum_at(
    field: Field, coefficients: Floats | None, point: Floats, tolerance: float, slope: Floats
) -> tuple[float, float, int]:
    """Return S, the sum of the sources' absolute mean-shift weights, and the number of sources.

    `slope` is empty, or receives ∇S. The `coefficients` are the profile's. As an argument, they
    settle which half is compiled.
    """
    tree, profile, block, terms = field
    if coefficients is None:
        return _biweight_sum(tree, block, point, tolerance, terms.squares, slope)
    d, weights, values = len(point), block.masses[WEIGHT], terms.values
    reach, sources = profile.near if tolerance > 0 else profile.reach, 0
    while True:
        height, shift_weight, count = 0.0, 0.0, BLOCK_SIZE
        for j in range(len(slope)):
            slope[j] = 0.0
        while count == BLOCK_SIZE:
            count = gather(tree, point, reach, profile.product, tolerance, block)
            fill_terms(profile, block.offsets, count, terms)
            sources += count
            for i in range(count):
                height += weights[i] * values[i]
            for j in range(len(slope)):
                shift_weights = terms.shift_weights[j if profile.product else 0]
                offsets, total = block.offsets[j], 0.0
                for i in range(count):
                    total += weights[i] * shift_weights[i] * offsets[i]
                    shift_weight += weights[i] * abs(shift_weights[i])
                slope[j] -= total
        # Far from the data, the tails that are otherwise negligible are all that there is.
        if (
            profile.kind <= ODD
            or reach == FARTHEST
            or len(tree.boundaries) > 0  # There is no end to the images.
            or abs(height) >= 1e12 * NEGLIGIBLE * tree.masses[0, WEIGHT]
        ):
            return height, shift_weight / d, sources
        reach = FARTHEST


@compiled
def _evaluate(
    field: Field, points: Floats, tolerance: float, heights: Floats, slopes: Floats
) -> None:
    for i in range(len(points)):
        heights[i] = sum_at(field, field.profile.coefficients, points[i], tolerance, slopes[i])[0]


@compiled
def _neighbours(
    tree: Tree,
    point: Floats,
    reach: float,
    square: bool,
    tolerance: float,
    block: Block,
    out: Floats,
) -> int:
    d, found, count = len(point), 0, BLOCK_SIZE
    while count == BLOCK_SIZE:
        count = gather(tree, point, reach, square, tolerance, block)
        if found + count > len(out):
            return found + count
        for i in range(count):
            for j in range(d):
                out[found + i, j] = block.offsets[j, i]
            out[found + i, d] = block.masses[WEIGHT, i]
        found += count
    return found


@compiled
def _terms(
    profile: KernelData,
    offsets: Floats,
    block: Block,
    terms: Terms,
    values: Floats,
    shift_weights: Floats,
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
                shift_weights[start + i, j] = terms.shift_weights[j if profile.product else 0, i]
