"""The edges of the space that the points live in: mirrors at bounds, and the seams of circles.

Ghost points, mirrored in a wall or shifted by a period, make a plain kernel sum the right one
inside the walls. So only the ghosts within the kernel's reach are needed.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats
from modalcore.errors import InputError

BATCH = 50_000  # Rows that stay in the cache between passes.
_MOST_VALUES = 100_000_000
_MOST_IMAGES = 2000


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

    def with_ghosts(
        self, points: Floats, weights: Floats, reach: float, square: bool = False
    ) -> tuple[Floats, Floats]:
        """(d, n) points and weights, followed by their images within `reach` of the walls.

        `square` measures the reach along each axis, as a product kernel does.
        """
        columns = self.ghosted(points, weights, reach, square)
        return columns[:-1], columns[-1]

    def ghosted(self, points: Floats, weights: Floats, reach: float, square: bool) -> Floats:
        """`with_ghosts` as one (d + 1, m) array, whose last row is the weights."""
        # Points, weights, and the squared reach that their images have left.
        parts: list[tuple[Floats, Floats, Floats]] = []
        for start in range(0, max(len(weights), 1), BATCH):
            own = weights[start : start + BATCH]
            left = np.broadcast_to(float(reach) ** 2, len(own))
            parts.append((points[:, start : start + BATCH], own, left))
        count = len(weights)
        for j in np.flatnonzero(self.walled).tolist():
            sources = parts.copy()
            for images, (mirror, shift, wall) in enumerate(self._images(j, reach), 2):
                for part, own, left in sources:
                    moved = (part[j] if mirror is None else 2 * mirror - part[j]) + shift
                    used = np.square(moved - wall)
                    near = np.flatnonzero(used <= left)
                    ghosts = part.take(near, axis=1)
                    ghosts[j] = moved[near]
                    parts.append((ghosts, own[near], left[near] - (0 if square else used[near])))
                    count += len(near)
                if count * (len(points) + 2) > _MOST_VALUES or images > _MOST_IMAGES:
                    raise InputError(
                        "The kernel reaches too far past the bounds or around the circle for this "
                        "many rows. Smooth less, or give fewer columns a domain."
                    )
            parts = parts[:1] + [part for part in parts[1:] if len(part[1])]
        columns = np.empty((len(points) + 1, count))
        np.concatenate([part[0] for part in parts], axis=1, out=columns[:-1])
        np.concatenate([part[1] for part in parts], out=columns[-1])
        return columns

    def _images(self, j: int, reach: float) -> Iterator[tuple[float | None, float, float]]:
        """Each image along axis j: its mirror if any, its shift, and the wall that it is beyond."""
        span = self.high[j] - self.low[j]
        for turn in range(1, int(min(reach / span, _MOST_IMAGES)) + 2):
            for wall, outward in (self.low[j], -1), (self.high[j], 1):
                if np.isinf(wall):
                    continue
                if self.periodic[j] or turn % 2 == 0:
                    yield None, outward * turn * span, wall
                else:
                    yield wall, outward * (turn - 1) * span if turn > 1 else 0.0, wall
