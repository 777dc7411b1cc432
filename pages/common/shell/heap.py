"""Giving freed memory back to the system, which allocators do not do by themselves."""

import ctypes
import gc
import sys
from contextlib import suppress

_M_ARENA_MAX = -8


def use_one_heap() -> None:
    """Call it before threads start. glibc would give each a heap whose end it cannot trim."""
    _call_glibc("mallopt", _M_ARENA_MAX, 1)


def give_back() -> None:
    gc.collect()  # Results and figures are in cycles.
    if pool := getattr(sys.modules.get("pyarrow"), "default_memory_pool", None):
        pool().release_unused()
    _call_glibc("malloc_trim", 0)


def _call_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux":
        with suppress(AttributeError):  # Another C library.
            getattr(ctypes.CDLL(None), name)(*arguments)
