"""The buttons that download a page's results."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from modalcore.present.dataset import Dataset
from modalcore.present.files import Analysis, as_csv, as_record, as_script
from modalcore.present.report.document import as_report
from modalcore.present.report.section import Section
from pages.common.output.button import download_button


def offer_downloads(
    name: str,
    dataset: Dataset,
    analysis: Analysis,
    *,
    table: Callable[[], pd.DataFrame],
    section: Callable[[], Section],
) -> None:
    """Offer `name`.html, .csv, .json and .py. Each is built on another thread, when asked for."""
    with st.container(horizontal=True):
        offer_report(name, section)
        download_button(
            "Results (CSV)",
            f"{name}.csv",
            lambda: as_csv(table()),
            "The results as a table, for a spreadsheet.",
        )
        download_button(
            "Record (JSON)",
            f"{name}.json",
            lambda: as_record(dataset, analysis).encode(),
            "The settings, the bandwidth used, the result and the version, for your notes.",
        )
        download_button(
            "Script (Python)",
            f"{name}.py",
            lambda: as_script(dataset, analysis).encode(),
            "A short program that gets the same result.",
        )


def offer_report(name: str, section: Callable[[], Section]) -> None:
    download_button(
        "Report (HTML)",
        f"{name}.html",
        lambda: as_report([section()]).encode(),
        "The answer, figures, settings and script in one file that opens offline, to pass on. It "
        "holds only the rows that its figures draw.",
    )
