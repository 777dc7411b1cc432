"""The level and power of the 5% test of equal modes: `python -m benchmarks.compare`."""

import argparse
import time
import zlib
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

import modalcore as mc
from benchmarks.compare_cases import DESIGNS, HELD_OUT, TUNING, Shape
from modalcore.methods.compare.pairs import critical_score, holds_zero, interval
from modalcore.methods.compare.ranges import Ranges, nested_ranges

GROUPS, SIZES = (2, 6), (50, 500, 5000)
SHIFTS: dict[str, tuple[str, Any, tuple[float, ...]]] = {
    "Gumbel, 600 rows each": ("gumbel", 600, (0.6, 0.9, 1.2)),
    "Normal, 100 rows each": ("normal", 100, (1.0, 1.5, 2.0)),
    "Normal, 2,000 rows each": ("normal", 2000, (0.1, 0.2, 0.3)),
    "Normal in two columns, 600 rows each": ("normal", (600, 2), (0.5, 0.75, 1.0)),
}


def seeded(*names: object) -> Generator:
    return np.random.default_rng([2026, zlib.crc32(repr(names).encode())])


def rejects(groups: list[Any], **options: Any) -> bool:
    data = pd.concat(map(pd.DataFrame, groups))
    labels = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    return mc.compare_modes(data, labels, **options).p_value < 0.05


def level(name: str, repeats: int) -> list[str]:
    """Each trial is a call of `compare_modes` on groups whose modes are equal."""
    cells = []
    for groups in GROUPS:
        rng = seeded(name, groups)
        trials = (DESIGNS[name](groups, rng) for _ in range(repeats))
        cells.append(f"{np.mean([rejects(drawn, **how) for drawn, how in trials]):.1%}")
    return cells


def power(name: str, repeats: int) -> list[str]:
    """The second group is moved along its first column."""
    law, shape, shifts = SHIFTS[name]
    cells = []
    for shift in shifts:
        draw, step = getattr(seeded(name, shift), law), shift * np.eye(np.size(shape))[0]
        found = [rejects([draw(size=shape), draw(size=shape) + step]) for _ in range(repeats)]
        cells.append(f"{np.mean(found):.1%} at {shift}")
    return cells


def mirrored(name: str, repeats: int) -> list[str]:
    """The hardest case for each shape: half of the groups are its mirror image.

    Fitting is the slow part, so `repeats` samples are fitted once, and 2,000 trials draw on them.
    """
    pools = [_pool((TUNING | HELD_OUT)[name], n, repeats, seeded(name, n)) for n in SIZES]
    return [f"{_share_rejected(pool, k, seeded(name, k)):.1%}" for k in GROUPS for pool in pools]


def _pool(shape: Shape, n: int, repeats: int, rng: Generator) -> Ranges:
    estimates = (mc.estimate_mode(shape(n, rng)) for _ in range(repeats))
    return Ranges.joined([nested_ranges(each, each.confidence_region()) for each in estimates])


def _share_rejected(pool: Ranges, groups: int, rng: Generator, trials: int = 2000) -> float:
    sides = [pool, Ranges(-pool.ends[::-1], pool.bias[::-1], -pool.edges[::-1])]
    drawn = [
        sides[k % 2].take(rng.integers(pool.bias.shape[1], size=trials)) for k in range(groups)
    ]
    critical = np.full(trials, critical_score(0.95, groups, 1))
    ends = (interval(a.against(b), b.against(a), critical) for a, b in combinations(drawn, 2))
    return float(np.any([~holds_zero(each, 0) for each in ends], axis=0).mean())


def speed(name: str, repeats: int) -> list[str]:
    """300,000 skewed whole numbers, under labels whose sizes fall off as those of real ones do."""
    rng, labels = seeded(name), int(name.split()[0].replace(",", ""))
    shares = 1 / np.arange(1, labels + 1)
    by = pd.Series(rng.choice(labels, 300_000, p=shares / shares.sum())).astype(str)
    x = rng.lognormal(3, 0.8, len(by)).round()
    mc.compare_modes(x[:200], np.arange(200) % 2)  # Loads the compiled code.
    start = time.perf_counter()
    mc.compare_modes(x, by)
    return [f"{time.perf_counter() - start:.1f} s"]


_BY_SIZE = [f"{groups} groups of {n:,}" for groups in GROUPS for n in SIZES]
TABLES = {
    "level": (level, list(DESIGNS), [f"{groups} groups" for groups in GROUPS]),
    "held-out": (mirrored, list(HELD_OUT), _BY_SIZE),
    "tuning": (mirrored, list(TUNING), _BY_SIZE),
    "power": (power, list(SHIFTS), ["Small shift", "Middling", "Large"]),
    "speed": (speed, ["3 labels", "16 labels", "5,000 labels"], ["Time"]),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES)
    parser.add_argument("--rows", nargs="+", type=int, help="only these of each table, from 0")
    parser.add_argument("--repeats", type=int, default=200)
    options = parser.parse_args()
    for title in options.tables:
        measure, names, headings = TABLES[title]
        print(f"\n| {title} | {' | '.join(headings)} |\n{'|---' * (len(headings) + 1)}|")
        for row, name in enumerate(names):
            if options.rows is None or row in options.rows:
                print(f"| {name} | {' | '.join(measure(name, options.repeats))} |", flush=True)


if __name__ == "__main__":
    main()
