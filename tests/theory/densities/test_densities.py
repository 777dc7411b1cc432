import numpy as np
import pytest
from scipy import optimize, stats

import modalcore as mc
from modalcore.theory.catalogue import CATALOGUE, known_density

CASES = [(name, d) for name, e in CATALOGUE.items() for d in (1, 2) if d in e.dimensions]


def random_mixture(rng, components, d, thinnest=0.05):
    turns = np.linalg.qr(rng.normal(size=(components, d, d)))[0]
    roots = turns * np.exp(rng.uniform(np.log(thinnest), 1, (components, 1, d)))
    means = rng.normal(size=(components, d)) * 1.5
    return mc.NormalMixture(rng.dirichlet(np.ones(components) * 3), means, roots @ roots.mT)


def test_mixture_matches_scipy():
    f = random_mixture(np.random.default_rng(0), 3, 3, 0.5)
    x = f.sample(20, 1)
    parts = zip(f.weights, f.means, f.covariances, strict=True)
    assert f.pdf(x) == pytest.approx(
        sum(w * stats.multivariate_normal(m, c).pdf(x) for w, m, c in parts)
    )


@pytest.mark.parametrize(
    ("name", "twin"),
    [
        ("student", stats.t(3)),
        ("gamma", stats.gamma(3)),
        ("lognormal", stats.lognorm(0.75)),
        ("beta", stats.beta(2, 5)),
    ],
)
def test_margins_match_scipy(name, twin):
    x = np.r_[np.linspace(-2, 8, 101), -1e300, 1e300]
    with np.errstate(over="ignore"):
        expected = twin.pdf(x)
    assert known_density(name).pdf(x) == pytest.approx(expected)


@pytest.mark.parametrize(("name", "d"), CASES)
def test_each_derivative_is_the_slope_of_the_one_before(name, d):
    f = known_density(name, d)
    x = f.mode + 0.3 * (f.sample(10, 0) - f.mode)
    index = np.zeros(d, dtype=int)
    assert f.derivative(index, x) == pytest.approx(f.pdf(x))
    for order in range(13):
        unit = np.eye(d, dtype=int)[order % d]
        slope = (f.derivative(index, x + 1e-6 * unit) - f.derivative(index, x - 1e-6 * unit)) / 2e-6
        index = index + unit
        tolerance = 1e-5 * np.abs(slope).max()
        np.testing.assert_allclose(f.derivative(index, x), slope, atol=tolerance)
        if order == 0:
            np.testing.assert_allclose(f.gradient(x)[:, 0], slope, atol=tolerance)


@pytest.mark.parametrize(("name", "d"), CASES)
def test_samples_follow_the_density_and_none_is_above_the_mode(name, d):
    f = known_density(name, d)
    x = f.sample(20_000, np.random.default_rng(2))
    assert x.shape == (20_000, d)
    assert f.pdf(x).max() <= f.pdf(f.mode)[0]
    assert np.abs(f.gradient(f.mode)).max() < 1e-11
    low, high = np.quantile(x, [0.15, 0.6], axis=0)
    cells = np.meshgrid(*[(np.arange(200) + 0.5) / 200] * d)
    grid = low + (high - low) * np.stack(cells, axis=-1).reshape(-1, d)
    mass = f.pdf(grid).mean() * np.prod(high - low)
    assert np.mean(((x > low) & (x < high)).all(axis=1)) == pytest.approx(mass, abs=0.012)


def test_the_papers_modes():
    for d, coordinate in {1: 0.2394572945, 2: 0.1514345650, 3: 0.0873783186}.items():
        assert known_density("paper", d).mode == pytest.approx([coordinate] * d, abs=1e-10)


@pytest.mark.parametrize(("components", "d"), [(2, 1), (6, 1), (3, 2), (6, 2), (5, 3), (12, 2)])
def test_no_search_from_a_large_sample_beats_the_mode(components, d):
    rng = np.random.default_rng(components + d)
    for _ in range(6):
        f = random_mixture(rng, components, d)
        x = f.sample(10_000, rng)
        found = optimize.minimize(lambda p, f=f: -f.log_pdf(p)[0], x[f.pdf(x).argmax()])
        assert f.log_pdf(f.mode)[0] >= -found.fun - 1e-10


def test_mode_where_two_thin_components_cross_far_from_both_means():
    f = mc.NormalMixture([1, 1], [[1, 0], [0, 1]], [np.diag([1, 1e-8]), np.diag([1e-8, 1])])
    assert f.mode == pytest.approx([0, 0], abs=1e-6)
    assert len(f.modes) == 3


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e9, 0), (1, 1e6)])
def test_mode_follows_the_units(scale, shift):
    f = mc.NormalMixture([1, 1], [shift, shift + scale], [scale**2, 2 * scale**2])
    assert (f.mode - shift) / scale == pytest.approx([0.2394572945], abs=1e-8)


def test_a_flat_top_has_one_mode():
    assert mc.NormalMixture([1, 1], [-1, 1], [1, 1]).modes == pytest.approx(
        np.zeros((1, 1)), abs=1e-12
    )


def test_modes_and_valleys_match_a_fine_grid():
    rng = np.random.default_rng(5)
    x = np.linspace(-6, 6, 24_001)
    for f in [known_density("claw"), *(random_mixture(rng, 5, 1) for _ in range(12))]:
        turns = np.diff(np.sign(np.diff(f.log_pdf(x))))
        assert np.sort(f.modes[:, 0]) == pytest.approx(x[1:-1][turns < 0], abs=1e-3)
        assert f.valleys == pytest.approx(x[1:-1][turns > 0], abs=1e-3)


def test_weights_are_relative_and_may_be_zero():
    f = mc.NormalMixture([2, 2, 0], [0, 1, 9], [1, 2, 0.01])
    assert f.modes == pytest.approx(known_density("paper").modes)
    assert f.pdf([0.3]) == pytest.approx(known_density("paper").pdf([0.3]))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, -1], [0, 1], [1, 1]), "0 or more"),
        (([0], [0], [1]), "at least one"),
        (([], [], []), "at least one"),
        (([1, 1], [[0, 0]], [np.eye(2)]), "shapes"),
        (([1], [np.nan], [1]), "missing"),
        (([1], [0], [0]), "positive definite"),
        (([1], [[0, 0]], [np.ones((2, 2))]), "positive definite"),
        (([1], [[0, 0]], [[[1, 0.5], [0, 1]]]), "symmetric"),
        ((["a"], [0], [1]), "real numbers"),
    ],
)
def test_bad_mixtures_are_refused(arguments, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.NormalMixture(*arguments)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: known_density("cauchy"), "Choose from"),
        (lambda: known_density("claw", 2), "needs d = 1"),
        (lambda: known_density("paper").sample(-1, 0), "sample size"),
        (lambda: known_density("paper").sample(5, "seed"), "generator"),
        (lambda: known_density("paper", 2).derivative((1,), [0, 0]), "2 whole numbers"),
        (lambda: known_density("paper", 2).valleys, "one dimension"),
    ],
)
def test_bad_requests_are_refused(call, cause):
    with pytest.raises(mc.InputError, match=cause):
        call()
