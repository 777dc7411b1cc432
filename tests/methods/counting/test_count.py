"""`count_modes` on densities whose peaks are known, and on columns as people bring them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import modalcore as mc
from tests.notes import codes

CASES = Path(__file__).parents[2] / "cases"


def groups(n, means, shares=None, spread=1.0, seed=0):
    rng = np.random.default_rng(seed)
    return rng.choice(means, n, p=shares) + spread * rng.standard_normal(n)


@pytest.mark.parametrize("means", [[0], [0, 6], [0, 6, 12], [0, 6, 14, 20]])
def test_clear_peaks_are_counted_and_placed(means):
    found = mc.count_modes(groups(800, means))
    assert found.count == len(means) == len(found.p_values)
    assert (found.p_values[:-1] <= 0.05).all()
    assert found.p_values[-1] > 0.05
    np.testing.assert_allclose(found.modes, means, atol=0.5)
    np.testing.assert_allclose(found.antimodes, np.add(means[1:], means[:-1]) / 2, atol=0.8)
    np.testing.assert_allclose(found.shares, 1 / len(means), atol=0.05)


def test_a_lopsided_valley_is_placed_at_the_densitys_minimum():
    def density(x):
        return 0.8 * stats.norm.pdf(x) + 0.2 * stats.norm.pdf(x, 4.5)

    lowest = optimize.minimize_scalar(density, bounds=(1, 4)).x
    found = mc.count_modes(groups(20_000, [0, 4.5], [0.8, 0.2]))
    assert found.antimodes == pytest.approx([lowest], abs=0.2)


def test_a_small_far_group_is_found():
    """Seven of the 82 galaxies lie near 9,700 km/s, and no other is below 16,000."""
    found = mc.count_modes(mc.read_example("galaxies").frame)
    assert 9000 < found.modes[0] < 10_500 < found.antimodes[0] < 16_000
    assert found.shares[0] == pytest.approx(7 / 82)


@pytest.mark.slow
@pytest.mark.parametrize(
    "law", [stats.norm(), stats.lognorm(1), stats.uniform()], ids=["normal", "lognormal", "uniform"]
)
def test_a_false_second_peak_is_rare(law):
    rng = np.random.default_rng(1)
    false = sum(mc.count_modes(law.rvs(60, random_state=rng)).count > 1 for _ in range(30))
    assert stats.binomtest(false, 30, 0.05, "greater").pvalue > 0.01


def test_one_peak_is_where_the_mode_is():
    rivers = mc.read_example("rivers").frame
    found = mc.count_modes(rivers)
    assert found.modes == mc.estimate_mode(rivers).location
    assert not len(found.antimodes)


def test_the_answer_ignores_order_units_and_whether_repeats_are_counts():
    x = groups(400, [0, 3.5]).round(1)
    values, counts = np.unique(x, return_counts=True)
    found = mc.count_modes(x)
    for other in mc.count_modes(values, weights=counts), mc.count_modes(x[::-1]):
        np.testing.assert_allclose(other.p_values, found.p_values)
        np.testing.assert_allclose(other.modes, found.modes)
    moved = mc.count_modes(1e9 + 1000 * x)
    np.testing.assert_allclose(moved.p_values, found.p_values, atol=0.01)
    np.testing.assert_allclose((moved.modes - 1e9) / 1000, found.modes, atol=0.01)


def test_alpha_moves_the_count_and_rng_only_the_last_digits():
    x = groups(400, [0, 2.8], seed=3)
    (p,) = mc.count_modes(x, alpha=0.001).p_values
    assert 0.005 < p < 0.5
    assert mc.count_modes(x, alpha=1.5 * p).count > 1
    other = mc.count_modes(x, rng=np.random.default_rng(5)).p_values[0]
    assert other != p
    assert other == pytest.approx(p, rel=0.5)


@pytest.mark.parametrize("name", ["heaped_masses", "inches_as_cm", "waiting_times"])
def test_heaps_and_boundaries_make_no_peaks(name):
    assert mc.count_modes(pd.read_csv(CASES / f"{name}.csv")).count == 1


def test_heaps_are_peaks_when_taken_at_face_value():
    assert mc.count_modes(pd.read_csv(CASES / "heaped_masses.csv"), adjust=False).count > 3


def test_heaps_too_fine_for_any_bandwidth_make_no_peaks():
    x = groups(6000, [60, 160], spread=10)
    x = np.where(np.arange(6000) % 2, x.round(1), x.round())
    assert mc.count_modes(x).count == 2


def test_a_spike_among_whole_numbers_is_one_peak():
    years = [1, 2, 3, 3, 10, 16, 29, 68, 81, 125, 159, 992, 281, 263, 160, 459, 151, 107]
    assert mc.count_modes(np.arange(1, 19), weights=years).modes == pytest.approx([12, 16], abs=0.3)


@pytest.mark.parametrize(
    ("values", "counts", "modes"),
    [
        ([1, 2, 3, 4, 5], [200, 50, 80, 170, 500], [1, 5]),
        ([1, 2, 3, 4, 5], [50, 300, 400, 170, 50], [3]),
        ([0, 1], [50, 70], [0, 1]),
        ([3], [20], [3]),
        ([3], [1], [3]),
    ],
)
def test_a_few_values(values, counts, modes):
    assert mc.count_modes(values, weights=counts).modes == pytest.approx(modes, abs=0.4)


def test_a_code_for_a_missing_value_hides_no_peak():
    found = mc.count_modes(np.append(groups(400, [0, 6]), 9.9e35))
    assert found.modes == pytest.approx([0, 6], abs=0.5)


def test_peaks_can_be_closer_than_the_precision_of_a_far_value():
    found = mc.count_modes([5.6505553417, 5.6505553436, 1e12], sample_size=3000)
    assert found.modes[[0, -1]] == pytest.approx([5.65055534, 1e12])


def test_copied_rows_are_not_more_evidence():
    x = groups(200, [0])
    assert mc.count_modes(x.repeat(12)).p_values == pytest.approx(mc.count_modes(x).p_values)


def test_relative_weights_shape_the_density_and_limit_the_evidence():
    rng = np.random.default_rng(2)
    x = rng.uniform(-3, 9, 3000)
    two = mc.count_modes(x, weights=stats.norm.pdf(x) + stats.norm.pdf(x, 6))
    assert two.modes == pytest.approx([0, 6], abs=0.4)
    assert mc.count_modes(groups(3000, [0]), weights=rng.lognormal(0, 1.5, 3000)).count == 1


def test_a_smaller_sample_size_weakens_the_evidence():
    x = groups(5000, [0, 3])
    assert (mc.count_modes(x).count, mc.count_modes(x, sample_size=60).count) == (2, 1)


def test_a_log_axis_has_its_own_peaks():
    x = np.exp(groups(2000, [0, 1.6], spread=0.55))
    assert mc.count_modes(x).count == 1
    assert mc.count_modes(x, domain="log").modes == pytest.approx(np.exp([0, 1.6]), rel=0.3)


def test_peaks_can_be_at_both_bounds():
    x = np.random.default_rng(0).beta(0.5, 0.5, 500)
    assert mc.count_modes(x, domain=mc.Bounded(0, 1)).modes == pytest.approx([0, 1], abs=0.01)


@pytest.mark.parametrize("turn", [0, 130, 250])
def test_on_a_circle_the_answer_turns_with_the_data(turn):
    means, shares = np.array([0, 100, 220]), np.array([0.5, 0.2, 0.3])
    x = (groups(900, means, shares, spread=15) + turn) % 360
    found = mc.count_modes(x, domain=mc.Circular(360))
    assert found.count == len(found.antimodes) == 3
    errors = np.abs((found.modes[:, None] - means - turn + 180) % 360 - 180)
    assert errors.min(axis=1).max() < 8
    np.testing.assert_allclose(found.shares, shares[errors.argmin(axis=1)], atol=0.04)


def test_one_peak_on_a_circle_faces_its_valley():
    found = mc.count_modes(
        np.random.default_rng(0).vonmises(0, 1, 2000) % 6.2832, domain=mc.Circular(6.2832)
    )
    assert found.antimodes == pytest.approx([3.14], abs=0.5)


def test_dates_come_back_as_dates():
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(groups(300, [45, 195], spread=8), "D")
    assert mc.count_modes(pd.Series(days, name="day")).to_frame().day.dt.month.tolist() == [2, 7]


def test_the_count_says_where_it_stops():
    found = mc.count_modes(groups(5000, np.arange(25) * 20))
    assert found.count == 20
    assert "too-many-peaks" in codes(found)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"x": np.eye(3)}, "one column"),
        ({"x": []}, "empty|no rows"),
        ({"alpha": 0}, "alpha"),
        ({"alpha": 5}, "alpha"),
        ({"alpha": "0.05"}, "alpha"),
        ({"rng": "seed"}, "rng"),
    ],
)
def test_bad_input_names_its_cause(keywords, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.count_modes(**{"x": [1.0, 2.0, 4.0]} | keywords)
