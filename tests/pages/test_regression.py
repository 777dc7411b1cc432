import contextlib
import io
import json

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from modalcore.present.dataset import as_regression, from_catalogue
from modalcore.present.files import as_script
from modalcore.present.regression.line import LinePresenter
from modalcore.tables.examples import read_example
from modalcore.theory.regression import skewed_design
from pages.common.shell.lessons import LESSONS
from tests.pages.report import Report
from tests.pages.screen import words


def test_opens_on_the_stars_with_the_cores_slope(open_page):
    stars = read_example("cygnus_stars").frame
    slope = mc.modal_regression(stars.log_temperature, stars.log_light).coef[0]
    app = open_page("regression")
    assert f"rises by **{slope:.2f}**" in words(app) and "−0.413" in words(app)
    assert len(app.get("plotly_chart")) == 3


def test_a_wide_kernel_turns_into_least_squares(open_page):
    assert "falls by **0.41" in words(open_page("regression", smoothing="20"))


def test_the_simulation_shows_the_truth_and_the_theory(open_page):
    app = open_page("regression", data="shoulder", data_n="200", rule="Oracle")
    assert app.main.table[0].value["True mode"].tolist() == ["1.99", "4.98"]
    assert "AMSE" in words(app)


def test_columns_come_from_the_link(open_page):
    app = open_page(
        "regression",
        data="penguins",
        data_y="body_mass_g",
        data_x=["flipper_length_mm", "bill_depth_mm"],
    )
    assert "with the other predictors fixed" in words(app)
    assert len(app.main.table[0].value) == 3


@pytest.mark.parametrize(
    ("query", "kind", "phrase"),
    [({"data": "rivers"}, "info", "two numeric columns"), ({"data_x": "?"}, "warning", "not used")],
)
def test_unusable_data_gets_a_message_and_a_working_example(open_page, query, kind, phrase):
    app = open_page("regression", **query)
    assert any(phrase in message.value for message in getattr(app, kind))
    assert "log_light" in words(app)


def test_the_script_of_a_simulation_reproduces_its_fit():
    data = as_regression(from_catalogue("shoulder", 1, 100, 3))
    fit = mc.modal_regression(data.frame.x, data.frame.y)
    assert (data.frame == np.hstack(skewed_design().sample(100, 3))).all(axis=None)
    scope = {}
    with contextlib.redirect_stdout(io.StringIO()):
        exec(as_script(LinePresenter.of(fit, data)), scope)
    np.testing.assert_array_equal(scope["result"].parameters, fit.parameters)


def test_a_lesson_ends_when_its_data_is_changed(open_page):
    app = open_page("regression", lesson="regression", data="cygnus_stars")
    assert app.select_slider("smoothing").set_value(4.0).run().success
    assert "stretched" in words(app)
    assert not app.selectbox("data").select("old_faithful").run().success
    assert "lesson" not in app.query_params


def test_a_line_that_does_not_suit_offers_curves(open_page):
    app = open_page("regression", data="geyser")
    assert "does not suit" in words(app)
    next(button for button in app.main.button if "Fit curves" in button.label).click().run()
    assert "**two** typical values" in words(app) and "does not suit" not in words(app)


def test_the_curves_files_and_script_agree_with_the_core(open_page, files):
    geyser = read_example("geyser").frame
    fit = mc.modal_curves(geyser.wait_before_min, geyser.eruption_min)
    app = open_page("regression", lesson="curves", **LESSONS["curves"].settings | {"at": "85"})
    assert f"is **{fit.predict([85])[0]:.2f}**" in words(app)
    exec(files["regression.py"]().decode(), scope := {})
    assert scope["result"].to_frame().equals(fit.to_frame()) and scope["at"] == [85]
    table = pd.read_csv(io.BytesIO(files["regression.csv"]()))
    np.testing.assert_allclose(table.upper, fit.to_frame().upper)
    rows = pd.read_csv(io.BytesIO(files["regression_rows.csv"]()))
    assert (rows.branch == fit.labels + 1).all()
    assert len(json.loads(files["regression.json"]())["result"]["branches"]) == 2
    assert "two typical values" in Report(files["regression.html"]()).answers[0]


def test_curves_take_one_of_several_predictors_and_only_order_2(open_page):
    app = open_page(
        "regression",
        data="penguins",
        fit="Curved",
        data_y="body_mass_g",
        data_x=["flipper_length_mm", "bill_depth_mm"],
        data_treat=["log:bill_depth_mm", "log:body_mass_g"],
        order="4",
    )
    assert "play no part" in words(app) and "geometric mean" in words(app) and not app.error
