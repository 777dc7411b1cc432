"""The Simulation page, without a browser."""

import threading
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from modalcore.engine.work import report
from modalcore.present.simulation.figures import error_figure
from modalcore.present.simulation.words import COLUMNS, answer, kernel_names
from modalcore.study import Design, finish, read_study, run_study, study_bytes, summarise
from modalcore.study.presets import PRESETS
from modalcore.study.results import Results
from pages.common.shell.memory import Kept
from pages.parts.simulation import run
from tests.pages.screen import button, upload, words

FIRST_RELEASE = Path(__file__).parents[1] / "study" / "version_1.jsonl"
QUICK = {"study_sizes": "400", "study_trials": "3", "study_families": "Biweight"}


def run_to_the_end(app):
    next(button for button in app.button if button.label == "Run the study").click().run()
    return wait_for_the_end(app)


def wait_for_the_end(app):
    while any(button.label == "Cancel" for button in app.button):
        time.sleep(0.1)
        app.run()
    assert not app.exception
    assert not app.error
    return app


@pytest.mark.parametrize("name", ["kernels", "regression", "clusters-1d", "clusters-2d"])
def test_a_study_is_timed_and_then_shows_the_cores_numbers(open_page, own_memory, name):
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
    upload(app, sample.name, sample.read_bytes())
    assert "mixed from several versions" in app.warning[0].value
    assert app.dataframe[0].value.versions[0] == "0.2.0 0.2.1"


def test_visitors_share_a_study_and_one_who_cancels_does_not_stop_the_other(
    open_page, own_memory, monkeypatch
):
    runs, go = [], threading.Event()

    def held_up(results):
        runs.append(results)
        while not go.wait(0.01):
            report("Waiting", 0.0)
        finish(results)

    monkeypatch.setattr(run, "finish", held_up)
    monkeypatch.setattr(run, "_FIRST_LOOK_SECONDS", 0.0)
    monkeypatch.setattr(run, "_UNWATCHED_SECONDS", 600.0)
    first, second = (open_page("simulation", **QUICK) for _ in range(2))
    for app in first, second:
        button(app, "Run the study").click().run()
    button(first, "Cancel").click().run()
    assert button(first, "Run the study")
    go.set()
    wait_for_the_end(second)
    assert len(runs) == 1
    later = open_page("simulation", **QUICK)
    assert "Finished" in words(later)
    assert later.dataframe[0].value.equals(second.dataframe[0].value)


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
    ("losses", "p", "phrase"),
    [
        ([1, 2], 1, "**Biweight** has the least mean squared error: **1.00** ± 0.10"),
        ([1, 2], 0.01, "theory's favourite too."),
        ([1, 2], 0.3, "its lead over the Gaussian could be chance"),
        ([2, 1], 0.3, "favours the Biweight, and the gap could be chance"),
        ([2, 1], 0.01, "favours the Biweight, which is clearly behind"),
    ],
)
def test_the_answer_says_whether_the_theory_held(losses, p, phrase):
    cells = pd.DataFrame({"family": ["biweight", "gaussian"], "mse": losses, "amse": [1, 1.1]})
    cells = cells.assign(form="radial", order=2, d=1, n=100, se=0.1, paired_p=p)
    assert phrase in answer(cells, Design().problem(1), cells)


def test_before_any_trial_the_figure_draws_the_theory_on_log_axes():
    table = summarise(Results(Design())).table
    figure = error_figure(table.assign(kernel=kernel_names(table)), Design().problem(1))
    assert figure.layout.xaxis.type == figure.layout.yaxis.type == "log"
    # The Biweight's AMSE at n = 100 and 400, calculated separately.
    assert figure.data[0].y[:2] == pytest.approx([0.02483243, 0.01124566])


def unfinished_file():
    """A file from the first release that lacks its last two trials."""
    return b"".join(FIRST_RELEASE.read_bytes().splitlines(keepends=True)[:-2])


@pytest.mark.parametrize("upload_first", [True, False])
def test_a_reload_finds_the_trials_of_a_visitor_who_has_uploaded(
    open_page, own_memory, monkeypatch, upload_first
):
    monkeypatch.setattr("pages.common.shell.memory._SPARE", 0)  # As if others had used it up.
    app = open_page("simulation", **QUICK)
    if not upload_first:
        run_to_the_end(app)
    upload(app.switch_page("pages/mode.py").run(), "a.csv", b"x\n1\n2\n2.5\n3\n7\n")
    if upload_first:
        run_to_the_end(app.switch_page("pages/simulation.py").run())
    assert "Finished: 3 fits" in words(open_page("simulation", **QUICK))


def test_a_study_that_gave_way_in_memory_is_shared_again_with_its_trials(open_page, own_memory):
    app = run_to_the_end(open_page("simulation", **QUICK))
    budget, own_memory.budget = own_memory.budget, 0
    own_memory.share(Kept("It takes the room of all else.", ("Other", "work")))
    own_memory.budget = budget
    app.run()
    assert "Finished: 3 fits" in words(open_page("simulation", **QUICK))


def test_an_opened_file_can_be_continued_and_stays_the_visitors_own(open_page, own_memory, files):
    app = upload(open_page("simulation", **QUICK), "begun.jsonl", unfinished_file())
    assert "reload" in words(app)
    wait_for_the_end(button(app, "Continue").click().run())
    assert "Finished" in words(app)

    begun, saved = read_study(unfinished_file()), read_study(files["study.jsonl"]())
    expected = dict(iter(run_study(begun.design))) | dict(iter(begun))
    np.testing.assert_equal(dict(iter(saved)), expected)
    versions = Counter(saved.version_of(trial) for trial, _ in saved)
    assert versions == {"0.1.0": 3, mc.__version__: 2}

    other = own_memory.admit()
    (summarised,) = app.session_state["_visitor"].results["Summarising the study"]
    assert not own_memory.find(other, "Summarising the study", summarised, 1)
    for label in "Running the study", "Timing a few trials":
        assert not own_memory.find(other, label, begun.design, 1)


def test_while_an_opened_file_runs_its_trials_keep_their_versions(
    open_page, own_memory, files, monkeypatch
):
    def never_ending(results):
        while True:
            report("Waiting", 0.0)
            time.sleep(0.01)

    monkeypatch.setattr(run, "finish", never_ending)
    app = upload(open_page("simulation", **QUICK), "begun.jsonl", unfinished_file())
    button(app, "Continue").click().run()
    assert files["study.jsonl"]() == study_bytes(read_study(unfinished_file()))
    button(app, "Cancel").click().run()


def test_an_opened_file_that_is_too_large_to_continue_gets_the_command_that_resumes_it(open_page):
    content = study_bytes(Results(Design(families="biweight", trials=100_000)))
    app = upload(open_page("simulation", **QUICK), "my study.jsonl", content)
    assert "too large" in app.warning[0].value
    assert app.code[0].value.startswith("modalcore study 'my study.jsonl' ")
    assert not {"Run the study", "Continue"} & {button.label for button in app.button}
