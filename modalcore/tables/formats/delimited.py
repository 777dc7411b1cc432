"""Read the cells of a text file: CSV, TSV, or columns lined up with spaces."""

import csv
import io
import re
from collections import Counter
from itertools import islice

import numpy as np

from modalcore.errors import InputError
from modalcore.notes import Note
from modalcore.tables.cells import HEAD_CELLS, HEAD_ROWS, SPACES, RawCells, in_parallel, trimmed
from modalcore.tables.formats.encoding import as_utf8
from modalcore.tables.formats.joining import joined
from modalcore.tables.formats.quoting import requoted
from modalcore.tables.formats.separators import SEPARATORS, Dialect, aligned_edges, find_separator
from modalcore.tables.formats.splitting import Body, Splitter, count_lines, unclosed_quote
from modalcore.tables.limits import MAX_FILE_COLUMNS, check_shape
from modalcore.tables.structure.layout import Layout, find_layout
from modalcore.tables.structure.totals import is_summary_label
from modalcore.tables.table import Reading
from modalcore.tables.values.spelling import Look, is_blank, is_comment, look
from modalcore.tables.wording import some_rows

_DECLARATION = re.compile(rb'\A"?sep=(\\t|[^\w"\n])"?[,;\t ]*\n', re.IGNORECASE)
_MARKUP = re.compile(rb'\s*(<[?!]?(xml|html|doctype|table|meta)\b|\[\s*[{\[]|\{\s*"|\{\\rtf)', re.I)
_LONGEST_LINE = 1_000_000


def read_text(
    content: bytes,
    header_row: int | None,
    separator: str | None,
    encoding: str | None,
    max_memory: int,
) -> RawCells:
    text, encoding, notes = as_utf8(content, encoding)
    if _MARKUP.match(text[:1000]):
        raise InputError(
            "The file is a web page, XML or JSON, whatever its name says. Open it in a "
            "spreadsheet and save it as CSV, or copy the table and paste it."
        )
    if text.startswith(b"```"):  # Copied from a chat or a README, with its fence.
        text = re.sub(rb"(?m)^```\w*$", b"", text)
    if declaration := _DECLARATION.match(text):
        declared = declaration[1].decode().replace("\\t", "\t")
        separator = declared if separator is None else separator
        text = text[declaration.end() - 1 :]  # Its line feed stays, and so do the rows' numbers.
    if separator is None and (column := _list_as_column(text)):
        text = column
        sentence = "The file is one line of numbers, which was read as one column."
        notes.append(Note(sentence, "file-layout"))
    if text.endswith(b"\n" * HEAD_ROWS):  # Each empty line would take a whole row's memory.
        text = text.rstrip(b"\n") + b"\n"
    line_count = count_lines(text)
    check_shape(line_count - 1, 1)
    try:
        text, lines, separator, doubts = _with_separator(text, separator)
        notes += doubts
        if whole := joined(text, lines, separator):
            text, lines = whole, _first_lines(whole)
        dialect = Dialect(separator, aligned_edges(lines) if separator == " " else ())
        layout, width, lines_above = _lay_out(lines, dialect, header_row)
        check_shape(line_count - lines_above, width, max_memory)
        start = len("".join(lines[:lines_above]).encode())
        body = Body(dialect, width, layout.start)
        body.add(text, start)
        _refuse_if_cut(text, body)
    except csv.Error as error:
        raise InputError(
            "A cell is longer than 130,000 characters, so a quotation mark is probably never "
            "closed. Remove it or close it."
        ) from error
    notes += layout.notes + _body_notes(body) + _quote_notes(text, body)
    reading = Reading("text", header_row=layout.header_row, separator=separator, encoding=encoding)
    names = (layout.names + [""] * width)[:width]
    columns = body.columns()
    if any(text.find(space, start) >= 0 for space in b' \t\x0c"') or not text.isascii():
        columns = in_parallel(trimmed, columns, rows=body.last_row)
    rows = np.arange(layout.start + 1, body.last_row + 1)
    return RawCells(names, columns, rows, reading, notes, short_rows=body.short)


def _with_separator(text: bytes, given: str | None) -> tuple[bytes, list[str], str, list[Note]]:
    """The text with the usual quoting, its first lines, its separator, and notes on any guess."""
    lines = _first_lines(text)
    head = "".join(lines)
    marks = [mark for mark in SEPARATORS if mark in head] if given is None else [given]
    for usual, mark, note in requoted(text, marks):
        usual_lines = _first_lines(usual)
        if given or find_separator(usual_lines)[0] == mark:
            return usual, usual_lines, mark, [note]
    separator, doubts = find_separator(lines) if given is None else (given, [])
    return text, lines, separator, doubts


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
        # Far too wide to be worth splitting, even if half of these marks are decimal commas.
        if (marks := max(map(line.count, b",;\t"))) > 2 * MAX_FILE_COLUMNS:
            check_shape(1, marks + 1)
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


def _lay_out(lines: list[str], dialect: Dialect, header_row: int | None) -> tuple[Layout, int, int]:
    """The layout, the number of columns, and the number of lines above the data."""
    splitter = Splitter(lines, dialect)
    head, ends = [], [0]
    for row in splitter.rows(1, complete=False):
        head.append([cell.strip(SPACES) for cell in row])
        ends.append(splitter.lines_read)
    check_shape(1, max(map(len, head), default=0))
    layout = find_layout(head, header_row)
    body = [row for row in head[layout.start :][:200] if not is_blank(row) and not is_comment(row)]
    lengths = Counter(map(len, body))
    named = len(layout.names)
    if not named:
        # Some programs leave out the empty cells at a row's end, so the longer rows count.
        common = [length for length, count in lengths.items() if count > len(body) / 5]
        return layout, max(common or lengths, default=1), ends[layout.start]
    usual = lengths.most_common(1)[0][0] if body else named
    extra = [cell for row in body for cell in row[named:] if cell]
    if usual > named and dialect.separator == "," and Look.NUMBER in map(look, extra):
        raise InputError(
            f"The header has {named} names, but most rows have {usual} cells. If commas inside "
            "numbers split them, save the file with semicolons; otherwise name every column, "
            "or set the header row to 0."
        )
    return layout, max(named, usual), ends[layout.start]


def _refuse_if_cut(text: bytes, body: Body) -> None:
    """Refuse a file whose only uneven row is its last, and stops part of the way."""
    if text.endswith(b"\n") or body.short + body.misfits != [body.last_row]:
        return
    lines = [line.decode() for line in text.rsplit(b"\n", 2)[-2:]]
    before, last = body.dialect.split_one(lines[0]), body.dialect.split_one(lines[-1])
    kinds = [(look(a), look(b)) for a, b in zip(before, last, strict=False)]
    is_data = all(a is b for a, b in kinds[:-1]) and (Look.NUMBER, Look.NUMBER) in kinds
    if is_data and len(last) < body.width and not is_summary_label(last[0]):
        raise InputError(
            f"The file seems to be cut short: it ends in the middle of row {body.last_row}. "
            "Save or download it again, or delete that row."
        )


def _body_notes(body: Body) -> list[Note]:
    notes = []
    if body.comments:
        notes.append(Note(f"Skipped the comments in {some_rows(body.comments)}.", "rows-left-out"))
    if body.misfits:
        fault = f"The cells of {some_rows(body.misfits)} do not line up with the columns"
        if len(body.misfits) > max(3, body.last_row / 20):
            raise InputError(
                f"{fault}. Put quotation marks around cells that hold the separator, mark empty "
                "cells, or choose another separator."
            )
        notes.append(Note(f"{fault}, and were left out.", "doubtful-layout"))
    return notes


def _quote_notes(text: bytes, body: Body) -> list[Note]:
    """Marks that seem to enclose whole rows are strays, unless the file quotes other cells too."""
    if not body.doubts:
        return []
    strong = [doubt.row for doubt in body.doubts if doubt.is_strong]
    if strong and sum(doubt.marks for doubt in body.doubts) == text.count(b'"'):
        raise unclosed_quote(strong[0])
    sentence = (
        f"In {some_rows([doubt.row for doubt in body.doubts])}, quotation marks join lines that "
        "look like rows into one cell. If they are rows, remove the marks."
    )
    return [Note(sentence, "doubtful-layout")]
