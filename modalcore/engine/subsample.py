"""A few thousand points that stand for the rest, and searches among them for a kind of neighbour.

The points are sorted along one axis, and a search sweeps outwards until that axis alone is too far.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats, Ints
from modalcore.engine.boundaries import Boundaries
from modalcore.engine.compiling import compiled
from modalcore.engine.neighbours import hashes
from modalcore.engine.tree import widest_axis
from modalcore.engine.work import affordable, map_chunks

_RUN = 64  # Candidates measured at once.


class Found(NamedTuple):
    others: Ints  # −1 where there is none within reach
    distances: Floats
    nearer: Floats  # the weight of all points that are nearer than that, itself included


class Subsample:
    """(m, d) weighted points, ready to be searched."""

    def __init__(
        self, points: Floats, weights: Floats, boundaries: Boundaries, axis: int = -1
    ) -> None:
        self.points, self.weights, self.periods = points, weights, boundaries.periods
        self.axis = axis if axis >= 0 else widest_axis(points.T, boundaries.periodic)
        self.order = points[:, self.axis].argsort(kind="stable")
        self.columns = np.concatenate([points.T, weights[None]]).take(self.order, axis=1)

    def nearest_above(self, levels: NDArray, within: float) -> Found:
        """For each point, the nearest at a higher level."""
        return self._search(levels, np.full(len(levels), -np.inf), np.full(len(levels), within))

    def nearest_foreign(
        self, labels: Ints, within: float, seeking: NDArray[np.bool_] | bool = True
    ) -> Found:
        """For each point that is `seeking`, the nearest with another label."""
        return self._search(labels, labels, np.where(seeking, np.full(len(labels), within), 0.0))

    def _search(self, keys: NDArray, lowest: NDArray, within: Floats) -> Found:
        m, ranges = len(keys), np.array([lowest, keys, within], float).take(self.order, axis=1)
        out = Found(np.empty(m, int), np.empty(m), np.empty(m))
        task = self.columns, self.axis, self.periods, ranges, self.order, out
        map_chunks(
            lambda a, b: _sweep(*task, a, b, np.empty(m)),
            m,
            "Finding neighbours",
            affordable(self.columns),
        )
        return out


def pool(columns: Floats, weights: Floats, side: float) -> Floats:
    """One point for each occupied cell of a grid, at the centroid of the (d, n) `columns` in it.

    Returns the (d + 1, m) centroids with their weights.
    """
    n = len(weights)
    sums = np.zeros((n, len(columns) + 1))
    table = np.full(1 << (2 * n).bit_length(), -1, np.int32)
    columns, weights = np.ascontiguousarray(columns), np.require(weights, float, ["C", "W"])
    keys = hashes(np.floor(columns / side)).view(np.int64)
    sums = sums[: _pool(columns, weights, keys, table, sums)]
    sums[:, :-1] /= sums[:, -1:]
    return np.ascontiguousarray(sums.T)


@compiled
def _pool(
    columns: Floats, weights: Floats, keys: Ints, table: NDArray[np.int32], sums: Floats
) -> int:
    """The keys of the cells met so far move to the front of `keys`."""
    d, count = len(columns), 0
    for i in range(len(weights)):
        key = keys[i]
        slot = (key >> 33) & (len(table) - 1)
        while table[slot] >= 0 and keys[table[slot]] != key:
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot], keys[count], count = count, key, count + 1
        cell = table[slot]
        for j in range(d):
            sums[cell, j] += weights[i] * columns[j, i]
        sums[cell, d] += weights[i]
    return count


@compiled
def _sweep(
    columns: Floats,
    axis: int,
    periods: Floats,
    ranges: Floats,
    order: Ints,
    out: Found,
    first: int,
    last: int,
    squares: Floats,
) -> None:
    """Each point's nearest whose key lies outside its range, which is from `ranges[0]` to its key.

    `ranges[1]` holds the keys, and `ranges[2]` how far each point looks.
    """
    m, along = len(order), columns[axis]
    for i in range(first, last):
        best, other, left, right = ranges[2, i] ** 2, -1, i, i
        low, high = ranges[0, i], ranges[1, i]
        while left > 0 or right < m:
            below = along[i] - along[left - 1] if left > 0 else np.inf
            above = along[right] - along[i] if right < m else np.inf
            if min(below, above) ** 2 >= best and periods[axis] == 0:
                break
            if below < above:
                start, stop = max(left - _RUN, 0), left
                left = start
            else:
                start, stop = right, min(right + _RUN, m)
                right = stop
            run, keys = squares[start:stop], ranges[1][start:stop]
            for k in range(len(run)):
                run[k] = 0.0
            for j in range(len(periods)):
                values, origin, period = columns[j][start:stop], columns[j, i], periods[j]
                if period > 0:
                    for k in range(len(run)):
                        gap = abs(values[k] - origin)
                        run[k] += min(gap, period - gap) ** 2
                else:
                    for k in range(len(run)):
                        run[k] += (values[k] - origin) ** 2
            hits = 0
            for k in range(len(run)):
                hits += (run[k] < best) & ((keys[k] < low) | (keys[k] > high))
            for k in range(len(run) if hits else 0):
                if run[k] < best and (keys[k] < low or keys[k] > high):
                    best, other = run[k], start + k
        seen, weights, nearer = squares[left:right], columns[len(periods)][left:right], 0.0
        for k in range(len(seen)):
            nearer += weights[k] * (seen[k] < best)
        out.others[order[i]] = order[other] if other >= 0 else -1
        out.distances[order[i]], out.nearer[order[i]] = np.sqrt(best), nearer
