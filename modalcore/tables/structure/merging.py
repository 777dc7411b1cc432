"""Merged cells, whose value a workbook stores only in the first of them."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from modalcore.notes import Note
from modalcore.tables.cells import RawCells, filled_rows, is_filled
from modalcore.tables.limits import check_text
from modalcore.tables.structure.layout import Layout
from modalcore.tables.wording import some_names

_MOST_TIERS = 3


class Span(NamedTuple):
    """The first and last row and column of a merged cell, counted from 0."""

    top: int
    left: int
    bottom: int
    right: int


def with_merged_names(layout: Layout, head: list[list[str]], spans: list[Span]) -> Layout:
    """The layout with the names that merged cells give, in a header of one row or of several.

    A name that is missing or repeated takes in the cells above and below it, so that "mean" under
    a merged "Before" becomes "Before mean". `head` holds the sheet's first rows.
    """
    header, width = layout.header_row - 1, len(layout.names)
    first = max(header - _MOST_TIERS + 1, 0)
    # A cell as wide as the table is a title, unless the names are in its own row.
    spans = [
        span
        for span in spans
        if first <= span.top <= header
        and (span.top == header or span.right - span.left + 1 < width)
        and span.top < len(head)
        and head[span.top]
    ][: _MOST_TIERS * width]
    if not spans:
        return layout
    own = [span for span in spans if span.top == header]
    start = layout.start
    if any(span.right > span.left for span in own):
        # Under a merged name, the next row may hold years, which look like data.
        tall = [span.bottom + 1 for span in own if span.bottom < header + _MOST_TIERS]
        start = min(max([start, *tall]), len(head))
    tiers = {
        i: list(head[i]) if i >= header and head[i] else [""] * width
        for i in range(first, min(start, header + _MOST_TIERS))
    }
    for span in spans:
        # A cell may be merged only to make it wider, over columns that stay empty.
        for j in range(span.left, min(span.right + 1, width)):
            if j == span.left or any(row[j] for row in head[start:] if row):
                tiers[span.top][j] = head[span.top][span.left]
    uses = Counter(tiers[header])
    names = [
        name if name and uses[name] == 1 else " ".join(filter(None, column))
        for name, column in zip(tiers[header], zip(*tiers.values(), strict=True), strict=True)
    ]
    return replace(layout, names=names, start=start)


def filled_down(cells: RawCells, spans: list[Span], max_memory: int) -> RawCells:
    """The cells with each merged value in all the rows that it spans, in its first column.

    It does not spread sideways, nor into a row that holds nothing else: either would make several
    observations of one.
    """
    by_column = defaultdict(list)
    for span in spans:
        if span.bottom > span.top and len(cells.rows) and span.top + 1 >= cells.rows[0]:
            by_column[span.left].append((span.top + 1, span.bottom + 1))
    if not by_column:
        return cells
    columns, stored, names = list(cells.columns), dict(cells.stored), []
    in_use, positions = filled_rows(cells), np.arange(len(cells.rows))
    added = 0
    for j in sorted(by_column):
        tops, bottoms = np.array(sorted(by_column[j])).T
        latest = np.searchsorted(tops, cells.rows, side="right") - 1
        firsts = np.searchsorted(cells.rows, tops[latest]).clip(max=len(cells.rows) - 1)
        filled = is_filled(columns[j])
        is_covered = (latest >= 0) & (cells.rows <= bottoms[latest]) & in_use & ~filled
        is_covered &= filled[firsts] & (cells.rows[firsts] == tops[latest])
        if is_covered.any():
            added += int(pc.binary_length(columns[j]).to_numpy()[firsts[is_covered]].sum())
            check_text(added, max_memory)
            sources = np.where(is_covered, firsts, positions)
            columns[j], stored[j] = columns[j].take(sources), stored[j][sources]
            names.append(cells.names[j] or f"column {j + 1}")
    if not names:
        return cells
    note = Note(
        f"In {some_names(names)}, a merged cell counts in each row that it spans.",
        "file-layout",
        names,
    )
    return replace(cells, columns=columns, stored=stored, notes=[*cells.notes, note])
