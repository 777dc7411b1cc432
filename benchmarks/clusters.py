"""The default clustering beside HDBSCAN: `python -m benchmarks.clusters [PART ...]`.

Time is only meaningful on an idle machine.
"""

import argparse
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np
from sklearn.cluster import HDBSCAN
from sklearn.metrics import adjusted_rand_score

import modalcore as mc
from benchmarks.cluster_cases import HELD_OUT, TUNING, UNIMODAL
from benchmarks.cluster_shapes import Labelled, Maker, blobs, scattered, unequal_blobs
from modalcore.arrays import Floats

SIZES = (2000, 2), (2000, 8), (20_000, 5), (100_000, 2), (100_000, 8)


def _timed(call: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    began = perf_counter()
    return call(*arguments), perf_counter() - began


def _hdbscan(points: Floats, size: int | None = None) -> Any:
    size = size or max(len(points) // 100, 2)
    return HDBSCAN(min_cluster_size=size, copy=True).fit(points).labels_


def _fast_hdbscan(points: Floats) -> Any:
    from fast_hdbscan import HDBSCAN as FastHDBSCAN

    return FastHDBSCAN(min_cluster_size=len(points) // 100, min_samples=10).fit(points).labels_


def _index(truth: Any, labels: Any) -> float:
    """Background rows belong to no group, so they are left out. The peer's noise is one label."""
    return float(adjusted_rand_score(truth[truth >= 0], labels[truth >= 0]))


def agreement(title: str, kinds: dict[str, dict[str, Maker]], repeats: int) -> None:
    """HDBSCAN is given both settings, on the columns as they are and standardised."""
    peers = "HDBSCAN | n/100 | HDBSCAN, scaled | n/100, scaled | Best of the four"
    print(f"\n| {title} | Groups | Found | Ours | {peers} |\n|" + "---|" * 9)
    means = []
    for cases in kinds.values():
        for name, make in cases.items():
            rows = []
            for seed in range(repeats):
                points, truth = make(np.random.default_rng([2026, seed]))
                ours = mc.mode_clusters(points)
                fits = [
                    _hdbscan(columns, size)
                    for columns in (points, points / points.std(axis=0))
                    for size in (5, None)
                ]
                scores = [_index(truth, labels) for labels in (ours.labels, *fits)]
                rows.append([truth.max() + 1, len(ours.modes), *scores])
            groups, found, *scores = np.mean(rows, axis=0)
            means.append([*scores, max(scores[1:])])
            cells = " | ".join(f"{score:.2f}" for score in means[-1])
            print(f"| {name} | {groups:.0f} | {found:.1f} | {cells} |", flush=True)
    cells = " | ".join(f"**{mean:.3f}**" for mean in np.mean(means, axis=0))
    print(f"| **mean of {len(means)}** | | | {cells} |")


def false_splits(repeats: int) -> None:
    columns, sizes = (1, 2, 3, 5, 8), (60, 300, 1500, 8000)
    print(
        "\n| One cluster found | " + " | ".join(f"d = {d}" for d in columns) + " |\n|" + "---|" * 6
    )
    shares = np.empty((len(UNIMODAL), len(columns)))
    for number, (row, (name, draw)) in enumerate(zip(shares, UNIMODAL.items(), strict=True)):
        for j, d in enumerate(columns):
            samples = (
                draw(np.random.default_rng([2026, number, n, seed]), (n, d))
                for n in sizes
                for seed in range(repeats * (3 if d == 1 else 1))
            )
            row[j] = np.mean([len(mc.mode_clusters(sample).modes) == 1 for sample in samples])
        print(f"| {name} | " + " | ".join(f"{share:.0%}" for share in row) + " |", flush=True)
    print("| **mean** | " + " | ".join(f"**{share:.0%}**" for share in shares.mean(axis=0)) + " |")


def _apart_in_all(rng: np.random.Generator, n: int, d: int) -> Labelled:
    return blobs(rng, n, scattered(rng, 3, d, 8), [1.5, 0.5, 0.8], [0.6, 0.15, 0.25])


def speed(repeats: int) -> None:
    """The least of several alternating runs. A peer that takes seconds runs once."""
    print("\n| Three unequal blobs | Apart in | Found | Ours | Peer | Ratio |\n|" + "---|" * 6)
    _fast_hdbscan(unequal_blobs(np.random.default_rng(0), 1000, 2)[0])
    for n, d in SIZES:
        for where, make in ("two columns", unequal_blobs), ("all columns", _apart_in_all):
            points = make(np.random.default_rng(2026), n, d)[0]
            peer = _hdbscan if n < 100_000 else _fast_hdbscan
            ours, theirs = [], list[float]()
            for run in range(repeats):
                ours.append(_timed(mc.mode_clusters, points))
                if run == 0 or theirs[0] < 3:
                    theirs.append(_timed(peer, points)[1])
            found, time = len(ours[0][0].modes), min(seconds for _, seconds in ours)
            cells = f"{found} | {time:.3f} s | {min(theirs):.3f} s | {time / min(theirs):.2f}"
            print(f"| {n:,} × {d} | {where} | {cells} |", flush=True)


def total_time(repeats: int) -> None:
    cases = [
        make for kinds in (TUNING, HELD_OUT) for kind in kinds.values() for make in kind.values()
    ]
    total = np.zeros(2)
    for make in cases:
        points = make(np.random.default_rng([2026, 0]))[0]
        runs = [
            [_timed(f, points)[1] for f in (mc.mode_clusters, _hdbscan)] for _ in range(repeats)
        ]
        total += np.min(runs, axis=0)
    ours, theirs = total
    print(
        f"\nAll {len(cases)} sets: {ours:.2f} s, HDBSCAN {theirs:.2f} s, ratio {ours / theirs:.2f}"
    )


PARTS: dict[str, Callable[[int], None]] = {
    "tuning": lambda repeats: agreement("Adjusted Rand index, tuning", TUNING, repeats),
    "held-out": lambda repeats: agreement("Adjusted Rand index, held out", HELD_OUT, repeats),
    "unimodal": false_splits,
    "speed": speed,
    "total": total_time,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default, all")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    mc.mode_clusters(unequal_blobs(np.random.default_rng(0), 300, 5)[0])  # Compiles.
    for part in options.parts or PARTS:
        PARTS[part](options.repeats)
