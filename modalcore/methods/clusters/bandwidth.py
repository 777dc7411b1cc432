"""The "auto" bandwidth for clustering: the smoothing at which the most groups stand out.

No one multiple of the data's spread suits both two half-moons and ten distant blobs, so a ladder
of widths is tried, with the Biweight, on a bounded number of rows. The constants were chosen by
trial, on the tuning sets of benchmarks/clusters.py.
"""

from typing import NamedTuple

import numpy as np

from modalcore.arrays import Floats, evenly
from modalcore.engine.work import part
from modalcore.methods.bandwidth.reference import gaussian_reference
from modalcore.methods.bandwidth.rules import Choice, respect_rounding, select_bandwidth
from modalcore.methods.clusters.basins import Basins, climb_basins
from modalcore.methods.data.margins import Margin
from modalcore.methods.data.sample import Sample
from modalcore.methods.density import fit_density
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.kernels.families import kernel as make_kernel

_PILOT_ROWS = 2000
_USUAL = 0.6  # Of the normal-scale width for the gradient. Taken when no groups stand out.
_ENOUGH = 2.0  # Standard errors above the threshold, beyond which a mode is simply there.


class _Trial(NamedTuple):
    score: float
    widths: Floats  # the kernel's standard deviation along each column
    basins: Basins


def select_for_clusters(sample: Sample, kernel: Kernel, rule: str) -> Choice:
    """One h for each column. With "auto", other kernels get the Biweight's smoothing."""
    if rule != "auto":
        return select_bandwidth(sample, kernel, rule)
    h = sample.derived(_deviations) * np.sqrt(kernel.order / 2) / kernel.standard_deviation
    return respect_rounding(sample, kernel, h)


def _deviations(sample: Sample) -> Floats:
    widths, varying = sample.scale.copy(), ~sample.constant
    if varying.any():
        pilot = _thinned(sample.select(varying) if sample.constant.any() else sample)
        # More rows allow less smoothing, up to where the paths would cost more than it gains.
        rows = min(sample.size, 1e5 if pilot.d <= 2 else 2e4)
        widths[varying] = _best_widths(pilot) * (pilot.size / rows) ** (1 / (pilot.d + 6))
    return widths


def _thinned(sample: Sample) -> Sample:
    """Rows at even steps along a slanted line: unlike a random draw, blind to order and units."""
    if max(sample.size, len(sample.values)) <= _PILOT_ROWS:
        return sample
    order = np.argsort(
        (sample.values - sample.centre) @ (np.cos(np.arange(sample.d)) / sample.scale)
    )
    rows, size = order[evenly(sample.weights[order], _PILOT_ROWS)], min(sample.size, _PILOT_ROWS)
    return sample.with_rows(sample.values[rows], np.full(_PILOT_ROWS, size / _PILOT_ROWS))


def _best_widths(sample: Sample) -> Floats:
    d = sample.d
    normal = sample.scale * gaussian_reference(sample.size, d)
    step = 2 ** (-1 / (1.6 + 0.6 * min(d, 10)))  # The rows under a kernel fall as its width^d.
    with part("Choosing the bandwidth", 0, 0.7):
        trials = _ladder(sample, normal * (1.2 + 0.035 * d), step, 12)
    best = max(trials, key=lambda trial: trial.score)
    if best.score == 0:
        return next(
            trial.widths
            for trial in reversed(trials)
            if trial is trials[0]
            or (trial.widths[0] >= _USUAL * normal[0] and not _fragmented(trial, 30))
        )
    # The gaps between groups inflate some columns' scales, so try the scales within them too.
    within = _scale_within(sample, best.basins)
    within *= np.exp(np.log(best.widths / within).mean())
    if np.abs(np.log(within / best.widths)).max() > 0.1:
        with part("Choosing the bandwidth", 0.7, 1):
            best = max(best, *_ladder(sample, within / step, step, 4), key=lambda t: t.score)
    return best.widths


def _ladder(sample: Sample, widths: Floats, step: float, rungs: int) -> list[_Trial]:
    """Trials of ever narrower kernels, until noise is all that is left to find."""
    kernel, trials = make_kernel("biweight", sample.d), list[_Trial]()
    for rung in range(rungs):
        h, rounded = respect_rounding(
            sample, kernel, widths * step**rung / kernel.standard_deviation
        )
        basins = climb_basins(fit_density(sample, kernel, h), share=True)
        others = basins.significance[basins.neighbours != np.arange(len(basins.neighbours))]
        # Trying many widths gives noise more chances, most of all where it makes many modes.
        bar = basins.threshold + 0.4 * np.log(max(basins.noise_modes / 5, 1))
        margins = others[others >= bar] - bar
        # Each mode counts up to _ENOUGH, and sheer significance only breaks ties.
        score = np.minimum(margins, _ENOUGH).sum() + 0.02 * (margins + bar).sum()
        trials.append(_Trial(score, h * kernel.standard_deviation, basins))
        if _fragmented(trials[-1], 4) or basins.noise_modes > 25 or (rounded and sample.d == 1):
            break
    return trials


def _fragmented(trial: _Trial, rows: int) -> bool:
    """Whether the basins hold fewer than about `rows` rows each."""
    return len(trial.basins.sizes) > 3 + trial.basins.kde.sample.size / rows


def _scale_within(sample: Sample, basins: Basins) -> Floats:
    """Each column's spread around the modes, or its own where a missed group inflates that."""
    modes = basins.modes[basins.heads(basins.threshold)][basins.labels[sample.rows]]
    modes = sample.walls.nearest(modes, sample.values)
    spreads = [
        min(Margin.of(offsets, sample.weights).local_scale(), margin.local_scale())
        for offsets, margin in zip((sample.values - modes).T, sample.margins, strict=True)
    ]
    return np.maximum(spreads, np.maximum(sample.scale / 4, sample.resolution))
