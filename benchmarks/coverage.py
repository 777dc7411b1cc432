"""How often the 95% region holds the true mode: `python -m benchmarks.coverage`."""

import argparse
from typing import Any

import numpy as np

import modalcore as mc
from benchmarks import bandwidth_cases as cases
from benchmarks.bandwidth_cases import Case, best_fixed_errors, samples

SIZES = (200, 2000)


def coverage(name: str, case: Case, n: int, repeats: int, **options: Any) -> tuple[float, ...]:
    """The share of regions that hold the mode, the share that hold it or name a rival, and width.

    Width, for one column, is the median over an ideal interval's: the one about the estimate at
    the best fixed bandwidth that, in hindsight, covers just 95% of the time.
    """
    drawn = list(samples(name, case, n, repeats))
    regions = [mc.estimate_mode(x, certify=False, **options).confidence_region() for x in drawn]
    held = np.array([region.contains(case.mode) for region in regions])
    warned = np.array([len(region.rivals) > 0 for region in regions])
    shares = float(held.mean()), float((held | warned).mean())
    if len(case.mode) > 1:
        return shares
    ideal = 2 * np.quantile(np.abs(best_fixed_errors(drawn, case.mode)), 0.95)
    return *shares, float(np.median([region.upper - region.lower for region in regions]) / ideal)


def table(title: str, group: dict[str, Case], repeats: int) -> None:
    results = np.array(
        [[coverage(name, case, n, repeats) for n in SIZES] for name, case in group.items()]
    ).transpose(0, 2, 1)
    measures = {"Covers": ".1%", "Covers or warns": ".1%", "Width": ".2f"}
    columns = [(measure, n) for measure in list(measures)[: results.shape[1]] for n in SIZES]
    print(f"\n| {title} | {' | '.join(f'{measure}, n = {n:,}' for measure, n in columns)} |")
    print("|---" * (len(columns) + 1) + "|")
    for name, row in zip([*group, "**mean**"], [*results, results.mean(axis=0)], strict=True):
        cells = (format(x, measures[m]) for (m, _), x in zip(columns, row.flat, strict=True))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    skewed = cases.SKEWED | cases.HELD_OUT_SKEWED
    groups = {
        "Standard": cases.STANDARD,
        "Further": cases.FURTHER,
        "Held out": cases.HELD_OUT,
        "Awkward": cases.AWKWARD,
        "Two columns": {name: case for name, case in skewed.items() if len(case.mode) == 2},
        "Three columns": {name: case for name, case in skewed.items() if len(case.mode) == 3},
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=400, help="a quarter in more columns")
    parser.add_argument("--groups", nargs="+", choices=groups, default=groups)
    options = parser.parse_args()
    for title in options.groups:
        table(title, groups[title], options.repeats // (4 if title.endswith("columns") else 1))


if __name__ == "__main__":
    main()
