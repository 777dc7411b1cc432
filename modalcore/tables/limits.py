"""The largest inputs that are accepted."""

from modalcore.errors import InputError

MEGABYTE = 2**20
MAX_BYTES = 250 * MEGABYTE
MAX_ROWS = 10_000_000
MAX_FILE_COLUMNS = 2_000
MAX_SHEET_CELLS = 25_000_000
MAX_MEMORY = 1_200_000_000
"""The bytes that a table's cells may take, which is 150 million cells. So may their text."""

_CELL_BYTES = 8
_REMEDY = "Save fewer rows or columns or, in Python, give `read_table` a higher `max_memory`."


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MAX_BYTES // MEGABYTE} MB. "
            "Save fewer rows or columns."
        )


def check_text(size: int, max_memory: int) -> None:
    if size > max_memory:
        raise InputError(
            f"The file unpacks to more than {_gigabytes(max_memory)} of text, the limit. {_REMEDY}"
        )


def check_shape(rows: int, columns: int, max_memory: int = MAX_MEMORY) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"The file has {rows:,} rows, and the limit is {MAX_ROWS:,}. Save a sample of them."
        )
    if columns > MAX_FILE_COLUMNS:
        raise InputError(
            f"The file has {columns:,} columns, and the limit is {MAX_FILE_COLUMNS:,}. If each "
            "column is an observation, transpose the table; otherwise save fewer columns."
        )
    if (size := rows * columns * _CELL_BYTES) > max_memory:
        raise InputError(
            f"The file has {rows * columns:,} cells, which need {_gigabytes(size)} of memory. The "
            f"limit is {_gigabytes(max_memory)}, or {max_memory // _CELL_BYTES:,} cells. {_REMEDY}"
        )


def _gigabytes(size: int) -> str:
    return f"{size / 1e9:.3g} GB"
