"""How the hot loops are compiled and cached."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., object])


def _cache_folder() -> str | None:
    """A writable folder named after the engine's source, or None.

    Numba's own check looks at one file, and misses a change to a callee in another.
    """
    engine = Path(__file__).parent
    source = b"".join(path.read_bytes() for path in sorted(engine.glob("*.py")))
    name = f"modalcore-{hashlib.sha256(source).hexdigest()[:16]}"
    homes = [os.environ.get("NUMBA_CACHE_DIR"), engine / "__pycache__", "~/.cache"]
    for home in filter(None, homes):
        try:
            folder = Path(str(home)).expanduser() / name
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except (OSError, RuntimeError):
            continue
        return str(folder)
    return None


_CACHE = _cache_folder()


def cache_is_empty() -> bool:
    """Whether there is a cache that nothing has been compiled into yet."""
    return _CACHE is not None and not any(Path(_CACHE).rglob("*.nbi"))


def compiled(function: F, *, entry: bool = True, finite: bool = False) -> F:
    """Compile `function` to run without the GIL. It cannot allocate: its caller does.

    Without reference counts, threads that share a tree do not fight over them. Sums may be
    reordered, so that they vectorise, but infinities and NaN keep their meaning unless the
    function's input is `finite`.
    """
    options: dict[str, Any] = {
        "nogil": True,
        "cache": entry and _CACHE is not None,
        "fastmath": finite or {"reassoc", "contract", "nsz"},
        "error_model": "numpy",
        "no_cpython_wrapper": not entry,
        "no_cfunc_wrapper": True,
        "_nrt": False,
    }
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, _CACHE or ""
    try:
        return cast(F, numba.njit(**options)(function))
    finally:
        config.CACHE_DIR = previous


def inner(function: F) -> F:
    """Compile a function that only compiled code calls, which is quicker."""
    return compiled(function, entry=False)
