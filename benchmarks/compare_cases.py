"""Shapes whose mode is 0, and designs of groups made from them.

The comparison's constants were chosen by trial on TUNING. HELD_OUT played no part in that.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import optimize, stats

import modalcore as mc
from modalcore.arrays import Floats

Shape = Callable[[int, Generator], Floats]


def _centred(law: stats.rv_continuous, mode: float | None = None) -> Shape:
    """Moved to have its mode at 0, and scaled to have a normal's quartile range."""
    if mode is None:
        ends = law.ppf([0.001, 0.999])
        found = optimize.minimize_scalar(
            lambda x: -law.logpdf(x), bounds=ends, options={"xatol": 1e-9}
        )
        mode = found.x
    spread = np.ptp(law.ppf([0.25, 0.75])) / 1.349
    return lambda n, rng: (law.rvs(n, random_state=rng) - mode) / spread


def _mixture(shares: list[float], means: list[float], spreads: list[float]) -> Shape:
    grid = np.linspace(-3, 3, 600_001)
    mode = grid[(stats.norm.pdf(grid[:, None], means, spreads) @ shares).argmax()]

    def draw(n: int, rng: Generator) -> Floats:
        parts = rng.choice(len(shares), n, p=shares)
        return rng.normal(np.take(means, parts), np.take(spreads, parts)) - mode

    return draw


def _two_piece(law: stats.rv_continuous, ratio: float) -> Shape:
    """A symmetric law whose right half is `ratio` times as wide as its left."""

    def draw(n: int, rng: Generator) -> Floats:
        sides = np.where(rng.random(n) < ratio / (1 + ratio), ratio, -1.0)
        return np.abs(law.rvs(n, random_state=rng)) * sides * 2 / (1 + ratio)

    return draw


TUNING = {
    "normal": _centred(stats.norm()),
    "Student(2)": _centred(stats.t(2)),
    "Gumbel": _centred(stats.gumbel_r()),
    "gamma(2)": _centred(stats.gamma(2)),
    "gamma(4)": _centred(stats.gamma(4)),
    "gamma(30)": _centred(stats.gamma(30)),
    "lognormal(0.6)": _centred(stats.lognorm(0.6)),
    "lognormal(1)": _centred(stats.lognorm(1)),
    "skew-normal(8)": _centred(stats.skewnorm(8)),
    "beta(2, 5)": _centred(stats.beta(2, 5)),
    "exponential": _centred(stats.expon(), 0.0),
    "triangular(0.2)": _centred(stats.triang(0.2), 0.2),
    "two-piece Laplace(3)": _two_piece(stats.laplace(), 3),
    "two-piece normal(3)": _two_piece(stats.norm(), 3),
    "two-piece normal(1.4)": _two_piece(stats.norm(), 1.4),
    "two-piece normal(8)": _two_piece(stats.norm(), 8),
    "two-piece Laplace(1.4)": _two_piece(stats.laplace(), 1.4),
    "half-normal": _centred(stats.halfnorm(), 0.0),
    "gamma(1.3)": _centred(stats.gamma(1.3)),
    "log-Laplace(2)": _centred(stats.loglaplace(2), 1.0),
    "Pareto(3)": _centred(stats.lomax(3), 0.0),
    "beta(1, 3)": _centred(stats.beta(1, 3), 0.0),
    "shoulder": _mixture([0.6, 0.4], [0, 2.0], [0.8, 1]),
    "peak on a slope": _mixture([0.3, 0.7], [0, 1], [0.25, 1.2]),
}
HELD_OUT = {
    "logistic": _centred(stats.logistic()),
    "Cauchy": _centred(stats.cauchy()),
    "Laplace": _centred(stats.laplace(), 0.0),
    "Weibull(1.5)": _centred(stats.weibull_min(1.5)),
    "chi-square(3)": _centred(stats.chi2(3)),
    "inverse Gaussian(1)": _centred(stats.invgauss(1)),
    "Fréchet(2)": _centred(stats.invweibull(2)),
    "Moyal": _centred(stats.moyal()),
    "exponentially modified normal(5)": _centred(stats.exponnorm(5)),
    "Johnson SU(−1.5, 1)": _centred(stats.johnsonsu(-1.5, 1)),
    "two-piece Student(3)": _two_piece(stats.t(3), 2.5),
    "triangular(0.35)": _centred(stats.triang(0.35), 0.35),
    "generalised normal(0.7)": _centred(stats.gennorm(0.7), 0.0),
    "Burr(2, 1.5)": _centred(stats.burr12(2, 1.5)),
    "normal cut off at 0.5": _centred(stats.truncnorm(0.5, 9), 0.5),
    "spike beside a base": _mixture([0.25, 0.75], [0, 0.8], [0.12, 1]),
    "two unequal peaks": _mixture([0.6, 0.4], [0, 3], [0.7, 0.7]),
}


Design = Callable[[int, Generator], tuple[list[Any], dict[str, Any]]]
"""Draws that many groups, and gives the keywords to compare them with."""


def _sizes(groups: int, rng: Generator) -> list[int]:
    """From 50 to 5,000 rows, evenly on a log scale."""
    return (50 * 100 ** rng.random(groups)).round().astype(int).tolist()


def _any_shape(n: int, rng: Generator) -> Floats:
    """A held-out shape, facing either way, at half to twice its spread."""
    shape = list(HELD_OUT.values())[rng.integers(len(HELD_OUT))]
    return shape(n, rng) * rng.choice([-1, 1]) * 2 ** rng.uniform(-1, 1)


def _mixed(n: int | None = None, change: Callable[..., Any] | None = None, **how: Any) -> Design:
    def design(groups: int, rng: Generator) -> tuple[list[Any], dict[str, Any]]:
        drawn = [_any_shape(size, rng) for size in ([n] * groups if n else _sizes(groups, rng))]
        return [change(x, rng) for x in drawn] if change else drawn, how

    return design


def _heaped(x: Floats, rng: Generator) -> Floats:
    """In whole units of a tenth of the spread, and for two rows in five, in fives."""
    return np.where(rng.random(len(x)) < 0.4, 5 * np.round(2 * x), np.round(10 * x)) + 100


def _at_a_boundary(groups: int, rng: Generator) -> tuple[list[Any], dict[str, Any]]:
    """The boundary is left to be found."""
    laws = [stats.expon(), stats.lomax(3), stats.beta(1, 3), stats.halfcauchy(), stats.halfnorm()]
    drawn = [laws[rng.integers(len(laws))].rvs(n, random_state=rng) for n in _sizes(groups, rng)]
    return [x * 2 ** rng.uniform(-1, 1) for x in drawn], {}


def _round_a_clock(x: Floats, rng: Generator) -> pd.Series:
    return pd.Series(pd.to_timedelta(x % 24, unit="h"))


def _weighted(groups: int, rng: Generator) -> tuple[list[Any], dict[str, Any]]:
    """Normal rows, with the weights that turn them into a normal centred on 0."""
    centres = rng.uniform(-0.7, 0.7, groups)
    drawn = [rng.normal(c, 1.2, n) for c, n in zip(centres, _sizes(groups, rng), strict=True)]
    ratios = [
        stats.norm.pdf(x) / stats.norm.pdf(x, c, 1.2) for x, c in zip(drawn, centres, strict=True)
    ]
    return drawn, {"weights": np.concatenate(ratios)}


def _two_columns(groups: int, rng: Generator) -> tuple[list[Any], dict[str, Any]]:
    shear = np.array([[1, rng.uniform(-0.8, 0.8)], [0, 1]])
    sizes = _sizes(groups, rng)
    return [np.column_stack([_any_shape(n, rng), _any_shape(n, rng)]) @ shear for n in sizes], {}


def _no_one_mode(groups: int, rng: Generator) -> tuple[list[Any], dict[str, Any]]:
    """0 is as high as any place, but so is the rest of a flat top, or a second peak."""
    kinds = [
        lambda n: rng.normal(size=n),
        lambda n: rng.uniform(-1, 4, n),
        lambda n: rng.normal(size=n) + 7 * rng.integers(2, size=n),
    ]
    return [kinds[(k + rng.integers(2)) % 3](n) for k, n in enumerate(_sizes(groups, rng))], {}


DESIGNS: dict[str, Design] = {
    "50 rows each": _mixed(50),
    "300 rows each": _mixed(300),
    "5,000 rows each": _mixed(5000),
    "50 to 5,000 rows": _mixed(),
    "Rounded to steps of half the spread": _mixed(change=lambda x, _: np.round(2 * x)),
    "Heaped on fives": _mixed(change=_heaped),
    "Modes at a wall": _at_a_boundary,  # The name seeds the samples.
    "Log scale": _mixed(change=lambda x, _: np.exp(x.clip(-100, 100)), domain="log"),
    "Times of day, across midnight": _mixed(change=_round_a_clock, domain=mc.Circular(86_400)),
    "Relative weights": _weighted,
    "Two columns": _two_columns,
    "Flat tops and twin peaks": _no_one_mode,
}
