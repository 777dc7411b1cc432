"""The Compare page: what it opens on, what it says, and what it hands over."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from modalcore.present.files import as_csv, as_record, as_script
from modalcore.present.text import as_code, as_markdown, as_plotly
from pages.common.shell.lessons import LESSONS
from tests.pages.screen import answer, button, traces, upload, words

PENGUINS = mc.read_example("penguins").frame


def uploaded(open_page, frame, **query):
    content = pd.DataFrame(frame).to_csv(index=False).encode()
    return upload(open_page("compare", data="upload", **query), "table.csv", content)


def shifted(labels, rows=60, step=3.0):
    places = np.arange(rows * len(labels)) % len(labels)
    x = np.random.default_rng(0).normal(20 + step * places).round(3)
    return {"id": np.arange(len(x)), "site": np.array(labels)[places], "depth": x}


def test_it_opens_on_the_penguins_with_the_apis_numbers(open_page):
    app = open_page("compare")
    expected = mc.compare_modes(PENGUINS["bill_length_mm"], PENGUINS["species"]).to_frame()
    assert "`bill_length_mm` **differs** by `species`" in answer(app)
    table = app.table[0].value
    for title in ("Mode", "Median", "Mean"):
        assert table[title].astype(float).tolist() == pytest.approx(
            expected[title.lower()], abs=0.051
        )
    assert app.table[1].value["Differs"].tolist() == ["**Yes**", "**Yes**", "Not clearly"]
    assert {"Adelie", "Chinstrap", "Gentoo", "95% range", "Median", "Mean"} <= set(traces(app))


@pytest.mark.parametrize("data", ["old_faithful", "gamma"])
def test_the_penguins_stand_in_for_data_with_no_groups(open_page, data):
    app = open_page("compare", data=data)
    assert "to group by" in app.warning[0].value
    assert "`species`" in answer(app)
    assert app.selectbox("data").value == data
    button(app, "Switch to the penguins").click().run()
    assert not app.warning
    assert not app.selectbox("data_by").disabled


def test_the_lesson_shows_what_it_says(open_page):
    app = open_page("compare", lesson="groups", **LESSONS["groups"].settings)
    assert "Caution" not in app.table[0].value
    app.selectbox("data_by").select("sex").run()
    assert "no clear difference" in answer(app)
    assert app.table[0].value["Caution"].str.startswith("Rival peak").all()
    assert app.query_params["data_by"] in ("sex", ["sex"])


def test_a_link_to_a_missing_column_is_refused_aloud(open_page):
    app = open_page("compare", data="penguins", data_by="colony")
    assert "data_by=colony" in app.warning[0].value
    assert "`species`" in answer(app)


def test_many_groups_are_shown_from_one_that_the_link_names(open_page):
    app = uploaded(open_page, shifted(list("fedcba")), data_versus="c")
    assert "`depth` **differs** by `site`" in answer(app)
    assert app.table[0].value["Group"].tolist() == list("fedcba")  # By their modes.
    differences = app.table[1].value
    assert differences["Minus"].tolist() == ["c"] * 5
    gaps = [float(text.replace("−", "-").lstrip("\\")) for text in differences["Difference"]]
    assert gaps == pytest.approx([-9, -6, -3, 3, 6], abs=0.7)
    assert "all 15 comparisons" in words(app)


def test_thousands_of_labels_get_their_largest_groups(open_page):
    labels = [f"shop {k}" for k in np.r_[np.arange(4000), np.repeat([1, 2, 3], 50)]]
    frame = {"shop": labels, "sales": np.random.default_rng(0).gamma(5, size=len(labels))}
    app = uploaded(open_page, frame, groups="4")
    assert "4,000 different labels, so only the 4 largest" in words(app)
    assert app.table[0].value["Caution"].tolist() == ["Too small to test", "", "", ""]


def test_small_groups_get_no_verdict(open_page):
    app = uploaded(open_page, shifted(["a", "b"], rows=8, step=30))
    assert "**too small**" in answer(app)
    assert len(app.table[0].value) == 2
    assert not app.subheader


def test_labels_stay_text_on_the_page_and_in_its_files(open_page, offered, monkeypatch, tmp_path):
    labels = ["![x](http://a.invalid) **b**", "<img src=x> %{x} 'q' \"r\"", "=1+1"]
    app = uploaded(open_page, shifted(labels))
    assert as_code(labels[0]) in answer(app)
    assert set(app.table[0].value["Group"]) == set(map(as_markdown, labels))
    assert as_plotly(labels[1]) in traces(app)
    shown = offered[-1]
    cells = pd.read_csv(io.BytesIO(as_csv(shown.frame())))
    assert set(cells["group"].dropna()) == {*labels[:2], "'=1+1"}
    assert cells["result"].tolist() == ["all equal", *["mode"] * 3, *["difference"] * 3]

    record = json.loads(as_record(shown))
    assert record["inputs"] == {"data": ["depth"], "by": "site"}
    assert [group["group"] for group in record["result"]["groups"]] == sorted(labels)
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(shifted(labels)).to_csv("table.csv", index=False)
    exec(as_script(shown), names := {})
    pd.testing.assert_frame_equal(names["result"].differences, shown.result.differences)
