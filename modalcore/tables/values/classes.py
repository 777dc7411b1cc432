"""Recognise a column of classes, and find where each class begins and ends."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from modalcore.tables.values.class_labels import Label, is_class, parse_label
from modalcore.tables.values.marks import MARK_NAMES
from modalcore.tables.values.names import any_word, words_of
from modalcore.tables.values.spelling import MISSING_NUMBER
from modalcore.tables.wording import Remark, quoted

_FEWEST_CLASSES = 3
_MOST_CLASSES = 2000
_MOST_REPEATED_SINGLES = 15
_MORE_THAN_A_NUMBER = re.compile(r"[^-\d.,\n]|\d-|\.\.")
_NO_CLASSES = any_word(
    "id|code|codes|zip|postcode|phone|telephone|tel|fax|isbn|sku|version|season|saison|pages|pp"
)
_RESULT = any_word("score|result|record|ergebnis|ft|ht")
_PERIOD = any_word("year|years|yr|period|date|decade|cohort|born|built|jahr")


@dataclass(frozen=True)
class Classes:
    intervals: pd.Series
    bad: NDArray[np.bool_]
    gaps: str | None
    """How the gaps between classes were closed, if there were any."""
    remarks: tuple[Remark, ...]


def may_be_classes(sample: list[str]) -> bool:
    """A quick look at some cells, which spares nearly every other column a full one."""
    if not _MORE_THAN_A_NUMBER.search("\n".join(sample)):
        return False
    labels = [cell for cell in dict.fromkeys(sample) if not cell.isdigit()]
    return any(map(is_class, labels[:8] + labels[-4:]))


def read_classes(column: pa.Array, name: str, marks: str, gaps: str | None) -> Classes | None:
    """None unless the cells cut one scale into pieces. `marks` are the decimal marks to try."""
    encoded = column.dictionary_encode()
    if len(encoded.dictionary) > _MOST_CLASSES:
        return None
    cells, which = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
    uses = np.bincount(which, minlength=len(cells))
    readings = [(mark, [parse_label(cell, mark) for cell in cells]) for mark in marks]
    readings.sort(key=lambda reading: reading[1].count(None))
    fitting = [
        (mark, labels)
        for mark, labels in readings
        if labels.count(None) == readings[0][1].count(None)
        and _are_classes(cells, labels, uses, words_of(name))
    ]
    if not fitting:
        return None
    mark, labels = fitting[0]
    ordered = _in_order(labels)
    edges, has_gaps = _edges(ordered, completed=gaps == "completed")
    spans = {(label.low, label.high): edge for label, edge in zip(ordered, edges, strict=True)}
    ends = np.array([spans[one.low, one.high] if one else (np.nan, np.nan) for one in labels])
    intervals = pd.arrays.IntervalArray.from_arrays(*ends[which].T, closed="left")

    found = [(cell, one, end) for cell, one, end in zip(cells, labels, ends, strict=True) if one]
    remarks = _remarks(sorted(found, key=lambda each: each[1].low), has_gaps, gaps)
    if len(fitting) > 1 and fitting[1][1] != labels:
        doubt = f", the {MARK_NAMES[mark]} was taken for the decimal mark of the classes."
        remarks += (Remark("In ", doubt, "doubtful-values"),)
    bad = _are_bad(cells, labels)[which]
    return Classes(pd.Series(intervals), bad, (gaps or "split") if has_gaps else None, remarks)


def _are_bad(cells: list[str], labels: Sequence[Label | None]) -> NDArray[np.bool_]:
    pairs = zip(cells, labels, strict=True)
    return np.array([not label and cell.lower() not in MISSING_NUMBER for cell, label in pairs])


def _in_order(labels: Sequence[Label | None]) -> list[Label]:
    distinct = {(label.low, label.high): label for label in labels if label}
    return [distinct[ends] for ends in sorted(distinct)]


def _are_classes(
    cells: list[str], labels: Sequence[Label | None], uses: np.ndarray, words: str
) -> bool:
    ordered = _in_order(labels)
    closed = [label for label in ordered if not label.is_open]
    if len(ordered) < _FEWEST_CLASSES or not closed or _NO_CLASSES.search(words):
        return False
    good = uses[[label is not None for label in labels]]
    bad = uses[_are_bad(cells, labels)]
    if bad.sum() > max(3, good.sum() / 3) or len(bad) >= len(ordered):
        return False
    if any(label.low >= label.high and not label.is_single for label in ordered):
        return False
    if any(a.high > b.low for a, b in pairwise(ordered)):
        return False
    if len({label.unit for label in ordered} - {""}) > 1 or _are_years_or_scores(closed, words):
        return False
    singles = [label for label in ordered if label.is_single]
    if len(singles) == len(ordered):
        return False
    if len(singles) == len(closed):
        # 0, 1, 2, 3+ are classes. Measurements with a "<0.1" or a "90+" among them are not.
        is_counted = all(b.low - a.low == 1 for a, b in pairwise(singles))
        is_few = len(singles) <= _MOST_REPEATED_SINGLES or good.max() == 1
        if not (is_counted and is_few and len(singles) > 1 and singles[0].precision == 1):
            return False
    step = _step(ordered)
    joins = [_adjoin(a, b, step) for a, b in pairwise(ordered)]
    is_regular = step <= min(label.precision for label in ordered) * 1.001 or (
        sum(math.isclose(b.low - a.high, step) for a, b in pairwise(ordered)) > len(joins) / 2
        and all(step <= label.high - label.low for label in closed if not label.is_single)
    )
    return is_regular and sum(joins) >= len(joins) / 2


def _are_years_or_scores(closed: list[Label], words: str) -> bool:
    if any(label.unit or label.precision != 1 for label in closed):
        return False
    low, high = closed[0].low, closed[-1].high
    widths = [label.high - label.low for label in closed]
    if low >= 1500 and high <= 2100:
        return min(widths) < 40 or bool(_PERIOD.search(words))
    return high < 10 and bool(_RESULT.search(words)) and all(0 < width < 2 for width in widths)


def _step(ordered: list[Label]) -> float:
    """The usual gap between neighbours: 1 for 10-19 and 20-29, and 0 for 10-20 and 20-30."""
    pairs = list(pairwise(ordered))
    # "Under 5" touches 5-9 however the other classes are written.
    pairs = [(a, b) for a, b in pairs if not (a.is_open or b.is_open)] or pairs
    gaps = Counter(float(f"{b.low - a.high:.9g}") for a, b in pairs)
    precision = min(label.precision for label in ordered)
    if len(ordered) == _FEWEST_CLASSES and ordered[0].is_open and ordered[-1].is_open:
        return max(gaps) if max(gaps) <= precision * 1.001 else min(gaps)
    # A wider gap is left by a class that nobody fell into.
    narrow = [gap for gap in gaps if gap <= precision * 1.001]
    return min(narrow, key=lambda gap: (-gaps[gap], gap)) if narrow else min(gaps)


def _adjoin(a: Label, b: Label, step: float) -> bool:
    """Whether the gap between two classes comes of rounding, and not of a class left out."""
    gap = b.low - a.high
    narrower = min(a.high - a.low, b.high - b.low)
    if gap <= step * 1.001 or (step > 0 and gap < narrower):
        return True
    is_last_digit = gap <= min(a.precision, b.precision) * 1.001
    return is_last_digit and (gap < narrower or a.is_single or b.is_single)


def _edges(ordered: list[Label], *, completed: bool) -> tuple[list[tuple[float, float]], bool]:
    """Where each class begins and ends, and whether any gap had to be closed for that."""
    step = _step(ordered)
    share = 1.0 if completed else 0.5  # How much of a gap goes to the class below it.
    pads = [step or (label.precision if label.is_single else 0) for label in ordered]
    lows = [label.low - (1 - share) * pad for label, pad in zip(ordered, pads, strict=True)]
    highs = [label.high + share * pad for label, pad in zip(ordered, pads, strict=True)]
    has_gaps = any(pads)
    for i, (a, b) in enumerate(pairwise(ordered)):
        if not _adjoin(a, b, step):
            highs[i] = min(highs[i], lows[i + 1])
            continue
        gap = b.low - a.high
        if gap > 0:
            edge, has_gaps = a.high + share * gap, True
        elif a.is_open or b.is_open:
            edge = lows[i + 1] if a.is_open else highs[i]
        elif a.is_single:
            edge = min(highs[i], (b.low + b.high) / 2)
        else:
            edge = max(lows[i + 1], (a.low + a.high) / 2) if b.is_single else a.high
        highs[i] = lows[i + 1] = edge
    if math.isinf(lows[0]):
        lows[0] = highs[0] - (highs[1] - lows[1])
    if math.isinf(highs[-1]):
        highs[-1] = lows[-1] + (highs[-2] - lows[-2])
    first = ordered[0]
    if (first.high > 0 if first.is_open else first.low >= 0) and highs[0] > 0:
        lows[0] = max(lows[0], 0.0)
    # Sums of decimals are off in their last digits, which would show.
    rounded = [(float(f"{a:.14g}"), float(f"{b:.14g}")) for a, b in zip(lows, highs, strict=True)]
    return rounded, has_gaps


def _remarks(
    found: list[tuple[str, Label, np.ndarray]], has_gaps: bool, gaps: str | None
) -> tuple[Remark, ...]:
    def runs(cell: str, ends: np.ndarray) -> str:
        return f"{quoted(cell)} runs from {ends[0]:,.12g} to {ends[1]:,.12g}"

    remarks = []
    if has_gaps:
        closed = [(cell, ends) for cell, label, ends in found if not label.is_open]
        example = runs(*closed[len(closed) // 2])
        if gaps == "completed":
            after = f" are in completed units: {example}."
            remarks.append(Remark("The classes of ", after, "class-ends"))
        else:
            advice = "" if gaps else " For ages, choose completed units."
            after = f" were split: {example}.{advice}"
            remarks.append(Remark("The gaps between the classes of ", after, "class-ends"))
    opened = {label.low: runs(cell, ends) for cell, label, ends in found if label.is_open}
    if opened:
        examples = ", and ".join(opened.values())
        after = f", an open class takes its neighbour's width: {examples}."
        remarks.append(Remark("In ", after, "class-ends"))
    return tuple(remarks)
