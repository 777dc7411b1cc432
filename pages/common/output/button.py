"""One download button. The theory pages use it too, so it imports none of the methods."""

from collections.abc import Callable

import streamlit as st

from pages.common.shell.endpoints import file_response
from pages.common.shell.watcher import offer_file

_MEDIA_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "json": "application/json",
    "jsonl": "application/jsonl",
    "py": "text/x-python",
}


def download_button(label: str, file_name: str, build: Callable[[], bytes], help: str) -> None:
    media_type = _MEDIA_TYPES[file_name.rpartition(".")[2]]
    st.download_button(
        label,
        build,
        file_name,
        mime=media_type,
        key=offer_file(file_name, lambda: file_response(build(), file_name, media_type)),
        help=help,
        on_click="ignore",
        icon=":material/download:",
    )
