import numpy as np
import pytest
from scipy.stats import gaussian_kde

import modalcore as mc
from modalcore.engine.sums import kernel_terms
from tests import slow


@pytest.mark.parametrize(("family", "order"), slow.kernels((2, 4, 12)))
@pytest.mark.parametrize(
    ("d", "form"), [(1, "radial"), (3, "radial"), (3, "product"), (20, "radial")]
)
def test_density_and_gradient_equal_the_plain_sum(family, order, d, form):
    rng = np.random.default_rng(0)
    data, weights = rng.normal(size=(700, d)), rng.random(700)
    kernel = mc.kernel(family, d, order, form)
    h = rng.uniform(0.8, 1.2, d) * (0.3 if d < 20 else 1.3) / kernel.standard_deviation
    points = np.vstack([data[:3], rng.normal(size=(10, d))])
    f = mc.kde(data, kernel=family, order=order, form=form, bandwidth=h, weights=weights)
    for fast, plain in (f, slow.density), (f.gradient, slow.gradient):
        expected = plain(points, data, kernel, h, weights)
        assert np.abs(expected).max() > 0
        np.testing.assert_allclose(fast(points), expected, atol=1e-9 * np.abs(expected).max())


def test_gaussian_equals_scipy_even_in_the_far_tail():
    data = np.random.default_rng(1).normal(size=(200, 2)) @ [[1, 0.5], [0, 2]]
    theirs = gaussian_kde(data.T)
    points = np.array([[0, 0], [1, 2], [9, 0], [0, -22.0]])
    ours = mc.kde(data, kernel="gaussian", bandwidth=np.linalg.cholesky(theirs.covariance))
    np.testing.assert_allclose(ours(points), theirs(points.T), rtol=1e-10)


@pytest.mark.parametrize("family", ["biweight", "gaussian", "laplace"])
def test_rough_sums_stay_close(family):
    data = np.random.default_rng(2).normal(size=(50_000, 2))
    f = mc.kde(data, kernel=family, bandwidth=0.3 / mc.kernel(family, 2).standard_deviation)
    exact = f(data[:100])
    assert 0 < np.abs(f(data[:100], rough=True) - exact).max() < 5e-3 * exact.max()


@pytest.mark.parametrize(
    "data",
    [
        np.repeat([[0.0, 1.0], [0.5, 1.0]], 500, axis=0),
        np.column_stack([2.0 ** np.arange(-300, 300), np.zeros(600)]),
        np.random.default_rng(3).standard_cauchy((3000, 2)) ** 3,
    ],
    ids=["ties", "powers of two", "wild tails"],
)
def test_awkward_data_loses_no_row(data):
    points = np.vstack([data[::97], [[0.2, 0.7]]])
    expected = slow.density(points, data, mc.kernel(d=2), 1.0)
    np.testing.assert_allclose(mc.kde(data, bandwidth=1.0)(points), expected, rtol=1e-9)


def test_kernel_terms_are_the_kernel_over_its_peak():
    kernel = mc.kernel("epanechnikov", 2, 4, "product")
    offsets = np.random.default_rng(4).uniform(-1.2, 1.2, (1000, 2))
    values, shift_weights = kernel_terms(kernel, offsets)
    peak = kernel([[0, 0]])[0]
    np.testing.assert_allclose(values * peak, kernel(offsets), atol=1e-12)
    np.testing.assert_allclose(
        -shift_weights * offsets * peak, kernel.gradient(offsets), atol=1e-12
    )


def test_the_gradient_under_a_lopsided_matrix_matches_differences():
    data = np.random.default_rng(0).normal(size=(50, 2))
    f, steps = mc.kde(data, kernel="gaussian", bandwidth=[[1, 0.7], [0, 0.5]]), 1e-6 * np.eye(2)
    differences = (f(data[0] + steps) - f(data[0] - steps)) / 2e-6
    np.testing.assert_allclose(f.gradient(data[0])[0], differences, rtol=1e-6)
