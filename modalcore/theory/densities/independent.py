"""Densities that are not normal mixtures: independent coordinates with a common marginal.

Each marginal's k-th derivative is a polynomial times a simple factor, so every order is exact.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyder, polyval
from numpy.random import Generator
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, as_points
from modalcore.errors import InputError
from modalcore.theory.densities.known import KnownDensity
from modalcore.theory.kernels.families import multi_index

_X = Polynomial([0.0, 1.0])
_LOG_SD = 0.75
_MAX_PRODUCTS = 500_000


@dataclass(frozen=True)
class Marginal:
    """A unimodal density on the line.

    `derivative(k, x)` is called only inside the support, and `draw(rng, size=...)` samples it.
    """

    derivative: Callable[[int, Floats], Floats]
    draw: Callable[..., ArrayLike]
    mode: float
    support: tuple[float, float]

    def __call__(self, order: int, x: Floats) -> Floats:
        outside = (x <= self.support[0]) | (x >= self.support[1])
        return np.where(outside, 0.0, self.derivative(order, np.where(outside, self.mode, x)))


@cache
def _student_polynomial(k: int) -> Polynomial:
    if k == 0:
        return Polynomial([6 * math.sqrt(3) / math.pi])
    p = _student_polynomial(k - 1)
    return p.deriv() * (3 + _X**2) - 2 * (k + 1) * _X * p


@cache
def _lognormal_polynomial(k: int) -> Polynomial:
    if k == 0:
        return Polynomial([1 / (_LOG_SD * math.sqrt(2 * math.pi))])
    p = _lognormal_polynomial(k - 1)
    return p.deriv() - (k + _X / _LOG_SD**2) * p


def _gamma(k: int, x: Floats) -> Floats:
    """Leibniz's rule on x² e^(−x) / 2."""
    return (-1) ** k * (x * x - 2 * k * x + k * (k - 1)) / 2 * np.exp(-x)


def _student(k: int, x: Floats) -> Floats:
    return _student_polynomial(k)(x) * (3 + x * x) ** -(2.0 + k)


def _lognormal(k: int, x: Floats) -> Floats:
    u = np.log(x)
    return _lognormal_polynomial(k)(u) * np.exp(-(k + 1) * u - u * u / (2 * _LOG_SD**2))


def _beta(k: int, x: Floats) -> Floats:
    """30 (y⁴ − y⁵) in y = 1 − x, which keeps the density positive up to the end of its support."""
    return polyval(1 - x, polyder([0, 0, 0, 0, 30, -30], k, scl=-1)).astype(float)


# The supports stop at 1e15, long before a polynomial overflows, where f is below 1e-59.
GAMMA = Marginal(_gamma, partial(Generator.gamma, shape=3), 2.0, (0, 1e15))
STUDENT = Marginal(_student, partial(Generator.standard_t, df=3), 0.0, (-1e15, 1e15))
LOGNORMAL = Marginal(
    _lognormal, partial(Generator.lognormal, sigma=_LOG_SD), math.exp(-(_LOG_SD**2)), (0, 1e15)
)
BETA = Marginal(_beta, partial(Generator.beta, a=2, b=5), 0.2, (0, 1))


class IndependentDensity(KnownDensity):
    """f(x) = Π marginal(x_j) over d coordinates."""

    def __init__(self, marginal: Marginal, d: int) -> None:
        self.marginal, self.d = marginal, d

    @property
    def modes(self) -> Floats:
        return np.full((1, self.d), self.marginal.mode)

    def log_pdf(self, points: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.marginal(0, as_points(points, self.d))).sum(axis=1)

    def derivative(self, index: int | Sequence[int], points: ArrayLike) -> Floats:
        columns = zip(multi_index(index, self.d), as_points(points, self.d).T, strict=True)
        return np.prod([self.marginal(order, x) for order, x in columns], axis=0)

    def relative_hessian(self, point: Floats) -> Floats:
        unit = np.eye(self.d, dtype=int)
        return self._relative_derivatives(point, unit[:, None] + unit)

    def relative_bias_terms(self, point: Floats, directions: Floats, order: int) -> Floats:
        """One row for each monomial of the operator."""
        operator = _power_of_quadratic(directions @ directions.T, order // 2)
        indices = np.array(list(operator))[:, None] + np.eye(self.d, dtype=int)
        coefficients = np.array(list(operator.values()))
        return coefficients[:, None] * self._relative_derivatives(point, indices)

    def _draw(self, n: int, rng: Generator) -> Floats:
        return np.asarray(self.marginal.draw(rng, size=(n, self.d)), dtype=float)

    def _relative_derivatives(self, point: Floats, indices: np.ndarray) -> Floats:
        """∂^i f / f for each multi-index i along the last axis."""
        table = np.array([self.marginal(k, point) for k in range(indices.max() + 1)])
        return (table / table[0])[indices, np.arange(self.d)].prod(axis=-1)


def _power_of_quadratic(matrix: Floats, power: int) -> dict[tuple[int, ...], float]:
    """(zᵀ matrix z)^power, as a map from each monomial's exponents to its coefficient."""
    entries = [(i, j, matrix[i, j] * (1 + (i != j))) for i, j in np.argwhere(np.triu(matrix))]
    polynomial = {(0,) * len(matrix): 1.0}
    for _ in range(power):
        if len(polynomial) * len(entries) > _MAX_PRODUCTS:
            raise InputError(
                "With a full bandwidth matrix, this density's bias has too many terms at this "
                "order and dimension. Use a lower order, one bandwidth a column, or a "
                "NormalMixture."
            )
        product: dict[tuple[int, ...], float] = defaultdict(float)
        for exponents, coefficient in polynomial.items():
            for i, j, entry in entries:
                raised = list(exponents)
                raised[i] += 1
                raised[j] += 1
                product[tuple(raised)] += coefficient * entry
        polynomial = product
    return polynomial
