import numpy as np
import pytest
from sklearn.linear_model import LinearRegression, QuantileRegressor

import modalcore as mc
from modalcore.tables.examples import read_example
from modalcore.theory.regression import RegressionDesign, skewed_design

STARS = read_example("cygnus_stars").frame.to_numpy()


@pytest.mark.parametrize(
    ("line", "peer", "tolerance"),
    [
        (mc.ModalRegression.least_squares_line, LinearRegression(), 1e-9),
        (mc.ModalRegression.median_line, QuantileRegressor(alpha=0), 1e-5),
    ],
)
def test_lines_equal_scikit_learns(line, peer, tolerance):
    x, y = RegressionDesign(skewed_design().errors, 3).sample(301, 0)
    for inputs, outputs in (x, y[:, 0]), (STARS[:, :1], STARS[:, 1]):
        peer.fit(inputs, outputs)
        ours = line(mc.modal_regression(inputs, outputs))[0]
        np.testing.assert_allclose(ours, [peer.intercept_, *peer.coef_], atol=tolerance)


def test_how_far_a_wild_response_lies_does_not_move_the_median_line():
    x, y = skewed_design().sample(200, 0)
    near, wild = (
        mc.modal_regression(x, np.r_[[[value]], y[1:]]).median_line() for value in (100, 1e100)
    )
    np.testing.assert_allclose(wild, near, atol=1e-5)


def test_the_path_runs_from_the_modal_fit_to_least_squares():
    x, y = STARS.T
    path = mc.modal_regression(x, y, bandwidth=0.4).bandwidth_path([2, 2000])
    np.testing.assert_allclose(
        path[0], mc.modal_regression(x, y, bandwidth=0.8).parameters, rtol=1e-3
    )
    np.testing.assert_allclose(path[1, 0], np.polyfit(x, y, 1)[::-1], rtol=1e-3)


@pytest.mark.parametrize("options", [{}, {"kernel": "gaussian", "bandwidth": "normal-scale"}])
def test_a_refit_equals_a_new_fit(options):
    refit = mc.modal_regression(*STARS.T, bandwidth=3.0).refit(**options)
    np.testing.assert_array_equal(
        refit.parameters, mc.modal_regression(*STARS.T, **options).parameters
    )


def test_the_median_line_of_a_large_table_is_exact(monkeypatch):
    fit = mc.modal_regression(*skewed_design().sample(3000, 0), bandwidth=1.0)
    plain = fit.median_line()
    monkeypatch.setattr("modalcore.methods.regression.compare._SAMPLED_ROWS", 900)
    np.testing.assert_allclose(fit.median_line(), plain, atol=1e-6)


def test_partial_residuals_take_out_the_other_predictors():
    x = np.random.default_rng(0).random((21, 2))
    across, up = mc.modal_regression(x, 1 + x @ [2, 7]).partial_residuals().values.T
    np.testing.assert_allclose(up, 1 + 2 * across + 7 * np.median(x[:, 1]))
