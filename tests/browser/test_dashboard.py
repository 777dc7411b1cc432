"""The dashboard from end to end, as a visitor uses it."""

import re

import pandas as pd
import pytest

from modalcore.tables.examples import example_path
from pages.common.shell.lessons import LESSONS
from pages.common.shell.router import PAGES
from tests.browser.harness import MODALCORE, running_app
from tests.browser.sliders import Slider

CHART = ".js-plotly-plot"


def test_from_upload_to_download(visitor):
    visitor.open("clusters?data=rivers")
    visitor.page.locator("input[type=file]").set_input_files(example_path("old_faithful"))
    visitor.control("answer").get_by_text("2 clusters").wait_for()
    assert visitor.settle().query["data"] == ["upload"]

    rows = pd.read_csv(visitor.download("Results"))
    assert rows.drop(columns="cluster").equals(pd.read_csv(example_path("old_faithful")))
    assert (rows.cluster == (rows.eruption_min < 3)).mean() > 0.98

    (eruption,) = re.findall(r"=\s([\d.]*\d)", visitor.go_to("Analyse", "Mode").answer)
    assert float(eruption) == pytest.approx(4.4, abs=0.15)


def test_settings_survive_a_page_change_and_a_link_carries_them_to_a_fresh_server(
    visitor, new_visitor, tmp_path
):
    visitor.open("mode?data=galaxies&smoothing=0.5").choose("kernel", "Gaussian")
    before = visitor.answer
    visitor.go_to("Analyse", "Data").go_to("Analyse", "Mode")
    assert visitor.answer == before
    assert visitor.query == {"data": ["galaxies"], "smoothing": ["0.5"], "kernel": ["Gaussian"]}

    # No number is typed, so the link must get the one that the page filled in.
    before = visitor.choose("rule", "By hand").answer
    assert "sd_velocity_km_s" in visitor.query

    link = visitor.page.url.removeprefix(f"{visitor.url}/")
    visitor.look_away()
    with running_app(MODALCORE, folder=tmp_path) as url:
        student = new_visitor(url).open(link)
        assert student.answer == before
        assert student.page.get_by_test_id("stTopNavSection").count() == 2
        student.page.close()


def check_that_the_paths_step_and_play(visitor):
    def heads():
        chart = visitor.settle().page.locator(CHART)
        return chart.evaluate("chart => Array.from(chart._fullData.at(-1).x)")

    slider = Slider(visitor, "step")
    assert slider.shown == "0"
    assert len(set(starts := heads())) > 20
    before = slider.picture()
    slider.button.click()
    slider.next_preview(slider.next_preview(before))
    visitor.page.get_by_role("slider", name="Step of the climb").press("End")
    assert len(heads()) == len(starts)
    assert {round(x) for x in heads()} == {2, 4}


def test_each_lesson_opens_in_its_prepared_state_whatever_came_before(visitor):
    visitor.open("clusters?data=penguins&kernel=Sech&smoothing=5&method=Quick+shift")
    for name, lesson in LESSONS.items():
        visitor.page.get_by_test_id("stTopNavLink").filter(visible=True).first.click()
        visitor.page.get_by_role("link", name=lesson.title).click()
        visitor.control("lesson_text").get_by_text(lesson.title).wait_for()
        visitor.settle().page.locator(CHART).first.wait_for()

        assert visitor.page.get_by_role("heading", level=1).inner_text() == PAGES[lesson.page].title
        expected = {"lesson": name, **lesson.settings}
        assert visitor.query == {k: [v] if isinstance(v, str) else v for k, v in expected.items()}
        # The controls that the lesson names in bold are on the page, besides in the lesson.
        screen = visitor.page.locator("body").inner_text()
        assert all(screen.count(label) > 1 for label in re.findall(r"\*\*(.+?)\*\*", lesson.move))
        if name == "climbing":
            check_that_the_paths_step_and_play(visitor)


def test_on_a_phone_a_swipe_scrolls_past_a_chart_that_follows_the_theme(new_visitor):
    phone = new_visitor(size=(390, 844), user_agent="Mobile", has_touch=True, is_mobile=True)
    page = phone.open("kernels").page
    assert "behind »" in phone.text
    page.locator(".xtitle").first.wait_for()
    box = page.locator(".nsewdrag").first.bounding_box()
    x, y = box["x"] + 100, box["y"] + 100
    touch = page.context.new_cdp_session(page)
    for kind, points in [
        ("touchStart", [y]),
        *(("touchMove", [y - 20 * k]) for k in range(1, 9)),
        ("touchEnd", []),
    ]:
        touch.send(
            "Input.dispatchTouchEvent",
            {"type": kind, "touchPoints": [{"x": x, "y": at} for at in points]},
        )
    page.wait_for_function("() => document.querySelector('[data-testid=stMain]').scrollTop > 50")

    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        page.wait_for_function(
            """scheme => {
                const style = name => getComputedStyle(document.querySelector(name));
                return style('.stApp').colorScheme == scheme && document.querySelector('.xtitle')
                    && style('.xtitle').fill == style('.stApp').color;
            }""",
            arg=scheme,
        )


def test_cancel_stops_long_work_and_keeps_the_settings(visitor):
    # Far too slow to finish: every pair of 100,000 rows in eight columns.
    query = "data=normal&data_n=100000&data_d=8&kernel=Gaussian&rule=Normal+scale"
    visitor.page.goto(f"{visitor.url}/clusters?{query}&method=Quick+shift")
    visitor.page.get_by_text("Finding the clusters…").wait_for()
    visitor.page.get_by_role("button", name="Cancel").filter(visible=True).click()
    visitor.page.get_by_text("Finding the clusters was cancelled").wait_for()
    assert visitor.settle().query["kernel"] == ["Gaussian"]

    visitor.page.get_by_role("button", name="Start again").filter(visible=True).click()
    visitor.page.get_by_text("Finding the clusters…").wait_for()
    assert "2 clusters" in visitor.choose("data", "Old Faithful geyser").answer
