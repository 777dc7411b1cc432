"""A file's cells as text: what every format is reduced to before anything is interpreted."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from modalcore.arrays import Floats, Ints
from modalcore.cores import CORES, Pool
from modalcore.notes import Note
from modalcore.tables.table import Reading

Result = TypeVar("Result")

HEAD_ROWS = 1000
"""How many rows decide the separator and the header."""
HEAD_CELLS = 40_000
"""About how many cells do, in a table too wide for that many rows."""

SPACES = " \t\n\r\x0c\u00a0\u2007\u202f\u3000\u200b"
_SAMPLE_CELLS = 400
_ROWS_WORTH_THREADS = 10_000


@dataclass(frozen=True)
class RawCells:
    names: Sequence[str]
    """Empty for a column without one."""
    columns: Sequence[pa.Array]
    """Trimmed text, without nulls."""
    rows: Ints
    """Each row's number in the file, from 1, as a spreadsheet would show it."""
    reading: Reading
    notes: Sequence[Note] = ()
    stored: Mapping[int, Floats] = field(default_factory=dict)
    """By column, the cells that the file stores as numbers rather than text, and else NaN."""
    short_rows: Sequence[int] = ()
    """The numbers of rows that ended before the last column."""
    typed: Mapping[int, pa.Array] = field(default_factory=dict)
    """The columns that the file declares to be durations, times of day or dates with a zone."""

    def row(self, index: int) -> list[str]:
        return [column[int(index)].as_py() for column in self.columns]


def in_parallel(function: Callable[..., Result], *arguments: Iterable, rows: int) -> list[Result]:
    """`map` over columns on several threads. Arrow and NumPy release the interpreter's lock."""
    if rows < _ROWS_WORTH_THREADS:
        return list(map(function, *arguments))
    with Pool(CORES) as pool:
        return list(pool.map(function, *arguments))


def trimmed(column: pa.Array) -> pa.Array:
    """The cells without spaces around them, and with each accented letter as one character."""
    text = raw_bytes(column)
    if not text.isascii():
        return pc.utf8_trim(_composed(column), SPACES)
    has_spaces = any(space in text for space in b" \t\n\r\x0c")
    return pc.ascii_trim_whitespace(column) if has_spaces else column


def _composed(column: pa.Array) -> pa.Array:
    if pc.utf8_normalize("é", "NFC").as_py() == "é":
        return pc.utf8_normalize(column, "NFC")
    # Older releases of Arrow take letters apart even when asked to join them.
    encoded = column.dictionary_encode()
    distinct = [unicodedata.normalize("NFC", cell) for cell in encoded.dictionary.to_pylist()]
    return pa.array(distinct, column.type).take(encoded.indices)


def raw_bytes(column: pa.Array) -> bytes:
    """All the cells end to end, which is far quicker to search than each in turn."""
    buffer = column.buffers()[2]
    return b"" if buffer is None else buffer.to_pybytes()


def is_empty(column: pa.Array) -> bool:
    return not is_filled(column[:1]).any() and not is_filled(column).any()


def is_filled(column: pa.Array) -> np.ndarray:
    return pc.binary_length(column).to_numpy() > 0


def filled_rows(cells: RawCells) -> np.ndarray:
    """Which rows hold anything."""
    return reduce(np.logical_or, map(is_filled, cells.columns))


def ends_in_digit(column: pa.Array) -> np.ndarray:
    """Looks at Arrow's buffers, which takes a tenth of the time that a pattern would."""
    _, offsets, text = column.buffers()
    if not text:
        return np.zeros(len(column), dtype=bool)
    ends = np.frombuffer(offsets, np.int32)[column.offset :][: len(column) + 1]
    last = np.frombuffer(text, np.uint8).take(ends[1:] - 1, mode="clip")
    return (last >= ord("0")) & (last <= ord("9")) & (ends[1:] > ends[:-1])


def with_nulls(column: pa.Array, where: np.ndarray) -> pa.Array:
    """`column` with nulls at `where`, without a copy of its text."""
    valid = np.packbits(np.pad(~where, (column.offset, 0)), bitorder="little")
    buffers = [pa.py_buffer(valid), *column.buffers()[1:]]
    return pa.Array.from_buffers(column.type, len(column), buffers, offset=column.offset)


def sample_cells(column: pa.Array) -> list[str]:
    """Non-empty cells from all over a column: every one, if there are few."""
    sample = [cell for cell in _evenly(column) if cell]
    if len(sample) < _SAMPLE_CELLS / 2 and len(column) > _SAMPLE_CELLS:
        return _evenly(column.filter(is_filled(column)))
    return sample


def _evenly(column: pa.Array) -> list[str]:
    if len(column) > _SAMPLE_CELLS:
        # Steps of the golden ratio, as equal steps could fall in with a pattern in the rows.
        places = np.arange(_SAMPLE_CELLS) * (5**0.5 - 1) / 2 % 1
        column = column.take(np.sort(places * len(column)).astype(int))
    return column.to_pylist()
