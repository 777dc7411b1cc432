"""Treatments on the pages: their controls, their buttons and their links."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from modalcore.present.files import as_csv, as_record
from pages.common.shell.lessons import LESSONS
from tests.pages.screen import answer, button, numbers, traces, upload, words
from tests.pages.tables import CASES, diary

ODD_NAME = "a: b & c=1%20 `d`"


def upload_case(app, name):
    return upload(app, name, (CASES / name).read_bytes())


def test_a_button_applies_a_log_scale_and_the_link_carries_it(open_page):
    app = open_page("mode", data="rivers")
    button(app, "Use a log scale").click().run()
    expected = mc.estimate_mode(mc.read_example("rivers").frame, domain="log").location[0]
    assert numbers(answer(app))[0] == round(expected)
    assert app.query_params["data_treat"] == "log:length_miles"
    assert not [each for each in app.button if "log scale" in each.label]
    assert answer(open_page("mode", **app.query_params)) == answer(app)
    assert "on the log scale" in words(app.switch_page("pages/bandwidth.py").run())


def test_a_treatment_stays_with_its_data_and_keeps_the_links_columns(open_page):
    app = open_page("data", columns="waiting_min")
    app.selectbox("treat_0").select("Bounded").run()
    app.number_input("treat_0_to").set_value(100.5).run()
    link = {"data": "old_faithful", "columns": "waiting_min"}
    link["data_treat"] = "bounded 0 100.5:waiting_min"
    assert app.query_params == link
    assert app.selectbox("data").select("rivers").run().query_params == {"data": "rivers"}
    assert app.selectbox("data").select("old_faithful").run().query_params == link


def test_a_link_treats_a_column_of_any_name_once_its_file_is_there(open_page):
    link = {"data_treat": f"circular 360:{ODD_NAME}", "data_size": "40", "data_adjust": "false"}
    app = open_page("data", data="upload", **link)
    upload(app, "a.csv", pd.DataFrame({ODD_NAME: [350.5, 3.5, 8.5]}).to_csv(index=False).encode())
    assert not app.warning
    assert app.number_input("treat_0_period").value == 360
    assert app.number_input("data_size").value == 40
    assert not app.toggle("data_adjust").value
    assert upload(app, "b.csv", b"x\n1.5\n2.5\n").query_params == {"data": "upload"}


@pytest.mark.parametrize(
    "query",
    [
        {"data_treat": "log"},
        {"data_treat": ":waiting_min"},
        {"data_treat": "log:absent"},
        {"data_treat": "bounded nan 1:waiting_min"},
        {"data_treat": "bounded inf 1:waiting_min"},
        {"data_treat": "circular:waiting_min"},
        {"data_weights": "absent"},
        {"data_weighting": "heavy"},
        {"data_filter": "waiting_min"},
        {"data_filter": "absent=1"},
        {"data_size": "0"},
        {"data_adjust": "perhaps"},
    ],
    ids=str,
)
def test_nonsense_in_a_link_is_refused_aloud(open_page, query):
    app = open_page("data", **query)
    assert f"`{next(iter(query))}=" in app.warning[0].value
    assert not app.query_params


@pytest.mark.parametrize(
    ("page", "entry", "phrase"),
    [
        ("mode", "bounded 0 100:depth_km", "outside its bounds"),
        ("clusters", "circular -1:depth_km", "must be positive"),
        ("bandwidth", "bounded 5 1:depth_km", "must be below"),
        ("regression", "log:latitude", "at or below 0"),
    ],
)
def test_a_bad_treatment_shows_the_cores_error_and_can_be_undone(open_page, page, entry, phrase):
    column = entry.partition(":")[2]
    app = open_page(page, data="fiji_quakes", columns=column, data_treat=entry)
    assert phrase in app.error[0].value
    assert entry.startswith(app.selectbox(f"treat_{int(page == 'regression')}").value.lower())
    assert answer(button(app, "Undo").click().run())


def test_a_tally_is_weighted_at_once_and_that_can_be_undone(open_page):
    app = upload_case(open_page("clusters", columns=""), "value_count.csv")
    total = pd.read_csv(CASES / "value_count.csv").Count.sum()
    assert f"{total:,} (100%)" in app.main.table[0].value.to_numpy()
    app.selectbox("data_weights").set_value(0).run()
    assert "26 (100%)" in app.main.table[0].value.to_numpy()
    assert app.query_params["data_weights"] == ""


def test_completed_units_move_the_classes_by_a_half(open_page):
    app = upload_case(open_page("mode", columns=""), "class_intervals.csv")
    before = numbers(answer(app))[0]
    assert app.dataframe[0].value["Score"].tolist() == ["29.5 to 39.5"]
    app.toggle("data_classes").set_value(True).run()
    assert numbers(answer(app))[0] == pytest.approx(before + 0.5, abs=0.15)
    assert app.query_params["data_classes"] == "completed"


def test_the_switch_takes_heaps_at_face_value(open_page):
    app = upload_case(open_page("mode", columns=""), "heaped_masses.csv")
    assert "spread out" in words(app)
    assert "spread out" not in words(app.toggle("data_adjust").set_value(False).run())


def test_the_wind_is_circular_and_its_button_for_serial_rows_replaces_the_note(open_page):
    app = open_page("mode", data="wind")
    assert "(across 0)" in words(app)
    assert traces(app)["Density"]["type"] == "scatterpolar"
    assert "resembles" not in words(app)
    assert "independent ones" in words(button(app, "serial").click().run())
    assert app.query_params["data_size"] == "serial"


def test_the_lesson_on_the_wind_shows_what_it_says(open_page):
    app = open_page("clusters", lesson="circle", **LESSONS["circle"].settings)
    assert "3 clusters" in answer(app)
    assert "2 clusters" in answer(button(app, "Treat it as circular").click().run())
    assert app.success


def test_a_time_of_day_is_circular_but_plain_in_a_regression(open_page):
    app = open_page("mode", data="upload", columns="clock", data_x="clock", data_y="price")
    upload(app, "diary.csv", diary())
    assert "(across midnight)" in words(app)
    assert "taken as plain" in words(app.switch_page("pages/regression.py").run())


def test_bounds_are_typed_in_the_columns_own_form(open_page):
    app = upload(open_page("data", data="upload", columns="lap"), "diary.csv", diary())
    app.selectbox("treat_0").select("Bounded").run()
    app.text_input("treat_0_to_text").set_value("2:30").run()
    assert app.query_params["data_treat"] == "bounded 0 9000:lap"
    assert app.text_input("treat_0_to_text").set_value("soon").run().toast
    assert app.text_input("treat_0_to_text").value == "2:30:00"


def test_a_bandwidth_set_by_hand_starts_afresh_on_a_log_scale(open_page):
    app = open_page("mode", data="rivers", rule="By hand", sd_length_miles="100")
    app.selectbox("treat_0").select("Log").run()
    assert 0.05 < app.number_input("sd_length_miles").value < 1


def test_slopes_are_per_year_and_in_percent(open_page):
    app = open_page(
        "regression", data="upload", data_x="day", data_y="price", data_treat="log:price"
    )
    upload(app, "diary.csv", diary())
    assert "%** for each year of" in answer(app)
    assert numbers(answer(app))[0] == pytest.approx(50, abs=8)


def test_a_record_replays_its_treatment(open_page, offered):
    link = {"data_treat": "bounded 0 inf:Income", "data_size": "200", "data_adjust": "false"}
    upload_case(open_page("mode", data="upload", **link), "unequal_classes.csv")
    record = json.loads(as_record(offered[-1]))
    assert record["format_version"] == 1
    frame = mc.read_table(CASES / "unequal_classes.csv", **record["data"]["options"]).frame
    inputs = {name: frame[columns] for name, columns in record["inputs"].items()}
    assert record["settings"]["domain"] == {
        "Income": {"kind": "bounded", "lower": 0, "upper": None}
    }
    again = mc.estimate_mode(**inputs, **record["settings"] | {"domain": mc.Bounded(0)})
    assert again.kde.sample.size == 200
    np.testing.assert_array_equal(again.location, record["result"]["location"])


def test_downloads_write_times_as_times_and_numbers_as_numbers(open_page, offered):
    upload(open_page("mode", data="upload", columns=["lap", "change"]), "diary.csv", diary())
    shown = offered[-1]
    lap, change = pd.read_csv(io.BytesIO(as_csv(shown.frame())))["mode"]
    assert pd.Timedelta(lap).total_seconds() == pytest.approx(shown.result.location[0], abs=0.5)
    assert float(change) < 0
    assert json.loads(as_record(shown))["result"]["as_text"]["location"][0] == lap


@pytest.mark.parametrize("name", ["diary.csv", "class_intervals.csv"])
def test_the_data_page_describes_every_type_and_its_download_reads_back(open_page, name):
    content = diary() if name == "diary.csv" else (CASES / name).read_bytes()
    app, frame = upload(open_page("data"), name, content), mc.read_table(content).frame
    assert words(app).count(" values, ") == frame.shape[1]
    assert "days" not in words(app)
    pd.testing.assert_frame_equal(mc.read_table(as_csv(frame)).frame, frame)


def test_a_file_of_nothing_but_dates_is_analysed(open_page):
    days = pd.read_csv(io.BytesIO(diary()))[["day"]].to_csv(index=False).encode()
    assert "The median is 202" in answer(upload(open_page("mode", columns=""), "days.csv", days))
