"""What the pages of a Parquet column unpack to.

Arrow shows only the totals in the file's footer, yet reserves what each page's own header asks
for. The headers are in Thrift's compact protocol, and their fields are known by number.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pyarrow.parquet as pq

_UNPACKED_SIZE, _PACKED_SIZE, _DATA, _DICTIONARY, _DATA_V2 = 2, 3, 5, 7, 8
_COUNT, _ENCODING, _ENCODING_V2 = 1, 2, 4
_DELTA_TEXT_ENCODINGS = (6, 7)
_BOOLEANS, _INTEGERS, _BINARY, _STRUCT = (1, 2), (4, 5, 6), 8, 12
_LEAST_PAGE_BYTES = 256  # Even an empty page takes time.


class Page(NamedTuple):
    size: int
    """In bytes, once it is decompressed."""
    is_delta_text: bool
    """Whether its strings are stored as differences, which Arrow cannot read as a dictionary."""


def pages(content: bytes, chunk: pq.ColumnChunkMetaData) -> Iterator[Page]:
    """A damaged header raises ValueError, LookupError or TypeError."""
    place, left = chunk.data_page_offset, chunk.num_values
    if chunk.has_dictionary_page and 0 < chunk.dictionary_page_offset < place:
        place = chunk.dictionary_page_offset
    while left > 0:
        header, place = _struct(content, place, depth=0)
        data = header.get(_DATA) or header.get(_DATA_V2) or {_COUNT: 0}
        entries = header.get(_DICTIONARY, {_COUNT: 0})[_COUNT]
        if min(header[_PACKED_SIZE], data[_COUNT]) < 0:
            raise ValueError("A page has a negative size.")
        encoding = data.get(_ENCODING if _DATA in header else _ENCODING_V2)
        place, left = place + header[_PACKED_SIZE], left - data[_COUNT]
        size = max(header[_UNPACKED_SIZE], entries, _LEAST_PAGE_BYTES)
        yield Page(size, encoding in _DELTA_TEXT_ENCODINGS)


def _struct(content: bytes, place: int, depth: int) -> tuple[dict[int, Any], int]:
    """The integers and inner structs by their fields' numbers, and where the struct ends."""
    fields: dict[int, Any] = {}
    number = 0
    for _ in range(32):
        step, kind = divmod(content[place], 16)
        place, number = place + 1, number + step
        if not kind:
            return fields, place
        if not step:
            number, place = _integer(content, place)
        if kind in _INTEGERS:
            fields[number], place = _integer(content, place)
        elif kind == _STRUCT and depth < 2:
            fields[number], place = _struct(content, place, depth + 1)
        elif kind == _BINARY:
            length, place = _varint(content, place)
            place += length
        elif kind not in _BOOLEANS:
            break
    raise ValueError("This is no page's header.")


def _integer(content: bytes, place: int) -> tuple[int, int]:
    zigzag, place = _varint(content, place)
    return (zigzag >> 1) ^ -(zigzag & 1), place


def _varint(content: bytes, place: int) -> tuple[int, int]:
    value = 0
    for k, byte in enumerate(content[place : place + 5]):
        value |= (byte & 127) << 7 * k
        if byte < 128:
            return value, place + k + 1
    raise ValueError("A number in a page's header has over 32 bits.")
