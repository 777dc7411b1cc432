"""The kernel sum over rows within walls, in bounded memory."""

import numpy as np

from modalcore.arrays import Floats, evenly
from modalcore.engine.profiles import profile_of
from modalcore.engine.sums import Surface
from modalcore.engine.tree import build_tree
from modalcore.engine.walls import Walls, most_points, too_far
from modalcore.engine.work import report
from modalcore.theory.kernels.families import Kernel

MOST_PROVED_COLUMNS = 3  # The bounds that prove a mode need the ghosts in the tree.
_FEW_VALUES = 2_000_000
_STORED_GAIN = 30  # A sum takes in about this many stored ghosts in the time that it finds one.
_MOST_FOUND = 200_000  # Finding more for each sum would make one climb take seconds.


def build_surface(columns: Floats, weights: Floats, kernel: Kernel, walls: Walls) -> Surface:
    """The sum over (d + 1, n) `columns`, which it may sort, and whose last row it fills.

    The rows' images beyond the walls are stored as ghosts. If that takes much memory and saves
    little time, each sum finds those that it needs.
    """
    if not walls.walled.any():
        return Surface(build_tree(columns, weights), kernel, walls)
    profile, d, n = profile_of(kernel), kernel.d, len(weights)

    def with_ghosts(most: float) -> Surface | None:
        most = min(most, most_points(d, n))
        ghosted = walls.ghosted(columns[:-1], weights, profile.reach, profile.product, most)
        if ghosted is None:
            return None
        report("Mirroring the rows", 0.5)
        equal = weights.strides == (0,)  # Equal weights need no sorting.
        masses = np.broadcast_to(weights[0], ghosted.shape[1]) if equal else ghosted[-1]
        return Surface(build_tree(ghosted, masses), kernel, walls)

    if d <= MOST_PROVED_COLUMNS:
        surface = with_ghosts(np.inf)
    elif not (surface := with_ghosts(max(_FEW_VALUES / d, _STORED_GAIN * n))):
        bare = without_ghosts(columns.copy(), weights, kernel, walls)
        found = _most_in_reach(bare)
        surface = with_ghosts(_STORED_GAIN * found) or (bare if found < _MOST_FOUND else None)
    if surface is None:
        raise too_far()
    return surface


def without_ghosts(columns: Floats, weights: Floats, kernel: Kernel, walls: Walls) -> Surface:
    """`build_surface`, with each sum finding the images that it needs."""
    return Surface(build_tree(columns, weights)._replace(walls=np.array(walls)), kernel, walls)


def _most_in_reach(surface: Surface) -> float:
    """The most images that a sum takes in, at some rows and at the corner nearest to the rows."""
    walls, rows = surface.walls, surface.points[evenly(surface.tree.columns[-1], 9)]
    middle = np.median(surface.points, axis=0)
    nearer = np.where(middle - walls.low < walls.high - middle, walls.low, walls.high)
    corner = np.where(walls.walled & ~walls.periodic, nearer, middle)
    found = [surface.neighbours_up_to(_MOST_FOUND, point) for point in (*rows, corner)]
    return max(np.inf if each is None else len(each) for each in found)
