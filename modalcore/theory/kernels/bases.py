"""The ten kernel families, each given by its base: the order-2 profile, scaled to 1 at r = 0."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from modalcore.arrays import Floats


@dataclass(frozen=True)
class Base:
    """A base as its logarithm, since exp(−r) underflows where the mass lies at large d.

    Both functions are called only inside the support. `moment_step(a)` is the exact ratio
    ∫ r^(a+1) base dr / ∫ r^(a−1) base dr; a family that has it has higher orders. `powers`
    is (inner, outer) for a base (1 − r^inner)^outer, whose integrals are rational.
    """

    log: Callable[[Floats], Floats]
    log_slope: Callable[[Floats], Floats]
    support_radius: float
    moment_step: Callable[[int], Fraction] | None = None
    powers: tuple[int, int] | None = None


def _power_base(inner: int, outer: int, step: Callable[[int], Fraction] | None = None) -> Base:
    """(1 − r^inner)^outer on the unit ball."""
    return Base(
        log=lambda r: outer * np.log1p(-(r**inner)),
        log_slope=lambda r: -outer * inner * r ** (inner - 1) / (1 - r**inner),
        support_radius=1.0,
        moment_step=step,
        powers=(inner, outer),
    )


def _log_sech(x: Floats) -> Floats:
    return np.log(2) - x - np.log1p(np.exp(-2 * x))


BASES = {
    "biweight": _power_base(2, 2, lambda a: Fraction(a, a + 6)),
    "epanechnikov": _power_base(2, 1, lambda a: Fraction(a, a + 4)),
    "gaussian": Base(lambda r: -(r**2) / 2, lambda r: -r, np.inf, Fraction),
    "laplace": Base(
        lambda r: -r, lambda r: -np.ones_like(r), np.inf, lambda a: Fraction(a * a + a)
    ),
    "triweight": _power_base(2, 3),
    "tricube": _power_base(3, 3),
    "cosine": Base(
        lambda r: np.log(np.cos(np.pi / 2 * r)), lambda r: -np.pi / 2 * np.tan(np.pi / 2 * r), 1.0
    ),
    "triangle": _power_base(1, 1),
    "logistic": Base(lambda r: 2 * _log_sech(r / 2), lambda r: -np.tanh(r / 2), np.inf),
    "sech": Base(
        lambda r: _log_sech(np.pi / 2 * r), lambda r: -np.pi / 2 * np.tanh(np.pi / 2 * r), np.inf
    ),
}
