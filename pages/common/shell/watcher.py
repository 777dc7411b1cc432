"""A script on every page, which keeps its charts and its downloads in step with it."""

from collections.abc import Callable, Mapping
from pathlib import Path

import streamlit as st
from starlette.responses import Response

from modalcore.present.figures import SAVING
from pages.common.shell.endpoints import Endpoint
from pages.common.shell.settings import page_state

_SCRIPT = SAVING + Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def watch_page() -> None:
    watcher = st.components.v2.component("page_watcher", js=_SCRIPT)
    request = st.session_state.get("_page_watcher", {}).get("request")
    watcher(
        key="_page_watcher",
        data={"answered": request, "files": _files()[1].url},
        on_switched_change=lambda: None,
        on_request_change=lambda: None,
        width="content",
    )


def offer_file(name: str, build: Callable[[], Response]) -> str:
    """Let the script fetch this file when a button with the returned key is pressed.

    Streamlit's own way, which serves if the script fails, deletes a file once two more runs of any
    page have ended. On a busy server that can be before the browser has asked for it.
    """
    _files()[0][name] = build
    return f"_file-{name.replace('.', '-')}"


def _files() -> tuple[dict[str, Callable[[], Response]], Endpoint]:
    if "files" not in (state := page_state()):
        builders: dict[str, Callable[[], Response]] = {}

        def answer(query: Mapping[str, str]) -> Response:
            build = builders.get(query.get("name", ""))
            return build() if build else Response(status_code=204)

        state["files"] = builders, Endpoint(answer)
    return state["files"]


def themed_key(name: str) -> str:
    """A key that differs between the light and the dark theme."""
    return f"_{name} {st.context.theme.type}"
