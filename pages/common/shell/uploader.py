"""The one way in for a visitor's file."""

from collections.abc import Callable
from threading import Semaphore

import streamlit as st

from pages.common.shell import internals
from pages.common.shell.memory import MEGABYTE
from pages.common.shell.turns import standing_aside

_readers = Semaphore(2)  # Reading takes several times a file's size for a moment.


def file_uploader(label: str, help: str, take: Callable[[str, bytes], None]) -> None:
    """An uploader that empties itself, so that it stays small and takes the same name twice.

    `take` gets the file's name and content, and then the page runs again. If the visitor moves on
    while it works, the file waits for the next uploader with this label.
    """
    internals.keep_uploads_in_memory(2 * st.get_option("server.maxUploadSize") * MEGABYTE)
    state, waiting = st.session_state, f"_waiting {label}"
    count = state.get("_upload_count", 0)
    key = f"_upload {count}"

    def receive() -> None:
        # A browser that lags sends the last uploader's file again.
        if count == state.get("_upload_count", 0) and state[key]:
            state[waiting] = state[key]

    st.file_uploader(label, key=key, help=help, on_change=receive)
    if (file := state.get(waiting)) is None:
        return
    with st.spinner("Reading…"), standing_aside(), _readers:
        take(file.name, file.getvalue())
    state["_upload_count"] = count + 1
    del state[waiting]
    internals.release_upload(file)
    st.rerun()
