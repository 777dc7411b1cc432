"""Settings: widget values that live in the URL and survive a change of page."""

from typing import Any

import streamlit as st


def setting(name: str) -> dict[str, Any]:
    """The keywords that make a widget the setting `name`: `st.toggle(..., **setting("paths"))`.

    `name` is the URL parameter, and a choice appears there by its label. Links rely on both.
    """
    return {"key": name, "bind": "query-params", "persist_state": "session"}


def setting_with_default(name: str, default: float) -> dict[str, Any]:
    """A setting that follows a default that depends on the data, until the visitor moves it."""
    state, earlier = st.session_state, f"_default {name}"
    if name in state and state[name] == state.get(earlier) != default:
        state[name] = default
    state[earlier] = default
    return {**setting(name), "value": default}


def forget_settings() -> None:
    """Put every setting back to its default. Keys that start with "_" are not settings."""
    for key in list(st.session_state):
        if not str(key).startswith("_"):
            del st.session_state[key]
