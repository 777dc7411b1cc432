"""What a report's file holds, read with the standard library's parser."""

import base64
import json
from collections import Counter
from html.parser import HTMLParser

import numpy as np

_BREAKS = ("p", "h1", "h2", "h3", "li", "th", "td", "dt", "dd", "pre")


class Report(HTMLParser):
    """`lines` are its paragraphs, headings and cells, and `figures` are as Plotly gets them."""

    def __init__(self, html):
        super().__init__()
        self.html = html.decode() if isinstance(html, bytes) else html
        self.tags, self.attributes = Counter(), set()
        self.lines, self.answers, self.figures, self.script = [], [], [], ""
        self._text, self._opened = "", {}
        self.feed(self.html)

    @property
    def text(self):
        return "\n".join(self.lines)

    def setting(self, name):
        return self.lines[self.lines.index(name) + 1]

    def handle_starttag(self, tag, attributes):
        self.tags[tag] += 1
        self.attributes |= {name for name, _ in attributes}
        if tag in (*_BREAKS, "script"):
            self._text, self._opened = "", dict(attributes)

    def handle_data(self, data):
        self._text += data

    def handle_endtag(self, tag):
        if tag == "script" and self._opened.get("type") == "application/json":
            self.figures.append(json.loads(self._text, object_hook=_unpacked))
        elif tag == "pre":
            self.script = self._text
        elif tag in _BREAKS:
            self.lines.append(" ".join(self._text.split()))
            if self._opened.get("class") == "answer":
                self.answers.append(self.lines[-1])


def numbers_in(value):
    """Every number in a figure, however deep."""
    if isinstance(value, dict | list):
        parts = value.values() if isinstance(value, dict) else value
        return [number for part in parts for number in numbers_in(part)]
    return [value] if isinstance(value, int | float) else []


def _unpacked(entry):
    if "bdata" not in entry:
        return entry
    return np.frombuffer(base64.b64decode(entry["bdata"]), entry["dtype"]).tolist()
