"""The profile G(r) = G(0) P(r²) base(r) of a radial kernel, and its integrals.

The moment conditions say that P is orthogonal to every lower power of r² under the weight
r^(d+1) base(r). So one three-term recurrence, run in exact fractions, builds every hierarchy.
P is evaluated from its roots: at d = 1000 its power series cancels to thirteen digits.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from modalcore.arrays import Floats
from modalcore.lazy import cached_property
from modalcore.theory.kernels.bases import BASES, Base

# Beyond this radius every base has underflowed, whatever multiplies it.
_FAR = 1e6


def log_sphere_area(d: int) -> float:
    """log of 2 π^(d/2) / Γ(d/2), the area of the unit sphere in d dimensions."""
    return math.log(2) + d / 2 * math.log(math.pi) - math.lgamma(d / 2)


def log_abs(value: Fraction | float) -> float:
    """log |value|, for a fraction of any size; −inf at 0."""
    top, bottom = value.as_integer_ratio()
    return math.log(abs(top)) - math.log(bottom) if top else -math.inf


@cache
def unit_quadrature() -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes and weights on (0, 1), in enough panels to resolve r^1000."""
    panels = 32
    nodes, weights = np.polynomial.legendre.leggauss(24)
    return (
        ((np.arange(panels)[:, None] + (nodes + 1) / 2) / panels).ravel(),
        np.tile(weights / (2 * panels), panels),
    )


@dataclass(frozen=True)
class Profile:
    """The profile of one family and order, normalised in d dimensions."""

    family: str
    d: int
    order: int

    @property
    def base(self) -> Base:
        return BASES[self.family]

    @property
    def polynomial(self) -> tuple[Fraction, ...]:
        """P's coefficients, ascending in r², with P(0) = 1."""
        return self._orthogonal_polynomial[0]

    @property
    def sign_changes(self) -> tuple[float, ...]:
        return tuple(math.sqrt(root) for root in self._orthogonal_polynomial[1])

    @cached_property
    def log_peak(self) -> float:
        """log G(0)."""
        return -log_sphere_area(self.d) - self._log_base_integral(0) - log_abs(self.relative_mass)

    @cached_property
    def relative_mass(self) -> Fraction:
        """The mass of P · base over that of the base alone."""
        return self._relative_moment(0)

    def radial_moment(self, power: int) -> Fraction:
        """∫ ‖x‖^power K for an even power. Exact in the hierarchies, good to 1e-12 elsewhere."""
        return self._relative_moment(power // 2) / self.relative_mass

    def log_b(self, power: int) -> float:
        """log |B|, where B = ∫₀^∞ r^(d−1+power) G dr."""
        return log_abs(self.radial_moment(power)) - log_sphere_area(self.d)

    @cached_property
    def log_v0(self) -> float:
        """log ∫₀^∞ r^(d−1) G² dr."""
        return self._log_square_integral(derivative=0)

    @cached_property
    def log_v1(self) -> float:
        """log ∫₀^∞ r^(d−1) G'² dr."""
        return self._log_square_integral(derivative=1)

    def shape(self, radii: ArrayLike) -> tuple[Floats, Floats]:
        """G / G(0) and G' / G(0) at radii ≥ 0. At a cusp, G'(0) is the slope to the right."""
        return self._scaled(radii, 0.0, 0)

    def shell(self, radii: ArrayLike) -> Floats:
        """The kernel's weight per unit of radius: the sphere's area times G. It integrates to 1."""
        return self._scaled(radii, log_sphere_area(self.d) + self.log_peak, self.d - 1)[0]

    @cached_property
    def extent(self) -> tuple[float, float]:
        """The radii between which the weight is worth drawing. They enclose every sign change."""
        r = self._quadrature(0)[0]
        weight = np.abs(self.shell(r))
        low, high = r[weight > 2e-3 * weight.max()][[0, -1]]
        low, high = min(low, *self.sign_changes, high), max(low, *self.sign_changes, high)
        margin = (high - low) / 10
        return max(low - margin, 0.0), high + margin

    def _scaled(self, radii: ArrayLike, log_scale: float, power: int) -> tuple[Floats, Floats]:
        """exp(log_scale) r^power times the shape and its slope."""
        radii = np.asarray(radii, dtype=float)
        outside = radii >= min(self.base.support_radius, _FAR)
        r = np.where(outside, 0.0, radii)
        with np.errstate(divide="ignore"):
            size = np.exp(log_scale + self.base.log(r) + (power * np.log(r) if power else 0.0))
        value, slope = self._factors(r)
        return np.where(outside, 0.0, size * value), np.where(outside, 0.0, size * slope)

    def _factors(self, r: Floats) -> tuple[Floats, Floats]:
        """The shape and its slope, each over the base."""
        value, slope = np.ones_like(r), self.base.log_slope(r)
        for root in self._orthogonal_polynomial[1]:
            factor = 1 - r * r / root
            value, slope = value * factor, slope * factor - 2 * r / root * value
        return value, slope

    @cached_property
    def _orthogonal_polynomial(self) -> tuple[tuple[Fraction, ...], tuple[float, ...]]:
        """P's coefficients and its roots in r², by Stieltjes' recurrence and its Jacobi matrix."""
        degree = self.order // 2 - 1
        moments = self._base_moments(2 * degree + 1)[1:]
        jacobi = np.zeros((degree, degree))
        zero = Fraction(0)
        previous: list[Fraction] = []
        current, previous_norm = [Fraction(1)], Fraction(1)
        for k in range(degree):
            norm = _dot(current, moments[k:])
            centre = _dot(current, moments[k + 1 :]) / norm + (current[-2] if k else zero)
            spread = norm / previous_norm
            jacobi[k, k] = centre
            if k:
                jacobi[k, k - 1] = math.sqrt(spread)
            terms = zip([zero, *current], [*current, zero], [*previous, zero, zero], strict=True)
            previous, current = current, [up - centre * at - spread * old for up, at, old in terms]
            previous_norm = norm
        return tuple(c / current[0] for c in current), tuple(np.linalg.eigvalsh(jacobi).tolist())

    def _relative_moment(self, k: int) -> Fraction:
        return _dot(list(self.polynomial), self._base_moments(k + len(self.polynomial))[k:])

    def _base_moments(self, count: int) -> list[Fraction]:
        """∫ r^(d−1+2k) base dr / ∫ r^(d−1) base dr for k < count."""
        moments = [Fraction(1)]
        for k in range(count - 1):
            if self.base.moment_step:
                step = self.base.moment_step(self.d + 2 * k)
            else:
                log_step = self._log_base_integral(2 * k + 2) - self._log_base_integral(2 * k)
                step = Fraction(math.exp(log_step))
            moments.append(moments[-1] * step)
        return moments

    def _quadrature(self, power: int) -> tuple[Floats, Floats]:
        """Radii and log weights for ∫ r^(d−1+power) g(r) dr, where g decays like the base."""
        degree = self.d + power + 2 * self.order
        reach = self.base.support_radius
        if reach > 1:
            reach = degree + 10 * math.sqrt(degree) + 40  # Enough for exp(−r), the slowest decay.
            if self.family == "gaussian":
                reach = math.sqrt(degree) + 10
        nodes, weights = unit_quadrature()
        r = reach * nodes
        return r, np.log(reach * weights) + (self.d - 1 + power) * np.log(r)

    def _log_base_integral(self, power: int) -> float:
        r, log_weights = self._quadrature(power)
        return _log_sum(log_weights + self.base.log(r))

    def _log_square_integral(self, derivative: int) -> float:
        r, log_weights = self._quadrature(0)
        squares = self._factors(r)[derivative] ** 2
        return 2 * self.log_peak + _log_sum(log_weights + 2 * self.base.log(r), squares)


profile = lru_cache(maxsize=4096)(Profile)


def _log_sum(logs: Floats, factors: Floats | float = 1.0) -> float:
    """log Σ factors · exp(logs). SciPy's would add a sixth of a second to every first call."""
    top = logs.max()
    return float(top + np.log((factors * np.exp(logs - top)).sum()))


def _dot(coefficients: list[Fraction], moments: list[Fraction]) -> Fraction:
    return sum((c * m for c, m in zip(coefficients, moments, strict=False)), Fraction(0))
