"""Approximations to a kernel sum that are cheap enough to climb from many points."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats, evenly
from modalcore.engine.climbing import climb
from modalcore.engine.profiles import profile_of
from modalcore.engine.subsample import pool
from modalcore.engine.sums import Surface
from modalcore.engine.tree import build_slab, build_tree, widest_axis
from modalcore.theory.kernels.families import kernel

EXACT_PAIRS = 10_000_000  # Up to this many points times sources, nothing is approximated.
_LOOK = 50_000  # Coordinates that one step of a path may sum.
_STEPS = 1e10  # Coordinates that one step of every path may sum.
_SLAB_POINTS = 50_000
_SLAB_GAIN = 6  # A slab sums this many sources in the time that a tree takes for one.
_FLAT = 0.08  # Of the kernel's detail.


class ApproximateDensity(NamedTuple):
    surface: Surface
    tolerance: float = 0.0  # at which to sum it
    exact: bool = True
    thinned: int = 0  # how many points stand in for the rest, if the others were left out


_approximations = WeakKeyDictionary[Surface, ApproximateDensity]()


def approximate_density(surface: Surface) -> ApproximateDensity:
    """Return a cheaper form of the sum: exact for a small sample, and pooled for a large one.

    In many columns the points are too far apart to pool, so an even subsample is summed instead.
    """
    if (found := _approximations.get(surface)) is None:
        found = _approximate(surface)
        if found.surface is not surface:  # Else it would keep its own key alive.
            _approximations[surface] = found
    return found


def _approximate(surface: Surface) -> ApproximateDensity:
    (n, d), columns = surface.points.shape, surface.tree.columns
    on_slab = profile_of(surface.kernel).biweight and not surface.finds_images
    if n * n <= EXACT_PAIRS:
        return ApproximateDensity(_slab(surface, columns) if on_slab else surface)
    tolerance = 2 * surface.rough
    usual = n if surface.finds_images else cost(surface, tolerance)  # It looks at every row.
    excess = usual * d / _LOOK
    if excess > 6 or (excess > 1 and usual * d * n > _STEPS):
        count = int(n / excess)
        some = columns[:, evenly(columns[-1], count)].copy()
        some[-1] = columns[-1].sum() / count
        tree = build_tree(some, some[-1].copy())._replace(boundaries=surface.tree.boundaries)
        thinned = Surface(tree, surface.kernel, surface.boundaries)
        thinned = _slab(surface, some) if on_slab else thinned
        return ApproximateDensity(thinned, tolerance, False, count)
    if on_slab and n <= _SLAB_POINTS and cost(slab := _slab(surface, columns)) < _SLAB_GAIN * usual:
        return ApproximateDensity(slab)
    if on_slab and d <= 2:
        cells = pool(columns[:-1], columns[-1], tolerance)
        if cost(slab := _slab(surface, cells)) < _SLAB_GAIN * usual:
            return ApproximateDensity(slab, exact=False)
    return ApproximateDensity(surface, tolerance, exact=False)


def _slab(surface: Surface, columns: Floats) -> Surface:
    slab = build_slab(columns, widest_axis(columns[:-1], surface.boundaries.periodic))
    return Surface(slab, surface.kernel, surface.boundaries)


def cost(surface: Surface, tolerance: float = 0.0) -> float:
    """The sources that a sum at a typical point takes in."""
    some = surface.points[evenly(surface.tree.columns[-1], 8)]
    return float(climb(surface, some, tolerance=tolerance, steps=0).work.mean())


def within_reach(surface: Surface, points: Floats) -> NDArray[np.bool_]:
    """Whether S is nonzero at each point. The exact sum is needed only where S is small."""
    rough = approximate_density(surface)
    heaviest = (rough.surface if rough.thinned else surface).tree.columns[-1].max()
    reached = np.abs(rough.surface.heights(points, rough.tolerance)) > heaviest
    reached[~reached] = surface.heights(points[~reached]) != 0
    return reached


def without_flat_axes(surface: Surface) -> tuple[Surface, NDArray[np.bool_]]:
    """The surface without the axes along which its points are as one to the kernel, and a mask of
    those that are left. A kernel of higher order has another shape in fewer dimensions."""
    (low, high), columns, own = surface.tree.boxes[0, 1:], surface.tree.columns, surface.kernel
    kept = (high - low > _FLAT * surface.detail) | surface.boundaries.bounded
    if kept.all() or not kept.any() or own.order > 2:
        return surface, np.ones(own.d, bool)
    tree = build_tree(columns[np.append(kept, True)], columns[-1])
    if surface.finds_images:
        tree = tree._replace(boundaries=np.array(surface.boundaries.select(kept)))
    fewer = kernel(own.family, int(kept.sum()), 2, own.form)
    return Surface(tree, fewer, surface.boundaries.select(kept)), kept
