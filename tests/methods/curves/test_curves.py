"""Modal curves, against designs whose branches are known."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate

import modalcore as mc
from modalcore.theory.kernels import FAMILIES
from tests.notes import codes

PLACES = np.linspace(0.5, 9.5, 19)


def rows(curve, n=400, noise=0.3, seed=0):
    """`curve` gets x and a coin that comes up 40% of the time. The noise's mode is 0."""
    rng = np.random.default_rng(seed)
    x = rng.uniform(0, 10, n)
    return x, curve(x, rng.random(n) < 0.4) + noise * (rng.gamma(3, size=n) - 2) / 3**0.5


def waves(x, upper):
    return np.sin(x) + 3 * upper


def notes(fit):
    return " ".join(fit.notes)


@pytest.fixture(scope="module")
def two():
    return mc.modal_curves(*rows(waves, 600))


@pytest.fixture(scope="module")
def small():
    x, y = rows(lambda x, _: np.sqrt(x), 80)
    return x, y, mc.modal_curves(x, y)


def test_two_waves_with_their_shares_and_bands(two):
    np.testing.assert_allclose(two.modes(PLACES), waves(PLACES[:, None], np.arange(2)), atol=0.3)
    assert [each.overall_share for each in two.branches] == pytest.approx([0.6, 0.4], abs=0.05)
    for upper, branch in enumerate(two.branches):
        truth, (lower, higher) = waves(branch.x, upper), branch.band(0.8)
        assert np.mean((branch.lower < truth) & (truth < branch.upper)) > 0.85
        assert np.median(branch.upper - branch.lower) < 0.5
        assert (np.diff([branch.lower, lower, branch.y, higher, branch.upper], axis=0) > 0).all()
    assert np.mean(two.labels == (two.y.values[:, 0] > np.sin(two.x.values[:, 0]) + 1.5)) > 0.98
    assert two.notes == ()


def test_the_density_has_unit_mass_and_peaks_on_the_branches(two):
    y = np.linspace(-3, 8, 1101)
    heights = two.density([2, 7], y)
    assert integrate.trapezoid(heights, y) == pytest.approx(1, abs=0.01)
    assert y[heights.argmax(axis=1)] == pytest.approx(two.predict([2, 7]), abs=0.1)
    assert two.mean([2, 7]) == pytest.approx(np.sin([2, 7]) + 1.2 + 0.17, abs=0.35)


def test_predict_reaches_one_bandwidth_beyond_the_rows(two):
    h, x = two.bandwidth[0], two.x.values
    assert np.isfinite(two.predict([x.min() - 0.99 * h, x.max() + 0.99 * h])).all()
    assert np.isnan(two.predict([x.min() - 1.01 * h, x.max() + 1.01 * h, np.nan, np.inf])).all()


def test_with_wide_windows_a_branch_is_the_modal_parabola():
    x, y = rows(lambda x, _: x * x / 4, 100)
    fit = mc.modal_curves(x, y, bandwidth=[1e4, 1.0])
    parabola = mc.modal_regression(np.c_[x, x * x], y, bandwidth=1.0)
    np.testing.assert_allclose(fit.predict(x), parabola.predict(np.c_[x, x * x]), atol=0.01)


@pytest.mark.parametrize("family", FAMILIES)
def test_any_kernel_finds_both(two, family):
    errors = two.refit(kernel=family).modes(PLACES) - waves(PLACES[:, None], np.arange(2))
    assert np.sqrt(np.mean(errors**2)) < 0.6 * 0.3


def test_a_very_wide_kernel_merges_them(two):
    fit = two.refit(bandwidth=two.bandwidth * [1, 30])
    assert len(fit.branches) == 1 and "large-bandwidth" in codes(fit)


@pytest.mark.parametrize(
    ("curve", "starts"),
    [
        (lambda x, k: np.maximum(x - 4, 0) * np.where(k, -1, 1), (4, 5.2)),
        (lambda x, k: np.sqrt(x) + 4 * k * (x > 6), (5.8, 6.4)),
    ],
    ids=["fork", "late start"],
)
def test_a_second_branch_starts_where_its_rows_do(curve, starts):
    main, second = mc.modal_curves(*rows(curve)).branches
    assert main.x[0] < 0.2 and starts[0] < second.x[0] < starts[1]
    assert main.share[main.x < 3] == pytest.approx(1)
    np.testing.assert_allclose(second.y, curve(second.x, True), atol=0.4)


def test_branches_keep_their_course_through_a_crossing():
    fit = mc.modal_curves(*rows(lambda x, k: np.where(k, 10 - x, x)))
    np.testing.assert_allclose(fit.modes([1, 9]), [[1, 9], [9, 1]], atol=0.3)


def test_a_diffuse_branch_is_found_beside_a_tight_one():
    x, noise = rows(lambda x, _: 0, noise=1)
    fit = mc.modal_curves(x, np.where(np.arange(400) % 2, 10 + 0.05 * noise, noise))
    np.testing.assert_allclose(np.sort(fit.modes([5])[0]), [0, 10], atol=0.5)
    assert fit.predict([5]) == pytest.approx(10, abs=0.05)


def test_heavy_tails_on_a_steep_slope_make_no_branch():
    x, y = rows(lambda x, _: 100 * x + np.sin(x), noise=0)
    fit = mc.modal_curves(x, y + 0.2 * np.random.default_rng(1).standard_cauchy(400))
    np.testing.assert_allclose(fit.modes(PLACES).T, [100 * PLACES + np.sin(PLACES)], atol=0.3)


def test_rounded_y_at_a_few_values_of_x():
    x, noise = rows(lambda x, _: 0, noise=1)
    x = x // 2
    fit = mc.modal_curves(x, np.round(x**3 + noise))
    np.testing.assert_allclose(fit.modes(np.arange(5)).T, [np.arange(5) ** 3], atol=0.7)
    assert "few-values" in codes(fit)


def test_no_curve_crosses_a_long_gap_or_reaches_a_lone_row():
    x, y = rows(lambda x, _: np.sin(x), 200)
    fit = mc.modal_curves(np.r_[x + 30 * (x > 5), 1e4], np.r_[y, 0])
    assert np.isnan(fit.predict([2, 20, 37, 1e4])).tolist() == [False, True, False, True]
    assert "1 row lies too far" in notes(fit) and fit.labels[-1] == -1


def test_the_bandwidth_reproduces_the_fit(small):
    x, y, fit = small
    assert mc.modal_curves(x, y, bandwidth=fit.bandwidth).to_frame().equals(fit.to_frame())


def test_whole_weights_equal_repeated_rows_in_any_order(small):
    x, y, _ = small
    counts = 1 + np.arange(80) % 2
    repeated = mc.modal_curves(x.repeat(counts)[::-1], y.repeat(counts)[::-1])
    pd.testing.assert_frame_equal(
        mc.modal_curves(x, y, weights=counts).to_frame(), repeated.to_frame()
    )


def test_dates_and_logs_change_only_the_units(small):
    x, y, plain = small
    days = pd.Series(pd.Timestamp("2024-01-01") + pd.to_timedelta(x, "D"), name="day")
    fit = mc.modal_curves(days, pd.Series(np.exp(y), name="size"), domain={"size": "log"})
    np.testing.assert_allclose(np.log(fit.predict(days)), plain.predict(x), atol=1e-3)
    np.testing.assert_allclose(fit.bandwidth, plain.bandwidth * [86_400, 1], rtol=1e-3)
    assert fit.to_frame()["day"].dt.year.eq(2024).all()


def test_a_serial_sample_size_is_not_fooled_by_the_bend():
    x, y = rows(lambda x, _: (x - 5) ** 2, 200)
    order = np.argsort(x)
    assert mc.modal_curves(x[order], y[order], sample_size="serial").y.size > 130


def test_a_smaller_sample_size_widens_the_band(small):
    x, y, fit = small
    (fewer,) = mc.modal_curves(x, y, bandwidth=fit.bandwidth, sample_size=25).branches
    (usual,) = fit.branches
    assert np.median(fewer.upper - fewer.lower) > 1.4 * np.median(usual.upper - usual.lower)


@pytest.mark.parametrize(
    ("y", "expected", "words"),
    [
        (lambda x: 0 * x + 7, 7, "is constant"),
        (lambda x: x * x, 64, "too few rows"),
        (lambda x: np.arange(len(x)) % 4 > 0, 1, "only two values"),
    ],
)
def test_rows_without_noise(y, expected, words):
    x = np.linspace(0, 10, 41)
    fit = mc.modal_curves(x, y(x))
    assert fit.predict([8]) == pytest.approx(expected, abs=0.05) and words in notes(fit)


@pytest.mark.parametrize(
    ("x", "options", "words"),
    [
        (np.ones(20), {}, "is constant"),
        (np.eye(20)[:, :2], {}, "one predictor and one response"),
        (np.r_[np.arange(4), np.full(16, np.nan)], {}, "Too few rows"),
        (np.arange(20), {"order": 4}, "order 2"),
        (np.arange(20), {"bandwidth": np.eye(2)}, "no bandwidth matrix"),
        (np.arange(20), {"bandwidth": 1e-200}, "too far from the size"),
        (np.arange(20), {"domain": mc.Circular(24)}, "round a circle"),
    ],
)
def test_bad_input_is_refused_with_its_cause(x, options, words):
    with pytest.raises(mc.InputError, match=words):
        mc.modal_curves(x, np.sqrt(np.arange(20)), **options)
