"""The Compare page's sentences."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

import modalcore as mc
from modalcore.formatting import confidence, p_value
from modalcore.present.compare.values import GapWriter, label_text, tested_pairs, turned
from modalcore.present.places import for_column, short_place
from modalcore.present.text import as_code
from modalcore.wording import count, listed, plural

_IN_PLACE_OF_A_MODE = {"flat": "a flat top", "rival peaks": "rival peaks"}


def answer_in_words(result: mc.ModeComparison) -> str:
    subject = f"most typical {'mix of ' if result.sample.d > 1 else ''}"
    subject += listed(map(as_code, result.names))
    by = "between the groups" if result.by is None else f"by {as_code(result.by)}"
    pairs, p = tested_pairs(result), p_value(result.p_value)
    if pairs.empty:
        return f"The groups are **too small** to say whether the {subject} differs {by}."
    if not pairs["differs"].any():
        return f"There is **no clear difference** in the {subject} {by} ({p}).{_span(result)}"
    pair = _clearest(result, pairs)
    first, second = (_mode_of(result, label) for label in (pair.group, pair.versus))
    return f"The {subject} **differs** {by} ({p}). It is {first}, against {second}."


def details_in_words(result: mc.ModeComparison) -> str:
    """How large the difference is or may be, and what the answer rests on."""
    pairs, sure = tested_pairs(result), f"{confidence(result.level)} confidence"
    basis = _basis(result)
    if pairs.empty:
        return "Their modes, medians and means are below, as a rough guide."
    if not pairs["differs"].any():
        reaches = pairs[["lower", "upper"]].abs().max(axis=1).groupby(pairs["j"]).max()
        gaps = [
            GapWriter(result, j)(reach, signed=False) + for_column(result.sample, j)
            for j, reach in enumerate(reaches)
        ]
        they = "they" if len(result.regions) == 2 else "two of them"
        return (
            f"That does not show that the modes are equal: with {sure}, {they} may differ by "
            f"up to {listed(gaps)}. {basis}"
        )
    pair = _clearest(result, pairs)
    write = GapWriter(result, pair.j)
    lower, upper = write(pair.lower, signed=False), write(pair.upper, signed=False)
    sentence = f"With {sure}, that gap{for_column(result.sample, pair.j)} is between {lower} and "
    sentence += f"{upper}."
    if (total := len(pairs) // result.sample.d) > 1:
        found = int(pairs["differs"].to_numpy().reshape(total, -1).any(axis=1).sum())
        share = "and all" if found == total else f"of which {found:,}"
        sentence += f" It is the clearest of {total:,} pairs, {share} "
        sentence += f"{plural(found, 'differs', 'differ')}."
    return f"{sentence} {basis}"


def _basis(result: mc.ModeComparison) -> str:
    samples = [result.estimates[label].kde.sample for label in result.regions]
    rows, size = sum(len(each.rows) for each in samples), sum(each.size for each in samples)
    worth = "" if round(size) == rows else f", worth {size:,.0f} independent ones,"
    return f"The test rests on {count(rows, 'row')}{worth} in {count(len(samples), 'group')}."


def _clearest(result: mc.ModeComparison, pairs: pd.DataFrame) -> Any:
    """The pair whose interval keeps farthest from 0, higher mode first. Clear modes rank higher."""
    found = pairs[pairs["differs"]]
    found = pd.concat([found[found["difference"] > 0], turned(found[found["difference"] <= 0])])
    units = np.array([GapWriter(result, j).precision for j in range(result.sample.d)])
    doubts = [sum(map(result.caveats.__contains__, p)) for p in found[["group", "versus"]].values]
    best = np.lexsort([-found["lower"].to_numpy() / units[found["j"]], doubts])[0]
    return next(found.iloc[[best]].itertuples())


def _mode_of(result: mc.ModeComparison, label: Hashable) -> str:
    value = f"**{short_place(result.sample, result.estimates[label].location)}**"
    if label in result.caveats:
        value = f"{_IN_PLACE_OF_A_MODE[result.caveats[label]]} around {value}"
    return f"{value} for {as_code(label_text(label))}"


def _span(result: mc.ModeComparison) -> str:
    """The lowest and highest of the clear modes, where there is one column."""
    clear = [label for label in result.regions if label not in result.caveats]
    if result.sample.d > 1 or len(clear) < 2:
        return ""
    clear.sort(key=lambda label: result.sample.place(result.estimates[label].location)[0])
    low, high = _mode_of(result, clear[0]), _mode_of(result, clear[-1])
    if len(result.regions) == 2:
        return f" It is {low} and {high}."
    return f" The estimates run from {low} to {high}."


def differences_caption(result: mc.ModeComparison) -> str:
    comparisons = len(tested_pairs(result))
    sentence = "A pair differs clearly if its interval leaves out 0."
    if comparisons == 1:
        return sentence
    return (
        f"{sentence} The intervals and p-values allow for all {comparisons:,} comparisons, so the "
        f"intervals hold together with {confidence(result.level)} confidence."
    )
