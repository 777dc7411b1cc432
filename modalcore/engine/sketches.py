"""Stand-ins for a surface, on which many paths can be afforded."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats, evenly
from modalcore.engine.climbing import climb
from modalcore.engine.landmarks import pool
from modalcore.engine.profiles import profile_of
from modalcore.engine.sums import Surface
from modalcore.engine.tree import build_slab, build_tree, widest_axis
from modalcore.theory.kernels.families import kernel

EXACT_PAIRS = 10_000_000  # Up to this many points times sources, nothing is approximated.
_LOOK = 50_000  # Coordinates that one step of a path may sum.
_STEPS = 1e10  # Coordinates that one step of every path may sum.
_SLAB_POINTS = 50_000
_SLAB_GAIN = 6  # A slab sums this many sources in the time that a tree takes for one.
_FLAT = 0.08  # Of the kernel's detail.


class Sketch(NamedTuple):
    surface: Surface
    grain: float = 0.0  # at which to sum it
    exact: bool = True
    thinned: int = 0  # how many points stand in for the rest, if the others were left out


_sketches = WeakKeyDictionary[Surface, Sketch]()


def sketch(surface: Surface) -> Sketch:
    """Small samples stay exact, and in large ones nearby points are pooled.

    In many columns points are too far apart to pool, so there an even share of them stands in.
    """
    if (found := _sketches.get(surface)) is None:
        found = _sketch(surface)
        if found.surface is not surface:  # Else it would keep its own key alive.
            _sketches[surface] = found
    return found


def _sketch(surface: Surface) -> Sketch:
    (n, d), columns = surface.points.shape, surface.tree.columns
    on_slab = profile_of(surface.kernel).biweight and not surface.finds_images
    if n * n <= EXACT_PAIRS:
        return Sketch(_slab(surface, columns) if on_slab else surface)
    grain = 2 * surface.rough
    usual = n if surface.finds_images else cost(surface, grain)  # It looks at every row.
    excess = usual * d / _LOOK
    if excess > 6 or (excess > 1 and usual * d * n > _STEPS):
        count = int(n / excess)
        some = columns[:, evenly(columns[-1], count)].copy()
        some[-1] = columns[-1].sum() / count
        tree = build_tree(some, some[-1].copy())._replace(walls=surface.tree.walls)
        thinned = Surface(tree, surface.kernel, surface.walls)
        return Sketch(_slab(surface, some) if on_slab else thinned, grain, False, count)
    if on_slab and n <= _SLAB_POINTS and cost(slab := _slab(surface, columns)) < _SLAB_GAIN * usual:
        return Sketch(slab)
    if on_slab and d <= 2:
        cells = pool(columns[:-1], columns[-1], grain)
        if cost(slab := _slab(surface, cells)) < _SLAB_GAIN * usual:
            return Sketch(slab, exact=False)
    return Sketch(surface, grain, exact=False)


def _slab(surface: Surface, columns: Floats) -> Surface:
    slab = build_slab(columns, widest_axis(columns[:-1], surface.walls.periodic))
    return Surface(slab, surface.kernel, surface.walls)


def cost(surface: Surface, grain: float = 0.0) -> float:
    """The sources that a sum at a typical point takes in."""
    some = surface.points[evenly(surface.tree.columns[-1], 8)]
    return float(climb(surface, some, grain=grain, steps=0).work.mean())


def within_reach(surface: Surface, points: Floats) -> NDArray[np.bool_]:
    """Where S is not 0. A sketch settles most points, and the exact sum the rest."""
    rough = sketch(surface)
    heaviest = (rough.surface if rough.thinned else surface).tree.columns[-1].max()
    reached = np.abs(rough.surface.heights(points, rough.grain)) > heaviest
    reached[~reached] = surface.heights(points[~reached]) != 0
    return reached


def without_flat_axes(surface: Surface) -> tuple[Surface, NDArray[np.bool_]]:
    """The surface without the axes along which its points are as one to the kernel, and a mask of
    those that are left. A kernel of higher order has another shape in fewer dimensions."""
    (low, high), columns, own = surface.tree.boxes[0, 1:], surface.tree.columns, surface.kernel
    kept = (high - low > _FLAT * surface.detail) | surface.walls.walled
    if kept.all() or not kept.any() or own.order > 2:
        return surface, np.ones(own.d, bool)
    tree = build_tree(columns[np.append(kept, True)], columns[-1])
    if surface.finds_images:
        tree = tree._replace(walls=np.array(surface.walls.select(kept)))
    fewer = kernel(own.family, int(kept.sum()), 2, own.form)
    return Surface(tree, fewer, surface.walls.select(kept)), kept
