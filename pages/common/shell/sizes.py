"""How much memory an object holds on to."""

import gc
import sys
from collections.abc import Sequence
from types import FrameType, FunctionType, ModuleType
from typing import Any

import numpy as np

Blocks = dict[int, int]
"""Bytes by the `id` of what holds them, so that what two objects share can be counted once."""

_SMALL = 4096  # Bytes. Anything less counts as its owner's own.
_SAMPLED = 500
_PROGRAM = (type, ModuleType, FunctionType, FrameType)


def blocks_of(owner: object) -> Blocks:
    """All that can be reached from `owner`, short of the program itself."""
    blocks, own, seen, waiting = {}, 0, set(), [owner]
    while waiting:
        item = waiting.pop()
        while isinstance(item, np.ndarray) and isinstance(item.base, np.ndarray):
            item = item.base
        if id(item) in seen or isinstance(item, _PROGRAM):
            continue
        seen.add(id(item))
        if (size := _bulk(item)) is None:
            size = sys.getsizeof(item) if not _is_pandas(item) else 0
            waiting += gc.get_referents(item)
        if size < _SMALL:
            own += size
        else:
            blocks[id(item)] = size
    blocks[id(owner)] = blocks.get(id(owner), 0) + own
    return blocks


def _is_pandas(item: object) -> bool:
    """Its `__sizeof__` would count its arrays again."""
    return type(item).__module__.startswith("pandas")


def _bulk(item: Any) -> int | None:
    """The size of an array or of a long list of scalars, which are not walked through."""
    if isinstance(item, np.ndarray):
        return item.nbytes + (_scalars(item.flat, item.size) if item.dtype == object else 0)
    if isinstance(item, list | tuple):
        if len(item) > _SAMPLED and isinstance(item[0], str | float | int):
            return sys.getsizeof(item) + _scalars(item, len(item))
    elif hasattr(type(item), "get_total_buffer_size"):
        return item.get_total_buffer_size()  # Arrow's.
    return None


def _scalars(items: Sequence[Any] | np.flatiter, count: int) -> int:
    sample = items[:: 1 + count // _SAMPLED]
    distinct = {id(each): sys.getsizeof(each) for each in sample}
    return sum(distinct.values()) * count // max(len(sample), 1)
