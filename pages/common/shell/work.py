"""Long computations: done once for all who ask, with a progress bar and a Cancel button."""

from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from functools import partial
from threading import Lock, Thread
from typing import Any, TypeVar

import streamlit as st

import modalcore as mc
from modalcore import startup
from pages.common.shell.memory import Kept, Visitor
from pages.common.shell.turns import standing_aside
from pages.common.shell.visitors import memory, this_visitor

T = TypeVar("T")

_QUIET_SECONDS = 0.6
_POLL_SECONDS = 0.15
_COMPILING = "Compiling for this machine. It takes some seconds, the first time only."


class Cancelled(Exception):
    """The visitor pressed Cancel. The message is the label of the work."""


class _Job:
    """Work on a thread of its own, so that the page answers even while Numba compiles.

    It goes on for as long as anybody waits for it. Its `owner` is None if all may have its result.
    """

    def __init__(self, owner: Visitor | None, name: Hashable, function: Callable[[], Any]) -> None:
        self.future: Future[Kept] = Future()
        self.stage, self.fraction, self.waiting = "", 0.0, 0
        self._owner, self._name, self._memory = owner, name, memory()
        _jobs[owner, name] = self
        Thread(target=self._run, args=(function,), daemon=True).start()

    def _run(self, function: Callable[[], Any]) -> None:
        try:
            with mc.reporting(self._report):
                kept = Kept(function(), self._name)
            if self._owner is None:
                self._memory.share(kept)
            settle = partial(self.future.set_result, kept)
        except Exception as error:
            settle = partial(self.future.set_exception, error)
        with _lock:
            self._close()
        settle()

    def _report(self, stage: str, fraction: float) -> None:
        self.stage, self.fraction = stage, fraction
        if self.waiting:
            return
        with _lock:
            if not self.waiting:
                self._close()
                raise Cancelled

    def _close(self) -> None:
        """Let nobody else join. Call it with the lock held."""
        if _jobs.get((self._owner, self._name)) is self:
            del _jobs[self._owner, self._name]


_jobs: dict[tuple[Visitor | None, Hashable], _Job] = {}
_lock = Lock()


def compute(label: str, key: Hashable, function: Callable[[], T], *, keep: int = 4) -> T:
    """`function()`, computed once for each `key`, which must cover all that it depends on.

    Other visitors may get the same object, so never change it. What a visitor computes after an
    upload stays theirs. Each holds their last `keep` results under a label, as far as the budget
    allows. `function` runs on another thread and must not call Streamlit. Raises `Cancelled` if the
    visitor gave up on it.
    """
    # Taken on every run, so that the elements below keep their places and are not redrawn.
    slot = st.empty()

    def follow(job: _Job) -> None:
        if not wait([job.future], _QUIET_SECONDS).done:
            with slot.container(horizontal=True, vertical_alignment="center"):
                _watch(job, label, key)
            slot.empty()

    if st.session_state.get("_cancelled", {}).get(label) == (key,):
        raise Cancelled(label)
    return recall(label, key, function, keep=keep, follow=follow)


def recall(
    label: str,
    key: Hashable,
    function: Callable[[], T],
    *,
    keep: int = 4,
    public: bool = False,
    follow: Callable[[_Job], None] = lambda job: None,
    visitor: Visitor | None = None,
) -> T:
    """As `compute`, for short work: it draws nothing, unless `follow` does while the job runs.

    A `public` result is shared even after an upload, so no upload may have any part in it.
    Outside a page's run, name the `visitor`.
    """
    visitor, store, name = visitor or this_visitor(), memory(), (label, key)
    with _lock:
        if kept := store.find(visitor, label, key, keep):
            return kept.value
        owner = visitor if visitor.is_private and not public else None
        job = _jobs.get((None, name)) or _jobs.get((owner, name)) or _Job(owner, name, function)
        job.waiting += 1
    try:
        with standing_aside():
            follow(job)
            kept = job.future.result()
    finally:
        with _lock:
            job.waiting -= 1  # Any click, such as on Cancel, ends this run with an exception.
    store.hold(visitor, label, key, kept, keep)
    return kept.value


def resume(label: str) -> None:
    """Allow cancelled work to start again."""
    st.session_state.get("_cancelled", {}).pop(label, None)


def _cancel(label: str, key: Hashable) -> None:
    st.session_state.setdefault("_cancelled", {})[label] = (key,)


def _watch(job: _Job, label: str, key: Hashable) -> None:
    bar = st.progress(0.0, f"{label}…")
    st.button(
        "Cancel",
        key=f"_cancel {label} {hash(key)}",
        help="Stop this computation. Your data and settings stay.",
        on_click=_cancel,
        args=(label, key),
    )
    while not wait([job.future], _POLL_SECONDS).done:
        compiled = startup.progress()
        stage, done = (job.stage, job.fraction) if compiled is None else (_COMPILING, compiled)
        aside = f" :gray[{stage}]" if stage not in ("", label) else ""
        bar.progress(min(max(done, 0.0), 1.0), f"{label}…{aside}")
