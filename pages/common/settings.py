"""Settings: widget values that live in the URL and survive a change of page."""

from typing import Any

import streamlit as st


def setting(name: str) -> dict[str, Any]:
    """The keywords that make a widget the setting `name`: `st.toggle(..., **setting("paths"))`.

    `name` is the URL parameter, and a choice appears there by its label. Links rely on both.
    """
    return {"key": name, "bind": "query-params", "persist_state": "session"}


def forget_settings() -> None:
    """Put every setting back to its default. Keys that start with "_" are not settings."""
    for key in list(st.session_state):
        if not str(key).startswith("_"):
            del st.session_state[key]
