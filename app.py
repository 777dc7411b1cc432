"""The dashboard. Start it with `streamlit run app.py`."""

from pages.common.shell.router import route

route()
