"""Counting the rows at each value of a rounded column, in one pass where sorting takes several."""

import numpy as np

from modalcore.arrays import Floats, Ints
from modalcore.engine.compiling import compiled

_BITS = 13
_SLOTS = 1 << _BITS
_MOST_VALUES = _SLOTS // 2
_SCRAMBLER = 0x61C8_8646_80B5_83EB  # Odd, and 2⁶⁴ over the golden ratio's square.
_MINUS_ZERO = -(2**63)  # It is counted as 0, and so is free to mark an empty slot.


def count_ties(column: Floats) -> tuple[Floats, Ints] | None:
    """The distinct values in order, and the rows at each. None if there are many thousands."""
    keys, counts = np.full(_SLOTS, _MINUS_ZERO), np.zeros(_SLOTS, np.int64)
    if not _count(np.require(column, float, ["C", "W"]).view(np.int64), keys, counts):
        return None
    used = np.flatnonzero(keys != _MINUS_ZERO)
    used = used[keys.view(float)[used].argsort()]
    return keys.view(float)[used], counts[used]


@compiled
def _count(patterns: Ints, keys: Ints, counts: Ints) -> bool:
    """Fill a hash table with the values' bit patterns, unless it gets too full."""
    distinct = 0
    for i in range(len(patterns)):
        key = 0 if patterns[i] == _MINUS_ZERO else patterns[i]
        slot = np.uint64(key ^ (key >> 29)) * np.uint64(_SCRAMBLER) >> np.uint64(64 - _BITS)
        while keys[slot] != key:
            if keys[slot] != _MINUS_ZERO:
                slot = (slot + np.uint64(1)) & np.uint64(_SLOTS - 1)
            elif distinct == _MOST_VALUES:
                return False
            else:
                keys[slot], distinct = key, distinct + 1
        counts[slot] += 1
    return True
