"""Read the cells of a Parquet file.

A few bytes can stand for millions of cells, and one stored string for all of them. So the file is
measured before it is unpacked: first its cells, then its pages, and then its strings.
"""

from dataclasses import dataclass
from itertools import accumulate, product

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.tables.cells import Cells, in_parallel, trimmed
from modalcore.tables.formats.parquet_pages import pages
from modalcore.tables.limits import CELL_BYTES, MEGABYTE, Unpacking, check_shape
from modalcore.tables.table import Reading
from modalcore.tables.wording import some_names

_LONG_CELL_BYTES = 24  # A date and time, or a class, once it is written out.
_ROW_BYTES = 16  # Its number, and its place among the rows that are kept.
_BATCH_BYTES = 32 * MEGABYTE


@dataclass
class _Field:
    name: str
    kind: pa.DataType
    leaves: list[int]
    """The positions of the file's own columns that hold it."""
    batch_rows: int | None = None
    """Set for strings that can be measured only as they are read."""
    strings: pa.ChunkedArray | None = None


def read_parquet(content: bytes) -> Cells:
    try:
        file, fields, left_out = _measured(content)
        columns = [_read(file, f) if f.strings is None else f.strings for f in fields]
        if len(set(map(len, columns))) > 1:
            raise ValueError("The columns differ in length.")
        texts = in_parallel(_as_text, columns, rows=file.metadata.num_rows)
        typed = {j: c.combine_chunks() for j, c in enumerate(columns) if _is_typed(c.type)}
        stored = {j: _as_numbers(c, texts[j]) for j, c in enumerate(columns) if _is_number(c.type)}
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(
            "The Parquet file is damaged or cut short. Save or download it again."
        ) from error
    if left_out and not fields:
        raise InputError(
            f"The file has only lists or raw bytes, in {some_names(left_out)}. Save it with one "
            "value in each cell."
        )
    names = ["" if field.name.startswith("__index_level_") else field.name for field in fields]
    notes = []
    if left_out:
        notes.append(f"Left out {some_names(left_out)}: lists and raw bytes are not read.")
    rows = np.arange(1, len(texts[0]) + 1 if texts else 1)
    return Cells(names, texts, rows, Reading("parquet"), notes, stored, typed=typed)


def _measured(content: bytes) -> tuple[pq.ParquetFile, list[_Field], list[str]]:
    """The file, its columns of single values with their strings read, and the others' names."""
    file = pq.ParquetFile(pa.BufferReader(content))
    metadata, schema = file.metadata, file.schema_arrow
    groups = [metadata.row_group(i) for i in range(metadata.num_row_groups)]
    rows = max(metadata.num_rows, sum(group.num_rows for group in groups))
    check_shape(rows, len(schema))
    fields, left_out = [], []
    for each, end in zip(schema, accumulate(map(_leaf_count, schema.types)), strict=True):
        if _is_plain(each.type) or _is_interval(each.type):
            fields.append(_Field(each.name, each.type, [*range(end - _leaf_count(each.type), end)]))
        else:
            left_out.append(each.name)

    cells, unpacked = Unpacking(len(content)), Unpacking(len(content))
    cells.add(rows * _ROW_BYTES)
    for field in fields:
        width = max(_cell_bytes(field.kind), metadata.schema.column(field.leaves[0]).length)
        counts = [sum(abs(group.column(k).num_values) for group in groups) for k in field.leaves]
        cells.add(max(rows, *counts) * width)
    for field in fields:
        largest, is_delta = 1, False
        for group, leaf in product(groups, field.leaves):
            for page in pages(content, group.column(leaf)):
                unpacked.add(page.size)
                largest, is_delta = max(largest, page.size), is_delta or page.is_delta_text
        if is_delta:  # No string is longer than its page.
            field.batch_rows = max(_BATCH_BYTES // largest, 1)

    stored_as = [metadata.schema.column(field.leaves[0]).physical_type for field in fields]
    strings = [f for f, kind in zip(fields, stored_as, strict=True) if kind == "BYTE_ARRAY"]
    shared = [f.leaves[0] for f in strings if not f.batch_rows and not _is_number(f.kind)]
    file = pq.ParquetFile(pa.BufferReader(content), metadata=metadata, read_dictionary=shared)
    for field in strings:
        field.strings = _read_strings(file, field, cells)
    return file, fields, left_out


def _read(file: pq.ParquetFile, field: _Field) -> pa.ChunkedArray:
    # By position, since a name may be repeated, or be the path to a part of a list.
    column = file.reader.read_all(column_indices=field.leaves).column(0)
    column.validate(full=True)
    return column


def _read_strings(file: pq.ParquetFile, field: _Field, cells: Unpacking) -> pa.ChunkedArray:
    if not field.batch_rows:
        column = _read(file, field)
        cells.add(sum(map(_written_out_size, column.chunks)))
        return column
    chunks, groups = [], range(file.num_row_groups)
    for batch in file.reader.iter_batches(field.batch_rows, groups, field.leaves, False):
        batch.validate(full=True)
        chunks.append(batch.column(0))
        cells.add(_written_out_size(chunks[-1]))
    return pa.chunked_array(chunks, field.kind)


def _leaf_count(kind: pa.DataType) -> int:
    kind = getattr(kind, "storage_type", kind)
    return sum(_leaf_count(kind.field(k).type) for k in range(kind.num_fields)) or 1


def _cell_bytes(kind: pa.DataType) -> int:
    if pa.types.is_decimal(kind):
        return max(CELL_BYTES, kind.precision, kind.scale)
    return _LONG_CELL_BYTES if pa.types.is_temporal(kind) or _is_interval(kind) else CELL_BYTES


def _is_number(kind: pa.DataType) -> bool:
    return pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)


def _is_plain(kind: pa.DataType) -> bool:
    is_raw = "binary" in str(kind) or isinstance(kind, pa.BaseExtensionType)
    return not pa.types.is_nested(kind) and not is_raw


def _is_interval(kind: pa.DataType) -> bool:
    """Whether it is what pandas makes of intervals of numbers."""
    kind = getattr(kind, "storage_type", kind)
    ends = list(kind) if pa.types.is_struct(kind) else []
    is_numeric = all(pa.types.is_floating(e.type) or pa.types.is_integer(e.type) for e in ends)
    return [end.name for end in ends] == ["left", "right"] and is_numeric


def _is_typed(kind: pa.DataType) -> bool:
    """Whether a column's text would say less than its type does."""
    has_zone = pa.types.is_timestamp(kind) and kind.tz is not None
    return has_zone or pa.types.is_duration(kind) or pa.types.is_time(kind)


def _written_out_size(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type):
        return chunk.nbytes
    lengths = pc.binary_length(chunk.dictionary.cast(pa.string()))
    return pc.sum(lengths.take(chunk.indices)).as_py() or 0


def _as_text(column: pa.ChunkedArray) -> pa.Array:
    if _is_interval(column.type):
        whole = column.combine_chunks()
        low, high = (end.cast(pa.string()) for end in getattr(whole, "storage", whole).flatten())
        return pc.binary_join_element_wise("[", low, ", ", high, ")", "").fill_null("")
    return trimmed(column.cast(pa.string()).fill_null("").combine_chunks())


def _as_numbers(column: pa.ChunkedArray, text: pa.Array) -> Floats:
    if pa.types.is_integer(column.type) or pa.types.is_float64(column.type):
        return column.cast(pa.float64(), safe=False).to_numpy()
    # By way of its text, the single-precision 3.6 becomes 3.6 and not 3.5999999.
    return pc.if_else(pc.equal(text, ""), None, text).cast(pa.float64()).to_numpy(False)
