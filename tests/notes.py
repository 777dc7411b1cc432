"""Shorthand for checking notes by their codes, and the codes that docs/api.md lists."""

import re
from pathlib import Path

import modalcore as mc

_API = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
WEIGHTS = {
    code: weight
    for listed, weight in re.findall(r"(?m)^\| (`.*`) \| (doubt|record) \|", _API)
    for code in re.findall(r"`([^`]+)`", listed)
}


def codes(result):
    return [note.code for note in result.notes]


def note_on(result, code):
    """The one note with this code."""
    (note,) = (note for note in result.notes if note.code == code)
    return note


def undocumented(notes):
    """Those that are not a `Note` with a code and a weight from the table."""
    return [n for n in notes if not (isinstance(n, mc.Note) and WEIGHTS.get(n.code) == n.weight)]
