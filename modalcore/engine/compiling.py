"""How the hot loops are compiled."""

import gc
from collections.abc import Callable
from functools import partial
from threading import RLock
from typing import Any, TypeVar, cast

import numba
import numpy as np

from modalcore.engine import cache, internals
from modalcore.forking import at_fork

F = TypeVar("F", bound=Callable[..., object])

# A fork waits its turn, as a child could neither finish nor undo another thread's compiling.
_turn = RLock()
at_fork(before=_turn.acquire, after_in_parent=_turn.release, after_in_child=_turn.release)


def compiled(function: F, *, entry: bool = True, finite: bool = False) -> F:
    """Compile `function` to run without the GIL. It cannot allocate: its caller does.

    Sums may be reordered, so that they vectorise, but infinities and NaN keep their meaning unless
    the function's input is `finite`.
    """
    dispatcher = numba.njit(
        nogil=True,
        fastmath=finite or {"reassoc", "contract", "nsz"},
        error_model="numpy",
        **internals.OPTIONS,
    )(function)
    if entry and dispatcher is function:
        # NUMBA_DISABLE_JIT is set. Compiled code overflows and divides by zero without a warning.
        return np.errstate(all="ignore")(function)
    if entry:
        cache.ENTRIES.append(dispatcher)
        internals.around_compiling(dispatcher, partial(_load_or_compile, dispatcher))
    return cast(F, dispatcher)


def inner(function: F) -> F:
    """Compile a function that only compiled code calls. It is cached as a part of its callers."""
    return compiled(function, entry=False)


def _load_or_compile(dispatcher: Any, compile_for: Callable[[Any], Any], signature: Any) -> Any:
    with _turn:
        if signature in dispatcher.signatures:
            return compile_for(signature)
        about = f"{dispatcher.__module__}.{dispatcher.__name__} {signature} {internals.TERMS}"
        collecting = gc.isenabled()
        gc.disable()  # Compiling makes millions of objects, and hardly any garbage.
        try:
            with cache.checked_folder(about) as folder:
                if folder:
                    internals.keep_in(dispatcher, folder)
                return compile_for(signature)
        except OSError:  # The code could not be saved, but Numba has it by now.
            return compile_for(signature)
        finally:
            if collecting:
                gc.enable()
