"""Labels of every kind make groups, and each group is treated as its column is."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import modalcore as mc
from tests.notes import codes, note_on

X = np.random.default_rng(0).normal(size=12)
DAYS = pd.to_datetime(["2024-02-01", "2024-01-01", None])


def samples(result):
    return [estimate.kde.sample for estimate in result.estimates.values()]


@pytest.mark.parametrize(
    ("labels", "groups", "ordered"),
    [
        (["b", "a", None], ("a", "b"), False),
        ([10.0, 9.0, np.nan], (9, 10), True),
        (pd.array([True, False, None]), (False, True), True),
        (DAYS, (DAYS[1], DAYS[0]), True),
        (pd.Categorical(["lo", "hi", None], ["lo", "unused", "hi"], True), ("lo", "hi"), True),
        ([1, "1", None], (1, "1"), False),
    ],
)
def test_labels_keep_their_type_and_order_and_missing_ones_are_counted(labels, groups, ordered):
    result = mc.compare_modes(X, pd.concat([pd.Series(labels)] * 4))
    assert (repr(result.groups), result.ordered) == (repr(groups), ordered)
    assert result.notes[0] == "4 rows with no label were left out."
    assert sorted(sample.rows.tolist() for sample in samples(result)) == [
        [0, 3, 6, 9],
        [1, 4, 7, 10],
    ]


def test_labels_stay_with_their_rows_when_values_are_missing():
    frame = pd.DataFrame({"g": list("aabbcc"), "x": [np.nan, 1, 2, np.inf, np.nan, np.nan]})
    for result in (
        mc.compare_modes(frame, "g"),
        mc.compare_modes(mc.prepare(frame["x"]), frame["g"]),
    ):
        assert result.to_frame()[["group", "mode"]].to_numpy().tolist() == [["a", 1], ["b", 2]]
        assert result.notes[0] == "“c” has no usable rows."


def test_of_thousands_of_labels_the_largest_groups_are_compared():
    by = pd.Series(np.r_[np.arange(3000), np.repeat([7, 2999, 50], [30, 40, 50])], name="shop")
    result = mc.compare_modes(np.random.default_rng(0).normal(size=len(by)), by, max_groups=2)
    assert result.groups == (50, 2999)
    assert result.notes[0] == (
        "“shop” has 3,000 different labels, so only the 2 largest groups are compared. They hold "
        "3% of the rows."
    )


@pytest.mark.parametrize(
    ("data", "by", "options", "cause"),
    [
        (X, ["a"] * 12, {}, "the same label, “a”"),
        (X, [None] * 12, {}, "No usable row has a label"),
        (X, ["a", "b"], {}, "2 labels, but the data has 12 rows"),
        (X, "g", {}, "no named columns"),
        (X, np.zeros((12, 2)), {}, "not one column of labels"),
        (pd.DataFrame({"x": X}), "g", {}, "no column “g” to group by. It has “x”"),
        (pd.DataFrame({"x": X}), "x", {}, "Add the measurement"),
        (pd.Series(X).sort_values(), pd.Series(X > 0), {}, "same index in different orders"),
        (X, X > 0, {"max_groups": 1}, "max_groups must be"),
        (X, X > 0, {"level": 95}, "between 0 and 1"),
    ],
)
def test_bad_input_names_its_cause(data, by, options, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.compare_modes(data, by, **options)


@pytest.mark.parametrize("domain", [None, "log", mc.Circular(100)])
def test_a_small_group_takes_the_heaps_that_only_the_whole_column_shows(domain):
    rng = np.random.default_rng(0)
    x = rng.normal(np.repeat([70, 97], [3000, 25]), 12)
    x = np.where(rng.random(len(x)) < 0.6, x.round(-1), x.round())
    small = samples(mc.compare_modes(x, np.arange(len(x)) >= 3000, domain=domain))[1]
    assert not mc.prepare(x[3000:], domain=domain).adjustments
    assert "steps of 10" in small.adjustments[0]
    spread = small.spread
    assert spread.margins[0].weights.max() < 1
    # Spreading moves no row by more than half a step, so the group stays where it was.
    quantiles = [each.margins[0].quantiles([0.1, 0.5, 0.9]) for each in (spread, small.placed)]
    assert np.abs(np.subtract(*map(np.exp if domain == "log" else np.array, quantiles))).max() <= 5


def test_a_boundary_is_shared_if_the_column_shows_it_and_otherwise_a_groups_own():
    rng = np.random.default_rng(0)
    waits, by = rng.exponential(size=2030), np.arange(2030) >= 2000
    assert not mc.prepare(waits[by]).adjustments
    assert [s.axes[0].domain for s in samples(mc.compare_modes(waits, by))] == [mc.Bounded(0)] * 2
    result = mc.compare_modes(np.where(by, -waits, waits), by)
    assert [s.axes[0].domain for s in samples(result)] == [mc.Bounded(0), None]
    assert note_on(result, "boundary-at-zero").startswith("In “False”")


def test_a_tally_of_classes_gives_each_group_its_own_counts():
    classes = pd.IntervalIndex.from_breaks(range(0, 70, 10))
    counts = [5, 90, 200, 80, 20, 3], [0, 10, 40, 190, 100, 30]
    result = mc.compare_modes(classes.append(classes), [0] * 6 + [1] * 6, weights=np.ravel(counts))
    for estimate, own in zip(result.estimates.values(), counts, strict=True):
        assert estimate.location == pytest.approx(mc.estimate_mode(classes, weights=own).location)


def test_each_group_is_worth_its_own_rows_however_heavy_they_are():
    x, by = np.random.default_rng(0).normal(size=60), np.arange(60) >= 30
    weights = np.r_[np.tile([0.1, 0.3], 15), np.full(30, 500.0)]
    sizes = mc.compare_modes(x, by, weights=weights).to_frame()["size"]
    assert sizes.tolist() == pytest.approx([6**2 / 1.5, 30])
    assert mc.compare_modes(x, by, sample_size=44).to_frame()["size"].tolist() == pytest.approx(
        [22, 22]
    )


def test_serial_rows_are_measured_within_each_group():
    noise = np.random.default_rng(0).normal(size=(2, 2000))
    x, by = np.r_[lfilter([1], [1, -0.8], noise[0]), noise[1] + 50], np.arange(4000) >= 2000
    sizes = mc.compare_modes(x, by, sample_size="serial").to_frame()["size"]
    assert sizes.tolist() == pytest.approx([2000 * 0.2 / 1.8, 2000], rel=0.3)
    assert "serial-rows" in codes(mc.compare_modes(x, by))
