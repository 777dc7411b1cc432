"""Designs: what they expand to, and what they refuse."""

import shlex

import numpy as np
import pandas as pd
import pytest

from modalcore import InputError, NormalMixture
from modalcore.study import Design, read_study, summarise
from modalcore.study.command import command_for, main
from modalcore.study.paper import PAPER_DESIGN
from modalcore.study.results import Results
from tests.notes import codes

MIXTURE = NormalMixture([1, 2], [0, 1], [1, 3])


def test_the_papers_design_has_its_348_cells_and_its_theory():
    table = summarise(Results(PAPER_DESIGN)).table
    assert len(table) == table.paper_mse.count() == 348
    # The first and the last row of the published table.
    assert table.paper_mse.iloc[[0, -1]].tolist() == pytest.approx([0.042571, 0.017211])
    assert table.amse_ratio.iloc[-1] == pytest.approx(9.1885, abs=1e-4)


@pytest.mark.parametrize(
    "change",
    [
        {"density": "gamma"},
        {"rule": "auto"},
        {"multiple": 2},
        {"estimator": "in-sample-mode"},
        {"sizes": [101]},
    ],
)
def test_other_designs_are_not_compared_with_the_paper(change):
    assert "paper_mse" not in summarise(Results(Design(**change))).table


def test_one_study_is_one_design_however_it_is_written():
    first = Design(sizes=[400, 100], trials=[5, 9], families=["gaussian", "biweight"], orders=2)
    second = Design(sizes=np.array([100, 400]), trials=(9, 5), families=["biweight", "gaussian"])
    assert first == second
    assert first.plan == {100: 9, 400: 5}
    assert first.changed(sizes=100).plan == {100: 9}


def test_kernels_that_do_not_exist_or_repeat_another_are_left_out():
    design = Design(families=["gaussian", "cosine"], orders=[2, 4], forms=["radial", "product"])
    assert [(k.family, k.order) for k in design.kernels(1)] == [
        ("gaussian", 2),
        ("cosine", 2),
        ("gaussian", 4),
    ]
    assert codes(summarise(Results(design)))[0] == "study-scope"


def test_trials_are_queued_so_that_all_cells_fill_together():
    results = Results(Design(dimensions=[1, 2], sizes=[100, 400], trials=[100, 20]))
    queue = pd.DataFrame(results.pending())
    assert len(queue.drop_duplicates()) == len(queue) == 240
    assert queue[:120].value_counts(["d", "n"]).tolist() == [50, 50, 10, 10]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"estimator": "mean"}, "no estimator"),
        ({"density": "cauchy"}, "no density"),
        ({"density": '{"weights": [1]}'}, "as JSON"),
        ({"density": MIXTURE, "dimensions": [2]}, "has d = 1"),
        ({"dimensions": [21]}, "no dimension"),
        ({"families": []}, "at least one kernel"),
        ({"families": ["cosine"], "orders": [4]}, "order 2 only"),
        ({"sizes": [10], "dimensions": [12]}, "too small for d = 12"),
        ({"sizes": [5]}, "sample size"),
        ({"sizes": [100, 100]}, "each once"),
        ({"trials": [10, 10]}, "one for each size"),
        ({"trials": 1}, "number of trials"),
        ({"multiple": float("nan")}, "multiple"),
        ({"seed": -1}, "seed"),
        ({"rule": "silverman", "estimator": "regression"}, "no bandwidth rule"),
        ({"estimator": "clusters"}, "one peak"),
        ({"estimator": "clusters", "density": "two-groups", "dimensions": [2]}, "from auto"),
        ({"sizes": range(10, 1000)}, "cells"),
    ],
)
def test_a_bad_design_is_refused_with_its_cause(settings, cause):
    with pytest.raises(InputError, match=cause):
        Design(**settings)


def test_the_printed_command_runs_the_same_design(tmp_path):
    design = Design(
        density=MIXTURE,
        families=["gaussian", "cosine"],
        sizes=[20, 30],
        trials=[3, 2],
        rule="silverman",
        multiple=1.5,
        seed=7,
    )
    _, _, _, *options = shlex.split(command_for(design))
    assert main([str(tmp_path / "a.jsonl"), *options]) == 0
    assert read_study(tmp_path / "a.jsonl").design == design
    assert command_for(PAPER_DESIGN).endswith("--preset paper")
