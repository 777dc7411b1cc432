"""A result draws and describes itself in Python as its page does."""

import json
import re
import subprocess
import sys
from functools import cache

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from modalcore.present.figures.style import INK, PAPER
from modalcore.present.paragraph import REFERENCES
from modalcore.present.report.markup import as_plain
from tests.pages.screen import answer


def example(name):
    return mc.read_example(name).frame


# Each call, with the page and the link that show the same result.
CASES = {
    "mode": (lambda: mc.estimate_mode(example("rivers")), "mode", {"data": "rivers"}),
    "clusters": (lambda: mc.mode_clusters(example("old_faithful")), "clusters", {}),
    "peaks": (lambda: mc.count_modes(example("galaxies")), "bandwidth", {}),
    "comparison": (
        lambda: mc.compare_modes(example("penguins")[["body_mass_g"]], example("penguins").species),
        "compare",
        {"data": "penguins", "columns": "body_mass_g", "data_by": "species"},
    ),
    "line": (
        lambda: mc.modal_regression(*(x for _, x in example("cygnus_stars").items())),
        "regression",
        {},
    ),
    "curves": (
        lambda: mc.modal_curves(example("geyser").wait_before_min, example("geyser").eruption_min),
        "regression",
        {"data": "geyser", "fit": "Curved"},
    ),
}


@cache
def result(name):
    return CASES[name][0]()


def places(spec):
    """What a figure draws, without its colours."""
    return [[trace.get(key) for key in ("name", "x", "y")] for trace in json.loads(spec)["data"]]


@pytest.mark.parametrize("name", CASES)
def test_the_summary_and_the_plot_are_the_pages(name, open_page):
    _, page, link = CASES[name]
    app, figure = open_page(page, **link), result(name).plot().to_json()
    headline = as_plain(answer(app).removeprefix("#### ")).replace("\u00a0", " ")
    assert result(name).summary().startswith(headline)
    assert places(figure) in [places(chart.proto.spec) for chart in app.get("plotly_chart")]
    assert INK not in figure and PAPER not in figure


@pytest.mark.parametrize("name", CASES)
def test_the_methods_cite_what_they_list_and_give_the_version(name):
    text, _, listed = result(name).methods().partition(" References: ")
    assert f"modalcore {mc.__version__}" in text
    assert f"{len(result(name).sample.rows)} rows" in text
    assert not re.search(r"[*`\\]|None|nan", text)
    assert {work for work in REFERENCES if work in text} == {w for w in REFERENCES if w in listed}
    assert len(re.findall(r", \d{4}", text)) == len(re.findall(r", \d{4}", listed)) > 0


def test_the_methods_say_how_the_result_was_made():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"mass": rng.lognormal(size=300), "wait": rng.gamma(3, size=300)})
    frame.loc[0, "mass"] = np.nan
    mode = mc.estimate_mode(
        frame,
        kernel="gaussian",
        order=4,
        bandwidth=mc.BandwidthRule("silverman", 2),
        weights=rng.uniform(1, 2, 300),
        domain={"mass": "log", "wait": mc.Bounded(0)},
    )
    for words in (
        "299 rows of “mass” (on a log scale) and “wait” (at least 0)",
        "leaving out 1 ",
        f"effective sample size was {mode.sample.size:.0f}",
        "radial Gaussian of order 4",
        "Silverman's rule of thumb (Silverman, 1986), and multiplied by 2",
        f"{mode.bandwidth[1]:.2f} for wait",
        "80% confidence",
    ):
        assert words in mode.methods(level=0.8)
    assert "set by hand" in mc.estimate_mode(frame, bandwidth=1.0).methods()


def test_a_notebook_shows_the_summary_and_the_table_with_names_as_text():
    html = mc.estimate_mode(example("rivers").set_axis(["<b>x"], axis=1))._repr_html_()
    assert "The most typical value" in html and "<table" in html
    assert "<b>x" not in html


@pytest.mark.parametrize("name", CASES)
def test_each_reaches_its_rows_as_sample(name):
    sample = result(name).sample
    assert sample.values.shape == (len(sample.rows), len(sample.names))
    assert all(column in result(name).methods() for column in sample.names)


def test_a_plot_takes_columns_by_name_and_refuses_other_options():
    density = mc.kde(example("penguins")[["bill_length_mm", "bill_depth_mm", "body_mass_g"]])
    figure = density.plot(columns=["body_mass_g", "bill_depth_mm"])
    assert figure.layout.xaxis.title.text == "body_mass_g"
    assert density.plot(columns=density.names).layout.scene.zaxis.title.text == "body_mass_g"
    for options in {"columns": ["absent", "body_mass_g"]}, {"columns": 5}, {"dataset": None}:
        with pytest.raises(mc.InputError):
            density.plot(**options)


def test_a_kernels_plot_is_its_profile():
    kernel = mc.kernel("gaussian", order=4)
    curve = next(trace for trace in kernel.plot().data if trace.name == "Gaussian")
    np.testing.assert_allclose(curve.y, kernel(curve.x), atol=1e-12)


def test_years_are_written_as_years():
    years = pd.Series(np.random.default_rng(0).normal(1952, 8, 400).round(), name="year")
    assert re.search(r"year = 195\d(\.[1-9])?\. ", mc.estimate_mode(years).summary())


def test_computing_loads_neither_the_presenters_nor_plotly():
    script = (
        "import sys, modalcore as mc; repr(mc.mode_clusters([1.0, 2, 4, 8]));"
        "print([m for m in sys.modules if m.startswith(('plotly', 'modalcore.present'))])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
