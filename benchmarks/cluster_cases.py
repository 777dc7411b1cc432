"""Seeded data sets with known groups, for judging the default clustering."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import ArrayLike
from sklearn import datasets

from modalcore.arrays import Floats, Ints
from modalcore.tables.examples import example_path

Labelled = tuple[Floats, Ints]


def blobs(
    rng: Generator,
    n: int,
    centres: ArrayLike,
    spreads: ArrayLike,
    shares: list[float] | None = None,
) -> Labelled:
    """Normal groups around `centres`, each with its own standard deviation and share."""
    middles = np.asarray(centres, float)
    labels = rng.choice(len(middles), n, p=shares)
    noise = rng.normal(size=(n, middles.shape[1]))
    return middles[labels] + noise * np.broadcast_to(spreads, len(middles))[labels, None], labels


def unequal_blobs(rng: Generator, n: int, d: int) -> Labelled:
    centres = np.vstack([np.zeros(d), 5 * np.eye(d)[:2]])
    return blobs(rng, n, centres, [1.5, 0.5, 0.8], [0.6, 0.15, 0.25])


def moons(rng: Generator, n: int, noise: float) -> Labelled:
    return datasets.make_moons(n, noise=noise, random_state=rng.integers(1 << 30))


def penguins(_: Generator) -> Labelled:
    table = pd.read_csv(example_path("penguins")).iloc[:, :6].dropna()
    return table.iloc[:, 2:].to_numpy(), pd.factorize(table["species"])[0]


def _sheared(rng: Generator) -> Labelled:
    points, labels = blobs(rng, 600, [[0, 0], [6, 0], [2, 6]], 1)
    return points @ [[1, 0.8], [0.3, 0.7]], labels


def _skewed(rng: Generator) -> Labelled:
    labels = rng.choice(2, 500, p=[0.7, 0.3])
    return rng.gamma(2, size=(500, 2)) + 7 * labels[:, None], labels


def _rings(rng: Generator) -> Labelled:
    return datasets.make_circles(800, noise=0.05, factor=0.4, random_state=rng.integers(1 << 30))


def _with_outliers(rng: Generator) -> Labelled:
    labels = rng.choice(3, 600)
    return np.array([[0, 0], [8, 0], [0, 8]])[labels] + rng.standard_t(3, (600, 2)), labels


_GRID = 6 * np.argwhere(np.ones((3, 3)))
_CUBE = 6 * np.argwhere(np.ones((2, 2, 2)))

LABELLED: dict[str, Callable[[Generator], Labelled]] = {
    "penguins": penguins,
    "unequal blobs, d = 2": lambda rng: unequal_blobs(rng, 600, 2),
    "unequal blobs, d = 5": lambda rng: unequal_blobs(rng, 1000, 5),
    "half-moons": lambda rng: moons(rng, 400, 0.07),
    "half-moons, noisy": lambda rng: moons(rng, 1000, 0.1),
    "nine blobs": lambda rng: blobs(rng, 900, _GRID, 1),
    "six in a row, d = 1": lambda rng: blobs(rng, 600, 6 * np.arange(6)[:, None], 1),
    "sheared blobs": _sheared,
    "three blobs, d = 10": lambda rng: blobs(rng, 500, 6 * np.eye(10)[:3], 1),
    "two blobs, 40 rows": lambda rng: blobs(rng, 40, [[0, 0], [5, 3]], 1),
}
HELD_OUT: dict[str, Callable[[Generator], Labelled]] = {
    "iris": lambda _: datasets.load_iris(return_X_y=True),
    "wine, d = 13": lambda _: datasets.load_wine(return_X_y=True),
    "rings": _rings,
    "skewed pair": _skewed,
    "heavy-tailed blobs": _with_outliers,
    "a group of 5%": lambda rng: blobs(rng, 600, [[0, 0], [6, 0]], [1, 0.5], [0.95, 0.05]),
    "five blobs, d = 3": lambda rng: blobs(rng, 500, rng.permutation(_CUBE)[:5], 1),
    "four blobs, d = 20": lambda rng: blobs(rng, 800, rng.normal(0, 2, (4, 20)), 1),
}
UNIMODAL: dict[str, Callable[[Generator, tuple[int, int]], Floats]] = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "correlated": lambda rng, shape: rng.normal(size=shape) + 2 * rng.normal(size=(shape[0], 1)),
    "t(3)": lambda rng, shape: rng.standard_t(3, shape),
    "Cauchy": lambda rng, shape: rng.standard_cauchy(shape),
    "gamma(3)": lambda rng, shape: rng.gamma(3, size=shape),
    "lognormal": lambda rng, shape: rng.lognormal(size=shape),
    "exponential": lambda rng, shape: rng.exponential(size=shape),
    "uniform": lambda rng, shape: rng.random(shape),
}
