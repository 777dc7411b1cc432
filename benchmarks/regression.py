"""Modal regression: accuracy and coverage, growing samples, bad leverage points, and speed.

python -m benchmarks.regression [accuracy] [growth] [leverage] [speed] [--trials N]
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from benchmarks.parts import print_parts
from modalcore.arrays import Floats
from modalcore.methods.regression.climb import climb
from modalcore.methods.regression.fit import modal_regression
from modalcore.methods.regression.rows import RegressionRows
from modalcore.theory.catalogue import known_density
from modalcore.theory.kernels.families import Kernel, kernel
from modalcore.theory.regression import RegressionDesign, regression_error, skewed_design

Generator = np.random.Generator
Draw = Callable[[Generator, tuple[int, ...]], Floats]

_MULTIPLES = 2.0 ** (np.arange(-4, 6) / 3)


@dataclass(frozen=True)
class Case:
    title: str
    n: int
    truth: Floats
    sample: Callable[[int, Generator], tuple[Floats, Floats]]


def uniform(name: str, n: int, predictors: int = 1, spread: float = 0.0, d: int = 1) -> Case:
    design = RegressionDesign(known_density(name, d), predictors, spread)
    title = name + ", growing spread" * bool(spread) + f", {d} responses" * (d > 1)
    return Case(title, n, design.parameters, design.sample)


def other(title: str, n: int, predictors: int, draw_x: Draw, draw_error: Draw) -> Case:
    """y = 1 + 3 Σ x + e, where e has its mode at 0."""

    def sample(n: int, rng: Generator) -> tuple[Floats, Floats]:
        x = draw_x(rng, (n, predictors))
        return x, 1 + 3 * x.sum(axis=1, keepdims=True) + draw_error(rng, (n, 1))

    return Case(title, n, np.array([[1.0] + [3.0] * predictors]), sample)


def _normal(rng: Generator, shape: tuple[int, ...]) -> Floats:
    return rng.standard_normal(shape)


def _contaminated(rng: Generator, shape: tuple[int, ...]) -> Floats:
    return np.where(rng.random(shape) < 0.25, rng.uniform(5, 40, shape), _normal(rng, shape))


# The constants of the bandwidth and the intervals were set on these laws, with other seeds.
TUNING = (
    uniform("shoulder", 200, spread=2),
    uniform("shoulder", 1000, spread=2),
    uniform("normal", 50),
    uniform("normal", 1000),
    uniform("student", 300, 2),
    uniform("gamma", 1000, spread=2),
    uniform("lognormal", 1000, spread=2),
    uniform("spike", 1000),
)
# These were not, though the first showed that the intervals' bandwidth must not grow with p.
HELD_OUT = (
    other("χ²(6), normal x", 500, 5, _normal, lambda r, s: r.chisquare(6, s) - 4),
    other(
        "Gumbel, lognormal x",
        400,
        2,
        lambda r, s: r.lognormal(0, 1, s),
        lambda r, s: r.gumbel(0, 1, s),
    ),
    other("Cauchy, normal x", 150, 1, _normal, lambda r, s: r.standard_cauchy(s)),
    other(
        "Rayleigh, binary x",
        2000,
        3,
        lambda r, s: (r.random(s) < 0.3).astype(float),
        lambda r, s: r.rayleigh(1, s) - 1,
    ),
    other("25% outliers, t(5) x", 100, 2, lambda r, s: r.standard_t(5, s), _contaminated),
    uniform("tilted", 1000, spread=1, d=2),
)


def accuracy(trials: int) -> Iterator[str]:
    """Coverage of the 95% intervals, and the error beside that of the best fixed bandwidth."""
    yield "| Errors | n | Predictors | Intercept | Slopes | Width | Error ratio | With a note |"
    yield "|---|---|---|---|---|---|---|---|"
    for case in (*TUNING, *HELD_OUT):
        yield _accuracy_row(case, trials)


def _accuracy_row(case: Case, trials: int) -> str:
    k, bandwidths = kernel(d=len(case.truth)), None
    covered, widths, errors, noted, losses = [], [], [], [], []
    for trial in range(trials):
        x, y = case.sample(case.n, np.random.default_rng([trial, 2024]))
        fit = modal_regression(x, y)
        pilot = fit._pilot
        intervals = fit.confidence_intervals()
        covered.append((intervals.lower <= case.truth) & (case.truth <= intervals.upper))
        widths.append(np.atleast_2d(intervals.upper - intervals.lower))
        errors.append(fit.parameters - case.truth)
        noted.append(bool(fit.notes))
        bandwidths = np.outer(_MULTIPLES, fit.bandwidth) if bandwidths is None else bandwidths
        lines = [fit.parameters, *(_followed(pilot.rows, k, pilot.line, h) for h in bandwidths)]
        misses = (np.array(lines) - case.truth) @ np.column_stack([np.ones(len(x)), x]).T
        losses.append(np.square(misses).mean(axis=(1, 2)))
    coverage, loss = np.mean(covered, axis=(0, 1)), np.mean(losses, axis=0)
    ideal = 2 * np.quantile(np.abs(errors), 0.95, axis=0)
    return (
        f"| {case.title} | {case.n:,} | {len(coverage) - 1} | {coverage[0]:.1%} "
        f"| {coverage[1:].mean():.1%} | {np.mean(np.median(widths, axis=0) / ideal):.1f} "
        f"| {loss[0] / loss[1:].min():.2f} | {np.mean(noted):.0%} |"
    )


def _followed(rows: RegressionRows, k: Kernel, line: Floats, h: Floats) -> Floats:
    """The peak above `line` at bandwidth h. It flatters h, which is spared any stray peak."""
    ends, _ = climb(rows.objective(k, np.diag(h)), (line / h[:, None])[None], 60, 1e-4)
    return rows.parameters(h[:, None] * ends[0])


def growth(trials: int) -> Iterator[str]:
    """The skewed design as n grows, beside the least error that the theory allows."""
    design = skewed_design()
    yield "| n | Trials | Mean intercept | Mean slope | Mean squared error | Least AMSE |"
    yield "|---|---|---|---|---|---|"
    for n, share in (1000, 2), (10_000, 4), (100_000, 10), (1_000_000, 25):
        count = max(trials // share, 1)
        fits = np.array([modal_regression(*design.sample(n, s)).parameters for s in range(count)])
        intercept, slope = fits.mean(axis=0)[0]
        error = np.square(fits - design.parameters).sum() / count
        amse = regression_error(design, kernel(), n).amse
        yield f"| {n:,} | {count} | {intercept:.3f} | {slope:.3f} | {error:.2g} | {amse:.2g} |"


def leverage(trials: int) -> Iterator[str]:
    """500 rows, 30% of them moved to a cloud far out in every predictor. The noise has σ = 1."""
    yield "| Cloud | Predictors | Recovered | Not recovered, with a note | Neither |"
    yield "|---|---|---|---|---|"
    for title, height, spread in ("Loose, 40 below", -40, 1.0), ("Tight, 10 below", -10, 0.5):
        for predictors in 1, 3, 5:
            outcomes = np.zeros(3, dtype=int)
            for trial in range(max(trials // 10, 1)):
                rng = np.random.default_rng([trial, predictors])
                slopes = np.array([2, -1, 0.5, 1, -1.5])[:predictors]
                x = rng.standard_normal((500, predictors))
                y = 1 + x @ slopes + rng.standard_normal(500)
                x[:150] = rng.normal(10, spread, (150, predictors))
                y[:150] = rng.normal(height, spread, 150)
                fit = modal_regression(x, y)
                outcomes[0 if np.abs(fit.coef - slopes).max() < 0.4 else 2 - bool(fit.notes)] += 1
            yield f"| {title} | {predictors} | {' | '.join(map(str, outcomes))} |"


def speed(trials: int) -> Iterator[str]:
    """The default fit, its bandwidth included, once the kernels are compiled. Best of three."""
    yield "| Rows | Predictors | Wall seconds | CPU seconds |"
    yield "|---|---|---|---|"
    for n, predictors in (1000, 1), (100_000, 5), (100_000, 19), (1_000_000, 5):
        x, y = RegressionDesign(skewed_design().errors, predictors).sample(n, 0)
        times = []
        for _ in range(min(trials, 3)):
            start = np.array([time.perf_counter(), time.process_time()])
            modal_regression(x, y)
            times.append([time.perf_counter(), time.process_time()] - start)
        wall, cpu = np.min(times, axis=0)
        yield f"| {n:,} | {predictors} | {wall:.2f} | {cpu:.2f} |"


if __name__ == "__main__":
    print_parts(__doc__, [accuracy, growth, leverage, speed], trials=100)
