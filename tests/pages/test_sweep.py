"""A seeded walk over every page's controls, extremes included, and links full of nonsense.

After each step of the walk, a new visitor follows the link and must see the same page.

For a longer walk: SWEEP_STEPS=300 SWEEP_SEED=1 python -m pytest tests/pages/test_sweep.py
"""

import os
import random
from collections import Counter

import pytest

from modalcore.present.treatment import PARAMETERS
from pages.common.shell.router import PAGES
from tests.pages.screen import change, link_name, upload
from tests.pages.tables import diary

STEPS = int(os.environ.get("SWEEP_STEPS", 16))
SEED = int(os.environ.get("SWEEP_SEED", 0))

CHOICES = ("selectbox", "radio", "button_group", "select_slider")
KINDS = (*CHOICES, "multiselect", "slider", "number_input", "toggle", "checkbox")
# A million rows would take the suite's whole time. The browser test of Cancel uses them.
CEILINGS = {"data_n": 400}
# The default study would run by itself at every step that leaves the design as it is.
STARTS = {"simulation": {"study_trials": "3"}}
NONSENSE = ("nan", "-inf", "1e999", "-1", "0", "", "1e-320", "9" * 30, "![x](y) <b>%{x}\x00")


def controls(app):
    return [widget for kind in KINDS for widget in app.get(kind) if not widget.disabled]


def some_value(widget, rng):
    """Either end of the control's range, or something between."""
    if widget.type in ("toggle", "checkbox"):
        return not widget.value
    if widget.type in CHOICES and not isinstance(widget.value, list | tuple):
        labels = widget.options
        label = rng.choice([labels[0], labels[-1], *rng.choices(labels, k=3)])
        # AppTest takes a label for every other kind of choice.
        return (
            type(widget.value)(label.replace(",", "")) if widget.type == "select_slider" else label
        )
    if widget.type in (*CHOICES, "multiselect"):
        size = rng.choice([0, 1, 2, 3, len(widget.options)])
        return rng.sample(widget.options, min(size, len(widget.options)))
    low = -1.0 if widget.min is None else widget.min
    high = CEILINGS.get(widget.key, 1e9 if widget.max is None else widget.max)
    near = low + widget.step * rng.randrange(1, 40)
    value = rng.choice([low, high, min(near, high), min(low + widget.step, high)])
    return round(value) if isinstance(widget.value, int) else value


@pytest.mark.parametrize("page", PAGES)
def test_no_setting_shows_a_traceback_and_the_link_gives_the_same_page(open_page, page):
    rng, app = random.Random(f"{page} {SEED}"), open_page(page, **STARTS.get(page, {}))
    for history in walk(app, rng, controls):
        other = open_page(page, **app.query_params)
        if app.get("progress") or other.get("progress"):  # A study has more trials each moment.
            assert settings(other.sidebar) == settings(app.sidebar), history
        else:
            assert seen(other) == seen(app), f"{history} {app.query_params}"


@pytest.mark.parametrize("page", ["mode", "clusters", "compare", "bandwidth", "regression"])
def test_no_treatment_of_any_type_of_column_shows_a_traceback(open_page, page):
    rng = random.Random(f"{page} {SEED}")
    columns = rng.sample(["day", "clock", "lap", "price", "change"], rng.choice([1, 1, 2]))
    app = upload(open_page(page, data="upload", columns=columns), "diary.csv", diary(40))
    for history in walk(app, rng, lambda app: controls(app.sidebar.expander[0]), STEPS // 2):
        other = upload(open_page(page, **app.query_params), "diary.csv", diary(40))
        assert seen(other) == seen(app), f"{history} {app.query_params}"


def settings(part):
    return [(each.key, each.value) for each in controls(part) if link_name(each)]


def seen(app):
    """The page's settings, sentences, tables and charts."""
    kinds = "markdown", "caption", "info", "error"
    return [
        *settings(app),
        *(each.value for kind in kinds for each in app.main.get(kind)),
        *(table.value.to_dict() for table in app.table),
        *(chart.proto.spec for chart in app.get("plotly_chart")),
    ]


def walk(app, rng, controls_of, steps=STEPS):
    visits, history = Counter(), []
    for _ in range(steps):
        found = controls_of(app)
        assert [widget.label for widget in found if not widget.help] == [], "These need help."
        widget = min(found, key=lambda widget: visits[widget.label] + 2 * rng.random())
        visits[widget.label] += 1
        history.append((widget.label, some_value(widget, rng)))
        change(app, widget, history[-1][1])
        assert not app.exception, history
        yield history


@pytest.mark.parametrize("page", PAGES)
def test_no_link_shows_a_traceback(open_page, page):
    rng = random.Random(f"{page} {SEED}")
    names = [
        widget.key for widget in controls(open_page(page, **STARTS.get(page, {}))) if widget.key
    ]
    for _ in range(STEPS // 8):
        query = {name: rng.choice(NONSENSE) for name in [*names, "lesson", "data_n", *PARAMETERS]}
        assert open_page(page, **query).title[0].value == PAGES[page].title
