"""The criteria that rank kernels: radial against radial, product against radial, flat tops."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from modalcore.errors import InputError
from modalcore.theory.densities.known import KnownDensity
from modalcore.theory.kernels import FORMS, ORDERS, Kernel, families_of_order, kernel
from modalcore.theory.kernels.families import log_amse_factor
from modalcore.theory.kernels.profiles import unit_quadrature
from modalcore.theory.optimality.asymptotics import error_law

# The order-2 Gaussian's AMSE ratio as the dimension grows without limit.
GAUSSIAN_LIMIT = math.e**2 / 4


@dataclass(frozen=True)
class Standing:
    """A kernel's row in a ranking. `data_factor` is what its `ratio` costs in sample size."""

    kernel: Kernel
    log_criterion: float
    ratio: float
    data_factor: float


@dataclass(frozen=True)
class BestProduct:
    """The order-2 product kernel of G ∝ 1 − x² + 2 (cosh κx − cosh κ) / (κ sinh κ) on [−1, 1].

    It solves the Euler–Lagrange equation. That no other does better is a numerical finding.
    """

    kappa: float
    ratio: float


def log_criterion(k: Kernel, power: int | None = None) -> float:
    """log of the AMSE criterion, with the bias taken from moment `power`, by default the order.

    Radial: (B^(2(d+2)) V₁^(2q))^(1/s). Product: (B⁶ V₁^(2q) (B² V₀^(2q))^(d−1))^(1/s), from the
    one-dimensional profile. The two forms' criteria are on different scales; compare ratios.
    """
    g, q = k.profile, power or k.order
    return log_amse_factor(g.log_b(q), g.log_v1 + (k.d - g.d) * g.log_v0, k.d, q)


def data_factor(ratio: float, d: int, order: int) -> float:
    """How many times more data undo an AMSE ratio, since the AMSE falls as n^(−2q/(d+2q+2))."""
    return ratio ** ((d + 2 * order + 2) / (2 * order))


def amse_ratio(k: Kernel, density: KnownDensity | None = None) -> float | None:
    """The least AMSE over the radial Biweight's.

    A product kernel above order 2 needs a density. None without one, or if a bias term vanishes.
    """
    if k.amse_ratio is not None or density is None:
        return k.amse_ratio
    anchor = kernel("biweight", k.d, k.order, "product")
    log_ratio = _log_form_ratio(density, anchor) + k.log_amse_factor - anchor.log_amse_factor
    return math.exp(log_ratio) if math.isfinite(log_ratio) else None


def ranking(d: int, order: int, density: KnownDensity | None = None) -> list[Standing]:
    """Every kernel that has an AMSE ratio, best first."""
    standings = []
    for form in FORMS if d > 1 else FORMS[:1]:
        for family in families_of_order(order):
            k = kernel(family, d, order, form)
            if (ratio := amse_ratio(k, density)) is not None:
                standings.append(Standing(k, log_criterion(k), ratio, data_factor(ratio, d, order)))
    return _best_first(standings)


def flat_top_ranking(p: int, q: int) -> list[Standing]:
    """Kernels on the line, best first, for a mode at which derivatives 1 to p vanish.

    Only moments p to q − 1 need vanish, so kernels of an order below q can compete.
    """
    if q not in ORDERS or p not in range(1, q, 2):
        raise InputError(f"A flat top needs an even q up to 12 and an odd p below it, not {p, q}.")
    rivals = [kernel(f, 1, order) for order in ORDERS for f in families_of_order(order)]
    logs = {
        k: log_criterion(k, q)
        for k in rivals
        if k.order <= q and not any(k.axis_moment(i) for i in range(p, q))
    }
    ratios = {k: math.exp(value - min(logs.values())) for k, value in logs.items()}
    return _best_first(Standing(k, logs[k], r, data_factor(r, 1, q)) for k, r in ratios.items())


def product_lower_bound(d: int) -> float:
    """No non-negative product kernel has an AMSE ratio below this.

    Its criterion has two factors. The Biweight minimises B⁶ V₁⁴, and the Epanechnikov B² V₀⁴.
    """
    first, rest = kernel("biweight"), kernel("epanechnikov")
    log_moments = 3 * math.log(first.leading_moment) + (d - 1) * math.log(rest.leading_moment)
    log_variance = first.log_gradient_roughness + (d - 1) * rest.log_roughness
    return _order_two_ratio(log_moments / (d + 2), log_variance, d)


@lru_cache(maxsize=256)
def best_product(d: int) -> BestProduct:
    """At the best κ, κ² = (d − 1) V₁ / V₀. Iterating that equation gains a digit a step."""
    if d == 1:
        return BestProduct(0.0, 1.0)
    x, weights = unit_quadrature()
    kappa = math.sqrt(3 * (d - 1))
    for _ in range(12):
        value = 1 - x**2 + 2 * (np.cosh(kappa * x) - math.cosh(kappa)) / (kappa * math.sinh(kappa))
        slope = 2 * (np.sinh(kappa * x) / math.sinh(kappa) - x)
        v0, v1 = weights @ value**2, weights @ slope**2
        kappa = math.sqrt((d - 1) * v1 / v0)
    mass = 2 * weights @ value
    log_bias = math.log(2 * weights @ (x**2 * value) / mass)
    log_variance = math.log(2 * v1 / mass**2) + (d - 1) * math.log(2 * v0 / mass**2)
    return BestProduct(kappa, _order_two_ratio(log_bias, log_variance, d))


def _order_two_ratio(log_bias: float, log_variance: float, d: int) -> float:
    return math.exp(log_amse_factor(log_bias, log_variance, d, 2) - kernel(d=d).log_amse_factor)


@lru_cache(maxsize=256)
def _log_form_ratio(density: KnownDensity, product: Kernel) -> float:
    radial = kernel(product.family, product.d, product.order)
    return error_law(density, product).log_amse_factor - error_law(density, radial).log_amse_factor


def _best_first(standings: Iterable[Standing]) -> list[Standing]:
    """Kernels that tie but for rounding, as the two order-2 Gaussians do, keep their order."""
    return sorted(standings, key=lambda standing: round(math.log(standing.ratio), 10))
