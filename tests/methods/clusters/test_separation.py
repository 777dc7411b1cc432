"""What sets clusters apart, against slow obvious versions and scikit-learn's discriminants."""

from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.preprocessing import scale

import modalcore as mc

CENTRES = np.array([[0, 0, 0, 0], [8, 3, 0, 0], [16, -3, 2, 0], [8, -9, 5, 0]])


def blobs(k=4):
    sizes, rng = [70, 55, 40, 35][:k], np.random.default_rng(0)
    return np.repeat(CENTRES[:k], sizes, axis=0) + rng.normal(size=(sum(sizes), 4))


def clustered(data, k, bandwidth=5, **options):
    clusters = mc.mode_clusters(data, bandwidth=bandwidth, adjust=False, **options)
    assert len(clusters.modes) == k
    return clusters


def agreement(a, b):
    return abs(np.corrcoef(a, b)[0, 1])


def test_contrasts_are_the_best_range_and_numpys_percentiles():
    rows = blobs().round()
    clusters = clustered(rows, 4)
    contrasts = clusters.contrasts()
    for label, j in np.ndindex(4, 4):
        sides = rows[clusters.labels == label, j], rows[clusters.labels != label, j]
        best = max(
            np.ptp([np.mean((low <= x) & (x <= high)) for x in sides])
            for low, high in combinations_with_replacement(np.unique(rows[:, j]), 2)
        )
        assert contrasts.separation[label, j] == pytest.approx(best)
        for found, x in zip((contrasts.inside, contrasts.outside), sides, strict=True):
            expected = np.percentile(x, [10, 50, 90], method="averaged_inverted_cdf")
            assert found[label, j] == pytest.approx(expected)
    assert clusters.contrasts(2).separation == pytest.approx(contrasts.separation[:2])
    with pytest.raises(mc.InputError, match="1 or more"):
        clusters.contrasts(0)


def test_a_middle_cluster_is_set_apart_and_an_ignored_column_comes_last():
    frame = pd.DataFrame(blobs(3)[:, [3, 0]], columns=["noise", "x"])
    frame.loc[0, "x"] = np.nan
    clusters = clustered(frame, 3, [500, 3])
    table = clusters.contrasts().to_frame()
    assert clusters.kde.ignored.tolist() == [True, False]
    assert table.index.tolist() == [(k, name) for k in range(3) for name in ("x", "noise")]
    assert table.loc[(1, "x"), ["separation", "median"]].tolist() == pytest.approx([1, 8], abs=0.4)
    assert table.loc[(1, "noise"), "separation"] < 0.4


def test_counts_equal_repeated_rows():
    rows = blobs()
    counts = np.random.default_rng(1).integers(0, 4, len(rows))
    weighted, repeated = clustered(rows, 4, weights=counts), clustered(rows.repeat(counts, 0), 4)
    pd.testing.assert_frame_equal(weighted.contrasts().to_frame(), repeated.contrasts().to_frame())
    assert weighted.directions().project(rows) == pytest.approx(repeated.directions().project(rows))


def test_a_log_column_is_reported_in_its_own_units():
    rows = blobs()
    plain, logged = clustered(rows, 4), clustered(np.exp(rows), 4, domain="log")
    assert logged.contrasts().separation == pytest.approx(plain.contrasts().separation)
    medians = pd.DataFrame(np.exp(rows)).groupby(plain.labels).median()
    assert logged.contrasts().inside[:, :, 1] == pytest.approx(medians.to_numpy())
    places = logged.directions().project(np.exp(rows))
    assert places == pytest.approx(plain.directions().project(rows))


@pytest.mark.parametrize("turn", [0, 100, 355])
def test_turning_a_circle_turns_the_ranges(turn):
    rows = blobs(2)[:, [0, 3]] * [1, 10]
    plain = clustered(rows, 2, [3, 1000]).contrasts()
    rows[:, 1] = (rows[:, 1] + turn) % 360
    turned = clustered(rows, 2, [3, 170], domain=[None, mc.Circular(360)]).contrasts()
    assert turned.separation == pytest.approx(plain.separation)
    assert turned.inside[:, 1] == pytest.approx((plain.inside[:, 1] + turn) % 360)


def test_dates_stay_dates_beside_numbers():
    rows = blobs(2)
    days = pd.Timestamp("2024-03-01") + pd.to_timedelta(rows[:, 0], unit="D")
    clusters = clustered(pd.DataFrame({"day": days, "x": rows[:, 1]}), 2, [4 * 86_400, 4])
    medians = clusters.contrasts().to_frame()["median"]
    assert abs(medians[1, "day"] - days[70:].to_series().median()) < pd.Timedelta("1s")
    assert medians[1, "x"] == np.median(rows[70:, 1])


def test_directions_are_scikit_learns_discriminants():
    rows, units = blobs(), np.array([1, 1e4, 1e-3, 1])
    clusters = clustered(rows * units, 4, 5 * units)
    directions = clusters.directions()
    ours = directions.project(rows * units)
    theirs = LinearDiscriminantAnalysis().fit_transform(rows, clusters.labels)
    assert [agreement(ours[:, k], theirs[:, k]) for k in (0, 1)] == pytest.approx([1, 1])
    assert np.cov(ours.T, bias=True) == pytest.approx(np.eye(2))
    means = pd.DataFrame(ours).groupby(clusters.labels).transform("mean")
    assert directions.between == pytest.approx(means.var(ddof=0).to_numpy())


def test_two_clusters_get_the_main_component_of_what_is_left():
    rows = blobs(2)
    clusters = clustered(rows, 2)
    first, second = clusters.directions().project(rows).T
    theirs = LinearDiscriminantAnalysis().fit_transform(rows, clusters.labels)[:, 0]
    left = scale(rows) - np.outer(first, first @ scale(rows)) / len(rows)
    assert agreement(first, theirs) == pytest.approx(1)
    assert agreement(second, PCA(1).fit_transform(left)[:, 0]) == pytest.approx(1)


def test_one_cluster_gets_principal_components_and_no_separation():
    rows = blobs()
    clusters = clustered(rows, 1, 60)
    ours, theirs = clusters.directions().project(rows), PCA(2).fit_transform(scale(rows))
    assert [agreement(ours[:, k], theirs[:, k]) for k in (0, 1)] == pytest.approx([1, 1])
    assert np.isnan(clusters.contrasts().separation).all()


def test_constant_and_collinear_columns_change_nothing():
    rows = blobs()
    wider = np.column_stack([rows, np.full(len(rows), 7), rows[:, 0] - rows[:, 1]])
    ours = clustered(wider, 4, [5, 5, 5, 5, 5, 1e4]).directions()
    plain = clustered(rows, 4).directions().project(rows)
    assert np.abs(ours.project(wider)) == pytest.approx(np.abs(plain))
    assert not ours.coefficients[4].any()


def test_a_far_outlier_hardly_turns_the_directions():
    rows = blobs()
    ours = clustered(np.vstack([rows, [1e6, 0, 0, 0]]), 4).directions().project(rows)
    assert agreement(ours[:, 0], clustered(rows, 4).directions().project(rows)[:, 0]) > 0.9


@pytest.mark.parametrize(("rows", "spread"), [(blobs(2)[:, :1], [1, 0]), (np.ones((9, 3)), [0, 0])])
def test_a_direction_that_does_not_exist_is_zero(rows, spread):
    places = mc.mode_clusters(rows, bandwidth=3).directions().project(rows)
    assert places.std(axis=0) == pytest.approx(spread)
