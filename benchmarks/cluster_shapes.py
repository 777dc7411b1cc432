"""Building blocks for seeded data with known groups. A label of −1 marks background noise."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist
from scipy.stats import special_ortho_group

from modalcore.arrays import Floats, Ints

Labelled = tuple[Floats, Ints]
Maker = Callable[[Generator], Labelled]


def join(*groups: Floats) -> Labelled:
    return np.vstack(groups), np.repeat(np.arange(len(groups)), [len(group) for group in groups])


def blobs(
    rng: Generator,
    n: int,
    centres: ArrayLike,
    spreads: ArrayLike,
    shares: Sequence[float] | Floats | None = None,
) -> Labelled:
    """Normal groups around `centres`, each with its own standard deviation and share."""
    middles = np.asarray(centres, float)
    labels = rng.choice(len(middles), n, p=shares)
    noise = rng.normal(size=(n, middles.shape[1]))
    return middles[labels] + noise * np.broadcast_to(spreads, len(middles))[labels, None], labels


def unequal_blobs(rng: Generator, n: int, d: int) -> Labelled:
    centres = np.vstack([np.zeros(d), 5 * np.eye(d)[:2]])
    return blobs(rng, n, centres, [1.5, 0.5, 0.8], [0.6, 0.15, 0.25])


def scattered(rng: Generator, count: int, d: int, apart: float) -> Floats:
    """Random centres, at least `apart` from one another, and most of them not much more."""
    centres, side = np.zeros((1, d)), apart * count ** (1 / d) / 2
    while len(centres) < count:
        centre, side = rng.uniform(-side, side, (1, d)), side * 1.001
        if cdist(centre, centres).min() >= apart:
            centres = np.vstack([centres, centre])
    return centres


def ellipses(rng: Generator, n: int, centres: Floats, stretch: float) -> Labelled:
    """Normal groups, each turned at random and up to `stretch` times as long as it is wide."""
    points, labels = blobs(rng, n, np.zeros_like(centres), 1)
    for k, centre in enumerate(centres):
        axes = stretch ** rng.uniform(-0.5, 0.5, len(centre))
        turn = special_ortho_group.rvs(len(centre), random_state=rng)
        points[labels == k] = centre + points[labels == k] * axes @ turn
    return points, labels


def chain(rng: Generator, n: int, corners: ArrayLike, noise: float) -> Floats:
    """Points evenly likely along a broken line, with normal noise."""
    path = np.asarray(corners, float)
    walked = np.append(0, np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum())
    along = rng.uniform(0, walked[-1], n)
    points = np.column_stack([np.interp(along, walked, axis) for axis in path.T])
    return points + rng.normal(0, noise, points.shape)


def arc(
    rng: Generator,
    n: int,
    radii: float | tuple[float, float],
    noise: float,
    turns: tuple[float, float] = (0, 1),
    centre: ArrayLike = (0, 0),
) -> Floats:
    """A ring, a part of one, or with two radii a spiral."""
    angles = 2 * np.pi * np.linspace(*turns, 200)
    lengths = np.linspace(np.min(radii), np.max(radii), 200)[:, None]
    return chain(
        rng, n, lengths * np.column_stack([np.cos(angles), np.sin(angles)]) + centre, noise
    )


def box(rng: Generator, n: int, low: ArrayLike, high: ArrayLike) -> Floats:
    return rng.uniform(np.asarray(low), np.asarray(high), (n, np.size(low)))


def shell(
    rng: Generator, n: int, centre: Sequence[float], outer: float, inner: float = 0
) -> Floats:
    """Points evenly likely between two spheres: by default, in a ball."""
    d = len(centre)
    directions = rng.normal(size=(n, d))
    lengths = rng.uniform(inner**d, outer**d, (n, 1)) ** (1 / d)
    return centre + lengths * directions / np.linalg.norm(directions, axis=1, keepdims=True)


def in_background(rng: Generator, data: Labelled, share: float) -> Labelled:
    """Add even noise over the groups' box, as this share of all the rows."""
    points, labels = data
    count = int(len(points) * share / (1 - share))
    low, high = points.min(axis=0), points.max(axis=0)
    noise = box(rng, count, low - (high - low) / 10, high + (high - low) / 10)
    return np.vstack([points, noise]), np.append(labels, np.full(count, -1))


def with_noise_columns(rng: Generator, data: Labelled, count: int) -> Labelled:
    """Add normal, uniform and skewed columns that know nothing of the groups."""
    points, labels = data
    draws = rng.standard_normal, rng.random, lambda n: rng.gamma(3, size=n)
    noise = [points.std(axis=0).mean() * draws[j % 3](len(points)) for j in range(count)]
    return rng.permutation(np.column_stack([points, *noise]), axis=1), labels


def with_echoes(rng: Generator, data: Labelled, count: int, noise: float) -> Labelled:
    """Add columns that nearly repeat the first."""
    points, labels = data
    errors = rng.normal(0, noise * points[:, 0].std(), (len(points), count))
    return np.hstack([points, (points[:, :1] + errors) * rng.uniform(0.5, 3, count)]), labels


def in_own_units(rng: Generator, data: Labelled) -> Labelled:
    return data[0] * 10 ** rng.uniform(-2, 3, data[0].shape[1]), data[1]


def turned(rng: Generator, data: Labelled) -> Labelled:
    return data[0] @ special_ortho_group.rvs(data[0].shape[1], random_state=rng), data[1]
