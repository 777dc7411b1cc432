"""A file's cells as text: what every format is reduced to before anything is interpreted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from modalcore.arrays import Floats, Ints
from modalcore.tables.table import Reading

HEAD_ROWS = 1000
"""How many rows decide the separator and the header."""
HEAD_CELLS = 40_000

SPACES = " \t\n\r\x0c\u00a0\u2007\u202f\u3000\u200b"
_SAMPLE_CELLS = 400


@dataclass(frozen=True)
class Cells:
    names: Sequence[str]
    """Empty for a column without one."""
    columns: Sequence[pa.Array]
    """Trimmed text, without nulls."""
    rows: Ints
    """Each row's number in the file, from 1, as a spreadsheet would show it."""
    reading: Reading
    notes: Sequence[str] = ()
    stored: Mapping[int, Floats] = field(default_factory=dict)
    """By column, the cells that the file stores as numbers rather than text, and else NaN."""
    short_rows: Sequence[int] = ()
    """The numbers of rows that ended before the last column."""

    def row(self, index: int) -> list[str]:
        return [column[int(index)].as_py() for column in self.columns]


def trimmed(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    text = raw_bytes(column)
    if text.isascii() and not any(space in text for space in b" \t\n\r\x0c"):
        return column
    return pc.utf8_trim(column, SPACES)


def raw_bytes(column: pa.Array) -> bytes:
    """All the cells end to end, which is far quicker to search than each in turn."""
    buffer = column.buffers()[2]
    return b"" if buffer is None else buffer.to_pybytes()


def contains(column: pa.Array, text: bytes) -> bool:
    return text in raw_bytes(column)


def is_filled(column: pa.Array) -> np.ndarray:
    return pc.binary_length(column).to_numpy() > 0


def spread(column: pa.Array) -> list[str]:
    """Non-empty cells from all over a column: every one, if there are few."""
    filled = np.flatnonzero(is_filled(column))
    if len(filled) > _SAMPLE_CELLS:
        # Steps of the golden ratio, as even steps could fall in with a pattern in the rows.
        places = np.arange(_SAMPLE_CELLS) * (5**0.5 - 1) / 2 % 1
        filled = filled[np.sort(places * len(filled)).astype(int)]
    return column.take(filled).to_pylist()
