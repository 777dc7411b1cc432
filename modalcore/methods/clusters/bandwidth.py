"""The "auto" bandwidth for clustering, and the other good ones."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats
from modalcore.methods.bandwidth.reference import gaussian_reference
from modalcore.methods.bandwidth.rules import Choice, respect_rounding
from modalcore.methods.clusters.scaled_rows import ScaledRows, along_columns, along_principal_axes
from modalcore.methods.clusters.search import BandwidthSearch
from modalcore.methods.clusters.trials import BandwidthTrial, others_than, smoothest_like
from modalcore.methods.data.sample import Sample
from modalcore.notes import Note
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.kernels.families import kernel as make_kernel
from modalcore.wording import named, plural

_USUAL = 0.6  # Of the normal-scale width for the gradient. Taken when no groups stand out.
_TILT_GAIN = 1.4  # One h for each column is easier to read and to use, unless it is far worse.
_WIDE = 30  # An ignored column's kernel deviation, in ranges.
_MOST_OTHERS = 3


@dataclass(frozen=True, eq=False)
class TriedBandwidth:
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
            text = (
                "The columns are nearly collinear, and the groups part across their common trend. "
                "So the kernel is tilted, and the bandwidth is a matrix."
            )
            return h, (Note(text, "bandwidth-adjusted"),)
        h, notes = respect_rounding(sample, reduced, h)
        if count := int(self.ignored.sum()):
            text = (
                f"{named(np.compress(self.ignored, sample.names))} {plural(count, 'does', 'do')} "
                f"not help to tell the groups apart, so {plural(count, 'its', 'their')} bandwidth "
                f"is very wide and {plural(count, 'it plays', 'they play')} no part."
            )
            notes += (Note(text, "columns-left-out", np.compress(self.ignored, sample.names)),)
        return h, notes


class Scales(NamedTuple):
    chosen: TriedBandwidth
    others: tuple[TriedBandwidth, ...] = ()  # those that show another number of clear groups
    closest: TriedBandwidth | None = None  # if no groups stand out, the one that came nearest

    def select(self, sample: Sample, kernel: Kernel, rule: str) -> Choice:
        """The chosen bandwidth, as `resolve_bandwidth` asks for it."""
        return self.chosen.bandwidth(sample, kernel)


def best_scales(sample: Sample) -> Scales:
    """The smoothing at which groups stand out best. It may ignore columns, or tilt."""
    return _scales(sample.spread, sample.adjust, free=True)


def upright_scales(sample: Sample) -> Scales:
    """The same with one h for every column, for a kernel whose shape is set afterwards."""
    return _scales(sample.spread, sample.adjust, free=False)


def _scales(sample: Sample, adjust: bool, free: bool) -> Scales:
    if sample.constant.all():
        return Scales(TriedBandwidth(sample.scale, sample.d, ~sample.constant, 1, 0.0, 0.0))
    scaled = along_columns(sample, adjust)
    asked = scaled.boundaries.bounded & [not sample.axes[j].inferred for j in scaled.columns]
    # A kernel cannot be far wider than a domain that was asked for, nor lean on its boundaries.
    search = BandwidthSearch(scaled, np.flatnonzero(asked | (not free)))
    search.run(everything=True)
    settled = search.found and search.best.depths.min() > 0.9
    if free and not (settled or asked.any()) and (principal := along_principal_axes(scaled)):
        tilted = BandwidthSearch(principal, np.empty(0, int))
        tilted.run(everything=False)
        if tilted.found and tilted.best.richness > _TILT_GAIN * search.best.richness:
            search = tilted
    if not search.found:
        closest = max(
            search.trials, key=lambda trial: trial.split / trial.bar * (not trial.on_ties)
        )
        nearest = _smoothing(sample, scaled, closest) if 0 < closest.split < closest.bar else None
        return Scales(_usual(sample, search), (), nearest)
    good = search.best, *others_than(search.best, search.trials)[:_MOST_OTHERS]
    chosen, *others = (
        _smoothing(sample, search.scaled, smoothest_like(trial, search.trials)) for trial in good
    )
    return Scales(chosen, tuple(others))


def _smoothing(
    sample: Sample, scaled: ScaledRows, trial: BandwidthTrial, factor: float = 1.0
) -> TriedBandwidth:
    """A trial's kernel in the sample's units."""
    k, widths = len(trial.axes), _WIDE * scaled.ranges
    widths[trial.axes] = factor * trial.radii / np.sqrt(k + 6)
    matrix, ignored = np.diag(sample.scale), np.zeros(sample.d, bool)
    matrix[np.ix_(scaled.columns, scaled.columns)] = scaled.basis * widths
    if not scaled.tilted:
        matrix, ignored[np.delete(scaled.columns, trial.axes)] = np.diag(matrix), True
    return TriedBandwidth(matrix, k, ignored, len(trial.modes), trial.split, trial.bar)


def _usual(sample: Sample, search: BandwidthSearch) -> TriedBandwidth:
    """Ordinary smoothing in every column, for data with no groups."""
    trials, d = search.all_column_trials, search.d
    size = trials[0].found.weights.sum()
    least = _USUAL * gaussian_reference(size, d) * np.sqrt(d + 6)
    calm = (
        trial
        for trial in reversed(trials)
        if trial.radii.min() >= least
        and len(trial.modes) <= 1
        and len(trial.found.peaks) <= 3 + len(trial.found.points) / 30
    )
    trial = next(calm, trials[0])
    # More rows allow less smoothing, up to where the paths would cost more than it gains.
    rows = max(min(sample.size, 1e5 if d <= 2 else 2e4), size)
    factor = max(least / trial.radii.min(), 1) * (size / rows) ** (1 / (d + 6))
    return _smoothing(sample, search.scaled, trial, factor)
