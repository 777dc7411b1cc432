"""The row filter and the weights: their controls, links, records and scripts."""

import json

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from modalcore.present.files import as_record, as_script
from tests.pages.screen import answer, button, traces, upload, words
from tests.pages.tables import diary

PENGUINS = {"data": "penguins", "columns": "body_mass_g"}
ODD_LABEL = """<b>"a", 'b'</b> ![c](d) & e=f"""


def replay(offered):
    names = {}
    exec(as_script(offered[-1]), names)
    return names["result"], json.loads(as_record(offered[-1]))


def test_a_filter_goes_from_the_controls_to_the_link_the_record_and_the_script(open_page, offered):
    app = open_page("mode", **PENGUINS)
    assert "Based on 342 of 344 rows." in words(app)
    app.multiselect("filter_columns").set_value(["species", "bill_length_mm"]).run()
    app.multiselect("filter_0").set_value(["Gentoo"]).run()
    app.text_input("filter_1_from").set_value("45").run()
    assert app.query_params["data_filter"] == ["species=Gentoo", "bill_length_mm>=45"]

    kept = mc.read_example("penguins").frame.query("species == 'Gentoo' and bill_length_mm >= 45")
    assert f"Based on {len(kept)} of 344 rows, where `species` is `Gentoo`" in words(app)
    result, record = replay(offered)
    assert result.location == pytest.approx(mc.estimate_mode(kept["body_mass_g"]).location)
    assert record["data"]["filter"] == app.query_params["data_filter"]
    assert (record["data"]["rows"], record["data"]["rows_before_filter"]) == (len(kept), 344)
    assert answer(open_page("mode", **app.query_params)) == answer(app)

    row = kept.index[mc.in_sample_mode(kept["body_mass_g"]).index] + 1
    assert f"**row {row}**" in words(app)
    rug = next(trace for trace in traces(app).values() if "rows" in trace.get("meta", ()))
    assert sorted(rug["meta"]["rows"]) == list(kept.index + 1)


@pytest.mark.parametrize("page", ["data", "clusters", "compare", "bandwidth", "regression"])
def test_every_page_shares_it(open_page, page):
    app = open_page("data", **PENGUINS, data_filter="species=Chinstrap")
    app.switch_page(f"pages/{page}.py").run()
    assert "68 of 344 rows, where `species` is `Chinstrap`" in words(app)


def test_labels_can_be_left_out_and_a_column_dropped(open_page):
    app = open_page("data", **PENGUINS, data_filter=["sex=", "body_mass_g>3000"])
    assert app.text_input("filter_1_from").label == "Above"
    app.button_group("filter_0_mode").set_value("!=").run()
    assert "`sex` is not missing" in words(app)
    app.multiselect("filter_columns").set_value(["sex"]).run()
    assert app.query_params["data_filter"] == "sex!="


@pytest.mark.parametrize(
    ("entry", "phrase"),
    [("body_mass_g>9000", "leaves none of the 344 rows"), ("body_mass_g>x", "Write the value as")],
)
def test_a_filter_that_cannot_work_says_why_and_can_be_cleared(open_page, entry, phrase):
    app = open_page("mode", **PENGUINS, data_filter=entry)
    assert phrase in app.error[0].value
    assert app.text_input("filter_0_from").value == entry.partition(">")[2]
    assert answer(button(app, "Clear the filter").click().run())


def test_thousands_of_labels_of_any_kind(open_page):
    labels = [ODD_LABEL] * 3 + [f"town {k}" for k in range(5000)]
    content = pd.DataFrame({"a=b": labels, "x": np.arange(5003) % 97 / 8}).to_csv(index=False)
    app = upload(open_page("data"), "towns.csv", content.encode())
    app.multiselect("filter_columns").set_value(["a=b"]).run()
    assert len(app.multiselect("filter_0").options) == 2000
    app.multiselect("filter_0").set_value([ODD_LABEL, "town 4999"]).run()
    again = upload(open_page("data", **app.query_params), "towns.csv", content.encode())
    assert again.dataframe[-1].value.index.tolist() == [1, 2, 3, 5003]
    assert "data_filter" not in upload(again, "diary.csv", diary()).query_params


def test_dates_are_typed_as_dates(open_page):
    app = upload(open_page("data"), "diary.csv", diary())
    app.multiselect("filter_columns").set_value(["day"]).run()
    app.text_input("filter_0_to").set_value("2022-12-31").run()
    days = mc.read_table(diary()).frame["day"]
    assert len(app.dataframe[-1].value) == (days.dt.year == 2022).sum() > 0


def test_whole_weights_start_as_relative_but_a_link_that_does_not_say_has_counts(
    open_page, offered
):
    app = open_page("mode", data="penguins", columns="bill_depth_mm")
    weights = app.selectbox("data_weights")
    weights.set_value(weights.options.index("body_mass_g")).run()
    assert app.query_params["data_weighting"] == "relative"
    mass = mc.read_example("penguins").frame["body_mass_g"].dropna()
    result, record = replay(offered)
    assert result.kde.sample.size == pytest.approx(mass.sum() ** 2 / (mass**2).sum())
    assert (record["inputs"]["weights"], record["weighting"]) == ("body_mass_g", "relative")

    app = open_page("mode", data="penguins", columns="bill_depth_mm", data_weights="body_mass_g")
    assert app.radio("data_weighting").value == "counts"
    assert replay(offered)[0].kde.sample.size == mass.sum()


@pytest.mark.parametrize("page", ["mode", "regression"])
def test_counts_that_are_not_whole_are_refused(open_page, page):
    app = open_page(page, **PENGUINS, data_weights="bill_depth_mm", data_weighting="counts")
    assert "cannot be counts" in app.error[0].value
    assert answer(app.radio("data_weighting").set_value("relative").run())
