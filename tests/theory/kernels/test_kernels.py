import itertools
import math
import re

import numpy as np
import pytest
from scipy import integrate, special

import modalcore as mc
from modalcore.theory.kernels.families import FAMILIES, FORMS, HIERARCHIES, ORDERS
from modalcore.theory.kernels.formulas import kernel_latex, moment_latex

# As the paper's univariate table prints them, for 0 ≤ x < 1.
PRINTED = {
    ("biweight", 2): lambda x: 15 / 16 * (1 - x**2) ** 2,
    ("triweight", 2): lambda x: 35 / 32 * (1 - x**2) ** 3,
    ("tricube", 2): lambda x: 70 / 81 * (1 - x**3) ** 3,
    ("cosine", 2): lambda x: np.pi / 4 * np.cos(np.pi * x / 2),
    ("epanechnikov", 2): lambda x: 3 / 4 * (1 - x**2),
    ("triangle", 2): lambda x: 1 - x,
    ("gaussian", 2): lambda x: np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi),
    ("logistic", 2): lambda x: 1 / (np.exp(x) + 2 + np.exp(-x)),
    ("sech", 2): lambda x: 1 / (2 * np.cosh(np.pi * x / 2)),
    ("laplace", 2): lambda x: np.exp(-x) / 2,
    ("biweight", 4): lambda x: 105 / 64 * (1 - 3 * x**2) * (1 - x**2) ** 2,
    ("epanechnikov", 6): lambda x: 105 / 256 * (5 - 30 * x**2 + 33 * x**4) * (1 - x**2),
    ("laplace", 6): lambda x: (1560 - 220 * x**2 + 3 * x**4) * np.exp(-x) / 2384,
}
EVERY_ORDER = [(f, q) for f in FAMILIES for q in ORDERS if q == 2 or f in HIERARCHIES]
TO_ORDER_SIX = [(f, q) for f, q in EVERY_ORDER if q <= 6]
NODES, WEIGHTS = special.roots_legendre(300)


def radii_and_weights(k):
    reach = 1 if k.support_radius == 1 else 15 if k.family == "gaussian" else 130
    return reach * (NODES + 1) / 2, reach * WEIGHTS / 2


def along_axis(k, r):
    return k(np.outer(r, np.eye(k.d)[0]))


def sphere_area(d):
    return 2 * math.pi ** (d / 2) / math.gamma(d / 2)


def plane_rule(k):
    """Points and weights that follow the kernel's own edges and cusps."""
    r, w = radii_and_weights(k)
    if k.form == "product":
        x, w = np.r_[-r, r], np.r_[w, w]
        return np.dstack(np.meshgrid(x, x)).reshape(-1, 2), np.outer(w, w).ravel()
    angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    points = r[:, None, None] * np.c_[np.cos(angles), np.sin(angles)]
    return points.reshape(-1, 2), np.repeat(r * w, 32) * 2 * np.pi / 32


@pytest.mark.parametrize(("family", "order"), PRINTED)
def test_values_match_the_printed_formulas(family, order):
    x = np.linspace(0, 0.99, 12)
    k = mc.kernel(family, 1, order)
    np.testing.assert_allclose([k(x), k(-x)], [PRINTED[family, order](x)] * 2, atol=1e-13)


@pytest.mark.parametrize(("family", "order"), EVERY_ORDER)
def test_moment_conditions_and_sign_changes_by_quadrature(family, order):
    for d in range(1, 13):
        k = mc.kernel(family, d, order)
        r, w = radii_and_weights(k)
        profile = along_axis(k, r)
        terms = sphere_area(d) * w * profile * r ** (d - 1 + np.arange(0, order + 1, 2)[:, None])
        moments, sizes = terms.sum(axis=1), np.abs(terms).sum(axis=1)
        assert moments[0] == pytest.approx(1, abs=1e-9)
        assert (np.abs(moments[1:-1]) < 1e-10 * sizes[1:-1]).all()
        assert moments[-1] == pytest.approx(float(k.profile.radial_moment(order)), rel=1e-7)
        crossings = np.flatnonzero(np.diff(np.sign(profile)))
        assert len(crossings) == len(k.sign_changes) == order // 2 - 1
        assert (r[crossings] <= k.sign_changes).all()
        assert (k.sign_changes <= r[crossings + 1]).all()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("family", "order"), [(f, q) for f, q in EVERY_ORDER if q <= 4])
def test_moments_and_roughness_by_cubature_in_the_plane(family, order, form):
    k = mc.kernel(family, 2, order, form)
    points, w = plane_rule(k)
    values, slopes = k(points), k.gradient(points)
    for index in [(0, 0), (1, 0), (2, 0), (1, 1), (2, 2), (0, 4), (4, 2)]:
        monomial = math.prod(x for x, i in zip(points.T, index, strict=True) for _ in range(i))
        assert k.moment(index) == pytest.approx(w @ (values * monomial), rel=1e-7, abs=1e-8)
    assert k.roughness == pytest.approx(w @ values**2)
    np.testing.assert_allclose(slopes.T * w @ slopes, k.gradient_roughness * np.eye(2), atol=1e-8)
    if order == 2:
        assert k.standard_deviation**2 == pytest.approx(w @ (values * points[:, 0] ** 2))


@pytest.mark.parametrize(("family", "order"), EVERY_ORDER)
def test_gradient_by_central_differences(family, order):
    rng = np.random.default_rng(1)
    for d, form in itertools.product((1, 2, 5), FORMS):
        k = mc.kernel(family, d, order, form)
        x = rng.normal(size=(40, d)) * k.standard_deviation
        slopes = np.column_stack([(k(x + e) - k(x - e)) / 2e-6 for e in 1e-6 * np.eye(d)])
        np.testing.assert_allclose(k.gradient(x), slopes, atol=1e-7 * np.abs(slopes).max())


@pytest.mark.parametrize("d", [1, 2, 7, 100, 1000])
@pytest.mark.parametrize("q", ORDERS)
def test_integrals_match_the_papers_closed_forms(d, q):
    lg, log = math.lgamma, math.log
    shared = -d * log(math.pi) - 2 * lg(q / 2)
    b = mc.kernel("biweight", d, q).profile
    pair = lg((d + q) / 2) + lg((d + q + 4) / 2)
    assert b.log_b(q) == pytest.approx(
        pair - log(2) - d / 2 * log(math.pi) - lg((d + 2 * q + 4) / 2), abs=1e-9
    )
    rising = (d + 2 * q) * (d + 2 * q + 2) * (d + 2 * q + 4)
    assert b.log_v0 == pytest.approx(
        log(8 * (3 * d + 4 * q + 4) / (d * rising)) + pair + shared, abs=1e-8
    )
    assert b.log_v1 == pytest.approx(
        log(8 * (d + q) / ((d + 2) * (d + 2 * q + 2))) + pair + shared, abs=1e-8
    )
    assert mc.kernel("epanechnikov", d, q).profile.log_v1 == pytest.approx(
        log(4 / (d + 2)) + 2 * lg((d + q + 2) / 2) + shared, abs=1e-8
    )
    assert mc.kernel("gaussian", d, 6).profile.log_v1 == pytest.approx(
        log((d * d + 26 * d + 176) / (d + 2)) + lg(d / 2 + 4) - 8 * log(2) - d * log(2 * math.pi),
        abs=1e-8,
    )
    cubic = (d + 1) * (9 * d**3 + 133 * d**2 + 534 * d + 576) / (2 * d + 3) ** 2
    assert mc.kernel("laplace", d, 4).profile.log_v1 == pytest.approx(
        log(cubic / 256) + 2 * lg(d / 2) - lg(d) - d * log(2 * math.pi), abs=1e-8
    )


@pytest.mark.parametrize("d", [3, 1000])
def test_sign_changes_are_the_roots_of_jacobi_and_laguerre_polynomials(d):
    jacobi = special.roots_jacobi(5, 2, d / 2)[0]
    assert mc.kernel("biweight", d, 12).sign_changes == pytest.approx(np.sqrt((jacobi + 1) / 2))
    radii = np.array(mc.kernel("gaussian", d, 12).sign_changes)
    below, above = (special.eval_genlaguerre(5, d / 2, (radii + e) ** 2 / 2) for e in (-1e-8, 1e-8))
    assert (below * above < 0).all()


@pytest.mark.parametrize("family", FAMILIES)
def test_unit_mass_in_a_thousand_dimensions(family):
    g = mc.kernel(family, 1000).profile
    low, high = g.extent
    ends = max(2 * low - high, 0), min(3 * high - 2 * low, g.base.support_radius)
    assert integrate.quad(g.shell, *ends)[0] == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("family", FAMILIES)
def test_origin_far_points_and_missing_points(family, form):
    k = mc.kernel(family, 2, form=form)
    points = [[0, 0], [1e300, 0.1], [-np.inf, np.inf]]
    assert k(points) == pytest.approx([math.exp(k.log_peak), 0, 0])
    assert not k.gradient(points).any()
    assert np.isnan(k([np.nan, 0])).all()
    assert k.has_cusp == (family in ("laplace", "triangle"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"order": 3}, "no odd order"),
        ({"order": 14}, "from 2 to 12"),
        ({"order": "2"}, "even number"),
        ({"d": 1001}, "1 to 1,000"),
        ({"d": 0}, "1 to 1,000"),
        ({"d": 1.5}, "whole number"),
        ({"d": True}, "whole number"),
        ({"family": "boxcar"}, "Choose from biweight"),
        ({"family": "cosine", "order": 4}, "order 2 only"),
        ({"form": "square"}, "'radial' or 'product'"),
    ],
)
def test_refusals_name_their_cause(arguments, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.kernel(**arguments)


def test_values_beyond_floating_point_are_refused():
    with pytest.raises(mc.InputError, match="floating point"):
        mc.kernel(d=1000)(np.zeros(1000))


def test_latex_matches_the_printed_formulas():
    assert r"\frac{315}{2048}\,(15 - 110r^{2} + 143r^{4})" in kernel_latex(mc.kernel(order=6))[1]
    assert r"\frac{70}{81}" in kernel_latex(mc.kernel("tricube"))[1]
    assert (
        r"\frac{1}{2384}\,(1560 - 220r^{2} + 3r^{4})" in kernel_latex(mc.kernel("laplace", 1, 6))[1]
    )
    # The paper prints B = −1/66, which is over half the line.
    assert moment_latex(mc.kernel(order=4), 4) == "-1/33"


@pytest.mark.parametrize(("family", "order"), TO_ORDER_SIX)
@pytest.mark.parametrize("d", [1, 2, 5, 13, 20])
def test_latex_constant_evaluates_to_the_peak(family, order, d):
    k = mc.kernel(family, d, order)
    latex = kernel_latex(k)[1]
    if r"\int" in latex:
        assert family in ("cosine", "logistic", "sech")
        return
    fraction = re.search(r"G\(r\) = \\frac\{(.*?)\}\{(.*?)\}\\,(\\,|\()", latex)
    top, bottom = fraction.groups()[:2] if fraction else ("1", "1")
    first = re.search(r"(\d+) - \d*r\^\{2\}", latex)[1] if order > 2 else "1"
    python = f"({top}) / ({bottom}) * {first}"
    for old, new in [(r"\,", "*"), (r"2\pi", "2*pi"), ("\\", ""), ("^{", "**("), ("}", ")")]:
        python = python.replace(old, new)
    value = eval(python, {"pi": math.pi, "Gamma": math.gamma})
    assert value == pytest.approx(k(np.zeros((1, d)))[0])
