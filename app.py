"""The dashboard. Start it with `streamlit run app.py`."""

from pages.common.router import route

route()
