"""The boundaries of the points' domain, and the reflection method that corrects a sum for them.

Each point has images, which are its reflections in a boundary or, on a circle, its shifts by whole
periods. Both are called reflected points here. With them, a plain kernel sum is right within the
boundaries. Only those within the kernel's reach are needed.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats, Ints
from modalcore.errors import InputError

BATCH = 50_000  # Rows that stay in the cache between passes.
_MOST_IMAGES = 2000
_ROUGH_VALUES = 3_000_000


def most_points(d: int, rows: int) -> float:
    """How many points may be stored, reflections included: 300 MB, or 800 MB for a large table."""
    return min(36e6 / (d + 2) + 8 * rows, 100e6 / (d + 2))


def too_far() -> InputError:
    return InputError(
        "The kernel reaches too far past the bounds or around the circle for this many rows. "
        "Smooth less, or give fewer columns a domain."
    )


class _Move(NamedTuple):
    """Reflected points, as copies of earlier points with new places along one axis."""

    axis: int
    sources: Ints
    places: Floats


class Boundaries(NamedTuple):
    """Each axis runs from `low` to `high`, which may be infinite. A periodic one joins its ends."""

    low: Floats
    high: Floats
    periodic: NDArray[np.bool_]

    @classmethod
    def none(cls, d: int) -> "Boundaries":
        return cls(np.full(d, -np.inf), np.full(d, np.inf), np.zeros(d, bool))

    @property
    def bounded(self) -> NDArray[np.bool_]:
        """Which axes have a finite end, as every periodic axis does."""
        return np.isfinite(self.low) | np.isfinite(self.high)

    @property
    def periods(self) -> Floats:
        """0 where an axis is not periodic."""
        return np.where(self.periodic, self.high - self.low, 0.0)

    def select(self, axes: NDArray) -> "Boundaries":
        return Boundaries(self.low[axes], self.high[axes], self.periodic[axes])

    def scaled(self, origin: Floats | float, units: Floats | float) -> "Boundaries":
        """The boundaries of (points − origin) / units, for positive units."""
        return Boundaries((self.low - origin) / units, (self.high - origin) / units, self.periodic)

    def wrap(self, points: Floats) -> Floats:
        """(..., d) points with each periodic coordinate brought between its seams."""
        if not self.periodic.any():
            return points
        return self.nearest(points, np.where(self.periodic, self.low, 0) + self.periods / 2)

    def fold(self, points: Floats) -> Floats:
        """The point within the boundaries that each of (..., d) points is an image of."""
        if not self.bounded.any():
            return points
        points = self.wrap(points)
        points = np.where(points < self.low, 2 * self.low - points, points)
        return np.where(points > self.high, 2 * self.high - points, points).clip(*self[:2])

    def nearest(self, points: Floats, to: Floats) -> Floats:
        """The points, moved by whole periods to lie as near as they can to `to`."""
        if not self.periodic.any():
            return points
        turns = np.floor((points - to) / np.where(self.periodic, self.periods, np.inf) + 0.5)
        return points - np.where(np.abs(turns) < 1e15, turns, 0) * self.periods  # Far stays far.

    def clearance(self, points: Floats) -> Floats:
        """The distance to the nearer reflecting boundary on each axis, or minus that outside it."""
        return np.where(self.periodic, np.inf, np.minimum(points - self.low, self.high - points))

    def redundancy(self, points: Floats, width: float) -> Floats:
        """The factor by which reflection inflates the variance of a kernel sum at these points.

        It is relative to a sum in which each reflected point is an independent row. `width` is the
        kernel's standard deviation.
        """
        distances = np.minimum(np.abs(self.clearance(points)) / width, 30)
        return np.prod(1 + np.exp(-(distances**2)), axis=-1)

    def with_reflections(
        self, points: Floats, weights: Floats, reach: float
    ) -> tuple[Floats, Floats]:
        """The (d, n) points and their weights, with their reflections up to `reach` outside."""
        columns = self.reflected(points, weights, reach, False, most_points(*points.shape))
        if columns is None:
            raise too_far()
        return columns[:-1], columns[-1]

    def with_nearest_reflections(self, points: Floats, weights: Floats, reach: float) -> Floats:
        """As `reflected`, for a rough sum: the reach shrinks until the points fit in memory."""
        most = _ROUGH_VALUES / (len(points) + 2) + 3 * len(weights)
        for shorter in reach * 0.8 ** np.arange(40):
            if (columns := self.reflected(points, weights, shorter, False, most)) is not None:
                return columns
        return np.vstack([points, weights])  # Many rows lie on many boundaries at once.

    def reflected(
        self, points: Floats, weights: Floats, reach: float, square: bool, most: float
    ) -> Floats | None:
        """The points and their images within `reach`, as (d + 1, m) with the weights last.

        `square` measures the reach along each axis, as a product kernel does. The images are
        counted before they are stored, and the result is None if m would be more than `most`.
        """
        if (reach >= _MOST_IMAGES / 2 * (self.high - self.low)).any():
            return None
        batches, count = [], len(weights)
        for start in range(0, len(weights), BATCH):
            batch, moves = slice(start, start + BATCH), []
            for move in self._moves(points[:, batch], reach, square):
                moves.append(move)
                count += len(move.sources)
                if count > most:
                    return None
            batches.append((batch, moves))
        columns = free = np.empty((len(points) + 1, count))
        for batch, moves in batches:
            filled = len(weights[batch])
            free[:-1, :filled], free[-1, :filled] = points[:, batch], weights[batch]
            for axis, sources, places in moves:
                added = slice(filled, filled + len(sources))
                for j, row in enumerate(free):
                    row[added] = places if j == axis else row[sources]
                filled = added.stop
            free = free[:, filled:]
        return columns

    def _moves(self, points: Floats, reach: float, square: bool) -> Iterator[_Move]:
        """Reflect the (d, n) points along each axis in turn, and their earlier reflections too."""
        n = points.shape[1]
        # For the points and those that each move adds: their rows, and the squared reach left.
        made = [(np.arange(n), np.full(n, float(reach) ** 2))]
        for j in np.flatnonzero(self.bounded).tolist():
            rows, left = map(np.concatenate, zip(*made, strict=True))
            made, values = [(rows, left)], points[j, rows]
            for mirror, shift, boundary in self._images(j, reach):
                moved = (values if mirror is None else 2 * mirror - values) + shift
                used = np.square(moved - boundary)
                near = np.flatnonzero(used <= left)
                yield _Move(j, near, moved[near])
                made.append((rows[near], left[near] - (0 if square else used[near])))

    def _images(self, j: int, reach: float) -> Iterator[tuple[float | None, float, float]]:
        """For each image on axis j: where it is reflected, its shift, and the end it is beyond."""
        span = self.high[j] - self.low[j]
        for turn in range(1, int(reach / span) + 2):
            for boundary, outward in (self.low[j], -1), (self.high[j], 1):
                if np.isinf(boundary):
                    continue
                if self.periodic[j] or turn % 2 == 0:
                    yield None, outward * turn * span, boundary
                else:
                    yield boundary, outward * (turn - 1) * span if turn > 1 else 0.0, boundary
