import numpy as np
import pandas as pd
import pytest
from scipy import stats

import modalcore as mc
from modalcore.engine.work import reporting
from modalcore.methods.regression.rows import paired, prepare_rows
from modalcore.tables.examples import read_example
from modalcore.theory.catalogue import known_density
from modalcore.theory.regression import RegressionDesign, skewed_design
from tests.notes import codes, note_on


def skewed_rows(seed=0, n=80, slopes=(2.0,)):
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((n, len(slopes)))
    return x, 1 + x @ slopes + 0.3 * (rng.gamma(3, size=n) - 2)


def notes(result):
    return " ".join(result.notes)


def test_cygnus_slope_follows_the_main_sequence():
    stars = read_example("cygnus_stars").frame
    fit = mc.modal_regression(stars.log_temperature, stars.log_light)
    assert 2.5 < fit.coef[0] < 4.5
    assert fit.notes == ()


def test_skewed_design_tends_to_the_modal_line_and_not_the_mean():
    errors = [
        np.abs(mc.modal_regression(*skewed_design().sample(n, 0)).parameters - [1.988, 4.977]).max()
        for n in (1000, 100_000)
    ]
    assert errors[1] < min(errors[0] / 2, 0.2)


@pytest.mark.slow
def test_intervals_cover_the_skewed_designs_line():
    design, trials = skewed_design(), 30
    covered, widths, fits = np.zeros(2, dtype=int), [], []
    for seed in range(trials):
        fit = mc.modal_regression(*design.sample(1000, seed))
        intervals = fit.confidence_intervals()
        fits.append(fit.parameters[0])
        covered += (intervals.lower <= design.parameters[0]) & (
            design.parameters[0] <= intervals.upper
        )
        widths.append(intervals.upper - intervals.lower)
    assert stats.binomtest(covered.min(), trials, 0.95, alternative="less").pvalue > 0.04
    ideal = 2 * 1.96 * np.std(fits, axis=0)
    assert (np.median(widths, axis=0) < 2 * ideal).all()


def test_intervals_nest_and_agree_with_the_band():
    fit = mc.modal_regression(*skewed_rows(n=200))
    wide, narrow = fit.confidence_intervals(0.99), fit.confidence_intervals(0.9)
    assert (wide.lower < narrow.lower).all() and (narrow.upper < wide.upper).all()
    band = fit.confidence_band([0.0, 1e9], 0.99)
    np.testing.assert_allclose(band.lower / [1, 1e9], wide.lower, rtol=1e-6)
    with pytest.raises(mc.InputError, match="between 0 and 1"):
        fit.confidence_intervals(95)


def test_a_poor_bandwidth_does_not_spoil_the_intervals():
    fit = mc.modal_regression(*skewed_design().sample(3000, 1), bandwidth=500)
    intervals = fit.confidence_intervals()
    assert intervals.lower[1] <= fit.coef[0] < 4 and intervals.upper[1] > 4.977
    assert "large-bandwidth" in codes(fit)
    assert "interval-stretched" in codes(intervals)
    usual = mc.modal_regression(*skewed_design().sample(3000, 1))
    assert usual.confidence_intervals().notes == ()


@pytest.mark.parametrize("level", [0.8, 0.95, 0.99999])
def test_the_note_on_stretching_comes_just_when_the_fit_ends_an_interval(level):
    stars = read_example("cygnus_stars").frame
    fit = mc.modal_regression(stars.log_temperature, stars.log_light, bandwidth=4)
    intervals = fit.confidence_intervals(level)
    at_an_end = np.isclose([intervals.lower, intervals.upper], fit.parameters).any()
    assert ("interval-stretched" in codes(intervals)) == at_an_end == (level < 0.99)


def test_a_group_of_one_row_gets_an_interval_as_wide_as_the_noise():
    rng = np.random.default_rng(0)
    x = np.column_stack([rng.random(200), np.arange(200) == 0])
    intervals = mc.modal_regression(x, rng.standard_normal(200)).confidence_intervals()
    assert intervals.upper[2] - intervals.lower[2] > 2


def test_two_responses_are_recovered():
    design = RegressionDesign(known_density("paper", 2), predictors=2, spread_slope=0)
    x, y = design.sample(4000, 0)
    fit = mc.modal_regression(x, y * [1, -100])
    np.testing.assert_allclose(fit.parameters / [[1], [-100]], design.parameters, atol=0.35)
    assert fit.intercept.shape == fit.bandwidth.shape == (2,)
    assert fit.coef.shape == (2, 2) and fit.predict(x[:5]).shape == (5, 2)
    assert fit.confidence_intervals().lower.shape == (2, 3)


@pytest.mark.parametrize(("n", "slopes"), [(200, [2]), (400, [2, -1, 0.5, 1, -1]), (6000, [2, -1])])
def test_thirty_percent_of_bad_leverage_points_are_ignored(n, slopes):
    x, y = skewed_rows(1, n, slopes)
    bad = 3 * n // 10
    x[:bad] += 10
    y[:bad] -= 40
    np.testing.assert_allclose(mc.modal_regression(x, y).coef, slopes, atol=0.15)


def far_cloud(spread):
    rng = np.random.default_rng(0)
    x = rng.standard_normal(300)
    y = 2 * x + rng.standard_normal(300)
    x[:90], y[:90] = rng.normal(10, spread / 10, 90), rng.normal(-5, spread, 90)
    return x, y


def test_the_automatic_bandwidth_moves_to_where_far_rows_do_not_win():
    x, y = far_cloud(0.7)
    assert mc.modal_regression(x, y, bandwidth=6).coef[0] < 0
    assert mc.modal_regression(x, y).coef[0] == pytest.approx(2, abs=0.3)


def test_a_fit_that_far_rows_decide_says_so():
    fit = mc.modal_regression(*far_cloud(0.01), bandwidth=0.8)
    assert fit.coef[0] < 0
    assert "far-out predictor values decide" in notes(fit)


def test_two_equal_trends_get_a_note():
    x, y = skewed_rows(n=100)
    assert "rival-lines" in codes(mc.modal_regression(np.r_[x, x], np.r_[y, -y]))


def test_a_mode_at_the_edge_gets_a_note():
    rng = np.random.default_rng(0)
    x = rng.standard_normal(1000)
    assert "mode-at-edge" in codes(mc.modal_regression(x, x + rng.exponential(size=1000)))


def test_a_tiny_bandwidth_gets_a_note():
    assert "small-bandwidth" in codes(mc.modal_regression(*skewed_rows(), bandwidth=1e-6))


def test_a_bandwidth_matrix_equals_a_round_kernel_on_transformed_responses():
    x, y = RegressionDesign(known_density("tilted", 2)).sample(150, 0)
    matrix = np.array([[5.0, 1.0], [3.0, 4.0]])
    elliptic = mc.modal_regression(x, y, bandwidth=matrix)
    round_ = mc.modal_regression(x, y @ np.linalg.inv(matrix).T, bandwidth=1)
    np.testing.assert_allclose(elliptic.parameters, matrix @ round_.parameters, atol=1e-6)
    np.testing.assert_array_equal(elliptic.bandwidth, matrix)


@pytest.mark.parametrize("rule", ["auto", "silverman"])
def test_the_results_bandwidth_reproduces_it(rule):
    x, y = skewed_rows(slopes=(1, 2))
    fit = mc.modal_regression(x, y, bandwidth=rule)
    again = mc.modal_regression(x, y, bandwidth=fit.bandwidth)
    np.testing.assert_array_equal(again.parameters, fit.parameters)


def test_other_seeds_find_the_same_line():
    x, y = skewed_rows(n=300, slopes=(1, 2))
    first, second = (
        mc.modal_regression(x, y, bandwidth=0.4, rng=rng) for rng in (1, np.random.default_rng(2))
    )
    np.testing.assert_allclose(first.parameters, second.parameters, atol=1e-6)


@pytest.mark.parametrize(
    ("x_shift", "x_unit", "y_shift", "y_unit"),
    [(1.7e9, 1, 0, 1), (0, 1e-12, 0, 1), (0, 1, 1.7e9, 1), (0, 1, 0, 1e-12), (5, 1e9, 0, 1e-90)],
)
def test_offsets_and_units_change_only_the_offset_and_units(x_shift, x_unit, y_shift, y_unit):
    x, y = skewed_rows(2)
    plain = mc.modal_regression(x, y)
    fit = mc.modal_regression(x * x_unit + x_shift, y * y_unit + y_shift)
    np.testing.assert_allclose(fit.coef * x_unit / y_unit, plain.coef, atol=1e-4)
    np.testing.assert_allclose(fit.residuals / y_unit, plain.residuals, atol=1e-4)
    slope_limit = fit.confidence_intervals().upper[1] * x_unit / y_unit
    assert slope_limit == pytest.approx(plain.confidence_intervals().upper[1], abs=1e-4)


@pytest.mark.parametrize("seed", range(2))
def test_whole_weights_equal_repeated_rows_in_any_order(seed):
    x, y = skewed_rows(seed, slopes=(1, -1))
    rng = np.random.default_rng(seed)
    counts = rng.integers(0, 4, len(y))
    repeated = rng.permutation(np.repeat(np.arange(len(y)), counts))
    weighted = mc.modal_regression(x, y, weights=counts)
    plain = mc.modal_regression(x[repeated], y[repeated])
    np.testing.assert_array_equal(weighted.parameters, plain.parameters)
    np.testing.assert_array_equal(
        weighted.confidence_intervals().lower, plain.confidence_intervals().lower
    )


@pytest.mark.parametrize(("wild_x", "wild_y"), [(1e6, 0), (0, 1e6), (1e30, -1e30)])
def test_one_wild_value_does_not_move_the_line(wild_x, wild_y):
    x, y = skewed_rows(3, slopes=(1, 2))
    plain = mc.modal_regression(x, y)
    fit = mc.modal_regression(np.r_[x, [[wild_x, wild_x]]], np.r_[y, wild_y])
    np.testing.assert_allclose(fit.parameters, plain.parameters, atol=0.03)


def test_an_exact_fit_is_found_exactly_among_near_outliers():
    x = np.arange(20)
    fit = mc.modal_regression(x, 2 * x + 1 + (x % 4 == 0))
    np.testing.assert_allclose(fit.parameters, [[1, 2]], atol=1e-9)
    assert fit.bandwidth[0] > 0 and "75% of the rows lie exactly" in notes(fit)


def test_an_exact_fit_is_found_when_its_rows_are_repeats():
    rng = np.random.default_rng(0)
    x = np.r_[np.repeat(np.arange(5), 32), rng.uniform(0, 4, 40)]
    fit = mc.modal_regression(x, np.r_[2 * x[:160] + 1, rng.normal(5, 3, 40)])
    np.testing.assert_allclose(fit.parameters, [[1, 2]], atol=1e-9)


def test_rounded_responses_do_not_flatten_the_line():
    rng = np.random.default_rng(0)
    x = rng.standard_normal(400)
    fit = mc.modal_regression(x, np.round(0.5 * x + 0.7 * rng.standard_normal(400)))
    assert fit.coef[0] == pytest.approx(0.5, abs=0.15)


@pytest.mark.parametrize(("share", "words"), [(0.6, "exactly the same"), (1.0, "constant")])
def test_a_heap_of_responses_gives_a_flat_line_and_a_note(share, words):
    x, y = skewed_rows()
    y[: int(share * len(y))] = 3
    fit = mc.modal_regression(x, y)
    assert fit.intercept == pytest.approx(3) and fit.coef[0] == 0
    assert words in notes(fit)


def test_a_response_of_two_values_gets_a_note():
    x, y = skewed_rows()
    assert "few-values" in codes(mc.modal_regression(x, y > np.median(y)))


def test_a_constant_predictor_is_left_out_with_a_note():
    x, y = skewed_rows()
    fit = mc.modal_regression(pd.DataFrame({"one": 1.0, "a": x[:, 0]}), y)
    np.testing.assert_allclose(fit.coef, [0, *mc.modal_regression(x, y).coef])
    assert note_on(fit, "columns-left-out").columns == ("one",)
    assert fit.confidence_intervals().upper[1] == np.inf


def test_missing_rows_are_left_out_and_residuals_still_line_up():
    x, y = skewed_rows()
    x[0], y[1] = np.nan, np.inf
    fit = mc.modal_regression(x, y)
    np.testing.assert_array_equal(fit.parameters, mc.modal_regression(x[2:], y[2:]).parameters)
    assert "2 of 80 rows" in notes(fit) and np.isnan(fit.residuals[:2]).all()
    np.testing.assert_allclose(fit.residuals[2:], y[2:] - fit.intercept - x[2:] @ fit.coef)


def test_predict_reads_a_table_by_its_names():
    x, y = skewed_rows(slopes=(1, 5))
    frame = pd.DataFrame(x, columns=["a", "b"])
    fit = mc.modal_regression(frame, y)
    np.testing.assert_allclose(fit.predict(frame[["b", "a"]]), fit.intercept + x @ fit.coef)


def test_collinear_predictors_are_named():
    x, y = skewed_rows(slopes=(1, 1, 1))
    frame = pd.DataFrame(x, columns=["a", "b", "c"])
    with pytest.raises(mc.InputError, match="“a”, “c” and “sum” are collinear"):
        mc.modal_regression(frame.assign(sum=frame.a + frame.c), y)
    near = mc.modal_regression(frame.assign(b=frame.a + 1e-3 * frame.b), y)
    assert note_on(near, "collinear").columns == ("a", "b")


def test_few_rows_get_a_note():
    assert "few-rows" in codes(mc.modal_regression(*skewed_rows(n=12)))


X, Y = skewed_rows(slopes=(1, 1, 1))


@pytest.mark.parametrize(
    ("x", "y", "options", "words"),
    [
        (X[:4], Y[:4], {}, "Too few rows"),
        (np.ones((3, 8)), Y[:3], {}, "Too few rows"),
        (X.T, Y, {}, "transposed"),
        (X, Y[1:], {}, "80 rows but y has 79"),
        (np.ones(80), Y, {}, "constant"),
        (X, Y, {"bandwidth": 1e-200}, "too far"),
        (X, Y, {"bandwidth": "best"}, "no bandwidth rule"),
        (X, Y, {"rng": "seed"}, "rng must be"),
    ],
)
def test_bad_input_is_refused_with_its_cause(x, y, options, words):
    with pytest.raises(mc.InputError, match=words):
        mc.modal_regression(x, y, **options)


def test_a_listener_can_cancel_the_fit():
    def cancel(stage, fraction):
        raise TimeoutError

    with reporting(cancel), pytest.raises(TimeoutError):
        mc.modal_regression(X, Y, bandwidth=1)


def test_intervals_are_two_sided():
    fit = mc.modal_regression(*skewed_rows(n=3000))
    narrow, wide = (
        np.ptp([i.lower, i.upper], axis=0) for i in map(fit.confidence_intervals, (0.95, 0.999))
    )
    assert wide / narrow == pytest.approx(stats.norm.ppf(0.9995) / stats.norm.ppf(0.975), rel=0.01)


def test_relative_weights_enter_the_variance_squared():
    x, y = skewed_rows(n=600)
    heavy = np.abs(y - 1 - 2 * x[:, 0]) < 0.3
    weights = np.where(heavy, 1, 0.1)
    rows = prepare_rows(*paired(x, y, weights))
    assert rows.variance_weights == pytest.approx(rows.weights**2)
