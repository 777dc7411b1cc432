"""Every use of a name that Numba does not document. None changes what the code computes.

Where a name has gone, the engine does without it, and `LOST` says what that costs.
"""

from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numba

LOST: dict[str, str] = {}


def _exists(name: str, loss: str) -> bool:
    try:
        resolve_name(f"numba.core.{name}")
    except (ImportError, AttributeError):
        LOST[name] = loss
    return name not in LOST


# Counting references to arrays would make the sums a third to three quarters slower.
OPTIONS: dict[str, Any] = {"_nrt": False} if _exists("cpu.CPUTargetOptions._nrt", "speed") else {}
# Numba's own cache would run damaged code, or code whose callee has changed. So it is all or none.
_CAN_CACHE = all(
    _exists(name, "the compile cache, and the progress of compiling")
    for name in (
        "config.CACHE_DIR",
        "dispatcher.Dispatcher.compile",
        "dispatcher.Dispatcher.enable_caching",
    )
)
TERMS = f"{numba.__version__} {OPTIONS}"  # Cached code suits only the terms it was compiled under.


def around_compiling(dispatcher: Any, wrapper: Callable[..., Any]) -> None:
    """Have `wrapper(compile, signature)` called for each signature that is new to a function."""
    if _CAN_CACHE:
        compile_for = dispatcher.compile
        dispatcher.compile = lambda signature: wrapper(compile_for, signature)


def keep_in(dispatcher: Any, folder: Path) -> None:
    """From within that wrapper, have the code loaded from this folder, or else saved there."""
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        dispatcher.enable_caching()
    finally:
        config.CACHE_DIR = previous
