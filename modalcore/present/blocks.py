"""Pieces of content that a page and a report can both show.

Text is Streamlit's Markdown unless it says otherwise, so escape users' text in it.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import plotly.graph_objects as go


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Caption:
    text: str


@dataclass(frozen=True)
class Notes:
    notes: Sequence[str]
    """In plain text, as the core gives them."""


@dataclass(frozen=True)
class TextTable:
    columns: Mapping[str, list[str]]
    description: str
    """In plain text, for screen readers."""


@dataclass(frozen=True, eq=False)
class Chart:
    figure: go.Figure
    description: str
    """In plain text, for screen readers. It must be unique on a page."""
    polar: go.Figure | None = None


@dataclass(frozen=True)
class SideBySide:
    panels: Sequence[Sequence["Block"]]
    widths: Sequence[int]


Block = Heading | Text | Caption | Notes | TextTable | Chart | SideBySide


def figures_in(blocks: Iterable[Block]) -> Iterator[go.Figure]:
    for block in blocks:
        if isinstance(block, Chart):
            yield from (figure for figure in (block.figure, block.polar) if figure is not None)
        elif isinstance(block, SideBySide):
            for panel in block.panels:
                yield from figures_in(panel)
