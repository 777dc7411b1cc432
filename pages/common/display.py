"""The parts that every page is made of: the answer, notes, messages and charts."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from modalcore.errors import InputError
from pages.common.text import as_markdown
from pages.common.theme import themed_key
from pages.common.work import Cancelled, resume


def show_answer(sentence: str) -> None:
    """The page's answer, once a page. It is Markdown, so escape users' text in it."""
    st.container(key="answer").markdown(f"#### {sentence}", anchors=False)


def show_notes(*groups: Iterable[str]) -> None:
    """Every note of the core, once each, in one box."""
    notes = [as_markdown(note) for note in dict.fromkeys(n for group in groups for n in group)]
    if notes:
        bullet = "- " * (len(notes) > 1)
        st.info("\n".join(bullet + note for note in notes), icon=":material/info:")


def show_chart(figure: go.Figure, description: str) -> None:
    """`description` is read out by screen readers, and must be unique on the page."""
    st.plotly_chart(figure, key=themed_key(description), alt=description)


def show_formula(latex: str) -> None:
    """Unlike `st.latex`, this breaks a long line on a narrow screen."""
    strut = r"\rule[-1.1em]{0pt}{1em}"  # Keeps a fraction clear of the line below.
    st.markdown(rf"$\displaystyle {strut}{latex}$")


def show_table(columns: Mapping[str, list[str]], description: str) -> None:
    """A small table whose headings and cells are Markdown."""
    st.table(pd.DataFrame(columns), border="horizontal", hide_index=True, alt=description)


@contextmanager
def messages() -> Iterator[None]:
    """Show bad input or cancelled work as a plain message, and carry on after the block."""
    try:
        yield
    except InputError as error:
        st.error(as_markdown(error), icon=":material/error:")
    except Cancelled as cancelled:
        label = str(cancelled)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(f"{label} was cancelled.", icon=":material/cancel:")
            st.button(
                "Start again",
                key=f"_resume {label}",
                help="Run the cancelled computation from its beginning.",
                on_click=resume,
                args=(label,),
            )
