"""The pages' Markdown as HTML. It knows no links, images or raw HTML, so none can come of it."""

import re
from html import escape, unescape

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline

from pages.common.output.text import as_typed

# Streamlit's :orange[text], :green-badge[:material/icon: text] and :color[text]{foreground="#…"}.
_OPENING = re.compile(r":(?P<tone>[a-z]+)(?P<badge>-badge)?\[(?::material/\w+: )?")
_COLOUR = re.compile(r'\{foreground="(#[0-9A-Fa-f]{6})"\}')


def as_html(markdown: str) -> str:
    """One paragraph's or cell's content."""
    return as_typed(_PARSER.renderInline(markdown))


def as_plain(markdown: str) -> str:
    """The words alone, for a terminal."""
    return unescape(re.sub("<.*?>", "", as_html(markdown)))


def as_text(text: object) -> str:
    """HTML that reads as `text`, in an element or in an attribute."""
    return escape(str(text).replace("\0", "\ufffd"))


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
