"""Read the cells of an xlsx, xlsb, xls or ods workbook."""

import io
import json
import pickle
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from modalcore.errors import InputError
from modalcore.tables.cells import HEAD_CELLS, HEAD_ROWS, SPACES, Cells, trimmed
from modalcore.tables.limits import (
    MAX_BYTES,
    MAX_SHEET_CELLS,
    MAX_UNPACKED_BYTES,
    MEGABYTE,
    check_shape,
    check_unpacked_size,
)
from modalcore.tables.structure.layout import find_layout
from modalcore.tables.table import Reading
from modalcore.tables.wording import quoted, some_names

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_PATIENCE_SECONDS = 300
_DAMAGED = (
    "The workbook cannot be opened: it is cut short, damaged, too large, or another kind of "
    "document. Save or download it again, or save it as CSV."
)
_TOO_LARGE = (
    f"The sheet is too large: the limit is {MAX_SHEET_CELLS:,} cells, counting the empty ones "
    "between its outermost values. Copy the table to a new workbook, or save it as CSV."
)


def read_workbook(content: bytes, *, sheet: str | None, header_row: int | None) -> Cells:
    if content.startswith(ZIP):
        _check_archive(content)
    answer = _read_in_process(content, sheet)
    sheets = tuple(answer["sheets"])
    if "sheet" not in answer:
        if sheet is None or not sheets:
            raise InputError("The workbook has no visible sheet of cells. Add or unhide one.")
        raise InputError(f"There is no sheet {quoted(sheet)}. Choose from {some_names(sheets)}.")
    if "too_large" in answer:
        raise InputError(_TOO_LARGE)
    texts, first_row, sheet = answer["texts"], answer["first_row"], answer["sheet"]
    if not texts:
        raise InputError(f"The sheet {quoted(sheet)} is empty. Choose another sheet or file.")
    check_shape(len(texts[0]), len(texts))

    count = min(HEAD_ROWS, max(30, HEAD_CELLS // len(texts)))
    head = [
        [cell.strip(SPACES) for cell in row]
        for row in zip(*(c[:count] for c in texts), strict=True)
    ]
    layout = find_layout([[]] * first_row + head, header_row)
    start = max(layout.start - first_row, 0)
    notes = layout.notes
    if len(sheets) > 1:
        others = some_names([name for name in sheets if name != sheet])
        notes = [f"The sheet {quoted(sheet)} was read. The workbook also has {others}.", *notes]
    return Cells(
        layout.names or [""] * len(texts),
        [trimmed(pa.array(column[start:], pa.string())) for column in texts],
        np.arange(start, len(texts[0])) + first_row + 1,
        Reading("workbook", sheets, sheet, layout.header_row),
        notes,
        {j: np.array(numbers)[start:] for j, numbers in enumerate(answer["numbers"])},
    )


def _check_archive(content: bytes) -> None:
    """Refuse an archive that is no workbook, or that unpacks to too much, whatever it claims."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if not any(m.filename.startswith(("xl/", "xl\\", "content.xml")) for m in members):
                raise InputError(
                    "The file is a zip archive or a document, but not a workbook. Unpack it, or "
                    "export its table as CSV."
                )
            check_unpacked_size(sum(member.file_size for member in members))
            unpacked = 0
            for member in members:
                # Python would stop at the size that the member claims, but Calamine does not.
                member.file_size = 2 * MAX_UNPACKED_BYTES
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError(_DAMAGED)
                with archive.open(member) as stream:
                    while block := stream.read(MEGABYTE):
                        unpacked += len(block)
                        check_unpacked_size(unpacked)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(_DAMAGED) from error


def _read_in_process(content: bytes, sheet: str | None) -> dict[str, Any]:
    script = Path(__file__).with_name("sheet_process.py")
    request = json.dumps([sheet and sheet[:1000], MAX_SHEET_CELLS, 2 * MAX_BYTES])
    # -P keeps this folder, whose module names are not meant for the top level, off the path.
    command = [sys.executable, "-P", str(script), request]
    try:
        process = subprocess.run(
            command, input=content, capture_output=True, timeout=_PATIENCE_SECONDS, check=False
        )
    except subprocess.TimeoutExpired as error:
        raise InputError(_TOO_LARGE) from error
    if process.returncode == 0:
        return pickle.loads(process.stdout)
    complaint = process.stderr.decode(errors="replace")
    if "ModuleNotFoundError" in complaint:
        raise ImportError("Reading a workbook needs the package python-calamine.")
    if "PasswordError" in complaint or "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError("The workbook has a password. Save a copy without one.")
    is_too_large = any(word in complaint for word in ("memory allocation", "MemoryError", "limit"))
    raise InputError(_TOO_LARGE if is_too_large else _DAMAGED)
