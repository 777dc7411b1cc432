"""Has the browser load Plotly while a fresh server imports its first page.

Streamlit asks for Plotly only when a chart arrives, and loading it takes a second or two. So an
empty chart goes ahead, and is withdrawn before it can be drawn.
"""

import pandas  # noqa: F401  # Plotly would use it while the server's own thread is importing it.
import plotly.graph_objects as go
import streamlit as st

from pages.common.shell.internals import Container

_first_run = iter([True])


def send_empty_chart() -> Container:
    """On the server's first run alone. Empty the slot that it returns to withdraw the chart."""
    slot = st.empty()
    if next(_first_run, False):
        slot.container(width=1, height=1, border=False).plotly_chart(go.Figure(), height=1)
    return slot
