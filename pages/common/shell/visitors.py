"""This visitor's share of the server's memory, and giving it back when they have gone."""

import time
from functools import cache
from threading import Lock, Thread
from typing import Any

import streamlit as st

from pages.common.shell import heap, internals
from pages.common.shell.memory import Memory, Visitor, budget_from_setting

_LONGEST_PAUSE = 15.0  # Seconds. Tidying holds up every page for a moment.
_starting = Lock()


def memory() -> Memory:
    with _starting:
        return _memory()


@cache
def _memory() -> Memory:
    made = Memory(budget_from_setting())
    if st.context.headers:  # Without a web server, nobody comes or goes.
        heap.use_one_heap()
        Thread(target=_tidy, args=(made,), name="modalcore-tidy", daemon=True).start()
    return made


def this_visitor() -> Visitor:
    if "_visitor" not in st.session_state:
        st.session_state["_visitor"] = memory().admit()
    return st.session_state["_visitor"]


def held_file(name: str) -> Any:
    """What `hold_file` was given under this name, or None."""
    kept = this_visitor().files.get(name)
    return kept and kept.value


def hold_file(name: str, value: object) -> None:
    """Keep something that came from an upload. Raises `InputError` if there is no room."""
    memory().hold_file(this_visitor(), name, value)


def drop_file(name: str) -> None:
    memory().drop_file(this_visitor(), name)


def _tidy(memory: Memory) -> None:
    """End the sessions that can no longer be resumed, and free what the budget has let go."""
    grace = st.get_option("server.disconnectedSessionTTL")
    tidied_at = 0
    while True:
        time.sleep(min(max(grace / 4, 0.25), _LONGEST_PAUSE))
        if internals.end_expired_sessions() or memory.turnover - tidied_at > memory.budget / 4:
            tidied_at = memory.turnover
            memory.measure_spares()
            heap.give_back()
