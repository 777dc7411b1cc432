"""The pages' Markdown as HTML. It knows no links or raw HTML, and no image but its own."""

import base64
import re
from html import escape, unescape

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline

from modalcore.present.text import as_typed

# Streamlit's :orange[text], :green-badge[:material/icon: text] and :color[text]{foreground="#…"}.
_OPENING = re.compile(r":(?P<tone>[a-z]+)(?P<badge>-badge)?\[(?::material/\w+: )?")
_COLOUR = re.compile(r'\{foreground="(#[0-9A-Fa-f]{6})"\}')
_PICTURE = re.compile(r"!\[\]\((data:image/svg\+xml;base64,[\w+/=]+)\)", re.ASCII)


def as_html(markdown: str) -> str:
    """One paragraph's or cell's content."""
    return as_typed(_PARSER.renderInline(markdown))


def as_plain(markdown: str) -> str:
    """The words alone, for a terminal."""
    return unescape(re.sub("<.*?>", "", as_html(markdown)))


def as_text(text: object) -> str:
    """HTML that reads as `text`, in an element or in an attribute."""
    return escape(str(text).replace("\0", "\ufffd"))


def as_picture(svg: str) -> str:
    """Markdown for a small picture that goes with the words beside it."""
    return f"![](data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()})"


def _picture(state: StateInline, silent: bool) -> bool:
    if not (found := _PICTURE.match(state.src, state.pos, state.posMax)):
        return False
    if not silent:
        state.push("picture", "img", 0).attrs = {"src": found[1], "alt": ""}
    state.pos = found.end()
    return True


def _coloured(state: StateInline, silent: bool) -> bool:
    opening = _OPENING.match(state.src, state.pos, state.posMax)
    if not opening:
        return False
    end = state.md.helpers.parseLinkLabel(state, state.src.index("[", state.pos))
    if end < 0:
        return False
    colour = _COLOUR.match(state.src, end + 1)
    if not silent:
        span = state.push("span_open", "span", 1)
        span.attrSet("class", opening["tone"] + (" badge" if opening["badge"] else ""))
        if colour:
            span.attrSet("style", f"color: {colour[1]}")
        limit, state.pos, state.posMax = state.posMax, opening.end(), end
        state.md.inline.tokenize(state)
        state.posMax = limit
        state.push("span_close", "span", -1)
    state.pos = colour.end() if colour else end + 1
    return True


_PARSER = MarkdownIt("zero").enable(["backticks", "emphasis", "escape", "newline"])
_PARSER.inline.ruler.push("coloured", _coloured)
_PARSER.inline.ruler.push("picture", _picture)
