"""The "auto" bandwidth for clustering, and the other good ones."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats, evenly
from modalcore.engine.neighbours import distinct
from modalcore.engine.walls import Walls
from modalcore.methods.bandwidth.reference import gaussian_reference
from modalcore.methods.bandwidth.rules import Choice, respect_rounding
from modalcore.methods.clusters.search import Search
from modalcore.methods.clusters.trials import Trial, others_than
from modalcore.methods.data.margins import Margin, robust_correlation
from modalcore.methods.data.sample import Sample
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.kernels.families import kernel as make_kernel
from modalcore.wording import named, plural

_PILOT_ROWS = 20_000
_USUAL = 0.6  # Of the normal-scale width for the gradient. Taken when no groups stand out.
_COLLINEAR = 0.05  # The least variance of the standardised columns in any direction.
_TILT_GAIN = 1.4  # One h for each column is easier to read and to use, unless it is far worse.
_WIDE = 10  # An ignored column's kernel deviation, in ranges.
_MOST_OTHERS = 3


@dataclass(frozen=True, eq=False)
class Smoothing:
    """A kernel's standard deviations, and what a rough trial of them showed."""

    deviations: Floats  # (d,), or (d, d) for a kernel that is tilted
    dimensions: int  # in how many directions it is narrow enough to matter
    ignored: NDArray[np.bool_]  # the columns that play no part
    count: int
    split: float  # the significance of the best split
    bar: float  # what that had to reach

    def bandwidth(self, sample: Sample, kernel: Kernel) -> Choice:
        """The bandwidth that makes `kernel` smooth this much."""
        reduced = make_kernel(kernel.family, self.dimensions, kernel.order, kernel.form)
        h = self.deviations * np.sqrt(kernel.order / 2) / reduced.standard_deviation
        if h.ndim == 2:
            return h, (
                "The columns are nearly collinear, and the groups part across their common trend. "
                "So the kernel is tilted, and the bandwidth is a matrix.",
            )
        h, notes = respect_rounding(sample, reduced, h)
        if count := int(self.ignored.sum()):
            notes += (
                f"{named(np.compress(self.ignored, sample.names))} {plural(count, 'does', 'do')} "
                f"not help to tell the groups apart, so {plural(count, 'its', 'their')} bandwidth "
                f"is very wide and {plural(count, 'it plays', 'they play')} no part.",
            )
        return h, notes


class Scales(NamedTuple):
    chosen: Smoothing
    others: tuple[Smoothing, ...] = ()  # those that show another number of clear groups
    closest: Smoothing | None = None  # if no groups stand out, the one that came nearest

    def select(self, sample: Sample, kernel: Kernel, rule: str) -> Choice:
        """The chosen bandwidth, as `resolve_bandwidth` asks for it."""
        return self.chosen.bandwidth(sample, kernel)


def best_scales(sample: Sample) -> Scales:
    """The smoothing at which groups stand out best. It may ignore columns, or tilt."""
    return _scales(sample, free=True)


def upright_scales(sample: Sample) -> Scales:
    """The same with one h for every column, for a kernel whose shape is set afterwards."""
    return _scales(sample, free=False)


def _scales(sample: Sample, free: bool) -> Scales:
    varying, d = np.flatnonzero(~sample.constant), int((~sample.constant).sum())
    if not d:
        return Scales(Smoothing(sample.scale, sample.d, np.zeros(sample.d, bool), 1, 0.0, 0.0))
    scale, walls = sample.scale[varying], sample.walls.select(varying)
    points, weights = _pilot(sample, (sample.values - sample.centre)[:, varying] / scale)
    asked = walls.walled & [not sample.axes[j].inferred for j in varying]
    steps = sample.resolution[varying] / scale
    needed = np.flatnonzero(asked) if free else np.arange(d)
    search = Search(points, weights, steps, walls.scaled(sample.centre[varying], scale), needed)
    search.run(1 / scale, everything=True)
    turn = None
    if free and d > 1 and not asked.any() and (tilted := _principal(search)):
        if tilted[0].best.richness > _TILT_GAIN * search.best.richness:
            search, turn = tilted

    def smoothing(trial: Trial, narrowing: float = 1.0) -> Smoothing:
        k, ranges = len(trial.axes), np.ptp(search.points, axis=0)
        widths = _WIDE * np.maximum(ranges, 1)
        widths[trial.axes] = narrowing * trial.radii / np.sqrt(k + 6)
        deviations, ignored = sample.scale.copy(), np.zeros(sample.d, bool)
        if turn is None:
            deviations[varying], ignored[np.delete(varying, trial.axes)] = scale * widths, True
        else:
            deviations = np.diag(deviations)
            deviations[np.ix_(varying, varying)] = (
                scale[:, None] * (turn[0] * turn[1] * widths) @ turn[0].T
            )
        return Smoothing(deviations, k, ignored, len(trial.modes), trial.split, trial.bar)

    if search.found:
        others = others_than(best := search.best, search.trials)[:_MOST_OTHERS]
        return Scales(smoothing(best), tuple(map(smoothing, others)))
    usual = _usual(search)
    # More rows allow less smoothing, up to where the paths would cost more than it gains.
    rows = max(min(sample.size, 1e5 if d <= 2 else 2e4), usual.found.weights.sum())
    closest = max(search.trials, key=lambda trial: trial.split / trial.bar)
    widening = max(_USUAL * _normal(search) / usual.radii.min(), 1)
    chosen = smoothing(usual, widening * (usual.found.weights.sum() / rows) ** (1 / (d + 6)))
    return Scales(chosen, (), smoothing(closest) if closest.split > 0 else None)


def _pilot(sample: Sample, points: Floats) -> tuple[Floats, Floats]:
    """Distinct rows along a slanted line. Unlike a random draw, that is blind to order and units."""
    order = np.argsort(points @ np.cos(np.arange(points.shape[1])))
    weights = sample.weights[order]
    if max(sample.size, len(points)) > _PILOT_ROWS:
        order = order[evenly(weights, _PILOT_ROWS)]
        weights = np.full(_PILOT_ROWS, min(sample.size / _PILOT_ROWS, 1))
    points = points[order]
    first = np.flatnonzero(np.append(True, (points[1:] != points[:-1]).any(axis=1)))
    points, weights = points[first], np.add.reduceat(weights, first)
    # Rounding repeats a column's values too. Where only whole rows repeat, they are copies, and
    # each would pass for a group.
    if points.shape[1] > 1 and len(points) > 30 and weights.sum() > 1.5 * len(points):
        if min(len(distinct(x[:, None])[0]) for x in points.T) > 0.5 * len(points):
            weights *= weights.sum() / (weights @ weights)
    return points, weights


def _principal(upright: Search) -> tuple[Search, tuple[Floats, Floats]] | None:
    """For nearly collinear columns, a search along their principal axes, with those and their units."""
    variances, directions = np.linalg.eigh(robust_correlation(upright.points, upright.weights))
    if variances[0] > _COLLINEAR:
        return None
    points, weights = upright.points @ directions, upright.weights
    margins = [Margin.of(x, weights) for x in points.T]
    # In a direction that the other columns fix exactly, all that varies is rounding error.
    units = np.maximum([margin.scale() for margin in margins], 1e-4)
    points = (points - [margin.quantiles(0.5)[0] for margin in margins]) / units
    steps = np.maximum(np.sqrt(upright.steps**2 @ directions**2), 1e-5) / units
    search = Search(points, weights, steps, Walls.none(upright.d), np.empty(0, int))
    search.run(None, everything=False)
    return (search, (directions, units)) if search.found else None


def _usual(search: Search) -> Trial:
    """A trial with ordinary smoothing in every column, for data with no groups."""
    trials, normal = search.ladder_of_all, _normal(search)
    return next(
        trial
        for trial in reversed(trials)
        if trial is trials[0]
        or (
            trial.radii.min() >= _USUAL * normal
            and len(trial.modes) <= 1
            and len(trial.found.peaks) <= 3 + len(trial.found.points) / 30
        )
    )


def _normal(search: Search) -> float:
    """The Biweight's radius that suits the gradient of normal data."""
    size = search.ladder_of_all[0].found.weights.sum()
    return gaussian_reference(size, search.d) * np.sqrt(search.d + 6)
