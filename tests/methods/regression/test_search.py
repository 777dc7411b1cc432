"""The search and the climb, against brute force with the theory's own kernel values."""

import itertools

import numpy as np
import pytest
from scipy import optimize

import modalcore as mc
from modalcore.methods.regression.climb import climb
from modalcore.methods.regression.rows import paired, prepare_rows
from modalcore.theory.catalogue import known_density
from modalcore.theory.kernels.families import FAMILIES, HIERARCHIES
from modalcore.theory.regression import RegressionDesign, regression_error

KERNELS = [(family, 2) for family in FAMILIES] + [(family, 4) for family in HIERARCHIES]


def crossing_rows(seed, n, predictors=1, responses=1):
    """Two trends and heavy-tailed predictors give the objective many peaks."""
    rng = np.random.default_rng(seed)
    x = rng.standard_t(3, (n, predictors))
    signs = np.where(rng.random((n, 1)) < 0.4, -1, 1)
    return x, signs * x.sum(axis=1, keepdims=True) + rng.gamma(2, size=(n, responses))


def brute_force(x, y, kernel, h, weights):
    """The objective, and its highest value over every exact fit and from polishing the best."""
    design = np.column_stack([np.ones(len(x)), x])

    def heights(lines):
        residuals = y - design @ np.reshape(lines, (-1, y.shape[1], design.shape[1])).mT
        return kernel(residuals.reshape(-1, y.shape[1]) / h).reshape(-1, len(x)) @ weights

    subsets = np.array(list(itertools.combinations(range(len(x)), design.shape[1])))
    lines = np.linalg.solve(design[subsets], y[subsets]).mT
    best = lines[np.argsort(-heights(lines))[:4]]
    polished = [optimize.minimize(lambda b: -heights(b)[0], line.ravel()).fun for line in best]
    return heights, -min(polished)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "case"), list(enumerate(KERNELS)))
def test_no_line_found_by_brute_force_is_higher(seed, case):
    x, y = crossing_rows(seed, 70)
    kernel = mc.kernel(case[0], order=case[1])
    h, weights = 0.25 / kernel.standard_deviation, np.random.default_rng(seed).random(70)
    fit = mc.modal_regression(x, y, kernel=case[0], order=case[1], bandwidth=h, weights=weights)
    heights, best = brute_force(x, y, kernel, h, weights)
    # This kernel's negative lobe ends in a kink, and a climb stalls on the ridge that it makes.
    shortfall = 1e-5 if case == ("epanechnikov", 4) else 1e-8
    assert heights(fit.parameters)[0] >= best * (1 - shortfall)


@pytest.mark.parametrize(
    ("predictors", "responses", "form", "order"),
    [(3, 1, "radial", 2), (1, 2, "radial", 2), (1, 2, "product", 2), (2, 2, "product", 4)],
)
def test_nor_with_several_predictors_and_responses(predictors, responses, form, order):
    x, y = crossing_rows(predictors, 20, predictors, responses)
    fit = mc.modal_regression(x, y, form=form, order=order, bandwidth=1.5)
    kernel = mc.kernel(d=responses, order=order, form=form)
    heights, best = brute_force(x, y, kernel, 1.5, np.ones(20))
    assert heights(fit.parameters)[0] >= best * (1 - 1e-8)


def test_a_tight_minority_beats_a_loose_majority_in_a_large_table():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((20_000, 2))
    y = np.where(
        rng.random(20_000) < 0.25,
        x @ [3, -1] + rng.normal(0, 0.1, 20_000),
        x @ [-2, 1] + rng.normal(5, 1, 20_000),
    )
    np.testing.assert_allclose(mc.modal_regression(x, y, bandwidth=0.5).coef, [3, -1], atol=0.02)
    assert "more tightly along another line" in mc.modal_regression(x, y, bandwidth=1.8).notes[0]


def test_groups_too_rare_for_any_subset_still_get_their_own_level():
    rng = np.random.default_rng(0)
    groups = np.r_[np.repeat([1, 2, 3], 4), np.zeros(5000, dtype=int)]
    y = 50 * groups + rng.normal(0, 0.1, len(groups))
    y[[0, 4, 8]] += 1000
    fit = mc.modal_regression(np.eye(4)[groups][:, 1:], y)
    np.testing.assert_allclose(fit.coef, [50, 100, 150], atol=0.3)


@pytest.mark.parametrize(("family", "order"), [("biweight", 2), ("tricube", 2), ("gaussian", 8)])
def test_no_step_of_the_climb_falls(family, order):
    objective = prepare_rows(*paired(*crossing_rows(0, 50))).objective(
        mc.kernel(family, order=order), np.eye(1)
    )
    starts = np.random.default_rng(0).normal(size=(30, 1, 2))
    heights = np.array([climb(objective, starts, steps)[1] for steps in range(12)])
    assert (np.diff(heights, axis=0) >= -1e-12).all()
    assert (heights[-1] > heights[0]).mean() > 0.9


def test_bias_and_covariance_agree_with_the_papers_theorem():
    design, kernel = RegressionDesign(known_density("skewed"), spread_slope=0.5), mc.kernel()
    n, h, errors = 8000, 0.8, []
    for seed in range(150):
        rows = prepare_rows(*paired(*design.sample(n, seed)))
        start = np.linalg.solve(rows.to_data.T, design.parameters[0] - [rows.y.centre[0], 0])
        ends, _ = climb(rows.objective(kernel, h * np.eye(1)), start[None, None] / h, 60, 1e-4)
        errors.append(rows.parameters(h * ends[0])[0] - design.parameters[0])
    predicted = regression_error(design, kernel, n, h)
    # At a finite bandwidth the smoothed peak is flatter than the leading terms say.
    ratios = np.std(errors, axis=0) / np.sqrt(np.diag(predicted.covariance))
    assert ((ratios > 0.85) & (ratios < 1.3)).all()
    at_middle = np.mean(errors, axis=0) @ [1, 0.5]
    assert at_middle == pytest.approx(predicted.bias @ [1, 0.5], rel=0.35)


def test_sums_over_blocks_of_rows_equal_the_plain_sums():
    rows = prepare_rows(*paired(*crossing_rows(0, 20_000, 2)))
    objective, kernel = rows.objective(mc.kernel(), np.eye(1)), mc.kernel()
    lines = np.random.default_rng(0).normal(size=(9, 1, 3))
    heights, gradients, _ = objective.ascent(lines)
    for line, height, gradient in zip(lines, heights, gradients, strict=True):
        residuals, peak = rows.residuals(line).T, kernel([0.0])[0]
        assert height == pytest.approx(kernel(residuals).sum() / peak)
        np.testing.assert_allclose(gradient.T, -rows.design @ kernel.gradient(residuals) / peak)


def test_a_search_on_samples_ends_where_one_on_all_rows_does(monkeypatch):
    rng = np.random.default_rng(0)
    x = np.c_[rng.standard_normal(10_000), np.arange(10_000) < 4]
    y = x @ [2, 50] + rng.gamma(3, size=10_000)
    plain = mc.modal_regression(x, y, bandwidth=3.0)
    monkeypatch.setattr("modalcore.methods.regression.search._MOST_SAMPLES", 2)
    sampled = mc.modal_regression(x, y, bandwidth=3.0)
    np.testing.assert_allclose(sampled.parameters, plain.parameters, atol=1e-3)
