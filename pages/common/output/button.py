"""One download button. The theory pages use it too, so it imports none of the methods."""

from collections.abc import Callable

import streamlit as st

_MEDIA_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "json": "application/json",
    "jsonl": "application/jsonl",
    "py": "text/x-python",
}


def download_button(label: str, file_name: str, build: Callable[[], bytes], help: str) -> None:
    st.download_button(
        label,
        build,
        file_name,
        mime=_MEDIA_TYPES[file_name.rpartition(".")[2]],
        help=help,
        on_click="ignore",
        icon=":material/download:",
    )
