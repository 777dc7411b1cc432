"""Read the cells of a text file: CSV, TSV, or columns lined up with spaces."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from modalcore.errors import InputError
from modalcore.tables.cells import HEAD_CELLS, HEAD_ROWS, SPACES, Cells, trimmed
from modalcore.tables.encoding import as_utf8
from modalcore.tables.layout import Layout, find_layout
from modalcore.tables.limits import MAX_FILE_COLUMNS, check_shape
from modalcore.tables.separators import (
    NO_SEPARATOR,
    aligned_edges,
    find_separator,
    split_aligned,
    split_lines,
)
from modalcore.tables.spelling import VALUES, Look, is_blank, is_comment, look
from modalcore.tables.table import Reading
from modalcore.tables.totals import is_summary_label
from modalcore.tables.wording import rows_named

_DECLARATION = re.compile(rb'\A"?sep=(\\t|[^\w"\n])"?[,;\t ]*\n', re.IGNORECASE)
_MARKUP = re.compile(rb'\s*(<[?!]?(xml|html|doctype|table|meta)\b|\[\s*[{\[]|\{\s*"|\{\\rtf)', re.I)
_LONGEST_LINE = 1_000_000
_BATCH_CELLS = 200_000


@dataclass
class _Body:
    columns: list[pa.Array]
    rows: np.ndarray
    comments: list[int] = field(default_factory=list)
    short: list[int] = field(default_factory=list)
    misfits: list[int] = field(default_factory=list)


def read_text(
    content: bytes, *, header_row: int | None, separator: str | None, encoding: str | None
) -> Cells:
    text, encoding, notes = as_utf8(content, encoding)
    if _MARKUP.match(text[:1000]):
        raise InputError(
            "The file is a web page, XML or JSON, whatever its name says. Open it in a "
            "spreadsheet and save it as CSV, or copy the table and paste it."
        )
    if declaration := _DECLARATION.match(text):
        declared = declaration[1].decode().replace("\\t", "\t")
        separator = declared if separator is None else separator
        text = text[declaration.end() - 1 :]  # Its line feed stays, and so do the rows' numbers.
    if separator is None and (column := _list_as_column(text)):
        text = column
        notes.append("The file is one line of numbers, which was read as one column.")
    line_count = text.count(b"\n") + (not text.endswith(b"\n"))
    check_shape(line_count - 1, 1)
    try:
        lines = _first_lines(text)
        if separator is None:
            separator, doubts = find_separator(lines)
            notes += doubts
        edges = _edges(lines) if separator == " " else None
        layout, width, skipped_lines = _lay_out(lines, separator, edges, header_row)
        check_shape(line_count - skipped_lines, width)
        rest = memoryview(text)[len("".join(lines[:skipped_lines]).encode()) :]
        body = _split_clean(text, rest, separator, width, line_count - skipped_lines, layout.start)
        body = body or _split_any(bytes(rest), separator, edges, width, layout.start)
    except csv.Error as error:
        raise InputError(
            "A cell is longer than 130,000 characters, so a quotation mark is probably never "
            "closed. Remove it or close it."
        ) from error
    notes += layout.notes + _body_notes(body, width)
    reading = Reading("text", header_row=layout.header_row, separator=separator, encoding=encoding)
    names = (layout.names + [""] * width)[:width]
    return Cells(names, body.columns, body.rows, reading, notes, short_rows=body.short)


def _list_as_column(text: bytes) -> bytes | None:
    """One line such as "4, 8, 15, 16" as a column. No analysis can use a single row."""
    if len(text) > _LONGEST_LINE or b"\n" in text.strip():
        return None
    for pattern in (r"\s*[;\t]\s*", r",?\s+", ","):
        cells = re.split(pattern, text.decode().strip(" \n[]"))
        if len(cells) > 3 and all(look(cell) is Look.NUMBER for cell in cells):
            return "\n".join(f'"{cell}"' for cell in cells).encode()
    return None


def _first_lines(text: bytes) -> list[str]:
    """The lines that decide the layout. Wide files get fewer."""
    lines: list[str] = []
    size = 0
    for line in islice(io.BytesIO(text), HEAD_ROWS):
        if len(line) > 2 * MAX_FILE_COLUMNS:
            check_shape(1, max(map(line.count, b",;\t")) // 2)
        if len(line) > _LONGEST_LINE:
            raise InputError(
                f"Line {len(lines) + 1} is over {_LONGEST_LINE:,} characters long. Put each "
                "observation on a line of its own."
            )
        lines.append(line.decode())
        size += len(line)
        if size > 5 * HEAD_CELLS and len(lines) >= 30:
            break
    return lines


def _edges(lines: list[str]) -> list[float] | None:
    """The columns' places in a line, if splitting at every space gives uneven rows."""
    rows = [next(split_lines([line], " ")) for line in lines]
    counts = {len(row) for row in rows if not is_blank(row) and not is_comment(row)}
    return aligned_edges(lines) if len(counts) > 1 else None


class _Splitter:
    """Splits lines into rows, and refuses a stray quotation mark that swallows rows."""

    def __init__(self, lines: Iterable[str], separator: str, edges: list[float] | None) -> None:
        self.lines_read = 0
        self._separator = separator
        self._held: list[str] = []
        self._ran_out = False
        counted = self._counted(lines)
        self._rows = (
            (split_aligned(line, edges) for line in counted)
            if edges
            else split_lines(counted, separator)
        )

    def rows(self, first_row: int, *, complete: bool) -> Iterator[list[str]]:
        """`complete` says that the lines run to the end of the file."""
        for number, row in enumerate(self._rows, first_row):
            if (self._ran_out and complete) or (len(self._held) > 1 and self._holds_rows(row)):
                raise InputError(
                    f"A quotation mark in row {number} is not closed in that row. If the file is "
                    "cut short, save or download it again; otherwise remove the mark."
                )
            self._held.clear()
            yield row

    def _holds_rows(self, row: list[str]) -> bool:
        """Whether the lines that one quoted cell ran over are rows in their own right."""
        if self._separator == NO_SEPARATOR:
            return all(look(line.strip('"\n ')) in VALUES for line in self._held[1:])
        counts = Counter(len(line.split(self._separator.strip() or None)) for line in self._held)
        width, count = counts.most_common(1)[0]
        return width >= max(len(row), 2) and count > 0.75 * len(self._held)

    def _counted(self, lines: Iterable[str]) -> Iterator[str]:
        for line in lines:
            self.lines_read += 1
            self._held.append(line)
            yield line
        self._ran_out = True


def _lay_out(
    lines: list[str], separator: str, edges: list[float] | None, header_row: int | None
) -> tuple[Layout, int, int]:
    """The layout, the number of columns, and the number of lines above the data."""
    splitter = _Splitter(lines, separator, edges)
    head, ends = [], [0]
    for row in splitter.rows(1, complete=False):
        head.append([cell.strip(SPACES) for cell in row])
        ends.append(splitter.lines_read)
    check_shape(1, max(map(len, head), default=0))
    layout = find_layout(head, header_row)
    body = [row for row in head[layout.start :] if not is_blank(row) and not is_comment(row)]
    lengths = Counter(map(len, body))
    named = len(layout.names)
    if not named:
        # Some programs leave out the empty cells at a row's end, so the longer rows count.
        common = [length for length, count in lengths.items() if count > len(body) / 5]
        return layout, max(common or lengths, default=1), ends[layout.start]
    usual = lengths.most_common(1)[0][0] if body else named
    extra = [cell for row in body for cell in row[named:] if cell]
    if usual > named and separator == "," and any(look(cell) is Look.NUMBER for cell in extra):
        raise InputError(
            f"The header has {named} names, but most rows have {usual} cells. If commas inside "
            "numbers split them, save the file with semicolons; otherwise name every column, "
            "or set the header row to 0."
        )
    return layout, max(named, usual), ends[layout.start]


def _split_clean(
    text: bytes, rest: memoryview, separator: str, width: int, line_count: int, skipped: int
) -> _Body | None:
    """The rows by Arrow's fast reader, if every line is one full row."""
    start = len(text) - len(rest)
    has_comments = any(
        mark[:1] in text and text.find(b"\n" + mark, max(start - 1, 0)) >= 0
        for mark in (b"#", b"//", b"% ")
    )
    has_quotes = text.find(b'"', start) >= 0
    # Arrow forgives an unclosed quotation mark at the end, and ignores one after a space.
    if has_quotes and (text.count(b'"', start) % 2 or f'{separator} "'.encode() in text):
        return None
    if separator == " " or has_comments:
        return None
    names = [str(j) for j in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.py_buffer(rest),
            arrow_csv.ReadOptions(column_names=names),
            arrow_csv.ParseOptions(
                delimiter=separator or "\x01",
                newlines_in_values=has_quotes,
                ignore_empty_lines=False,
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != line_count:
        return None
    rows = np.arange(skipped + 1, skipped + 1 + line_count)
    return _Body([trimmed(column) for column in table.columns], rows)


def _split_any(
    rest: bytes, separator: str, edges: list[float] | None, width: int, skipped: int
) -> _Body:
    """The rows one by one, whatever their lengths."""
    body = _Body([], np.empty(0))
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    batch: list[list[str]] = []

    def store() -> None:
        columns = zip_longest(*batch, [""] * width, fillvalue="")
        for chunk, cells in zip(chunks, columns, strict=True):
            chunk.append(pa.array(cells[:-1], pa.string()))
        batch.clear()

    number = skipped
    splitter = _Splitter(map(bytes.decode, io.BytesIO(rest)), separator, edges)
    for number, row in enumerate(splitter.rows(skipped + 1, complete=True), skipped + 1):
        if row and row[0].startswith(("#", "/", "%")) and is_comment(row):
            body.comments.append(number)
            row = []
        elif len(row) != width:
            row = _fitted(row, number, width, separator, body)
        batch.append(row)
        if len(batch) * width >= _BATCH_CELLS:
            store()
    if not rest.endswith(b"\n") and number in body.short + body.misfits:
        _refuse_if_cut(rest, separator, number, width, body)
    store()
    body.columns = [trimmed(pa.chunked_array(chunk)) for chunk in chunks]
    body.rows = np.arange(skipped + 1, number + 1)
    return body


def _fitted(row: list[str], number: int, width: int, separator: str, body: _Body) -> list[str]:
    """A row of another length than `width`, cut to fit, or emptied if its cells have no places."""
    cells = [cell.strip(SPACES) for cell in row]
    if is_blank(cells):
        return []
    if len(row) > width and not any(cells[width:]):
        return row[:width]
    if not any(look(cell) in VALUES for cell in cells):
        if len(row) > width or separator == " ":
            return [separator.join(row)]
    elif len(row) > width or separator == " ":
        body.misfits.append(number)
        return []
    body.short.append(number)
    return row


def _refuse_if_cut(rest: bytes, separator: str, number: int, width: int, body: _Body) -> None:
    """Refuse a file whose only uneven row is its last, and stops part of the way."""
    last_lines = [line.decode() for line in rest.rsplit(b"\n", 2)[-2:]]
    before, last = (
        next(split_lines([line], separator)) for line in [last_lines[0], last_lines[-1]]
    )
    kinds = [(look(a.strip()), look(b.strip())) for a, b in zip(before, last, strict=False)]
    is_data = all(a is b for a, b in kinds[:-1]) and (Look.NUMBER, Look.NUMBER) in kinds
    alone = len(body.short) + len(body.misfits) == 1
    if alone and is_data and len(last) < width and not is_summary_label(last[0]):
        raise InputError(
            f"The file seems to be cut short: it ends in the middle of row {number}. Save or "
            "download it again, or delete that row."
        )


def _body_notes(body: _Body, width: int) -> list[str]:
    notes = [f"Skipped the comments in {rows_named(body.comments)}."] if body.comments else []
    if body.misfits:
        fault = f"The cells of {rows_named(body.misfits)} do not line up with the {width} columns"
        if len(body.misfits) > max(3, len(body.rows) / 20):
            raise InputError(
                f"{fault}. Put quotation marks around cells that hold the separator, mark empty "
                "cells, or choose another separator."
            )
        notes.append(f"{fault}, and were left out.")
    return notes
