"""Rules that choose a bandwidth, one h a column, from the data."""

import math

import numpy as np

from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.methods.sample import Sample
from modalcore.theory.kernels import Kernel

RULES = {
    "auto": "Aimed at the mode",
    "gradient": "Gradient plug-in",
    "normal-scale": "Normal scale",
    "silverman": "Silverman's rule",
}
SHAPES = ("round", "columns", "covariance")


def select_bandwidth(
    sample: Sample, kernel: Kernel, rule: str = "auto"
) -> tuple[Floats, tuple[str, ...]]:
    """The bandwidth that `rule` picks, one h a column in the data's units, and notes on it."""
    if rule not in RULES:
        raise InputError(
            f"There is no bandwidth rule called {rule!r}. Give a number or one of: "
            f"{', '.join(RULES)}."
        )
    factor = normal_reference(kernel, sample.size, derivative=0 if rule == "silverman" else 1)
    return respect_rounding(sample, kernel, factor * sample.scale)


def normal_reference(kernel: Kernel, n: float, derivative: int = 1) -> float:
    """The h with the least integrated error for a standard normal density (0) or its slope (1)."""
    d, q = kernel.d, kernel.order
    moment = float(kernel.moment((q,) + (0,) * (d - 1))) / math.factorial(q)
    if kernel.form == "radial":
        power = math.exp(math.lgamma(d / 2 + q) - math.lgamma(d / 2))
    else:
        single, double = (math.gamma(k + 0.5) / math.sqrt(math.pi) for k in (q / 2, q))
        power = d * double + d * (d - 1) * single**2
    bias = moment**2 * power * (d / 2 + q) ** derivative / (4 * math.pi) ** (d / 2)
    noise = d * kernel.gradient_roughness if derivative else kernel.roughness
    rate = d + 2 * derivative
    return float((rate * noise / (2 * q * n * bias)) ** (1 / (rate + 2 * q)))


def respect_rounding(sample: Sample, kernel: Kernel, h: Floats) -> tuple[Floats, tuple[str, ...]]:
    """Widen `h` where it would give rounded data a mode at each rounded value."""
    least = 0.75 * sample.resolution / kernel.standard_deviation
    if np.all(h >= least):
        return h, ()
    return np.maximum(h, least), (
        "The data is rounded, so the bandwidth was widened to span the rounding step.",
    )


def shaped_bandwidth(sample: Sample, h: Floats, shape: str) -> Floats:
    """The bandwidth of this shape whose kernel has the same volume as the per-column `h`."""
    if shape not in SHAPES:
        raise InputError(f"There is no shape called {shape!r}. Choose from: {', '.join(SHAPES)}.")
    if shape == "columns" or sample.constant.all():
        return h
    if shape == "round":
        return np.full(sample.d, np.exp(np.log(h[~sample.constant]).mean()))
    values, vectors = np.linalg.eigh(sample.correlation)
    roots = np.sqrt(np.maximum(values, 1e-3))
    return h[:, None] * (vectors * roots / np.exp(np.log(roots).mean())) @ vectors.T
