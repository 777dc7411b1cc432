"""Blocks as HTML elements."""

from collections.abc import Iterable, Mapping
from typing import assert_never

import plotly.graph_objects as go
from plotly.io.json import to_json_plotly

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
from modalcore.present.figures.style import on_paper
from modalcore.present.report.markup import as_html, as_text

_USUAL_HEIGHT = 420


def elements(blocks: Iterable[Block]) -> str:
    return "\n".join(filter(None, map(_element, blocks)))


def settings_table(settings: Mapping[str, str]) -> str:
    """Names beside their values, which are Markdown."""
    rows = (
        f'<tr><th scope="row">{as_text(name)}</th><td>{as_html(value)}</td></tr>'
        for name, value in settings.items()
    )
    return f'<div class="table"><table class="settings">{"".join(rows)}</table></div>'


def _element(block: Block) -> str:
    match block:
        case Heading(text):
            return f"<h3>{as_html(text)}</h3>"
        case Text(text):
            return text.strip() and f"<p>{as_html(text)}</p>"
        case Caption(text):
            return text.strip() and f'<p class="caption">{as_html(text)}</p>'
        case Notes(notes):
            items = "".join(f"<li>{as_text(note)}</li>" for note in dict.fromkeys(notes))
            return items and f'<aside class="notes" aria-label="Notes"><ul>{items}</ul></aside>'
        case TextTable():
            return _table(block)
        case Chart(figure, description, polar):
            if polar is None:
                return _figure(figure, description)
            pair = _figure(figure, description), _figure(polar, f"{description}, round the circle")
            return _panels(pair, (5, 3), "panels centred")
        case SideBySide(panels, widths):
            return _panels(map(elements, panels), widths, "panels")
    assert_never(block)


def _panels(contents: Iterable[str], widths: Iterable[int], classes: str) -> str:
    pairs = zip(contents, widths, strict=True)
    panels = "\n".join(
        f'<div style="flex: {width} 1 0">{content}</div>' for content, width in pairs
    )
    return f'<div class="{classes}">{panels}</div>'


def _figure(figure: go.Figure, description: str) -> str:
    height = figure.layout.height or _USUAL_HEIGHT
    content = to_json_plotly(on_paper(figure)).replace(
        "<", r"\u003c"
    )  # So it cannot end the script.
    return (
        f'<figure aria-label="{as_text(description)}">'
        f'<div class="plot" style="height: {height}px"></div>'
        f'<script type="application/json">{content}</script></figure>'
    )


def _table(table: TextTable) -> str:
    head = "".join(f'<th scope="col">{as_html(title)}</th>' for title in table.columns)
    rows = "\n".join(
        f"<tr>{''.join(f'<td>{as_html(cell)}</td>' for cell in row)}</tr>"
        for row in zip(*table.columns.values(), strict=True)
    )
    return (
        f'<div class="table"><table aria-label="{as_text(table.description)}">'
        f"<thead><tr>{head}</tr></thead>\n<tbody>{rows}</tbody></table></div>"
    )
