"""A downloaded script prints every number in its page's answer."""

import re

import pandas as pd
import pytest

from modalcore.present.files import as_script
from tests.pages.screen import upload
from tests.pages.tables import CASES, diary

NUMBER = re.compile(r"(?<![\w.])\d[\d,]*(?:\.\d*)?(?:e[-+]\d+)?")
MOMENT = re.compile(r"\d{4}-\d\d-\d\d(?:\s[\d:.]*\d)?|\d+:\d\d(?::\d\d(?:\.\d+)?)?")


def answer_lines(app):
    """The answer, and the sentences that follow it."""
    texts = [text.value for text in app.main.markdown]
    first = next(k for k, text in enumerate(texts) if text.startswith("#### "))
    starts = ("With 9", "With 8", "Of the estimate", "The estimate is", "The most typical row is")
    starts += ("No split comes close", "It is a **close call**", "With h =", "A test of the")
    return [texts[first], *(text for text in texts if text.startswith(starts))]


@pytest.mark.parametrize(
    ("page", "query"),
    [
        ("mode", {"data": "rivers", "level": "80", "smoothing": "0.5"}),
        ("mode", {"data": "old_faithful", "shape": "Covariance"}),
        ("mode", {"data": "gamma", "rule": "Oracle", "kernel": "Gaussian"}),
        ("clusters", {"data": "galaxies", "smoothing": "0.5", "method": "Quick shift"}),
        ("clusters", {"data": "old_faithful", "smoothing": "0.4", "threshold": "3.5"}),
        (
            "compare",
            {"data": "penguins", "columns": "body_mass_g", "data_by": "sex", "level": "80"},
        ),
        ("compare", {"columns": "bill_depth_mm", "data_size": "200", "smoothing": "0.8"}),
        ("bandwidth", {"data": "galaxies", "smoothing": "0.2"}),
        ("regression", {"data": "cygnus_stars", "level": "90"}),
        ("mode", {"data": "wind", "data_size": "200", "data_adjust": "false"}),
        ("clusters", {"data": "wind", "data_weights": "speed_mph"}),
        ("bandwidth", {"data": "rivers", "data_treat": "log:length_miles", "smoothing": "0.1"}),
        ("regression", {"data_treat": ["log:log_light", "log:log_temperature"]}),
    ],
)
def test_the_script_prints_the_pages_numbers(open_page, offered, capsys, page, query):
    check_script(open_page(page, **query), offered, capsys)


@pytest.mark.parametrize(
    ("page", "name", "query"),
    [
        ("mode", "class_intervals.csv", {"data_classes": "completed"}),
        ("mode", "flat.csv", {}),
        ("mode", "diary.csv", {"columns": "lap", "data_treat": "bounded 0 inf:lap"}),
        ("mode", "diary.csv", {"columns": ["day", "clock"]}),
        ("clusters", "diary.csv", {"columns": "clock", "smoothing": "0.2"}),
        ("bandwidth", "diary.csv", {"columns": "lap", "smoothing": "0.1"}),
        ("regression", "diary.csv", {"data_x": "day", "data_y": "lap", "data_size": "serial"}),
    ],
)
def test_so_does_that_of_an_upload(
    open_page, offered, capsys, monkeypatch, tmp_path, page, name, query
):
    content = diary() if name == "diary.csv" else (CASES / name).read_bytes()
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(content)
    check_script(upload(open_page(page, data="upload", **query), name, content), offered, capsys)


def check_script(app, offered, capsys):
    shown = re.sub(
        r"\d+% confidence|p\s<\s0.001|p\s>\s0.99|`.*?`|\(across 0\)",
        "",
        " ".join(answer_lines(app)),
    )
    exec(as_script(offered[-1]), {})
    output = capsys.readouterr().out
    printed = [float(text.replace(",", "")) for text in NUMBER.findall(output)]
    figures = [text.replace(",", "").rstrip(".") for text in NUMBER.findall(MOMENT.sub("", shown))]
    assert len(figures) + len(MOMENT.findall(shown)) >= 4
    for figure in figures:
        decimals = len(figure.partition(".")[2])
        assert float(figure) in {round(value, decimals) for value in printed}, figure
    for moment in MOMENT.findall(shown):
        step = {0: 86_400, 1: 60, 2: 1}[moment.count(":")]
        misses = [abs(seconds(moment) - seconds(text)) for text in MOMENT.findall(output)]
        assert min(misses) <= step / 2, moment


def seconds(moment):
    if "-" in moment:
        return pd.Timestamp(" ".join(moment.split())).timestamp()
    return pd.Timedelta(moment if moment.count(":") == 2 else f"{moment}:00").total_seconds()
