"""Each kind of table in tests/cases gives its right answer by upload, with at most one click."""

import re

import pandas as pd
import pytest

from tests.browser.harness import Visitor
from tests.pages.tables import CASES

NUMBER = re.compile(r"−?\d[\d,:]*(?:\.\d+)?")


@pytest.fixture(scope="module")
def shared_visitor(browser, server):
    visitor = Visitor(browser, server)
    # Only the words count here, and Plotly is slow to draw.
    visitor.page.route(
        "**/PlotlyChart*",
        lambda route: route.fulfill(
            body="export default () => null", content_type="text/javascript"
        ),
    )
    yield visitor.open("mode?columns=")
    assert visitor.leave() == []


@pytest.fixture
def show(shared_visitor):
    """Uploads a case on a page, and presses the button beside the answer that is named."""

    def run(title, name, button=None):
        visitor = shared_visitor
        if visitor.page.get_by_role("heading", level=1).inner_text() != title:
            visitor.go_to("Analyse", title)
        visitor.upload(name, (CASES / name).read_bytes())
        return visitor.click(button) if button else visitor

    return run


def values(text):
    """The numbers in a text, with a time in seconds."""
    found = (each.replace("−", "-").replace(",", "") for each in NUMBER.findall(text))
    return [pd.Timedelta(each).total_seconds() if ":" in each else float(each) for each in found]


def region(visitor):
    return values(re.search(r"lies between (.*)", visitor.text)[1])[:2]


@pytest.mark.parametrize(
    ("name", "button", "column", "truth", "tolerance"),
    [
        ("heaped_masses.csv", None, "mass_kg", 72, 1.5),
        ("inches_as_cm.csv", None, "height_cm", 170.2, 1.5),
        ("waiting_times.csv", None, "wait_min", 0, 0),
        ("sampler_draws.csv", "Treat the rows as serial", "theta", 0, 0.4),
        ("value_count.csv", None, "Value", 27, 0.2),
        ("class_intervals.csv", None, "Score", 34.5, 0.3),
        ("unequal_classes.csv", None, "Income", 33, 3),
        ("plus_minus.csv", None, "Age (Ma)", 1100, 25),
        ("finish_times.csv", None, "Time", 4 * 3600, 300),
        ("finish_times.xlsx", None, "Time", 4 * 3600, 300),
    ],
)
def test_the_mode_and_its_region(show, name, button, column, truth, tolerance):
    visitor = show("Mode", name, button)
    subject, _, numbers = visitor.answer.partition("=")
    assert column in subject
    assert (":" in numbers) == (column == "Time")
    assert values(numbers)[0] == pytest.approx(truth, abs=tolerance)
    lower, upper = region(visitor)
    assert lower <= truth <= upper


def test_a_flat_top_has_no_clear_peak(show):
    opening, _, rest = show("Mode", "flat.csv").answer.partition(":")
    assert opening == "There is no clear peak"
    assert values(rest)[:2] == pytest.approx([0, 1], abs=0.1)


def test_the_winds_region_lies_across_north(show):
    visitor = show("Mode", "wind.csv", "Treat it as circular")
    lower, upper = region(visitor)
    assert lower > 340
    assert upper < 20
    assert "(across 0)" in visitor.text


@pytest.mark.parametrize(
    ("name", "button"),
    [
        ("heaped_masses.csv", None),
        ("wind.csv", "Treat it as circular"),
        ("sampler_draws.csv", "Treat the rows as serial"),
    ],
)
def test_one_group_is_one_cluster(show, name, button):
    assert "is 1 cluster" in show("Clusters", name, button).answer


def test_six_brightnesses_are_six_clusters_on_a_log_scale(show):
    visitor = show("Clusters", "six_brightnesses.csv", "Use a log scale")
    assert "6 clusters" in visitor.answer
    modes = values(
        re.search(r"Mode of brightness\s(.*?)Significance is", visitor.text, re.DOTALL)[1]
    )
    for k in range(6):
        assert any(mode == pytest.approx(100 * 3.5**k, rel=0.05) for mode in modes)
