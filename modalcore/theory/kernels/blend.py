"""The mix w · Biweight + (1 − w) · Epanechnikov, which shows why sign changes must be limited.

Both have order q, so every mix has. One w cancels B_q, and with it the AMSE criterion.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from modalcore.arrays import Floats
from modalcore.lazy import cached_property
from modalcore.theory.kernels.families import kernel
from modalcore.theory.kernels.profiles import Profile, unit_quadrature


@dataclass(frozen=True)
class Blend:
    """The radial mix that has the Biweight's B_q times 1 − `removed`.

    Ratios are to the Biweight of the same dimension and order.
    """

    d: int
    order: int
    removed: float

    @property
    def weight(self) -> float:
        """The Biweight's share w."""
        first, second = (g.radial_moment(self.order) for g in _parts(self.d, self.order))
        return 1 + self.removed * float(first / (second - first))

    @property
    def amse_ratio(self) -> float:
        power = 2 * (self.d + 2) / self._rate
        return abs(1 - self.removed) ** power * self._v1_ratio ** (2 * self.order / self._rate)

    @property
    def bandwidth_ratio(self) -> float:
        """Of the optimal bandwidths, which are proportional to (V₁ / B_q²)^(1/(d+2q+2))."""
        if self.removed == 1:
            return math.inf
        return (self._v1_ratio / (1 - self.removed) ** 2) ** (1 / self._rate)

    @cached_property
    def sign_changes(self) -> tuple[float, ...]:
        # The new sign change enters at r = 1, and at large d all of them crowd there.
        r = 1 - np.geomspace(1, 1e-10, 8000)
        values = self._mixed(*(g.shape(r)[0] for g in _parts(self.d, self.order)))
        i = np.flatnonzero(np.diff(values > 0))
        return tuple((r[i] - values[i] * np.diff(r)[i] / np.diff(values)[i]).tolist())

    def shape(self, radii: ArrayLike) -> Floats:
        """The mix's profile over the Biweight's G(0)."""
        return self._mixed(*(g.shape(radii)[0] for g in _parts(self.d, self.order)))

    def shell(self, radii: ArrayLike) -> Floats:
        """The mix's weight per unit of radius."""
        first, second = (g.shell(radii) for g in _parts(self.d, self.order))
        return self.weight * first + (1 - self.weight) * second

    @property
    def _rate(self) -> int:
        return self.d + 2 * self.order + 2

    @cached_property
    def _v1_ratio(self) -> float:
        first, second = _weighted_slopes(self.d, self.order)
        return float(np.sum(self._mixed(first, second) ** 2) / np.sum(first**2))

    def _mixed(self, first: Floats, second: Floats) -> Floats:
        """The mix of two quantities that are each divided by their own profile's G(0)."""
        biweight, epanechnikov = _parts(self.d, self.order)
        peak_ratio = math.exp(epanechnikov.log_peak - biweight.log_peak)
        weight = self.weight
        return weight * first + (1 - weight) * peak_ratio * second


def _parts(d: int, order: int) -> tuple[Profile, Profile]:
    return kernel("biweight", d, order).profile, kernel("epanechnikov", d, order).profile


@lru_cache(maxsize=8)
def _weighted_slopes(d: int, order: int) -> list[Floats]:
    """G' / G(0) at quadrature nodes, weighted so that the sum of squares is the integral V₁."""
    r, weights = unit_quadrature()
    return [g.shape(r)[1] * np.sqrt(weights * r ** (d - 1)) for g in _parts(d, order)]
