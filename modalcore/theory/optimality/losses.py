"""Errors other than the squared one, in one dimension: L^p, misclustering, iterated logarithm."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import hyp1f1

from modalcore.arrays import Floats, as_floats
from modalcore.errors import InputError
from modalcore.theory.densities.known import KnownDensity
from modalcore.theory.kernels.bandwidths import bandwidth_matrix
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.optimality.asymptotics import NO_OPTIMUM, ErrorLaw, error_law

# Where the squared mean is this many variances, two terms of a series replace SciPy's
# hypergeometric function, which gives NaN far out.
_FAR = 1e7


@dataclass(frozen=True, eq=False)
class Loss:
    """An expected loss `value`, and the bias and variance at each of the `points` behind it."""

    value: float
    bandwidth: float
    points: Floats
    bias: Floats
    variance: Floats


def lp_error(
    density: KnownDensity, kernel: Kernel, n: float, p: float, bandwidth: ArrayLike | None = None
) -> Loss:
    """E|θ_n − θ|^p, at the bandwidth that minimises it unless one is given."""
    if density.d != 1 or not 1 <= p <= 20:
        raise InputError("The L^p error needs a density in one dimension and p from 1 to 20.")
    return _loss(density, kernel, n, density.mode, np.ones(1), p, bandwidth)


def lp_curve(
    density: KnownDensity, kernel: Kernel, n: float, p: float, bandwidths: Floats
) -> Floats:
    """`lp_error` at many bandwidths."""
    first = lp_error(density, kernel, n, p, bandwidths[0])
    return _rescaled(first.bias, first.variance, bandwidths / bandwidths[0], kernel.order, p)[:, 0]


def clustering_error(
    density: KnownDensity, kernel: Kernel, n: float, bandwidth: ArrayLike | None = None
) -> Loss:
    """The share of points in the wrong cluster: Σ f(ζ) E|ζ_n − ζ| over the valleys ζ.

    The bandwidth minimises this sum unless one is given.
    """
    valleys = density.valleys
    if not len(valleys):
        raise InputError(
            "The density has one peak, so there is no boundary between clusters to misplace. "
            "Use a density with two peaks or more."
        )
    return _loss(density, kernel, n, valleys, density.pdf(valleys), 1, bandwidth)


def iterated_logarithm_bound(density: KnownDensity, kernel: Kernel, sizes: ArrayLike) -> Floats:
    """The half-width of the limit set of θ_n − θ at each n, with the AMSE-optimal bandwidth.

    It is √(2 ln ln n) standard deviations. The bias is of a smaller order, and is left out.
    """
    n = np.atleast_1d(as_floats(sizes, "The sample sizes"))
    if density.d != 1 or not (n >= 3).all():
        raise InputError("The iterated logarithm needs one dimension and n of 3 or more.")
    law = error_law(density, kernel)
    return np.sqrt(2 * np.log(np.log(n)) * [law.at(size).variance for size in n])


def absolute_moment(mean: Floats, variance: Floats, p: float) -> Floats:
    """E|X|^p for a normal X."""
    centred = (2 * variance) ** (p / 2) * math.gamma((p + 1) / 2) / math.sqrt(math.pi)
    square = mean**2 / variance
    near = centred * hyp1f1(-p / 2, 0.5, -np.minimum(square, _FAR) / 2)
    far = np.abs(mean) ** p * (1 + p * (p - 1) / (2 * np.maximum(square, _FAR)))
    return np.where(square < _FAR, near, far)


def _loss(
    density: KnownDensity,
    kernel: Kernel,
    n: float,
    points: Floats,
    weights: Floats,
    p: float,
    bandwidth: ArrayLike | None,
) -> Loss:
    laws = [error_law(density, kernel, point=point) for point in points]
    if bandwidth is None:
        h = _best_bandwidth(laws, n, weights, p)
    else:
        h = float(bandwidth_matrix(bandwidth, 1)[0, 0])
    bias, variance = _moments(laws, n, h)
    return Loss(float(absolute_moment(bias, variance, p) @ weights), h, points, bias, variance)


def _moments(laws: Sequence[ErrorLaw], n: float, h: float) -> tuple[Floats, Floats]:
    errors = [law.at(n, h) for law in laws]
    return np.array([e.bias[0] for e in errors]), np.array([e.variance for e in errors])


def _rescaled(bias: Floats, variance: Floats, factors: Floats, order: int, p: float) -> Floats:
    """Each point's E|error|^p when the bandwidth is multiplied by each factor, one a row."""
    return absolute_moment(np.outer(factors**order, bias), np.outer(factors**-3, variance), p)


def _best_bandwidth(laws: Sequence[ErrorLaw], n: float, weights: Floats, p: float) -> float:
    """The loss is convex in log h, so a grid can close in on its minimum."""
    guesses = [law.optimal_bandwidth(n) for law in laws if not law.bias_vanishes]
    if not guesses:
        raise InputError(NO_OPTIMUM)
    h, reach = min(guesses), 2.0
    while reach > 1e-8:
        factors = np.exp(np.linspace(-reach, reach, 17))
        best = int(np.argmin(_rescaled(*_moments(laws, n, h), factors, laws[0].order, p) @ weights))
        h *= factors[best]
        reach /= 1.1 if best in (0, len(factors) - 1) else 8
    return float(h)
