"""A downloaded script prints every number in its page's answer."""

import re

import pytest

from pages.common.output import downloads
from pages.common.output.files import as_script

NUMBER = re.compile(r"(?<![\w.])\d[\d,]*(?:\.\d*)?(?:e[-+]\d+)?")


def answer_lines(app):
    """The answer, and the sentences that follow it."""
    texts = [text.value for text in app.main.markdown]
    first = next(k for k, text in enumerate(texts) if text.startswith("#### "))
    starts = ("With 9", "With 8", "Of the estimate", "The estimate is", "The most typical row is")
    return [texts[first], *(text for text in texts if text.startswith(starts))]


@pytest.mark.parametrize(
    ("page", "query"),
    [
        ("mode", {"data": "rivers", "level": "80", "smoothing": "0.5"}),
        ("mode", {"data": "old_faithful", "shape": "Covariance"}),
        ("mode", {"data": "gamma", "rule": "Oracle", "kernel": "Gaussian"}),
        ("clusters", {"data": "galaxies", "smoothing": "0.5", "method": "Quick shift"}),
        ("clusters", {"data": "old_faithful", "smoothing": "0.4", "threshold": "3.5"}),
        ("bandwidth", {"data": "galaxies", "smoothing": "0.2"}),
        ("regression", {"data": "cygnus_stars", "level": "90"}),
    ],
)
def test_the_script_prints_the_pages_numbers(open_page, monkeypatch, capsys, page, query):
    scripts = []
    monkeypatch.setattr(
        downloads,
        "offer_downloads",
        lambda name, dataset, analysis, table: scripts.append(as_script(dataset, analysis)),
    )
    shown = re.sub(r"\d+% confidence|`.*?`", "", " ".join(answer_lines(open_page(page, **query))))
    exec(scripts[0], {})
    printed = [float(text.replace(",", "")) for text in NUMBER.findall(capsys.readouterr().out)]
    figures = [text.replace(",", "").rstrip(".") for text in NUMBER.findall(shown)]
    assert len(figures) >= 4
    for figure in figures:
        decimals = len(figure.partition(".")[2])
        assert float(figure) in {round(value, decimals) for value in printed}, figure
