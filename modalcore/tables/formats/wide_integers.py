"""Integers of 128 bits, which polars writes to Parquet and Arrow has no type for.

They are stored as 16 raw bytes, and only the Arrow schema in the footer says that they are
integers. Arrow refuses that schema, and with it the whole file. The schema cannot be dropped, as
it also holds the other columns' durations and time zones. So its integers are narrowed in place.
"""

import base64
import re
import struct

import numpy as np
import pyarrow as pa

_SCHEMA = re.compile(rb"ARROW:schema\x18[\x80-\xff]*[\x00-\x7f]([A-Za-z0-9+/]+=*)")
# The slots of the flatbuffer tables in Arrow's Message.fbs and Schema.fbs, and the code of Int.
_HEADER, _FIELDS, _TYPE_CODE, _TYPE, _CHILDREN, _BIT_WIDTH = 2, 1, 2, 3, 5, 0
_INTEGER = 2
_PREFIX_BYTES = 8


def with_readable_schema(content: bytes) -> tuple[bytes, dict[str, bool]]:
    """The file as Arrow can open it, and by name whether each column of 128 bits is signed."""
    footer = len(content) - 8 - int.from_bytes(content[-8:-4], "little")
    found = _SCHEMA.search(content, max(footer, 0))
    if not found or not _is_unsupported(stored := base64.b64decode(found[1])):
        return content, {}
    message = bytearray(stored)
    schema = _target(message, _slot(message, _target(message, _PREFIX_BYTES), _HEADER))
    are_wide = [_narrow(message, field) for field in _tables(message, schema, _FIELDS)]
    fields = zip(pa.ipc.read_schema(pa.py_buffer(message)), are_wide, strict=True)
    signed = {f.name: pa.types.is_signed_integer(f.type) for f, is_wide in fields if is_wide}
    return content[: found.start(1)] + base64.b64encode(message) + content[found.end(1) :], signed


def as_decimals(column: pa.ChunkedArray, *, is_signed: bool) -> pa.ChunkedArray:
    """Little-endian integers of 16 bytes as decimals of 32, which hold all their 39 digits."""
    raw = column.combine_chunks()
    validity, data = raw.buffers()
    low = np.frombuffer(data, np.uint8, 16 * len(raw)).reshape(-1, 16)
    wide = np.zeros((len(raw), 32), np.uint8)
    wide[:, :16] = low
    if is_signed:
        wide[low[:, -1] >= 128, 16:] = 255
    decimals = pa.Array.from_buffers(pa.decimal256(39), len(raw), [validity, pa.py_buffer(wide)])
    return pa.chunked_array([decimals])


def _is_unsupported(message: bytes) -> bool:
    try:
        pa.ipc.read_schema(pa.py_buffer(message))
    except pa.ArrowNotImplementedError:
        return True
    return False


def _narrow(message: bytearray, field: int) -> bool:
    """Declare 64 bits for 128, in a field and its parts. Return whether it had 128 itself."""
    for child in _tables(message, field, _CHILDREN):
        _narrow(message, child)
    if message[_slot(message, field, _TYPE_CODE)] != _INTEGER:
        return False
    place = _slot(message, _target(message, _slot(message, field, _TYPE)), _BIT_WIDTH)
    if message[place] != 128:
        return False
    message[place] = 64
    return True


def _slot(message: bytearray, table: int, slot: int) -> int:
    """Where one of a table's entries lies, or 0 if it is absent."""
    layout = table - struct.unpack_from("<i", message, table)[0]
    size = struct.unpack_from("<H", message, layout)[0]
    entry = 4 + 2 * slot
    offset = struct.unpack_from("<H", message, layout + entry)[0] if entry < size else 0
    return table + offset if offset else 0


def _target(message: bytearray, pointer: int) -> int:
    return pointer + struct.unpack_from("<I", message, pointer)[0]


def _tables(message: bytearray, table: int, slot: int) -> list[int]:
    """Where each table lies, of the list that is in this slot."""
    if not (pointer := _slot(message, table, slot)):
        return []
    start = _target(message, pointer)
    count = struct.unpack_from("<I", message, start)[0]
    return [_target(message, start + 4 + 4 * k) for k in range(count)]
