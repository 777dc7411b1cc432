"""Modal curves: branches found, error, coverage and speed; and the straight fit's note on them.

python -m benchmarks.curves [tuning] [held_out] [suitability] [speed] [--trials N]
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

import modalcore as mc
from benchmarks.curve_cases import HELD_OUT, NOISE, STRAIGHT, TUNING, Design
from benchmarks.parts import print_parts


def _accuracy(designs: Sequence[Design], trials: int) -> Iterator[str]:
    yield "| Design | Noise | Rows | Branches | Counted rightly | Error | Coverage | Width |"
    yield "|---|---|---|---|---|---|---|---|"
    for design in designs:
        scores = [_scores(design, np.random.default_rng([trial, 17])) for trial in range(trials)]
        right, squares, covered, width = np.mean(scores, axis=0)
        yield (
            f"| {design.title} | {design.noise} | {design.n:,} | {len(design.curves)} "
            f"| {right:.0%} | {squares**0.5:.2f} | {covered:.0%} | {width:.1f} |"
        )


def _scores(design: Design, rng: np.random.Generator) -> tuple[bool, float, float, float]:
    """Errors and widths are in scales of the noise, at the rows' own x.

    The error is that of the branch nearest to the main curve, with `predict` wherever that branch
    does not run. The band is judged on every branch, against the nearest true curve.
    """
    x, y = design.sample(rng)
    fit = mc.modal_curves(x, y)
    truths, unit = np.array([curve(x) for curve in design.curves]), design.scale * design.spread(x)
    modes = np.where(np.isnan(fit.modes(x)), fit.predict(x)[:, None], fit.modes(x))
    squares = np.nanmean(np.square((modes.T - truths[0]) / unit), axis=1).min()
    covered, widths = [], []
    for branch in fit.branches:
        own = (branch.x[0] <= x) & (x <= branch.x[-1])
        lower, upper = (np.interp(x[own], branch.x, end) for end in branch.band())
        covered.append(((lower <= truths[:, own]) & (truths[:, own] <= upper)).any(axis=0))
        widths.append((upper - lower) / unit[own])
    right = len(fit.branches) == len(design.curves)
    return right, squares, np.hstack(covered).mean(), np.median(np.hstack(widths))


def tuning(trials: int) -> Iterator[str]:
    """The designs on which the constants were set."""
    return _accuracy(TUNING, trials)


def held_out(trials: int) -> Iterator[str]:
    """Designs that played no part in that."""
    return _accuracy(HELD_OUT, trials)


def suitability(trials: int) -> Iterator[str]:
    """How often the straight fit says that it does not suit, over a group of designs."""
    sizes = 100, 400, 1500, 20_000
    yield f"| Designs | Samples at each size | {' | '.join(f'{n:,} rows' for n in sizes)} |"
    yield "|---|---|" + "---|" * len(sizes)
    groups = {f"Straight: {d.title}": [replace(d, noise=law) for law in NOISE] for d in STRAIGHT}
    groups["Held out, one bent curve"] = [d for d in HELD_OUT if len(d.curves) == 1]
    groups["Held out, several branches"] = [d for d in HELD_OUT if len(d.curves) > 1]
    for title, designs in groups.items():
        cases = [design for design in designs for _ in range(max(trials // 8, 1))]
        rates = [np.mean([_is_refused(*case, n) for case in enumerate(cases)]) for n in sizes]
        yield f"| {title} | {len(cases)} | {' | '.join(f'{rate:.0%}' for rate in rates)} |"


def _is_refused(trial: int, design: Design, n: int) -> bool:
    return (
        mc.modal_regression(*design.sample(np.random.default_rng([trial, n]), n)).misfit is not None
    )


def speed(trials: int) -> Iterator[str]:
    """The default fit to two waves, once the kernels are compiled. Best of three."""
    yield "| Rows | Branches | Wall seconds | CPU seconds |"
    yield "|---|---|---|---|"
    for n in 1500, 100_000, 1_000_000:
        x, y = TUNING[0].sample(np.random.default_rng(0), n)
        times = []
        for _ in range(min(trials, 3)):
            start = np.array([time.perf_counter(), time.process_time()])
            fit = mc.modal_curves(x, y)
            times.append([time.perf_counter(), time.process_time()] - start)
        wall, cpu = np.min(times, axis=0)
        yield f"| {n:,} | {len(fit.branches)} | {wall:.2f} | {cpu:.2f} |"


if __name__ == "__main__":
    print_parts(__doc__, [tuning, held_out, suitability, speed], trials=40)
