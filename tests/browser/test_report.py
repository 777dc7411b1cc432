"""From an upload to a report that opens offline, with names and labels that try to be markup."""

import io
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.harness import offline

FILE = "<b>a's & **c**.csv"
VALUE = "</script><img src=/x.png onerror=f()> `a` **b** $c$"
GROUP = '=HYPERLINK("/x") <!-- :red[d] | %{x}'
SITE = "![e](/x.png) '''f\"\"\" \\"
LABELS = ["</script><script>f()", "=1+1 **g** 'h\"", "<a href=/x>[i](/x)</a>"]
KEPT = "<i>j</i>='k\" :smile:"
MARKUP = "img[src*='x.png'], [onerror], a[href*='/x'], a[*|href*='/x'], i"


def table():
    """The kept rows peak at 10, 20 and 30. The others would move every peak."""
    labels, sites = np.resize(LABELS, 1800), np.repeat([KEPT, "other"], [600, 1200])
    values = np.random.default_rng(0).normal(np.resize([10, 20, 30], 1800), 2)
    return pd.DataFrame(
        {VALUE: values.round(3) + 100 * (sites != KEPT), GROUP: labels, SITE: sites}
    )


def pick(visitor, key, option):
    visitor.pick(key, option)
    visitor.page.keyboard.press("Escape")
    visitor.settle()


def as_read(text):
    """Without the stand-ins that keep Streamlit from finding markup."""
    return " ".join(text.replace("\u2060", "").replace("∣", "|").split())


def has_markup(page):
    return page.evaluate("s => document.querySelector(s) !== null", MARKUP)


def test_from_an_upload_through_a_filter_and_a_comparison_to_the_report(
    visitor, browser, tmp_path, monkeypatch
):
    content = table().to_csv(index=False).encode()
    visitor.open("data").upload(FILE, content).click("Filter: all rows")
    pick(visitor, "filter_columns", SITE)
    pick(visitor, "filter_0", KEPT)
    answer = as_read(visitor.go_to("Analyse", "Compare").answer)
    assert f"The most typical {VALUE} differs by {GROUP}" in answer
    basis = f"Based on 600 of 1,800 rows, where {SITE} is {KEPT}."
    assert all(text in as_read(visitor.text) for text in [basis, *LABELS])
    for label in LABELS:
        expect(visitor.page.locator(".ytick").get_by_text(label, exact=True)).to_be_visible()
    assert not has_markup(visitor.page)

    rows = pd.read_csv(visitor.download("Results")).query("result == 'mode'").set_index("group")
    modes = rows["estimate"][[LABELS[0], f"'{LABELS[1]}", LABELS[2]]].tolist()
    assert modes == pytest.approx([10, 20, 30], abs=1)
    assert set(rows["column"]) == {VALUE}

    report = Path(shutil.copy(visitor.download("Report"), tmp_path / "report.html"))
    script = visitor.download("Script").read_text()
    visitor.look_away()
    with offline(browser, report) as page:
        assert page.title() == page.locator("h1").inner_text() == FILE
        assert as_read(page.locator(".answer").inner_text()) == answer
        assert basis in page.locator("main").inner_text()
        assert set(LABELS) <= set(page.locator("td").all_inner_texts())
        assert not has_markup(page)

        groups, differences = page.locator(".plot").all()
        assert set(groups.locator(".ytick").all_text_contents()) == set(LABELS)
        assert groups.locator(".xtitle").text_content() == VALUE
        curves = [curve.bounding_box() for curve in groups.locator("path.js-fill").all()]
        assert [box["width"] > 100 and box["height"] > 100 for box in curves] == [True] * 3
        assert differences.locator(".scatterlayer .point").count() == 3
        differences.locator(".scatterlayer .point").first.hover(force=True)
        expect(differences.locator(".hovertext")).to_contain_text(LABELS[0])
        assert not page.locator(".modebar-btn[data-title*=Share], .modebar-btn[href]").count()
        assert page.locator("pre").text_content() == script

    monkeypatch.chdir(tmp_path)
    Path(FILE).write_bytes(content)
    exec(script, names := {})
    assert [names["result"].estimates[label].location[0] for label in LABELS] == pytest.approx(
        modes
    )


def test_a_figure_in_three_dimensions_is_drawn_and_can_be_printed(visitor, browser, tmp_path):
    visitor.open("mode?data=penguins&view=3-D")
    report = Path(shutil.copy(visitor.download("Report"), tmp_path / "report.html"))
    visitor.look_away()
    with offline(browser, report) as page:
        picture = page.locator("figure img")
        picture.wait_for(state="attached")
        assert page.locator("canvas").first.is_visible()
        assert not picture.is_visible()
        page.emulate_media(media="print")
        pixels = np.asarray(Image.open(io.BytesIO(picture.screenshot())).convert("L"))
        assert (pixels[100:] < 200).mean() > 0.01, "Below its legend the picture is blank."


def saved_chart(page, plot, kind):
    plot.hover()
    with page.expect_download() as started:
        plot.get_by_role("button", name=f"Download this chart as {kind}").click()
    return started.value.suggested_filename, started.value.path().read_bytes()


def test_a_chart_downloads_as_svg_and_as_a_large_png(visitor, browser, tmp_path):
    visitor.open("mode?data=rivers")
    report = tmp_path / "mode.html"
    report.write_bytes(visitor.download("Report").read_bytes())
    with offline(browser, report) as opened:
        for page in visitor.page, opened:
            plot = page.locator(".js-plotly-plot").first
            name, svg = saved_chart(page, plot, "SVG")
            assert name == "the-estimated-density-and-its-mode-over-the-data.svg"
            assert b"<svg" in svg and b"length_miles" in svg
            name, png = saved_chart(page, plot, "PNG")
            assert name.endswith("data.png")
            assert int.from_bytes(png[16:20]) > 3.9 * plot.bounding_box()["width"]
