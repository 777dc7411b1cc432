"""The automatic bandwidth where one column has several peaks."""

import numpy as np
import pytest

import modalcore as mc
from modalcore.methods.bandwidth.multimodal import _turns


def mixture(shares, means, spreads):
    return mc.NormalMixture(shares, np.array(means)[:, None], np.square(spreads)[:, None, None])


@pytest.mark.parametrize(
    "density",
    [
        mixture([0.7, 0.3], [0, 2.5], [1, 0.3]),
        mixture([0.45, 0.17, 0.38], [-2.1, 0, 2.2], [0.9, 0.17, 0.8]),
        mixture([0.3, 0.2, 0.3, 0.2], [-4, -1, 2, 6], [1, 0.4, 1, 1]),
    ],
)
def test_a_broad_peak_does_not_pass_for_a_higher_narrow_one(density):
    rng = np.random.default_rng(0)
    found = [mc.estimate_mode(density.sample(2000, rng), certify=False).location for _ in range(25)]
    assert np.abs(found - density.mode).max() < 0.15


def test_a_tie_stays_with_the_peak_that_a_wider_smooth_finds_highest():
    """Old Faithful's short eruptions have a narrow peak about as high as the long ones'."""
    eruptions = mc.read_example("old_faithful").frame["eruption_min"]
    assert mc.estimate_mode(eruptions).location == pytest.approx(4.4, abs=0.1)


def test_a_spike_between_far_peaks_is_smoothed_at_its_own_scale():
    density = mixture([0.44, 0.12, 0.44], [-4, 0, 5], [1.2, 0.15, 1.3])
    fit = mc.kde(density.sample(2000, np.random.default_rng(0)), kernel="gaussian")
    assert 0.5 * 0.15 < fit.bandwidth[0] < 1.5 * 0.15


def test_valleys_need_a_rise_on_both_sides():
    assert _turns(np.array([0, 3, 2.5, 4, 1, 1.5, 0.5, 2, 0, 0.9])) == [6]
