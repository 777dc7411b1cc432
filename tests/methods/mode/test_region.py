"""The confidence region: its coverage, its geometry and its warnings."""

import numpy as np
import pytest
from scipy.stats import binomtest, chi, norm

import modalcore as mc
from benchmarks import bandwidth_cases as cases
from benchmarks.coverage import coverage
from modalcore.methods.mode.rivals import rival_peaks
from tests.notes import codes


def region(data, level=0.95, **options):
    return mc.estimate_mode(data, **options).confidence_region(level)


def skewed(n, d=1, seed=0):
    return np.random.default_rng(seed).gamma(3, size=(n, d))


def assert_covers(shares, repeats, target):
    hits, trials = round(np.sum(shares) * repeats), len(shares) * repeats
    assert binomtest(hits, trials, target, alternative="less").pvalue > 0.01


@pytest.mark.slow
def test_quick_benchmark_in_one_column():
    shares, _, widths = np.transpose([coverage(*item, 500, 25) for item in cases.STANDARD.items()])
    assert_covers(shares, 25, 0.95)
    assert np.median(widths) < 2


def test_quick_benchmark_in_two_columns():
    group = [item for item in cases.SKEWED.items() if len(item[1].mode) == 2]
    assert_covers([coverage(*item, 500, 12)[0] for item in group], 12, 0.93)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{"bandwidth": 0.1}, {"bandwidth": 6.0}, {"kernel": "laplace", "order": 4}],
    ids=["narrow", "wide", "laplace"],
)
def test_any_bandwidth_or_kernel_stays_honest(options):
    assert_covers([coverage("gamma", cases.STANDARD["gamma"], 500, 25, **options)[0]], 25, 0.93)


@pytest.mark.parametrize("d", [1, 2])
def test_an_oversmoothed_estimate_is_held_and_noted(d):
    estimate = mc.estimate_mode(skewed(20_000, d), bandwidth=8.0)
    found = estimate.confidence_region()
    assert found.contains(estimate.location)
    assert found.contains(np.full(d, 2.0))
    assert "interval-stretched" in codes(found)
    assert not region(skewed(20_000, d)).notes


@pytest.mark.parametrize("d", [1, 3])
def test_offset_units_order_and_counts(d):
    x, counts = skewed(400, d), np.random.default_rng(1).integers(1, 4, 400)
    plain = region(np.repeat(x, counts, axis=0))
    for found, offset, unit in (
        (region(x[::-1], weights=counts[::-1]), 0, 1),
        (region(x + 1.7e9, weights=counts), 1.7e9, 1),
        (region(x * 1e-12, weights=counts), 0, 1e-12),
    ):
        assert (found.lower - offset) / unit == pytest.approx(plain.lower, abs=1e-3)
        assert (found.upper - offset) / unit == pytest.approx(plain.upper, abs=1e-3)


@pytest.mark.parametrize("d", [1, 2])
def test_it_grows_with_the_level_and_shrinks_with_the_rows(d):
    estimate = mc.estimate_mode(skewed(1000, d))
    found = [estimate.confidence_region(level) for level in (0.5, 0.8, 0.95, 0.999)]
    assert np.all(np.diff([r.lower for r in found], axis=0) < 0)
    assert np.all(np.diff([r.upper for r in found], axis=0) > 0)
    large = region(skewed(100_000, d))
    assert np.all(large.upper - large.lower < 0.6 * (found[2].upper - found[2].lower))


def test_outline_bounds_and_contains_agree():
    found = region(skewed(2000, 2) @ [[1, 80], [0, 50]])
    edge = found.outline(0, 1)
    assert edge[0] == pytest.approx(edge[-1])
    assert edge.min(axis=0) == pytest.approx(found.lower, rel=1e-3)
    assert edge.max(axis=0) == pytest.approx(found.upper, rel=1e-3)
    middle = (found.lower + found.upper) / 2
    assert all(found.contains(middle + 0.99 * (point - middle)) for point in edge)
    assert not any(found.contains(middle + 1.01 * (point - middle)) for point in edge)
    assert not found.contains([np.nan, 200])


@pytest.mark.parametrize("bandwidth", ["auto", 0.7])
def test_a_constant_column_has_no_width(bandwidth):
    x = skewed(300)
    found = region(np.column_stack([x, np.full(300, 0.1)]), bandwidth=bandwidth)
    alone = region(x, bandwidth=bandwidth)
    assert found.lower[1] == found.upper[1] == pytest.approx(0.1)
    assert found.lower[0] == pytest.approx(alone.lower[0], abs=1e-3)
    assert found.contains([2.0, 0.1])
    assert not found.contains([2.0, 0.1001])


@pytest.mark.parametrize(("n", "d"), [(1, 1), (2, 1), (3, 2), (5, 5), (19, 3)])
def test_a_few_rows_get_a_finite_region_and_a_warning(n, d):
    estimate = mc.estimate_mode(skewed(n, d))
    found = estimate.confidence_region()
    assert np.isfinite([found.lower, found.upper]).all()
    assert found.contains(estimate.location)
    assert "rough-interval" in codes(found)


def test_collinear_columns_give_a_segment():
    x = skewed(500)
    found = region(np.column_stack([x, 2 * x]))
    assert found.contains([2.0, 4.0])
    assert not found.contains([2.0, 4.05])


def test_it_reaches_a_mode_at_an_edge():
    rng = np.random.default_rng(2)
    found = [region(rng.exponential(size=1000)) for _ in range(20)]
    assert_covers([np.mean([r.contains(0.0) for r in found])], 20, 0.9)
    assert np.median([r.upper for r in found]) < 0.6


def test_coarse_rounding_leaves_half_a_step_each_way():
    found = region(np.round(skewed(200_000)))
    assert found.contains(2.0)
    assert found.upper - found.lower >= 1


@pytest.mark.parametrize("d", [1, 2])
def test_an_equal_peak_is_named_and_a_lower_one_is_not(d):
    x = np.random.default_rng(3).normal(size=(2000, d))
    twins = region(x + 8 * (np.arange(2000) < 1000)[:, None])
    (rival,) = twins.rivals
    assert rival + twins.lower == pytest.approx(np.full(d, 8), abs=0.6)
    assert codes(twins)[0] == "rival-peaks"
    assert not len(region(x + 8 * (np.arange(2000) < 600)[:, None]).rivals)


@pytest.mark.parametrize("level", [0, 1, 95, np.nan, "95%", True])
def test_a_bad_level_is_refused(level):
    with pytest.raises(mc.InputError, match="between 0 and 1"):
        region([1, 2, 4], level)


def test_in_three_columns_the_level_scales_the_region_as_the_chi_law_does():
    estimate = mc.estimate_mode(np.random.default_rng(0).normal(size=(3000, 3)))
    narrow, wide = (
        np.ptp([r.lower, r.upper], axis=0) for r in map(estimate.confidence_region, (0.96, 0.999))
    )
    assert wide / narrow == pytest.approx(chi.ppf(0.999, 3) / chi.ppf(0.96, 3), rel=0.01)


def test_rows_that_two_peaks_share_do_not_blur_their_difference():
    x = np.repeat([0.0, 1.0], [560, 440])
    estimate = mc.estimate_mode(x, kernel="gaussian", bandwidth=0.38)
    kernels = norm.pdf(x, mc.find_modes(estimate.kde).locations, 0.38)
    gaps = kernels[0] - kernels[1]
    z = gaps.sum() / np.linalg.norm(gaps)
    found = [
        rival_peaks(estimate.kde, estimate.location, 2 * norm.cdf(k * z) - 1) for k in (0.98, 1.02)
    ]
    assert list(map(len, found)) == [0, 1]


def test_a_majority_on_one_rounded_value_stands_for_its_whole_step():
    found = region(np.random.default_rng(0).normal(173, 6, 2000).round(-1))
    assert [*found.lower, *found.upper] == pytest.approx([165, 175])
