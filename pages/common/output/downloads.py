"""The buttons that download a page's results."""

import streamlit as st

from modalcore.present.files import as_csv, as_record, as_script
from modalcore.present.presenter import Presenter, Section
from modalcore.present.report.document import as_report
from pages.common.output.button import download_button


def offer_downloads(shown: Section) -> None:
    """Each file is built on another thread, when it is asked for."""
    with st.container(horizontal=True):
        download_button(
            "Report (HTML)",
            f"{shown.name}.html",
            lambda: as_report([shown]).encode(),
            "The answer, figures, methods and script in one file that opens offline, to pass on. "
            "It holds only the rows that its figures draw.",
        )
        download_button(
            "Results (CSV)",
            f"{shown.name}.csv",
            lambda: as_csv(shown.frame()),
            "The results as a table, for a spreadsheet.",
        )
        if isinstance(shown, Presenter):
            download_button(
                "Record (JSON)",
                f"{shown.name}.json",
                lambda: as_record(shown).encode(),
                "The settings, the bandwidth used, the result and the version, for your notes.",
            )
        download_button(
            "Script (Python)",
            f"{shown.name}.py",
            lambda: as_script(shown).encode(),
            "A short program that gets the same result.",
        )
