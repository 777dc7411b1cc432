"""How far each peak rises above the saddle that leads to a higher one, in standard errors."""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from modalcore.arrays import Floats, Ints
from modalcore.engine.approximate_density import approximate_density
from modalcore.engine.basins import Ascent
from modalcore.engine.climbing import climb
from modalcore.engine.compiling import compiled
from modalcore.engine.merge_tree import MergeTree
from modalcore.engine.neighbours import best_of_each, nearest, ranks
from modalcore.engine.profiles import fill_terms
from modalcore.engine.subsample import Subsample
from modalcore.engine.sums import Field, Surface
from modalcore.engine.tree import BLOCK_SIZE, WEIGHT, gather, new_rows
from modalcore.engine.work import map_chunks

_POINTS = 3000  # Enough to show which basins touch.
_BEADS = 15
_RELAXED = 40
_HOPELESS, _CLEAR = 0.3, 4.5  # Outside these z-scores, no keener test would change the verdict.
_LENGTH = 0.35  # Chosen on the tuning sets and unimodal samples of benchmarks/clusters.py.
_HANDICAP = 0.5  # Noise reaches this much further along one line than over all saddles.


class Saddles(NamedTuple):
    """Candidates for the saddles between basins, each on a path from one basin into another."""

    pairs: Ints  # (m, 2) basins
    ends: Floats  # (m, 2, d): a point in each
    spots: Floats  # the lowest place that was seen between those
    levels: Floats  # its height

    def best(self, basins: int) -> "Saddles":
        """Keep only the highest candidate between each two basins."""
        i = best_of_each(self.pairs.min(axis=1) * basins + self.pairs.max(axis=1), self.levels)
        return Saddles(self.pairs[i], self.ends[i], self.spots[i], self.levels[i])


def prominence(
    surface: Surface, points: Floats, ascent: Ascent, wide: bool
) -> tuple[Floats, Floats, Ints]:
    """Each peak's significance, its saddle's height, and the basin across that saddle.

    The merge tree joins the peaks' components one saddle at a time, from the highest down. Those
    that are still apart at 0 join across the narrowest gaps between their points. The highest peak
    borders itself. `ascent` labels the `points`, and `wide` says that they spread in so many
    directions that few lie under one kernel.
    """
    peaks, tree = ascent.peaks, MergeTree(ascent.heights)
    places, labels = _subsample_points(points, ascent)
    subsample = Subsample(places, np.ones(len(places)), surface.boundaries)
    rough, tolerance, *_ = approximate_density(surface)
    candidates = find_saddles(rough, subsample, labels, len(peaks), np.inf, tolerance=tolerance)
    candidates = _refined(rough, candidates, ascent, tolerance)
    # A way between two peaks may cross a component's other basins: take the one at the saddle.
    around = labels[nearest(KDTree(places), candidates.spots, min(16, len(places)))[1]]
    via = tree.merge(candidates.pairs, candidates.levels, around)
    tree.bridge(subsample, labels)
    prominences = prominences_over(surface, peaks, candidates.spots, via)
    across, saddles = np.array(tree.across), np.append(candidates.levels, 0)[via]
    radius = surface.detail * np.sqrt(peaks.shape[1] + 6)  # Of a Biweight that smooths as much.
    depths = 1 - saddles / ascent.heights
    prominences = lengthened(prominences, depths, tree, subsample, labels, radius)
    if wide:
        prominences = sharpened(surface, peaks, ascent.heights, prominences, across, 20)
    return prominences, saddles, across


def lengthened(
    prominences: Floats,
    depths: Floats,
    tree: MergeTree,
    subsample: Subsample,
    labels: Ints,
    radius: float,
) -> Floats:
    """Raise the prominence of each peak whose valley is deep and runs past many basins.

    Chance cuts a curve in one place. It does not dig a valley all along two curves, and yet the
    saddle, as that valley's highest point, shows none of its length.
    """
    prominences, large = prominences.copy(), np.array(tree.sizes) > 3
    large[highest := np.argmax(tree.rank)] = False
    doubtful = large & (depths > 0.4) & (prominences > 2) & (prominences < _CLEAR + 1)
    for peak in np.flatnonzero(doubtful).tolist():
        length = np.log(max(tree.border_length(peak, subsample, labels, 2.5 * radius) / 2, 1))
        prominences[peak] *= 1 + _LENGTH * depths[peak] * length
        if length:  # What makes one side a group makes the other side one too.
            prominences[highest] = max(prominences[highest], prominences[peak])
    return prominences


def sharpened(
    surface: Surface, peaks: Floats, heights: Floats, prominences: Floats, across: Ints, most: int
) -> Floats:
    """Retest at `most` doubtful peaks along the lines to higher ones, and keep the larger score."""
    prominences, highest = prominences.copy(), np.argsort(-heights)[: np.count_nonzero(heights > 2)]
    doubtful = np.flatnonzero((prominences[highest] > _HOPELESS) & (prominences[highest] < _CLEAR))
    for k in doubtful[doubtful > 0][:most]:
        peak, higher, along = highest[k], highest[:k], np.inf
        # It must stand apart from every higher peak that stands, not only from its neighbour.
        others = np.union1d(higher[prominences[higher] > 1.5], [highest[0], across[peak]])
        others = others[others != peak]
        distances = np.linalg.norm(peaks[others] - peaks[peak], axis=1)
        for other in others[distances.argsort()[:4]]:
            if along > prominences[peak]:
                score = _prominence_along(surface, peaks[peak], peaks[other])
                along = min(along, score - _HANDICAP)
        prominences[peak] = max(prominences[peak], along)
    return prominences


def find_saddles(
    surface: Surface,
    subsample: Subsample,
    labels: Ints,
    peaks: int,
    within: float,
    heights: Floats | None = None,
    tolerance: float = 0.0,
) -> Saddles:
    """Find the highest crossing between each two basins that touch.

    The subsample starts with the peaks, and `heights` are its points' heights if known. Each point
    looks `within` a distance for the nearest in another basin, however many of its own are nearer:
    a list of its few nearest would miss the way between two dense groups.
    """
    d, boundaries = surface.kernel.d, surface.boundaries
    found = subsample.nearest_foreign(labels, within)
    here = np.flatnonzero(found.others >= 0)
    there = found.others[here]
    # From deep inside a basin, the middle of the way would not be in the valley.
    facing = found.distances[here] <= np.maximum(1.3 * found.distances[there], surface.detail)
    edges = np.column_stack([here, there])[
        facing & ((here < there) | (found.others[there] != here))
    ]
    ends = boundaries.nearest(subsample.points[edges], subsample.points[edges[:, :1]])
    beads = np.concatenate([ends, ends.mean(axis=1, keepdims=True)], axis=1)
    if heights is None:
        levels = surface.heights(beads.reshape(-1, d), tolerance).reshape(-1, 3)
    else:
        levels = np.column_stack([heights[edges], surface.heights(beads[:, 2], tolerance)])
    lowest = np.arange(len(edges)), levels.argmin(axis=1)
    candidates = Saddles(labels[edges], ends, beads[lowest], levels[lowest])
    # In many columns no point is near a saddle, and the straight way between two peaks is better.
    # It also leads out of a run of tiny basins, whose points see only one another.
    tops = subsample.points[:peaks]
    if (d > 2 or within == np.inf) and peaks > 1:
        summits = surface.heights(tops, tolerance) if heights is None else heights[:peaks]
        higher = Subsample(tops, summits, boundaries, subsample.axis).nearest_above(
            ranks(summits), 2 * within
        )
        lower = np.flatnonzero((higher.others >= 0) & (summits > 2))
        pairs = np.column_stack([lower, higher.others[lower]])
        ends = boundaries.nearest(tops[pairs], tops[pairs[:, :1]])
        direct = pairs, ends, *_lowest(surface, _straight(ends, 9)[:, :-1], tolerance)
        both: list[Any] = [np.concatenate(parts) for parts in zip(candidates, direct, strict=True)]
        candidates = Saddles(*both)
    return candidates.best(peaks)


def _subsample_points(points: Floats, ascent: Ascent) -> tuple[Floats, Ints]:
    """The peaks and some of the points, with their basins."""
    some, count = np.flatnonzero(ascent.labels >= 0), len(ascent.peaks)
    if len(some) > (most := max(_POINTS, 20 * count)):
        some = np.random.default_rng(0).choice(some, most, replace=False)
    return np.vstack([ascent.peaks, points[some]]), np.append(np.arange(count), ascent.labels[some])


def _refined(surface: Surface, candidates: Saddles, ascent: Ascent, tolerance: float) -> Saddles:
    """Move the candidates closer to the true saddles, except beside a peak of a row or two."""
    pairs, crossings, spots, levels = candidates
    peaks, lower = ascent.peaks, ascent.heights[pairs].min(axis=1)
    solid = np.argsort(-lower, kind="stable")[: np.count_nonzero(lower > 2)]
    if len(solid):
        # Both ends of a crossing climb to their peaks, so the saddle lies between them.
        direct = surface.boundaries.nearest(peaks[pairs[solid]], peaks[pairs[solid, :1]])
        # A point whose label was guessed may lie high on the wrong side.
        sure = not (ascent.guessed or ascent.thinned)
        ways = np.stack([crossings[solid] if sure else direct, direct], axis=1)
        found = _low_points(surface, ways.reshape(-1, 2, peaks.shape[1]), tolerance)
        better = 2 * np.arange(len(solid)) + found[1].reshape(-1, 2).argmax(axis=1)
        spots[solid], levels[solid] = found[0][better], found[1][better]
    return Saddles(pairs, crossings, surface.boundaries.wrap(spots), levels)


def _straight(ends: Floats, beads: int) -> Floats:
    along = np.linspace(0, 1, beads)[:, None]
    return ends[:, :1] * (1 - along) + ends[:, 1:] * along


def _low_points(surface: Surface, ends: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """The lowest place and height on the way between (m, 2, d) ends. The first ways may bend."""
    spots, levels = _lowest(surface, _straight(ends, _BEADS), tolerance)
    # A long string could step over a narrow valley, so look closer at those.
    long = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) > _BEADS * surface.detail / 2
    if (long := long & (levels > 0)).any():
        spots[long], levels[long] = _lowest(surface, _straight(ends[long], 4 * _BEADS), tolerance)
    strings = _straight(ends[:_RELAXED], _BEADS)
    for _ in range(3 if ends.shape[2] > 1 else 0):
        strings = _relax(surface, strings, tolerance)
        new_spots, new_levels = _lowest(surface, strings, tolerance)
        fine = np.linalg.norm(strings[:, 1] - strings[:, 0], axis=1) < surface.detail
        rose = np.flatnonzero((new_levels > levels[:_RELAXED]) & fine)
        spots[rose], levels[rose] = new_spots[rose], new_levels[rose]
    return spots, levels


def _lowest(surface: Surface, strings: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """The lowest bead of each (m, beads, d) string, and its height."""
    heights = surface.heights(strings.reshape(-1, strings.shape[2]), tolerance)
    heights = heights.reshape(strings.shape[:2])
    return strings[np.arange(len(strings)), heights.argmin(axis=1)], heights.min(axis=1)


def _relax(surface: Surface, strings: Floats, tolerance: float) -> Floats:
    """Let each bead climb a little, then space them evenly: the string moves to the saddle."""
    beads = strings.reshape(-1, strings.shape[2])
    ends = climb(surface, beads, tolerance=tolerance, steps=2, least_step=1e-2).ends
    shape = strings.shape
    strings = surface.boundaries.nearest(ends, beads).reshape(shape)
    # One axis holds every string's length so far: string k runs from 2 k to 2 k + 1.
    walked = np.linalg.norm(np.diff(strings, axis=1, prepend=strings[:, :1]), axis=2).cumsum(axis=1)
    starts = 2.0 * np.arange(len(strings))[:, None]
    walked = np.where(walked[:, -1:] > 0, walked, np.arange(shape[1]))
    walked, even = starts + walked / walked[:, -1:], starts + np.linspace(0, 1, shape[1])
    return np.stack([np.interp(even, walked.ravel(), x.T.ravel()) for x in strings.T], axis=2)


def prominences_over(surface: Surface, peaks: Floats, spots: Floats, via: Ints) -> Floats:
    """Return each peak's prominence as a z-score: Σ w D / √Σ w D², where D = K_peak − K_saddle.

    Peak k's saddle is at `spots[via[k]]`. Where `via` is −1, the peak is compared with 0.
    """
    far = np.vstack([spots, np.full(peaks.shape[1], -1e152)])[via]
    ends, sums = np.stack([peaks, far], axis=1), np.zeros((len(peaks), 2))
    map_chunks(
        lambda a, b: _contrast(surface.field(), ends[a:b], sums[a:b], new_rows(1)[0]),
        len(peaks),
        "Weighing the modes",
        max(surface.affordable // 10, 2),
    )
    variances = sums[:, 1]
    if surface.boundaries.bounded.any():
        variances *= surface.boundaries.redundancy(ends, surface.detail).max(axis=1)
    return np.maximum(sums[:, 0], 0) / np.sqrt(np.maximum(variances, 1e-12))


def _prominence_along(surface: Surface, peak: Floats, other: Floats) -> float:
    """Return the lesser z-score of two peaks over the dip between them, with a flattened kernel.

    In many columns few points lie under a round kernel, even in a large group. One that is narrow
    along the line between the peaks and wide across it takes in most of both groups.
    """
    step, other = max(len(surface.points) // 20_000, 1), surface.boundaries.nearest(other, peak)
    points, weights = surface.points[::step], surface.tree.columns[-1, ::step]
    if surface.finds_images:  # The test then takes each row once.
        points, repeats = surface.boundaries.nearest(points, (peak + other) / 2), np.ones(())
    else:
        repeats = surface.boundaries.redundancy(peak, 3 * surface.detail)
    offsets = points - peak
    length = np.linalg.norm(other - peak)
    along = offsets @ (other - peak) / length
    aside = np.maximum(np.einsum("ij,ij->i", offsets, offsets) - along**2, 0)
    width = max(length / 8, surface.detail / 2)
    stations = np.linspace(0, length, 17)[:, None]
    near = (aside < 25 * (wide := (3 * surface.detail) ** 2)) & (
        np.abs(along - length / 2) < length / 2 + 5 * width
    )
    terms = np.exp(-(((along[near] - stations) / width) ** 2 + aside[near] / wide) / 2)
    weights = weights[near]
    heights = terms @ weights
    dip = 2 + heights[2:-2].argmin()
    contrasts = terms[[heights[:dip].argmax(), dip + heights[dip:].argmax()]] - terms[dip]
    variances = contrasts**2 @ weights * repeats
    return float((contrasts @ weights / np.sqrt(variances + 1e-12)).min())


@compiled
def _contrast(field: Field, ends: Floats, sums: Floats, own: Floats) -> None:
    """Add up Σ w (K_a − K_b) and Σ w K_a (K_a − K_b) + Σ w K_b (K_b − K_a) for pairs (a, b)."""
    tree, profile, block, terms = field
    weights, values = block.masses[WEIGHT], terms.values
    for pair in range(len(ends)):
        for side in range(2):
            here, there, count = ends[pair, side], ends[pair, 1 - side], BLOCK_SIZE
            while count == BLOCK_SIZE:
                count = gather(tree, here, profile.reach, profile.product, 0.0, block)
                for moved in range(2):
                    for i in range(count if moved else 0):
                        own[i] = values[i]
                        for j in range(len(here)):
                            block.offsets[j, i] += there[j] - here[j]
                    fill_terms(profile, block.offsets, count, terms)
                for i in range(count):
                    sums[pair, 0] += (1 - 2 * side) * weights[i] * own[i]
                    sums[pair, 1] += weights[i] * own[i] * (own[i] - values[i])
