"""Seeded trials with a known truth, and the figures that their answers are scored on."""

import zlib
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.metrics import adjusted_rand_score

from benchmarks import bandwidth_cases, cluster_cases, compare_cases, peak_cases, real_cases
from benchmarks.standing.checkout import Call, Checkout, call
from benchmarks.standing.public import LABELLED, labelled_table
from modalcore.arrays import Floats, Ints

Answer = dict[str, Any]
LOWER, HIGHER = "lower", "higher"

# These cluster cases are fixed tables, which drawing again would only repeat.
_TABLES = (
    "penguins",
    "iris",
    "wine, d = 13",
    "breast cancer, the 10 means",
    "digits, 15 components",
)


class Score(NamedTuple):
    figure: str
    better: str
    of: Callable[[Answer], float]


class Trial(NamedTuple):
    case: str
    call: Call
    scores: list[Score]


def _generators(repeats: int, *names: object) -> Iterator[np.random.Generator]:
    """A stream for each trial, so that adding a case or a repeat changes no other trial."""
    seed = zlib.crc32(repr(names).encode())
    return (np.random.default_rng([2026, seed, repeat]) for repeat in range(repeats))


def _distance(truth: Floats, unit: Any, answer: Answer) -> float:
    return float(np.linalg.norm((answer["mode"] - truth) / unit))


def _width(unit: Any, answer: Answer) -> float:
    return float(np.mean(np.subtract(answer["upper"], answer["lower"]) / unit))


def _covers(answer: Answer) -> float:
    return np.all(answer["covers"]).item()


def modes() -> Iterator[Trial]:
    """The error at the automatic bandwidth, and the 95% region's coverage and width.

    In one column, errors are in units of the best fixed bandwidth's mean error on the same samples.
    Other lengths are in spreads: each column's interquartile range over 1.349.
    """
    cases = bandwidth_cases
    groups = {
        "standard": (cases.STANDARD | cases.FURTHER, 12),
        "held out": (cases.HELD_OUT, 20),
        "several peaks": (cases.AWKWARD | cases.HELD_OUT_MULTIMODAL, 16),
        "2 and 3 columns": (cases.HELD_OUT_SKEWED, 8),
    }
    for title, (group, repeats) in groups.items():
        for (name, case), n in product(group.items(), (200, 2000)):
            drawn = list(cases.samples(name, case, n, repeats))
            spreads = stats.iqr(np.vstack(drawn), axis=0, scale="normal")
            unit, measure = spreads, "in spreads"
            if len(case.mode) == 1:
                unit = np.abs(cases.best_fixed_errors(drawn, case.mode)).mean()
                measure = "over the best fixed"
            scores = [
                Score(
                    f"Bandwidth: error {measure}, {title}",
                    LOWER,
                    partial(_distance, case.mode, unit),
                ),
                Score(f"Coverage: 95% region, {title}", HIGHER, _covers),
                Score(f"Coverage: width in spreads, {title}", LOWER, partial(_width, spreads)),
            ]
            for points in drawn:
                yield Trial(
                    f"{name}, n = {n}", call("estimate_mode", points, truth=case.mode), scores
                )
    scores = [Score("Coverage: 95% region, heaped, bounded and the like", HIGHER, _covers)]
    for name, recorded in _recorded_cases().items():
        mode = recorded.mode
        for rng in _generators(8, "coverage", name):
            given = recorded.one_group(400, rng)
            yield Trial(name, call("estimate_mode", given.pop("data"), truth=mode, **given), scores)


def _recorded_cases() -> dict[str, real_cases.Case]:
    kinds = real_cases.KINDS
    return {f"{kind}: {name}": case for kind in kinds for name, case in kinds[kind].items()}


def _has_several(answer: Answer) -> float:
    return answer["peaks"] > 1


def _has_exactly(count: int, answer: Answer) -> float:
    return answer["peaks"] == count


def peaks() -> Iterator[Trial]:
    """The level and the power of the 5% test of the number of peaks."""
    cases = peak_cases
    for figure, better, group, sizes, repeats in (
        ("level, one peak", LOWER, cases.HELD_OUT_PEAKED, (50, 400, 5000), 10),
        ("level, a flat top", LOWER, cases.FLAT, (400,), 50),
        ("power, two weak peaks", HIGHER, cases.HELD_OUT_WEAK, (400,), 30),
    ):
        scores = [Score(f"Peaks: {figure}", better, _has_several)]
        for (name, draw), n in product(group.items(), sizes):
            for rng in _generators(repeats, "peaks", name, n):
                yield Trial(f"{name}, n = {n}", call("count_modes", draw(n, rng)), scores)
    for name, (count, draw) in cases.HELD_OUT_CLEAR.items():
        scores = [
            Score("Peaks: three or four counted rightly", HIGHER, partial(_has_exactly, count))
        ]
        for rng in _generators(15, "peaks", name):
            yield Trial(name, call("count_modes", draw(400, rng)), scores)
    level = Score("Peaks: level, heaped, bounded and the like", LOWER, _has_several)
    power = Score(
        "Peaks: two counted rightly, heaped and the like", HIGHER, partial(_has_exactly, 2)
    )
    for name, case in _recorded_cases().items():
        for rng in _generators(3, "peaks", name):
            given = case.one_group(400, rng)
            yield Trial(name, call("count_modes", given.pop("data"), **given), [level])
            if not np.isnan(case.gap):
                given = case.two_groups(400, rng)
                yield Trial(name, call("count_modes", given.pop("data"), **given), [power])


def _rand_index(truth: Ints, answer: Answer) -> float:
    """Background rows belong to no group, so they are left out."""
    return adjusted_rand_score(truth[truth >= 0], np.array(answer["labels"])[truth >= 0])


def _clustering(name: str, title: str, points: Floats, truth: Ints) -> Trial:
    score = Score(f"Clusters: adjusted Rand index, {title}", HIGHER, partial(_rand_index, truth))
    return Trial(name, call("mode_clusters", points), [score])


def clusters() -> Iterator[Trial]:
    """Agreement with known groups. A trial on a real table takes a random 80% of its rows."""
    tables = {name: labelled_table(name) for name in LABELLED}
    for title, kinds in ("tuning", cluster_cases.TUNING), ("held out", cluster_cases.HELD_OUT):
        for name, make in (pair for cases in kinds.values() for pair in cases.items()):
            if name in _TABLES:
                tables[name] = make(np.random.default_rng(0))
                continue
            for rng in _generators(3, "clusters", name):
                yield _clustering(name, title, *make(rng))
    for name, (points, truth) in tables.items():
        for rng in _generators(4, "clusters", name):
            rows = rng.permutation(len(points))[: len(points) * 4 // 5]
            yield _clustering(name, "real tables", points[rows], truth[rows])
    split = Score("Clusters: one group is split", LOWER, lambda answer: max(answer["labels"]) > 0)
    for (name, draw), d in product(cluster_cases.UNIMODAL.items(), (1, 2, 5)):
        for rng in _generators(6, "clusters", name, d):
            yield Trial(f"{name}, d = {d}", call("mode_clusters", draw(rng, (300, d))), [split])


def _rejects(answer: Answer) -> float:
    return answer["p_value"] < 0.05


def _comparing(groups: list[Any], **keywords: Any) -> Call:
    labels = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    data = pd.concat(map(pd.DataFrame, groups), ignore_index=True)
    return call("compare_modes", data, labels, **keywords)


def comparison() -> Iterator[Trial]:
    """The level and the power of the 5% test of equal modes."""
    for count, repeats in (2, 20), (6, 5):
        scores = [Score(f"Comparison: level, {count} groups", LOWER, _rejects)]
        for name, design in compare_cases.DESIGNS.items():
            for rng in _generators(repeats, "comparison", name, count):
                groups, keywords = design(count, rng)
                yield Trial(name, _comparing(groups, **keywords), scores)
    scores = [Score("Comparison: power, 300 rows each, one spread apart", HIGHER, _rejects)]
    for name, shape in compare_cases.HELD_OUT.items():
        for rng in _generators(15, "comparison", name):
            yield Trial(name, _comparing([shape(300, rng), shape(300, rng) + 1]), scores)


PARTS = {part.__name__: part for part in (modes, peaks, clusters, comparison)}


def _digest(data: Any) -> str:
    """Tells whether two runs drew the same rows. Single precision forgives rounding errors."""
    frame = pd.DataFrame(data)
    with np.errstate(over="ignore"):
        frame = frame.astype(dict.fromkeys(frame.select_dtypes(float), "float32"))
    return f"{zlib.crc32(pd.util.hash_pandas_object(frame, index=False).to_numpy()):08x}"


def figures(checkout: Checkout, part: str) -> dict[str, Any]:
    """Each figure's trials. A score is None where the call failed or the checkout lacks it."""
    trials = list(PARTS[part]())
    found: dict[str, Any] = {}
    for trial, answer in zip(trials, checkout.answers([t.call for t in trials]), strict=True):
        row = {"case": trial.case, "data": _digest(trial.call.arguments[0]), "score": None}
        for score in trial.scores:
            if answer is None or "error" in answer:
                outcome = answer or {}
            elif np.isfinite(value := float(score.of(answer))):
                outcome = {"score": value}
            else:
                outcome = {"error": f"The score is {value}."}
            figure = found.setdefault(score.figure, {"better": score.better, "trials": []})
            figure["trials"].append(row | outcome)
    return dict(sorted(found.items()))
