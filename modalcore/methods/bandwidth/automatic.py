"""The smoothing that is best for the mode.

The error of the mode is bias² + variance. Smoothing by g moves a peak by about g²·f‴/(2f″), but f‴
is so noisy that putting an estimate straight into the optimal bandwidth's formula does badly. So
the rule tries ever smaller pilot bandwidths, finds the finest at which that bias is measured beyond
doubt, and extrapolates from there to where bias and noise balance. With no measurable bias it stops
at a ceiling. The constants were chosen by trial, on the tuning densities of
benchmarks/bandwidth.py.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats
from modalcore.engine.boundaries import Boundaries
from modalcore.engine.work import report
from modalcore.methods.bandwidth.multimodal import allow_for_local_modes
from modalcore.methods.bandwidth.pilot import Bins, PilotPeak, PilotSmoother, climb_pilot
from modalcore.methods.bandwidth.reference import gaussian_reference
from modalcore.methods.data.edges import distances, vanishing
from modalcore.methods.data.sample import Sample

_TOP, _STEP, _MOST_PILOTS = 2**1.5, 2**0.5, 44
PILOT_STEPS = 0.8  # A Gaussian this many rounding steps wide has no ripple to mistake for bias.
_AT_BOUNDARY = 0.8  # Of the normal-scale smoothing.
_FEW_MIRRORED = 3  # Columns.
_NORMAL_QUARTER = 0.6372787  # The shortest stretch that holds a quarter of a standard normal.


@dataclass(frozen=True, eq=False)
class ModeSmoothing:
    """The best Gaussian smoothing for the mode, and the smoother that it was found with.

    `pilot` holds (values − origin) / units of the `free` columns.
    """

    free: NDArray[np.bool_]
    origin: Floats
    units: Floats
    pilot: PilotSmoother
    smoothing: float  # the best Gaussian standard deviation for the pilot's rows
    peak: Floats  # the highest peak at about that smoothing
    size: float  # the rows that the pilot stands for, before any thinning


class _PilotFit(NamedTuple):
    """The highest peak at one pilot bandwidth, with its bias and variance."""

    smoothing: float
    peak: Floats
    rows: float  # the effective number under the peak
    evidence: float  # of bias: positive where it is beyond doubt
    log_bias: float  # log(1 + bias² / variance)
    variance: float
    distinct: bool  # whether the peak is sharper than any that noise makes


def dominated_columns(sample: Sample) -> NDArray[np.bool_]:
    """Columns in which one value, the median, holds most of the rows: it needs no smoothing."""
    return np.array([m.weights.max() > (0.5 + 1e-9) * sample.size for m in sample.margins])


def mode_smoothing(sample: Sample) -> ModeSmoothing:
    """Choose the smoothing. Some column must not be dominated. Call it through `sample.derived`."""
    free = ~dominated_columns(sample)
    origin, units = sample.centre[free], _units(sample, free)
    values, weights = sample.values, sample.weights
    if not free.all():
        usual = (values[:, ~free] == sample.centre[~free]).all(axis=1)
        rows = usual if weights[usual].sum() >= 10 else slice(None)
        values, weights = values[rows][:, free], weights[rows]
    size, d = float(weights.sum()), len(units)
    points = np.subtract(values.T, origin[:, None], order="C") / units[:, None]
    floors = PILOT_STEPS * sample.resolution[free] / units
    finest = gaussian_reference(size, d) / 5 ** (1 / d)  # Fine enough to find a hidden spike.
    pilot = PilotSmoother(
        points, weights, floors, finest, _mirrors(sample).select(free).scaled(origin, units)
    )
    return ModeSmoothing(
        free,
        origin,
        units,
        pilot,
        *allow_for_local_modes(pilot, finest, *_descend(pilot, finest)),
        size,
    )


def _mirrors(sample: Sample) -> Boundaries:
    """The boundaries, less any where the density vanishes, as reflecting there would add bias."""
    ends, periodic = np.array(sample.boundaries[:2]), sample.boundaries.periodic
    for side, j in np.argwhere(np.isfinite(ends) & ~periodic):
        margin = distances(sample.margins[j], ends[side, j])
        if max(vanishing(margin, 0.3), vanishing(margin, 0.05) - 0.5) > 1.2:
            ends[side, j] = np.inf if side else -np.inf
    return Boundaries(ends[0], ends[1], periodic)


def _units(sample: Sample, free: NDArray[np.bool_]) -> Floats:
    """Each column's scale, reduced where its main peak is far narrower than the column."""
    scale = sample.scale[free]
    if len(scale) == 1 or sample.size < 40:
        return scale
    quarters = [
        np.ptp(sample.margins[j].shortest_quarter()) or np.inf for j in np.flatnonzero(free)
    ]
    widths = np.maximum(quarters, sample.resolution[free]) / _NORMAL_QUARTER
    narrowing = np.clip(1.5 * widths / scale, 0.01, 1.0)
    return scale * narrowing / narrowing.max()


def _ceiling(n: float, d: int) -> float:
    """Where the mode of normal data has twice the mean's variance, so little more is to be won.

    A small sample can hide a skew, the more so in several columns, and gets less.
    """
    twice = math.sqrt((1 - 2 ** (-2 / (d + 2))) ** -0.5 - 1)
    share = max((n / 1000) ** 0.15, 0.8) if d == 1 else (n / 3000) ** 0.15
    return max(twice * min(share, 1.0), gaussian_reference(n, d))


def _descend(pilot: PilotSmoother, finest: float) -> tuple[float, Floats]:
    """The best smoothing, and the peak there."""
    d = pilot.d
    best = limit = _ceiling(pilot.size, d)
    fewest, floor = 6 + d / 4, 0.0
    fits: list[_PilotFit] = []
    peaks = np.empty((0, d))
    for k in range(_MOST_PILOTS):
        smoothing = _TOP / _STEP**k
        if fits and (smoothing < min(finest, 0.7 * best) or smoothing * _STEP < min(pilot.floors)):
            break
        report("Choosing the bandwidth", min(math.log(_TOP / smoothing, _TOP / finest), 1.0))
        bins = pilot.bins(smoothing, peaks[-1] if fits else None)
        widths = pilot.widths(smoothing)
        summit, shortfalls = _highest(bins, peaks / widths)
        fits.append(_measure(summit, smoothing, widths, _repeats(bins, summit.point)))
        if fits[-1].rows < fewest:
            floor = _crossing(fits[-2:], [math.log(fit.rows / fewest) for fit in fits[-2:]])
            break
        # A coarser smooth whose peak is clearly not the highest place here has lost the mode.
        for coarser, shortfall in zip(fits[:-1], shortfalls, strict=True):
            if shortfall > 3 + 0.5 * min(math.log2(coarser.smoothing / smoothing), 3):
                limit = min(limit, 0.48 * coarser.smoothing)
        # A mirror makes any peak beside it look symmetric, and so hides its bias.
        if (
            pilot.boundaries.clearance(fits[-1].peak) < 1.5 * widths
        ).any() and smoothing < limit * _STEP:
            limit = min(
                limit, max(_AT_BOUNDARY * gaussian_reference(pilot.size, d), smoothing / _STEP)
            )
        peaks = np.vstack([peaks, fits[-1].peak])
        best = min(limit, _balance(fits, d))
    best = max(min(limit, _balance(fits, d)), min(floor, _ceiling(pilot.size, d)))
    chosen = min(fits, key=lambda fit: abs(math.log(fit.smoothing / best)))
    # Smoothing a sharp peak into a wide base adds variance as well as bias.
    finer = [fit for fit in fits if fit.distinct and fit.smoothing < best]
    steadiest = min(finer, key=lambda fit: fit.variance, default=chosen)
    if steadiest.variance < chosen.variance / 1.5:
        return steadiest.smoothing, steadiest.peak
    return best, chosen.peak


def _highest(bins: Bins, earlier: Floats) -> tuple[PilotPeak, Floats]:
    """The highest peak, and by how many standard errors each `earlier` point falls short of it."""
    count = min(16, 4 + 200_000 // len(bins.weights), len(bins.weights))
    heaviest = np.argsort(-bins.weights.round(6), kind="stable")[:count]
    rows = bins.fold(bins.points[:, np.concatenate([heaviest, bins.typical(count)])].T)
    starts = np.vstack([earlier, rows])
    heights = bins.kernels(starts) @ bins.weights
    heights[len(earlier) :] -= 1  # A row does not vouch for itself.
    summit = climb_pilot(bins, starts[heights.round(6).argmax()])
    return summit, bins.falls(summit.point, earlier)


def _repeats(bins: Bins, peak: Floats) -> float:
    """How many times the rows under a peak are counted, with their mirror images.

    Where many boundaries meet, one row would count as many. The rule's constants allow for a few.
    """
    boundaries = bins.boundaries
    if (
        boundaries is None
        or np.count_nonzero(boundaries.bounded & ~boundaries.periodic) <= _FEW_MIRRORED
    ):
        return 1.0
    return float(boundaries.redundancy(peak, 1.0))


def _measure(summit: PilotPeak, smoothing: float, widths: Floats, repeats: float) -> _PilotFit:
    """The bias and the variance of a peak, from the moments of the rows under it.

    With u the offsets and c the curvatures, the bias is mean(u|u|²) / 2c and the variance is
    var(mean u) / c². The noise of the third moment allows for the peak's own movement.
    """
    u, curvatures = summit.offsets, summit.curvatures
    squares = u * u
    radii = squares.sum(axis=0)
    mass = summit.shares * summit.weights
    noise = summit.shares * mass * repeats
    movement = (squares @ (mass * (2 - radii)) + radii @ mass) / curvatures
    influence = u * (radii - movement[:, None])
    skew = influence @ mass
    chi_square = (skew**2 / (influence**2 @ noise + 1e-14)).sum()
    bias, variance = (skew**2 / 4) @ curvatures**-2, (squares @ noise) @ curvatures**-2
    rows, d = 1 / noise.sum(), len(u)
    z = math.sqrt(max(chi_square - (d - 1), 0.0)) if rows > 4 + 2 * d else 0.0
    # More is asked of a pilot that is narrow for its peak: there are many such, and all are noisy.
    needed = 3 - 1.5 * math.log(max(curvatures.mean(), 0.01))
    log_bias = math.log1p(bias / (variance + 1e-14))
    distinct = curvatures.min() * math.sqrt(rows) > 3.5
    peak = summit.point * widths
    return _PilotFit(
        smoothing, peak, rows, z - needed, log_bias, float(variance) * smoothing**2, distinct
    )


def _balance(fits: list[_PilotFit], d: int) -> float:
    """Where bias and noise balance, from the finest pilot that shows a bias."""
    shown = [k for k, fit in enumerate(fits) if fit.evidence > 0]
    if not shown:
        return math.inf
    pair = fits[shown[-1] : shown[-1] + 2]
    pilot = _crossing(pair, [fit.evidence for fit in pair])
    # A bias that grows steeply with the pilot also dies away quickly below it.
    growths = [coarse.log_bias - fine.log_bias for coarse, fine in pairwise(fits)] or [0.0]
    place = math.log(_TOP / pilot, _STEP) - 1
    growth = min(max(np.interp(place, range(len(growths)), growths), -1.5), 4.5)
    return 0.45 * d**0.25 * pilot * math.exp(0.09 * growth)


def _crossing(pair: list[_PilotFit], scores: list[float]) -> float:
    """The smoothing between two pilot bandwidths at which a score falls through 0."""
    if len(pair) == 1:
        return pair[0].smoothing
    return pair[0].smoothing / _STEP ** (scores[0] / (scores[0] - scores[1]))
