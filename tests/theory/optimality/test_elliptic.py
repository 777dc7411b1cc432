import numpy as np
import pytest
from scipy import stats

import modalcore as mc
from modalcore.theory.catalogue import known_density
from modalcore.theory.optimality.asymptotics import error_law
from modalcore.theory.optimality.cubic import KINDS, cubic_term, example
from modalcore.theory.optimality.elliptic import MAX_STRETCH, Shape, best_shape, shape_ratios
from tests.notes import codes


def transformed(f, matrix):
    return mc.NormalMixture(f.weights, f.means @ matrix.T + 3, matrix @ f.covariances @ matrix.T)


def test_a_shape_keeps_its_area_and_is_recovered_from_its_matrix():
    matrix = Shape(3.0, 110.0).matrix
    assert np.linalg.det(matrix) == pytest.approx(1)
    assert vars(Shape.of(5 * matrix @ matrix.T)) == pytest.approx({"stretch": 3, "angle": 110})


@pytest.mark.parametrize("order", [2, 4, 12])
@pytest.mark.parametrize("name", ["tilted", "lognormal"])
def test_shape_ratios_match_the_error_law(name, order):
    f, k = known_density(name, 2), mc.kernel("gaussian", 2, order)
    ratio = error_law(f, k, Shape(2.5, 70).matrix).at(100).amse / error_law(f, k).at(100).amse
    assert shape_ratios(f, order, 2.5, 70) == pytest.approx(ratio)


@pytest.mark.parametrize("order", [2, 4, 10])
@pytest.mark.parametrize("f", [*map(example, KINDS[:-1]), known_density("three-groups", 2)])
def test_no_random_shape_beats_the_best(f, order):
    rng = np.random.default_rng(0)
    stretches, angles = MAX_STRETCH ** rng.random(20_000), rng.uniform(0, 180, 20_000)
    assert best_shape(f, order).ratio <= shape_ratios(f, order, stretches, angles).min() + 1e-9


@pytest.mark.parametrize("kind", KINDS)
def test_each_example_keeps_its_kind_in_any_coordinates(kind):
    rng = np.random.default_rng(3)
    for matrix in [np.eye(2), np.diag([1e3, 1e-2]), *rng.normal(size=(4, 2, 2))]:
        cubic = cubic_term(transformed(example(kind), matrix))
        assert cubic.kind == kind
        assert (cubic.cancelling is not None) == (kind == "three lines")


@pytest.mark.parametrize("kind", KINDS[:-1])
def test_the_cubic_term_is_the_densitys_odd_part_and_vanishes_on_its_lines(kind):
    f = example(kind)
    cubic = cubic_term(f)

    def value(u):
        return sum(c * u[:, 0] ** (3 - k) * u[:, 1] ** k for k, c in enumerate(cubic.coefficients))

    u = 3e-3 * np.random.default_rng(1).normal(size=(5, 2))
    odd = (f.pdf(f.mode + u) - f.pdf(f.mode - u)) / (2 * f.pdf(f.mode))
    np.testing.assert_allclose(value(u), odd, atol=1e-3 * np.abs(odd).max())
    assert len(cubic.lines) == (1 if kind in ("one line", "triple line") else 3)
    assert value(cubic.lines) == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize("kind", KINDS)
def test_the_search_cancels_the_bias_exactly_where_the_paper_says_it_can(kind):
    best = best_shape(example(kind), 2)
    assert best.cancels == (kind in ("three lines", "zero"))
    assert best.at_limit == (kind in ("double line", "triple line"))


def test_the_cancelling_shape_of_an_irregular_mixture():
    f = mc.NormalMixture([3, 3.3, 2.8], [[1, 0], [-0.5, 0.9], [-0.4, -1]], [np.eye(2) * 0.9] * 3)
    shape = cubic_term(f).cancelling
    assert vars(best_shape(f, 2).shape) == pytest.approx(vars(shape))
    error = mc.asymptotic_error(f, mc.kernel(d=2), 10**6, shape.matrix)
    assert not error.bias.any()
    assert codes(error)[0] == "vanishing-bias"


@pytest.mark.parametrize(
    ("name", "family", "form"),
    [("tilted", "biweight", "radial"), ("gamma", "triweight", "product")],
)
def test_predicted_bias_and_covariance_agree_with_a_simulation(name, family, form):
    """The formulas need a small bandwidth, so a huge sample: it is drawn as counts on a grid."""
    f, k, trials = known_density(name, 2), mc.kernel(family, 2, form=form), 150
    matrix = 0.25 * Shape(2.0, 70.0).matrix
    at_one = mc.asymptotic_error(f, k, 1, matrix)
    n = at_one.variance / at_one.squared_bias
    error = mc.asymptotic_error(f, k, n, matrix)

    steps = np.linspace(-1.25, 1.25, 76)
    cells = f.mode + np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2) @ matrix.T
    expected_counts = n * f.pdf(cells) * np.linalg.det(matrix) * (steps[1] - steps[0]) ** 2
    rng = np.random.default_rng(7)
    options = {"kernel": family, "form": form, "bandwidth": matrix, "certify": False}
    estimates = [
        mc.estimate_mode(cells, weights=rng.poisson(expected_counts), **options).location
        for _ in range(trials)
    ]

    # If the prediction holds, these are standard normal.
    whitener = np.linalg.inv(np.linalg.cholesky(error.covariance))
    z = (estimates - f.mode - error.bias) @ whitener.T
    critical = stats.chi2(2).ppf(0.999)
    assert trials * np.sum(z.mean(axis=0) ** 2) < critical
    assert trials * np.sum((whitener @ error.bias) ** 2) > 10 * critical, "the test has no power"
    np.testing.assert_allclose(np.cov(z.T), np.eye(2), atol=3 * np.sqrt(2 / trials))
