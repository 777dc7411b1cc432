"""The Data page's overview, and the columns that each page opens an upload on."""

import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from modalcore.present.dataset import from_file
from modalcore.present.files import as_csv, as_script
from modalcore.present.overview.figures import thumbnail
from modalcore.present.overview.presenter import OverviewSection
from modalcore.present.treatment import ColumnTreatment, Treatment
from tests.pages.screen import answer, numbers, upload, words
from tests.pages.tables import CASES, diary


def test_a_row_gives_the_mode_pages_answer_with_the_same_settings(open_page):
    link = {"data": "penguins", "data_filter": "sex=male", "data_treat": "log:body_mass_g"}
    texts = [text.value for text in open_page("data", **link).main.markdown]
    row = texts[next(k for k, text in enumerate(texts) if text.startswith("**body")) :]
    assert "number · log" in row[0]
    assert (
        numbers(row[1])[0] == numbers(answer(open_page("mode", columns="body_mass_g", **link)))[0]
    )
    assert "Several peaks" in row[1]
    assert "**male** in 100%" in row[4]


def test_gaps_and_unreadable_cells(open_page):
    content = b"n,x\na,1700000000.5\nb,\na,lost\nc,1700000002.5\na,inf\n"
    text = words(upload(open_page("data"), "a.csv", content))
    assert "**a** in 60%" in text
    assert "40%  \n:small[:red[1 unreadable]]" in text


def test_a_wide_table_has_pages_and_a_search(open_page):
    frame = pd.DataFrame({f"q{j}": ["yes", "no", "yes"] for j in range(300)}).assign(x=1.5)
    app = upload(open_page("data"), "wide.csv", frame.to_csv(index=False).encode())
    assert words(app).count("**yes** in 67%") == 30
    assert words(app.text_input("overview_search").set_value("Q29").run()).count("**yes**") == 11


def test_the_script_and_the_file_hold_the_overview(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "diary.csv").write_bytes(diary())
    treatment = Treatment((("price", ColumnTreatment("log")),))
    dataset = from_file("diary.csv", diary(), {}).filtered(["change<-5"]).treated(treatment)
    names = {}
    exec(as_script(OverviewSection(dataset)), names)
    expected = names["result"].to_frame()["mode"]
    table = as_csv(OverviewSection(dataset).frame())
    written = pd.read_csv(io.BytesIO(table), index_col="column")["mode"]
    assert expected["price"] == mc.estimate_mode(dataset.frame["price"], domain="log").location[0]
    assert float(written["change"]) == pytest.approx(expected["change"])
    assert abs(pd.Timedelta(written["lap"]) - expected["lap"]) < pd.Timedelta("1s")


def test_a_label_is_only_text_in_a_picture():
    column = mc.overview(pd.Series(["a", "b"], name="x")).columns["x"]
    picture = ElementTree.fromstring(thumbnail(column, ('<a href="b">', "&\x01")))
    assert list(picture.itertext()) == ['<a href="b">', "&"]


@pytest.mark.parametrize("case", ["value_count.csv", "finish_times.xlsx", "plus_minus.csv"])
def test_every_column_of_a_case_gets_a_row(open_page, case):
    content = (CASES / case).read_bytes()
    app = upload(open_page("data"), case, content)
    assert not app.error
    assert len(app.get("image")) == len(mc.read_table(content).columns)


def test_each_page_opens_an_upload_on_its_own_columns_and_an_example_on_its_old_ones(open_page):
    rng = np.random.default_rng(0)
    size, depth = rng.gamma(5, size=(2, 150)).round(2)
    columns = {"month": rng.integers(1, 13, 150), "size": size, "depth": depth}
    content = pd.DataFrame(columns | {"price": size * 3 + depth}).to_csv(index=False).encode()
    app = upload(open_page("mode"), "stones.csv", content)
    assert app.multiselect("columns").value == ["size"]
    app.switch_page("pages/clusters.py").run()
    assert app.multiselect("columns").value == ["size", "depth", "price"]
    app.switch_page("pages/regression.py").run()
    assert app.multiselect("data_y").value == ["price"]
    quakes = open_page("mode", data="fiji_quakes")
    assert quakes.multiselect("columns").value == ["longitude", "latitude", "depth_km"]
