"""Quotation marks: where a quoted cell ends, and the other ways to protect a separator."""

import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import product
from typing import Any

from modalcore.notes import Note

_QUOTED = r'"(?:[^"]++|"")*+"'
_QUOTED_CELL = re.compile(rf"(?<![^\n,;|\t ]){_QUOTED}(?![^\n,;|\t ])")
_JUDGED_BYTES = 100_000
_NOTES = {
    ('"', "\\"): Note("A backslash was taken to protect the character after it.", "file-layout"),
    ("'", ""): Note("Single quotation marks were taken to enclose cells.", "file-layout"),
}
"""By the quotation mark and the escape character."""


def unfolded(lines: list[str]) -> list[str]:
    """One line for each row, whatever the separator: a break in a quoted cell becomes a space."""
    text = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), "".join(lines))
    return list(io.StringIO(text))


def outside_quotes(text: str) -> str:
    return _QUOTED_CELL.sub('""', text)


def is_well_quoted(row: str, separator: str) -> bool:
    """Whether each quotation mark in a row's text encloses a whole cell, or is doubled in one."""
    return bool(_row_pattern(separator, '"', "").fullmatch(row))


def requoted(text: bytes, separators: Iterable[str]) -> Iterator[tuple[bytes, str, Note]]:
    """Other kinds of quoting that give more even rows than the usual kind does, the best first.

    Each comes as the text with the usual quoting, its separator, and a note.
    """
    found = []
    for separator, (quote, escape) in product(separators, _NOTES):
        # Apostrophes are too common in text to look through a large file for.
        searched = text if escape else text[: 10 * _JUDGED_BYTES]
        if separator in ("", " ", "\\") or (escape or quote).encode() not in searched:
            continue
        ends = re.escape(separator) + r"\n"
        sign = re.search((rf'\\["{ends}]' if escape else rf"'(?<![^{ends}]')").encode(), searched)
        if sign:
            head = text[: text.find(b"\n", sign.end() + _JUDGED_BYTES) + 1 or None]
            share, width, faults = _evenness(head, separator, quote, escape)
            if share > 0.5 and faults < _evenness(head, separator, '"', "")[2] / 2:
                found.append((share, width, separator, quote, escape))
    for *_, separator, quote, escape in sorted(found, reverse=True):
        written = io.StringIO()
        form: dict[str, Any] = {"delimiter": separator, "lineterminator": "\n"}
        plain = csv.writer(written, **form)
        # A first cell keeps its quotation marks, which show that the row is no comment.
        enclosed = csv.writer(written, quoting=csv.QUOTE_ALL, **form)
        for row, source in _rows(text, separator, quote, escape):
            (enclosed if source.lstrip().startswith(quote) else plain).writerow(row)
        yield written.getvalue().encode(), separator, _NOTES[quote, escape]


def _evenness(text: bytes, separator: str, quote: str, escape: str) -> tuple[float, int, float]:
    """The share of the text in sound rows of the usual width, that width, and the bad rows."""
    pattern = _row_pattern(separator, quote, escape)
    sizes: dict[int, list[int]] = defaultdict(list)
    try:
        for row, written in _rows(text, separator, quote, escape):
            if row:
                sizes[len(row) if pattern.fullmatch(written) else 0].append(len(written))
    except csv.Error:
        return 0.0, 0, math.inf
    total = sum(map(sum, sizes.values()))
    sizes.pop(1, None)  # A title is no fault.
    width = max(sizes, key=lambda width: len(sizes[width]) if width else 0, default=0)
    even = sizes[width] if width else []
    return sum(even) / total, width, sum(map(len, sizes.values())) - len(even)


def _rows(text: bytes, separator: str, quote: str, escape: str) -> Iterator[tuple[list[str], str]]:
    """Each row's cells, and its text."""
    held: list[str] = []

    def lines() -> Iterator[str]:
        for line in io.BytesIO(text):
            held.append(line.decode())
            yield held[-1]

    for row in csv.reader(lines(), delimiter=separator, quotechar=quote, escapechar=escape or None):
        yield row, "".join(held)
        held.clear()


@cache
def _row_pattern(separator: str, quote: str, escape: str) -> re.Pattern[str]:
    mark = re.escape(separator or "\0") + r"\t" * (separator == " ")
    special, escaped = quote + re.escape(escape), r"|\\." if escape else ""
    padding = "" if separator == " " else " *+"
    quoted = f"{padding}{quote}(?:[^{special}]++|{quote * 2}{escaped})*+{quote}{padding}"
    cell = rf"(?>{quoted}|(?:[^{special}{mark}\n]++{escaped})*+)"
    return re.compile(rf"{cell}(?:[{mark}]{cell})*+\n?", re.DOTALL)
