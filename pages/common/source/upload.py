"""The visitor's own file. It lives in their session's memory, and nowhere else."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

import modalcore as mc
from modalcore.present.dataset import Dataset, from_file
from modalcore.present.text import as_code, as_markdown
from modalcore.present.treatment import PARAMETERS
from modalcore.tables import MAX_MEMORY
from pages.common.shell.settings import start_other_data
from pages.common.shell.uploader import file_uploader
from pages.common.shell.visitors import drop_file, held_file, hold_file, memory, this_visitor
from pages.common.source.choice import choose, chosen, chosen_one, switch_to

UPLOAD = "upload"
OPTIONS = ("sheet", "header_row", "separator", "decimal", "encoding", "classes")
_REFUSED = "refused"
_LAYOUT = "_upload_layout"


@dataclass(frozen=True)
class File:
    """A file with `read_table`'s options. Pasted text has no name."""

    name: str | None
    content: bytes
    options: dict[str, Any]


def uploaded() -> Dataset | None:
    """The last file that could be read."""
    return _in_use()[1]


def _in_use() -> tuple[File, Dataset] | tuple[None, None]:
    return held_file(UPLOAD) or (None, None)


def adjustable_file() -> File | None:
    """The file that reading options apply to: one that was just refused, or else the one in use."""
    return held_file(_REFUSED) or (_in_use()[0] if chosen_one("data") == UPLOAD else None)


def awaits_file() -> bool:
    """Whether a link names an upload that this visitor has not made."""
    return chosen_one("data") == UPLOAD and _LAYOUT not in st.session_state


def upload_control() -> None:
    explanation = "CSV, text, Excel, ODS or Parquet, for your eyes only. Paste on the Data page."
    file_uploader("Or use your own file", explanation, offer)


def offer(name: str | None, content: bytes) -> None:
    """Take a new file. One that a link is waiting for is read as the link says."""
    linked = {option: chosen_one(f"data_{option}") for option in OPTIONS} if awaits_file() else {}
    options: dict[str, Any] = {option: text for option, text in linked.items() if text is not None}
    if (row := options.get("header_row", "")).isdecimal() and len(row) < 10:
        options["header_row"] = int(row)
    if options.get("classes", "completed") != "completed":
        del options["classes"]
    load(File(name, content, options))


def read_again(**options: object) -> None:
    """Read the file in use with these options changed. None leaves one to the reader."""
    file, _ = held_file(UPLOAD)
    kept = {name: value for name, value in (file.options | options).items() if value is not None}
    load(replace(file, options=kept))


def load(file: File) -> None:
    """Make `file` the data or, if it cannot be used, say why and leave the data as it is."""
    linked = awaits_file()
    dismiss_refusal()
    try:
        memory().check_room(this_visitor(), UPLOAD, len(file.content))
        dataset = _read(file)
        hold_file(UPLOAD, (file, dataset))
    except mc.InputError as error:
        st.session_state["_refusal"] = file.name, str(error)
        return
    memory().drop_results(this_visitor())  # They would keep the earlier table alive.
    switch_to(UPLOAD)
    layout = file.name, dataset.table.reading.sheet, tuple(dataset.frame.columns)
    if not linked:  # A link's choices stay, to be refused aloud if they do not fit.
        if layout != st.session_state.get(_LAYOUT):
            _start_afresh()
        _forget_what_does_not_fit(dataset)
    choose(**{f"data_{option}": file.options.get(option) for option in OPTIONS})
    st.session_state[_LAYOUT] = layout  # Last, so that a run that is cut short can be repeated.


def _read(file: File) -> Dataset:
    try:
        # A small file can hold a table that the server has no room for. It is not unpacked.
        most = min(memory().budget // 2, MAX_MEMORY)
        dataset = from_file(file.name, file.content, file.options, most)
        if not dataset.table.analysable_columns:
            raise mc.InputError(
                "No column holds numbers, dates, times or classes. If one should, change how the "
                "file is read on the Data page."
            )
    except mc.InputError:
        with suppress(mc.InputError):  # If there is room, it stays to be read another way.
            hold_file(_REFUSED, file)
        raise
    return dataset


def _start_afresh() -> None:
    """An edited file keeps its settings. Another table keeps at most its choice of columns."""
    start_other_data()
    choose(**dict.fromkeys(PARAMETERS), data_filter=None, data_versus=None)
    for name in "_filter_columns", "_filter_modes":
        st.session_state.pop(name, None)


def _forget_what_does_not_fit(dataset: Dataset) -> None:
    available = set(dataset.table.analysable_columns)
    for key in ("columns", "data_x", "data_y"):
        if not set(chosen(key) or ()) <= available:
            choose(**{key: None})
    if chosen_one("data_weights") not in ("", *dataset.weight_columns):
        choose(data_weights=None, data_weighting=None)
    if chosen_one("data_by") not in dataset.frame.columns:
        choose(data_by=None, data_versus=None)
    entries = [
        entry for entry in chosen("data_treat") or () if entry.partition(":")[2] in available
    ]
    choose(data_treat=entries or None)


def dismiss_refusal() -> None:
    st.session_state.pop("_refusal", None)
    drop_file(_REFUSED)


def show_upload_messages() -> None:
    if awaits_file():
        st.warning(
            "This link was made with an uploaded file, and a link holds no data. Upload the file "
            "again in the sidebar, or choose other data there.",
            icon=":material/upload_file:",
        )
    if "_refusal" in st.session_state:
        name, reason = st.session_state["_refusal"]
        subject = "The pasted text" if name is None else as_code(name)
        with st.container(horizontal=True, vertical_alignment="center"):
            kept = "" if awaits_file() else " The earlier data is still here."
            st.error(
                f"{subject} was not loaded. {as_markdown(reason)}{kept}", icon=":material/error:"
            )
            st.button("Dismiss", on_click=dismiss_refusal, help="Hide this message.")
