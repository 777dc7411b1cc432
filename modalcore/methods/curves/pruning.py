"""Which candidates are real branches, and where each starts and ends.

A branch must stand above the valley that parts it from any stronger one. The constants were chosen
by trial, on the tuning designs of benchmarks/curves.py and on public tables.
"""

from collections.abc import Iterable, Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np

from modalcore.arrays import Floats
from modalcore.methods.curves.climbing import STEADY, GridBranch, climbed, owners
from modalcore.methods.curves.grid import Windows
from modalcore.methods.curves.ridges import STEEPEST

_STEP, _SIDE = 0.25, 48  # Residuals are counted in bins this many scales wide, this many a side.
_BINS = _STEP * np.arange(-_SIDE, _SIDE + 1)
_BELL = np.exp(-0.5 * np.square((_BINS[:, None] - _BINS) / 0.7))
_FAINT = 1.0  # In standard errors. A branch runs on while it stands this far above the valley.
_SHALLOWEST = 0.1  # Of the peak's height. In a large table, shallower valleys are real but idle.
_PROOF, _PROOF_PER_WINDOW = 11.0, 3.0  # For the square of a whole stretch's z-score.
_LEAST_SHARE = 0.015
_FADED = 0.2  # A branch ends where its share of the rows falls to this much of its usual one.
_MISSED = 5  # And only if it lacks this many rows there, which chance seldom brings about.
_SAME = 1.5  # In scales. Branches that come this close end to end are one.


class _Evidence(NamedTuple):
    """How far a branch stands above its valley, at each of its nodes."""

    stands_out: np.ndarray
    excess: Floats  # of its own rows at the peak over those in the valley
    variance: Floats
    near: Floats  # the weight of its own rows at the peak


def pruned(
    branches: Iterable[GridBranch], windows: Windows, kept: Iterable[GridBranch] = ()
) -> list[GridBranch]:
    """The stretches that noise does not explain. Earlier branches outrank later ones."""
    kept = list(kept)
    for branch in branches:
        for k, earlier in enumerate(kept):
            if longer := _joined(earlier, branch, windows):
                kept[k] = longer
                break
        kept += list(_proved(branch, kept, windows))
    return kept


def cut_back(branches: list[GridBranch], windows: Windows) -> list[GridBranch]:
    """Without the ends along which nearly all the rows belong to other branches."""
    grid, (labels, u), cut = windows.grid, owners(branches, windows.grid), []
    for label, branch in enumerate(branches):
        own, span = (labels == label) & (np.abs(u) < 2.5), branch.span
        near = np.bincount(grid.cells[own], grid.weights[own], branch.stop)[span].astype(float)
        start, stop = _trimmed(near, grid.counts[span])
        cut.append(branch.over(branch.start + start, branch.start + stop, grid.nodes))
    return cut


def completed(branches: list[GridBranch], windows: Windows) -> list[GridBranch]:
    """With the nearest branch carried on over any nodes that have rows but no curve."""
    branches, nodes, parts = list(branches), windows.grid.nodes, windows.parts
    covered = np.zeros(len(nodes), bool)
    for branch in branches:
        covered[branch.span] = True
    for k, branch in enumerate(branches):
        start, stop = branch.start, branch.stop
        while start > 0 and not covered[start - 1] and parts[start - 1] == parts[start]:
            start -= 1
        while stop < len(nodes) and not covered[stop] and parts[stop] == parts[stop - 1]:
            stop += 1
        covered[start:stop] = True
        branches[k] = branch.over(start, stop, nodes)
    return branches


def merged(branches: list[GridBranch], windows: Windows) -> list[GridBranch]:
    """Merge any two branches that meet end to end, if one smooth curve keeps their rows."""
    grid, nodes = windows.grid, windows.grid.nodes
    for left, right in permutations(branches, 2):
        end, begin = left.stop - 1, right.start
        reach = windows.widths[[end, begin]].max()
        if not (
            left.start < begin
            and left.stop < right.stop
            and abs(nodes[begin] - nodes[end]) < 2 * reach
            and windows.parts[end] == windows.parts[begin]
        ):
            continue
        middle = (end + begin + 1) // 2
        whole = _spliced(
            left.over(left.start, middle, nodes), right.over(middle, right.stop, nodes)
        )
        whole = climbed(whole, windows, STEADY)
        seam = np.abs(grid.x - nodes[middle]) < reach + abs(nodes[begin] - nodes[end]) / 2
        unit = min(np.median(left.scale), np.median(right.scale), whole.scale[middle - whole.start])
        before, after = (
            grid.weights[seam] @ (np.abs(owners(_at_scale(each, unit), grid)[1][seam]) < 3)
            for each in ([left, right], [whole])
        )
        if after >= 0.9 * before:
            return merged([whole if s is left else s for s in branches if s is not right], windows)
    return branches


def _at_scale(branches: list[GridBranch], scale: float) -> list[GridBranch]:
    return [GridBranch(each.start, each.y, np.full(len(each.y), scale)) for each in branches]


def _spliced(*pieces: GridBranch) -> GridBranch:
    y, scale = np.hstack([(piece.y, piece.scale) for piece in pieces])
    return GridBranch(pieces[0].start, y, scale)


def _joined(branch: GridBranch, other: GridBranch, windows: Windows) -> GridBranch | None:
    """`branch`, lengthened by `other` wherever that carries on from one of its ends."""
    nodes, start, stop = windows.grid.nodes, branch.start, branch.stop
    if windows.parts[start] != windows.parts[other.start]:
        return None
    if other.start < start and _meet(branch, other, start, min(other.stop - 1, start), windows):
        start = other.start
    if other.stop > stop and _meet(branch, other, stop - 1, max(other.start, stop - 1), windows):
        stop = other.stop
    if stop - start == len(branch.y):
        return None
    before, after = other.over(start, branch.start, nodes), other.over(branch.stop, stop, nodes)
    return _spliced(before, branch, after)


def _meet(branch: GridBranch, other: GridBranch, end: int, nearest: int, windows: Windows) -> bool:
    """Whether they agree somewhere from `branch`'s node `end` to `other`'s node `nearest`."""
    nodes, (low, high) = windows.grid.nodes, sorted((end, nearest))
    if nodes[high] - nodes[low] > 1.5 * windows.widths[[low, high]].max():
        return False
    one, two = branch.over(low, high + 1, nodes), other.over(low, high + 1, nodes)
    slack = STEEPEST * windows.grid.gaps[low:high].max(initial=0)
    return bool((np.abs(one.y - two.y) < _SAME * np.minimum(one.scale, two.scale) + slack).any())


def _proved(
    branch: GridBranch, stronger: list[GridBranch], windows: Windows
) -> Iterator[GridBranch]:
    grid, nodes = windows.grid, windows.grid.nodes
    others = np.full((2, len(stronger) + 1, len(nodes)), np.nan)
    for k, other in enumerate(stronger):
        others[:, k, other.span] = other.y, other.scale
    offsets, scales = others[:, :, branch.span] / branch.scale
    offsets -= branch.y / branch.scale
    evidence = _evidence(branch, np.where(np.abs(offsets) < scales, 0, offsets), windows)
    x, widths, counts = nodes[branch.span], windows.widths[branch.span], grid.counts[branch.span]
    part = windows.parts == windows.parts[branch.start]
    is_first = not any(part[other.start] for other in stronger)
    stands_out = evidence.stands_out | np.isnan(offsets).all(axis=0)
    for start, stop in _runs(stands_out, offsets, x, widths):
        first, last = _trimmed(evidence.near[start:stop], counts[start:stop])
        start, stop = start + first, start + last
        own = slice(start, stop)
        length = np.sum(np.diff(x[own]) / widths[own][1:])
        excess, variance = evidence.excess[own].sum(), evidence.variance[own].sum() + 1
        proved = excess > np.sqrt(variance * (_PROOF + _PROOF_PER_WINDOW * length))
        proved &= evidence.near[own].sum() > 0.6 * _LEAST_SHARE * counts[own].sum()
        if proved or (is_first and grid.counts[part].sum() >= min(10, grid.size / 2)):
            yield branch.over(branch.start + start, branch.start + stop, nodes)


def _evidence(branch: GridBranch, offsets: Floats, windows: Windows) -> _Evidence:
    """`offsets` are where the stronger branches run, in scales above this one."""
    grid, count = windows.grid, len(branch.y)
    rows, u = branch.residuals(grid)
    seen = np.abs(u) < _BINS[-1]
    places = (grid.cells[rows][seen] - branch.start) * len(_BINS) + _SIDE
    places += np.rint(u[seen] / _STEP).astype(int)
    counts, squares = (
        np.bincount(places, each[rows][seen], count * len(_BINS)).reshape(count, -1)
        for each in (grid.weights, grid.squares)
    )
    window = windows.weights[branch.span, branch.span]
    profiles = window @ counts @ _BELL
    peaks, valleys = profiles[:, _SIDE], []
    for sign in (-1, 1):
        outward = profiles[:, _SIDE::sign]
        # A stronger branch that runs on top of this one closes both sides.
        limit = np.where(sign * offsets >= 0, np.abs(offsets), np.inf).min(axis=0)
        within = _BINS[_SIDE:] <= limit[:, None]
        within &= np.maximum.accumulate(outward, axis=1) <= 1.3 * peaks[:, None] + 1e-9
        valleys.append(_SIDE + sign * np.where(within, outward, np.inf).argmin(axis=1))
    low, high = (profiles[np.arange(count), valley] for valley in valleys)
    contrasts = _BELL[_SIDE] - _BELL[np.where(low > high, *valleys)]
    drops = peaks - np.maximum(low, high)
    errors = np.sqrt(np.sum((window**2 @ squares) * contrasts**2, axis=1) + 0.25)
    return _Evidence(
        (drops > _FAINT * errors) & (drops > _SHALLOWEST * peaks),
        np.sum(counts * contrasts, axis=1),
        np.sum(squares * contrasts**2, axis=1),
        counts @ _BELL[_SIDE],
    )


def _runs(good: np.ndarray, offsets: Floats, x: Floats, widths: Floats) -> list[tuple[int, int]]:
    """The runs of good nodes, carried across short lapses and through crossings."""
    runs: list[tuple[int, int]] = []
    for start, stop in np.flatnonzero(np.diff(np.r_[0, good, 0])).reshape(-1, 2).tolist():
        if runs:
            last = runs[-1][1] - 1
            crosses = (offsets[:, last] * offsets[:, start] < 0).any()
            if crosses or x[start] - x[last] < widths[start]:
                start = runs.pop()[0]
        runs.append((start, stop))
    return runs


def _trimmed(near: Floats, counts: Floats) -> tuple[int, int]:
    """Without the ends that only the windows' reach carried past the last of the `near` rows."""
    shortfalls = _FADED * near.sum() / (counts.sum() + 1e-300) * counts - near
    cuts = []
    for inward in shortfalls, shortfalls[::-1]:
        totals = np.r_[0, np.cumsum(inward)[:-1]]
        cuts.append(int(totals.argmax()) if totals.max() > _FADED * _MISSED else 0)
    return (cuts[0], len(near) - cuts[1]) if sum(cuts) < len(near) else (0, len(near))
