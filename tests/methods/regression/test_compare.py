import numpy as np
import pytest
from sklearn.linear_model import LinearRegression, QuantileRegressor

import modalcore as mc
from modalcore.methods.regression.compare import (
    bandwidth_path,
    least_squares_line,
    median_line,
    partial_rows,
)
from modalcore.methods.regression.fit import prepare_regression
from modalcore.methods.regression.rows import prepare_rows
from modalcore.tables.examples import read_example
from modalcore.theory.regression import RegressionDesign, skewed_design

STARS = read_example("cygnus_stars").frame.to_numpy()


@pytest.mark.parametrize(
    ("line", "peer", "tolerance"),
    [
        (least_squares_line, LinearRegression(), 1e-9),
        (median_line, QuantileRegressor(alpha=0), 1e-5),
    ],
)
def test_lines_equal_scikit_learns(line, peer, tolerance):
    x, y = RegressionDesign(skewed_design().errors, 3).sample(301, 0)
    for inputs, outputs in (x, y[:, 0]), (STARS[:, :1], STARS[:, 1]):
        peer.fit(inputs, outputs)
        ours = line(prepare_rows(inputs, outputs))[0]
        np.testing.assert_allclose(ours, [peer.intercept_, *peer.coef_], atol=tolerance)


def test_how_far_a_wild_response_lies_does_not_move_the_median_line():
    x, y = skewed_design().sample(200, 0)
    near, wild = (median_line(prepare_rows(x, np.r_[[[value]], y[1:]])) for value in (100, 1e100))
    np.testing.assert_allclose(wild, near, atol=1e-5)


def test_the_path_runs_from_the_modal_fit_to_least_squares():
    x, y = STARS.T
    search = prepare_regression(x, y).search
    path = bandwidth_path(search, mc.kernel(), np.array([0.8]), np.array([1, 1000]))
    np.testing.assert_allclose(
        path[0], mc.modal_regression(x, y, bandwidth=0.8).parameters, rtol=1e-3
    )
    np.testing.assert_allclose(path[1, 0], np.polyfit(x, y, 1)[::-1], rtol=1e-3)


def test_partial_rows_take_out_the_other_predictors():
    x = np.random.default_rng(0).random((21, 2))
    rows = prepare_rows(x, 1 + x @ [2, 7])
    across, up = partial_rows(rows, np.array([[1.0, 2, 7]]), 0, 0).values.T
    np.testing.assert_allclose(up, 1 + 2 * across + 7 * np.median(x[:, 1]))
