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
        # Two more rows: the weight, and the squared reach that an image has left.
        rows = np.vstack([points, weights, np.full(len(weights), float(reach) ** 2)])
        for j in np.flatnonzero(self.walled).tolist():
            parts, size = [rows], rows.size
            for images, beyond in self._images(rows[j], j, reach):
                near = beyond**2 <= rows[-1]
                parts.append(np.compress(near, rows, axis=1))
                parts[-1][j] = images[near]
                parts[-1][-1] -= 0 if square else beyond[near] ** 2
                if (size := size + parts[-1].size) > _MOST_VALUES or len(parts) > _MOST_IMAGES:
                    raise InputError(
                        "The kernel reaches too far past the bounds or around the circle for this "
                        "many rows. Smooth less, or give fewer columns a domain."
                    )
            rows = np.hstack(parts)
        return rows[:-2], rows[-2]

    def _images(self, x: Floats, j: int, reach: float) -> Iterator[tuple[Floats, Floats]]:
        """Each image of coordinates along axis j, and how far beyond the walls it lies."""
        span = self.high[j] - self.low[j]
        for turn in range(1, int(min(reach / span, _MOST_IMAGES)) + 2):
            for wall, outward in (self.low[j], -1), (self.high[j], 1):
                if np.isinf(wall):
                    continue
                if self.periodic[j] or turn % 2 == 0:
                    images = x + outward * turn * span
                else:
                    images = 2 * wall - x + (outward * (turn - 1) * span if turn > 1 else 0)
                yield images, outward * (images - wall)
