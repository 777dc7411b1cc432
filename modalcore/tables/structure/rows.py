"""Tell a table's rows from the empty rows, repeated headers and footers among them."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow.compute as pc

from modalcore.arrays import Ints
from modalcore.notes import Note
from modalcore.tables.cells import RawCells, is_filled
from modalcore.tables.structure.totals import find_totals, is_summary_label
from modalcore.tables.values.numbers import Numbers
from modalcore.tables.values.spelling import Look, is_blank, look
from modalcore.tables.wording import quoted_row, some_rows

_LONGEST_FOOTER = 50
_MOST_SUSPECTS = 200


def observations(cells: RawCells, numbers: Mapping[int, Numbers]) -> tuple[Ints, list[Note]]:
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
    like_header = _like_header(cells, (words > 0) & ~valued)
    repeated = _repeated_headers(cells, np.flatnonzero(like_header))
    if len(repeated):
        text = f"Skipped the repeated header in {some_rows(cells.rows[repeated])}."
        notes.append(Note(text, "rows-left-out"))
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
        text = f"Skipped {some_rows(rows)}, below the table: {beginning}."
        notes.append(Note(text, "rows-left-out"))
    values = {j: parsed.values for j, parsed in numbers.items()}
    kept, totals = find_totals(cells, values, kept[:end])
    if like_header.any() and (other := _other_header(cells, kept, like_header)) is not None:
        text = (
            f"Row {cells.rows[other]} ({quoted_row(cells.row(other))}) may begin another table, "
            "yet the rows below it were read with the first. If so, save each table by itself."
        )
        notes.append(Note(text, "doubtful-layout"))

    short = np.array(cells.short_rows, dtype=int)
    if len(short) and len(short := short[np.isin(short, cells.rows[kept])]):
        text = (
            f"There are too few cells in {some_rows(short)}. "
            "The last columns were taken to be missing."
        )
        notes.append(Note(text, "doubtful-layout"))
    return kept, notes + totals


def _like_header(cells: RawCells, only_words: np.ndarray) -> np.ndarray:
    """Which rows could be names. A header such as "Land, 2019, 2020" is known by its word."""
    looks = [look(name) for name in cells.names]
    if Look.TEXT not in looks or Look.NUMBER not in looks:
        return only_words
    j = looks.index(Look.TEXT)
    return only_words | pc.equal(cells.columns[j], cells.names[j]).to_numpy(False)


def _repeated_headers(cells: RawCells, suspects: Ints) -> Ints:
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


def _other_header(cells: RawCells, kept: Ints, like_header: np.ndarray) -> int | None:
    """The first such row, with rows below it, that follows a gap or repeats a name."""
    names = set(filter(None, cells.names))
    for position in np.flatnonzero(like_header[kept[:-1]])[:_MOST_SUSPECTS]:
        if _follows_gap(kept, position) or names.intersection(cells.row(kept[position])):
            return kept[position]
    return None


def _footer(cells: RawCells, kept: Ints, words: np.ndarray, valued: np.ndarray) -> int:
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
