"""Read the cells of a Parquet file."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from modalcore.errors import InputError
from modalcore.tables.cells import Cells, trimmed
from modalcore.tables.limits import check_shape, check_unpacked_size
from modalcore.tables.table import Reading
from modalcore.tables.wording import some_names


def read_parquet(content: bytes) -> Cells:
    try:
        table, left_out = _read_plain_columns(content)
        texts = [_as_text(column) for column in table.columns]
        typed = {
            j: column.combine_chunks()
            for j, column in enumerate(table.columns)
            if _is_typed(column.type)
        }
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        raise InputError(
            "The Parquet file is damaged or cut short. Save or download it again."
        ) from error
    # By way of its text, the single-precision 3.6 becomes 3.6 and not 3.5999999.
    stored = {
        j: pc.if_else(pc.equal(text, ""), None, text).cast(pa.float64()).to_numpy(False)
        for j, (text, kind) in enumerate(zip(texts, table.schema.types, strict=True))
        if pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)
    }
    names = ["" if name.startswith("__index_level_") else name for name in table.column_names]
    notes = []
    if left_out:
        notes.append(f"Left out {some_names(left_out)}: lists and raw bytes are not read.")
    rows = np.arange(1, len(table) + 1)
    return Cells(names, texts, rows, Reading("parquet"), notes, stored, typed=typed)


def _read_plain_columns(content: bytes) -> tuple[pa.Table, list[str]]:
    """The columns of single values, and the names of the others."""
    file = pq.ParquetFile(pa.BufferReader(content))
    metadata, schema = file.metadata, file.schema_arrow
    groups = [metadata.row_group(i) for i in range(metadata.num_row_groups)]
    check_shape(max(metadata.num_rows, sum(group.num_rows for group in groups)), len(schema))
    check_unpacked_size(sum(group.total_byte_size for group in groups))
    plain = [field.name for field in schema if _is_plain(field.type) or _is_interval(field.type)]
    # One long string may stand for millions of cells, so measure them before they are written out.
    flat = [field.name for field in schema if _is_plain(field.type)]
    file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=flat)
    table = file.read(list(dict.fromkeys(plain)), use_pandas_metadata=False)
    table.validate(full=True)
    chunks = [chunk for column in table.columns for chunk in column.chunks]
    check_unpacked_size(sum(map(_written_out_size, chunks)))
    return table, [name for name in schema.names if name not in plain]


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
