"""Find rows that sum up the others.

A row is left out only on two kinds of evidence, since "Total" is a company, "Max" a name, and 3
the sum of 1 and 2. On one kind it is kept, and pointed out.
"""

import re
from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from modalcore.arrays import Floats, Ints
from modalcore.notes import Note
from modalcore.tables.cells import RawCells, raw_bytes, sample_cells
from modalcore.tables.wording import quoted_row, some_rows

_TOTAL = (
    r"(?:grand |sub-?|overall )?totals?|sum|summe|gesamt(?:summe|ergebnis)?|insgesamt|totale|totaal"
    r"|somme|suma|soma|summa|razem|celkem|итого|всего|合計|合计|总计|σ"
)
_CENTRE = r"mean|average|avg|median|mittelwert|durchschnitt|moyenne"
_CLEAR_LABEL = re.compile(
    rf"(?i)^(?:(?:{_TOTAL}|{_CENTRE})(?:[ :(.=].{{0,50}})?"
    rf"|.{{1,50}} (?:total|ergebnis|{_CENTRE}):?)$"
)
# These are also names, states and answers, so they count at the table's ends only.
_WHOLE_LABEL = re.compile(r"(?i)(?:all|overall|media) ?[.:=]?")
_OTHER_LABEL = re.compile(
    r"(?i)(?:mode|min|max|minimum|maximum|count|n|sd|se|sem|range|std\.? ?(?:dev)?|st\.? ?dev"
    r"|standard deviation|variance) ?[.:=]?"
)
_MOST_SUMMARIES = 12
_MOST_STRAYS = 3
_FEWEST_AS_ANSWER = 3
_MOST_SEARCHED = 10_000
# Summaries are often rounded, or made from values that were rounded afterwards.
_ROUNDED, _EXACT = 5e-3, 1e-4


def is_summary_label(cell: str) -> bool:
    return any(label.fullmatch(cell) for label in (_CLEAR_LABEL, _WHOLE_LABEL, _OTHER_LABEL))


def find_totals(
    cells: RawCells, values: Mapping[int, Floats], kept: Ints
) -> tuple[Ints, list[Note]]:
    """`kept` without the rows that surely sum up the others, and notes on those that may."""
    if len(kept) < 3:
        return kept, []
    labelled = _clearly_labelled(cells, values, kept)
    subtotals = _subtotals(values, kept, labelled)
    kept = _without(kept, subtotals)
    at_ends = _at_either_end(cells, values, kept)
    kept = _without(kept, at_ends)

    notes = []
    if len(left_out := np.union1d(subtotals, at_ends)):
        text = (
            f"Left out {some_rows(cells.rows[left_out])} ({quoted_row(cells.row(left_out[0]))}): "
            "totals and other summaries are not observations."
        )
        notes.append(Note(text, "rows-left-out"))
    if doubt := _doubt(cells, values, kept, _without(labelled, left_out)):
        text = f"{doubt}, and was kept as data. If it is a summary, delete it from the file."
        notes.append(Note(text, "doubtful-layout"))
    return kept, notes


def _without(indices: Ints, unwanted: Ints) -> Ints:
    return indices[~np.isin(indices, unwanted)] if len(unwanted) else indices


def _clearly_labelled(cells: RawCells, values: Mapping[int, Floats], kept: Ints) -> Ints:
    """The rows with a word such as "Subtotal" or "Mean" in a column of text."""
    labelled = kept[:0]
    for j, column in enumerate(cells.columns):
        if j not in values and _is_worth_searching(column, int(kept[-1])):
            found = pc.match_substring_regex(column, _CLEAR_LABEL.pattern).to_numpy(False)
            labelled = np.union1d(labelled, kept[found[kept]])
    return labelled


def _is_worth_searching(column: pa.Array, last: int) -> bool:
    """Searching every cell is slow, so look first at a sample, and for the commonest word."""
    text = raw_bytes(column)
    return any(word[-1] in text and word in text for word in (b"otal", b"OTAL")) or any(
        map(_CLEAR_LABEL.match, {column[last].as_py(), *sample_cells(column)})
    )


def _subtotals(values: Mapping[int, Floats], kept: Ints, labelled: Ints) -> Ints:
    """The labelled rows that give the sum or mean of the group above, where most groups have one.

    Labelled rows in direct succession, such as a subtotal and the grand total, go together.
    """
    if len(labelled) < 2:
        return kept[:0]
    is_labelled = np.isin(kept, labelled)
    closes_group = np.r_[False, is_labelled[1:] & ~is_labelled[:-1]]
    group = np.cumsum(closes_group)
    closers = np.flatnonzero(closes_group)
    for column in values.values():
        column = np.where(np.isfinite(column[kept]), column[kept], np.nan)
        counted = ~is_labelled & ~np.isnan(column)
        sums = np.bincount(group, np.where(counted, column, 0))[: len(closers)].astype(float)
        counts = np.bincount(group, counted)[: len(closers)]
        stated = column[closers]
        agrees = _is_close(stated, sums, _ROUNDED)
        agrees |= _is_close(stated, sums / np.maximum(counts, 1), _ROUNDED)
        # In a column that hardly varies, such as the year, any row is near the mean.
        is_proof = agrees & ~_is_close(stated, column[closers - 1], 2 * _ROUNDED)
        if is_proof.sum() > max(1, np.count_nonzero(counts > 1) / 2):
            return kept[is_labelled & np.r_[False, agrees][group]]
    return kept[:0]


def _at_either_end(cells: RawCells, values: Mapping[int, Floats], kept: Ints) -> Ints:
    if len(kept) < 3:
        return kept[:0]
    # The block of summaries begins at the first labelled row that proves to be one.
    for first in range(len(kept) - len(_last_labels(cells, kept)), len(kept)):
        if _is_summary(cells, values, kept[first], kept[:first]):
            return kept[first:]
    if _label(cells, kept[0]) and _is_sum(values, kept[0], kept[1:]):
        return kept[:1]
    last, others = kept[-1], kept[:-1]
    if len(kept) > 4 and _is_set_apart(last, others) and _is_sum(values, last, others):
        return kept[-1:]
    return kept[:0]


def _doubt(cells: RawCells, values: Mapping[int, Floats], kept: Ints, labelled: Ints) -> str | None:
    """One sign that a row which was kept is a summary."""
    if len(kept) > 4 and _is_sum(values, kept[-1], kept[:-1]):
        return f"Row {cells.rows[kept[-1]]} is the sum of the rows above it"
    if (total := _sum_of_the_rest(values, kept)) is not None:
        return f"Row {cells.rows[total]} is the sum of all the other rows"
    last_labels = _last_labels(cells, kept)
    if len(set(last_labels)) > 1:
        labelled = np.union1d(labelled, kept[-len(last_labels) :])
    if 0 < len(labelled) <= max(len(kept) / 3, len(last_labels)):
        return f"The label in {some_rows(cells.rows[labelled])} speaks of a total or a statistic"
    for first in range(max(len(kept) - _MOST_STRAYS, 4), len(kept)):
        if kept[first] > kept[first - 1] + 1 and _is_unbroken(kept[:first]):
            return f"The end of the table, {some_rows(cells.rows[kept[first:]])}, stands apart"
    return None


def _sum_of_the_rest(values: Mapping[int, Floats], kept: Ints) -> int | None:
    """A total under an ordinary name, such as "World" among countries, wherever it stands."""
    for column in values.values() if len(kept) <= _MOST_SEARCHED else ():
        column = np.where(np.isfinite(column[kept]), column[kept], 0.0)
        top = column.argmax()
        parts = np.delete(column, top)
        # Small whole numbers, and sums that one part dominates, agree by chance.
        if np.count_nonzero(parts > 0) > 4 and column[top] > max(100, 1.1 * parts.max()):
            with np.errstate(over="ignore"):
                if _is_close(column[top], parts.sum(), _EXACT):
                    return int(kept[top])
    return None


def _label(cells: RawCells, index: int) -> str | None:
    return next(filter(is_summary_label, cells.row(index)), None)


def _last_labels(cells: RawCells, kept: Ints) -> list[str]:
    """The labels of the rows at the end that each have one."""
    labels: list[str] = []
    for index in kept[2:][::-1][:_MOST_SUMMARIES]:
        if not (label := _label(cells, index)):
            break
        labels.append(label)
    return labels


def _is_summary(cells: RawCells, values: Mapping[int, Floats], index: int, others: Ints) -> bool:
    """Whether a labelled row shows a second sign."""
    row = cells.row(index)
    if any(is_summary_label(row[j]) for j in values) or _is_set_apart(index, others):
        return True
    named = [j for j, c in enumerate(row) if _CLEAR_LABEL.match(c) or _WHOLE_LABEL.fullmatch(c)]
    # "Average" is also a rating, and in a wide table some cell lies near its column's mean.
    uses = (pc.equal(cells.columns[j], row[j]).to_numpy(False)[others].sum() for j in named)
    if all(count >= _FEWEST_AS_ANSWER for count in uses):
        return False
    # A median is one of the values, so it could match by chance.
    is_median = "median" in "".join(row).lower()
    statistics: list[Callable] = [np.median] if is_median else [np.sum, np.mean]
    return any(any(_matches(each, values, index, others, _ROUNDED)) for each in statistics)


def _is_set_apart(index: int, others: Ints) -> bool:
    """Whether an empty row comes first, in a table that has few of them."""
    is_after_gap = index > others[-1] + 1
    return bool(is_after_gap and np.count_nonzero(np.diff(others) > 1) < len(others) / 5)


def _is_unbroken(indices: Ints) -> bool:
    return bool(indices[-1] - indices[0] == len(indices) - 1)


def _is_sum(values: Mapping[int, Floats], index: int, others: Ints) -> bool:
    matches = _matches(np.sum, values, index, others, _EXACT)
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
        rest = column[others[0] : others[-1] + 1] if _is_unbroken(others) else column[others]
        finite = np.isfinite(rest)
        if np.isfinite(column[index]) and finite.any():
            rest = rest if finite.all() else rest[finite]
            with np.errstate(all="ignore"):
                expected = statistic(rest)
                # Years and air pressures all lie near their mean, so the spread counts too.
                is_match = _is_close(column[index], expected, tolerance) and (
                    statistic is np.sum or abs(column[index] - expected) < np.ptp(rest) / 50
                )
            yield bool(is_match)


def _is_close(value: Floats, expected: Floats | float, tolerance: float) -> np.ndarray:
    with np.errstate(all="ignore"):
        return np.abs(value - expected) < tolerance * np.abs(expected)
