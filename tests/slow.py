"""Slow, obvious twins of the fast paths. They use the kernel's formula, not the engine."""

import numpy as np
from scipy.optimize import minimize

from modalcore.theory.kernels.families import FAMILIES, HIERARCHIES


def kernels(orders=(2, 4)):
    return [(f, q) for f in FAMILIES for q in (orders if f in HIERARCHIES else (2,))]


def density(points, data, kernel, h, weights=None):
    """Every point against every row."""
    weights = np.ones(len(data)) if weights is None else weights
    chunks = np.array_split(points, 1 + len(points) * len(data) // 200_000)
    terms = [kernel(((c[:, None] - data) / h).reshape(-1, kernel.d)) for c in chunks]
    sums = np.concatenate([t.reshape(-1, len(data)) @ weights for t in terms])
    return sums / weights.sum() / np.prod(np.broadcast_to(h, kernel.d))


def gradient(points, data, kernel, h, weights=None):
    weights = np.ones(len(data)) if weights is None else weights
    terms = kernel.gradient(((points[:, None] - data) / h).reshape(-1, kernel.d))
    sums = np.einsum("mnd,n->md", terms.reshape(len(points), -1, kernel.d), weights)
    return sums / h / weights.sum() / np.prod(np.broadcast_to(h, kernel.d))


def highest_density(data, kernel, h, weights=None, polished=3):
    """The best of a fine grid and the rows, polished by Nelder-Mead."""
    d = data.shape[1]
    axes = np.linspace(data.min(axis=0), data.max(axis=0), {1: 1500, 2: 50, 3: 14}[d]).T
    points = np.vstack([np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, d), data])
    heights = density(points, data, kernel, h, weights)

    def depth(point):
        return -density(point[None], data, kernel, h, weights)[0]

    ends = [
        minimize(
            depth,
            start,
            method="Nelder-Mead",
            options={
                "initial_simplex": start + 0.03 * h * np.vstack([np.zeros(d), np.eye(d)]),
                "xatol": 1e-5 * h,
            },
        )
        for start in points[np.argsort(-heights)[:polished]]
    ]
    return max(-end.fun for end in ends)


def mean_shift(starts, data, h, shift_weight=lambda squares: np.maximum(1 - squares, 0)):
    """Where plain mean shift ends. The default mean-shift weight is the Biweight's."""
    points, norms = starts.copy(), (data**2).sum(1)
    # A few starts at a time, so that their distances fit in the processor's cache.
    for moving in np.array_split(np.arange(len(starts)), 1 + len(starts) * len(data) // 60_000):
        while len(moving):
            here = points[moving]
            shift_weights = shift_weight(
                ((here**2).sum(1)[:, None] - 2 * here @ data.T + norms) / h**2
            )
            points[moving] = shift_weights @ data / shift_weights.sum(axis=1, keepdims=True)
            moving = moving[np.abs(points[moving] - here).max(axis=1) > 1e-6 * h]
    return points
