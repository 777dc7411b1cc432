"""Times, classes and names, as callers' tables hold them."""

import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import modalcore as mc
from tests.notes import codes

SECONDS = np.random.default_rng(0).normal(14_400, 1500, 200).round()
SPANS = pd.to_timedelta(SECONDS, "s")
MAY = pd.Timestamp("2024-05-01")


@pytest.mark.parametrize(
    ("column", "offset", "kind"),
    [
        (pd.Series(SPANS), 0, pd.Timedelta),
        (SPANS.to_numpy(), 0, pd.Timedelta),
        (list(SPANS.to_pytimedelta()), 0, pd.Timedelta),
        (MAY + SPANS, MAY.timestamp(), pd.Timestamp),
        ((MAY + SPANS).tz_localize("+09:00"), MAY.timestamp() - 9 * 3600, pd.Timestamp),
        (list((MAY + SPANS).time), 0, datetime.time),
        (pa.table({"t": (MAY + SPANS).time}), 0, datetime.time),
        (pd.Series(SPANS).astype("duration[s][pyarrow]"), 0, pd.Timedelta),
    ],
)
def test_times_count_in_seconds_and_come_back_in_their_own_type(column, offset, kind):
    mode = mc.estimate_mode(column)
    assert mode.location - offset == pytest.approx(mc.estimate_mode(SECONDS).location, abs=1e-3)
    typed = mode.to_frame().iloc[0, 0]
    assert isinstance(typed, kind)
    assert mode.kde.sample.match([typed]) == pytest.approx(mode.location[None], abs=1e-5, rel=0)
    assert mode.confidence_region().contains(typed)


def test_a_missing_time_is_left_out():
    assert mc.prepare(pd.Series([MAY, pd.NaT, MAY])).rows.tolist() == [0, 2]
    assert mc.prepare([None, datetime.time(1)]).values.tolist() == [[3600]]


def test_a_regression_on_dates_has_its_slope_per_second():
    days = pd.Series(pd.date_range(MAY, periods=200), name="day")
    fit = mc.modal_regression(days, 2 * np.arange(200) + SECONDS / 1500)
    assert fit.coef * 86_400 == pytest.approx(2, abs=0.01)
    assert fit.predict([days[100]]) == pytest.approx(209.6, abs=0.5)


def test_each_count_is_spread_over_its_own_class():
    edges, counts = np.array([0, 10, 20, 25, 30, 50, 100.0]), [5, 80, 90, 70, 150, 200]
    sample = mc.prepare(pd.IntervalIndex.from_breaks(edges), counts)
    values, weights = sample.spread.margins[0]
    assert np.histogram(values, edges, weights=weights)[0] == pytest.approx(counts)
    assert 20 < mc.estimate_mode(sample).location < 28  # The last class is only the widest.


def test_classes_make_no_peak_that_their_counts_lack():
    classes = pd.IntervalIndex.from_breaks([0, 5, 10, 30, 80, 200])
    clusters = mc.mode_clusters(classes, weights=np.array([30, 100, 80, 190, 24]) * 10**5)
    assert len(clusters.modes) == 1


def test_binned_rows_equal_their_tally_and_open_classes_take_their_neighbours_width():
    rows = pd.Series(pd.cut(SECONDS, [-np.inf, 13_000, 14_000, 15_000, 17_000, np.inf]))
    counts = rows.value_counts(sort=False)
    mode = mc.estimate_mode(rows)
    assert mode.location == pytest.approx(mc.estimate_mode(counts.index, weights=counts).location)
    assert np.unique(mode.kde.sample.values)[[0, -1]].tolist() == [12_500, 18_000]
    assert "class-ends" in codes(mode)


def test_frames_are_matched_by_name():
    frame = mc.read_example("old_faithful").frame
    swapped = frame.iloc[:, ::-1].assign(note="a")
    clusters, mode = mc.mode_clusters(frame), mc.estimate_mode(frame)
    assert (clusters.predict(swapped) == clusters.labels).all()
    assert mode.kde(swapped) == pytest.approx(mode.kde(frame.to_numpy()))
    assert mode.confidence_region().contains(mode.to_frame().iloc[0, ::-1])
    assert (clusters.predict(frame.set_axis([0, 1], axis=1)) == clusters.labels).all()
    with pytest.raises(mc.InputError, match="no column “waiting_min”"):
        clusters.predict(frame.rename(columns={"waiting_min": "wait"}))


def test_classes_with_gaps_meet_halfway_and_stop_at_a_bound():
    classes = pd.IntervalIndex.from_tuples([(10, 19), (20, 29), (30, 39), (40, 49)], closed="both")
    assert mc.estimate_mode(classes, weights=[100, 300, 300, 100]).location == pytest.approx(
        29.5, abs=0.01
    )
    cut = mc.prepare(classes, [100, 300, 300, 100], domain=mc.Bounded(0, 42))
    assert cut.values[-1] == 40.75


def test_zoned_dates_keep_their_own_clock():
    naive = pd.Series(MAY + SPANS)
    zoned = naive.dt.tz_localize("Etc/GMT+5")
    assert mc.kde(zoned)(naive) == pytest.approx(mc.kde(zoned)(zoned))
    daily = mc.estimate_mode(zoned, domain=mc.Circular(pd.Timedelta(days=1)))
    assert daily.location == pytest.approx(mc.estimate_mode(SECONDS).location, abs=20)
    assert daily.kde(zoned.dt.tz_convert("UTC")) == pytest.approx(daily.kde(naive.dt.time))
    with pytest.raises(mc.InputError, match="holds dates, but these points are times"):
        mc.kde(zoned)(naive.dt.time)


def test_a_named_bandwidth_is_matched_too():
    frame = pd.DataFrame({"a": SECONDS, "b": SECONDS[::-1]})
    assert mc.kde(frame, bandwidth=pd.Series({"b": 5, "a": 1})).bandwidth.tolist() == [1, 5]
