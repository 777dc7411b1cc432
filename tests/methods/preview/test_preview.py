"""A preview against the exact estimate."""

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from modalcore.theory.kernels import FAMILIES


def columns():
    rng = np.random.default_rng(0)
    skewed = rng.gamma(2, 10, 600)
    heaped = np.where(rng.random(600) < 0.5, 10 * np.round(skewed / 10), skewed.round()) + 100
    return {
        "weighted": (skewed, {"weights": rng.random(600) * skewed}),
        "heaped": (heaped, {}),
        "heavy tails": (rng.standard_cauchy(600), {}),
        "on a boundary": (rng.exponential(1, 600), {"domain": mc.Bounded(0, None)}),
        "two boundaries": (rng.beta(3, 1, 600), {"domain": mc.Bounded(0, 1)}),
        "across a seam": (np.degrees(rng.vonmises(0, 2, 600)) % 360, {"domain": mc.Circular(360)}),
        "log": (rng.lognormal(3, 1, 600), {"domain": "log"}),
        "classes": (pd.interval_range(0, 50, 5).to_series(), {"weights": [3, 40, 90, 30, 10]}),
        "far from 0": (1e9 + skewed, {}),
    }


def check_against_exact(sample, **options):
    preview, mode = mc.preview(sample, **options), mc.estimate_mode(sample, **options)
    points = sample.restore(np.linspace(*np.quantile(sample.spread.values, [0, 1], axis=0), 101))
    assert np.array_equal(preview.bandwidth, mode.bandwidth)
    assert preview(points) == pytest.approx(mode.kde(points), abs=0.01 * mode.density)
    # Places cannot be compared on a flat top, but heights can.
    return preview, mode, 1 - mode.kde(preview.modes.locations[:1])[0] / mode.density


@pytest.mark.parametrize("name", columns())
@pytest.mark.parametrize("multiple", [0.3, 1.5])
def test_one_column_follows_the_exact_fit_however_it_is_treated(name, multiple):
    data, treatment = columns()[name]
    sample = mc.prepare(data, **treatment)
    assert name != "heaped" or sample.heaps
    preview, mode, shortfall = check_against_exact(
        sample, bandwidth=mc.BandwidthRule(multiple=multiple)
    )
    assert shortfall < 1e-5
    exact = mc.find_modes(mode.kde)
    assert len(preview.modes.heights) == pytest.approx(len(exact.heights), rel=0.05)


@pytest.mark.parametrize(("family", "order"), [*((name, 2) for name in FAMILIES), ("gaussian", 6)])
def test_each_kernel_gives_its_own_curve(family, order):
    sample = mc.prepare(mc.read_example("galaxies").frame)
    assert check_against_exact(sample, kernel=family, order=order)[2] < 1e-5


@pytest.mark.parametrize("shape", ["columns", "covariance"])
@pytest.mark.parametrize("domain", [None, ["log", mc.Bounded(0, None)]])
def test_two_pooled_columns_follow_the_exact_fit(shape, domain):
    rng = np.random.default_rng(1)
    x = rng.gamma(3, size=30_000)
    rows = np.column_stack([x, 100 * (x / 2 + rng.exponential(size=len(x)))])
    sample = mc.prepare(rows, rng.integers(1, 4, len(x)), domain=domain)
    assert check_against_exact(sample, bandwidth=mc.BandwidthRule(shape=shape))[2] < 1e-4


@pytest.mark.parametrize("seed", range(3))
def test_the_highest_of_thousands_of_chance_bumps_is_found_in_two_columns(seed, monkeypatch):
    # Bounds run out of work on a million rows. With none to spend, a small sample is as hard.
    monkeypatch.setattr("modalcore.methods.scale_space.modes._SEARCH_WORK", -1)
    rng = np.random.default_rng(seed)
    rows = rng.random((40_000, 2)) + 1000 * rng.integers(2, size=(40_000, 1))
    preview, mode, _ = check_against_exact(mc.prepare(rows), bandwidth=0.02)
    assert preview.modes.locations[0] == pytest.approx(mode.location, abs=1e-3)


def test_a_large_sample_of_two_columns_has_as_many_peaks_as_the_exact_estimate():
    rng = np.random.default_rng(3)
    rows = rng.normal(size=(30_000, 2)) + 5 * rng.integers(3, size=(30_000, 2))
    modes, exact = mc.preview(rows, bandwidth=2).modes, mc.find_modes(mc.kde(rows, bandwidth=2))
    assert len(modes.heights) == 9 and (modes.complete, modes.slight) == (True, 0)
    assert modes.heights == pytest.approx(exact.heights, rel=0.005)


def test_a_long_crowded_column_and_its_tails_follow_the_exact_fit():
    sample = mc.prepare(np.random.default_rng(4).standard_t(2, 40_000))
    preview, mode, shortfall = check_against_exact(sample, bandwidth=0.02)
    points = np.linspace(-12, 12, 2001)
    assert shortfall < 1e-5
    assert preview(points) == pytest.approx(mode.kde(points), abs=0.001 * mode.density)
    exact = mc.find_modes(mode.kde)
    assert len(preview.modes.heights) == pytest.approx(len(exact.heights), rel=0.02)


def test_the_density_is_zero_outside_its_domain_and_missing_at_a_missing_point():
    preview = mc.preview([0.1, 0.2, 0.9], bandwidth=0.5, domain=mc.Bounded(0, 1))
    assert preview([-0.01, 1.01, np.inf, np.nan]) == pytest.approx([0, 0, 0, np.nan], nan_ok=True)
    assert preview(np.empty(0)).shape == (0,)


def test_a_bandwidth_out_of_all_proportion_is_refused():
    with pytest.raises(mc.InputError, match="too far from the size of the data"):
        mc.preview([0, 1e10], bandwidth=1e-200)


def test_a_heap_of_very_far_rows_is_kept_when_two_columns_are_pooled():
    rows = np.random.default_rng(5).normal(size=(30_000, 2))
    rows[:3000] = 999_999.0
    assert mc.preview(rows, bandwidth=0.3).modes.locations[0] == pytest.approx([999_999.0] * 2)
