"""Heaps and boundaries are undone unasked, and whatever is real is left alone."""

import numpy as np
import pytest
from scipy import stats

import modalcore as mc
from benchmarks.real_cases import KINDS
from modalcore.methods.data import heaps
from tests import slow


def masses(n=2000, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.normal(72, 12, n)
    return np.where(rng.random(n) < 0.5, np.round(x / 5) * 5, np.round(x))


@pytest.mark.parametrize(
    ("kind", "name", "steps"),
    [
        ("heaped", "gamma, to 1, 5 and 10", [5, 10]),
        ("heaped", "normal, to halves and wholes", [0.5, 1]),
        ("converted", "inches in cm", [2.54]),
        ("converted", "5 lb in kg", [2.268]),
        ("converted", "°C in °F", [1.8]),
        ("converted", "°F in whole °C", [5]),
        ("converted", "0.2 °F in 0.1 °C", [1 / 9]),
    ],
)
def test_the_steps_are_found_and_spreading_restores_the_law(kind, name, steps):
    case = KINDS[kind][name]
    sample = mc.prepare(**case.one_group(20_000, np.random.default_rng(0)))
    assert sample.heaps[0].steps == pytest.approx(steps, rel=0.02)
    values, weights = sample.spread.margins[0]
    assert np.abs(np.cumsum(weights) / 20_000 - case.law.cdf(values)).max() < 0.02


def test_adjust_false_gives_the_plain_sum():
    for x in masses(), np.random.default_rng(0).exponential(size=500):
        plain = slow.density(x[:20, None], x[:, None], mc.kernel(), 2.0)
        assert mc.kde(x, bandwidth=2, adjust=False)(x[:20]) == pytest.approx(plain)
        assert mc.kde(x, bandwidth=2)(x[:20]) != pytest.approx(plain)


@pytest.mark.parametrize("name", ["old_faithful", "rivers", "penguins", "fiji_quakes", "galaxies"])
def test_the_examples_are_taken_as_they_stand(name):
    table = mc.read_example(name)
    assert [mc.prepare(table.frame[c]).adjustments for c in table.measurements].count(()) == len(
        table.measurements
    )


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.normal(50, 9, 5000).round(),
        lambda rng: rng.poisson(8, 5000),
        lambda rng: rng.random(300),
        lambda rng: rng.lognormal(0, 0.8, 1000).round(2),
        lambda rng: (10 * rng.integers(1, 7, 3000) + rng.normal(0, 0.8, 3000)).round(),
        lambda rng: rng.normal(size=300).round(2).repeat(rng.geometric(0.1, 300)),
    ],
    ids=["rounded", "counts", "uniform", "skewed", "evenly spaced groups", "runs"],
)
def test_other_data_is_left_alone(draw):
    assert not any(mc.prepare(draw(np.random.default_rng(seed))).adjustments for seed in range(8))


@pytest.mark.parametrize("spike", [0, 100, 79.99])
def test_a_real_spike_among_heaps_stays_the_mode(spike):
    mode = mc.estimate_mode(np.r_[masses(), np.full(600, spike)])
    assert mode.location == pytest.approx(spike, abs=0.05)
    assert any("spike" in note and f"{spike:g}" in note for note in mode.notes)


@pytest.mark.slow
def test_heaped_rows_keep_their_own_values_and_labels():
    rng = np.random.default_rng(0)
    data = np.column_stack([masses() + 100 * (np.arange(2000) < 800), rng.normal(size=2000)])
    best, clusters = mc.in_sample_mode(data), mc.mode_clusters(data)
    assert (best.location == data[best.index]).all()
    assert best.density == pytest.approx(best.kde(data).max())
    assert clusters.sizes.tolist() == np.bincount(clusters.labels).tolist() == [1200, 800]
    assert (clusters.predict(data) == clusters.labels).all()


def test_spreading_ignores_order_and_counts_and_its_bandwidth_reproduces_it():
    x = masses()
    values, counts = np.unique(x, return_counts=True)
    mode = mc.estimate_mode(x)
    for other in (
        mc.estimate_mode(values[::-1], weights=counts[::-1]),
        mc.estimate_mode(x, bandwidth=mode.bandwidth),
    ):
        assert other.location == pytest.approx(mode.location)
        assert other.confidence_region().lower == pytest.approx(mode.confidence_region().lower)


def test_a_regression_spans_the_heaps_of_y():
    x = np.random.default_rng(1).uniform(0, 1, 4000)
    y = masses(4000) - 72
    y = np.where(y % 5 == 3, np.round((y + 6 * x) / 5) * 5, np.round(y + 6 * x))
    assert mc.modal_regression(x, y).coef == pytest.approx(6, abs=2)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_boundary_at_zero_is_found_on_either_side(sign):
    x = sign * stats.expon.rvs(size=400, random_state=0)
    assert mc.estimate_mode(x).location == 0
    tilted = mc.kde(np.column_stack([x, x[::-1] + 5]), bandwidth=[[1, 0.5], [0.5, 1]])
    assert not tilted.sample.adjustments


def test_heaps_beside_a_majority_of_zeros_are_still_spread():
    x = np.r_[masses(), np.zeros(2500)]
    assert len(mc.mode_clusters(x).modes) == 2
    assert mc.estimate_mode(x).confidence_region().upper == 0


def test_compass_points_are_a_step():
    rng = np.random.default_rng(0)
    x = rng.normal(100, 30, 2000)
    x = np.where(rng.random(2000) < 0.5, 45 * np.round(x / 45), x.round())
    assert mc.estimate_mode(x).confidence_region().contains(100)


def test_counts_that_start_at_a_cliff_have_no_heaps():
    assert not any(
        mc.prepare(np.random.default_rng(seed).geometric(0.2, 2000)).heaps for seed in range(30)
    )


def test_a_list_price_is_named_even_if_it_is_not_the_mode():
    prices = np.r_[np.random.default_rng(0).lognormal(2, 1, 2000).round(2), np.full(120, 19.99)]
    assert any("19.99" in note for note in mc.estimate_mode(prices).notes)


@pytest.mark.parametrize("digits", [2, 9])
def test_heaps_at_several_steps_of_another_unit(digits):
    rng = np.random.default_rng(0)
    step = rng.choice([1, 5, 10], 8000, p=[0.4, 0.4, 0.2])
    kilograms = (np.round(rng.normal(160, 25, 8000) / step) * step * 0.45359237).round(digits)
    assert mc.prepare(kilograms).heaps[0].steps[-2:] == pytest.approx([2.268, 4.536], rel=0.005)


def test_small_counts_keep_their_commonest_value():
    counts = [745, 2520, 3290, 2060, 1530, 740, 480, 95, 225, 22, 90, 10, 65, 8, 12, 9]
    mode = mc.estimate_mode(np.arange(16), weights=counts)
    assert mode.confidence_region().contains(2)
    assert not any("spike" in note for note in mode.notes)


def test_whole_numbers_are_heaps_even_if_only_a_few_rows_have_a_decimal():
    rng = np.random.default_rng(0)
    x = rng.normal(57.4, 2.2, 20_000)
    mode = mc.estimate_mode(np.where(rng.random(len(x)) < 0.98, x.round(), x.round(1)))
    assert "steps of 1" in mode.notes[0]
    assert mode.confidence_region().contains(57.4)


@pytest.mark.parametrize("step", [0.2, 0.254, 1])
def test_a_long_column_is_spared_the_search_only_if_that_would_find_nothing(step, monkeypatch):
    rng = np.random.default_rng(0)
    x, luck = rng.gamma(3, size=100_000), rng.random(100_000)
    shares = 0, 0.01, 0.02, 0.04, 0.1
    columns = [np.where(luck < share, np.round(x / step) * step, x).round(2) for share in shares]
    spared, too_smooth = [], heaps._too_smooth
    monkeypatch.setattr(heaps, "_too_smooth", lambda *given: spared.append(too_smooth(*given)))
    searched = [mc.prepare(column).adjustments for column in columns]
    assert spared[0] and searched[-1]
    assert not any(found for found, is_spared in zip(searched, spared, strict=True) if is_spared)
