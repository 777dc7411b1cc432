"""Rules aimed at the whole density or its whole gradient, rather than at the mode."""

import math

import numpy as np
import scipy

from modalcore.engine.work import report
from modalcore.methods.bandwidth.pilot import PilotSmoother
from modalcore.theory.kernels.families import Kernel

_MOST_PAIRS = 4_000_000


def normal_reference(kernel: Kernel, n: float, derivative: int = 1) -> float:
    """The h of least integrated error for a standard normal density (0) or its gradient (1).

    That error is h^(2q)·bias + noise / (n·h^(d + 2·derivative)).
    """
    d, q = kernel.d, kernel.order
    bias = (kernel.leading_moment / math.factorial(q)) ** 2 * _normal_roughness(q + derivative, d)
    if kernel.form == "product":  # Its bias has Σ ∂ⱼ^q in place of the Laplacian's power.
        single, double = (math.gamma(k + 0.5) / math.sqrt(math.pi) for k in (q / 2, q))
        bias *= (d * double + d * (d - 1) * single**2) * math.gamma(d / 2) / math.gamma(d / 2 + q)
    noise = d * kernel.gradient_roughness if derivative else kernel.roughness
    rate = d + 2 * derivative
    return float((rate * noise / (2 * q * n * bias)) ** (1 / (rate + 2 * q)))


def gaussian_reference(n: float, d: int) -> float:
    """`normal_reference` of the Gaussian kernel, for the gradient."""
    return (4 / (n * (d + 4))) ** (1 / (d + 6))


def gradient_plug_in(pilot: PilotSmoother, kernel: Kernel, n: float) -> float:
    """`normal_reference`, with the density's roughness estimated in two stages.

    Each stage takes the pilot bandwidth at which the smoothing's bias cancels that of pairing each
    row with itself.
    """
    d, wanted = pilot.d, kernel.order + 1
    roughness = _normal_roughness(wanted + 2, d)
    for k in (wanted + 1, wanted):
        peak = _laplacian_factor(k, d) * scipy.special.eval_genlaguerre(k, d / 2 - 1, 0.0)
        smoothing = (2 * peak / (pilot.size * roughness)) ** (1 / (d + 2 * k + 2))
        smoothing = max(smoothing, pilot.floors.min())
        # The exact sum is positive. One over some of the pairs need not be.
        roughness = max(_roughness(pilot, k, smoothing), _normal_roughness(k, d) / 4**k)
    excess = roughness / _normal_roughness(wanted, d)
    return normal_reference(kernel, n) / excess ** (1 / (d + 2 * wanted))


def _normal_roughness(k: int, d: int) -> float:
    """∫ f·(−Δ)ᵏ f, the integrated square of the k-th derivatives, for the standard normal."""
    return math.gamma(d / 2 + k) / math.gamma(d / 2) / (4 * math.pi) ** (d / 2)


def _laplacian_factor(k: int, d: int) -> float:
    """(−Δ)ᵏ φ(x) is this times exp(−s)·Lₖ(s), a Laguerre polynomial in s = |x|²/2."""
    return 2**k * math.factorial(k) / (2 * math.pi) ** (d / 2)


def _roughness(pilot: PilotSmoother, k: int, smoothing: float) -> float:
    """The mean of (−Δ)ᵏ φ over pairs of rows, for a Gaussian φ of this width."""
    own, bins = pilot.bins(smoothing, beyond=0), pilot.bins(smoothing)
    centres, shares = own.points.T, own.weights / pilot.size
    if len(shares) ** 2 > _MOST_PAIRS:
        count = max(_MOST_PAIRS // len(shares), 100)
        centres, shares = centres[own.typical(count)], np.full(count, 1 / count)
    total = 0.0
    parts = np.array_split(np.arange(len(centres)), 1 + len(bins.weights) // 2000)
    for done, part in enumerate(parts):
        report("Choosing the bandwidth", done / len(parts))
        kernels = bins.kernels(centres[part])
        terms = kernels * scipy.special.eval_genlaguerre(k, pilot.d / 2 - 1, -np.log(kernels))
        total += shares[part] @ terms @ bins.weights / pilot.size
    return _laplacian_factor(k, pilot.d) * total / smoothing ** (pilot.d + 2 * k)
