"""The confidence level, which carries over between pages."""

import streamlit as st

from pages.common.shell.settings import setting


def confidence_control() -> int:
    """The level, in percent."""
    return st.segmented_control(
        "Confidence (%)",
        [80, 90, 95, 99],
        default=95,
        required=True,
        help="How often a range made this way should hold the true value.",
        **setting("level"),
    )
