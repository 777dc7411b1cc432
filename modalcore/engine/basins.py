"""Which peak each point belongs to, by climbing."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from modalcore.arrays import Floats, Ints
from modalcore.engine.approximate_density import (
    EXACT_PAIRS,
    approximate_density,
    cost,
    without_flat_axes,
)
from modalcore.engine.climbing import MAX_STEPS, climb
from modalcore.engine.neighbours import best_of_each, distinct, group, nearest
from modalcore.engine.sums import Surface
from modalcore.engine.tree import CENTROID
from modalcore.engine.work import part

SAME_PEAK = 0.02  # Ends closer than this share of the kernel's detail are one peak.
_QUICK = 3_000_000  # Up to this many sources a step, climbing from all beats sharing paths.
_CELL = 0.1  # Of the kernel's detail.
_WITNESSES = 6
_WORK = 3e10  # Coordinates summed, after which points are labelled without climbing.
_UNKNOWN = -2


class Ascent(NamedTuple):
    labels: Ints  # each point's peak, or −1 where there is no positive density to climb
    peaks: Floats
    heights: Floats
    unfinished: int = 0  # climbs that hit the limit on steps
    guessed: int = 0  # points that took a neighbour's label when the work ran out
    thinned: int = 0  # how many points stood in for the rest along the paths, if any did


class _Atlas:
    """Places that finished paths went through, each with the peak that its path reached."""

    def __init__(self, surface: Surface) -> None:
        d = surface.kernel.d
        self.surface, self.tolerance, self.exact, self.thinned = approximate_density(surface)
        self.radius = surface.detail * min(0.3 + 0.3 * d, 2.0)
        self.places, self.labels = np.empty((0, d)), np.empty(0, int)
        self.peaks = np.empty((0, d))
        self.index: KDTree | None = None
        self.work, self.unfinished = 0.0, 0

    def look_up(self, points: Floats) -> Ints:
        """The label that all of a point's nearest places share, or _UNKNOWN."""
        if self.index is None:
            return np.full(len(points), _UNKNOWN)
        found = np.append(self.labels, _UNKNOWN)[
            nearest(self.index, points, _WITNESSES, self.radius, 2.0 if self.thinned else 0.0)[1]
        ]
        return np.where((found == found[:, :1]).all(axis=1), found[:, 0], _UNKNOWN)

    def guess(self, points: Floats) -> Ints:
        """The label of the nearest place that has one."""
        places, labels = self.places[self.labels >= 0], self.labels[self.labels >= 0]
        return np.append(labels, -1)[nearest(KDTree(places), points, 1, slack=1.0)[1][:, 0]]

    def label(self, points: Floats) -> Ints:
        """Climb from each point until it reaches known ground or a peak, and record the paths."""
        labels = self.look_up(points)
        moving = np.flatnonzero(labels == _UNKNOWN)
        points, visits = points[moving], []
        steps, left = MAX_STEPS if self.index is None and len(points) > 32 else 2, MAX_STEPS
        while len(moving):
            visits.append((moving, points))
            climbs = climb(
                self.surface, points, tolerance=self.tolerance, steps=steps, least_step=1e-3
            )
            self.work += climbs.work.sum() * points.shape[1]
            left -= steps
            ended = (climbs.steps < steps) | (left == 0)
            self.unfinished += int((climbs.steps[ended] == steps).sum())
            labels[moving[ended]] = self._peak_labels(climbs.ends[ended], climbs.heights[ended])
            moving, points = moving[~ended], climbs.ends[~ended]
            labels[moving] = found = self.look_up(points)
            moving, points = moving[found == _UNKNOWN], points[found == _UNKNOWN]
            steps = min(2 * steps, left)
        if visits:
            self.places = np.vstack([self.places, *(places for _, places in visits)])
            self.labels = np.concatenate([self.labels, *(labels[which] for which, _ in visits)])
            self.index = KDTree(self.places, balanced_tree=False, compact_nodes=False)
        return labels

    def _peak_labels(self, ends: Floats, heights: Floats) -> Ints:
        labels, known = np.full(len(ends), -1), len(self.peaks)
        if (heights > 0).any():
            points = np.vstack([self.peaks, ends[heights > 0]])
            groups = group(points, SAME_PEAK * self.surface.detail)
            first = np.unique(groups, return_index=True)[1]
            new = first >= known
            self.peaks = np.vstack([self.peaks, points[first[new]]])
            first[new] = known + np.arange(new.sum())
            labels[heights > 0] = first[groups[known:]]
        return labels


def ascend(surface: Surface, points: Floats, share: bool = False) -> Ascent:
    """Climb from every point. With many, or with `share`, paths share their work.

    Then points in one tiny cell climb as one, in growing batches, and a path stops where the
    earlier paths around it all went one way. Only those near a boundary or alone climb for long.
    """
    fewer, kept = without_flat_axes(surface)
    ascent = _follow(fewer, points[:, kept] if fewer is not surface else points, share)
    if not len(ascent.peaks):
        return Ascent(ascent.labels, np.empty((0, len(kept))), np.empty(0))
    ends = np.tile(surface.tree.boxes[0, CENTROID], (len(ascent.peaks), 1))
    ends[:, kept] = ascent.peaks
    peaks, heights = _settle(surface, ends)
    groups = group(peaks, SAME_PEAK * surface.detail)
    best = best_of_each(groups, heights)
    labels = np.append(np.where(heights[best][groups] > 0, groups, -1), -1)[ascent.labels]
    return ascent._replace(labels=labels, peaks=peaks[best], heights=heights[best])


def _follow(surface: Surface, points: Floats, share: bool) -> Ascent:
    """The paths, whose ends are yet to be settled and measured."""
    atlas, start_of, stop = _Atlas(surface), np.arange(len(points)), len(points)
    many = len(points) * len(surface.points) > EXACT_PAIRS
    if share or (many and not (atlas.exact and len(points) * cost(atlas.surface) < _QUICK)):
        start_of, stop = distinct(np.round(points / (_CELL * surface.detail)))[1], 32
        members = np.bincount(start_of)
        points = np.column_stack([np.bincount(start_of, axis) / members for axis in points.T])
    thinned = atlas.thinned
    budget = _WORK / 5 if thinned else _WORK  # Paths on a stand-in are not worth as much.
    labels, done = np.empty(len(points), int), 0
    while done < len(points) and atlas.work < budget:
        with part("Climbing to the modes", done / len(points), min(stop / len(points), 1)):
            labels[done:stop] = atlas.label(points[done:stop])
        done, stop = stop, min(3 * stop, int(stop * (1.1 * budget / (atlas.work + 1))) + 100)
    if done < len(points):
        labels[done:] = atlas.guess(points[done:])
    if thinned:  # A point in a tail may be out of reach of all that stand in.
        labels[labels < 0] = atlas.guess(points[labels < 0])
    labels, guessed = labels[start_of], int(np.count_nonzero(start_of >= done))
    return Ascent(labels, atlas.peaks, np.empty(0), atlas.unfinished, guessed, thinned)


def _settle(surface: Surface, ends: Floats) -> tuple[Floats, Floats]:
    """Finish climbs exactly, after a nudge that tips any that balance on a saddle off it."""
    d = ends.shape[1]
    nudge = 1e-5 * surface.detail * np.cos(np.arange(d)) / np.sqrt(d)
    nudged = climb(surface, ends + nudge)
    heights = surface.heights(ends)
    rose = nudged.heights > heights
    return np.where(rose[:, None], nudged.ends, ends), np.where(rose, nudged.heights, heights)
