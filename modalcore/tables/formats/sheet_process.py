"""Reads one sheet of a workbook, as a process of its own. `workbook.py` starts it.

Calamine reserves memory for the whole rectangle between a sheet's outermost cells, and aborts if
it cannot. A file of a few kilobytes could thus end a server, but here it ends only this process.
It imports nothing from the package, so that it starts at once.

Standard input is the workbook, and standard output a pickled dictionary.
"""

import datetime
import io
import json
import math
import pickle
import sys
from array import array
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_MEMORY_BYTES = 6 * 2**30
_ROWS_OF_A_TABLE = 5
_DAY_ZERO = datetime.datetime(1899, 12, 31)


def read_sheet(content: bytes, wanted: str | None, most_cells: int, most_text: int) -> dict:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    answer: dict[str, Any] = {"sheets": [sheet.name for sheet in sheets]}
    if wanted is None:
        candidates = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    else:
        candidates = [wanted] if wanted in answer["sheets"] else []

    # The first sheet may be a cover or a summary.
    best, best_rank = None, (-1, False)
    for name in candidates:
        sheet = book.get_sheet_by_name(name)
        if sheet.height * sheet.width > most_cells:
            return answer | {"sheet": name, "too_large": True}
        rows = sheet.to_python(nrows=1000) if sheet.height else []
        rank = (sum(any(map(_is_numeric, row)) for row in rows), bool(rows))
        if rank > best_rank:
            best, best_rank = sheet, rank
        if rank[0] >= _ROWS_OF_A_TABLE:
            break
    if best is None:
        return answer

    columns = list(zip(*best.to_python(), strict=True)) if best.height else []
    texts = [[_as_text(cell) for cell in _with_long_times(column)] for column in columns]
    if sum(sum(map(len, column)) for column in texts) > most_text:
        return answer | {"sheet": best.name, "too_large": True}
    numbers = [
        array("d", [cell if type(cell) in (int, float) else math.nan for cell in column])
        for column in columns
    ]
    first_row = best.start[0] if best.start else 0
    return answer | {"sheet": best.name, "first_row": first_row, "texts": texts, "numbers": numbers}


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
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ")
    if isinstance(cell, datetime.timedelta) and not cell.days:
        return f"0 days, {cell}"  # Without the days it could pass for a time of day.
    return str(cell)


def _limit_this_process() -> None:
    """Bound the memory, and leave no core dump, which would put the file on disk."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))


if __name__ == "__main__":
    _limit_this_process()
    pickle.dump(read_sheet(sys.stdin.buffer.read(), *json.loads(sys.argv[1])), sys.stdout.buffer)
