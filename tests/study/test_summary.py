"""The table's figures, against SciPy, direct calls of the estimators, the paper and the theory."""

import numpy as np
import pytest
from scipy import stats

import modalcore as mc
from modalcore.study import Design, run_study, summarise
from modalcore.study.results import Results, StudyTrial
from modalcore.study.running import run_trial, trial_data
from modalcore.theory.catalogue import known_density
from tests.notes import codes


def made_up(deviations):
    """Results for the Biweight and the Gaussian, from (trials, 2, d) deviations."""
    trials, _, d = deviations.shape
    design = Design(families=["biweight", "gaussian"], dimensions=[d], sizes=[500], trials=trials)
    results = Results(design)
    for number, rows in enumerate(deviations):
        results.add(StudyTrial(d, 500, number), np.column_stack([np.ones((2, d)), rows]))
    return results


def paired_deviations(rng):
    return 0.3 + rng.normal(size=(80, 1, 2)) + rng.normal(size=(80, 2, 2)) * [[0.7], [0.2]]


def test_figures_match_scipy():
    deviations = paired_deviations(np.random.default_rng(0))
    biweight, gaussian = (deviations**2).sum(axis=2).T
    worse, best = summarise(made_up(deviations)).table.itertuples()
    assert worse.mse == pytest.approx(biweight.mean())
    assert worse.se == pytest.approx(stats.sem(biweight))
    assert worse.bias == pytest.approx(np.hypot(*deviations[:, 0].mean(axis=0)))
    assert worse.bias**2 + worse.variance == pytest.approx(worse.mse)
    assert best.ratio == pytest.approx(gaussian.mean() / biweight.mean())
    assert worse.welch_p == pytest.approx(stats.ttest_ind(biweight, gaussian, equal_var=False)[1])
    assert worse.paired_p == pytest.approx(stats.ttest_rel(biweight, gaussian)[1])
    assert best.welch_p == best.paired_p == 1


def test_the_ratios_standard_error_matches_its_spread_over_repeats():
    rng = np.random.default_rng(1)
    rows = [summarise(made_up(paired_deviations(rng))).table.iloc[1] for _ in range(100)]
    spread = np.std([row.ratio for row in rows])
    assert np.mean([row.ratio_se for row in rows]) == pytest.approx(spread, rel=0.2)


def test_one_wild_trial_gets_a_note():
    deviations = paired_deviations(np.random.default_rng(0))
    assert not summarise(made_up(deviations)).notes
    deviations[0, 0] = 50
    assert codes(summarise(made_up(deviations)))[0] == "wild-trial"


@pytest.mark.parametrize(
    ("estimator", "function"), [("mode", mc.estimate_mode), ("in-sample-mode", mc.in_sample_mode)]
)
@pytest.mark.parametrize("rule", ["oracle", "normal-scale"])
def test_every_kernel_is_fitted_to_the_one_sample(estimator, function, rule):
    design = Design(estimator=estimator, dimensions=[2], sizes=[150], rule=rule, multiple=1.3)
    trial, density = StudyTrial(2, 150, 3), known_density("paper", 2)
    data = trial_data(design, trial).values
    for kernel, row in zip(design.kernels(2), run_trial(design, trial), strict=True):
        if rule == "oracle":
            h = mc.asymptotic_error(density, kernel, 150).bandwidth
        else:
            h = mc.kde(data, kernel=kernel.family, bandwidth=rule).bandwidth
        direct = function(data, kernel=kernel.family, bandwidth=1.3 * h)
        assert row == pytest.approx([*direct.bandwidth, *direct.location - density.mode], abs=1e-4)


@pytest.mark.slow
def test_a_corner_of_the_papers_table_is_reproduced():
    design = Design(dimensions=[1, 3], families=["biweight", "laplace"], sizes=[400], trials=200)
    table = summarise(run_study(design, workers=1)).table
    assert (table.paper_z.abs() < 3).all()
    assert (table.welch_p[table.family == "laplace"] < 0.001).all()


def test_regression_follows_its_theory():
    design = Design(estimator="regression", families=["biweight"], sizes=[1000], trials=30)
    (cell,) = summarise(run_study(design, workers=1)).table.itertuples()
    assert 0.5 < cell.mse / cell.amse < 2.5


def test_the_in_sample_condition_is_pointed_out_where_it_fails():
    design = Design(estimator="in-sample-mode", dimensions=[3], orders=[4, 6], families="biweight")
    failing = [note for note in summarise(Results(design)).notes if note.code == "theory-may-fail"]
    assert len(failing) == 1
    assert "order 6" in failing[0]
