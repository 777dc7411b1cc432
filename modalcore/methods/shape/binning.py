"""Rows made fewer: shared among a grid's nodes, pooled at their centroids, or merged if equal."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from modalcore.arrays import Floats
from modalcore.methods.data.margins import Margin

MIXERS = np.random.default_rng(0).integers(2**63, size=32, dtype=np.uint64) * 2 + 1


def linear_bins(places: Floats, weights: Floats, shape: Sequence[int]) -> Floats:
    """Share each row's weight among the nodes around it, so that its centroid stays in place.

    `places` is (d, n), in steps from the grid's first node. Rows off the grid are left out.
    """
    inside = ((places >= 0) & (places <= np.subtract(shape, 1)[:, None])).all(axis=0)
    padded = np.add(shape, 1)  # A row on the last node gives nothing to one more node.
    nodes, corners = np.zeros(1, int), {0: weights[inside]}
    for along, length in zip(places.compress(inside, axis=1), padded, strict=True):
        below = along.astype(int)
        nodes, beyond, sides = nodes * length + below, along - below, {}
        for offset, share in corners.items():
            sides[offset * length + 1] = upper = share * beyond
            sides[offset * length] = share - upper
        corners = sides
    total = np.zeros(padded.prod())
    for offset, share in corners.items():
        total += np.bincount(nodes + offset, share, len(total))
    return total.reshape(padded)[tuple(map(slice, shape))]


def pool(points: Floats, weights: Floats, side: float) -> tuple[Floats, Floats, NDArray[np.uint64]]:
    """Return the centroid, weight and hash key of each box of a grid that holds any (d, n) points.

    The boxes come in the order of their keys, whatever the order of the rows.
    """
    # The grid is shifted off the round numbers on which rounded data would straddle its lines.
    boxes = np.floor((points + 0.01234567) / side).astype(np.int64).view(np.uint64)
    keys = MIXERS[: len(boxes)] @ boxes
    if len(keys) > 5000:  # Hashing the rows is quicker than sorting them.
        box_of, keys = pd.factorize(keys, sort=True)
    else:
        keys, box_of = np.unique(keys, return_inverse=True)
    totals = np.bincount(box_of, weights).astype(float, copy=False)
    return np.array([np.bincount(box_of, weights * x) for x in points]) / totals, totals, keys


def pool_sorted(rows: Margin, side: float) -> Margin:
    """Pool one column that is in order. It stays in order, and no hashing is needed."""
    values, weights = rows
    boxes = np.floor(values / side)
    firsts = np.flatnonzero(np.r_[True, boxes[1:] != boxes[:-1]])
    totals, moments = (np.add.reduceat(each, firsts) for each in (weights, weights * values))
    return Margin(moments / totals, totals)


class Pyramid:
    """(d, n) points pooled in boxes whose side is any power of 2. Each level is computed once.

    Levels above `base` are merged from the one below, which is far quicker than from the rows.
    """

    def __init__(self, points: Floats, weights: Floats, base: int) -> None:
        self.base, self._rows = base, (points, weights)
        self._levels: dict[int, tuple[Floats, Floats]] = {}

    def level(self, power: int) -> tuple[Floats, Floats]:
        """The centroids and weights of the boxes of side 2 ** `power`."""
        if power not in self._levels:
            finer = self.level(power - 1) if power > self.base else self._rows
            self._levels[power] = pool(*finer, 2.0**power)[:2]
        return self._levels[power]


def power_below(side: float) -> int:
    """The level of a `Pyramid` with the largest boxes that are no wider than `side`."""
    return math.floor(math.log2(side) + 1e-9)


def merge_equal(values: Floats, *amounts: Floats) -> tuple[Floats, ...]:
    """Return the distinct rows of (n, d) `values` in order, then each amount's total for each."""
    order = np.argsort(values[:, 0])
    if np.diff(values[:, 0].take(order)).all():
        return values.take(order, axis=0), *(each[order] for each in amounts)
    values = values.take(order := np.lexsort(values.T[::-1]), axis=0)
    firsts = np.flatnonzero(np.r_[True, (values[1:] != values[:-1]).any(axis=1)])
    return values[firsts], *(np.add.reduceat(each[order], firsts) for each in amounts)
