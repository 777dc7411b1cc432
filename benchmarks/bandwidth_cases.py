"""Densities with a known mode, and the best that a fixed bandwidth can do on samples from them.

The automatic rule's constants were chosen by trial on STANDARD, AWKWARD, FURTHER and MULTIMODAL in
one column, and on SKEWED in more. The HELD_OUT groups played no part in that.
"""

import zlib
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import fft, optimize, stats

from modalcore import NormalMixture
from modalcore.arrays import Floats
from modalcore.theory.catalogue import known_density
from modalcore.theory.densities.known import KnownDensity

_BINS, _WINDOW = 8192, 48.0  # The window is in units of the quartiles' spread.
_FIXED = tuple(10 * 2.0 ** (-np.arange(54) / 6))


class Case(NamedTuple):
    draw: Callable[[int, Generator], Floats]
    mode: Floats


def _known(density: KnownDensity) -> Case:
    return Case(density.sample, density.mode)


def _mixture(weights: list[float], means: list[float], spreads: list[float]) -> Case:
    variances = np.square(spreads)[:, None, None]
    return _known(NormalMixture(weights, np.array(means)[:, None], variances))


def _independent(*columns: stats.rv_continuous, shear: float = 0.0) -> Case:
    """Unimodal columns, with `shear` times the first added to the second."""
    mixing = np.eye(len(columns))
    mixing[0, 1:2] = shear
    modes = [
        optimize.minimize_scalar(
            lambda x, column=column: -column.logpdf(x),
            bounds=column.ppf([0.001, 0.999]),
            options={"xatol": 1e-9},
        ).x
        for column in columns
    ]
    return Case(
        lambda n, rng: np.column_stack([c.rvs(n, random_state=rng) for c in columns]) @ mixing,
        modes @ mixing,
    )


_SKEWED = ("paper", "gamma", "lognormal", "beta", "skewed")
STANDARD = {
    name: _known(known_density(name))
    for name in (*_SKEWED, "normal", "student", "spike", "two-groups", "shoulder")
}
AWKWARD = {
    "0.85 N(0, 1) + 0.15 N(1.5, 0.08²)": _mixture([0.85, 0.15], [0, 1.5], [1, 0.08]),
    "0.6 N(0, 0.8²) + 0.4 N(2.2, 1)": _mixture([0.6, 0.4], [0, 2.2], [0.8, 1]),
    "claw": _known(known_density("claw")),
}
FURTHER = {
    "logistic": _independent(stats.logistic()),
    "Cauchy": _independent(stats.cauchy()),
    "Gumbel": _independent(stats.gumbel_r()),
    "Weibull(1.5)": _independent(stats.weibull_min(1.5)),
    "skew-normal(5)": _independent(stats.skewnorm(5)),
    "F(10, 8)": _independent(stats.f(10, 8)),
    "triangular(0.3)": _independent(stats.triang(0.3)),
    "kurtotic (Marron–Wand 4)": _mixture([2, 1], [0, 0], [1, 0.1]),
    "skewed bimodal (Marron–Wand 8)": _mixture([3, 1], [0, 1.5], [1, 1 / 3]),
    "outliers": _known(known_density("outliers")),
    "three-groups": _known(known_density("three-groups")),
}
HELD_OUT = {
    "chi(3)": _independent(stats.chi(3)),
    "inverse Gaussian(0.5)": _independent(stats.invgauss(0.5)),
    "log-logistic(4)": _independent(stats.fisk(4)),
    "Moyal": _independent(stats.moyal()),
    "exponentially modified normal(2)": _independent(stats.exponnorm(2)),
    "Johnson SU(−1, 1.5)": _independent(stats.johnsonsu(-1, 1.5)),
    "beta(6, 2.5)": _independent(stats.beta(6, 2.5)),
    "hyperbolic secant": _independent(stats.hypsecant()),
    "0.7 N(0, 1) + 0.3 N(3, 0.9²)": _mixture([0.7, 0.3], [0, 3], [1, 0.9]),
    "0.5 N(0, 0.5²) + 0.5 N(1, 2²)": _mixture([0.5, 0.5], [0, 1], [0.5, 2]),
}
MULTIMODAL = {
    "narrow between equal humps": _mixture([0.4, 0.2, 0.4], [-2, 0, 2], [1, 0.3, 1]),
    "narrow between far humps": _mixture([0.35, 0.3, 0.35], [-2.5, 0, 3], [1, 0.4, 1]),
    "spike between unequal humps": _mixture([0.45, 0.15, 0.4], [-1.5, 0.2, 1.8], [0.7, 0.18, 0.8]),
    "narrow between close humps": _mixture([0.4, 0.2, 0.4], [-1.2, 0, 1.2], [0.6, 0.2, 0.6]),
    "three alike": _mixture([0.3, 0.4, 0.3], [-3, 0, 3], [0.8, 0.6, 0.8]),
    "narrow between lopsided humps": _mixture([0.5, 0.25, 0.25], [-2.5, 0, 2], [1.1, 0.35, 0.7]),
    "narrow beside a hump": _mixture([0.7, 0.3], [0, 2.5], [1, 0.3]),
    "spike between far humps": _mixture([0.44, 0.12, 0.44], [-4, 0, 5], [1.2, 0.15, 1.3]),
    "wide and highest, beside narrow": _mixture([0.8, 0.1, 0.1], [0, 3.5, -4], [1, 0.3, 0.4]),
    "middling between wide humps": _mixture([0.25, 0.4, 0.35], [-3, 0, 3.5], [1, 0.55, 1.3]),
    "four humps": _mixture([0.3, 0.2, 0.3, 0.2], [-4, -1, 2, 6], [1, 0.4, 1, 1]),
    "asymmetric claw (Marron–Wand 12)": _mixture(
        [15.5, 8, 4, 2, 1, 0.5], [0, -1.5, -0.5, 0.5, 1.5, 2.5], [1, 0.4, 0.2, 0.1, 0.05, 0.025]
    ),
}
HELD_OUT_MULTIMODAL = {
    "narrow between 40% and 35%": _mixture([0.4, 0.25, 0.35], [-2.2, 0, 2.8], [0.9, 0.3, 1.1]),
    "narrow between 55% and 25%": _mixture([0.55, 0.2, 0.25], [-3, 0, 1.8], [1.4, 0.25, 0.6]),
    "narrow between narrow humps": _mixture([0.3, 0.35, 0.35], [-1.5, 0, 2], [0.5, 0.3, 0.7]),
    "spike among three far humps": _mixture([3, 1.4, 3, 2.6], [-5, 0, 4, 9], [1, 0.16, 0.9, 1]),
    "middling between unlike humps": _mixture([0.3, 0.38, 0.32], [-2.6, 0, 4], [0.9, 0.5, 1.5]),
    "narrow at the end of three": _mixture([0.4, 0.35, 0.25], [0, 4, 7], [1, 1, 0.35]),
    "widest and highest of three": _mixture([0.15, 0.7, 0.15], [-3.5, 0, 4], [0.5, 1, 0.6]),
    "five humps": _mixture([2, 2, 2, 2, 2], [-6, -3, 0, 2.5, 6], [0.8, 0.7, 0.35, 0.7, 1]),
}
SKEWED = {f"{name}, d = {d}": _known(known_density(name, d)) for d in (2, 3) for name in _SKEWED}
_UNLIKE = (stats.gumbel_r(), stats.weibull_min(1.5, scale=1.5), stats.skewnorm(5, scale=2))
HELD_OUT_SKEWED = {
    f"{name}, d = {d}": case
    for d in (2, 3)
    for name, case in {
        "tilted": _known(known_density("tilted", d)),
        "outliers": _known(known_density("outliers", d)),
        "unlike columns": _independent(*_UNLIKE[:d]),
        "sheared F(10, 8)": _independent(*[stats.f(10, 8)] * d, shear=0.5),
    }.items()
}


def samples(name: str, case: Case, n: int, repeats: int) -> Iterator[Floats]:
    """The same (n, d) samples on every run."""
    rng = np.random.default_rng([2026, zlib.crc32(name.encode()), n])
    return (case.draw(n, rng) for _ in range(repeats))


@cache
def _transforms(multiples: tuple[float, ...]) -> Floats:
    lags = np.minimum(np.arange(_BINS), _BINS - np.arange(_BINS)) * _WINDOW / _BINS
    return fft.rfft(np.maximum(1 - (lags / np.array(multiples)[:, None]) ** 2, 0) ** 2).real.copy()


def binned_modes(values: Floats, spread: float, multiples: tuple[float, ...]) -> Floats:
    """One column's Biweight mode at each h = multiple × spread, by binning and a convolution."""
    step = _WINDOW * spread / _BINS
    start = np.median(values) - _WINDOW * spread / 2
    places = (values - start) / step
    places = places[np.abs(places - _BINS / 2) < 0.39 * _BINS]  # So that nothing wraps around.
    left, share = places.astype(int), places % 1
    counts = np.bincount(left, 1 - share, _BINS) + np.bincount(left + 1, share, _BINS)
    curves = fft.irfft(fft.rfft(counts) * _transforms(multiples))
    tops, rows = curves.argmax(axis=1), np.arange(len(multiples))
    before, top, after = (curves[rows, tops + k] for k in (-1, 0, 1))
    return start + step * (tops + (before - after) / (before - 2 * top + after) / 2)


def best_fixed_errors(drawn: list[Floats], mode: Floats) -> Floats:
    """The errors of the Biweight whose bandwidth, in hindsight, suits these samples best.

    The candidates run in steps of 12% from 0.02 to 10 spreads, where the mode is all but the mean.
    """
    spread = stats.iqr(drawn, scale="normal")
    errors = np.array([binned_modes(x[:, 0], spread, _FIXED) for x in drawn]) - mode
    return errors[:, (errors**2).mean(axis=0).argmin()]
