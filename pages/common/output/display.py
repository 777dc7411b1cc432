"""The parts that every page is made of: the answer, notes, messages and charts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

import plotly.graph_objects as go
import pyarrow as pa
import streamlit as st

import modalcore as mc
from modalcore.present.blocks import (
    Block,
    Caption,
    Chart,
    Heading,
    Notes,
    SideBySide,
    Text,
    TextTable,
)
from modalcore.present.text import as_markdown
from pages.common.shell.lessons import in_lesson
from pages.common.shell.watcher import themed_key
from pages.common.shell.work import Cancelled, resume

_MOST_NOTES = 3
_LESSON_HEIGHT = 80  # What a lesson's text takes from a tall chart, to keep its axis on screen.


def show_answer(sentence: str) -> None:
    """The page's answer, once a page. It is Markdown, so escape users' text in it."""
    st.container(key="answer").markdown(f"#### {sentence}", anchors=False)


def show_notes(*groups: Iterable[str], reading: Sequence[str] = ()) -> None:
    """Every note of the core, once each, in one box.

    The notes on `reading` the file are folded away if they would crowd out the others.
    """
    notes = list(dict.fromkeys(note for group in groups for note in group))
    folded = len(reading) > 1 and len(reading) + len(notes) > _MOST_NOTES
    if shown := notes if folded else [*reading, *notes]:
        st.info(_as_list(shown), icon=":material/info:")
    if folded:
        st.expander(f"{len(reading)} notes on how the file was read").markdown(_as_list(reading))


def _as_list(notes: Sequence[str]) -> str:
    bullet = "- " if len(notes) > 1 else ""
    return "\n".join(bullet + as_markdown(note) for note in notes)


def on_phone() -> bool:
    return "Mobi" in st.context.headers.get("User-Agent", "")


def show_chart(figure: go.Figure, description: str) -> None:
    """`description` is read out by screen readers, and must be unique on the page."""
    height, config = figure.layout.height, {}
    if on_phone():
        # A swipe over a chart must scroll the page, and the toolbar would cover the data.
        figure, config = go.Figure(figure), {"displayModeBar": False}  # Others may have it too.
        figure.layout.dragmode = False
    elif in_lesson() and height > _LESSON_HEIGHT * 4:
        height -= _LESSON_HEIGHT
    key = themed_key(description)
    st.plotly_chart(figure, height=height, key=key, config=config, alt=description)


def show_charts(figure: go.Figure, polar: go.Figure | None, description: str) -> None:
    """A chart, with its polar twin beside it if it has one."""
    if polar is None:
        show_chart(figure, description)
        return
    left, right = st.columns([5, 3], gap="xsmall", vertical_alignment="center")
    with left:
        show_chart(figure, description)
    with right:
        show_chart(polar, polar_description(description))


def polar_description(description: str) -> str:
    return f"{description}, round the circle"


def show_formula(latex: str) -> None:
    """Unlike `st.latex`, this breaks a long line on a narrow screen."""
    strut = r"\rule[-1.1em]{0pt}{1em}"  # Keeps a fraction clear of the line below.
    st.markdown(rf"$\displaystyle {strut}{latex}$")


def show_table(columns: Mapping[str, list[str]], description: str) -> None:
    """A small table whose headings and cells are Markdown."""
    cells = pa.table(dict(columns))  # By way of pandas it would take ten times as long.
    st.table(cells, border="horizontal", hide_index=True, alt=description)


def show_blocks(*blocks: Block) -> list[Block]:
    """Show the blocks, and hand them back for the page's report."""
    for block in blocks:
        match block:
            case Heading(text):
                st.subheader(text, anchor=False)
            case Text(text):
                st.markdown(text)
            case Caption(text):
                st.caption(text)
            case Notes(notes):
                show_notes(notes)
            case TextTable(columns, description):
                show_table(columns, description)
            case Chart(figure, description, polar):
                show_charts(figure, polar, description)
            case SideBySide(panels, widths):
                for column, panel in zip(st.columns(widths), panels, strict=True):
                    with column:
                        show_blocks(*panel)
    return list(blocks)


@contextmanager
def messages() -> Iterator[None]:
    """Show bad input or cancelled work as a plain message, and carry on after the block."""
    try:
        yield
    except mc.InputError as error:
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
