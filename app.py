"""The dashboard. Start it with `streamlit run app.py`.

Streamlit imports this file once, to find the server, and then runs it for each page that it draws.
"""

import streamlit as st

from pages.common.shell.serving import server_options

if __name__ == "__main__":
    from pages.common.shell.router import route

    route()
else:
    app = st.App(__file__, **server_options())
