"""The shape of a confidence region."""

from typing import NamedTuple

import numpy as np

from modalcore.arrays import Floats


class Ellipsoid(NamedTuple):
    """centre + axes·u for |u| ≤ 1, measured from the estimate so that an offset costs no digits."""

    centre: Floats
    axes: Floats

    def distance(self, point: Floats) -> float:
        return float(np.linalg.norm(self._inside_units(point)))

    def stretched(self, point: Floats) -> "Ellipsoid":
        """Lengthened towards `point` until it holds it, with its far end left in place."""
        if (distance := self.distance(point)) <= 1:
            return self
        direction = self._inside_units(point) / distance
        growth = (point - self.centre) * (distance * 1.001 - 1) / (2 * distance)
        return Ellipsoid(self.centre + growth, self.axes + np.outer(growth, direction))

    def _inside_units(self, point: Floats) -> Floats:
        sizes = np.abs(self.axes).max(axis=1)
        return np.linalg.solve(self.axes / sizes[:, None], (point - self.centre) / sizes)
