"""Bandwidth rules, against published formulas, slow twins and the properties they promise."""

import numpy as np
import pytest
from scipy.special import eval_hermitenorm
from scipy.stats import gaussian_kde, gmean, norm

import modalcore as mc
from benchmarks import bandwidth_cases as cases
from benchmarks.bandwidth import error_ratios
from modalcore.methods.bandwidth.reference import normal_reference
from modalcore.methods.bandwidth.rules import RULES, select_bandwidth
from modalcore.methods.data.preparing import prepare
from modalcore.tables.examples import read_example
from modalcore.theory.catalogue import known_density
from modalcore.theory.kernels.families import FAMILIES, HIERARCHIES
from tests.notes import codes


def choose(data, rule="auto", weights=None, family="biweight", order=2, form="radial"):
    sample = prepare(data, weights)
    return select_bandwidth(sample, mc.kernel(family, sample.d, order, form), rule)[0]


def skewed(n, d=1, seed=0):
    return np.random.default_rng(seed).gamma(3, size=(n, d))


@pytest.mark.parametrize("d", [1, 2, 7, 20])
@pytest.mark.parametrize("form", ["radial", "product"])
def test_gaussian_normal_reference_has_its_closed_form(d, form):
    gaussian = mc.kernel("gaussian", d, 2, form)
    assert normal_reference(gaussian, 500) == pytest.approx((4 / (500 * (d + 4))) ** (1 / (d + 6)))
    assert normal_reference(gaussian, 500, 0) == pytest.approx(
        (4 / (500 * d + 1000)) ** (1 / (d + 4))
    )


def test_normal_reference_of_a_product_kernel_matches_quadrature():
    kernel, x = mc.kernel("biweight", 2, 4, "product"), np.linspace(-8, 8, 401)
    part = [norm.pdf(x) * eval_hermitenorm(k, x) for k in range(6)]
    bias = kernel.leading_moment / 24 * (np.outer(part[5], part[0]) + np.outer(part[1], part[4]))
    h = np.linspace(1, 6, 5001)
    error = h**8 * (bias**2).sum() * 0.04**2 + kernel.gradient_roughness / (1000 * h**4)
    assert normal_reference(kernel, 1000) == pytest.approx(h[error.argmin()], rel=1e-3)


def test_silverman_is_the_textbook_rule():
    x = np.random.default_rng(1).uniform(size=1000)  # Its deviation is below its quartiles' spread.
    assert choose(x, "silverman", family="gaussian") == pytest.approx(0.9 * x.std() * 1000**-0.2)
    xy = np.random.default_rng(1).uniform(size=(1000, 3))
    expected = gaussian_kde(xy.T, "silverman").factor * xy.std(axis=0)
    assert choose(xy, "silverman", family="gaussian") == pytest.approx(expected)


def test_gradient_plug_in_matches_sums_over_all_pairs():
    x = known_density("two-groups").sample(400, 0)
    scale, n = prepare(x).scale[0], len(x)
    roughness = 945 / (64 * np.sqrt(np.pi) * scale**11)
    for r in 8, 6:
        g = (2 * abs(eval_hermitenorm(r, 0)) * norm.pdf(0) / (n * roughness)) ** (1 / (r + 3))
        u = (x - x.T) / g
        roughness = abs((eval_hermitenorm(r, u) * norm.pdf(u)).mean()) / g ** (r + 1)
    expected = (3 / (4 * np.sqrt(np.pi) * n * roughness)) ** (1 / 7)
    assert choose(x, "gradient", family="gaussian") == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("d", [1, 3])
class TestInvariance:
    def test_row_order(self, rule, d):
        x = skewed(600, d)
        assert choose(x[::-1], rule) == pytest.approx(choose(x, rule), rel=1e-9)

    def test_offset_and_units(self, rule, d):
        x, units = skewed(600, d), np.array([1e-12, 7.0, 1e9])[:d]
        assert choose(x + 1.7e9, rule) == pytest.approx(choose(x, rule), rel=1e-4)
        assert choose(x * units, rule) / units == pytest.approx(choose(x, rule), rel=1e-8)

    def test_counts_equal_repeated_rows(self, rule, d):
        x, counts = skewed(300, d), np.random.default_rng(2).integers(0, 4, 300)
        repeated = np.repeat(x, counts, axis=0)
        assert choose(x, rule, counts) == pytest.approx(choose(repeated, rule), rel=1e-9)

    @pytest.mark.parametrize("wild", [1e6, -1e140])
    def test_one_wild_value(self, rule, d, wild):
        x = skewed(600, d)
        spoilt = np.vstack([x, np.full(d, wild)])
        assert choose(spoilt, rule) == pytest.approx(choose(x, rule), rel=0.03)

    def test_constant_column(self, rule, d):
        x = skewed(300, d)
        h = choose(np.column_stack([x, np.zeros(300)]), rule)
        assert h[:d] == pytest.approx(choose(x, rule))
        assert 0 < h[d] < np.inf


@pytest.mark.parametrize("rule", RULES)
def test_any_kernel_size_and_dimension_gets_a_sane_bandwidth(rule):
    kernels = [(family, 2) for family in FAMILIES] + [(f, q) for f in HIERARCHIES for q in (4, 12)]
    for n, d in (1, 1), (2, 1), (3, 2), (5, 5), (30, 3), (40, 20):
        sample = prepare(skewed(n, d))
        for k, (family, order) in enumerate(kernels):
            kernel = mc.kernel(family, d, order, ("radial", "product")[(k + n) % 2])
            h, _ = select_bandwidth(sample, kernel, rule)
            widths = h * kernel.standard_deviation / sample.scale
            assert np.all((widths > 0.05) & (widths < 20)), (n, d, kernel)


def test_unknown_rule_lists_the_known_ones():
    with pytest.raises(mc.InputError, match="normal-scale"):
        mc.kde([1, 2, 4], bandwidth="scott")
    with pytest.raises(mc.InputError, match="true density"):
        mc.kde([1, 2, 4], bandwidth="oracle")


def test_exactly_symmetric_data_gets_a_wide_finite_bandwidth():
    x = norm.ppf((np.arange(5000) + 0.5) / 5000)
    assert 0.6 < choose(x, family="gaussian")[0] < 1


@pytest.mark.parametrize(("name", "d"), [("gamma", 1), ("paper", 1), ("gamma", 2), ("gamma", 4)])
def test_large_samples_come_near_the_oracle(name, d):
    """In four columns the table is large enough to be thinned."""
    truth, n = known_density(name, d), 200_000
    oracle = mc.asymptotic_error(truth, mc.kernel("biweight", d), n).bandwidth
    assert choose(truth.sample(n, 3)) == pytest.approx(oracle, rel=0.4)


def test_a_spike_beside_a_symmetric_peak_is_not_smoothed_away():
    rng = np.random.default_rng(4)
    x = np.concatenate([rng.normal(size=4600), rng.normal(2, 0.03, 400)])
    assert mc.estimate_mode(x).location == pytest.approx(2, abs=0.02)


def test_a_symmetric_spike_is_not_smoothed_into_its_base():
    x = np.random.default_rng(4).normal(size=3000) * np.tile([1, 1, 0.1], 1000)
    assert choose(x, family="gaussian")[0] < 0.25


def test_a_column_of_distant_groups_is_smoothed_by_its_peak_width():
    x = skewed(3000, 2)
    x[:1200, 0] += 200
    h = choose(x)
    assert h[0] < 4 * h[1]
    assert mc.estimate_mode(x).location == pytest.approx([2, 2], abs=0.5)


@pytest.mark.parametrize("values", [[1, 1, 1, 1, 2], [1, 1, 1, 1, 2, 3], [0.3, 1, 1, 1, 1.01]])
@pytest.mark.parametrize("family", ["biweight", "gaussian"])
def test_a_majority_value_is_the_mode(values, family):
    assert mc.estimate_mode(values, kernel=family).location == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("family", "order"), [("biweight", 2), ("gaussian", 2), ("biweight", 4)])
def test_rounded_data_has_no_peak_on_each_step(rule, family, order):
    x = np.round(np.random.default_rng(5).gamma(6, size=50_000))
    density = mc.kde(x, kernel=family, order=order, bandwidth=rule)
    rising = np.diff(density(np.linspace(1.5, 10.5, 500))) > 0
    assert np.count_nonzero(np.diff(rising)) == 1
    assert "bandwidth-adjusted" in codes(density)


def test_a_mode_at_an_edge_is_approached_as_rows_grow():
    rng = np.random.default_rng(6)
    few, many = (
        mc.estimate_mode(rng.exponential(size=n), adjust=False).location[0] for n in (300, 100_000)
    )
    assert 0 < few < 0.4
    assert 0 < many < few / 3


def test_example_data():
    assert 250 < mc.estimate_mode(read_example("rivers").frame.iloc[:, -1]).location[0] < 400
    geyser = mc.estimate_mode(read_example("old_faithful").frame).location
    assert np.all(np.abs(geyser - [4.4, 80]) < [0.1, 1.5])


@pytest.mark.parametrize("shape", ["round", "columns", "covariance"])
def test_shapes_keep_the_volume(shape):
    sample, h = prepare(known_density("tilted", 3).sample(2000, 0) * [1, 10, 100]), np.ones(3)
    density = mc.kde(sample, bandwidth=mc.BandwidthRule(h * sample.scale, 3, shape))
    shaped = density.bandwidth
    assert abs(np.linalg.det(density.matrix)) == pytest.approx(np.prod(3 * sample.scale))
    assert density.multiple_for(sample.scale / 2) == pytest.approx(1 / 6)
    if shape == "covariance":
        spread = shaped @ shaped.T
        assert spread / spread[0, 0] == pytest.approx(
            np.cov(sample.values.T) / sample.values[:, 0].var(), rel=0.1
        )


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    "method",
    [
        mc.kde,
        mc.estimate_mode,
        mc.in_sample_mode,
        mc.mode_clusters,
        lambda y, **options: mc.modal_regression(np.arange(len(y)), y, **options),
    ],
)
def test_a_multiple_scales_each_methods_own_choice(method, rule):
    x = skewed(100)
    half = method(x, bandwidth=mc.BandwidthRule(rule, multiple=0.5))
    assert half.bandwidth == pytest.approx(method(x, bandwidth=rule).bandwidth / 2)


@pytest.mark.parametrize(
    "options", [{"multiple": 0}, {"multiple": np.nan}, {"multiple": "2"}, {"shape": "square"}]
)
def test_a_bad_rule_is_refused(options):
    with pytest.raises(mc.InputError, match=next(iter(options))):
        mc.BandwidthRule(**options)


def test_the_benchmark_baseline_finds_the_same_modes_as_the_engine():
    x, widths = skewed(500), (0.25, 1.0, 7.5)
    exact = [mc.estimate_mode(x, bandwidth=1.6 * h).location[0] for h in widths]
    assert cases.binned_modes(x[:, 0], 1.6, widths) == pytest.approx(exact, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("group", [cases.STANDARD, cases.FURTHER], ids=["standard", "further"])
def test_quick_benchmark_in_one_column(group):
    """So few repeats flatter the bandwidth chosen in hindsight, so the bound is wider than 1.45."""
    ratios = [error_ratios(*item, 2000, 16, ["auto", "SciPy"]) for item in group.items()]
    ours, scipys = gmean(ratios)
    assert ours < 1.7
    assert scipys > 1.2 * ours


def test_quick_benchmark_in_two_columns():
    names = ["auto", "normal-scale", "SciPy"]
    group = [item for item in cases.SKEWED.items() if len(item[1].mode) == 2]
    assert np.all(gmean([error_ratios(*item, 2000, 10, names) for item in group])[1:] > 1.05)
