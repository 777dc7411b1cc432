"""The approximate peaks and saddles of a Biweight sum, found without climbing from every row."""

from functools import cache, partial
from typing import NamedTuple

import numpy as np

from modalcore.arrays import Floats, Ints, evenly
from modalcore.engine.boundaries import Boundaries
from modalcore.engine.climbing import climb
from modalcore.engine.merge_tree import MergeTree
from modalcore.engine.neighbours import follow
from modalcore.engine.saddles import find_saddles, lengthened, prominences_over, sharpened
from modalcore.engine.subsample import Subsample, pool
from modalcore.engine.sums import Surface
from modalcore.engine.tree import build_slab, widest_axis
from modalcore.theory.kernels.families import kernel

# All lengths are in units of the kernel's radius.
_HOP = 0.42  # A shorter link crosses no valley.
_CROWD = 5  # Nor does one with fewer rows than this nearer at hand.
_SAME_PEAK = 0.2
_ACROSS = 1.6  # Between cells that are farther apart, the sum all but vanishes.

_biweight = cache(partial(kernel, "biweight"))


class ApproximateMergeTree(NamedTuple):
    points: Floats  # (m, d): these stand for the rows
    weights: Floats
    levels: Floats  # the sum at each
    labels: Ints  # its basin
    peaks: Floats
    heights: Floats
    saddles: Floats  # the height of the saddle from each peak to a higher one
    across: Ints  # the basin beyond that saddle. A peak that has none borders itself.
    prominences: Floats  # as z-scores


def approximate_merge_tree(
    columns: Floats, weights: Floats, boundaries: Boundaries, most: int, wide: bool
) -> ApproximateMergeTree:
    """Approximate the merge tree of the sum over (d, n) `columns`, from at most `most` points.

    Rows are pooled in cells, and each cell is linked to its nearest higher one. Only cells with no
    short link climb.
    """
    d = len(columns)
    cells = pool(columns, weights, min(0.17 * d, 0.34))
    axis = widest_axis(cells[:-1], boundaries.periodic)
    slab = build_slab(cells, axis)
    cells = slab.columns
    if boundaries.bounded.any():
        slab = build_slab(boundaries.with_nearest_reflections(cells[:-1], cells[-1], 1.0), axis)
    surface = Surface(slab, _biweight(d), boundaries)
    points, weights = cells[:-1].T, cells[-1]
    if len(weights) > most:
        some, counts = np.unique(evenly(weights, most), return_counts=True)
        points, weights = points[some], counts * (weights.sum() / most)
    levels = surface.heights(points)
    up = Subsample(points, weights, boundaries, axis).nearest_above(_untied(levels), 1.0)
    crowd = _CROWD * (weights.min() if len(points) < cells.shape[1] else min(weights.min(), 1.0))
    roots, labels = _trees(up.others, (up.distances < _HOP) | (up.nearer < crowd))
    climbs = climb(surface, points[roots], steps=200, least_step=0.02)
    up = Subsample(climbs.ends, climbs.heights, boundaries, axis).nearest_above(
        _untied(climbs.heights), _SAME_PEAK
    )
    distinct, same = _trees(up.others, True)
    peaks, heights, labels = climbs.ends[distinct], climbs.heights[distinct], same[labels]
    count = len(peaks)
    subsample = Subsample(np.vstack([peaks, points]), np.append(heights, weights), boundaries, axis)
    basins = np.append(np.arange(count), labels)
    candidates = find_saddles(
        surface,
        subsample,
        basins,
        count,
        _ACROSS,
        np.append(heights, levels),
    )
    tree = MergeTree(heights)
    via = tree.merge(candidates.pairs, candidates.levels)
    prominences = prominences_over(surface, peaks, boundaries.wrap(candidates.spots), via)
    saddles, across = np.append(candidates.levels, 0)[via], np.array(tree.across)
    prominences = lengthened(prominences, 1 - saddles / heights, tree, subsample, basins, 1.0)
    if wide:
        prominences = sharpened(surface, peaks, heights, prominences, across, 3)
    return ApproximateMergeTree(
        points, weights, levels, labels, peaks, heights, saddles, across, prominences
    )


def _trees(links: Ints, kept: np.ndarray | bool) -> tuple[Ints, Ints]:
    """The roots that the links which are `kept` lead to, and the number of each point's root."""
    ends = follow(np.where(kept & (links >= 0), links, np.arange(len(links))))
    is_root = ends == np.arange(len(links))
    return np.flatnonzero(is_root), (is_root.cumsum() - 1)[ends]


def _untied(levels: Floats) -> Floats:
    return levels * (1 + 1e-13 * np.arange(len(levels)))
