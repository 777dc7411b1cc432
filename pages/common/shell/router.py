"""The list of pages, and what is drawn around each of them."""

from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

import pandas  # noqa: F401  # Or Plotly could use it while another thread is importing it.
import streamlit as st

from modalcore.startup import compile_in_background, fill_cache
from pages.common.output.display import messages, on_phone
from pages.common.shell.lessons import follow_lesson
from pages.common.shell.settings import keep_link_true, note_page, screen_link
from pages.common.shell.turns import in_turn
from pages.common.shell.watcher import watch_page

_FOLDER = Path(__file__).parents[2]
_ART = Path(__file__).with_name("art")
_routed = ContextVar("routed", default=False)  # Whether the router is running a page.


@dataclass(frozen=True)
class Page:
    """`name` is both the script's stem and the page's path in the URL."""

    name: str
    title: str
    group: str
    question: str

    @property
    def script(self) -> Path:
        return _FOLDER / f"{self.name}.py"


PAGES = {
    page.name: page
    for page in [
        Page("start", "Start", "", "Why the mode?"),
        Page("data", "Data", "Analyse", "What is in my file, and was it read correctly?"),
        Page("mode", "Mode", "Analyse", "What is the most typical value, and how sure is that?"),
        Page("clusters", "Clusters", "Analyse", "Which groups are there, and which are real?"),
        Page(
            "compare", "Compare", "Analyse", "Does the most typical value differ between my groups?"
        ),
        Page("bandwidth", "Bandwidth", "Analyse", "What changes as I smooth more or less?"),
        Page("regression", "Regression", "Analyse", "What is the most typical y for each x?"),
        Page(
            "kernels",
            "Kernels",
            "Theory",
            "What does this kernel look like, and where does it change sign?",
        ),
        Page(
            "criteria",
            "Criteria",
            "Theory",
            "Which kernel is best, and by how much as the dimension grows?",
        ),
        Page(
            "elliptic", "Elliptic kernels", "Theory", "Can stretching the kernel remove the bias?"
        ),
        Page("simulation", "Simulation", "Theory", "Does the theory hold at my sample size?"),
    ]
}


def route() -> None:
    """Draw the menu and the heading, and run the page that the URL names."""
    with in_turn():
        _draw()


def _draw() -> None:
    menu: dict[str, list] = {}
    for page in PAGES.values():
        entry = st.Page(page.script, title=page.title, url_path=page.name)
        menu.setdefault(page.group, []).append(entry)
    # The default page loses its path, so the Start page is listed again for the root.
    start = PAGES["start"]
    menu[start.group] = [
        st.Page(start.script, title=start.title, url_path="root", default=True),
        st.Page(start.script, title=start.title, url_path=start.name, visibility="hidden"),
    ]
    chosen = st.navigation(menu, position="top")
    page = next(page for page in PAGES.values() if page.title == chosen.title)

    note_page(page.name)
    screen_link()
    st.set_page_config(f"{page.title} · modalcore", _ART / "icon.svg", layout="wide")
    st.logo(_ART / "logo.svg", size="large", icon_image=_ART / "icon.svg")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.title(page.title, anchor=False, width="content")
        st.markdown(f":gray[{page.question}]", width="content")
        watch_page()
    if page.group and on_phone():
        st.caption("The controls and the menu are behind **»**. Wide tables scroll sideways.")
    follow_lesson(page.name)

    fill_cache()
    token = _routed.set(True)
    try:
        with messages():
            chosen.run()
        keep_link_true()
    finally:
        _routed.reset(token)
        compile_in_background()


def enter_page() -> None:
    """Every page calls this first.

    Until `st.navigation` has run once, Streamlit runs the scripts in a folder named `pages`
    directly, so a deep link to a fresh server would skip app.py.
    """
    if not _routed.get():
        route()
        st.stop()
