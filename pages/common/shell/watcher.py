"""A script on every page, which keeps its charts and its downloads in step with it."""

from pathlib import Path

import streamlit as st

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def watch_page() -> None:
    watcher = st.components.v2.component("page_watcher", js=_SCRIPT)
    watcher(key="_page_watcher", on_switched_change=lambda: None, width="content")


def themed_key(name: str) -> str:
    """A key that differs between the light and the dark theme."""
    return f"_{name} {st.context.theme.type}"
