"""Tell a table's rows from the empty rows, repeated headers and footers among them."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow.compute as pc

from modalcore.arrays import Ints
from modalcore.tables.cells import Cells, is_filled
from modalcore.tables.numbers import Numbers
from modalcore.tables.spelling import Look, is_blank, look
from modalcore.tables.totals import find_totals, is_summary_label
from modalcore.tables.wording import quoted_row, rows_named

_LONGEST_FOOTER = 50


def observations(cells: Cells, numbers: Mapping[int, Numbers]) -> tuple[Ints, list[str]]:
    """The positions of the rows to keep, and notes on the rest. `numbers` is by column."""
    words = np.zeros(len(cells.rows), dtype=np.int16)
    valued = np.zeros(len(cells.rows), dtype=bool)
    for parsed in numbers.values():
        if parsed.bad_count:
            words += parsed.bad
        valued |= ~np.isnan(parsed.values)
    filled = valued.copy()
    for column in cells.columns:
        if not filled.all():
            filled |= is_filled(column)

    notes = []
    repeated = _repeated_headers(cells, np.flatnonzero((words > 0) & ~valued))
    if len(repeated):
        notes.append(f"Skipped the repeated header in {rows_named(cells.rows[repeated])}.")
        filled[repeated] = False
    kept = np.flatnonzero(filled)
    if not numbers or not len(kept):
        return kept, notes

    end = _second_table(kept, words, valued)
    end = _footer(cells, kept[:end], words, valued)
    remarks = [
        index for index in kept[end : end + _LONGEST_FOOTER] if not is_blank(cells.row(index))
    ]
    if remarks:
        rows = cells.rows[kept[end:]] if len(kept) - end > _LONGEST_FOOTER else cells.rows[remarks]
        beginning = quoted_row(cells.row(remarks[0]))
        notes.append(f"Skipped {rows_named(rows)}, below the table: {beginning}.")
    values = {j: parsed.values for j, parsed in numbers.items()}
    kept, totals = find_totals(cells, values, kept[:end])

    short = np.array(cells.short_rows, dtype=int)
    if len(short) and len(short := short[np.isin(short, cells.rows[kept])]):
        notes.append(
            f"There are too few cells in {rows_named(short)}. "
            "The last columns were taken to be missing."
        )
    return kept, notes + totals


def _repeated_headers(cells: Cells, suspects: Ints) -> Ints:
    """Those of `suspects` that repeat the names, as when files have been joined."""
    if not any(cells.names):
        return suspects[:0]
    for name, column in zip(cells.names, cells.columns, strict=True):
        if name and len(suspects):
            suspects = suspects[pc.equal(column.take(suspects), name).to_numpy(False)]
    return suspects


def _second_table(kept: Ints, words: np.ndarray, valued: np.ndarray) -> int:
    """How many of `kept` come before another header that follows an empty row."""
    is_header = (words > 1) & ~valued
    headers = np.flatnonzero(is_header[kept]).tolist() if is_header.any() else []
    return next((position for position in headers if _follows_gap(kept, position)), len(kept))


def _footer(cells: Cells, kept: Ints, words: np.ndarray, valued: np.ndarray) -> int:
    """How many of `kept` come before the remarks at the end.

    A row that touches the table must clearly be a remark. After an empty row, less will do.
    """
    end = len(kept)
    for position in range(len(kept) - 1, max(len(kept) - _LONGEST_FOOTER, 0), -1):
        index = kept[position]
        row = cells.row(index)
        is_prose = any(re.search(r"\w[: ] ?\S", cell) and look(cell) is Look.TEXT for cell in row)
        is_alone = sum(map(bool, row)) == 1 < len(row)
        signs = 0 if valued[index] else is_alone + is_prose + bool(words[index])
        if end == position + 1 and (signs > 1 or is_blank(row)):
            end = position
        elif not (signs or words[index]) or any(map(is_summary_label, row)):
            break
        elif _follows_gap(kept, position):
            end = position
    return end


def _follows_gap(kept: Ints, position: int) -> bool:
    """Whether an empty row comes before this one, in a file that is not double-spaced."""
    steps = np.diff(kept[max(position - 3, 0) : position + 1])
    return len(steps) > 1 and bool(steps[-1] > steps[:-1].min())
