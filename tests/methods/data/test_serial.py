"""The sample size: given as a number, or estimated from the rows' order."""

import numpy as np
import pytest
from scipy.signal import lfilter

import modalcore as mc


def series(n, memory, seed=0):
    return lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=n))


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_an_autoregression_has_its_textbook_effective_size(memory):
    size = mc.prepare(series(100_000, memory), sample_size="serial").size
    assert size == pytest.approx(100_000 * (1 - memory) / (1 + memory), rel=0.12)


def test_percentages_with_their_size_equal_the_counts():
    values, counts = np.unique(
        np.random.default_rng(0).gamma(9, 3, 1500).round(), return_counts=True
    )
    tally = mc.estimate_mode(values, weights=counts)
    shares = mc.estimate_mode(values, weights=counts / 15, sample_size=1500)
    assert shares.bandwidth == pytest.approx(tally.bandwidth)
    assert shares.confidence_region().upper == pytest.approx(tally.confidence_region().upper)


def test_significance_goes_as_the_root_of_the_size():
    x = series(900, 0) + np.tile([0, 5], 450)
    full, ninth = (
        mc.mode_clusters(x, bandwidth=2, sample_size=n, merge=False) for n in (None, 100)
    )
    assert full.significance == pytest.approx(3 * ninth.significance, rel=0.02)


def test_one_heavy_row_is_no_cluster():
    x, weights = np.r_[series(500, 0), 8], np.r_[np.full(500, 0.5), 6]
    assert len(mc.mode_clusters(x, weights=weights, bandwidth=1.5).modes) == 1


def test_serial_rows_are_suggested_but_sorted_or_grouped_ones_are_not():
    assert mc.prepare(series(2000, 0.9)).suggested == {"sample_size": "serial"}
    for x in (
        series(2000, 0),
        np.sort(series(2000, 0)),
        series(2000, 0) + 5 * (np.arange(2000) > 900),
    ):
        assert mc.prepare(x).suggested == {}


def test_a_regression_is_judged_by_its_residuals_order():
    t = np.arange(3000.0)
    sizes = [
        mc.modal_regression(t, t + series(3000, m), sample_size="serial").y.size for m in (0, 0.8)
    ]
    assert sizes == pytest.approx([3000, 333], rel=0.3)


@pytest.mark.parametrize("size", [0, -5, np.nan, np.inf, "many", True])
def test_a_bad_size_is_refused(size):
    with pytest.raises(mc.InputError, match="sample size"):
        mc.kde([1, 2, 4], sample_size=size)
