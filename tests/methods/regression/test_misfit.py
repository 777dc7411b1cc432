"""The straight fit says when it does not suit, and its default lies within its own intervals."""

import numpy as np
import pytest

import modalcore as mc
from tests.notes import codes, note_on


@pytest.mark.parametrize(
    ("trend", "expected"),
    [
        (lambda x, coin: 2 * x, None),
        (lambda x, coin: 3 * np.sin(x), "bends"),
        (lambda x, coin: x + 12 * coin, "branches"),
        (lambda x, coin: 4 * np.where(coin, x, 10 - x), "branches"),
    ],
)
def test_skewed_noise_that_grows_is_no_misfit_but_a_bend_or_a_branch_is(trend, expected):
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 10, 600)
    noise = (0.3 + x / 10) * (rng.gamma(2, size=600) - 1)
    fit = mc.modal_regression(x, trend(x, rng.random(600) < 0.35) + noise)
    assert fit.misfit == expected
    assert ("not-straight" in codes(fit)) == bool(expected)


def test_the_note_names_the_predictor_along_which_it_bends():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((300, 3))
    fit = mc.modal_regression(x, x[:, 0] + x[:, 1] ** 2 + rng.normal(0, 0.3, 300))
    assert note_on(fit, "not-straight").columns == (fit.x.names[1], *fit.y.names)


def test_the_intervals_are_on_the_fits_own_peak():
    geyser = mc.read_example("old_faithful").frame
    fit = mc.modal_regression(geyser.waiting_min, geyser.eruption_min)
    assert fit.confidence_intervals().notes == ()


def test_a_skew_that_flips_along_x_does_not_tilt_the_fit_out_of_its_intervals():
    rng = np.random.default_rng(0)
    x = rng.uniform(-1, 1, 5000)
    fit = mc.modal_regression(x, np.sign(x) * (rng.gamma(3, size=5000) - 2))
    assert fit.confidence_intervals().notes == ()
    assert abs(fit.coef[0]) < 0.4
