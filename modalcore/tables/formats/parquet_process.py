"""Unpack the columns of a Parquet file. It runs in a child process, as Arrow may abort on damage.

A few bytes can stand for millions of cells, and one stored string for all of them. So the cells
are counted, and the strings measured, before any is written out. A footer may understate a column,
so each column is also held to the memory that the footer declares for it.
"""

import json
from itertools import accumulate
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from modalcore.errors import InputError
from modalcore.tables.formats.isolation import allow_memory
from modalcore.tables.formats.wide_integers import as_decimals, with_readable_schema
from modalcore.tables.limits import MEGABYTE, check_shape, check_text

_SPARE_BYTES = 256 * MEGABYTE
_BYTES_TO_DECODE_A_CELL = 64
_BATCH_ROWS = 64
_NANOSECONDS_REACH = 2**63 // 1000
"""In microseconds from 1970: the years 1677 to 2262."""
_MOST_COLUMN_TEXT = 2**31 - 1  # Arrow's strings have offsets of 32 bits.


class Unpacked(NamedTuple):
    name: str
    values: pa.ChunkedArray
    frequency: str | None
    """Set for pandas' periods, which are stored as counts of them since 1970."""


class _ParquetField(NamedTuple):
    declared: pa.Field
    leaves: list[int]
    """The positions of the file's own columns that hold it."""
    page_bytes: int
    """What its pages take once decompressed, by the footer."""
    width: int
    """The bytes of each value, if they are fixed and stored as raw bytes, as a decimal's are."""
    is_int96: bool
    is_string: bool
    is_delta: bool
    """Whether its strings are stored as differences, which Arrow cannot read as a dictionary."""


def unpack(content: bytes, max_memory: int) -> tuple[list[Unpacked], list[str]]:
    """The columns of single values, and the names of the others."""
    allow_memory(_SPARE_BYTES + 50 * len(content))
    content, signed = with_readable_schema(content)
    file = _opened(content)
    metadata, schema = file.metadata, file.schema_arrow
    groups = [metadata.row_group(i) for i in range(metadata.num_row_groups)]
    rows = max(metadata.num_rows, sum(abs(group.num_rows) for group in groups))
    check_shape(rows, len(schema), max_memory)
    fields, left_out = [], []
    for each, end in zip(schema, accumulate(map(_leaf_count, schema.types)), strict=True):
        if _is_plain(each.type) or is_interval(each.type) or each.name in signed:
            leaves = [*range(end - _leaf_count(each.type), end)]
            fields.append(_described(each, leaves, groups, metadata.schema))
        else:
            left_out.append(each.name)

    check_text(sum(field.page_bytes for field in fields if field.is_string), max_memory)
    text = rows * sum(field.width for field in fields)
    check_text(text, max_memory)
    shared = [f.leaves[0] for f in fields if f.is_string and not f.is_delta]
    file = _opened(content, metadata=metadata, read_dictionary=shared)
    columns, sizes = {}, {}
    for j, field in enumerate(fields):
        if field.is_delta:
            _allow_for(field, rows)
            sizes[j] = _measured_in_batches(file, field, max_memory - text)
        elif field.is_string:
            columns[j] = _read(file, field, rows)
            sizes[j] = sum(map(_written_out_size, columns[j].chunks))
        text += sizes.get(j, 0)
        check_text(text, max_memory)
    if max(sizes.values(), default=0) > _MOST_COLUMN_TEXT:
        raise InputError("A column has over 2 GB of text. Save the file without it.")

    unpacked = []
    for j, field in enumerate(fields):
        name = field.declared.name
        column = columns[j] if j in columns else _read(file, field, rows, sizes.get(j, 0))
        if field.is_int96:
            coarse = _opened(content, metadata=metadata, coerce_int96_timestamp_unit="us")
            column = _without_overflow(column, _read(coarse, field, rows))
        if name in signed:
            column = as_decimals(column, is_signed=signed[name])
        unpacked.append(Unpacked(name, column, _frequency(field.declared)))
    if len({len(each.values) for each in unpacked}) > 1:
        raise ValueError("The columns differ in length.")
    return unpacked, left_out


def is_interval(kind: pa.DataType) -> bool:
    """Whether it is what pandas makes of intervals of numbers."""
    ends = list(kind) if pa.types.is_struct(kind) else []
    is_numeric = all(pa.types.is_floating(e.type) or pa.types.is_integer(e.type) for e in ends)
    return [end.name for end in ends] == ["left", "right"] and is_numeric


def _opened(content: bytes, **options: object) -> pq.ParquetFile:
    return pq.ParquetFile(pa.BufferReader(content), pre_buffer=False, **options)


def _described(
    declared: pa.Field,
    leaves: list[int],
    groups: list[pq.RowGroupMetaData],
    schema: pq.ParquetSchema,
) -> _ParquetField:
    chunks = [group.column(leaf) for group in groups for leaf in leaves]
    stored = schema.column(leaves[0])
    is_string = stored.physical_type == "BYTE_ARRAY" and not pa.types.is_decimal(declared.type)
    is_delta = is_string and any("DELTA" in name for c in chunks for name in c.encodings)
    width = stored.length if stored.physical_type == "FIXED_LEN_BYTE_ARRAY" else 0
    page_bytes = sum(abs(chunk.total_uncompressed_size) for chunk in chunks)
    return _ParquetField(
        declared, leaves, page_bytes, width, stored.physical_type == "INT96", is_string, is_delta
    )


def _allow_for(field: _ParquetField, rows: int, text: int = 0) -> None:
    """Arrow's buffers double as they grow, and the pages, dictionary and result coexist."""
    cells = rows * (_BYTES_TO_DECODE_A_CELL + 2 * field.width)
    allow_memory(_SPARE_BYTES + cells + 6 * (field.page_bytes + text))


def _read(file: pq.ParquetFile, field: _ParquetField, rows: int, text: int = 0) -> pa.ChunkedArray:
    _allow_for(field, rows, text)
    # By position, since a name may be repeated, or be the path to a part of a list.
    column = file.reader.read_all(column_indices=field.leaves, use_threads=False).column(0)
    if len(column) > rows:
        raise ValueError("A column has more cells than the file has rows.")
    column.validate(full=True)
    return column


def _without_overflow(
    nanoseconds: pa.ChunkedArray, microseconds: pa.ChunkedArray
) -> pa.ChunkedArray:
    """Spark's INT96 timestamps, from Arrow's two readings of them, each of which can be wrong.

    Nanoseconds wrap around outside their reach. Microseconds come 584 years late where an older
    Arrow wrote a moment before 1970, with a negative time of day. Since 2⁶⁴ is no multiple of
    1,000, the two readings then differ even after wrapping, which shows such a file.
    """
    fine, coarse = (c.cast(pa.int64()).fill_null(0).to_numpy() for c in (nanoseconds, microseconds))
    is_right = abs(coarse) < _NANOSECONDS_REACH
    may_be_late = (coarse >= _NANOSECONDS_REACH) & (coarse <= 2 * _NANOSECONDS_REACH)
    if (may_be_late & (coarse * 1000 != fine)).any():
        is_right |= may_be_late
    if is_right.all():
        return nanoseconds
    return pc.if_else(is_right, nanoseconds.cast(microseconds.type, safe=False), microseconds)


def _measured_in_batches(file: pq.ParquetFile, field: _ParquetField, most: int) -> int:
    """The size of a column's strings, which are not kept. The count stops once it passes `most`."""
    size, groups = 0, range(file.num_row_groups)
    for batch in file.reader.iter_batches(_BATCH_ROWS, groups, field.leaves, use_threads=False):
        size += batch.get_total_buffer_size()
        if size > most:
            break
    return size


def _written_out_size(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type):
        return chunk.nbytes
    lengths = pc.binary_length(chunk.dictionary.cast(pa.large_string()))
    return pc.sum(lengths.take(chunk.indices)).as_py() or 0


def _leaf_count(kind: pa.DataType) -> int:
    kind = getattr(kind, "storage_type", kind)
    return sum(_leaf_count(kind.field(k).type) for k in range(kind.num_fields)) or 1


def _is_plain(kind: pa.DataType) -> bool:
    is_raw = "binary" in str(kind) or isinstance(kind, pa.BaseExtensionType)
    return not pa.types.is_nested(kind) and not is_raw


def _frequency(declared: pa.Field) -> str | None:
    metadata = declared.metadata or {}
    if metadata.get(b"ARROW:extension:name") != b"pandas.period":
        return None
    return json.loads(metadata[b"ARROW:extension:metadata"])["freq"]
