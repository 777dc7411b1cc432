"""Columns as people really bring them, each with a known mode.

The last two cases of each kind are held out. The others were used to choose constants.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import optimize, signal, stats

import modalcore as mc
from modalcore.arrays import Floats

HELD_OUT = 2
Law = Any  # A frozen SciPy distribution.
Draw = Callable[[int, Generator], Floats]
Record = Callable[[Draw, int, Generator], dict[str, Any]]
"""Takes a way to draw true values, and gives the keywords for any method."""


class Case(NamedTuple):
    law: Law
    record: Record
    gap: float = 0.0  # How far to move a second group, if not eight standard deviations.
    back: Callable[[float], float] = float  # From the law's units to the data's.

    @property
    def mode(self) -> float:
        low, high = self.law.ppf([1e-12, 1 - 1e-6])
        found = optimize.minimize_scalar(
            lambda x: -self.law.logpdf(x), bounds=(low, high), options={"xatol": 1e-10}
        )
        ends = [end for end in self.law.support() if abs(end - found.x) < 1e-5 * self.law.std()]
        return self.back(ends[0] if ends else found.x)

    def one_group(self, n: int, rng: Generator) -> dict[str, Any]:
        return self.record(lambda m, rng: self.law.ppf(rng.random(m)), n, rng)

    def two_groups(self, n: int, rng: Generator) -> dict[str, Any]:
        gap = self.gap or 8 * self.law.std()
        return self.record(
            lambda m, rng: self.law.ppf(rng.random(m)) + gap * (rng.random(m) < 0.4), n, rng
        )


def _rounded(x: Floats, step: Any) -> Floats:
    return np.round(np.round(x / step) * step, 8)


def heaped(shares: dict[float, float]) -> Record:
    """Each step's share of the rows is rounded to it."""

    def record(draw: Draw, n: int, rng: Generator) -> dict[str, Any]:
        return {
            "data": _rounded(draw(n, rng), rng.choice(list(shares), n, p=list(shares.values())))
        }

    return record


def heaped_by_size(draw: Draw, n: int, rng: Generator) -> dict[str, Any]:
    x = draw(n, rng)
    return {"data": _rounded(x, np.where(rng.random(n) < 0.4, 1, np.where(x < 40, 5, 10)))}


def converted(step: float, fine: float, share: float = 1.0, zero: float = 0.0) -> Record:
    """A share of the rows is rounded in another unit, and then all are rounded to `fine`."""

    def record(draw: Draw, n: int, rng: Generator) -> dict[str, Any]:
        x = draw(n, rng)
        return {
            "data": _rounded(
                np.where(rng.random(n) < share, zero + _rounded(x - zero, step), x), fine
            )
        }

    return record


def on(
    domain: Any = None, step: float = 1e-7, change: Callable[[Floats], Floats] = np.asarray
) -> Record:
    return lambda draw, n, rng: {"data": _rounded(change(draw(n, rng)), step), "domain": domain}


def on_circle(period: float, step: float) -> Record:
    return on(mc.Circular(period), step, lambda x: x * period / (2 * np.pi) % period)


def on_log(step: float) -> Record:
    return on("log", step, lambda x: np.maximum(np.exp(x), step))


def grouped(*widths: float, start: float = 0.0) -> Record:
    """Classes of these widths from `start`. The last width repeats."""

    def record(draw: Draw, n: int, rng: Generator) -> dict[str, Any]:
        edges = start + np.cumsum([0, *widths, *[widths[-1]] * 200])
        counts = np.trim_zeros(np.histogram(draw(n, rng), edges)[0], "b")
        return {"data": pd.IntervalIndex.from_breaks(edges[: len(counts) + 1]), "weights": counts}

    return record


def percentages(step: float) -> Record:
    def record(draw: Draw, n: int, rng: Generator) -> dict[str, Any]:
        values, counts = np.unique(_rounded(draw(n, rng), step), return_counts=True)
        return {"data": values, "weights": 100 * counts / n, "sample_size": n}

    return record


def surveyed(tilt: float, noise: float) -> Record:
    """Large values are sampled more or less often, and whole-number survey weights undo that."""

    def record(draw: Draw, n: int, rng: Generator) -> dict[str, Any]:
        x = draw(20 * n, rng)
        odds = np.exp(tilt * np.tanh(stats.zscore(x) - 1) + noise * rng.normal(size=len(x)))
        rows = rng.choice(len(x), n, p=odds / odds.sum())
        weights = np.round(1000 / odds[rows]) + 1
        return {
            "data": x[rows],
            "weights": weights,
            "sample_size": weights.sum() ** 2 / (weights @ weights),
        }

    return record


def autoregressive(memory: float) -> Record:
    """Five times as many rows, whose normal scores follow an AR(1) process."""

    def record(draw: Draw, n: int, rng: Generator) -> dict[str, Any]:
        scores = signal.lfilter(
            [np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=5 * n + 500)
        )
        return {
            "data": np.quantile(draw(100_000, rng), stats.norm.cdf(scores[500:])),
            "sample_size": "serial",
        }

    return record


def metropolis(stride: float) -> Record:
    """Five times as many draws of a random walk on the normal scores, which often stays put."""

    def record(draw: Draw, n: int, rng: Generator) -> dict[str, Any]:
        scores = [rng.normal()]
        for move, luck in zip(
            rng.normal(0, stride, 5 * n), rng.exponential(size=5 * n), strict=True
        ):
            here = scores[-1]
            scores.append(here + move if (here + move) ** 2 - here**2 < 2 * luck else here)
        return {
            "data": np.quantile(draw(100_000, rng), stats.norm.cdf(scores)),
            "sample_size": "serial",
        }

    return record


def _circle(law: Law, period: float, step: float) -> Case:
    return Case(law, on_circle(period, step), np.pi, lambda x: x * period / (2 * np.pi) % period)


_POSITIVE, _SHARE = on(mc.Bounded(0)), on(mc.Bounded(0, 1))
KINDS: dict[str, dict[str, Case]] = {
    "heaped": {
        "normal, half to 5": Case(stats.norm(72, 12), heaped({1: 0.5, 5: 0.5})),
        "gamma, to 1, 5 and 10": Case(stats.gamma(5, 0, 8), heaped({1: 0.4, 5: 0.3, 10: 0.3})),
        "normal, to halves and wholes": Case(
            stats.norm(7.2, 1.2), heaped({0.01: 0.4, 0.5: 0.3, 1: 0.3})
        ),
        "lognormal, coarser when large": Case(stats.lognorm(0.5, 0, 40), heaped_by_size),
        "normal, all to 10": Case(stats.norm(123, 14), heaped({10: 1})),
        "Gumbel, to 1, 2 and 10": Case(stats.gumbel_r(127, 13), heaped({1: 0.3, 2: 0.4, 10: 0.3})),
        "logistic, a fifth to quarters": Case(
            stats.logistic(3.4, 0.3), heaped({0.01: 0.8, 0.25: 0.2})
        ),
    },
    "converted": {
        "inches in cm": Case(stats.norm(170.2, 7), converted(2.54, 1)),
        "half in inches": Case(stats.norm(165.9, 9), converted(2.54, 1, 0.5)),
        "5 lb in kg": Case(stats.lognorm(0.2, 0, 75), converted(2.268, 0.1, 0.6)),
        "°C in °F": Case(stats.norm(61, 8), converted(1.8, 1, zero=32)),
        "lb in whole kg": Case(stats.norm(70.3, 9), converted(0.45359237, 1)),
        "°F in whole °C": Case(stats.norm(15.6, 6.7), converted(5 / 9, 1, zero=-160 / 9)),
        "0.2 °F in 0.1 °C": Case(stats.norm(36.83, 0.39), converted(1 / 9, 0.1, zero=-160 / 9)),
        "miles in km": Case(stats.gamma(6, 0, 3), converted(1.609344, 1)),
        "ounces in grams": Case(stats.skewnorm(3, 300, 120), converted(28.3495, 5, 0.7)),
    },
    "bounded": {
        "exponential": Case(stats.expon(), _POSITIVE),
        "gamma(2)": Case(stats.gamma(2), _POSITIVE),
        "gamma(1.3)": Case(stats.gamma(1.3), _POSITIVE),
        "beta(3, 1)": Case(stats.beta(3, 1), _SHARE, np.nan),
        "beta(1.5, 4)": Case(stats.beta(1.5, 4), _SHARE, np.nan),
        "half-normal": Case(stats.halfnorm(), _POSITIVE),
        "truncated normal": Case(stats.truncnorm(-3, 0.8, 3 / 3.8, 1 / 3.8), _SHARE, np.nan),
    },
    "edge, no domain": {
        "exponential, to 0.01": Case(stats.expon(0, 4), on(None, 0.01)),
        "Pareto": Case(stats.pareto(4), on()),
        "Weibull(1.2)": Case(stats.weibull_min(1.2), on()),
        "beta(4, 1)": Case(stats.beta(4, 1), on()),
        "half-normal from 18": Case(stats.halfnorm(18, 15), on()),
        "Lomax": Case(stats.lomax(5), on()),
    },
    "log": {
        "lognormal": Case(stats.norm(5, 1.5), on_log(1e-4), back=np.exp),
        "lognormal, whole numbers": Case(stats.norm(2, 0.7), on_log(1), back=np.exp),
        "gamma(2)": Case(stats.loggamma(2), on_log(1e-7), back=np.exp),
        "log-logistic, whole numbers": Case(stats.logistic(3, 0.5), on_log(1), back=np.exp),
        "Fréchet": Case(stats.gumbel_r(1, 0.8), on_log(1e-4), back=np.exp),
    },
    "circular": {
        "normal at north": _circle(stats.norm(0, 0.5), 360, 1),
        "wide, to 10°": _circle(stats.norm(6, 0.8), 360, 10),
        "skewed hours": _circle(stats.gumbel_r(-0.2, 0.45), 24, 0.01),
        "heavy tails, in radians": _circle(stats.t(3, 0.1, 0.4), 2 * np.pi, 1e-6),
        "sixteen compass points": _circle(stats.logistic(0.3, 0.35), 360, 22.5),
    },
    "grouped": {
        "normal, equal": Case(stats.norm(53, 12), grouped(10)),
        "gamma, unequal": Case(stats.gamma(3, 0, 7), grouped(5, 5, 5, 5, 10, 10, 20)),
        "lognormal, unequal": Case(stats.lognorm(0.5, 0, 42), grouped(10, 10, 5, 5, 5, 5, 10, 25)),
        "Weibull, equal": Case(stats.weibull_min(2, 0, 30), grouped(8)),
        "Gumbel, unequal": Case(stats.gumbel_r(31, 8), grouped(18, 7, 10, 10, 10, 10, 15)),
    },
    "weighted": {
        "percentages": Case(stats.norm(50, 8), percentages(1)),
        "survey, noisy weights": Case(stats.gamma(4), surveyed(0, 0.8)),
        "survey, tail oversampled": Case(stats.norm(), surveyed(1.2, 0.2)),
        "percentages, skewed": Case(stats.gumbel_r(20, 5), percentages(2)),
        "survey, tail undersampled": Case(stats.lognorm(0.4), surveyed(-0.8, 0.5)),
    },
    "serial": {
        "AR(1) at 0.95": Case(stats.norm(), autoregressive(0.95)),
        "sticky Metropolis": Case(stats.norm(), metropolis(12)),
        "slow Metropolis, gamma": Case(stats.gamma(4), metropolis(0.4)),
        "AR(1) at 0.8, Gumbel": Case(stats.gumbel_r(), autoregressive(0.8)),
        "Metropolis, t(4)": Case(stats.t(4), metropolis(5)),
    },
}
