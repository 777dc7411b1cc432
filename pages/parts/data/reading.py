"""Controls for pasting a table, and for overriding how a file is read."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import streamlit as st

from modalcore.present.text import as_code
from modalcore.tables import ENCODINGS, HEAD_ROWS, MARK_NAMES, SEPARATORS, format_of
from pages.common.source.choice import showing
from pages.common.source.upload import File, load, offer, uploaded

_AUTOMATIC = "Automatic"


def reading_controls(file: File) -> None:
    """The options that apply to this kind of file. A change reads it again."""
    file_format = format_of(file.content)
    if file_format == "parquet":
        return
    upload = uploaded()
    is_loaded = upload is not None and upload.origin["name"] == file.name
    if not is_loaded:
        st.markdown(f"Try another way to read {as_code(file.name or 'the pasted text')}:")
    with st.container(horizontal=True):
        if file_format == "workbook" and upload and is_loaded:
            sheets = {name: name for name in upload.table.reading.sheets}
            _choice(file, "sheet", "Sheet", sheets, "Which of the workbook's sheets to read.")
        row = file.options.get("header_row")
        st.number_input(
            "Header row",
            0,
            HEAD_ROWS,
            value=None,
            placeholder=_AUTOMATIC,
            help="The row that holds the column names, counted from 1. Type 0 if there is none.",
            **showing(
                "data_header_row",
                row if row in range(HEAD_ROWS + 1) else None,
                partial(_set, file, "header_row"),
            ),
        )
        if file_format == "text":
            _choice(file, "separator", "Separator", SEPARATORS, "What lies between two cells.")
        _choice(file, "decimal", "Decimal mark", MARK_NAMES, "A point as in 3.6, or a comma: 3,6.")
        if file_format == "text":
            _choice(file, "encoding", "Encoding", ENCODINGS, "Change it if letters look wrong.")


def paste_control() -> None:
    with st.form("paste", border=False):
        st.text_area(
            "Cells copied from a spreadsheet",
            key="_pasted",
            help="Select the cells with their header, copy them, and paste them here.",
        )
        st.form_submit_button(
            "Use the pasted table",
            help="Read the text above, as if it were a file.",
            on_click=lambda: offer(None, st.session_state["_pasted"].encode(errors="replace")),
        )


def _choice(file: File, option: str, label: str, titles: Mapping[str, str], help: str) -> None:
    # Positions stand in for the values, since a sheet can have any name, "Automatic" included.
    values = [None, *titles]
    current = file.options.get(option)
    st.selectbox(
        label,
        range(len(values)),
        format_func=[_AUTOMATIC, *titles.values()].__getitem__,
        help=help,
        **showing(
            f"data_{option}",
            values.index(current) if current in values else 0,
            lambda position: _set(file, option, values[position]),
        ),
    )


def _set(file: File, option: str, value: object) -> None:
    options = {**file.options, option: value}
    if option == "sheet":
        options["header_row"] = None  # It belonged to the other sheet.
    load(replace(file, options={name: v for name, v in options.items() if v is not None}))
