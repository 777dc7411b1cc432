"""The clustering error, against hand counts, the normal distribution function and an ODE solver."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import modalcore as mc
from modalcore.study import Design, run_study, summarise
from modalcore.study.closeups import valleys_of
from modalcore.study.clustering import error_rate, find_borders, true_basins
from modalcore.study.results import StudyTrial
from modalcore.study.running import run_trial, trial_data
from modalcore.theory.catalogue import known_density
from tests.notes import codes

LINE = Design(estimator="clusters", density="two-groups", families="biweight", sizes=[2000])


def two_groups_cdf(x):
    return 0.6 * stats.norm.cdf(x, 0, 0.7) + 0.4 * stats.norm.cdf(x, 4, 1.2)


@pytest.mark.parametrize(
    ("labels", "rate"),
    [
        ([1, 1, 0, 0], 0.0),  # renamed
        ([0, 1, 1, 1], 0.2),  # a border moved
        ([0, 0, 0, 0], 0.3),  # merged
        ([0, 0, 1, 2], 0.3),  # split
        ([-1, -1, 0, 0], 0.3),  # no cluster is not a cluster
    ],
)
def test_error_rate_by_hand(labels, rate):
    masses = np.array([0.1, 0.2, 0.3, 0.4])
    assert error_rate(np.array([0, 0, 1, 1]), np.array(labels), masses) == pytest.approx(rate)


def test_borders_are_found_even_with_two_between_the_same_probes():
    borders, labels = find_borders(lambda x: np.digitize(x, [0.31, 0.4, 1.7]), np.arange(3.0))
    assert borders == pytest.approx([0.31, 0.4, 1.7], abs=2e-4)
    assert labels.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("number", range(4))
def test_the_rate_is_the_mass_between_the_true_valley_and_the_estimates_minimum(number):
    trial, (valley,) = StudyTrial(1, 2000, number), known_density("two-groups").valleys
    ((h, shift, rate, found),) = run_trial(LINE, trial)
    density = mc.kde(trial_data(LINE, trial), bandwidth=h)
    lowest = optimize.minimize_scalar(lambda x: density([x])[0], bounds=(1, 3)).x
    assert found == 2
    assert valley + shift == pytest.approx(lowest, abs=2e-3)
    assert rate == pytest.approx(abs(two_groups_cdf(lowest) - two_groups_cdf(valley)), abs=2e-4)


def test_one_cluster_for_two_costs_the_smaller_one():
    ((_, shift, rate, found),) = run_trial(LINE.changed(multiple=10), StudyTrial(1, 2000, 0))
    (valley,) = known_density("two-groups").valleys
    assert found == 1
    assert np.isnan(shift)
    assert rate == pytest.approx(1 - two_groups_cdf(valley), abs=1e-4)


def test_the_measured_rate_is_near_the_asymptotic_one():
    results = run_study(LINE.changed(trials=25), workers=1)
    (cell,) = summarise(results).table.itertuples()
    assert abs(cell.error_rate - cell.asymptotic_rate) < 3 * cell.se
    worst = valleys_of(results, LINE.kernels(1)[0], 2000, 1.0)
    assert worst.error_rate > cell.error_rate
    assert worst.estimate.gradient(worst.found) == pytest.approx(0, abs=1e-3)


def test_true_basins_follow_the_gradient_flow():
    density = known_density("three-groups", 2)
    points = np.random.default_rng(0).uniform([-5, -2], [5, 5], (60, 2))

    def flow(time, flat):
        at = flat.reshape(-1, 2)
        return (density.gradient(at) / density.pdf(at)[:, None]).ravel()

    ends = integrate.solve_ivp(flow, (0, 40), points.ravel(), rtol=1e-6).y[:, -1].reshape(-1, 1, 2)
    expected = np.linalg.norm(ends - density.modes, axis=2).argmin(axis=1)
    assert true_basins(density, points).tolist() == expected.tolist()


def test_in_the_plane_the_rate_is_measured_without_a_theory():
    design = LINE.changed(dimensions=[2], sizes=[500], trials=3, rule="auto")
    summary = summarise(run_study(design, workers=1))
    (cell,) = summary.table.itertuples()
    assert cell.right_count_share == 1
    assert cell.error_rate < 0.02
    assert np.isnan(cell.asymptotic_rate)
    assert codes(summary)[0] == "study-scope"
