"""Find rows that sum up the others."""

import re
from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from modalcore.arrays import Floats, Ints
from modalcore.tables.cells import Cells, raw_bytes
from modalcore.tables.wording import quoted, rows_named

_TOTAL = (
    r"(?:grand |sub-?|overall )?totals?|sum|summe|gesamt(?:summe|ergebnis)?|insgesamt|totale|totaal"
    r"|somme|suma|soma|summa|razem|celkem|итого|всего|合計|合计|总计|σ"
)
_STATISTIC = (
    r"all|overall|mean|average|avg|median|mode|min|max|minimum|maximum|count|n|sd|se|sem|range"
    r"|std\.? ?(?:dev)?|st\.? ?dev|standard deviation|variance"
    r"|mittelwert|durchschnitt|moyenne|media"
)
_TOTAL_LABEL = rf"(?i)^(?:(?:{_TOTAL})(?:[ :(].*)?|.* total:?)$"
_SUMMARY_LABEL = re.compile(rf"(?:{_TOTAL})(?:[ :(].*)?|.* total:?|(?:{_STATISTIC}) ?[.:=]?", re.I)
_MOST_SUMMARIES = 12


def is_summary_label(cell: str) -> bool:
    return len(cell) < 60 and bool(_SUMMARY_LABEL.fullmatch(cell.strip()))


def find_totals(cells: Cells, values: Mapping[int, Floats], kept: Ints) -> tuple[Ints, list[str]]:
    """`kept` without the rows that surely sum up the others, and notes on those that may.

    A row is left out only on two kinds of evidence, since "Total" is a company, "Max" a name, and
    3 the sum of 1 and 2.
    """
    if len(kept) < 3:
        return kept, []
    count = 0
    while count < min(_MOST_SUMMARIES, len(kept) - 2) and _label(cells, kept[-1 - count]):
        count += 1
    # The block of summaries begins at the first labelled row that proves to be one.
    for first in range(len(kept) - count, len(kept)):
        if _is_summary(cells, values, kept[first], kept[:first]):
            return kept[:first], [_left_out(cells, kept[first:])]
    if _label(cells, kept[0]) and _is_sum(values, kept[0], kept[1:]):
        return kept[1:], [_left_out(cells, kept[:1])]

    suspects = _labelled_as_totals(cells, values, kept)
    if len(kept) > 4 and _is_sum(values, kept[-1], kept[:-1]):
        if _is_set_apart(kept[-1], kept[:-1]):
            return kept[:-1], [_left_out(cells, kept[-1:])]
        fault = f"Row {cells.rows[kept[-1]]} is the sum of the rows above it"
    elif 0 < len(suspects) <= len(kept) / 3:
        fault = f"The label in {rows_named(cells.rows[suspects])} speaks of a total"
    else:
        return kept, []
    return kept, [f"{fault}, and was kept as data. If it is a totals row, delete it from the file."]


def _label(cells: Cells, index: int) -> str | None:
    return next(filter(is_summary_label, cells.row(index)), None)


def _is_summary(cells: Cells, values: Mapping[int, Floats], index: int, others: Ints) -> bool:
    row = cells.row(index)
    among_numbers = any(is_summary_label(row[j]) for j in values)
    # A median is one of the values, so it could match by chance.
    is_median = "median" in "".join(row).lower()
    statistics: list[Callable] = [np.median] if is_median else [np.sum, np.mean]
    # Summaries are often rounded, or made from values that were rounded afterwards.
    matches = (any(_matches(statistic, values, index, others, 5e-3)) for statistic in statistics)
    return among_numbers or _is_set_apart(index, others) or any(matches)


def _is_set_apart(index: int, others: Ints) -> bool:
    """Whether an empty row comes first, in a table that has few of them."""
    is_after_gap = index > others[-1] + 1
    return bool(is_after_gap and np.count_nonzero(np.diff(others) > 1) < len(others) / 5)


def _is_sum(values: Mapping[int, Floats], index: int, others: Ints) -> bool:
    matches = _matches(np.sum, values, index, others, 1e-4)
    return next(matches, False) and all(matches)


def _matches(
    statistic: Callable[[Floats], float],
    values: Mapping[int, Floats],
    index: int,
    others: Ints,
    tolerance: float,
) -> Iterator[bool]:
    """For each column where a row has a value, whether it is this statistic of the others."""
    for column in values.values():
        is_unbroken = others[-1] - others[0] == len(others) - 1
        rest = column[others[0] : others[-1] + 1] if is_unbroken else column[others]
        finite = np.isfinite(rest)
        if np.isfinite(column[index]) and finite.any():
            with np.errstate(all="ignore"):
                expected = statistic(rest if finite.all() else rest[finite])
                is_close = abs(column[index] - expected) < tolerance * abs(expected)
            yield bool(is_close)


def _labelled_as_totals(cells: Cells, values: Mapping[int, Floats], kept: Ints) -> Ints:
    """The rows with a word such as "Subtotal" in a column of text."""
    for j, column in enumerate(cells.columns):
        last = column[int(kept[-1])].as_py()
        # Searching every cell is slow, so look first for the commonest word.
        if j not in values and (re.match(_TOTAL_LABEL, last) or _mentions_total(column)):
            found = pc.match_substring_regex(column, _TOTAL_LABEL).to_numpy(False)[kept]
            if found.any():
                return kept[found]
    return kept[:0]


def _mentions_total(column: pa.Array) -> bool:
    text = raw_bytes(column)
    return any(word[-1] in text and word in text for word in (b"otal", b"OTAL"))


def _left_out(cells: Cells, indices: Ints) -> str:
    label = quoted(_label(cells, indices[0]) or " ".join(cells.row(indices[0])))
    rows = rows_named(cells.rows[indices])
    return f"Left out {rows} ({label}): totals and other summaries are not observations."
