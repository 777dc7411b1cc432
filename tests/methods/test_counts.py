"""Counts equal repeated rows, in the cases that once differed. tests/properties tries many more."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import modalcore as mc


def test_counted_trips_have_the_clusters_of_the_trips_written_out():
    trips = pd.read_csv(Path(__file__).parents[1] / "cases" / "trips_by_stop.csv")
    stops, counts = trips[["lat", "lon"]], trips["count"]
    rows = np.random.default_rng(0).permutation(trips.index.repeat(counts))
    counted, written = mc.mode_clusters(stops, weights=counts), mc.mode_clusters(stops.loc[rows])
    assert (counted.labels[rows] == written.labels).all()
    np.testing.assert_allclose(counted.modes, written.modes)


@pytest.mark.parametrize("d", [1, 2])
def test_a_mode_tree_is_the_same_for_counts_and_for_shuffled_repeats(d):
    rng = np.random.default_rng(0)
    rows, counts = rng.normal(size=(200, d)), rng.integers(1, 40, 200)
    counted = mc.mode_tree(rows, weights=counts, multiples=[0.1, 1], critical=1)
    repeats = rng.permutation(rows.repeat(counts, axis=0))
    written = mc.mode_tree(repeats, multiples=[0.1, 1], critical=1)
    pd.testing.assert_frame_equal(counted.to_frame(), written.to_frame())
    assert counted.counts.tolist() == written.counts.tolist()


def test_one_large_count_among_thousands_of_rows_is_named_as_a_spike():
    values, counts = np.random.default_rng(0).normal(size=9000), np.ones(9000)
    counts[1] = 6000
    assert any("40% of the rows" in note for note in mc.prepare(values, counts).notes)


def test_a_tally_may_have_fewer_rows_than_columns():
    assert mc.prepare(np.eye(6)[:3], [10, 20, 30]).size == 60


def test_the_overview_counts_observations_and_not_lines_of_a_tally():
    table = pd.DataFrame({"rating": [1, 2, 3, 4, np.nan]})
    rating = mc.overview(table, weights=[0, 10, 50, 15, 25]).columns["rating"]
    assert (rating.commonest, rating.least, rating.distinct, rating.missing) == (3, 2, 3, 0.25)
