"""The evidence for a valley: a run of cells that is less dense than a run on each side of it.

Each run's count of rows is given a margin. The evidence is the widest margin at which some run's
upper bound still lies below two lower bounds. A margin of equally many rows for all runs would
make this much like Hartigan's dip, which misses a small group however far off it lies. So for
short runs the margin is capped, at a number of standard errors. The constants were chosen by
trial, on the tuning densities of benchmarks/peaks.py.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats
from modalcore.methods.counting.ranks import QuantileCells, Ranks

CERTAIN = 1.5  # No single peak shows so much: even the flat one passes 1.1 once in 1,000.
FEWEST_ROWS = 0.5
_POWER, _CAP = 0.65, 2.5
_PEAK_GAPS = 2.5  # Two or three rows can fall together by an accident of rounding.


class Valley(NamedTuple):
    """Its middle, and the ranks between which its floor is level, as far as the rows can tell."""

    place: float
    first: float
    last: float

    @property
    def floor(self) -> float:
        return self.last - self.first


def _runs(
    cells: QuantileCells, margin: float, cap: float = _CAP
) -> Iterator[tuple[int, Floats, Floats]]:
    """For runs of 1, 2, 3, 4, 6, 8, … cells: that number, and bounds on each run's density."""
    ranks, edges, variances = cells
    lengths = np.unique((2 ** np.arange(0, np.log2(len(ranks) / 2), 0.5)).round().astype(int))
    sizes = np.diff(edges.reshape(len(edges), -1)[:, 0])  # A far row must not set this scale.
    least = 1e-12 * float(np.median(sizes[sizes > 0]) if sizes.any() else 1)
    for run in lengths.tolist():
        mass = ranks[run:] - ranks[:-run]
        rows = np.maximum(mass**2 / (variances[run:] - variances[:-run] + 1e-300), FEWEST_ROWS)
        rarity = (ranks[-1] - ranks[0]) / mass
        # Few runs are as near to an end as a tail's, so chance has few tries there.
        tries = np.minimum(ranks[run:] - ranks[0], ranks[-1] - ranks[:-run]) / mass
        z = margin * np.minimum(rarity**_POWER, cap * np.sqrt(2 + 2 * np.log(tries)))
        # Wilson and Hilferty's quantiles of a gamma variable.
        middle, reach = 1 - 1 / (9 * rows), z / (3 * np.sqrt(rows))
        lower = mass * np.maximum(middle - reach, 0) ** 3 * (rows >= _PEAK_GAPS)
        upper = mass * (middle + reach) ** 3
        crowding = 1 / (edges[run:] - edges[:-run] + least).T
        lower, upper = ((each.astype(edges.dtype) * crowding).T for each in (lower, upper))
        yield run, lower, upper


def _flanks(cells: QuantileCells, margin: float) -> tuple[Floats, Floats, list[tuple[int, Floats]]]:
    """The highest lower bound wholly before each edge, and wholly after it; the upper bounds."""
    before, after, uppers = np.zeros_like(cells.edges), np.zeros_like(cells.edges), []
    for run, lower, upper in _runs(cells, margin):
        np.maximum(before[run:], lower, out=before[run:])
        np.maximum(after[:-run], lower, out=after[:-run])
        uppers.append((run, upper))
    return np.maximum.accumulate(before), np.maximum.accumulate(after[::-1])[::-1], uppers


def has_valley(cells: QuantileCells, margin: float) -> NDArray[np.bool_]:
    """Whether each sample shows a valley at this margin."""
    before, after, uppers = _flanks(cells, margin)
    found = [(up < np.minimum(before[:-run], after[run:])).any(axis=0) for run, up in uppers]
    return np.any(found, axis=0)


def evidence(cells: QuantileCells) -> float:
    """The widest margin at which a valley shows, from 0 to `CERTAIN`."""
    if has_valley(cells, CERTAIN):
        return CERTAIN
    low, high = 0.0, CERTAIN
    for _ in range(10):
        middle = (low + high) / 2
        low, high = (middle, high) if has_valley(cells, middle) else (low, middle)
    return low


def clearest_valley(column: Ranks, cells: QuantileCells, margin: float) -> Valley:
    """The lowest stretch between the two peaks that best show a valley at this margin."""
    before, after, uppers = _flanks(cells, margin)
    depths = [(np.minimum(before[:-run], after[run:]) / up, run) for run, up in uppers]
    depth, run = max(depths, key=lambda pair: pair[0].max())
    start = int(depth.argmax())
    first = int((before == before[start]).argmax())
    last = int(np.flatnonzero(after == after[start + run])[-1])
    return lowest_stretch(column, cells.ranks[first], cells.ranks[last], narrow=True)


def lowest_stretch(column: Ranks, first: float, last: float, *, narrow: bool) -> Valley:
    """The stretch between two ranks whose density is most surely low.

    A valley can be narrower than a cell, so the search closes in on it. A wide stretch has the
    steadier middle, but a `narrow` one cannot hide a small peak.
    """
    while True:
        cells = column.cells(first, last)
        ranks, edges, _ = cells
        uppers = [(upper, run) for run, _, upper in _runs(cells, 1.0, 1.0 if narrow else _CAP)]
        upper, run = min(uppers, key=lambda pair: pair[0].min(), default=(np.zeros(1), 1))
        start = int(upper.argmin())
        if run > 2 or len(ranks) > last - first:
            return Valley((edges[start] + edges[start + run]) / 2, ranks[start], ranks[start + run])
        first, last = ranks[max(start - 1, 0)], ranks[min(start + run + 1, len(ranks) - 1)]
