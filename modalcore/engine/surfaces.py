"""The kernel sum over rows within boundaries, in bounded memory."""

import numpy as np

from modalcore.arrays import Floats, evenly
from modalcore.engine.boundaries import Boundaries, most_points, too_far
from modalcore.engine.profiles import profile_of
from modalcore.engine.sums import Surface
from modalcore.engine.tree import build_tree
from modalcore.engine.work import report
from modalcore.theory.kernels.families import Kernel

MOST_PROVED_COLUMNS = 3  # The bounds that prove a mode need the reflections in the tree.
_FEW_VALUES = 2_000_000
_STORED_GAIN = 30  # A sum takes in this many stored reflections in the time that it finds one.
_MOST_FOUND = 200_000  # Finding more for each sum would make one climb take seconds.


def build_surface(
    columns: Floats, weights: Floats, kernel: Kernel, boundaries: Boundaries
) -> Surface:
    """The sum over (d + 1, n) `columns`, which it may sort, and whose last row it fills.

    The rows' reflections in the boundaries are stored with them. If that takes much memory and
    saves little time, each sum finds those that it needs.
    """
    if not boundaries.bounded.any():
        return Surface(build_tree(columns, weights), kernel, boundaries)
    profile, d, n = profile_of(kernel), kernel.d, len(weights)

    def with_reflections(most: float) -> Surface | None:
        most = min(most, most_points(d, n))
        reflected = boundaries.reflected(
            columns[:-1], weights, profile.reach, profile.product, most
        )
        if reflected is None:
            return None
        report("Mirroring the rows", 0.5)
        equal = weights.strides == (0,)  # Equal weights need no sorting.
        masses = np.broadcast_to(weights[0], reflected.shape[1]) if equal else reflected[-1]
        return Surface(build_tree(reflected, masses), kernel, boundaries)

    if d <= MOST_PROVED_COLUMNS:
        surface = with_reflections(np.inf)
    elif not (surface := with_reflections(max(_FEW_VALUES / d, _STORED_GAIN * n))):
        bare = without_reflections(columns.copy(), weights, kernel, boundaries)
        found = _most_in_reach(bare)
        surface = with_reflections(_STORED_GAIN * found) or (bare if found < _MOST_FOUND else None)
    if surface is None:
        raise too_far()
    return surface


def without_reflections(
    columns: Floats, weights: Floats, kernel: Kernel, boundaries: Boundaries
) -> Surface:
    """`build_surface`, with each sum finding the reflected points that it needs."""
    tree = build_tree(columns, weights)._replace(boundaries=np.array(boundaries))
    return Surface(tree, kernel, boundaries)


def _most_in_reach(surface: Surface) -> float:
    """The most images that a sum takes in, at some rows and at the corner nearest to the rows."""
    boundaries, rows = surface.boundaries, surface.points[evenly(surface.tree.columns[-1], 9)]
    middle = np.median(surface.points, axis=0)
    low, high, periodic = boundaries
    nearer = np.where(middle - low < high - middle, low, high)
    corner = np.where(boundaries.bounded & ~periodic, nearer, middle)
    found = [surface.neighbours_up_to(_MOST_FOUND, point) for point in (*rows, corner)]
    return max(np.inf if each is None else len(each) for each in found)
