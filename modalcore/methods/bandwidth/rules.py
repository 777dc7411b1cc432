"""Rules that choose a bandwidth, one h a column, from the data."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.methods.bandwidth.automatic import dominated_columns, mode_smoothing
from modalcore.methods.bandwidth.pilot import PilotSmoother
from modalcore.methods.bandwidth.reference import (
    gaussian_reference,
    gradient_plug_in,
    normal_reference,
)
from modalcore.methods.data.sample import Sample
from modalcore.notes import Note
from modalcore.theory.kernels.bandwidths import bandwidth_matrix
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.kernels.families import kernel as make_kernel
from modalcore.wording import named

RULES = {
    "auto": "Automatic",
    "gradient": "Gradient plug-in",
    "normal-scale": "Normal scale",
    "silverman": "Silverman's rule",
}
SHAPES = ("round", "columns", "covariance")

_ROUNDING_STEPS = 2 / 7**0.5  # The kernel's least deviation, in steps: a Biweight reaches two.
_SILVERMAN = 0.9 / (4 / 3) ** 0.2  # His 0.9 in place of the normal density's 1.06, for one column.


@dataclass(frozen=True)
class BandwidthRule:
    """How to get a bandwidth from the data. It is accepted wherever `bandwidth=` is.

    Parameters
    ----------
    rule : str, number or array of shape (d,), default "auto"
        "auto" aims at what the method estimates: the mode, the clusters or the line. "gradient" is
        a plug-in rule for the density's whole gradient, "normal-scale" the best h for the gradient
        of normal data, and "silverman" the textbook rule for the density. Numbers are taken as h.
    multiple : float, default 1
        A factor on the rule's choice.
    shape : {"columns", "round", "covariance"}, default "columns"
        One h for each column, one h for all, or a matrix that tilts with the columns' correlation.
        The kernel has the same volume in each.

    Notes
    -----
    A result's `.bandwidth` is what the rule came to, and reproduces that result.

    References
    ----------
    .. [1] Silverman (1986), Density Estimation for Statistics and Data Analysis.

    Examples
    --------
    >>> import modalcore as mc
    >>> rivers = mc.read_example("rivers").frame
    >>> half = mc.kde(rivers, bandwidth=mc.BandwidthRule("auto", multiple=0.5))
    >>> half.bandwidth / mc.kde(rivers).bandwidth
    array([0.5])
    """

    rule: str | ArrayLike = "auto"
    multiple: float = 1.0
    shape: str = "columns"
    TITLES: ClassVar[dict[str, str]] = RULES

    def __post_init__(self) -> None:
        if isinstance(self.rule, str) and self.rule not in RULES:
            remedy = " The oracle needs the true density: take it from asymptotic_error."
            raise InputError(
                f"There is no bandwidth rule called {self.rule!r}. Give a number or one of: "
                f"{', '.join(RULES)}.{remedy if self.rule == 'oracle' else ''}"
            )
        if not (isinstance(self.multiple, Real) and 0 < self.multiple < np.inf):
            raise InputError(f"The multiple must be a positive number, not {self.multiple!r}.")
        if self.shape not in SHAPES:
            raise InputError(f"The shape must be one of {', '.join(SHAPES)}, not {self.shape!r}.")


Bandwidth = str | ArrayLike | BandwidthRule
Choice = tuple[Floats, tuple[Note, ...]]
"""A bandwidth in the data's units, and notes on it."""


def rule_of(bandwidth: Bandwidth) -> BandwidthRule | None:
    """The rule that this way of giving a bandwidth names, or None for bare numbers."""
    if isinstance(bandwidth, str):
        return BandwidthRule(bandwidth)
    return bandwidth if isinstance(bandwidth, BandwidthRule) else None


def select_bandwidth(sample: Sample, kernel: Kernel, rule: str = "auto") -> Choice:
    """The bandwidth that `rule` picks for the mode, one h a column.

    A constant column gets a positive h, and has no effect on the others.
    """
    free = ~(dominated_columns(sample) if rule == "auto" else sample.constant)
    h, notes = np.empty(sample.d), tuple[Note, ...]()
    if free.any():
        reduced = make_kernel(kernel.family, int(free.sum()), kernel.order, kernel.form)
        h[free] = _for_mode(sample, reduced) if rule == "auto" else _named(sample, reduced, rule)
        h[~free] = np.inf
        h, notes = respect_rounding(sample, kernel, h)
    for j in np.flatnonzero(~free).tolist():
        h[j] = _isolating_width(sample, j) / kernel.standard_deviation
    return h, notes


def resolve_bandwidth(
    bandwidth: Bandwidth,
    sample: Sample,
    kernel: Kernel,
    select: Callable[[Sample, Kernel, str], Choice] = select_bandwidth,
) -> Choice:
    """Any way to give a bandwidth, as a vector or a matrix. `select` applies a named rule."""
    if isinstance(bandwidth, str):
        bandwidth = BandwidthRule(bandwidth)
    if isinstance(bandwidth, pd.Series) and sorted(map(str, bandwidth.index)) == sorted(
        sample.names
    ):
        bandwidth = sample.match(bandwidth)[0]
    if not isinstance(bandwidth, BandwidthRule):
        matrix = bandwidth_matrix(bandwidth, sample.d)
        return (matrix if np.ndim(bandwidth) == 2 else np.diag(matrix)).copy(), ()
    if isinstance(bandwidth.rule, str):
        h, notes = select(sample.spread, kernel, bandwidth.rule)
    else:
        h, notes = resolve_bandwidth(bandwidth.rule, sample, kernel)
    return _shaped(sample.spread, bandwidth.multiple * h, bandwidth.shape), notes


def _for_mode(sample: Sample, kernel: Kernel) -> Floats:
    """The Gaussian's best smoothing, turned into this kernel's as it would be for normal data."""
    found = sample.derived(mode_smoothing)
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
    boundaries = sample.boundaries.select(free).scaled(sample.centre[free], scale)
    pilot = PilotSmoother(points, sample.weights, floors, finest, boundaries)
    return scale * gradient_plug_in(pilot, kernel, n)


def _isolating_width(sample: Sample, column: int) -> float:
    """A kernel deviation so small that other values cannot move the peak on the commonest."""
    scale = sample.scale[column]
    distances = np.abs(sample.margins[column].values - sample.centre[column])
    return float(max(distances[distances > 0].min(initial=scale) / 8, scale / 1e5))


def respect_rounding(sample: Sample, kernel: Kernel, h: Floats) -> Choice:
    """Widen `h` where it would give rounded data a mode at each rounded value."""
    sharpness = (kernel.order / 2) ** 0.75  # A higher order sees finer detail at the same h.
    least = _ROUNDING_STEPS * sharpness * sample.resolution / kernel.standard_deviation
    narrow = [j for j in np.flatnonzero(h < least) if j not in sample.steps]
    if not narrow:
        return np.maximum(h, least), ()
    steps = " or ".join(dict.fromkeys(f"{sample.resolution[j]:.3g}" for j in narrow))
    names = [sample.names[j] for j in narrow]
    text = (
        f"The values of {named(names)} come in steps of {steps}, so "
        "the bandwidth was widened: a narrower one would put a peak on each step."
    )
    return np.maximum(h, least), (Note(text, "bandwidth-adjusted", names),)


def _shaped(sample: Sample, h: Floats, shape: str) -> Floats:
    """The bandwidth of this shape whose kernel has the same volume as the per-column `h`.

    "round" is one h for all columns, and "covariance" a matrix that tilts with their correlation.
    """
    if shape == "columns" or sample.constant.all():
        return h
    if h.ndim == 2:
        raise InputError("A bandwidth matrix has a shape of its own. Give one h for each column.")
    if shape == "round":
        return np.full(sample.d, np.exp(np.log(h[~sample.constant]).mean()))
    free = ~sample.boundaries.bounded  # Reflection needs a kernel that is upright at the boundary.
    coupled = np.outer(free, free) | np.eye(sample.d, dtype=bool)
    values, vectors = np.linalg.eigh(sample.correlation * coupled)
    roots = np.sqrt(np.maximum(values, 1e-3))  # Collinear columns must not flatten the kernel.
    return h[:, None] * (vectors * roots / np.exp(np.log(roots).mean())) @ vectors.T * coupled


def relative_width(sample: Sample, bandwidth: Floats, other: Floats) -> float:
    """How many times wider one bandwidth is than another: the ratio of volumes, for one column."""
    varying = sample.constant if sample.constant.all() else ~sample.constant
    mine, theirs = (
        np.linalg.slogdet(bandwidth_matrix(h, sample.d)[np.ix_(varying, varying)])[1]
        for h in (bandwidth, other)
    )
    return float(np.exp((mine - theirs) / varying.sum()))
