"""Named densities with a known mode, for simulation and for the theory's examples."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from modalcore.arrays import is_whole
from modalcore.errors import InputError
from modalcore.theory.densities import KnownDensity, NormalMixture, independent
from modalcore.theory.densities.independent import IndependentDensity
from modalcore.theory.kernels.families import MAX_DIMENSION


@dataclass(frozen=True)
class Entry:
    """`symmetric` says that the density is symmetric about its mode, so has no oracle bandwidth."""

    title: str
    description: str
    build: Callable[[int], KnownDensity]
    dimensions: range = range(1, 21)
    symmetric: bool = False


def _diagonal(
    weights: Sequence[float], means: Sequence[float], spreads: Sequence[float]
) -> Callable[[int], KnownDensity]:
    """Round components whose means lie along the diagonal, in any dimension."""
    return lambda d: NormalMixture(
        weights, np.outer(means, np.ones(d)), np.multiply.outer(np.square(spreads), np.eye(d))
    )


def _three_groups(d: int) -> KnownDensity:
    """Unequal groups at the corners of a triangle, tilted in the first two coordinates."""
    means = np.zeros((3, max(d, 2)))
    means[:, :2] = [[0.0, 0.0], [4.0, 0.5], [-3.5, 3.0]]
    covariances = np.tile(np.eye(max(d, 2)), (3, 1, 1))
    covariances[:, :2, :2] = np.array(
        [[[0.8, 0.3], [0.3, 0.8]], [[1, -0.5], [-0.5, 1.2]], [[0.6, 0], [0, 0.6]]]
    )
    return NormalMixture([0.5, 0.3, 0.2], means[:, :d], covariances[:, :d, :d])


def _tilted(d: int) -> KnownDensity:
    correlation = 0.7 ** np.abs(np.subtract.outer(np.arange(d), np.arange(d)))
    return NormalMixture([0.5, 0.5], [np.zeros(d), np.full(d, 1.5)], [correlation, 2 * correlation])


_SPIKE_SPREADS = [(2 / 3) ** k for k in range(8)]
_UP_TO_TEN = range(1, 11)

CATALOGUE = {
    "paper": Entry(
        "The paper's mixture",
        "½ N(0, I) + ½ N(1, 2I): one mildly skewed peak.",
        _diagonal([0.5, 0.5], [0, 1], [1, 2**0.5]),
        range(1, MAX_DIMENSION + 1),
    ),
    "normal": Entry(
        "Normal",
        "N(0, I): symmetric, so the mode, median and mean agree.",
        _diagonal([1], [0], [1]),
        symmetric=True,
    ),
    "student": Entry(
        "Heavy tails: t(3)",
        "Student's t with 3 degrees of freedom in each column: symmetric, with wild outliers.",
        partial(IndependentDensity, independent.STUDENT),
        _UP_TO_TEN,
        symmetric=True,
    ),
    "gamma": Entry(
        "Skewed: gamma(3)",
        "Gamma with shape 3 in each column, like waiting times: mode 2, mean 3.",
        partial(IndependentDensity, independent.GAMMA),
        _UP_TO_TEN,
    ),
    "lognormal": Entry(
        "Long right tail: lognormal",
        "The exponential of N(0, 0.75²) in each column, like incomes: mode 0.57, mean 1.32.",
        partial(IndependentDensity, independent.LOGNORMAL),
        _UP_TO_TEN,
    ),
    "beta": Entry(
        "Bounded: beta(2, 5)",
        "Beta(2, 5) in each column, like proportions: between 0 and 1, with mode 0.2.",
        partial(IndependentDensity, independent.BETA),
        _UP_TO_TEN,
    ),
    "skewed": Entry(
        "Skewed to the left",
        "Marron and Wand's density 2: three normals that lean to one side.",
        _diagonal([1, 1, 3], [0, 1 / 2, 13 / 12], [1, 2 / 3, 5 / 9]),
    ),
    "spike": Entry(
        "Sharp spike",
        "Marron and Wand's density 3: a narrow peak at the end of a long slope.",
        _diagonal([1] * 8, [3 * (spread - 1) for spread in _SPIKE_SPREADS], _SPIKE_SPREADS),
    ),
    "two-groups": Entry(
        "Two unequal groups",
        "0.6 N(0, 0.7²) + 0.4 N(4, 1.2²): two peaks with a lopsided valley between them.",
        _diagonal([0.6, 0.4], [0, 4], [0.7, 1.2]),
    ),
    "shoulder": Entry(
        "Peak on a wide base",
        "½ N(−1, 2.5²) + ½ N(1, 0.5²): the mean is 0, far from the mode near 1.",
        _diagonal([0.5, 0.5], [-1, 1], [2.5, 0.5]),
    ),
    "outliers": Entry(
        "Skewed, with outliers",
        "A skewed peak, and a tenth of the rows from a distant normal six times as wide.",
        _diagonal([0.5, 0.4, 0.1], [0, 1, 6], [1, 1.5, 6]),
    ),
    "three-groups": Entry(
        "Three groups",
        "Three normal groups of unequal size and shape, holding 50%, 30% and 20% of the rows.",
        _three_groups,
    ),
    "claw": Entry(
        "Claw",
        "Five narrow peaks on a wide normal; the middle one is only a little higher.",
        _diagonal([5, 1, 1, 1, 1, 1], [0, -1, -0.5, 0, 0.5, 1], [1] + [0.1] * 5),
        range(1, 2),
        symmetric=True,
    ),
    "tilted": Entry(
        "Skewed and correlated",
        "One skewed peak whose neighbouring columns have a correlation of about 0.8.",
        _tilted,
        range(2, 21),
    ),
}


def known_density(name: str, d: int = 1) -> KnownDensity:
    """The catalogue's density of this name in d dimensions."""
    if not isinstance(name, str) or name not in CATALOGUE:
        raise InputError(f"There is no density {name!r}. Choose from {', '.join(CATALOGUE)}.")
    allowed = CATALOGUE[name].dimensions
    if not is_whole(d) or d not in allowed:
        span = f"from {allowed[0]} to {allowed[-1]:,}" if len(allowed) > 1 else f"= {allowed[0]}"
        raise InputError(f"The density {name!r} needs d {span}, not {d!r}.")
    return _built(name, int(d))


@lru_cache(maxsize=32)
def _built(name: str, d: int) -> KnownDensity:
    return CATALOGUE[name].build(d)
