"""All use of the names that Streamlit and Starlette do not promise to keep.

Each function here keeps a promise for which there is no public API. If a name has gone, it gives
its fallback, and `LOST` and the server's log say what that costs. None of them controls access.
"""

import asyncio
import logging
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

import streamlit as st

P = ParamSpec("P")
T = TypeVar("T")

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator as Container
else:
    Container = Any

__all__ = ["Container"]

LOST: set[str] = set()
_sessions: set[Any] = set()


def _guarded(loss: str, fallback: Any = None) -> Callable[[Callable[P, T]], Callable[P, T]]:
    def guard(function: Callable[P, T]) -> Callable[P, T]:
        @wraps(function)
        def attempt(*args: P.args, **keywords: P.kwargs) -> T:
            try:
                return function(*args, **keywords)
            except Exception as error:
                if loss not in LOST:
                    LOST.add(loss)
                    message = "With Streamlit %s, %s (%r)."
                    logging.getLogger("modalcore").warning(message, st.__version__, loss, error)
                return fallback

        return attempt

    return guard


def _replace(owner: Any, name: str, value: object) -> None:
    getattr(owner, name)  # Setting a name that has gone would fail in silence.
    setattr(owner, name, value)


def _context() -> Any:
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    return get_script_run_ctx()


def _runtime() -> Any:
    from streamlit import runtime

    return runtime.get_instance() if runtime.exists() else None


@_guarded("an upload above 1 MB passes through a temporary file")
def keep_uploads_in_memory(size: int) -> None:
    from starlette.formparsers import MultiPartParser

    _replace(MultiPartParser, "spool_max_size", size)


@_guarded("Streamlit holds a copy of each upload, outside the budget, until the session ends")
def release_upload(file: Any) -> None:
    context = _context()
    context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)


@_guarded("the Back button does not return to a page's default data", fallback=False)
def went_back() -> bool:
    return _context().is_history_navigation


@_guarded("uploads are freed only when a later visitor leaves", fallback=0)
def end_expired_sessions() -> int:
    """End those that have expired since the last call, and count them.

    Streamlit looks for them only when it stores another, and never lets go of the last one.
    """
    runtime = _runtime()

    async def end() -> int:
        manager = runtime._session_mgr
        manager._session_storage._cache.expire()
        before = set(_sessions)
        _sessions.clear()
        _sessions.update(info.session for info in manager.list_sessions())
        for session in (ended := before - _sessions):
            session.shutdown()
            _replace(session, "_session_state", type(session.session_state)())
            session._fragment_storage.clear()
        return len(ended)

    return asyncio.run_coroutine_threadsafe(end(), runtime._async_objs.eventloop).result()
