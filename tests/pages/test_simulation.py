"""The Simulation page, without a browser."""

import time
from pathlib import Path

import pandas as pd
import pytest

from modalcore.study import Design, read_study, run_study, summarise
from modalcore.study.presets import PRESETS
from modalcore.study.results import Results
from pages.parts.simulation.figures import error_figure
from pages.parts.simulation.words import COLUMNS, answer, kernel_names

QUICK = {"study_sizes": "400", "study_trials": "3", "study_families": "Biweight"}


def run_to_the_end(app):
    next(button for button in app.button if button.label == "Run the study").click().run()
    while any(button.label == "Cancel" for button in app.button):
        time.sleep(0.1)
        app.run()
    assert not app.exception
    assert not app.error
    return app


@pytest.mark.parametrize("name", ["kernels", "regression", "clusters-1d", "clusters-2d"])
def test_a_study_is_timed_and_then_shows_the_cores_numbers(open_page, name):
    title, design = PRESETS[name]
    app = open_page("simulation", study=title, **QUICK)
    assert any("will take about" in text.value for text in app.markdown)
    shown = run_to_the_end(app).dataframe[0].value
    expected = summarise(run_study(design.changed(sizes=[400], trials=3, families="biweight")))
    assert shown.se.tolist() == expected.table.se.tolist()
    assert set(shown) - set(COLUMNS) <= {"paper_se"}
    assert len(app.get("plotly_chart")) == (4 if name == "clusters-1d" else 2)


def test_a_file_of_mixed_versions_says_so(open_page):
    app = open_page("simulation", **QUICK)
    sample = Path(__file__).parents[1] / "study" / "version_2.jsonl"
    app.session_state["_study_file"] = sample.name, read_study(sample)
    app.run()
    assert "mixed from several versions" in app.warning[0].value
    assert app.dataframe[0].value.versions[0] == "0.2.0 0.2.1"


def test_the_whole_paper_is_refused_with_its_command_and_its_printed_values(open_page):
    app = open_page("simulation", study="The whole paper")
    assert "too large" in app.warning[0].value
    assert app.code[0].value == "modalcore study results.jsonl --preset paper"
    assert app.dataframe[0].value.paper_mse.count() == 348
    assert "Run the study" not in [button.label for button in app.button]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"study_density": "Normal"}, "no oracle bandwidth"),
        ({"study_estimator": "Clustering"}, "one peak"),
        ({"study_sizes": "many"}, "not a whole number"),
    ],
)
def test_a_design_that_cannot_run_gets_a_message(open_page, query, cause):
    assert cause in open_page("simulation", **query).error[0].value


@pytest.mark.parametrize(
    ("losses", "p", "words"),
    [
        ([1, 2], 1, "**Biweight** has the least mean squared error: **1.00** ± 0.10"),
        ([1, 2], 0.01, "theory's favourite too."),
        ([1, 2], 0.3, "its lead over the Gaussian could be chance"),
        ([2, 1], 0.3, "favours the Biweight, and the gap could be chance"),
        ([2, 1], 0.01, "favours the Biweight, which is clearly behind"),
    ],
)
def test_the_answer_says_whether_the_theory_held(losses, p, words):
    cells = pd.DataFrame({"family": ["biweight", "gaussian"], "mse": losses, "amse": [1, 1.1]})
    cells = cells.assign(form="radial", order=2, d=1, n=100, se=0.1, paired_p=p)
    assert words in answer(cells, Design().problem(1), cells)


def test_before_any_trial_the_figure_draws_the_theory_on_log_axes():
    table = summarise(Results(Design())).table
    figure = error_figure(table.assign(kernel=kernel_names(table)), Design().problem(1))
    assert figure.layout.xaxis.type == figure.layout.yaxis.type == "log"
    # The Biweight's AMSE at n = 100 and 400, calculated separately.
    assert figure.data[0].y[:2] == pytest.approx([0.02483243, 0.01124566])
