import math

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from scipy import optimize

import modalcore as mc
from modalcore.theory.catalogue import known_density
from modalcore.theory.kernels.blend import Blend
from modalcore.theory.kernels.families import ORDERS
from modalcore.theory.optimality import criteria


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("d", [1, 2, 12, 171, 1000])
def test_the_radial_biweight_wins_and_nothing_overflows(d, order):
    first, *rest = criteria.ranking(d, order)
    assert (first.kernel, first.ratio) == (mc.kernel("biweight", d, order), 1)
    for s in rest:
        assert 1 < s.ratio < s.data_factor < math.inf
        assert math.isfinite(s.log_criterion)
        if s.kernel.form == "radial":
            assert math.exp(s.log_criterion - first.log_criterion) == pytest.approx(s.ratio)


def test_the_gaussians_ratio_rises_to_its_limit():
    d = np.array([250, 500, 1000])
    logs = np.log([mc.kernel("gaussian", each).amse_ratio for each in d])
    assert (np.diff(logs) > 0).all()
    # By Stirling's formula the gap is (a + b log d) / (d + 6), so three points give the limit.
    limit = np.linalg.solve(np.c_[np.ones(3), 1 / (d + 6), np.log(d) / (d + 6)], logs)[0]
    assert math.exp(limit) == pytest.approx(criteria.GAUSSIAN_LIMIT, abs=1e-3)


def test_the_data_factor_gives_equal_errors():
    f, k = known_density("skewed", 3), mc.kernel("laplace", 3, 4)
    n = 1000 * criteria.data_factor(k.amse_ratio, 3, 4)
    best = mc.asymptotic_error(f, mc.kernel("biweight", 3, 4), 1000)
    assert mc.asymptotic_error(f, k, n).amse == pytest.approx(best.amse)


def test_product_criteria_are_in_the_proportion_of_their_errors():
    f = known_density("tilted", 3)
    kernels = [mc.kernel(family, 3, 4, "product") for family in ("biweight", "gaussian")]
    errors = [mc.asymptotic_error(f, k, 1000).amse for k in kernels]
    logs = [criteria.log_criterion(k) for k in kernels]
    assert math.exp(logs[1] - logs[0]) == pytest.approx(errors[1] / errors[0])


def test_a_higher_order_product_needs_a_density_with_a_bias():
    k = mc.kernel("biweight", 2, 4, "product")
    assert k.amse_ratio is None
    assert criteria.amse_ratio(k) is None
    assert criteria.amse_ratio(k, known_density("normal", 2)) is None


def test_the_lower_bound_matches_the_papers_formula():
    # The paper plots this bound. The figures were calculated separately from its formula.
    for d, bound in {2: 1.01999, 3: 1.03914, 5: 1.07395, 10: 1.14183, 20: 1.22625}.items():
        assert criteria.product_lower_bound(d) == pytest.approx(bound, abs=5e-6)


@pytest.mark.parametrize("d", [2, 10])
def test_a_free_search_over_polynomials_finds_the_best_product_kernel(d):
    x = Polynomial([0, 1])

    def log_criterion(coefficients):
        g = (1 - x**2) * Polynomial([1, *coefficients])(x**2)
        g = g / (2 * g.integ()(1))
        b, v0, v1 = (p.integ()(1) for p in (x**2 * g, g**2, g.deriv() ** 2))
        return np.log(b**6 * v1**4 * (b**2 * v0**4) ** (d - 1)) / (d + 6)

    # The search starts at the Biweight. Dropping the condition G ≥ 0 lets it fall to 0, so the
    # last coefficient is set to keep G'(1) = 0, where the condition binds.
    found = optimize.minimize(lambda c: log_criterion([*c, -1 - sum(c)]), [-1, 0, 0, 0], tol=1e-7)
    ratio = math.exp(found.fun - log_criterion([-1])) * mc.kernel(d=d, form="product").amse_ratio
    assert criteria.best_product(d).ratio == pytest.approx(ratio, abs=1e-5)


@pytest.mark.parametrize("d", [2, 3, 50, 1000])
def test_the_best_product_lies_between_the_bound_and_every_named_product(d):
    named = min(s.ratio for s in criteria.ranking(d, 2) if s.kernel.form == "product")
    assert 1 < criteria.product_lower_bound(d) < criteria.best_product(d).ratio < named


def test_a_flat_top_admits_only_kernels_whose_needed_moments_vanish():
    assert {s.kernel.order for s in criteria.flat_top_ranking(3, 6)} == {6}
    with pytest.raises(mc.InputError, match="odd p"):
        criteria.flat_top_ranking(2, 4)


@pytest.mark.parametrize(("d", "order"), [(1, 2), (3, 4), (12, 10), (1000, 10)])
def test_the_mix_without_bias_is_the_epanechnikov_of_the_next_order(d, order):
    blend, twin = Blend(d, order, 1.0), mc.kernel("epanechnikov", d, order + 2)
    r = np.linspace(*twin.profile.extent, 50)
    expected = twin.profile.shell(r)
    np.testing.assert_allclose(blend.shell(r), expected, atol=1e-7 * np.abs(expected).max())
    assert blend.sign_changes == pytest.approx(twin.sign_changes, abs=1e-5)
    assert (blend.amse_ratio, blend.bandwidth_ratio) == (0, math.inf)


@pytest.mark.parametrize(("d", "order"), [(1, 2), (2, 6), (1000, 12)])
def test_a_mix_beats_the_biweight_only_with_one_more_sign_change(d, order):
    assert len(Blend(d, order, 0.0).sign_changes) == order // 2 - 1
    for removed in np.linspace(-0.5, 1.5, 21):
        blend = Blend(d, order, removed)
        assert blend.amse_ratio > 1 - 1e-12 or len(blend.sign_changes) == order // 2


def test_the_mix_of_weight_zero_is_the_epanechnikov():
    blend, f = Blend(1, 2, -0.4), known_density("paper")
    biweight, other = (
        mc.asymptotic_error(f, mc.kernel(k), 99) for k in ("biweight", "epanechnikov")
    )
    assert blend.weight == pytest.approx(0, abs=1e-12)
    assert blend.amse_ratio == pytest.approx(other.amse / biweight.amse)
    assert blend.bandwidth_ratio == pytest.approx(other.bandwidth / biweight.bandwidth)
