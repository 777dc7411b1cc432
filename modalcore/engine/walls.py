"""The edges of the space that the points live in: mirrors at bounds, and the seams of circles.

Ghost points, mirrored in a wall or shifted by a period, make a plain kernel sum the right one
inside the walls. So only the ghosts within the kernel's reach are needed.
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
    """How many rows and ghosts may be stored: about 300 MB, and up to 800 MB for a large table."""
    return min(36e6 / (d + 2) + 8 * rows, 100e6 / (d + 2))


def too_far() -> InputError:
    return InputError(
        "The kernel reaches too far past the bounds or around the circle for this many rows. "
        "Smooth less, or give fewer columns a domain."
    )


class _Move(NamedTuple):
    """Ghosts that are copies of earlier points, with new places along one axis."""

    axis: int
    sources: Ints
    places: Floats


class Walls(NamedTuple):
    """Each axis runs from `low` to `high`, which may be infinite. A periodic one joins its ends."""

    low: Floats
    high: Floats
    periodic: NDArray[np.bool_]

    @classmethod
    def none(cls, d: int) -> "Walls":
        return cls(np.full(d, -np.inf), np.full(d, np.inf), np.zeros(d, bool))

    @property
    def walled(self) -> NDArray[np.bool_]:
        return np.isfinite(self.low) | np.isfinite(self.high)

    @property
    def periods(self) -> Floats:
        """0 where an axis is not periodic."""
        return np.where(self.periodic, self.high - self.low, 0.0)

    def select(self, axes: NDArray) -> "Walls":
        return Walls(self.low[axes], self.high[axes], self.periodic[axes])

    def scaled(self, origin: Floats | float, units: Floats | float) -> "Walls":
        """The walls of (points − origin) / units, for positive units."""
        return Walls((self.low - origin) / units, (self.high - origin) / units, self.periodic)

    def wrap(self, points: Floats) -> Floats:
        """(..., d) points with each periodic coordinate brought between its seams."""
        if not self.periodic.any():
            return points
        return self.nearest(points, np.where(self.periodic, self.low, 0) + self.periods / 2)

    def fold(self, points: Floats) -> Floats:
        """The point within the walls that each of (..., d) points is an image of."""
        if not self.walled.any():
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
        """The distance to the nearer mirror along each axis, which is negative outside it."""
        return np.where(self.periodic, np.inf, np.minimum(points - self.low, self.high - points))

    def redundancy(self, points: Floats, width: float) -> Floats:
        """How many times over a kernel of this deviation counts its evidence, for the ghosts.

        A sum's variance is that many times what it would be if each ghost were a row of its own.
        """
        distances = np.minimum(np.abs(self.clearance(points)) / width, 30)
        return np.prod(1 + np.exp(-(distances**2)), axis=-1)

    def with_ghosts(self, points: Floats, weights: Floats, reach: float) -> tuple[Floats, Floats]:
        """(d, n) points and their weights, with their images within `reach` of the walls."""
        columns = self.ghosted(points, weights, reach, False, most_points(*points.shape))
        if columns is None:
            raise too_far()
        return columns[:-1], columns[-1]

    def with_nearest_ghosts(self, points: Floats, weights: Floats, reach: float) -> Floats:
        """`ghosted`, for a rough sum: the reach shrinks until the ghosts take little memory."""
        most = _ROUGH_VALUES / (len(points) + 2) + 3 * len(weights)
        for shorter in reach * 0.8 ** np.arange(40):
            if (columns := self.ghosted(points, weights, shorter, False, most)) is not None:
                return columns
        return np.vstack([points, weights])  # Many rows lie on many walls at once.

    def ghosted(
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
                ghosts = slice(filled, filled + len(sources))
                for j, row in enumerate(free):
                    row[ghosts] = places if j == axis else row[sources]
                filled = ghosts.stop
            free = free[:, filled:]
        return columns

    def _moves(self, points: Floats, reach: float, square: bool) -> Iterator[_Move]:
        """The ghosts of (d, n) points, one axis at a time: of the points and of earlier ghosts."""
        n = points.shape[1]
        # For the points and each move's ghosts: their rows, and the squared reach that is left.
        made = [(np.arange(n), np.full(n, float(reach) ** 2))]
        for j in np.flatnonzero(self.walled).tolist():
            rows, left = map(np.concatenate, zip(*made, strict=True))
            made, values = [(rows, left)], points[j, rows]
            for mirror, shift, wall in self._images(j, reach):
                moved = (values if mirror is None else 2 * mirror - values) + shift
                used = np.square(moved - wall)
                near = np.flatnonzero(used <= left)
                yield _Move(j, near, moved[near])
                made.append((rows[near], left[near] - (0 if square else used[near])))

    def _images(self, j: int, reach: float) -> Iterator[tuple[float | None, float, float]]:
        """Each image along axis j: its mirror if any, its shift, and the wall that it is beyond."""
        span = self.high[j] - self.low[j]
        for turn in range(1, int(reach / span) + 2):
            for wall, outward in (self.low[j], -1), (self.high[j], 1):
                if np.isinf(wall):
                    continue
                if self.periodic[j] or turn % 2 == 0:
                    yield None, outward * turn * span, wall
                else:
                    yield wall, outward * (turn - 1) * span if turn > 1 else 0.0, wall
