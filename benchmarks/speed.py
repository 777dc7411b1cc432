"""Our time, memory and accuracy beside the peers', on the same data: `python -m benchmarks.speed`.

Needs the `benchmark` extra and an otherwise idle Linux or macOS machine. Times leave out compiling
and include building any index. Memory is the rise in a fresh process's peak during one call.
"""

import argparse
import resource
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from multiprocessing import get_context
from time import perf_counter
from typing import Any

import numpy as np
from KDEpy import FFTKDE
from scipy.spatial import KDTree
from sklearn.cluster import MeanShift

import modalcore as mc
from benchmarks.cluster_shapes import unequal_blobs
from modalcore.arrays import Floats, Ints
from modalcore.methods.warm_up import warm_up
from modalcore.theory.catalogue import known_density

Method = Callable[[Floats], Any]


def race(methods: list[Method], data: Floats, repeats: int) -> tuple[list[Any], Floats]:
    """Each method's result and median time, taking turns so that all meet the same conditions."""
    results, times = [None] * len(methods), np.empty((repeats, len(methods)))
    for turn, i in np.ndindex(times.shape):
        began = perf_counter()
        results[i] = methods[i](data)
        times[turn, i] = perf_counter() - began
    return results, np.median(times, axis=0)


def _peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def _measure(method: Method, data: Floats) -> tuple[float, float]:
    warm_up()
    before = _peak_megabytes()
    method(data)
    return _peak_megabytes() - before, _peak_megabytes()


def memory(method: Method, data: Floats) -> tuple[float, float]:
    """The rise in peak memory, and the whole process's peak, in MB."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as fresh:
        return fresh.submit(_measure, method, data).result()


def grid_mode(data: Floats, h: float) -> Floats:
    """KDEpy's bandwidth is the standard deviation of the one-dimensional kernel."""
    d = data.shape[1]
    points = {1: 4096, 2: (256, 256), 3: (64, 64, 64)}[d]
    grid, heights = FFTKDE(kernel="biweight", bw=h / np.sqrt(7)).fit(data).evaluate(points)
    return np.atleast_1d(grid[heights.argmax()])


def mlpack_labels(data: Floats, radius: float) -> Ints:
    import mlpack  # The other parts run without it.

    return mlpack.mean_shift(input_=data, radius=radius, labels_only=True)["output"].ravel()


def sklearn_labels(data: Floats, radius: float) -> Ints:
    return MeanShift(bandwidth=radius, bin_seeding=True).fit(data).labels_


def our_labels(data: Floats, h: float) -> Ints:
    return mc.mode_clusters(data, bandwidth=h, merge=False).labels


def plain_labels(data: Floats, h: float, count: int) -> Ints:
    """Plain Biweight mean shift from each of the first rows, with nothing shared."""
    squares, ends = (data**2).sum(axis=1), []
    for point in data[:count]:
        shift = np.inf
        while shift > 1e-4 * h:
            shift_weights = np.maximum(h * h - point @ point - squares + data @ (2 * point), 0)
            moved = shift_weights @ data / shift_weights.sum()
            point, shift = moved, float(np.linalg.norm(moved - point))
        ends.append(point)
    return np.array([min(near) for near in KDTree(ends).query_ball_point(ends, 0.05 * h)])


def agreement(labels: Ints, plain: Ints) -> float:
    """The share of equal labels, after matching clusters one to one, largest overlap first."""
    pairs, counts = np.unique(
        np.column_stack([labels[: len(plain)], plain]), axis=0, return_counts=True
    )
    matched = 0
    while len(pairs):
        matched += counts.max()
        free = (pairs != pairs[counts.argmax()]).all(axis=1)
        pairs, counts = pairs[free], counts[free]
    return matched / len(plain)


def mode_cases() -> Iterator[tuple[str, Floats, float]]:
    for d, n in product((1, 2, 3), (100_000, 1_000_000)):
        rng = np.random.default_rng(0)
        yield "paper's mixture", known_density("paper", d).sample(n, 0), 0.5 + 0.2 * d
        if d < 3:
            yield "gamma", rng.gamma(3, size=(n, d)), 0.6
            yield "lognormal", rng.lognormal(0, 0.8, (n, d)), 0.3
            yield "exponential", rng.exponential(size=(n, d)), 0.4
            yield "gamma, to one decimal", rng.gamma(3, size=(n, d)).round(1), 0.6
            yield "lognormal, to two decimals", rng.lognormal(0, 0.8, (n, d)).round(2), 0.3


def modes() -> None:
    print("| d | Rows | Data | Ours | KDEpy | Ratio | Proved | Grid's error |")
    for name, data, h in mode_cases():
        n, d = data.shape
        methods: list[Method] = [partial(mc.estimate_mode, bandwidth=h), partial(grid_mode, h=h)]
        (ours, theirs), times = race(methods, data, 21 if d == 1 else 5)
        print(
            f"| {d} | {n:,} | {name} | {times[0] * 1e3:.1f} ms | {times[1] * 1e3:.1f} ms "
            f"| {times[0] / times[1]:.2f} | {ours.certified} "
            f"| {np.linalg.norm(ours.location - theirs):.1e} |"
        )


def mode_memory() -> None:
    print("| d | Our MB | KDEpy's MB |")
    for d in 1, 2, 3:
        data, h = known_density("paper", d).sample(10**6, 0), 0.5 + 0.2 * d
        ours = memory(partial(mc.estimate_mode, bandwidth=h), data)[0]
        print(f"| {d} | {ours:.0f} | {memory(partial(grid_mode, h=h), data)[0]:.0f} |")


def clusters() -> None:
    print("| d | Method | Time | Over mlpack's | MB | Labels as plain mean shift |")
    for d, radius in (2, 1.5), (5, 2.5):
        data, _ = unequal_blobs(np.random.default_rng(0), 100_000, d)
        methods: dict[str, Method] = {
            "modalcore": partial(our_labels, h=1.13 * radius),
            "mlpack": partial(mlpack_labels, radius=radius),
            "scikit-learn": partial(sklearn_labels, radius=radius),
        }
        if d > 2:  # mlpack is the peer to beat, and this keeps the run short.
            del methods["scikit-learn"]
        results, times = race(list(methods.values()), data, 5 if d == 2 else 1)
        plain = plain_labels(data, 1.13 * radius, 1000)
        for (name, method), labels, time in zip(methods.items(), results, times, strict=True):
            print(
                f"| {d} | {name} | {time:.2f} s | {time / times[1]:.2f} "
                f"| {memory(method, data)[0]:.0f} | {agreement(labels, plain):.1%} |"
            )


def defaults() -> None:
    print("| Default settings, d = 2 | 100,000 rows | 1,000,000 rows | Ratio | Process peak |")
    rng = np.random.default_rng(0)
    mixture, blobs = known_density("paper", 2).sample(10**6, rng), unequal_blobs(rng, 10**6, 2)[0]
    cases: list[tuple[Method, str, Floats]] = [
        (mc.estimate_mode, "paper's mixture", mixture),
        (mc.in_sample_mode, "paper's mixture", mixture),
        (mc.mode_clusters, "paper's mixture", mixture),
        (mc.estimate_mode, "three blobs", blobs),
        (mc.mode_clusters, "three blobs", blobs),
    ]
    for method, name, data in cases:
        small, large = (race([method], data[:n], 3)[1][0] for n in (10**5, 10**6))
        print(
            f"| `{method.__name__}`, {name} | {small:.2f} s | {large:.2f} s "
            f"| {large / small:.1f} | {memory(method, data)[1]:.0f} MB |"
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (modes, mode_memory, clusters, defaults)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    warm_up()
    for part in [parts[only]] if only else parts.values():
        part()
        print()
