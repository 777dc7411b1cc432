"""Read a table from a file, as a spreadsheet, R or an instrument saved it."""

import os
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import IO, Any, cast

import pyarrow as pa

from modalcore.arrays import is_whole
from modalcore.errors import InputError
from modalcore.notes import Note
from modalcore.tables.cells import RawCells, sample_cells
from modalcore.tables.formats.delimited import read_text
from modalcore.tables.formats.parquet import read_parquet
from modalcore.tables.formats.workbook import COMPOUND_FILE, ZIP, read_workbook
from modalcore.tables.limits import MAX_BYTES, MAX_MEMORY, check_size
from modalcore.tables.structure.assembly import assemble
from modalcore.tables.table import Table

Source = str | PathLike[str] | bytes | IO[bytes] | IO[str]

_OTHER_FORMATS = {
    (b"%PDF",): "a PDF document. Copy its table and paste it, or export it as CSV",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): "a picture. Choose a CSV file or a workbook",
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!\x1a", b"\x28\xb5\x2f\xfd"): (
        "compressed. Unpack it first or, if it is R data, export it as CSV"
    ),
    (b"$FL2", b"$FL3", b"<stata_dta>", b"RDX3", b"MATLAB 5", b"SQLite format", b"\x93NUMPY"): (
        "in another program's own format. Export it as CSV"
    ),
}


def read_table(
    source: Source,
    *,
    sheet: str | None = None,
    header_row: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    classes: str | None = None,
    max_memory: int = MAX_MEMORY,
) -> Table:
    """Read the table in a CSV, TSV, text, xlsx, xls, ods or Parquet file.

    The format is told from the content, and every option that is None is detected. Whatever was
    guessed, skipped or could not be read is in the result's `notes`.

    Parameters
    ----------
    source : path, bytes, file or str
        A path, the file's bytes, an open file, or pasted text of several lines. A seekable file
        keeps its position, so it gives the same table each time.
    sheet : str, optional
        The name of a workbook's sheet. By default, the first visible one that holds a table.
    header_row : int, optional
        The row of the column names, counted from 1, or 0 for none.
    separator : str, optional
        One character; " " for any run of spaces, or "" for a single column.
    decimal : {".", ","}, optional
        The decimal mark of every column.
    encoding : str, optional
        A name such as "utf-8" or "cp1252".
    classes : {"split", "completed"}, optional
        How to close the gaps between classes such as 20-29 and 30-39. By default they are split
        evenly, so 30-39 runs from 29.5 to 39.5. In completed units, as for ages, it runs from 30
        to 40.
    max_memory : int, default 1_200_000_000
        The bytes that the table's cells may take, at 8 each. Their text may take as much again.
        Reading takes a few times what the table does.

    Returns
    -------
    Table
        The data as a pandas frame, what each column holds, and the notes.

    Raises
    ------
    InputError
        If the file is empty, damaged, of another kind or too large, or an option is not valid.

    Notes
    -----
    Titles, comments, rows of units, footers and rows of totals are left out, each with a note.
    Dates, times of day, durations and classes such as 10-19 get types of their own, a cell such
    as 41 ± 2 gives a value and an error, and a tally names its counts in `count_column`.
    A file may have up to 250 MB, 10 million rows and 2,000 columns. The default `max_memory`
    allows 150 million cells.

    Examples
    --------
    >>> import modalcore as mc
    >>> table = mc.read_table("Geyser, May\\n\\nlength;wait\\n3,6;79\\n1,8;54\\n2,3;62\\n")
    >>> table.frame
       length  wait
    0     3.6    79
    1     1.8    54
    2     2.3    62
    >>> table.notes
    ('Skipped row 1, above the header: “Geyser, May”.',)
    """
    if header_row is not None and (type(header_row) is not int or header_row < 0):
        raise InputError("The header row must be a row's number, counted from 1, or 0 for none.")
    if separator is not None and separator not in ("", *"\t !#$%&*,/:;=@\\^_|~"):
        raise InputError('The separator must be one character such as "," or ";", or "" for none.')
    if decimal not in (None, ".", ","):
        raise InputError('The decimal mark must be "." or ",".')
    if classes not in (None, "split", "completed"):
        raise InputError('The classes must be "split" or "completed".')
    if not isinstance(sheet, str | None) or not isinstance(encoding, str | None):
        raise InputError("Give the sheet and the encoding by their names.")
    if not is_whole(max_memory) or max_memory <= 0:
        raise InputError("`max_memory` must be a positive whole number of bytes, such as 4e9.")

    cells = _cells(_content(source), sheet, header_row, separator, encoding, int(max_memory))
    pa.default_memory_pool().release_unused()
    table = assemble(cells, decimal, classes)
    if separator is None and len(table.columns) == 1 and not table.analysable_columns:
        table = _split_again(cells, header_row, decimal, classes, int(max_memory)) or table
    del cells
    pa.default_memory_pool().release_unused()  # Arrow would keep several times the table's size.
    return table


def format_of(content: bytes) -> str:
    """Which of "workbook", "parquet" and "text" a file is, by its first bytes."""
    if content.startswith((ZIP, COMPOUND_FILE)):
        return "workbook"
    # The first column of a text file could be named PAR1.
    return "parquet" if content.startswith(b"PAR1") and b"\0" in content else "text"


def _cells(
    content: bytes,
    sheet: str | None,
    header_row: int | None,
    separator: str | None,
    encoding: str | None,
    max_memory: int,
) -> RawCells:
    match format_of(content):
        case "workbook":
            return read_workbook(content, sheet, header_row, max_memory)
        case "parquet":
            return read_parquet(content, max_memory)
    for signatures, remedy in _OTHER_FORMATS.items():
        if content.startswith(signatures):
            raise InputError(f"The file is {remedy}.")
    return read_text(content, header_row, separator, encoding, max_memory)


def _content(source: Source) -> bytes:
    content: object = source
    try:
        if isinstance(source, PathLike) or (isinstance(source, str) and not _is_pasted(source)):
            check_size(Path(source).stat().st_size)
            with open(source, "rb") as file:
                content = file.read(MAX_BYTES + 1)
        elif hasattr(source, "read"):
            content = _read_open_file(cast(IO[Any], source))
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{str(source)[:200]!r} cannot be read ({reason}). Check it.") from error
    if isinstance(content, str):
        content = content.encode(errors="replace")
    if not isinstance(content, bytes | bytearray | memoryview):
        raise InputError(f"Give a path, bytes or an open file, not {type(source).__name__}.")
    check_size(len(content))
    if not content or bytes(content).isspace():
        raise InputError("The file is empty. Choose one with a table in it.")
    return bytes(content)


def _read_open_file(file: IO[Any]) -> str | bytes:
    """All of a file, but for whole lines that the caller has read past. It keeps its position."""
    try:
        position = file.tell()
        file.seek(0)
    except (AttributeError, OSError):  # A pipe or a download can be read only once.
        return file.read(MAX_BYTES + 1)
    try:
        whole = file.read(MAX_BYTES + 1)
        if not position:
            return whole
        file.seek(position)
        rest = file.read(MAX_BYTES + 1)
    finally:
        file.seek(position)
    starts_a_line = whole[-len(rest) - 1 :][:1] in ("\n", "\r", b"\n", b"\r")
    return rest if rest and (starts_a_line or len(whole) > MAX_BYTES) else whole


def _is_pasted(source: str) -> bool:
    return ("\n" in source or "\r" in source) and not os.path.isfile(source)


def _split_again(
    cells: RawCells,
    header_row: int | None,
    decimal: str | None,
    classes: str | None,
    max_memory: int,
) -> Table | None:
    """A CSV file that a spreadsheet put in one column and saved again, split as it was meant."""
    if len(cells.columns) > 1 or any("\n" in cell for cell in sample_cells(cells.columns[0])):
        return None
    lines = [""] * (int(cells.rows[0]) - 1) + cells.columns[0].to_pylist()
    if cells.reading.header_row:
        lines[cells.reading.header_row - 1] = cells.names[0]
    try:
        text = "\n".join(lines).encode() + b"\n"
        inner = read_text(text, header_row, separator=None, encoding="utf-8", max_memory=max_memory)
        table = assemble(inner, decimal, classes)
    except InputError:
        return None
    if not table.numeric_columns or inner.reading.separator == " ":
        return None
    note = Note("Each row was in a single cell, and was split into columns.", "file-layout")
    reading = replace(cells.reading, classes=table.reading.classes)
    return replace(table, notes=(*cells.notes, note, *table.notes), reading=reading)
