"""Counts and relative weights."""

import numpy as np
import pytest

import modalcore as mc


def test_whole_relative_weights_have_kishs_effective_size_at_any_scale():
    rng = np.random.default_rng(0)
    x, people = rng.gamma(3, size=300), rng.integers(500, 5000, 300)
    fits = [mc.estimate_mode(x, weights=mc.as_weights(people * k, "relative")) for k in (1, 1e-9)]
    assert fits[0].kde.sample.size == pytest.approx(people.sum() ** 2 / (people @ people))
    assert fits[0].location == pytest.approx(fits[1].location)


def test_equal_relative_weights_change_nothing():
    x = np.random.default_rng(1).gamma(3, size=200)
    weighted = mc.estimate_mode(x, weights=mc.as_weights(np.full(200, 1000), "relative"))
    plain = mc.estimate_mode(x).confidence_region().to_frame()
    np.testing.assert_allclose(weighted.confidence_region().to_frame(), plain, rtol=1e-6)


@pytest.mark.parametrize(("kind", "size"), [("counts", 4), ("relative", 2)])
def test_a_missing_weight_costs_only_its_row(kind, size):
    assert mc.prepare([1, 2, 3, 4], mc.as_weights([2, np.nan, 0, 2], kind)).size == size


@pytest.mark.parametrize(
    ("values", "kind", "phrase"),
    [
        ([1, 2.5], "counts", "2.5, which is not a whole number"),
        ([1, 1e20], "counts", "too large"),
        ([-1, -2], "relative", "negative"),
        ([1, 2], "survey", '"counts" or "relative"'),
    ],
)
def test_refusals(values, kind, phrase):
    with pytest.raises(mc.InputError, match=phrase):
        mc.as_weights(values, kind)
