import itertools
import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import modalcore as mc
from modalcore.theory.catalogue import known_density
from modalcore.theory.kernels.families import FORMS
from modalcore.theory.optimality import losses
from modalcore.theory.optimality.asymptotics import error_law
from tests.notes import codes

SKEW_MATRIX = np.array([[1.1, 0.5], [-0.2, 0.7]])


def by_the_theorem(f, k, n, h):
    """The bias and covariance, summed term by term over every multi-index."""
    unit = np.eye(f.d, dtype=int)
    a = np.linalg.inv([[f.derivative(i + j, f.mode)[0] for i in unit] for j in unit])
    b = sum(
        np.array([f.derivative(i + j, f.mode)[0] for j in unit])
        * k.moment(i)
        / math.prod(map(math.factorial, i))
        for i in itertools.product(range(0, k.order + 1, 2), repeat=f.d)
        if sum(i) == k.order
    )
    return -(h**k.order) * a @ b, f.pdf(f.mode) * k.gradient_roughness * a @ a / (
        n * h ** (f.d + 2)
    )


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("order", [2, 4, 12])
@pytest.mark.parametrize(
    ("name", "d"), [("spike", 1), ("three-groups", 2), ("tilted", 3), ("lognormal", 3)]
)
def test_error_matches_the_theorem_term_by_term(name, d, order, form):
    f, k = known_density(name, d), mc.kernel("epanechnikov", d, order, form)
    error = mc.asymptotic_error(f, k, 500, 0.7)
    bias, covariance = by_the_theorem(f, k, 500, 0.7)
    np.testing.assert_allclose(error.bias, bias, rtol=1e-8)
    np.testing.assert_allclose(error.covariance, covariance, atol=1e-10 * covariance.max())
    assert error.amse == pytest.approx(bias @ bias + np.trace(covariance))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("order", [2, 6])
def test_an_elliptic_kernel_is_a_round_one_on_transformed_data(order, form):
    f, k = known_density("tilted", 2), mc.kernel("biweight", 2, order, form)
    inverse = np.linalg.inv(SKEW_MATRIX)
    moved = mc.NormalMixture(f.weights, f.means @ inverse.T, inverse @ f.covariances @ inverse.T)
    bias, covariance = by_the_theorem(moved, k, 500, 1.0)
    error = mc.asymptotic_error(f, k, 500, SKEW_MATRIX)
    assert error.bias == pytest.approx(SKEW_MATRIX @ bias)
    assert error.covariance == pytest.approx(SKEW_MATRIX @ covariance @ SKEW_MATRIX.T)


@pytest.mark.parametrize("name", ["paper", "gamma"])
def test_elliptic_bias_is_the_shift_of_the_smoothed_densitys_mode(name):
    f, matrix = known_density(name, 2), 0.02 * SKEW_MATRIX
    nodes, weights = np.polynomial.hermite_e.hermegauss(8)
    offsets = np.dstack(np.meshgrid(nodes, nodes)).reshape(-1, 2) @ matrix.T
    weights = np.outer(weights, weights).ravel()
    smoothed_mode = optimize.root(lambda x: weights @ f.gradient(x + offsets), f.mode).x
    error = mc.asymptotic_error(f, mc.kernel("gaussian", 2), 100, matrix)
    assert error.bias == pytest.approx(smoothed_mode - f.mode, rel=2e-3)


def test_the_optimal_bandwidth_is_the_minimum_and_can_be_passed_back():
    f, k = known_density("skewed", 2), mc.kernel("gaussian", 2, 4)
    best = mc.asymptotic_error(f, k, 1000)
    for same in (best.bandwidth, [best.bandwidth] * 2, best.bandwidth * np.eye(2)):
        assert mc.asymptotic_error(f, k, 1000, same).amse == pytest.approx(best.amse)
    for factor in (0.999, 1.001):
        assert mc.asymptotic_error(f, k, 1000, factor * best.bandwidth).amse > best.amse


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_error_follows_the_units(scale):
    k = mc.kernel(order=6)
    usual = mc.asymptotic_error(known_density("paper"), k, 1000)
    scaled = mc.asymptotic_error(
        mc.NormalMixture([1, 1], [0, scale], [scale**2, 2 * scale**2]), k, 1000
    )
    assert scaled.bandwidth / scale == pytest.approx(usual.bandwidth)
    assert scaled.amse / scale**2 == pytest.approx(usual.amse)


def test_ratios_hold_in_many_dimensions_where_the_bias_is_tiny():
    f, k = known_density("paper", 120), mc.kernel("gaussian", 120, 12)
    best = mc.asymptotic_error(f, mc.kernel("biweight", 120, 12), 1e6)
    assert mc.asymptotic_error(f, k, 1e6).amse / best.amse == pytest.approx(k.amse_ratio)


@pytest.mark.parametrize(
    ("f", "order"),
    [
        (known_density("normal", 3), 2),
        (known_density("student", 2), 4),
        (known_density("claw"), 2),
        (known_density("beta"), 6),
        (mc.NormalMixture([1, 1], [7.1, 8.3], [1, 1]), 2),
        (mc.NormalMixture([1, 3], [[0.1, 5], [0.1, 5]], [np.eye(2), [[2, 1], [1, 3]]]), 2),
    ],
)
def test_a_vanishing_bias_has_no_optimal_bandwidth(f, order):
    k = mc.kernel("biweight", f.d, order)
    with pytest.raises(mc.InputError, match="no finite optimal bandwidth"):
        mc.asymptotic_error(f, k, 1000)
    error = mc.asymptotic_error(f, k, 1000, 0.2)
    assert not error.bias.any()
    assert codes(error)[0] == "vanishing-bias"


@pytest.mark.parametrize(
    ("f", "n", "bandwidth", "doubt"),
    [
        (mc.NormalMixture([1, 1], [-2, 2], [1, 1]), 10_000, 1, "more than one highest"),
        (known_density("paper"), 1000, 20, "much wider"),
        (known_density("paper"), 10, 0.1, "too small"),
    ],
)
def test_doubtful_cases_carry_a_note(f, n, bandwidth, doubt):
    (note,) = mc.asymptotic_error(f, mc.kernel(), n, bandwidth).notes
    assert doubt in note


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"n": 0}, "sample size"),
        ({"n": math.nan}, "sample size"),
        ({"bandwidth": -1}, "above 0"),
        ({"bandwidth": "auto"}, "real numbers"),
        ({"bandwidth": [1, 2, 3]}, "shape"),
        ({"bandwidth": np.ones((2, 2))}, "singular"),
        ({"bandwidth": 1e-200}, "floating point"),
        ({"bandwidth": 1e200}, "floating point"),
        ({"kernel": mc.kernel(d=3)}, "d=2"),
        ({"kernel": "biweight"}, "must be a kernel"),
        ({"density": [1, 2]}, "known density"),
        ({"density": mc.NormalMixture([1, 1], [[-1, 0], [1, 0]], [np.eye(2)] * 2)}, "singular"),
    ],
)
def test_refusals_name_their_cause(changes, cause):
    usual = {"density": known_density("paper", 2), "kernel": mc.kernel(d=2), "n": 100}
    with pytest.raises(mc.InputError, match=cause):
        mc.asymptotic_error(**usual | changes)


@pytest.mark.parametrize("p", [1, 2, 3.5, 8])
@pytest.mark.parametrize("order", [2, 12])
def test_lp_error_by_quadrature_and_at_its_minimum(p, order):
    f, k = known_density("gamma"), mc.kernel("laplace", 1, order)
    best = losses.lp_error(f, k, 1000, p)
    error = mc.asymptotic_error(f, k, 1000, best.bandwidth)
    law = stats.norm(error.bias[0], math.sqrt(error.variance))
    expected = integrate.quad(lambda x: x**p * (law.pdf(x) + law.pdf(-x)), 0, 15 * law.std())[0]
    assert best.value == pytest.approx(expected)
    curve = losses.lp_curve(f, k, 1000, p, best.bandwidth * np.array([0.999, 1, 1.001]))
    assert curve.argmin() == 1
    assert curve[1] == pytest.approx(best.value)
    ratio = best.value / losses.lp_error(f, mc.kernel(order=order), 1000, p).value
    assert ratio == pytest.approx(k.amse_ratio ** (p / 2))


@pytest.mark.parametrize("p", [2, 4, 8, 20])
def test_even_absolute_moments_at_any_distance_from_zero(p):
    means = np.r_[0, np.geomspace(1e-12, 1e14, 80)]
    nodes, weights = np.polynomial.hermite_e.hermegauss(11)
    expected = (means[:, None] + nodes) ** p @ weights / weights.sum()
    assert losses.absolute_moment(means, np.ones(len(means)), p) == pytest.approx(expected)


def test_the_law_at_a_valley_is_the_shift_of_the_smoothed_densitys_valley():
    f, h = known_density("two-groups"), 0.02
    smoothed = mc.NormalMixture(f.weights, f.means, f.covariances + h**2)
    law = error_law(f, mc.kernel("gaussian"), point=f.valleys[0])
    assert law.at(100, h).bias == pytest.approx(smoothed.valleys - f.valleys, rel=2e-3)


def test_clustering_error_sums_over_valleys_and_is_minimised():
    f, k = known_density("three-groups"), mc.kernel()
    best = losses.clustering_error(f, k, 5000)
    spreads = np.sqrt(best.variance)
    distances = stats.foldnorm(np.abs(best.bias) / spreads, scale=spreads).mean()
    assert len(best.bias) == 2
    assert best.value == pytest.approx(f.pdf(f.valleys) @ distances)
    for factor in (0.999, 1.001):
        assert losses.clustering_error(f, k, 5000, factor * best.bandwidth).value > best.value
    with pytest.raises(mc.InputError, match="one peak"):
        losses.clustering_error(known_density("paper"), k, 5000)
    with pytest.raises(mc.InputError, match="no finite optimal"):
        losses.clustering_error(mc.NormalMixture([1, 1], [-2, 2], [1, 1]), k, 5000)


def test_the_limit_set_from_the_biweights_constants():
    f, n = known_density("paper"), 10_000
    h = mc.asymptotic_error(f, mc.kernel(), n).bandwidth
    end = np.sqrt(f.pdf(f.mode) * 15 / 7) / -f.derivative(2, f.mode)  # ∫K'² = 15/7
    expected = end * math.sqrt(2 * math.log(math.log(n)) / (n * h**3))
    assert losses.iterated_logarithm_bound(f, mc.kernel(), n) == pytest.approx(expected)
