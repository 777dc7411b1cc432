"""The largest inputs that are accepted."""

from modalcore.errors import InputError

MEGABYTE = 2**20
MAX_BYTES = 250 * MEGABYTE
MAX_UNPACKED_BYTES = 1000 * MEGABYTE
MAX_ROWS = 10_000_000
MAX_FILE_COLUMNS = 2_000
MAX_CELLS = 150_000_000
MAX_SHEET_CELLS = 25_000_000
CELL_BYTES = 8
"""The least that a cell takes once it is read, even an empty one."""

# Real tables seldom unpack to over a hundred times their size, and small ones do no harm.
_MAX_EXPANSION = 250
_ALWAYS_ALLOWED = 128 * MEGABYTE


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MAX_BYTES // MEGABYTE} MB. "
            "Save fewer rows or columns."
        )


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE:,} MB. "
            "Save only the rows and columns that you need, as CSV."
        )


def most_unpacked(file_size: int) -> int:
    """What a file may unpack to, so that a small one cannot cost what the largest does."""
    return max(_ALWAYS_ALLOWED, _MAX_EXPANSION * file_size)


def check_expansion(size: int, file_size: int) -> None:
    if size > most_unpacked(file_size):
        raise InputError(
            f"The file unpacks to more than {most_unpacked(file_size) // MEGABYTE:,} MB, the limit "
            "for one of its size: nearly all of it is repeated or empty cells. Save only the rows "
            "and columns that you need, as CSV with every cell written out."
        )


class Unpacking:
    """A running total of what a file unpacks to, which refuses it as soon as that is too much."""

    def __init__(self, file_size: int) -> None:
        self._file_size, self._total = file_size, 0

    def add(self, size: int) -> None:
        self._total += size
        check_unpacked_size(self._total)
        check_expansion(self._total, self._file_size)


def check_shape(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"The file has {rows:,} rows, and the limit is {MAX_ROWS:,}. Save a sample of them."
        )
    if columns > MAX_FILE_COLUMNS:
        raise InputError(
            f"The file has {columns:,} columns, and the limit is {MAX_FILE_COLUMNS:,}. If each "
            "column is an observation, transpose the table; otherwise save fewer columns."
        )
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"The file has {rows * columns:,} cells, and the limit is {MAX_CELLS:,}. "
            "Save fewer rows or columns."
        )
