"""Finding the highest point of the kernel sum S: by many climbs, and by branch and bound."""

from time import perf_counter
from typing import NamedTuple

import numpy as np

from modalcore.arrays import Floats, Ints, evenly
from modalcore.engine.bounds import bound_boxes
from modalcore.engine.climbing import MAX_STEPS, climb
from modalcore.engine.compiling import compiled
from modalcore.engine.profiles import profile_of
from modalcore.engine.sums import Surface
from modalcore.engine.tree import CENTROID, HIGH, LOW, RADIUS, SKIP, START, STOP, WEIGHT, Tree

TOLERANCE = 5e-7  # Half of the promised part in a million; the rest covers rounding.
_BATCH = 8192
_CHEAP = 200_000  # Sources that take as long to sum as one more round of halving takes.
_MAX_BOXES = 4_000_000


class Peak(NamedTuple):
    point: Floats
    height: float
    arrived: bool = True


def climb_highest(surface: Surface, starts: Floats) -> Peak:
    """The highest end of exact climbs from `starts`."""
    climbs = climb(surface, starts, same_basin=False)
    best = climbs.heights.argmax()
    return Peak(climbs.ends[best], climbs.heights[best], climbs.steps[best] < MAX_STEPS)


def _apart(points: Floats, heights: Floats, distance: float, most: int) -> Ints:
    """The highest points, highest first, leaving out any within `distance` of one taken."""
    order = np.argsort(-heights, kind="stable")
    return order[: _thin(np.ascontiguousarray(points), order, distance, most)]


@compiled
def _thin(points: Floats, order: Ints, distance: float, most: int) -> int:
    """Move the points that `_apart` takes to the front of `order`, and count them."""
    taken = 0
    for i in range(len(order)):
        free = taken < most
        for k in range(taken if free else 0):
            gap = 0.0
            for j in range(points.shape[1]):
                gap += (points[order[i], j] - points[order[k], j]) ** 2
            if gap <= distance * distance:
                free = False
                break
        if free:
            order[taken] = order[i]
            taken += 1
    return taken


def _crowded(surface: Surface, count: int) -> Floats:
    """Centroids of the nodes with the most weight for their size, which finds narrow spikes."""
    masses = surface.tree.masses
    size = np.log(np.hypot(masses[:, RADIUS], 2 * surface.detail))
    crowding = np.log(masses[:, WEIGHT]) - surface.kernel.d * size
    count = min(count, len(masses))
    return surface.tree.boxes[np.argpartition(-crowding, count - 1)[:count], CENTROID]


def _candidates(surface: Surface, count: int) -> Floats:
    """Points spread evenly through the weight, and the most crowded places."""
    if len(surface.points) <= count:
        return surface.points
    rows = evenly(surface.tree.columns[-1], count)
    return np.vstack([surface.points[np.unique(rows)], _crowded(surface, count // 4)])


def local_peaks(
    surface: Surface, tolerance: float = 0.0, margin: float = 1.0, quick: bool = False
) -> tuple[Floats, Floats]:
    """High local maxima and their heights, highest first, from a knock-out between many climbs.

    Only those within the share `margin` of the highest are finished at `tolerance` and returned.
    `quick` enters fewer climbs where they are costly, which is where S is smooth.
    """
    detail, rough = surface.detail, surface.rough
    # A small kernel makes many peaks, but also makes each look cheap.
    cost = climb(surface, _crowded(surface, 1), tolerance=rough, steps=0).work[0] + 50
    looks = max(40, 100_000 // cost) if quick else max(512, 2_000_000 // cost)
    points = _candidates(surface, looks)
    heights = surface.heights(points, 3 * rough)
    points = points[_apart(points, heights, 0.7 * detail, looks // 8)]
    for steps, distance, most in (3, 0.3, looks // 20), (200, 0.02, 24):
        points, heights, *_ = climb(
            surface, points, tolerance=rough, steps=steps, least_step=3e-3, same_basin=False
        )
        kept = _apart(points, heights, distance * detail, most)
        points, heights = points[kept], heights[kept]
    points = points[heights >= heights[0] - margin * abs(heights[0])]
    points, heights, *_ = climb(
        surface, points, tolerance=tolerance, least_step=1e-4, same_basin=False
    )
    kept = _apart(points, heights, 0.02 * detail, len(points))
    return points[kept], heights[kept]


def multi_start(surface: Surface, quick: bool = False) -> Peak:
    """The highest peak that many climbs find. Nothing proves that it is the highest of all."""
    peak = climb_highest(surface, local_peaks(surface, margin=0.01, quick=quick)[0][:1])
    kernel = surface.kernel
    if not kernel.has_cusp and kernel.family not in ("epanechnikov", "cosine"):
        return peak
    if quick and peak.height > 200 * surface.tree.columns[-1].max():
        return peak
    # A kernel with corners covers each peak of S with smaller ones, so look around.
    for _ in range(20):
        points = _surroundings(surface, peak.point)
        highest = np.argsort(-surface.heights(points))[: 1 if quick else 3]
        rival = climb_highest(surface, points[highest])
        if rival.height <= peak.height * (1 + TOLERANCE):
            return max(peak, rival, key=lambda found: found.height)
        peak = rival
    return peak


def _surroundings(surface: Surface, point: Floats) -> Floats:
    """Points around `point` at the scale of its small peaks, and the nearest cusps."""
    offsets, _ = surface.neighbours(point)
    d = len(point)
    scale = surface.detail / np.sqrt(max(len(offsets), 1))
    directions = np.vstack([np.eye(d), -np.eye(d)])
    moves = [directions * scale * size for size in (0.5, 2, 8)]
    if surface.kernel.has_cusp and len(offsets):
        count = min(8, len(offsets))

        def nearest(distances: Floats) -> Floats:
            return -offsets[np.argpartition(distances, count - 1)[:count]]

        moves.append(nearest(np.einsum("ij,ij->i", offsets, offsets)))
        if profile_of(surface.kernel).product:  # Its cusps run along each axis.
            moves += [nearest(np.abs(offsets[:, j])) * directions[j] for j in range(d)]
    return point + np.vstack(moves)


def first_guess(surface: Surface) -> Peak:
    """One quick climb, which is all the start that branch and bound needs."""
    start = climb(
        surface,
        _crowded(surface, 1),
        tolerance=surface.rough / (16 if surface.kernel.d == 1 else 4),
        least_step=1e-5,
    )
    return climb_highest(surface, start.ends)


def branch_and_bound(
    surface: Surface, peak: Peak, *, work: float = np.inf, seconds: float = np.inf
) -> tuple[Peak, bool]:
    """Halve every box that may hold a point higher than `peak`, until none is left.

    Returns the highest peak met, and whether the search ended within its budgets. `work` counts
    sources summed, so unlike `seconds` it gives the same result on every machine.
    """
    deadline = perf_counter() + seconds
    # Boxes are kept as corners, since a far outlier would round a centre's small digits away.
    boxes = surface.tree.boxes[:1, LOW : HIGH + 1]
    if surface.kernel.order > 2:  # Only a kernel that falls steadily must peak among the data.
        boxes = boxes + np.outer(
            [-1, 1], profile_of(surface.kernel).reach * (boxes[0, 1] > boxes[0, 0])
        )
    boxes = boxes.clip(surface.boundaries.low, surface.boundaries.high)
    few = 64
    while len(boxes):
        # A few large boxes cost less to bound than to loop over, so halve those more than once.
        boxes = _halve(boxes)
        while (
            len(boxes) << len(peak.point) <= few
            and np.ptp(boxes[0], axis=0).max() > 0.1 * surface.detail
        ):
            boxes = _halve(boxes)
        if len(boxes) > _MAX_BOXES:
            return peak, False
        centres, uppers = (boxes[:, 0] + boxes[:, 1]) / 2, np.empty(len(boxes))
        halves = np.maximum(boxes[:, 1] - centres, centres - boxes[:, 0])
        for start in range(0, len(boxes), _BATCH):
            if work < 0 or perf_counter() > deadline:
                return peak, False
            batch = slice(start, start + _BATCH)
            uppers[batch], heights, spent = bound_boxes(surface, centres[batch], halves[batch])
            work, few = work - spent - 2000, min(_CHEAP * len(heights) // (spent + 1), 64)
            best = centres[[start + heights.argmax()]]
            elsewhere = (np.abs(best - peak.point) > 3 * halves[start]).any()
            if elsewhere and heights.max() > peak.height < surface.heights(best)[0]:
                peak = climb_highest(surface, best)
        boxes = boxes[uppers > peak.height * (1 + TOLERANCE)]
    return peak, True


def _halve(boxes: Floats) -> Floats:
    """Cut (m, 2, d) boxes of one shape in two along each of their longer sides."""
    sides = (boxes[:, 1] - boxes[:, 0]).max(axis=0)
    for j in np.flatnonzero(sides > sides.max() / 1.5):
        middles = (boxes[:, 0, j] + boxes[:, 1, j]) / 2
        boxes = boxes.repeat(2, axis=0)
        boxes[0::2, 1, j] = boxes[1::2, 0, j] = middles
    return boxes


def highest_of(surface: Surface, tree: Tree) -> Peak:
    """The highest of the tree's points, exactly. Nodes that cannot hold it are skipped."""
    columns, links, masses, boxes, *_ = tree
    candidates = columns[:-1].T
    if surface.finds_images:  # A bound would take in all the images near a whole node.
        heights = surface.heights(candidates)
        return Peak(candidates[heights.argmax()], heights.max())
    gaps = candidates - first_guess(surface).point
    nearest = candidates[[np.einsum("ij,ij->i", gaps, gaps).argmin()]]
    peak = Peak(nearest[0], surface.heights(nearest)[0])
    nodes, leaves, ceilings = np.array([0]), [], []
    while len(nodes):
        low, high = boxes[nodes, LOW], boxes[nodes, HIGH]
        uppers = bound_boxes(surface, (low + high) / 2, (high - low) / 2)[0] * (1 + 1e-9)
        nodes, uppers = nodes[uppers >= peak.height], uppers[uppers >= peak.height]
        leaf = links[nodes, SKIP] == nodes + 1
        leaves.append(nodes[leaf])
        ceilings.append(uppers[leaf])
        left = nodes[~leaf] + 1
        nodes = np.concatenate([left, links[left, SKIP]])
    uppers = np.concatenate(ceilings)
    order = np.argsort(-uppers, kind="stable")
    nodes, uppers, size = np.concatenate(leaves)[order], uppers[order], 8
    while len(nodes) and uppers[0] >= peak.height:
        batch = nodes[:size][uppers[:size] >= peak.height]
        starts = links[batch, START]
        stops = np.where(masses[batch, RADIUS] > 0, links[batch, STOP], starts + 1)
        points = np.vstack([candidates[a:b] for a, b in zip(starts, stops, strict=True)])
        heights = surface.heights(points)
        if heights.max() > peak.height:
            peak = Peak(points[heights.argmax()], heights.max())
        nodes, uppers, size = nodes[size:], uppers[size:], 4 * size
    return peak
