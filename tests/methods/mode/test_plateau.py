"""A flat top gets a region as wide as itself, and a rounded peak does not."""

import numpy as np
import pytest

import modalcore as mc
from tests.notes import codes


def region(x, **options):
    return mc.estimate_mode(x, **options).confidence_region()


@pytest.mark.parametrize("n", [300, 50_000])
@pytest.mark.parametrize("d", [1, 2])
def test_uniform_data_has_no_clear_peak(n, d):
    found = region(np.random.default_rng(0).uniform(10, 20, (n * d, d)))
    assert found.flat
    assert (found.upper - found.lower > 7).all()
    assert "flat-top" in codes(found)


def test_a_trapezoids_region_is_its_top():
    rng = np.random.default_rng(0)
    found = region(rng.uniform(-3, 3, 20_000) + rng.uniform(-1, 1, 20_000))
    assert [*found.lower, *found.upper] == pytest.approx([-2, 2], abs=0.45)


@pytest.mark.parametrize("n", [50, 500, 20_000])
def test_rounded_peaks_and_evenly_spaced_groups_are_not_flat(n):
    rng = np.random.default_rng(n)
    groups = rng.integers(8, size=10 * n) + rng.normal(0, 0.1, 10 * n)
    for x in rng.normal(size=n), rng.gamma(3, size=n), rng.exponential(size=n), groups:
        assert not region(x).flat


@pytest.mark.parametrize("seed", range(10))
def test_a_region_keeps_the_values_sign_and_holds_the_automatic_estimate_unremarked(seed):
    x = np.random.default_rng(seed).lognormal(0, 1.5, 25)
    mode = mc.estimate_mode(x)
    found = mode.confidence_region()
    assert 0 <= found.lower <= mode.location < found.upper
    assert "interval-stretched" not in codes(found)
