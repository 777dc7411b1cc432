"""The merge tree of a density: how the parts above a level join as that level is lowered."""

from collections.abc import Iterable

import numpy as np

from modalcore.arrays import Floats, Ints
from modalcore.engine.neighbours import best_of_each, follow, ranks
from modalcore.engine.subsample import Subsample


class MergeTree:
    """Each peak starts as a component. When two join, the one with the lower top is absorbed.

    For a peak that has been absorbed, `across` holds the basin on the other side of its saddle.
    For any other, it holds the peak itself.
    """

    def __init__(self, heights: Floats) -> None:
        self.rank: list[int] = ranks(heights).tolist()
        self.parent = list(range(len(heights)))
        self.across = self.parent.copy()
        self.sizes = [1] * len(heights)  # in basins
        self.joins: list[tuple[int, int]] = []  # in order: the absorbed top, and the other

    def merge(self, pairs: Ints, levels: Floats, around: Ints | None = None) -> Ints:
        """Join `pairs` of basins in order of their saddles' `levels`, from the highest down to 0.

        Returns the index of the pair at which each peak was absorbed, or −1. The basin across the
        saddle is the first of those `around` it that belongs to the other component.
        """
        via, order = np.full(len(self.rank), -1), np.argsort(-levels, kind="stable")
        order = order[levels[order] > 0]
        left = len(via) - 1
        for i, (a, b) in zip(order.tolist(), pairs[order].tolist(), strict=True):
            if (ended := self._join(a, b, () if around is None else around[i])) >= 0:
                via[ended], left = i, left - 1
                if not left:
                    break
        return via

    def bridge(self, subsample: Subsample, labels: Ints) -> None:
        """Join the remaining components, across the narrowest gaps first.

        So the pieces of a sparse curve find one another before they find the next curve. `labels`
        gives the basin of each point of the subsample.
        """
        while np.ptp(component := follow(np.array(self.parent))[labels]):
            # The largest need not look: whichever is nearest to it looks for it.
            seeking = component != np.bincount(component).argmax()
            found = subsample.nearest_foreign(component, np.inf, seeking)
            near = best_of_each(component, -found.distances)
            if not len(near := near[found.others[near] >= 0]):
                return  # The gaps are too wide to be measured.
            for point in near[np.argsort(found.distances[near], kind="stable")]:
                self._join(labels[point], labels[found.others[point]], ())

    def border_length(self, peak: int, subsample: Subsample, labels: Ints, within: float) -> int:
        """Count the basins along the border between this peak's component and the one it joined.

        If it joined none, the nearest is used. A basin counts if it lies `within` this distance of
        the other side, and the lower of the two sides' counts is returned.
        """
        lows, highs = np.reshape(np.array(self.joins, int), (-1, 2)).T
        turn, links = np.append(lows, peak).tolist().index(peak), np.arange(len(self.rank))
        links[lows[:turn]] = highs[:turn]
        component = follow(links)[labels]
        found = subsample.nearest_foreign(component, within, component == peak)
        here = np.flatnonzero(found.others >= 0)
        if not len(here):
            return 0
        there = found.others[here]
        nearest = there[found.distances[here].argmin()]
        other = highs[turn] if turn < len(lows) else component[nearest]
        facing = component[there] == other
        return min(len(np.unique(labels[side[facing]])) for side in (here, there))

    def _join(self, a: int, b: int, around: Iterable[int]) -> int:
        low, high = self._top(a), self._top(b)
        if low == high:
            return -1
        if self.rank[low] > self.rank[high]:
            low, high, b = high, low, a
        self.across[low] = next((basin for basin in around if self._top(basin) == high), b)
        self.parent[low] = high
        self.sizes[high] += self.sizes[low]
        self.joins.append((low, high))
        return low

    def _top(self, peak: int) -> int:
        parent = self.parent
        while parent[peak] != peak:
            parent[peak] = peak = parent[parent[peak]]
        return peak
