"""Seeded data sets with known groups, for judging the default clustering.

The rule was tuned on TUNING and UNIMODAL. HELD_OUT, a third of all, has other shapes of the same
kinds, and took no part.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.random import Generator
from sklearn import datasets

from benchmarks.cluster_shapes import (
    Labelled,
    Maker,
    arc,
    blobs,
    box,
    chain,
    ellipses,
    in_background,
    in_own_units,
    join,
    scattered,
    shell,
    turned,
    unequal_blobs,
    with_echoes,
    with_noise_columns,
)
from modalcore.arrays import Floats
from modalcore.tables.examples import example_path


def _seed(rng: Generator) -> int:
    return int(rng.integers(1 << 30))


def _moons(rng: Generator, n: int | tuple[int, int], noise: float) -> Labelled:
    return datasets.make_moons(n, noise=noise, random_state=_seed(rng))


def _penguins(_: Generator) -> Labelled:
    table = pd.read_csv(example_path("penguins")).iloc[:, :6].dropna()
    return table.iloc[:, 2:].to_numpy(), pd.factorize(table["species"])[0]


def _many(rng: Generator, n: int, count: int, d: int, apart: float) -> Labelled:
    return blobs(rng, n, scattered(rng, count, d, apart), 1)


def _nested(rng: Generator, n: int, towns: int, each: int, d: int, far: float) -> Labelled:
    stops = [town + scattered(rng, each, d, 6) for town in scattered(rng, towns, d, far)]
    return blobs(rng, n, np.vstack(stops), 1)


def _spirals(rng: Generator, n: int, arms: int, turns: float, noise: float) -> Labelled:
    starts = np.arange(arms) / arms
    return join(*(arc(rng, n // arms, (1, 6), noise, (a, a + turns)) for a in starts))


def _links(rng: Generator, n: int, count: int, noise: float) -> Labelled:
    """Rings that pass through one another, as in a chain."""
    rings = [arc(rng, n // count, 1, noise, centre=(1.2 * k, 0)) for k in range(count)]
    return join(
        *(
            np.insert(ring, 1 + k % 2, rng.normal(0, noise, len(ring)), axis=1)
            for k, ring in enumerate(rings)
        )
    )


def _helices(rng: Generator, n: int) -> Labelled:
    t = np.linspace(0, 5 * np.pi, 300)
    paths = (np.column_stack([np.cos(t + a), np.sin(t + a), t / 2.5]) for a in (0, np.pi))
    return join(*(chain(rng, n // 2, path, 0.1) for path in paths))


def _waves(rng: Generator, n: int, count: int, noise: float) -> Labelled:
    x = np.linspace(0, 12, 100)
    paths = (np.column_stack([x, np.sin(x) + 1.6 * k]) for k in range(count))
    return join(*(chain(rng, n // count, path, noise) for path in paths))


def _mixed_shapes(rng: Generator, n: int) -> Labelled:
    m = n // 20
    return join(
        shell(rng, 4 * m, (0, 0), 3, 2),
        shell(rng, m, (0, 0), 1.1),
        box(rng, 4 * m, (4, -3), (9, 0)),
        chain(rng, 3 * m, [(4, 1.2), (6, 3), (8, 1.2), (10, 3)], 0.2),
        chain(rng, 5 * m, [(-3, -4.2), (10.4, -4.2), (10.4, 0.5)], 0.2),
        box(rng, 3 * m, (-3, 4), (10, 4.8)),
    )


def _tiles(rng: Generator, n: int, gap: float) -> Labelled:
    corners = [((0, 0), (4, 2)), ((4, 0), (6, 5)), ((0, 2), (2, 5)), ((2, 2), (4, 5))]
    areas = [np.prod(np.subtract(high, low)) for low, high in corners]
    return join(
        *(
            box(rng, int(n * area / 30), np.add(low, gap), high)
            for (low, high), area in zip(corners, areas, strict=True)
        )
    )


def _bridged(rng: Generator, n: int) -> Labelled:
    """Five even discs in two strings, whose thin bridges belong to the nearer disc."""
    centres, radii = np.array([[0, 0], [5.2, 0], [0, 7], [4.6, 7], [9, 7]]), [2.8, 1.6, 2, 1.8, 1.5]
    discs = [shell(rng, int(n * r * r / 20), c, r) for c, r in zip(centres, radii, strict=True)]
    bridges = [chain(rng, n // 25, centres[pair], 0.1) for pair in ([0, 1], [2, 4])]
    points = np.vstack(discs + bridges)
    return points, (np.linalg.norm(points[:, None] - centres, axis=2) - radii).argmin(axis=1)


def _cigars(rng: Generator, n: int, count: int, length: float) -> Labelled:
    points, labels = blobs(rng, n, np.outer(6 * np.arange(count), [0, 1]), 1)
    return points * [length, 1], labels


def _collinear_cigars(rng: Generator, n: int, count: int, length: float) -> Labelled:
    points, labels = _cigars(rng, n, count, length)
    return points @ [[1, 1], [-1, 1]], labels


def _skewed(rng: Generator, n: int, d: int, shift: float) -> Labelled:
    labels = rng.choice(2, n, p=[0.7, 0.3])
    return rng.gamma(2, size=(n, d)) + shift * labels[:, None], labels


def _heavy(rng: Generator, n: int, count: int, d: int) -> Labelled:
    labels = rng.choice(count, n)
    return scattered(rng, count, d, 8)[labels] + rng.standard_t(3, (n, d)), labels


def _mapped(data: Labelled, change: Callable[[Floats], Floats]) -> Labelled:
    return change(data[0]), data[1]


def _factors(rng: Generator, n: int, count: int, d: int, noise: float) -> Labelled:
    """Groups in three hidden factors, of which each column is a noisy mix."""
    hidden, labels = _many(rng, n, count, 3, 6)
    return hidden @ rng.normal(0, 0.6, (3, d)) + rng.normal(0, noise, (n, d)), labels


def _uneven(rng: Generator, n: int, count: int, d: int, apart: float) -> Labelled:
    shares, spreads = 10 ** rng.uniform(0, 1.2, count), 4 ** rng.uniform(-1, 0, count)
    return blobs(rng, n, scattered(rng, count, d, apart), spreads, shares / shares.sum())


_GRID = np.argwhere(np.ones((5, 5)))

TUNING: dict[str, dict[str, Maker]] = {
    "many small groups": {
        "15 groups": lambda r: _many(r, 600, 15, 2, 5.5),
        "20 groups that touch": lambda r: _many(r, 3000, 20, 2, 4.2),
        "50 groups": lambda r: _many(r, 7500, 50, 2, 4.8),
        "15 overlapping ellipses": lambda r: ellipses(r, 5000, scattered(r, 15, 2, 3.8), 2.5),
        "25 on a grid": lambda r: blobs(r, 750, 6 * _GRID, 1),
        "20 groups, d = 6": lambda r: _many(r, 2000, 20, 6, 7),
    },
    "thin and curved": {
        "half-moons": lambda r: _moons(r, 400, 0.07),
        "three rings": lambda r: join(*(arc(r, 300 * k, k, 0.08) for k in (1, 2, 3))),
        "three spirals": lambda r: _spirals(r, 900, 3, 1, 0.08),
        "two linked rings, d = 3": lambda r: _links(r, 1000, 2, 0.08),
        "three waves": lambda r: _waves(r, 5000, 3, 0.15),
        "two sparse zigzags": lambda r: join(
            *(chain(r, 130, [(0, y), (2, y + 2), (4, y), (6, y + 2)], 0.05) for y in (0, 2))
        ),
        "a core in a shell, d = 3": lambda r: join(
            shell(r, 400, (0, 0, 0), 1), shell(r, 400, (0, 0, 0), 5, 4.6)
        ),
        "scikit-learn's circles": lambda r: datasets.make_circles(
            800, noise=0.06, factor=0.5, random_state=_seed(r)
        ),
        "two long spirals": lambda r: _spirals(r, 3000, 2, 2.5, 0.1),
        "four tiles": lambda r: _tiles(r, 3000, 0.35),
    },
    "unequal size or spread": {
        "unequal blobs": lambda r: unequal_blobs(r, 600, 2),
        "unequal blobs, d = 5": lambda r: unequal_blobs(r, 1000, 5),
        "a group of 3%": lambda r: blobs(r, 1500, [[0, 0], [6, 0]], [1, 0.5], [0.97, 0.03]),
        "dense and sparse moons": lambda r: _moons(r, (300, 90), 0.06),
        "seven uneven groups": lambda r: _uneven(r, 4000, 7, 2, 5),
        "tight beside wide": lambda r: blobs(r, 300, [[0, 0], [5, 0]], [0.15, 1.5]),
        "discs that touch": lambda r: join(
            shell(r, 400, (0, 0), 3),
            shell(r, 150, (5, 0), 1.8),
            shell(r, 60, (0, 4.8), 1.1),
            box(r, 200, (3.5, 3), (8, 5.5)),
        ),
        "two that overlap": lambda r: blobs(r, 4000, [[0.0, 0], [2.3, 2]], [1, 0.9]),
        "joined by bridges": lambda r: _bridged(r, 800),
        "two blobs, 40 rows": lambda r: blobs(r, 40, [[0, 0], [5, 3]], 1),
    },
    "background noise": {
        "five blobs in 40% noise": lambda r: in_background(r, _many(r, 1200, 5, 2, 9), 0.4),
        "six shapes in 10% noise": lambda r: in_background(r, _mixed_shapes(r, 9000), 0.1),
        "rings in 15% noise": lambda r: in_background(
            r, join(arc(r, 400, 1, 0.1), arc(r, 600, 3, 0.1)), 0.15
        ),
        "heavy tails": lambda r: _heavy(r, 600, 3, 2),
    },
    "groups within groups": {
        "three towns of three": lambda r: _nested(r, 900, 3, 3, 2, 40),
        "two far towns of three": lambda r: _nested(r, 600, 2, 3, 2, 600),
    },
    "units": {
        "penguins": _penguins,
        "iris": lambda _: datasets.load_iris(return_X_y=True),
        "six in a row": lambda r: blobs(r, 600, np.outer(5 * np.arange(6), [1, 0]), 1),
        "six in a row, d = 1": lambda r: blobs(r, 600, 5 * np.arange(6)[:, None], 1),
        "three long stripes": lambda r: _cigars(r, 600, 3, 25),
        "own units, d = 4": lambda r: in_own_units(r, _many(r, 500, 4, 4, 5.5)),
        "rounded blobs": lambda r: _mapped(_many(r, 2000, 4, 2, 5), np.round),
        "skewed pair": lambda r: _skewed(r, 500, 2, 7),
    },
    "nearly collinear": {
        "sheared blobs": lambda r: _mapped(
            _many(r, 600, 3, 2, 6), lambda x: x @ [[1, 0.8], [0.6, 0.7]]
        ),
        "four echoes of a column": lambda r: with_echoes(r, _many(r, 800, 4, 2, 6), 4, 0.03),
        "two collinear stripes": lambda r: _collinear_cigars(r, 600, 2, 60),
        "three factors in d = 12": lambda r: _factors(r, 500, 4, 12, 0.7),
    },
    "many columns": {
        "wine, d = 13": lambda _: datasets.load_wine(return_X_y=True),
        "three blobs, d = 10": lambda r: turned(r, blobs(r, 500, 4.5 * np.eye(10)[:3], 1)),
        "four blobs, d = 20": lambda r: blobs(r, 800, r.normal(0, 1.3, (4, 20)), 1),
        "3 columns and 12 of noise": lambda r: with_noise_columns(r, _many(r, 1000, 5, 3, 6), 12),
        "moons and 4 of noise": lambda r: with_noise_columns(r, _moons(r, 1000, 0.07), 4),
        "1 column and 7 of noise": lambda r: with_noise_columns(r, _many(r, 400, 2, 1, 5), 7),
    },
}
HELD_OUT: dict[str, dict[str, Maker]] = {
    "many small groups": {
        "31 groups": lambda r: _many(r, 3100, 31, 2, 4.5),
        "40 ellipses": lambda r: ellipses(r, 10_000, scattered(r, 40, 2, 5.5), 3),
        "18 groups, d = 3": lambda r: _many(r, 900, 18, 3, 6),
    },
    "thin and curved": {
        "four rings": lambda r: join(*(arc(r, 500, k, 0.09) for k in (1, 2, 3, 4))),
        "two hooks": lambda r: join(
            arc(r, 250, 2, 0.12, (0.1, 0.9)), arc(r, 250, 2, 0.12, (0.6, 1.4), (4.4, 0))
        ),
        "three nested corners": lambda r: join(
            *(chain(r, 250, [(k, 8), (k, k), (8, k)], 0.12) for k in (0, 1.2, 2.4))
        ),
        "a double helix, d = 3": lambda r: _helices(r, 1500),
        "a chain of four, d = 3": lambda r: _links(r, 2400, 4, 0.06),
        "a face": lambda r: join(
            arc(r, 600, 5, 0.1),
            arc(r, 200, 3, 0.12, (0.57, 0.93)),
            shell(r, 100, (-1.8, 1.5), 0.6),
            shell(r, 100, (1.8, 1.5), 0.6),
        ),
    },
    "unequal size or spread": {
        "scikit-learn's varied blobs": lambda r: datasets.make_blobs(
            1500,
            centers=[[-9, -5], [-4, 0], [2, 0.5]],
            cluster_std=[1, 2.5, 0.5],
            random_state=_seed(r),
        ),
        "three large, five small": lambda r: blobs(
            r, 6500, scattered(r, 8, 2, 8), [0.6] * 3 + [1.4] * 5, [0.3] * 3 + [0.02] * 5
        ),
        "five uneven groups, d = 4": lambda r: _uneven(r, 1500, 5, 4, 5),
        "a bar, a disc and a blob": lambda r: join(
            box(r, 250, (0, 0), (8, 1)), shell(r, 80, (1.5, 4), 2), r.normal((6, 3), 0.4, (120, 2))
        ),
    },
    "background noise": {
        "moons in 20% noise": lambda r: in_background(r, _moons(r, 4000, 0.08), 0.2),
        "four blobs in 50% noise, d = 4": lambda r: in_background(r, _many(r, 1000, 4, 4, 7), 0.5),
    },
    "groups within groups": {"four towns of four, d = 3": lambda r: _nested(r, 2400, 4, 4, 3, 60)},
    "units": {
        "moons in their own units": lambda r: in_own_units(r, _moons(r, 700, 0.09)),
        "uneven groups, d = 1": lambda r: _uneven(r, 800, 4, 1, 4.5),
        "five boxes in a row": lambda r: join(
            *(box(r, 200, (3 * k, 0), (3 * k + 2.3, 2)) for k in range(5))
        ),
        "skewed pair in its own units, d = 3": lambda r: in_own_units(r, _skewed(r, 900, 3, 5)),
    },
    "nearly collinear": {
        "ellipses with an echo": lambda r: with_echoes(
            r, ellipses(r, 1200, scattered(r, 5, 3, 7), 3), 1, 0.01
        ),
        "three collinear stripes": lambda r: in_own_units(r, _collinear_cigars(r, 1500, 3, 40)),
    },
    "many columns": {
        "breast cancer, the 10 means": lambda _: _mapped(
            datasets.load_breast_cancer(return_X_y=True), lambda x: x[:, :10]
        ),
        "digits, 15 components": lambda _: _mapped(
            datasets.load_digits(return_X_y=True),
            lambda x: np.linalg.svd(x - x.mean(axis=0), full_matrices=False)[0][:, :15],
        ),
        "5 columns and 15 of noise": lambda r: with_noise_columns(r, _many(r, 2000, 6, 5, 6.5), 15),
    },
}


def _collinear(rng: Generator, shape: tuple[int, int]) -> Floats:
    return rng.normal(size=(shape[0], 1)) + rng.normal(0, 0.03, shape)


UNIMODAL: dict[str, Callable[[Generator, tuple[int, int]], Floats]] = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "correlated": lambda rng, shape: rng.normal(size=shape) + 2 * rng.normal(size=(shape[0], 1)),
    "collinear": _collinear,
    "t(3)": lambda rng, shape: rng.standard_t(3, shape),
    "Cauchy": lambda rng, shape: rng.standard_cauchy(shape),
    "gamma(3)": lambda rng, shape: rng.gamma(3, size=shape),
    "lognormal": lambda rng, shape: rng.lognormal(size=shape),
    "exponential": lambda rng, shape: rng.exponential(size=shape),
    "uniform": lambda rng, shape: rng.random(shape),
}
