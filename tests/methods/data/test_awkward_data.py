"""Data that breaks textbook methods, and changes that must not change any method's answer."""

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from tests.notes import codes, note_on

METHODS = {
    "mode": lambda data, **options: mc.estimate_mode(data, **options).location,
    "in-sample": lambda data, **options: mc.in_sample_mode(data, **options).location,
    "mean shift": lambda data, **options: mc.mode_clusters(data, **options).modes,
    "quick shift": lambda data, **o: mc.mode_clusters(data, method="quick-shift", **o).modes,
}
every_method = pytest.mark.parametrize("find", METHODS.values(), ids=METHODS)
every_result = pytest.mark.parametrize(
    "method", [mc.kde, mc.estimate_mode, mc.in_sample_mode, mc.mode_clusters]
)


def two_groups(d, n=150):
    rng = np.random.default_rng(d)
    return rng.gamma(4, 0.5, (n, d)) + 7 * (rng.random((n, 1)) < 0.35)


def noted(result, words):
    return any(words in note for note in result.notes)


@every_method
@pytest.mark.parametrize("d", [1, 2])
def test_offsets_units_and_row_order_change_nothing_else(find, d):
    data = two_groups(d)
    expected, units = find(data), np.array([1e-12, 1e5])[:d]
    np.testing.assert_allclose(find(data + 1.7e9) - 1.7e9, expected, atol=1e-4)
    np.testing.assert_allclose(find(data * units) / units, expected, atol=1e-5)
    np.testing.assert_allclose(
        find(np.random.default_rng(0).permutation(data)), expected, atol=1e-5
    )


@every_method
@pytest.mark.parametrize("bandwidth", ["auto", 1.5])
def test_whole_weights_equal_repeated_rows(find, bandwidth):
    data, counts = two_groups(2), np.random.default_rng(0).integers(0, 4, 150)
    expected = find(data.repeat(counts, axis=0), bandwidth=bandwidth)
    np.testing.assert_allclose(find(data, weights=counts, bandwidth=bandwidth), expected, atol=1e-5)


@every_method
def test_other_weights_are_relative(find):
    data, weights = two_groups(1), np.random.default_rng(0).uniform(0.5, 1, 150)
    expected = find(data, weights=weights)
    np.testing.assert_allclose(find(data, weights=1e-9 * weights), expected, atol=1e-5)


@every_method
@pytest.mark.parametrize("wild", [1e6, -1e30])
def test_one_wild_value_does_not_move_the_mode(find, wild):
    data = np.random.default_rng(0).normal(size=(400, 2))
    spoilt = np.vstack([data, [wild, 0]])
    np.testing.assert_allclose(find(spoilt, bandwidth=1.5), find(data, bandwidth=1.5), atol=1e-6)
    np.testing.assert_allclose(find(spoilt), find(data), atol=0.02)


@every_method
@pytest.mark.parametrize(("data", "mode"), [([1, 1, 1, 1, 2], 1), ([3.5] * 9, 3.5), ([0], 0)])
def test_ties(find, data, mode):
    assert np.ravel(find(data))[0] == pytest.approx(mode, abs=1e-9)


@every_method
def test_a_constant_column_keeps_its_value_and_leaves_the_other_alone(find):
    data = two_groups(1)
    found = find(np.column_stack([data, np.full(150, 0.1)]))
    assert (found[..., 1] == 0.1).all()
    np.testing.assert_allclose(found[..., :1], find(data), atol=0.05)


@pytest.mark.parametrize("spread", [0.8, 3, 10])
def test_rounded_data_has_no_mode_at_each_value(spread):
    data = np.round(np.random.default_rng(0).normal(50, spread, 50_000))
    assert len(mc.mode_clusters(data).modes) == 1
    grid = np.linspace(50 - 2 * spread, 50 + 2 * spread, 400)
    assert np.count_nonzero(np.diff(np.diff(mc.kde(data)(grid)) > 0)) == 1


@every_result
def test_doubtful_data_gets_notes_and_ordinary_data_none(method):
    rng = np.random.default_rng(0)
    a, b = rng.normal(size=(2, 300))
    assert method(np.column_stack([a, b])).notes == ()
    assert "constant-column" in codes(method(pd.DataFrame({"a": a, "c": 2.0})))
    assert noted(method(np.where(np.arange(300) < 90, 0, a + 5)), "30% of the rows")
    collinear = pd.DataFrame({"a": a, "b": b, "f": 1.8 * a + 32})
    assert note_on(method(collinear), "collinear").columns == ("a", "f")
    assert "few-rows" in codes(method(rng.normal(size=(12, 6))))


@pytest.mark.parametrize("method", [mc.estimate_mode, mc.in_sample_mode, mc.mode_clusters])
@pytest.mark.parametrize("n", [200, 5000])
def test_a_mode_at_the_edge_gets_a_note(method, n):
    rng = np.random.default_rng(0)
    assert noted(method(rng.exponential(size=n)), "lower edge")
    assert noted(method(-rng.exponential(size=n)), "upper edge")
    assert not {"mode-at-edge", "boundary-at-zero"} & {*codes(method(rng.gamma(4, size=n)))}


def test_a_mode_in_a_gap_gets_a_note():
    between = mc.estimate_mode([0, 0.1, 0.2, 10, 10.1, 10.2], bandwidth=12)
    assert "large-bandwidth" in codes(between)


def test_out_of_reach_there_is_no_density():
    f = mc.kde(two_groups(2), kernel="gaussian", order=12, bandwidth=1.0)
    far = [[1e4, 0], [1e300, -1e300], [np.inf, 0]]
    assert (f(far) == 0).all()
    assert (f.gradient(far) == 0).all()


@every_result
@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        ([], {}, "empty"),
        (np.ones((2, 300)), {}, "transposed"),
        (np.ones((50, 21)), {}, "at most 20"),
        (np.ones((5, 2, 2)), {}, "3 axes"),
        ([[1, 2], [3]], {}, "as many in each row"),
        ([1, 2, 1e308], {}, "too large"),
        (pd.DataFrame({"x": [1, 2], "kind": ["a", "b"]}), {}, "“kind” holds"),
        (pd.Series([1j, 2j], name="z"), {}, "“z” holds"),
        (pd.DataFrame({"x": [1, 2], "gaps": [None, np.nan]}), {}, "Every value of “gaps”"),
        ([1, 2], {"weights": [1]}, "one weight for each row"),
        ([1, 2], {"weights": [1, -1]}, "negative"),
        ([1, 2], {"weights": [0, 0]}, "weight 0"),
        ([1, 2], {"bandwidth": 0}, "bandwidth"),
        ([1, 2], {"bandwidth": 1e-200}, "bandwidth"),
        ([1, 2], {"bandwidth": "best"}, "rule"),
        ([[1, 2], [3, 5]], {"bandwidth": [[1, 2], [2, 4]]}, "singular"),
    ],
)
def test_bad_input_names_its_cause(method, data, options, cause):
    with pytest.raises(mc.InputError, match=cause):
        method(data, **options)


def test_masked_and_nullable_gaps_are_missing():
    masked = np.ma.array([1, 2, 3, 99], mask=[0, 0, 0, 1])
    for data in masked, pd.Series([1, 2, 3, pd.NA], dtype="Int64"), [1, 2, 3, None]:
        assert mc.mode_clusters(data, bandwidth=5).labels.tolist() == [0, 0, 0, -1]


def test_a_result_does_not_change_with_the_callers_array():
    data = two_groups(1)
    f = mc.kde(data, bandwidth=1.0)
    before = f.sample.values.copy()
    data[:] = 0
    assert (f.sample.values == before).all()


def test_ratings_get_their_commonest_value_in_a_note():
    ratings = np.repeat([1, 2, 3, 4, 5], [10, 30, 80, 122, 158])
    assert noted(mc.estimate_mode(ratings), "The commonest is 5, with 40% of the rows.")
    assert noted(
        mc.estimate_mode([1, 2, 3], weights=[9, 9, 2]), "are 1 and 2, with 45% of the rows each"
    )
    assert "few-values" not in codes(mc.estimate_mode(np.arange(10)))
