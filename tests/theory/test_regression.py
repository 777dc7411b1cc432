import numpy as np
import pytest
from scipy import integrate, stats

import modalcore as mc
from modalcore.theory.catalogue import known_density
from modalcore.theory.regression import RegressionDesign, regression_error, skewed_design


def test_skewed_design_has_its_modal_line_at_the_highest_point_of_a_grid():
    e = np.linspace(0, 2, 200_001)
    mode = e[np.argmax(stats.norm.pdf(e, -1, 2.5) + stats.norm.pdf(e, 1, 0.5))]
    np.testing.assert_allclose(skewed_design().parameters, [[1 + mode, 3 + 2 * mode]], atol=2e-5)
    np.testing.assert_allclose(skewed_design().parameters, [[1.988, 4.977]], atol=5e-4)


def test_sample_has_the_stated_mean_and_spread():
    x, y = skewed_design().sample(200_000, 0)
    errors = (y - 1 - 3 * x) / (1 + 2 * x)
    assert errors.mean() == pytest.approx(0, abs=0.02)
    assert errors.var() == pytest.approx(1 + (2.5**2 + 0.5**2) / 2, rel=0.02)


def test_constant_spread_biases_only_the_intercept():
    errors, kernel = known_density("gamma"), mc.kernel()
    error = regression_error(RegressionDesign(errors, 2, 0.0), kernel, 1000, 1.5)
    single = mc.asymptotic_error(errors, kernel, 1000, 1.5)
    np.testing.assert_allclose(error.bias, [single.bias[0], 0, 0], atol=1e-12)
    # A slope on a uniform predictor has 12 times the variance of a mean.
    np.testing.assert_allclose(np.diag(error.covariance)[1:], 12 * single.variance)


@pytest.mark.parametrize("order", [2, 4])
def test_law_matches_direct_integration_of_the_papers_formulas(order):
    design, kernel, n, h = skewed_design(), mc.kernel(order=order), 5000, 0.8

    def mean(derivative):
        def integrand(x):
            height = design.errors.derivative(derivative, design.errors.mode)[0]
            return np.outer([1, x], [1, x]) * height / (1 + 2 * x) ** (derivative + 1)

        return integrate.quad_vec(integrand, 0, 1)[0]

    a = np.linalg.inv(mean(2))
    b = mean(order + 1)[:, 0] * kernel.moment(order) / np.prod(np.arange(1, order + 1))
    v = mean(0) * kernel.gradient_roughness
    error = regression_error(design, kernel, n, h)
    np.testing.assert_allclose(error.bias, -(h**order) * a @ b, rtol=1e-7)
    np.testing.assert_allclose(error.covariance, a @ v @ a / (n * h**3), rtol=1e-7)


def test_optimal_bandwidth_minimises_the_amse():
    design, kernel = RegressionDesign(known_density("paper", 2), 3), mc.kernel(d=2)
    best = regression_error(design, kernel, 10_000)
    assert best.bias.shape == (8,)
    for factor in (0.98, 1.02):
        assert regression_error(design, kernel, 10_000, factor * best.bandwidth).amse > best.amse


def test_symmetric_errors_have_no_optimal_bandwidth():
    with pytest.raises(mc.InputError, match="symmetric"):
        regression_error(RegressionDesign(known_density("normal")), mc.kernel(), 100)


@pytest.mark.parametrize("settings", [{"predictors": 0}, {"spread_slope": -2}])
def test_bad_designs_are_refused(settings):
    with pytest.raises(mc.InputError):
        RegressionDesign(known_density("normal"), **settings)
