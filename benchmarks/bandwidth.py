"""The mode's mean squared error under each bandwidth rule: `python -m benchmarks.bandwidth`."""

import argparse
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
from scipy.stats import gaussian_kde, gmean

import modalcore as mc
from benchmarks import bandwidth_cases as cases
from benchmarks.bandwidth_cases import Case, best_fixed_errors, samples
from modalcore.arrays import Floats


def by_rule(points: Floats, rule: str) -> Floats:
    return mc.estimate_mode(points, bandwidth=rule, certify=False).location


def by_scipy_rule(points: Floats) -> Floats:
    """The mode of the density that `scipy.stats.gaussian_kde` fits by default."""
    matrix = np.linalg.cholesky(gaussian_kde(points.T).covariance)
    return mc.estimate_mode(points, kernel="gaussian", bandwidth=matrix, certify=False).location


def half_sample_mode(points: Floats) -> Floats:
    """The shortest half of the shortest half, and so on."""
    values = np.sort(points[:, 0])
    while len(values) > 2:
        half = (len(values) + 1) // 2
        start = (values[half - 1 :] - values[: len(values) - half + 1]).argmin()
        values = values[start : start + half]
    return values.mean(keepdims=True)


ESTIMATORS: dict[str, Callable[[Floats], Floats]] = {
    "auto": partial(by_rule, rule="auto"),
    "gradient": partial(by_rule, rule="gradient"),
    "normal-scale": partial(by_rule, rule="normal-scale"),
    "SciPy": by_scipy_rule,
    "half-sample": half_sample_mode,
}


def error_ratios(name: str, case: Case, n: int, repeats: int, estimators: Iterable[str]) -> Floats:
    """Mean squared errors over the best fixed bandwidth's, or in more columns over "auto"'s."""
    drawn = list(samples(name, case, n, repeats))
    errors = np.array([[ESTIMATORS[e](points) - case.mode for points in drawn] for e in estimators])
    means = (errors**2).sum(axis=2).mean(axis=1)
    if len(case.mode) > 1:
        return means / means[0]
    return means / (best_fixed_errors(drawn, case.mode) ** 2).mean()


def table(title: str, group: dict[str, Case], sizes: Sequence[int], repeats: int) -> None:
    single = len(next(iter(group.values())).mode) == 1
    names = list(ESTIMATORS)[: None if single else -1]
    detailed = 0 if single else names.index("normal-scale")
    heads = [f"{names[detailed]}, n = {n:,}" for n in sizes] + names[0 if single else 1 :]
    print(f"\n| {title} | {' | '.join(heads)} |\n{'|---' * (len(heads) + 1)}|")
    rows = []
    for name, case in group.items():
        ratios = np.array([error_ratios(name, case, n, repeats, names) for n in sizes])
        rows.append([*ratios[:, detailed], *gmean(ratios)[0 if single else 1 :]])
        print(f"| {name} | {' | '.join(f'{ratio:.2f}' for ratio in rows[-1])} |", flush=True)
    print(f"| **geometric mean** | {' | '.join(f'**{ratio:.2f}**' for ratio in gmean(rows))} |")


def main() -> None:
    groups = {
        "Standard": cases.STANDARD,
        "Further": cases.FURTHER,
        "Held out": cases.HELD_OUT,
        "Awkward": cases.AWKWARD,
        "Multimodal": cases.MULTIMODAL,
        "Multimodal, held out": cases.HELD_OUT_MULTIMODAL,
        "Skewed": cases.SKEWED,
        "Skewed, held out": cases.HELD_OUT_SKEWED,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=200, help="half as many in more columns")
    parser.add_argument("--groups", nargs="+", choices=groups, default=groups)
    options = parser.parse_args()
    for title in options.groups:
        if title.startswith("Skewed"):
            table(title, groups[title], (200, 2000), options.repeats // 2)
        else:
            table(title, groups[title], (200, 2000, 20_000), options.repeats)


if __name__ == "__main__":
    main()
