"""Each made-up file of tests/cases gets its right answer, from the file to the result."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from tests.notes import codes
from tests.tables.helpers import read_by_pandas

CASES = Path(__file__).with_name("cases")


def sample_of(name, **options):
    table = mc.read_table(CASES / name)
    weights = table.frame[table.count_column] if table.count_column else None
    return mc.prepare(table.frame[list(table.measurements)], weights, **options)


@pytest.mark.parametrize(
    ("name", "options", "truth", "tolerance"),
    [
        ("heaped_masses.csv", {}, 72, 1),
        ("inches_as_cm.csv", {}, 170.2, 1),
        ("waiting_times.csv", {}, 0, 0),
        ("sampler_draws.csv", {"sample_size": "serial"}, 0, 0.2),
        ("value_count.csv", {}, 27, 0.05),
        ("class_intervals.csv", {}, 34.5, 0.05),
        ("unequal_classes.csv", {}, 33, 1.5),
        ("plus_minus.csv", {}, 1100, 15),
        ("finish_times.csv", {}, 4 * 3600, 300),
        ("finish_times.xlsx", {}, 4 * 3600, 300),
    ],
)
def test_one_group_around_the_true_mode(name, options, truth, tolerance):
    sample = sample_of(name, **options)
    mode = mc.estimate_mode(sample)
    assert abs(mode.location[0] - truth) <= tolerance
    assert mode.confidence_region().contains(truth)
    assert len(mc.mode_clusters(sample).modes) == 1


def test_a_finishing_time_is_shown_as_a_duration():
    shown = mc.estimate_mode(sample_of("finish_times.csv")).to_frame().loc["mode", "Time"]
    assert shown.round("10min") == pd.Timedelta(hours=4)


def test_a_quoted_line_break_after_a_separator_stays_in_its_cell():
    table = mc.read_table(CASES / "quoted_line_break.csv")
    assert len(table.frame) == 300 and table.notes == ()
    pd.testing.assert_frame_equal(table.frame, read_by_pandas(CASES / "quoted_line_break.csv"))


def test_a_merged_site_fills_its_rows():
    sites = mc.read_table(CASES / "merged_cells.xlsx").frame["Site"]
    assert sites.value_counts(dropna=False).tolist() == [15, 15, 15]


def test_flat_data_has_no_clear_peak():
    region = mc.estimate_mode(sample_of("flat.csv")).confidence_region()
    assert region.flat
    assert region.lower < 0.05 and region.upper > 0.95


def test_the_wind_is_from_the_north():
    sample = sample_of("wind.csv", **sample_of("wind.csv").suggested)
    region = mc.estimate_mode(sample).confidence_region()
    assert region.contains(0) and region.lower > 345 and region.upper < 15
    assert len(mc.mode_clusters(sample).modes) == 1


def test_there_are_six_brightnesses_on_a_log_scale():
    sample = sample_of("six_brightnesses.csv", **sample_of("six_brightnesses.csv").suggested)
    modes = np.sort(mc.mode_clusters(sample).modes[:, 0])
    assert modes == pytest.approx(100 * 3.5 ** np.arange(6), rel=0.05)


def test_there_are_five_stops_in_two_towns():
    clusters = mc.mode_clusters(sample_of("five_stops.csv"))
    assert clusters.sizes.tolist() == [150] * 5
    assert [towns.sizes.tolist() for towns in clusters.alternatives] == [[450, 300]]


def test_a_curved_trend_is_followed_and_the_straight_fit_says_that_it_does_not_suit():
    x, y = sample_of("curved_trend.csv").values.T
    curves = mc.modal_curves(x, y)
    assert len(curves.branches) == 1
    assert curves.predict([2, 6, 10]) == pytest.approx([0, 4, 16], abs=0.6)
    assert codes(mc.modal_regression(x, y))[0] == "not-straight"
