"""Files in and results out, in a real browser."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from modalcore.tables.examples import example_path
from tests.browser.harness import PATIENCE_SECONDS

# With no column chosen, a page opens without the cost of an example.
NO_PICTURE = "columns="
HOSTILE = [
    "![a](/picture.png) **b** `c` :red[d] $e$ :smile: :material/home: www.example.invalid",
    "<img src=/picture.png><a href='/link'>f</a> %{x} <b>g</b> -> [h](/link) | i@example.invalid",
]


def record(visitor):
    return json.loads(visitor.download("Record").read_text())


def as_file(frame):
    return frame.to_csv(index=False).encode()


def test_from_a_german_spreadsheet_to_labelled_rows_and_a_script(visitor, tmp_path, monkeypatch):
    frame = pd.read_csv(example_path("old_faithful")).set_axis(["Länge", "Pause"], axis=1)
    frame["Notiz"] = "=1+1"
    content = ("Geysir\n\n" + frame.to_csv(index=False, sep=";", decimal=",")).encode("cp1252")
    visitor.open(f"clusters?{NO_PICTURE}").upload("geysir.csv", content)
    assert visitor.query["data"] == ["upload"]

    rows = pd.read_csv(visitor.download("Results"))
    pd.testing.assert_frame_equal(rows[["Länge", "Pause"]], frame[["Länge", "Pause"]])
    assert set(rows["Notiz"]) == {"'=1+1"}
    assert ((rows["cluster"] == 0) == (rows["Länge"] > 3)).mean() > 0.98
    assert record(visitor)["data"]["read_as"]["encoding"] == "cp1252"

    script, namespace = visitor.download("Script").read_text(), {}
    monkeypatch.chdir(tmp_path)
    Path("geysir.csv").write_bytes(content)
    exec(script, namespace)
    assert namespace["result"].labels.tolist() == rows["cluster"].tolist()

    assert "geysir.csv: 272 rows" in visitor.go_to("Analyse", "Data").answer


def test_one_edited_cell_among_100000_rows_gives_a_fresh_result(visitor):
    frame = pd.DataFrame({"x": np.random.default_rng(0).normal(50, 5, 100_000).round(4)})
    before = visitor.open(f"mode?{NO_PICTURE}").upload("big.csv", as_file(frame)).answer
    frame.loc[61_234, "x"] += 9_000_000
    after = visitor.upload("big.csv", as_file(frame)).answer
    assert "mean 50" in before
    assert "mean 140" in after
    assert record(visitor)["result"]["location"] == pytest.approx([50], abs=1)


def test_a_bad_file_gets_a_message_and_the_earlier_data_stays(visitor):
    answer = (
        visitor.open(f"mode?{NO_PICTURE}")
        .upload("mine.csv", example_path("rivers").read_bytes())
        .answer
    )
    bad_files = {
        "is empty": b"",
        "binary data": np.random.default_rng(0).bytes(500),
        "cut short": pd.DataFrame({"x": [1.5]}).to_parquet()[:200],
    }
    for cause, content in bad_files.items():
        assert cause in visitor.upload("` ![a](b) `.csv", content).text
        assert "` ![a](b) `.csv was not loaded" in visitor.text
        assert visitor.answer == answer
    assert "not loaded" not in visitor.click("Dismiss").text


def test_hostile_names_and_cells_stay_text(visitor):
    requested = []
    visitor.page.on("request", lambda request: requested.append(request.url))
    frame = pd.read_csv(example_path("old_faithful")).set_axis(HOSTILE, axis=1).astype(object)
    frame.iloc[5] = ["![j](/picture.png)", ":smile: www.example.invalid"]
    visitor.open("data").upload("![k](picture.png) **l**.csv", as_file(frame))
    assert "![k](picture.png) **l**.csv" in visitor.answer
    for title in ("Data", "Mode", "Clusters", "Bandwidth", "Regression"):
        if title != "Data":
            visitor.go_to("Analyse", title)
        if (folded := "2 notes on how the file was read") in visitor.text:
            visitor.click(folded)
        text = visitor.text.replace("\u2060", "")
        assert "“![j](/picture.png)”" in text, title
        assert "“:smile: www.example.invalid”" in text, title
        # The overview's own links hold a column's name as a parameter.
        markup = "img[src*=picture], a:is([*|href*=link], [href*=invalid]):not([href*='columns='])"
        assert visitor.page.evaluate("s => document.querySelectorAll(s).length", markup) == 0, title
        if title == "Clusters":
            expect(visitor.page.locator(".ytitle").first).to_contain_text(HOSTILE[1][:25])
    assert not [url for url in requested if url.endswith("/picture.png")]


def test_back_returns_to_the_earlier_data(visitor):
    visitor.open("data").choose("data", "River lengths").page.go_back()
    assert "Old Faithful" in visitor.settle().answer


def test_eight_visitors_at_once_each_get_their_own_answer(new_visitor):
    visitors = [new_visitor(size=(400, 300)).open(f"mode?{NO_PICTURE}") for _ in range(8)]
    for visitor in visitors:  # Only the sentences count here, and Plotly takes seconds to load.
        visitor.page.route("**/PlotlyChart*", lambda route: None)
    centres = [1000 * (k + 1) for k in range(8)]
    for visitor, centre in zip(visitors, centres, strict=True):
        values = np.random.default_rng(centre).normal(centre, 5, 5000).round(3)
        visitor.start_upload("same name.csv", as_file(pd.DataFrame({"reading": values})))
    for visitor, centre in zip(visitors, centres, strict=True):
        mode = visitor.control("answer").locator("strong").first
        expect(visitor.control("answer")).to_contain_text(
            "reading", timeout=PATIENCE_SECONDS * 1000
        )
        shown = float(mode.inner_text().replace(",", ""))
        assert shown == pytest.approx(centre, abs=2)
