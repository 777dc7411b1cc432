"""Read the cells of an xlsx, xlsb, xls or ods workbook."""

import io
import json
import re
import time
import zipfile
import zlib
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from modalcore.errors import InputError
from modalcore.notes import Note
from modalcore.tables.cells import HEAD_CELLS, HEAD_ROWS, SPACES, RawCells, filled_rows, trimmed
from modalcore.tables.formats.isolation import PATIENCE_SECONDS, ChildFailed, isolated
from modalcore.tables.formats.sheet_marks import Marks, read_marks, without_large_sheets
from modalcore.tables.formats.sheet_process import MOST_MEMORY, Limits, read_sheet
from modalcore.tables.limits import (
    MAX_FILE_COLUMNS,
    MAX_SHEET_CELLS,
    MEGABYTE,
    check_shape,
    check_text,
)
from modalcore.tables.structure.layout import find_layout
from modalcore.tables.structure.merging import Span, filled_down, with_merged_names
from modalcore.tables.table import Reading
from modalcore.tables.wording import quoted, some_names, some_rows
from modalcore.wording import plural

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_MOST_ATTEMPTS = 4
_SHEET_CELL_BYTES = 32  # What Calamine takes for a cell, even an empty one.
_LOADED_BYTES_PER_STORED = 16
_LOADING = re.compile(r'^sheet (".*")', re.MULTILINE)
_DAMAGED = (
    "The workbook cannot be opened: it is cut short, damaged, too large, or another kind of "
    "document. Save or download it again, or save it as CSV."
)
_TOO_LARGE = (
    f"The sheet is too large: the limit is {MAX_SHEET_CELLS:,} cells and {MAX_FILE_COLUMNS:,} "
    "columns, counting the empty ones between its outermost values. Copy the table to a new "
    "workbook, or save it as CSV."
)
_RECALCULATE = "Open the workbook in a spreadsheet, recalculate it and save it."


def read_workbook(
    content: bytes, sheet: str | None, header_row: int | None, max_memory: int
) -> RawCells:
    answer = _read_in_process(content, sheet, max_memory)
    sheets, too_large = tuple(answer["sheets"]), answer["too_large"]
    # A cover with a date on it is no stand-in for the data.
    if too_large and answer.get("numeric_rows", 0) < 2 and len(answer.get("rows", ())) < 30:
        raise InputError(_TOO_LARGE)
    if "sheet" not in answer:
        if sheet is None or not sheets:
            raise InputError("The workbook has no visible sheet of cells. Add or unhide one.")
        raise InputError(f"There is no sheet {quoted(sheet)}. Choose from {some_names(sheets)}.")
    name = answer["sheet"]
    marks = read_marks(content, name) if content.startswith(ZIP) else Marks()
    if marks.formulas and not marks.are_zeros and len(answer["rows"]) < 2:
        raise InputError(f"The sheet's formulas were saved without their values. {_RECALCULATE}")
    if not answer["texts"]:
        raise InputError(f"The sheet {quoted(name)} is empty. Choose another sheet or file.")
    notes = []
    if len(sheets) > 1:
        others = some_names([other for other in sheets if other != name])
        text = f"The sheet {quoted(name)} was read. The workbook also has {others}."
        notes.append(Note(text, "file-layout"))
    if too_large:
        text = f"Passed over {some_names(too_large)}, as too large to read."
        notes.append(Note(text, "file-layout"))
    spans = [Span(*first, *last) for first, last in answer["merged"]] + marks.merged
    cells = _cells(answer, spans, header_row, max_memory)
    return replace(cells, notes=[*notes, *cells.notes, *_mark_notes(marks, cells)])


def _cells(
    answer: dict[str, Any], spans: list[Span], header_row: int | None, max_memory: int
) -> RawCells:
    texts, rows = answer["texts"], np.array(answer["rows"])
    check_shape(len(rows), len(texts), max_memory)
    count = min(HEAD_ROWS, max(30, HEAD_CELLS // len(texts)))
    head: list[list[str]] = [[]] * int(rows[0])
    head += [
        [cell.strip(SPACES) for cell in row]
        for row in zip(*(c[:count] for c in texts), strict=True)
    ]
    left = answer["first_column"]
    spans = [span._replace(left=span.left - left, right=span.right - left) for span in spans]
    spans = [span for span in spans if 0 <= span.left < len(texts)]
    layout = with_merged_names(find_layout(head, header_row), head, spans)
    start = int(np.searchsorted(rows, layout.start))
    cells = RawCells(
        layout.names or [""] * len(texts),
        [trimmed(pa.array(column[start:], pa.string())) for column in texts],
        rows[start:] + 1,
        Reading("workbook", tuple(answer["sheets"]), answer["sheet"], layout.header_row),
        layout.notes,
        {j: np.array(numbers)[start:] for j, numbers in enumerate(answer["numbers"])},
    )
    return filled_down(cells, spans, max_memory)


def _mark_notes(marks: Marks, cells: RawCells) -> list[Note]:
    notes = []
    if marks.hidden:
        is_hidden = np.zeros(len(cells.rows), dtype=bool)
        for first, last in np.searchsorted(cells.rows - 1, marks.hidden):
            is_hidden[first:last] = True
        if len(rows := cells.rows[is_hidden & filled_rows(cells)]):
            text = (
                f"The sheet hides {some_rows(rows)}, which {plural(len(rows), 'was', 'were')} read "
                "like the rest. To leave hidden rows out, delete them."
            )
            notes.append(Note(text, "doubtful-layout"))
    header = cells.reading.header_row or 0
    if formulas := sorted(row + 1 for row in marks.formulas if row >= header):
        fault = "all have the value 0" if marks.are_zeros else "have no value, and count as missing"
        text = f"Formulas in {some_rows(formulas)} {fault}. {_RECALCULATE}"
        notes.append(Note(text, "unreadable-cells"))
    return notes


def _unpacked_size(content: bytes, max_memory: int) -> int:
    """Refuse an archive that is no workbook, or that unpacks to too much, whatever it claims."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if not any(m.filename.startswith(("xl/", "xl\\", "content.xml")) for m in members):
                raise InputError(
                    "The file is a zip archive or a document, but not a workbook. Unpack it, or "
                    "export its table as CSV."
                )
            check_text(sum(member.file_size for member in members), max_memory)
            size = 0
            for member in members:
                # Python would stop at the size that the member claims, but Calamine does not.
                member.file_size = 2 * max_memory + MEGABYTE
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError(_DAMAGED)
                with archive.open(member) as stream:
                    while block := stream.read(MEGABYTE):
                        size += len(block)
                        check_text(size, max_memory)
            return size
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(_DAMAGED) from error


def _read_in_process(content: bytes, sheet: str | None, max_memory: int) -> dict[str, Any]:
    """The answer of `read_sheet`, which is started again without a sheet that ended it."""
    size = _unpacked_size(content, max_memory) if content.startswith(ZIP) else len(content)
    loading = 256 * MEGABYTE + MAX_SHEET_CELLS * _SHEET_CELL_BYTES + _LOADED_BYTES_PER_STORED * size
    limits = Limits(min(loading, MOST_MEMORY), max_memory, HEAD_ROWS)
    deadline = time.monotonic() + PATIENCE_SECONDS
    too_large: list[str] = []
    is_measured = False
    for _ in range(_MOST_ATTEMPTS):
        try:
            patience = deadline - time.monotonic()
            return isolated(read_sheet, content, sheet, too_large, limits, patience=patience)
        except ChildFailed as failure:
            fault, loaded = _fault(failure, content), _LOADING.findall(failure.complaint)
            if failure.timed_out:
                break
        if loaded and fault == _TOO_LARGE:
            too_large.append(json.loads(loaded[-1]))
        elif not loaded and not is_measured and (rest := without_large_sheets(content)):
            # Calamine loads all of an ods file as it opens it, and writes out its repeated cells.
            content, too_large = rest
            limits, is_measured = limits._replace(loading=MOST_MEMORY), True
        else:
            raise InputError(fault)
    raise InputError(_TOO_LARGE)


def _fault(failure: ChildFailed, content: bytes) -> str:
    complaint = _LOADING.sub("", failure.complaint)
    if "PasswordError" in complaint or "EncryptedPackage".encode("utf-16-le") in content:
        return "The workbook has a password. Save a copy without one."
    return (
        _TOO_LARGE
        if failure.out_of_memory or "limit" in complaint.strip().rpartition("\n")[2]
        else _DAMAGED
    )
