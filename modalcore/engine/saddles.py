"""How far each peak rises above the saddle that leads to a higher one, in standard errors."""

import numpy as np
from scipy.spatial import KDTree

from modalcore.arrays import Floats, Ints
from modalcore.engine.basins import Ascent, sketch
from modalcore.engine.climbing import climb
from modalcore.engine.compiling import compiled
from modalcore.engine.neighbours import best_of_each, nearest, nearest_higher, ranks
from modalcore.engine.profiles import fill_terms
from modalcore.engine.sums import Field, Surface
from modalcore.engine.tree import BLOCK_SIZE, WEIGHT, gather, new_rows
from modalcore.engine.walls import Walls
from modalcore.engine.work import map_chunks

_POINTS = 3000  # Enough to show which basins touch.
_BEADS = 15
_RELAXED = 60
_HANDICAP = 0.5  # Noise reaches this much further along one line than over all saddles.


def prominence(surface: Surface, points: Floats, ascent: Ascent) -> tuple[Floats, Ints]:
    """Each peak's significance, and the basin across its saddle. `ascent` labels the `points`.

    Lowering a water level joins the peaks' islands one saddle at a time, and each join ends the
    lower island. An island that never joins rises from 0, and borders the nearest higher one.
    The highest peak borders itself.
    """
    peaks = ascent.peaks
    rank, island = ranks(ascent.heights), np.arange(len(peaks))
    across, saddles = island.copy(), np.full(peaks.shape, np.nan)

    def top(peak: int) -> int:
        while island[peak] != peak:
            island[peak] = peak = island[island[peak]]
        return peak

    places, labels = _landmarks(points, ascent)
    pairs, spots, levels = _saddles(surface, places, labels, ascent)
    around = labels[nearest(KDTree(places), spots, min(16, len(places)))[1]]
    for i in np.argsort(-levels, kind="stable")[: np.count_nonzero(levels > 0)]:
        low, high = sorted(pairs[i], key=lambda peak: rank[top(peak)])
        if (ending := top(low)) != top(high):
            # The way to `high` may cross other basins of its island: take the one at the saddle.
            across[ending] = next((b for b in around[i] if top(b) == top(high)), high)
            island[ending], saddles[ending] = top(high), spots[i]
    level = rank[[top(peak) for peak in range(len(peaks))]].astype(float)
    alone = np.flatnonzero((level == rank) & (rank < rank.max()))
    across[alone] = nearest_higher(peaks, level, peaks[alone], level[alone], np.inf)
    rises = _rises(surface, peaks, saddles)
    if peaks.shape[1] >= 4:
        highest = np.argsort(-ascent.heights)[: min(20, np.count_nonzero(ascent.heights > 2))]
        for k, peak in enumerate(highest[1:], 1):
            # It must stand apart from every higher peak that stands, not only from its neighbour.
            others = {across[peak], highest[0], *highest[:k][rises[highest[:k]] > 1.5]}
            along = np.inf
            for other in others:
                if along > rises[peak]:
                    along = min(along, _rise_along(surface, peaks[peak], peaks[other]) - _HANDICAP)
            rises[peak] = max(rises[peak], along)
    return rises, across


def _landmarks(points: Floats, ascent: Ascent) -> tuple[Floats, Ints]:
    """The peaks and some of the points, with their basins."""
    some, count = np.flatnonzero(ascent.labels >= 0), len(ascent.peaks)
    if len(some) > (most := max(_POINTS, 20 * count)):
        some = np.random.default_rng(0).choice(some, most, replace=False)
    return np.vstack([ascent.peaks, points[some]]), np.append(np.arange(count), ascent.labels[some])


def _saddles(
    surface: Surface, places: Floats, labels: Ints, ascent: Ascent
) -> tuple[Ints, Floats, Floats]:
    """Pairs of basins that touch, with the place and height of the highest saddle between each."""
    peaks, (surface, grain) = ascent.peaks, sketch(surface)
    walls = surface.walls
    edges = np.vstack([_edges(places, 8, walls), _edges(peaks, 4, walls)])
    edges = np.unique(np.sort(edges[labels[edges[:, 0]] != labels[edges[:, 1]]]), axis=0)
    if not len(edges):
        return edges, np.empty((0, peaks.shape[1])), np.empty(0)
    pairs, pair_of = np.unique(np.sort(labels[edges]), axis=0, return_inverse=True)
    used, place_of = np.unique(edges, return_inverse=True)
    crossings = walls.nearest(places[edges], places[edges[:, :1]])
    middles = crossings.mean(axis=1)
    heights = surface.heights(places[used], grain)[place_of].min(axis=1)
    heights = np.minimum(heights, surface.heights(middles, grain))
    best = best_of_each(pair_of, heights)
    spots, levels = middles[best], heights[best]
    # That will do beside a peak of a row or two, which can never be significant.
    lower = ascent.heights[pairs].min(axis=1)
    solid = np.argsort(-lower, kind="stable")[: np.count_nonzero(lower > 2)]
    if len(solid):
        # Both ends of a crossing climb to their peaks, so the saddle lies between them. In many
        # columns no row is near it, and the straight way between the peaks is better.
        direct = walls.nearest(peaks[pairs[solid]], peaks[pairs[solid, :1]])
        ways = np.stack([crossings[best[solid]], direct], axis=1)
        found = _low_points(surface, ways.reshape(-1, 2, peaks.shape[1]), grain)
        better = 2 * np.arange(len(solid)) + found[1].reshape(-1, 2).argmax(axis=1)
        spots[solid], levels[solid] = found[0][better], found[1][better]
    return pairs, walls.wrap(spots), levels


def _low_points(surface: Surface, ends: Floats, grain: float) -> tuple[Floats, Floats]:
    """The lowest place and height on the way between (m, 2, d) ends. The first ways may bend."""

    def straight(ends: Floats, beads: int) -> Floats:
        along = np.linspace(0, 1, beads)[:, None]
        return ends[:, :1] * (1 - along) + ends[:, 1:] * along

    spots, levels = _lowest(surface, straight(ends, _BEADS), grain)
    # A long string could step over a narrow valley, so look closer at those.
    long = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) > _BEADS * surface.detail / 2
    if (long := long & (levels > 0)).any():
        spots[long], levels[long] = _lowest(surface, straight(ends[long], 4 * _BEADS), grain)
    strings = straight(ends[:_RELAXED], _BEADS)
    for _ in range(4 if ends.shape[2] > 1 else 0):
        strings = _relax(surface, strings, grain)
        new_spots, new_levels = _lowest(surface, strings, grain)
        fine = np.linalg.norm(strings[:, 1] - strings[:, 0], axis=1) < surface.detail
        rose = np.flatnonzero((new_levels > levels[:_RELAXED]) & fine)
        spots[rose], levels[rose] = new_spots[rose], new_levels[rose]
    return spots, levels


def _edges(points: Floats, k: int, walls: Walls) -> Ints:
    """(m, 2) pairs that join each point to its k nearest, across a circle's seam too."""
    for j in np.flatnonzero(walls.periodic):
        points = points.copy()
        points[:, j] = (points[:, j] - walls.low[j]).clip(0, walls.periods[j] * (1 - 1e-12))
    index = KDTree(points, boxsize=walls.periods if walls.periodic.any() else None)
    others = nearest(index, points, min(k + 1, len(points)))[1]
    return np.column_stack([np.arange(len(points)).repeat(others.shape[1]), others.ravel()])


def _lowest(surface: Surface, strings: Floats, grain: float) -> tuple[Floats, Floats]:
    """The lowest bead of each (m, beads, d) string, and its height."""
    heights = surface.heights(strings.reshape(-1, strings.shape[2]), grain).reshape(
        len(strings), -1
    )
    return strings[np.arange(len(strings)), heights.argmin(axis=1)], heights.min(axis=1)


def _relax(surface: Surface, strings: Floats, grain: float) -> Floats:
    """Let each bead climb a little, then space them evenly: the string moves to the saddle."""
    beads = strings.reshape(-1, strings.shape[2])
    ends = climb(surface, beads, grain=grain, steps=2, tolerance=1e-2).ends
    strings = surface.walls.nearest(ends, beads).reshape(strings.shape)
    for string in strings:
        walked = np.append(0, np.linalg.norm(np.diff(string, axis=0), axis=1).cumsum())
        even = np.linspace(0, walked[-1], len(string))
        string[:] = np.column_stack([np.interp(even, walked, axis) for axis in string.T])
    return strings


def _rises(surface: Surface, peaks: Floats, saddles: Floats) -> Floats:
    """Σ w (K_peak − K_pass) over its standard error √Σ w (K_peak − K_pass)². NaN saddles are 0."""
    far = np.where(np.isnan(saddles), -1e152, saddles)
    ends, sums = np.stack([peaks, far], axis=1), np.zeros((len(peaks), 2))
    map_chunks(
        lambda a, b: _contrast(surface.field(), ends[a:b], sums[a:b], new_rows(1)[0]),
        len(peaks),
        "Weighing the modes",
    )
    variances = sums[:, 1] * surface.walls.redundancy(ends, surface.detail).max(axis=1)
    return np.maximum(sums[:, 0], 0) / np.sqrt(np.maximum(variances, 1e-12))


def _rise_along(surface: Surface, peak: Floats, other: Floats) -> float:
    """The lesser rise of two peaks over the dip between them, for a kernel flattened across them.

    In many columns few points lie under a round kernel, even in a large group. One that is narrow
    along the line between the peaks and wide across it takes in most of both groups.
    """
    step, other = max(len(surface.points) // 20_000, 1), surface.walls.nearest(other, peak)
    offsets, weights = surface.points[::step] - peak, surface.tree.columns[-1, ::step]
    length = np.linalg.norm(other - peak)
    along = offsets @ (other - peak) / length
    aside = np.maximum(np.einsum("ij,ij->i", offsets, offsets) - along**2, 0)
    width = max(length / 8, surface.detail / 2)
    stations = np.linspace(0, length, 17)[:, None]
    terms = np.exp(-(((along - stations) / width) ** 2 + aside / (3 * surface.detail) ** 2) / 2)
    heights = terms @ weights
    dip = 2 + heights[2:-2].argmin()
    contrasts = terms[[heights[:dip].argmax(), dip + heights[dip:].argmax()]] - terms[dip]
    variances = contrasts**2 @ weights * surface.walls.redundancy(peak, 3 * surface.detail)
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
