"""Settings: widget values that live in the URL and survive a change of page."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import streamlit as st
from streamlit.errors import StreamlitAPIException

_LISTS_THAT_MAY_BE_EMPTY = (
    "compare",
    "beside",
    *(f"study_{name}" for name in ("sizes", "dimensions", "families", "orders", "forms")),
)
# Empty for none, and a column or a label may be called "inf".
_NAMES_OF_COLUMNS = ("columns", "data_x", "data_y", "data_weights", "data_by", "data_versus")


def setting(name: str) -> dict[str, Any]:
    """The keywords that make a widget the setting `name`: `st.toggle(..., **setting("paths"))`.

    `name` is the URL parameter, and a choice appears there by its label. Links rely on both.
    """
    state = st.session_state
    if name in state:
        if name in page_state().get("replaced", ()):
            state[name] = state[name]  # Streamlit writes the URL for a value that code has set.
        if name in _LISTS_THAT_MAY_BE_EMPTY and not state[name]:
            _put_in_link(name, "")  # When its widget comes back, Streamlit restores only items.
        page_state().setdefault("offered", {})[name] = state[name]
    return {"key": name, "bind": "query-params", "persist_state": "session"}


def keep_link_true() -> None:
    """Call it at the end of a run. It runs the page again if a setting's URL is out of date.

    A widget that no longer offers its value takes its default, but leaves the URL as it was.
    """
    offered, state = page_state().pop("offered", {}), st.session_state
    before = page_state().pop("replaced", set())
    if replaced := {name for name in offered if state.get(name) != offered[name]} - before:
        page_state()["replaced"] = replaced
        st.rerun()


def one_of(label: str, name: str, options: Sequence[Any], help: str, **keywords: Any) -> Any:
    """The setting `name` as a row of buttons, one always pressed: by default the first."""
    keywords = {"default": options[0], "required": True, **setting(name), **keywords}
    return st.segmented_control(label, options, help=help, **keywords)


def switch(label: str, name: str, help: str, on: bool = False) -> bool:
    """The setting `name` as a toggle."""
    return st.toggle(label, on, help=help, **setting(name))


def data_setting(name: str, default: Any) -> dict[str, Any]:
    """A setting that suits only the data that it was made for. Other data gets the `default`."""
    state = st.session_state
    made_for = state.setdefault("_made_for", {})
    if name in state and made_for.get(name, data_count()) != data_count():
        state[name] = default
    made_for[name] = data_count()
    return {**setting(name), "value": default}


def start_other_data() -> None:
    """Have each `data_setting` go back to its default when it is next drawn."""
    st.session_state["_data_count"] = data_count() + 1


def data_count() -> int:
    """How often the visitor has changed to other data."""
    return st.session_state.get("_data_count", 0)


def setting_with_default(name: str, default: Any) -> dict[str, Any]:
    """A `data_setting` whose default may move. It follows, until the visitor moves it."""
    _follow(name, default)
    return data_setting(name, default)


def first_of(label: str, name: str, options: Sequence[Any], help: str, **keywords: Any) -> Any:
    """The setting `name` as a select box whose options may change. By default, the first."""
    _follow(name, options[0])
    return st.selectbox(label, options, help=help, **setting(name), **keywords)


def _follow(name: str, default: Any) -> None:
    """A default is not in the link, so a setting that is at its default must move with it."""
    state, earlier = st.session_state, f"_default {name}"
    if name in state and state[name] == state.get(earlier) != default:
        state[name] = default
    state[earlier] = default


def follow_default(name: str) -> None:
    """Let a `setting_with_default` follow its default again. Call it from a callback."""
    st.session_state[name] = st.session_state[f"_default {name}"]


def preset(name: str, value: float) -> None:
    """Give a setting a value, unless the link has one, and put it in the URL."""
    st.session_state[name] = value
    _put_in_link(name, value)


def _put_in_link(name: str, value: object) -> None:
    if name not in st.query_params:
        # Streamlit writes the URL only for a widget that it has seen, and forbids us to after that.
        with suppress(StreamlitAPIException):
            st.query_params[name] = str(value)


def screen_link() -> None:
    """Drop the values that Streamlit mishandles from the link that opened this session.

    An infinity breaks a number box, and an empty value clears a choice that is required.
    """
    if "_link_checked" in st.session_state:
        return
    st.session_state["_link_checked"] = True
    query = st.query_params
    if refused := [
        name for name in query if any(_is_unusable(name, text) for text in query.get_all(name))
    ]:
        for name in refused:
            del query[name]
        # Widgets read the URL as it was when the run began.
        st.rerun()


def _is_unusable(name: str, text: str) -> bool:
    if name in _NAMES_OF_COLUMNS:
        return False
    if not text:
        return name not in _LISTS_THAT_MAY_BE_EMPTY
    try:
        return not math.isfinite(float(text))
    except ValueError:
        return False


def current_settings() -> dict[str, Any]:
    """Every setting's value. Keys that start with "_" are not settings."""
    state = st.session_state.to_dict()
    return {name: value for name, value in state.items() if not name.startswith("_")}


def forget_settings() -> None:
    """Put every setting back to its default."""
    for name in current_settings():
        del st.session_state[name]
    st.session_state.pop("_made_for", None)


def note_page(name: str) -> None:
    """On arriving from another page, empty `page_state`."""
    if page_state().get("page") != name:
        st.session_state["_page_state"] = {"page": name}


def page_state() -> dict[str, Any]:
    """A store that lasts while the visitor stays on this page."""
    return st.session_state.setdefault("_page_state", {})
