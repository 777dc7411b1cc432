"""Rules that choose a bandwidth, one h a column, from the data."""

import numpy as np

from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.methods.bandwidth.ladder import settled_columns, survey
from modalcore.methods.bandwidth.pilot import Pilot
from modalcore.methods.bandwidth.reference import (
    gaussian_reference,
    gradient_plug_in,
    normal_reference,
)
from modalcore.methods.data.diagnostics import listed
from modalcore.methods.data.sample import Sample
from modalcore.theory.kernels.bandwidths import bandwidth_matrix
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.kernels.families import kernel as make_kernel

RULES = {
    "auto": "Automatic",
    "gradient": "Gradient plug-in",
    "normal-scale": "Normal scale",
    "silverman": "Silverman's rule",
}
SHAPES = ("round", "columns", "covariance")

_ROUNDING_STEPS = 2 / 7**0.5  # The kernel's least deviation, in steps: a Biweight reaches two.
_SILVERMAN = 0.9 / (4 / 3) ** 0.2  # His 0.9 in place of the normal density's 1.06, for one column.


def select_bandwidth(
    sample: Sample, kernel: Kernel, rule: str = "auto"
) -> tuple[Floats, tuple[str, ...]]:
    """The bandwidth that `rule` picks, one h a column in the data's units, and notes on it.

    A constant column gets a positive h, and has no effect on the others.
    """
    if rule not in RULES:
        raise InputError(
            f"There is no bandwidth rule called {rule!r}. Give a number or one of: "
            f"{', '.join(RULES)}."
            + " The oracle needs the true density: take it from asymptotic_error."
            * (rule == "oracle")
        )
    free = ~(settled_columns(sample) if rule == "auto" else sample.constant)
    h, notes = np.empty(sample.d), tuple[str, ...]()
    if free.any():
        reduced = make_kernel(kernel.family, int(free.sum()), kernel.order, kernel.form)
        h[free] = _for_mode(sample, reduced) if rule == "auto" else _named(sample, reduced, rule)
        h[~free] = np.inf
        h, notes = respect_rounding(sample, kernel, h)
    for j in np.flatnonzero(~free).tolist():
        h[j] = _isolating_width(sample, j) / kernel.standard_deviation
    return h, notes


def _for_mode(sample: Sample, kernel: Kernel) -> Floats:
    """The Gaussian's best smoothing, turned into this kernel's as it would be for normal data."""
    found = survey(sample)
    gaussian = gaussian_reference(found.pilot.size, kernel.d)
    roughness = (2 / kernel.order) ** 0.15  # Real peaks' high derivatives outgrow the normal's.
    ratio = roughness * normal_reference(kernel, found.size) / gaussian
    return ratio * found.smoothing * found.units


def _named(sample: Sample, kernel: Kernel, rule: str) -> Floats:
    free, n = ~sample.constant, sample.size
    scale = sample.scale[free]
    if rule == "silverman":
        return scale * normal_reference(kernel, n, 0) * (_SILVERMAN if kernel.d == 1 else 1)
    if rule == "normal-scale":
        return scale * normal_reference(kernel, n)
    points = np.ascontiguousarray(((sample.values - sample.centre)[:, free] / scale).T)
    floors = _ROUNDING_STEPS * sample.resolution[free] / scale
    finest = gaussian_reference(n, kernel.d)
    return scale * gradient_plug_in(Pilot(points, sample.weights, floors, finest), kernel, n)


def _isolating_width(sample: Sample, column: int) -> float:
    """A kernel deviation so small that a column's other values do not pull on its commonest."""
    scale = sample.scale[column]
    distances = np.abs(sample.margins[column].values - sample.centre[column])
    return float(max(distances[distances > 0].min(initial=scale) / 8, scale / 1000))


def respect_rounding(sample: Sample, kernel: Kernel, h: Floats) -> tuple[Floats, tuple[str, ...]]:
    """Widen `h` where it would give rounded data a mode at each rounded value."""
    sharpness = (kernel.order / 2) ** 0.75  # A higher order sees finer detail at the same h.
    least = _ROUNDING_STEPS * sharpness * sample.resolution / kernel.standard_deviation
    narrow = np.flatnonzero(h < least)
    if not len(narrow):
        return h, ()
    steps = " or ".join(dict.fromkeys(f"{sample.resolution[j]:.3g}" for j in narrow))
    return np.maximum(h, least), (
        f"The values of {listed([sample.names[j] for j in narrow])} come in steps of {steps}, so "
        "the bandwidth was widened: a narrower one would put a peak on each step.",
    )


def shaped_bandwidth(sample: Sample, h: Floats, shape: str) -> Floats:
    """The bandwidth of this shape whose kernel has the same volume as the per-column `h`.

    "round" is one h for all columns, and "covariance" a matrix that tilts with their correlation.
    """
    if shape not in SHAPES:
        raise InputError(f"There is no shape called {shape!r}. Choose from: {', '.join(SHAPES)}.")
    if shape == "columns" or sample.constant.all():
        return h
    if shape == "round":
        return np.full(sample.d, np.exp(np.log(h[~sample.constant]).mean()))
    values, vectors = np.linalg.eigh(sample.correlation)
    roots = np.sqrt(np.maximum(values, 1e-3))  # Collinear columns must not flatten the kernel.
    return h[:, None] * (vectors * roots / np.exp(np.log(roots).mean())) @ vectors.T


def relative_width(sample: Sample, bandwidth: Floats, other: Floats) -> float:
    """How many times wider one bandwidth is than another: the ratio of volumes, for one column."""
    varying = sample.constant if sample.constant.all() else ~sample.constant
    mine, theirs = (
        np.linalg.slogdet(bandwidth_matrix(h, sample.d)[np.ix_(varying, varying)])[1]
        for h in (bandwidth, other)
    )
    return float(np.exp((mine - theirs) / varying.sum()))
