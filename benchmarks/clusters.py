"""How well the default clustering finds known groups: `python -m benchmarks.clusters`."""

import argparse
from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from sklearn.cluster import MeanShift
from sklearn.metrics import adjusted_rand_score

import modalcore as mc
from benchmarks.cluster_cases import HELD_OUT, LABELLED, UNIMODAL, Labelled


def agreement(title: str, cases: dict[str, Callable[[Generator], Labelled]], repeats: int) -> None:
    print(f"\n| {title} | Groups | Found | Ours | `MeanShift` |\n|---|---|---|---|---|")
    means = []
    for name, make in cases.items():
        rows = []
        for seed in range(repeats):
            points, truth = make(np.random.default_rng([2026, seed]))
            ours = mc.mode_clusters(points)
            standardised = (points - points.mean(axis=0)) / points.std(axis=0)
            theirs = MeanShift(bin_seeding=points.shape[1] <= 5).fit(standardised)
            scores = [adjusted_rand_score(truth, fit) for fit in (ours.labels, theirs.labels_)]
            rows.append([len(set(truth)), len(ours.modes), *scores])
        groups, found, *scores = np.mean(rows, axis=0)
        means.append(scores)
        print(f"| {name} | {groups:.0f} | {found:.1f} | {scores[0]:.2f} | {scores[1]:.2f} |")
    print("| **mean** | | | **{:.2f}** | **{:.2f}** |".format(*np.mean(means, axis=0)))


def false_splits(repeats: int) -> None:
    print("\n| One cluster found | d = 1 | d = 2 | d = 3 |\n|---|---|---|---|")
    shares = np.empty((len(UNIMODAL), 3))
    for row, (name, draw) in zip(shares, UNIMODAL.items(), strict=True):
        for d in 1, 2, 3:
            row[d - 1] = np.mean(
                [
                    len(
                        mc.mode_clusters(draw(np.random.default_rng([2026, seed, n]), (n, d))).modes
                    )
                    == 1
                    for n in (100, 500, 3000)
                    for seed in range(repeats)
                ]
            )
        print(f"| {name} | " + " | ".join(f"{share:.0%}" for share in row) + " |")
    print("| **mean** | " + " | ".join(f"**{share:.0%}**" for share in shares.mean(axis=0)) + " |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=4)
    count = parser.parse_args().repeats
    agreement("Adjusted Rand index, tuning set", LABELLED, count)
    agreement("Adjusted Rand index, held out", HELD_OUT, count)
    false_splits(count)
