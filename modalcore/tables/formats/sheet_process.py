"""Read one sheet of a workbook. It runs in a child process.

Calamine reserves memory for the whole rectangle between a sheet's outermost cells, and aborts if
it cannot. Standard error names each sheet before it is loaded, so that the caller knows which was
too much.
"""

import datetime
import io
import json
import math
import sys
from array import array
from collections.abc import Sequence
from typing import Any, NamedTuple

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from modalcore.tables.formats.isolation import allow_memory
from modalcore.tables.limits import MAX_FILE_COLUMNS, MAX_SHEET_CELLS

MOST_MEMORY = 6 * 2**30

_ROWS_OF_A_TABLE = 5
_MOST_EMPTY_ROWS = 3
_DAY_ZERO = datetime.datetime(1899, 12, 31)


class Limits(NamedTuple):
    loading: int
    """The bytes that Calamine may take to load a sheet, whose size is known only then."""
    text: int
    head: int
    """Rows in which to look for a table. None of them is dropped."""


def read_sheet(content: bytes, wanted: str | None, too_large: list[str], most: Limits) -> dict:
    """`too_large` names the sheets to pass over."""
    allow_memory(most.loading)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    answer: dict[str, Any] = {"sheets": [sheet.name for sheet in sheets], "too_large": []}
    if wanted is None:
        candidates = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    else:
        candidates = [wanted] if wanted in answer["sheets"] else []

    # The first sheet may be a cover or a summary.
    best_rank = (-1, False)
    for name in candidates:
        print("sheet", json.dumps(name), file=sys.stderr, flush=True)
        allow_memory(most.loading)
        found = None if name in too_large else _read(book.get_sheet_by_name(name), most)
        if found is None:
            answer["too_large"].append(name)
        elif (rank := (found["numeric_rows"], bool(found["texts"]))) > best_rank:
            answer, best_rank = answer | found, rank
        if best_rank[0] >= _ROWS_OF_A_TABLE:
            break
    allow_memory(MOST_MEMORY)
    return answer


def _read(sheet: CalamineSheet, most: Limits) -> dict[str, Any] | None:
    """A sheet's cells, or None if there are too many."""
    if sheet.height * sheet.width > MAX_SHEET_CELLS or sheet.width > MAX_FILE_COLUMNS:
        return None
    allow_memory(MOST_MEMORY)
    rows: list[list] = []
    positions, empty = array("q"), 0
    # Rows come from the top of the sheet, but columns only from the first with a value.
    for i, row in enumerate(sheet.iter_rows() if sheet.start else []):
        empty = empty + 1 if row.count("") == len(row) else 0
        # A stray cell far below the table should not cost what a full sheet does.
        if not empty or (rows and (empty <= _MOST_EMPTY_ROWS or len(rows) < most.head)):
            rows.append(row)
            positions.append(i)
    columns = list(zip(*rows, strict=True))
    texts = [[_as_text(cell) for cell in _with_long_times(column)] for column in columns]
    if sum(sum(map(len, column)) for column in texts) > most.text:
        return None
    numbers = [
        array("d", [cell if type(cell) in (int, float) else math.nan for cell in column])
        for column in columns
    ]
    return {
        "sheet": sheet.name,
        "numeric_rows": sum(any(map(_is_numeric, row)) for row in rows[: most.head]),
        "rows": positions,
        "first_column": sheet.start[1] if sheet.start else 0,
        "texts": texts,
        "numbers": numbers,
        "merged": sheet.merged_cell_ranges or [],
    }


def _is_numeric(cell: object) -> bool:
    if isinstance(cell, str):
        return len(cell) < 30 and sum(map(str.isdigit, cell)) > len(cell) / 2
    return type(cell) in (int, float, datetime.time, datetime.timedelta)


def _with_long_times(column: Sequence[object]) -> Sequence[object]:
    """Among times, one of 24 hours or more comes as a date at the start of the calendar."""
    kinds = set(map(type, column))
    if datetime.time not in kinds or not kinds & {datetime.date, datetime.datetime}:
        return column
    return [
        datetime.datetime.fromisoformat(cell.isoformat()) - _DAY_ZERO
        if isinstance(cell, datetime.date) and (cell.year, cell.month) == (1900, 1)
        else cell
        for cell in column
    ]


def _as_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ")
    if isinstance(cell, datetime.timedelta) and not cell.days:
        return f"0 days, {cell}"  # Without the days it could pass for a time of day.
    return str(cell)
