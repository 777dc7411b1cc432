"""Simulated regressions with a known modal line, and the fit's asymptotic error on them.

The paper's theorem on modal linear regression gives the bias −h^q A b and the covariance
A V A / (n h^(d+2)), where A⁻¹, b and V are means over X of their one-sample counterparts.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.theory.catalogue import known_density
from modalcore.theory.densities.known import KnownDensity, Seed
from modalcore.theory.kernels.families import Kernel, checked_whole
from modalcore.theory.optimality.asymptotics import AsymptoticError, ErrorLaw, error_at, error_law

_INTERCEPT, _SLOPE = 1.0, 3.0
_PREDICTORS = range(1, 20)
_MAX_SPREAD_SLOPE = 20.0


@dataclass(frozen=True)
class RegressionDesign:
    """X uniform on (0, 1)^p, and each response 1 + 3 Σ X_j + (1 + `spread_slope` X₁) e.

    `errors` is the law of e, and its dimension is the number of responses. Where it is skewed
    and the spread varies, the mean, median and mode of Y lie on three lines of different slopes.
    """

    errors: KnownDensity
    predictors: int = 1
    spread_slope: float = 2.0

    def __post_init__(self) -> None:
        checked_whole(self.predictors, _PREDICTORS, "The number of predictors")
        if not 0 <= self.spread_slope <= _MAX_SPREAD_SLOPE:
            raise InputError(
                f"The spread's slope must be from 0 to {_MAX_SPREAD_SLOPE:g}, "
                f"not {self.spread_slope!r}."
            )

    @property
    def parameters(self) -> Floats:
        """The modal line, (responses, predictors + 1), with the intercept first."""
        line = np.full((self.errors.d, self.predictors + 1), _SLOPE)
        line[:, 0] = _INTERCEPT
        line[:, :2] += np.outer(self.errors.mode, [1, self.spread_slope])
        return line

    def sample(self, n: int, rng: Seed = None) -> tuple[Floats, Floats]:
        """n draws: x (n, predictors) and y (n, responses)."""
        generator = np.random.default_rng(rng)
        errors = self.errors.sample(n, generator)
        x = generator.random((len(errors), self.predictors))
        trend = _INTERCEPT + _SLOPE * x.sum(axis=1, keepdims=True)
        return x, trend + (1 + self.spread_slope * x[:, :1]) * errors

    def moments(self, power: int) -> Floats:
        """E[z zᵀ / spread^power] for z = (1, X). Its first column is E[z / spread^power]."""
        nodes, weights = np.polynomial.legendre.leggauss(96)
        z = np.full((len(nodes), self.predictors + 1), 0.5)
        z[:, 0], z[:, 1] = 1.0, (nodes + 1) / 2
        weights = weights / 2 / (1 + self.spread_slope * z[:, 1]) ** power
        other_variances = np.r_[0, 0, np.full(self.predictors - 1, 1 / 12)]
        return (z.T * weights) @ z + weights.sum() * np.diag(other_variances)


def skewed_design() -> RegressionDesign:
    """e from ½ N(−1, 2.5²) + ½ N(1, 0.5²): the mean is 1 + 3X, and the mode 1.988 + 4.977 X."""
    return RegressionDesign(known_density("shoulder"))


def regression_error(
    design: RegressionDesign, kernel: Kernel, n: float, bandwidth: ArrayLike | None = None
) -> AsymptoticError:
    """The asymptotic bias, covariance and mean squared error of `design.parameters.ravel()`.

    `bandwidth` is a number, one number a response, or a matrix. Without it the optimal number is
    used; symmetric errors have none, which is an `InputError`.
    """
    return error_at(partial(_regression_law, design, kernel), n, bandwidth)


def _regression_law(design: RegressionDesign, kernel: Kernel, shape: ArrayLike) -> ErrorLaw:
    """The law of the errors' own kernel mode, times factors that depend only on the design.

    Given X, a derivative of order k of Y's density is that of e's over spread^(d+k). So A, b and
    V are each a Kronecker product, with k = 2, q + 1 and 0.
    """
    d, q = kernel.d, kernel.order
    law = error_law(design.errors, kernel, shape)
    inverse = np.linalg.inv(design.moments(d + 2))
    return replace(
        law,
        bias=np.outer(law.bias, inverse @ design.moments(d + q + 1)[:, 0]).ravel(),
        covariance=np.kron(law.covariance, inverse @ design.moments(d) @ inverse),
    )
