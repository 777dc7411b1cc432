"""The comparison agrees with itself and with each group's own estimate, and claims no more."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import modalcore as mc
from tests.notes import codes

ENDS = ["difference", "lower", "upper"]


def compared(*groups, **options):
    labels = np.repeat(list("abcdef")[: len(groups)], list(map(len, groups)))
    return mc.compare_modes(np.concatenate(groups), labels, **options)


def normal(n, centre=0.0, seed=0):
    return np.random.default_rng([seed, n]).normal(centre, 1, n)


def holds(result, truth, row=0):
    return result.differences["lower"][row] <= truth <= result.differences["upper"][row]


def test_each_group_gets_what_it_would_get_alone():
    groups = dict(zip("ab", np.random.default_rng(0).gumbel([[0], [2]], 1, (2, 600)), strict=True))
    result = compared(*groups.values(), level=0.9, kernel="gaussian")
    for (label, x), row in zip(groups.items(), result.to_frame().itertuples(), strict=True):
        alone = mc.estimate_mode(x, kernel="gaussian")
        region = alone.confidence_region(0.9)
        assert result.estimates[label].location == pytest.approx(alone.location)
        assert [row.lower, row.upper] == pytest.approx([*region.lower, *region.upper])
        assert [row.rows, row.median, row.mean] == pytest.approx([600, np.median(x), x.mean()])
    assert result.p_value < 0.01
    assert holds(result, 2)


def test_a_pair_differs_just_when_its_p_value_is_below_the_level():
    groups = [normal(200, 0.3 * k, k) for k in range(5)]
    p_values = compared(*groups).differences["p_value"]
    borderline = p_values[p_values.between(1e-4, 0.9)].iloc[0]
    for alpha in (0.99 * borderline, 1.01 * borderline):
        result = compared(*groups, level=1 - alpha)
        pairs = result.differences
        leaves_out_zero = (pairs["lower"] > 0) | (pairs["upper"] < 0)
        assert list(leaves_out_zero) == list(p_values < alpha) == list(pairs["differs"])
        assert pairs["difference"].between(pairs["lower"], pairs["upper"]).all()
        assert result.p_value == p_values.min()


def test_more_groups_widen_every_interval():
    groups = [normal(200, seed=k) for k in range(4)]
    few, many = (compared(*groups[:k]).differences.iloc[0] for k in (2, 4))
    assert many["lower"] < few["lower"] < few["upper"] < many["upper"]


def corner(rng):
    return np.abs(rng.normal(size=500)) * np.where(rng.random(500) < 0.75, 3, -1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("draw", "domain"),
    [
        (corner, None),
        (lambda rng: stats.loglaplace(2).rvs(1500, random_state=rng) - 1, None),
        (lambda rng: rng.exponential(1, 500), mc.Circular(24)),
    ],
    ids=["a corner", "a cusp that leans both ways", "a cliff on a circle"],
)
def test_mirror_images_have_equal_modes(draw, domain):
    """The regions alone tell each of these from its mirror image in 9 trials or more."""
    rng = np.random.default_rng(1)
    found = sum(compared(draw(rng), -draw(rng), domain=domain).p_value < 0.05 for _ in range(20))
    assert stats.binomtest(found, 20, 0.05, alternative="greater").pvalue > 0.01


def test_units_the_rows_order_and_repeats_as_counts_change_nothing():
    x, by = np.r_[normal(150), normal(250, 1)].round(1), np.repeat(["a", "b"], [150, 250])
    plain = mc.compare_modes(x, by)
    tally = pd.DataFrame({"x": 1000 * x + 1e6, "by": by}).value_counts().reset_index()
    counted = mc.compare_modes(tally[["x", "by"]], "by", weights=tally["count"])
    expected = 1000 * plain.differences[ENDS].to_numpy()
    assert counted.differences[ENDS].to_numpy() == pytest.approx(expected, rel=1e-3)
    assert counted.p_value == pytest.approx(plain.p_value, rel=0.05)


def test_the_bandwidths_reproduce_the_result_under_labels_as_text():
    x, by = np.r_[normal(100), normal(200, 1)], np.repeat([1, 2], [100, 200])
    first = mc.compare_modes(x, by)
    again = mc.compare_modes(x, by, bandwidth={str(k): h for k, h in first.bandwidth.items()})
    pd.testing.assert_frame_equal(first.differences, again.differences)
    with pytest.raises(mc.InputError, match="no bandwidth for “2”"):
        mc.compare_modes(x, by, bandwidth={1: 0.5})


@pytest.mark.parametrize("bandwidth", [0.05, 50])
def test_a_poor_bandwidth_only_widens_the_interval(bandwidth):
    right, left = np.random.default_rng(0).gumbel(size=(2, 1000))
    good, poor = (compared(right, -left, bandwidth=h).differences for h in ("auto", bandwidth))
    assert poor["lower"][0] <= good["lower"][0] < 0 < good["upper"][0] <= poor["upper"][0]


def test_a_small_group_is_named_and_neither_tested_nor_paid_for():
    groups = normal(100), normal(120)
    result = compared(*groups, normal(19, 50), [80.0])
    assert result.caveats == {"c": "too small", "d": "too small"}
    assert "“c” and “d” are too small" in result.notes[0]
    assert result.estimates["d"].location == pytest.approx([80])
    assert result.differences.iloc[0].equals(compared(*groups).differences.iloc[0])
    untested = result.differences.iloc[1:]
    assert np.isinf(untested[["lower", "upper"]]).all(axis=None)
    assert not untested["differs"].any()
    assert result.to_frame()["lower"].isna().tolist() == [False, False, True, True]


def test_with_one_large_group_nothing_is_tested():
    result = compared(normal(100), normal(5, 50))
    assert result.p_value == 1
    assert codes(result)[1] == "few-rows"


@pytest.mark.parametrize(
    ("caveat", "vague"),
    [
        ("flat", np.random.default_rng(0).uniform(-1, 9, 3000)),
        ("rival peaks", np.r_[normal(300), normal(300, 8)]),
    ],
)
def test_a_group_with_no_one_mode_differs_only_from_what_lies_beyond_it(caveat, vague):
    result = compared(vague, normal(500), normal(500, 8), normal(500, 14))
    assert result.caveats == {"a": caveat}
    assert result.notes[0].startswith("“a” has")
    assert result.differences["differs"][:3].tolist() == [False, False, True]


def test_ratings_differ_where_each_group_has_its_own_majority():
    def ratings(*counts):
        return np.repeat([1, 2, 3, 4, 5], counts)

    result = compared(ratings(20, 20, 40, 300, 120), ratings(20, 20, 40, 120, 300))
    assert result.p_value < 0.001
    assert codes(result)[0] == "few-values"
    assert compared(ratings(0, 0, 1, 13, 10), ratings(0, 0, 1, 10, 13)).p_value > 0.2


def test_a_difference_goes_the_short_way_round_a_circle():
    groups = [(10 * normal(300, seed=k) + centre) % 360 for k, centre in enumerate([345, 15, 180])]
    result = compared(*groups, domain=mc.Circular(360))
    assert result.differences["difference"][0] == pytest.approx(30, abs=4)
    assert holds(result, 30)
    turned = compared(*((x + 100) % 360 for x in groups), domain=mc.Circular(360))
    expected = result.differences[ENDS].to_numpy()
    assert turned.differences[ENDS].to_numpy() == pytest.approx(expected, abs=0.3)


def test_a_log_column_is_tested_as_its_logarithm_and_reported_in_its_units():
    groups = normal(300), normal(400, 1)
    plain, logged = compared(*groups), compared(*map(np.exp, groups), domain="log")
    assert logged.p_value == pytest.approx(plain.p_value, rel=1e-3)
    assert holds(logged, np.e - 1)
    assert not holds(logged, 0)


def test_dates_differ_by_a_duration():
    days = pd.to_timedelta(np.r_[normal(300), normal(400, 3)], unit="D")
    result = mc.compare_modes(pd.Timestamp("2024-03-01") + days, np.arange(700) >= 300)
    assert holds(result, pd.Timedelta(days=3))
    assert result.to_frame()["mode"].dt.round("D").dt.day.tolist() == [1, 4]


def test_two_columns_say_which_of_them_differs():
    first, second = np.random.default_rng(0).normal(size=(2, 500, 2))
    result = compared(first, second + np.array([0, 2]))
    assert result.differences["differs"].tolist() == [False, True]
    assert holds(result, 2, row=1)


def test_a_difference_across_a_ridge_is_pointed_out():
    first, second = np.random.default_rng(0).normal(size=(2, 500, 2)) @ [[1, 1], [0.05, -0.05]]
    result = compared(first, second + np.array([0.15, -0.15]))
    assert result.p_value > 0.05
    assert codes(result)[0] == "joint-difference"


def test_a_group_is_named_if_its_intervals_reach_far_past_its_region():
    """The female Chinstraps make a shelf beside the males' peak."""
    penguins = mc.read_example("penguins").frame
    result = mc.compare_modes(penguins["bill_length_mm"], penguins["species"])
    assert result.notes[0].startswith("In “Chinstrap” the density may be as high")
