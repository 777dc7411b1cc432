"""Read the cells of a Parquet file, from the columns that a child process unpacks."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.notes import Note
from modalcore.tables.cells import RawCells, in_parallel, trimmed
from modalcore.tables.formats.isolation import ChildFailed, isolated
from modalcore.tables.formats.parquet_process import Unpacked, is_interval, unpack
from modalcore.tables.table import Reading
from modalcore.tables.wording import some_names

_DAMAGED = "The Parquet file is damaged or cut short. Save or download it again."
_UNDERSTATED = (
    "The Parquet file unpacks to more than it declares, or than there is memory for. Save or "
    "download it again, or save fewer rows or columns."
)


def read_parquet(content: bytes, max_memory: int) -> RawCells:
    try:
        unpacked, left_out = isolated(unpack, content, max_memory)
    except ChildFailed as failure:
        is_too_large = failure.out_of_memory or failure.timed_out
        raise InputError(_UNDERSTATED if is_too_large else _DAMAGED) from failure
    if left_out and not unpacked:
        raise InputError(
            f"The file has only lists or raw bytes, in {some_names(left_out)}. Save it with one "
            "value in each cell."
        )
    rows = np.arange(1, len(unpacked[0].values) + 1 if unpacked else 1)
    try:
        columns = [_with_periods_as_dates(each) for each in unpacked]
        texts = in_parallel(_as_text, columns, rows=len(rows))
        typed = {j: c.combine_chunks() for j, c in enumerate(columns) if _is_typed(c.type)}
        stored = {j: _as_numbers(c, texts[j]) for j, c in enumerate(columns) if _is_number(c.type)}
    except (pa.ArrowException, ValueError, TypeError, OverflowError) as error:
        raise InputError(_DAMAGED) from error
    names = ["" if each.name.startswith("__index_level_") else each.name for each in unpacked]
    notes = []
    if left_out:
        text = f"Left out {some_names(left_out)}: lists and raw bytes are not read."
        notes.append(Note(text, "columns-left-out", left_out))
    if lost := [j for j, c in typed.items() if _has_zone(c.type) and not _has_local_times(c)]:
        typed |= {j: typed[j].cast(pa.timestamp(typed[j].type.unit)) for j in lost}
        in_utc = [names[j] for j in lost]
        text = (
            f"The dates in {some_names(in_utc)} are given in UTC: their time "
            "zone is unknown, or some lie outside the years 1 to 9999."
        )
        notes.append(Note(text, "values-converted", in_utc))
    return RawCells(names, texts, rows, Reading("parquet"), notes, stored, typed=typed)


def _with_periods_as_dates(column: Unpacked) -> pa.ChunkedArray:
    """A period, such as a month, becomes its first moment."""
    if column.frequency is None:
        return column.values
    counts = column.values.fill_null(pd.NaT.value).to_numpy()
    periods = pd.PeriodIndex.from_ordinals(counts, freq=column.frequency)
    return pa.chunked_array([pa.array(periods.to_timestamp())])


def _is_number(kind: pa.DataType) -> bool:
    return pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)


def _has_zone(kind: pa.DataType) -> bool:
    return pa.types.is_timestamp(kind) and kind.tz is not None


def _has_local_times(column: pa.Array) -> bool:
    """Whether Python can show the first and the last of these moments in their time zone."""
    ends = pc.min_max(column.cast(pa.int64())).as_py().values()
    try:
        pa.array(list(ends), column.type).to_pylist()
    except (
        pa.ArrowException,
        LookupError,
        ValueError,
        OverflowError,
        NotImplementedError,
        OSError,
    ):
        return False
    return True


def _is_typed(kind: pa.DataType) -> bool:
    """Whether a column's text would say less than its type does."""
    return _has_zone(kind) or pa.types.is_duration(kind) or pa.types.is_time(kind)


def _as_text(column: pa.ChunkedArray) -> pa.Array:
    if is_interval(column.type):
        low, high = (end.cast(pa.string()) for end in column.combine_chunks().flatten())
        return pc.binary_join_element_wise("[", low, ", ", high, ")", "").fill_null("")
    if _has_zone(column.type):  # Older releases of Arrow cannot write a zone such as +05:30.
        column = column.cast(pa.timestamp(column.type.unit))
    return trimmed(column.cast(pa.string()).fill_null("").combine_chunks())


def _as_numbers(column: pa.ChunkedArray, text: pa.Array) -> Floats:
    if pa.types.is_integer(column.type) or pa.types.is_float64(column.type):
        return column.cast(pa.float64(), safe=False).to_numpy()
    # By way of its text, the single-precision 3.6 becomes 3.6 and not 3.5999999.
    return pc.if_else(pc.equal(text, ""), None, text).cast(pa.float64()).to_numpy(False)
