"""Sections as one HTML file, with all that it needs inside it."""

import base64
import datetime
import hashlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from plotly.offline import get_plotlyjs

import modalcore
from modalcore.present.basis import conditions_in_words
from modalcore.present.blocks import Block, Notes, Text, figures_in
from modalcore.present.dataset import Dataset, reading_code
from modalcore.present.figures import SAVING
from modalcore.present.figures.density import drawn_rows
from modalcore.present.files import script_opening
from modalcore.present.presenter import Section
from modalcore.present.report.elements import elements, settings_table
from modalcore.present.report.markup import as_html, as_text
from modalcore.present.text import as_code, as_markdown
from modalcore.wording import count

_FOLDER = Path(__file__).parent


def as_report(sections: Sequence[Section], title: str | None = None) -> str:
    """The report on one table. The `title` is plain text, and by default the table's name."""
    dataset = sections[0].dataset
    title = as_text(title or dataset.title)
    contents = [section.blocks() for section in sections]
    blocks = [block for content in contents for block in content]
    scripts = [get_plotlyjs(), SAVING + _read("report.js")] if any(figures_in(blocks)) else []
    lines = [
        "<!DOCTYPE html>",
        '<html lang="en">',
        "<head>",
        '<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_policy(scripts)}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta name="generator" content="modalcore {modalcore.__version__}">',
        '<link rel="icon" href="data:,">',
        f"<title>{title}</title>",
        f"<style>\n{_read('report.css')}</style>",
        "</head>",
        "<body>",
        f"<header><h1>{title}</h1>",
        f'<p class="byline">A report by modalcore {modalcore.__version__}, made on '
        f"{datetime.date.today().isoformat()}.</p></header>",
        "<noscript><p>The figures need JavaScript. Open this file in a browser.</p></noscript>",
        "<main>",
        _findings(sections) if len(sections) > 1 else "",
        *map(_section, range(1, len(sections) + 1), sections, contents),
        _about_the_data(dataset, blocks),
        _methods(sections),
        _settings(sections),
        _script(sections),
        "</main>",
        *(f"<script>{script}</script>" for script in scripts),
        "</body>",
        "</html>\n",
    ]
    return "\n".join(filter(None, lines))


def _read(name: str) -> str:
    return (_FOLDER / name).read_text("utf-8")


def _policy(scripts: Sequence[str]) -> str:
    """Tells the browser to fetch nothing, and to run these scripts alone."""
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()) for script in scripts)
    allowed = " ".join(f"'sha256-{digest.decode()}'" for digest in digests) or "'none'"
    return (
        f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data: blob:"
    )


def _findings(sections: Sequence[Section]) -> str:
    entries = "\n".join(
        f'<dt><a href="#section-{k}">{as_html(each.question)}</a></dt>'
        f"<dd>{as_html(each.summary)}</dd>"
        for k, each in enumerate(sections, start=1)
    )
    dataset = sections[0].dataset
    scope = (
        f"This is about the rows where {conditions_in_words(dataset)}."
        if dataset.conditions
        else ""
    )
    return (
        f'<section id="findings"><h2>In short</h2>{elements([Text(scope)])}\n'
        f'<dl class="findings">{entries}</dl></section>'
    )


def _section(position: int, section: Section, blocks: Sequence[Block]) -> str:
    return (
        f'<section id="section-{position}"><h2>{as_html(section.question)}</h2>\n'
        f'<p class="answer">{as_html(section.answer)}</p>\n{elements(blocks)}\n'
        f'<aside class="guide"><p><strong>How to read this.</strong> {as_html(section.guide)}</p>'
        "</aside></section>"
    )


def _about_the_data(dataset: Dataset, blocks: Sequence[Block]) -> str:
    rows, columns = dataset.whole.frame.shape
    size = f"{count(rows, 'row')} and {count(columns, 'column')}"
    described: list[Block] = [
        Text(f"{as_markdown(dataset.title)} has {size}. {as_markdown(dataset.description)}"),
        Notes(dataset.notes),
    ]
    held = len({row for figure in figures_in(blocks) for row in drawn_rows(figure)})
    contents = "It holds no more rows than its figures draw, and they draw no single rows."
    if held:
        which = f"all {count(held, 'row')}" if held == rows else f"{held:,} of the {rows:,} rows"
        contents = f"It holds no more rows than its figures draw: {which}, in the drawn columns."
    return (
        f'<section id="data"><h2>The data</h2>\n{elements(described)}\n'
        f'<p id="contents"><strong>Before you pass this file on.</strong> {contents} The '
        "rest is results, such as a peak or an extreme, which can be one row's value, and whatever "
        "names, labels and cells you see quoted.</p></section>"
    )


def _methods(sections: Sequence[Section]) -> str:
    paragraphs = "\n".join(
        (f"<h3>{as_html(each.question)}</h3>" if len(sections) > 1 else "")
        + f"<p>{as_text(each.methods())}</p>"
        for each in sections
    )
    return f'<section id="methods"><h2>Methods</h2>\n{paragraphs}</section>'


def _settings(sections: Sequence[Section]) -> str:
    origin = sections[0].dataset.origin
    made = {"Version": f"modalcore {modalcore.__version__}"}
    if "sha256" in origin:
        made["SHA-256 of the data"] = as_code(origin["sha256"])
    every = [each.settings() for each in sections]
    shared = {name: x for name, x in every[0].items() if all(s.get(name) == x for s in every)}
    tables = settings_table(shared | made)
    for each, settings in zip(sections, every, strict=True):
        if own := {name: value for name, value in settings.items() if name not in shared}:
            tables += f"\n<h3>{as_html(each.question)}</h3>{settings_table(own)}"
    return f'<section id="settings"><h2>Settings</h2>\n{tables}</section>'


def _script(sections: Sequence[Section]) -> str:
    opening = script_opening(_without_rows(sections[0].dataset))
    script = "\n".join([*opening, "\n\n".join(each.code() for each in sections)]) + "\n"
    return (
        '<section id="script"><h2>The script</h2>\n'
        "<p>With modalcore installed, this Python program gets the same results.</p>\n"
        f"<pre>{as_text(script)}</pre></section>"
    )


def _without_rows(dataset: Dataset) -> Dataset:
    """The downloaded script of pasted text holds all that text, which a report must not."""
    if dataset.origin["source"] != "pasted":
        return dataset
    code = reading_code("pasted.txt", dataset.origin["options"])
    code = f"# First save the pasted text in this folder.\n{code}"
    return replace(dataset, code=code + dataset.code.removeprefix(dataset.whole.code))
