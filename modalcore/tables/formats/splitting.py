"""Split the rows of a text file into columns of cells.

Arrow's reader is fast, but takes only full rows. Python's takes anything. So the text goes to
Arrow in ever smaller pieces, and only the pieces around a fault go to Python.
"""

import io
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from modalcore.errors import InputError
from modalcore.tables.cells import SPACES, in_parallel
from modalcore.tables.formats.quoting import is_well_quoted
from modalcore.tables.formats.separators import NO_SEPARATOR, Dialect
from modalcore.tables.values.spelling import COMMENT_MARKS, VALUES, is_blank, is_comment, look

_SMALL_PIECE = 30_000
_PIECES = 16
_BATCH_CELLS = 20_000


class Doubt(NamedTuple):
    """A row that is valid CSV, though the lines of its quoted cell could be rows themselves."""

    row: int
    marks: int
    """How many quotation marks it has."""
    is_strong: bool


class Splitter:
    """Splits lines into rows, and refuses a stray quotation mark that would swallow rows."""

    def __init__(self, lines: Iterable[str], dialect: Dialect) -> None:
        self.lines_read = 0
        self.doubts: list[Doubt] = []
        self._separator = dialect.separator
        self._held: list[str] = []
        self._ran_out = False
        self._rows = dialect.split(self._counted(lines))

    def rows(self, first_row: int, *, complete: bool) -> Iterator[list[str]]:
        """`complete` says that the last line must end a row."""
        for number, row in enumerate(self._rows, first_row):
            if self._ran_out and complete:
                raise unclosed_quote(number)
            if len(self._held) > 1 and not self._ran_out:
                self._check_lines(number, row)
            self._held.clear()
            yield row

    def _check_lines(self, number: int, row: list[str]) -> None:
        """Judge whether the lines that a quoted cell ran over are rows in their own right."""
        text, most = "".join(self._held), 0.75 * len(self._held)
        if self._separator == NO_SEPARATOR:
            lines = [[line.strip('"\n ')] for line in self._held]
            are_even = all(look(line[0]) in VALUES for line in lines[1:])
        else:
            lines = [line.split(self._separator.strip(" ") or None) for line in self._held]
            width, count = Counter(map(len, lines)).most_common(1)[0]
            lines = [line for line in lines if len(line) == width]
            are_even = width >= max(len(row), 2) and count > most
        if not are_even:
            return
        if not is_well_quoted(text, self._separator):
            raise unclosed_quote(number)
        columns = [[cell.strip() for cell in column] for column in zip(*lines, strict=True)]
        if any(sum(look(cell) in VALUES for cell in column) > most for column in columns):
            are_dittos = ['"', '"'] in columns
            self.doubts.append(Doubt(number, text.count('"'), len(lines) > 2 or are_dittos))

    def _counted(self, lines: Iterable[str]) -> Iterator[str]:
        for line in lines:
            self.lines_read += 1
            self._held.append(line)
            yield line
        self._ran_out = True


def unclosed_quote(row: int) -> InputError:
    return InputError(
        f"A quotation mark in row {row} is not closed in that row. If the file is cut short, "
        "save or download it again; otherwise remove the mark."
    )


class Body:
    """The rows below the header. A comment or a misfit leaves an empty row in its place."""

    def __init__(self, dialect: Dialect, width: int, rows_above: int) -> None:
        self.dialect = dialect
        self.width = width
        self.last_row = rows_above
        self.comments: list[int] = []
        self.short: list[int] = []
        self.doubts: list[Doubt] = []
        self.misfits: list[int] = []
        """Rows whose cells cannot be given to columns, as there are too many or no separators."""
        self._chunks: list[list[pa.Array]] = [[] for _ in range(width)]

    def columns(self) -> list[pa.Array]:
        """Call it once: each column's chunks are freed as soon as they are joined."""
        return in_parallel(_joined, self._chunks, rows=self.last_row)

    def add(self, text: bytes, start: int = 0) -> None:
        """Add the lines from `start` on."""
        if table := self._full_rows(text, start):
            for chunks, column in zip(self._chunks, table.columns, strict=True):
                chunks += column.chunks
            self.last_row += table.num_rows
        elif len(pieces := _pieces(text[start:])) > 1:
            for piece in pieces:
                self.add(piece)
        else:
            self._add_one_by_one(text[start:])

    def _full_rows(self, text: bytes, start: int) -> pa.Table | None:
        """The rows by Arrow's reader, if each line is one full row."""
        separator = self.dialect.separator
        has_quotes = text.find(b'"', start) >= 0
        if separator == " ":
            if self.dialect.edges or (has_quotes and (b"  " in text or b"\t" in text)):
                return None
            text, start = text[start:] if has_quotes else _single_spaced(text[start:]), 0
        if _has_comments(text, start):
            return None
        # Arrow forgives an unclosed quotation mark at the end, and ignores one after a space.
        if has_quotes and (text.count(b'"', start) % 2 or f'{separator or ","} "'.encode() in text):
            return None
        names = [str(j) for j in range(self.width)]
        try:
            table = arrow_csv.read_csv(
                pa.py_buffer(text)[start:],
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
        return None if has_quotes and table.num_rows != count_lines(text, start) else table

    def _add_one_by_one(self, text: bytes) -> None:
        batch = []
        splitter = Splitter(map(bytes.decode, io.BytesIO(text)), self.dialect)
        for row in splitter.rows(self.last_row + 1, complete=True):
            self.last_row += 1
            if row and row[0].startswith(COMMENT_MARKS) and is_comment(row):
                self.comments.append(self.last_row)
                row = []
            batch.append(row if len(row) == self.width else self._to_width(row))
            if len(batch) * self.width >= _BATCH_CELLS:
                self._store(batch)
                batch = []
        self._store(batch)
        self.doubts += splitter.doubts

    def _store(self, rows: list[list[str]]) -> None:
        columns = zip_longest(*rows, [""] * self.width, fillvalue="")
        for chunks, cells in zip(self._chunks, columns, strict=True):
            chunks.append(pa.array(cells[:-1], pa.string()))

    def _to_width(self, row: list[str]) -> list[str]:
        """A row of another length, cut to fit, or emptied if its cells have no sure places."""
        cells = [cell.strip(SPACES) for cell in row]
        if is_blank(cells):
            return []
        if len(row) > self.width and not any(cells[self.width :]):
            return row[: self.width]
        if len(row) < self.width and self.dialect.separator != " ":
            self.short.append(self.last_row)
            return row
        if any(look(cell) in VALUES for cell in cells):
            self.misfits.append(self.last_row)
            return []
        return [self.dialect.separator.join(row)]


def _joined(chunks: list[pa.Array]) -> pa.Array:
    column = pa.chunked_array(chunks, pa.string()).combine_chunks()
    chunks.clear()
    return column


def count_lines(text: bytes, start: int = 0) -> int:
    codes = np.frombuffer(text, np.uint8)[start:]
    blocks = np.array_split(codes, len(codes) // 2**18 + 1)  # Each stays in the processor's cache.
    return sum(int(np.count_nonzero(block == 10)) for block in blocks) + (not text.endswith(b"\n"))


def _has_comments(text: bytes, start: int) -> bool:
    return any(
        text.find(mark[:1], start) >= 0
        and (text.startswith(mark, start) or text.find(b"\n" + mark, start) >= 0)
        for mark in map(str.encode, COMMENT_MARKS)
    )


def _single_spaced(text: bytes) -> bytes:
    text = text.replace(b"\t", b" ")
    while b"  " in text:
        text = text.replace(b"    ", b" ").replace(b"  ", b" ")
    return text.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")


def _pieces(text: bytes) -> list[bytes]:
    """`text` cut at the ends of lines, and never inside quotation marks."""
    pieces, start = [], 0
    step = max(len(text) // _PIECES, _SMALL_PIECE)
    for place in range(step, len(text), step):
        end = text.find(b"\n", place) + 1
        if start < end < len(text) and text.count(b'"', start, end) % 2 == 0:
            pieces.append(text[start:end])
            start = end
    return [*pieces, text[start:]]
