"""A script on every page, which keeps its charts and its downloads in step with it."""

from pathlib import Path

import streamlit as st

from modalcore.present.figures import SAVING

_SCRIPT = SAVING + Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def watch_page() -> None:
    watcher = st.components.v2.component("page_watcher", js=_SCRIPT)
    watcher(
        key="_page_watcher",
        data={"answered": st.session_state.get("_page_watcher", {}).get("request")},
        on_switched_change=lambda: None,
        on_request_change=lambda: None,
        width="content",
    )


def themed_key(name: str) -> str:
    """A key that differs between the light and the dark theme."""
    return f"_{name} {st.context.theme.type}"
