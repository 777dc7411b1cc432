import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import modalcore as mc
from benchmarks.cluster_shapes import arc, join, unequal_blobs
from modalcore.engine import approximate_density, basins
from modalcore.tables.examples import example_path
from tests import slow
from tests.notes import codes

FAITHFUL = pd.read_csv(example_path("old_faithful"))


def test_six_points_by_eye():
    c = mc.mode_clusters([0, 0.1, 0.2, np.nan, 5, 5.2, 9], bandwidth=1, merge=False)
    assert c.labels.tolist() == [0, 0, 0, -1, 1, 1, 2]
    np.testing.assert_allclose(c.modes[:, 0], [0.1, 5.1, 9], atol=1e-7)
    assert c.predict([0.9, 4.5, 7, np.nan, np.inf]).tolist() == [0, 1, -1, -1, -1]


@pytest.mark.parametrize(("d", "h"), [(1, 0.5), (2, 1.0), (4, 2.5)])
@pytest.mark.parametrize(
    ("family", "size", "shift_weight"),
    [
        ("biweight", 1.0, lambda squares: np.maximum(1 - squares, 0)),
        ("epanechnikov", 1.0, lambda squares: 1.0 * (squares < 1)),
        ("gaussian", 0.4, lambda squares: np.exp(-squares / 2)),
    ],
    ids=["biweight", "epanechnikov", "gaussian"],
)
def test_basins_are_those_of_plain_mean_shift(d, h, family, size, shift_weight):
    data = np.random.default_rng(d).normal(size=(300, d)) * 1.5
    c = mc.mode_clusters(data, kernel=family, bandwidth=h * size, merge=False)
    ends = slow.mean_shift(data, data, h * size, shift_weight)
    assert len(c.modes) > 1
    assert (np.linalg.norm(c.modes[c.labels] - ends, axis=1) < 0.02 * h).mean() >= 0.99
    assert (c.predict(data) == c.labels).all()


@pytest.mark.parametrize(("d", "h"), [(2, 1.7), (5, 2.8)])
def test_shared_paths_give_the_labels_of_plain_mean_shift(d, h):
    data, _ = unequal_blobs(np.random.default_rng(0), 8000, d)
    c = mc.mode_clusters(data, bandwidth=h, merge=False)
    ends = slow.mean_shift(data[:200], data, h)
    assert (np.linalg.norm(c.modes[c.labels[:200]] - ends, axis=1) < 0.02 * h).mean() >= 0.99
    nearest_mode = np.linalg.norm(data[:, None] - c.modes[:3], axis=2).argmin(axis=1)
    assert (nearest_mode != c.labels).mean() > 0.02


def test_shortcuts_on_big_tables_are_noted(monkeypatch):
    monkeypatch.setattr(basins, "_WORK", 2e7)
    monkeypatch.setattr(approximate_density, "_LOOK", 2000)
    data, truth = unequal_blobs(np.random.default_rng(0), 8000, 5)
    c = mc.mode_clusters(data, bandwidth=2.8)
    assert codes(c).count("approximate") == 2
    assert adjusted_rand_score(truth, c.labels) > 0.75


@pytest.mark.slow
@pytest.mark.parametrize(("family", "order"), slow.kernels((2, 4, 8)))
@pytest.mark.parametrize("form", ["radial", "product"])
def test_every_kernel_climbs_only_uphill_to_positive_modes(family, order, form):
    h = (
        np.array([0.3, 4.0])
        * np.sqrt(order / 2)
        / mc.kernel(family, 2, order, form).standard_deviation
    )
    c = mc.mode_clusters(FAITHFUL, kernel=family, order=order, form=form, bandwidth=h)
    assert len(c.modes) == 2
    assert (c.kde(c.basins.modes) > 0).all()
    assert ("quick-shift" in codes(c)) == (family in ("laplace", "triangle"))
    for path in c.kde.paths(np.random.default_rng(0).uniform([0, 30], [7, 110], (15, 2))):
        assert (np.diff(c.kde(path)) >= -1e-14).all()


def test_a_row_balanced_in_a_valley_is_no_mode():
    c = mc.mode_clusters([-1] * 5 + [0] + [1] * 5, bandwidth=1.2, merge=False)
    assert len(c.modes) == 2


@pytest.mark.parametrize("family", ["biweight", "laplace"])
def test_quick_shift_links_each_row_to_its_nearest_denser_row(family):
    data = np.random.default_rng(0).normal(size=(300, 2))
    c = mc.mode_clusters(
        data, kernel=family, bandwidth=0.5, method="quick-shift", link_distance=1.2, merge=False
    )
    heights = slow.density(data, data, mc.kernel(family, 2), 0.5)
    distances = np.linalg.norm(data[:, None] - data, axis=2)
    distances[(heights[:, None] >= heights) | (distances > 0.6)] = np.inf
    links = np.where(np.isfinite(distances.min(axis=1)), distances.argmin(axis=1), np.arange(300))
    untied = (np.abs(heights[:, None] - heights) < 1e-12).sum(axis=1) == 1
    assert (c.basins.links == links)[untied].all()
    assert (c.labels == c.labels[links]).all()
    assert (c.predict(data) == c.labels).all()
    assert c.predict([[1e4, 0]])[0] == -1


def test_significance_is_the_prominence_over_the_valley_in_standard_errors():
    rng = np.random.default_rng(0)
    data = np.concatenate([rng.normal(0, 1, 300), rng.normal(4.5, 1, 200)])
    c = mc.mode_clusters(data, bandwidth=1.5)
    between = np.linspace(*c.modes[:, 0], 2000)
    valley, kernel = between[c.kde(between).argmin()], mc.kernel()
    terms = kernel((c.modes[1, 0] - data) / 1.5) - kernel((valley - data) / 1.5)
    assert c.significance[1] == pytest.approx(terms.sum() / np.sqrt(terms @ terms), rel=0.03)
    assert len(c.remerge(c.significance[1] + 0.01).modes) == 1


@pytest.mark.parametrize("d", [1, 2])
def test_stray_rows_join_the_group_beside_them(d):
    strays = 0
    for seed in range(10):
        rng = np.random.default_rng(seed)
        data = rng.normal(size=(1000, d)) * np.repeat([0.7, 1.2], 500)[:, None]
        data[500:, 0] += 5
        c = mc.mode_clusters(data, bandwidth=0.5 * d, threshold=4)
        assert len(c.modes) == 2
        strays += len(c.basins.modes) - 2
        assert len(set(c.labels[data[:, 0] > 5])) == len(set(c.labels[data[:, 0] < 0])) == 1
    assert strays > 10


def test_old_faithful_has_two_groups_and_its_bandwidth_reproduces_them():
    c = mc.mode_clusters(FAITHFUL)
    np.testing.assert_allclose(c.modes, [[4.4, 80], [2.0, 53]], rtol=0.04)
    assert (mc.mode_clusters(FAITHFUL, bandwidth=c.bandwidth).labels == c.labels).all()


@pytest.mark.parametrize("h", [0.25, 0.35, 0.5, 0.7])
def test_even_rings_stay_whole_though_their_ridges_give_noise_many_chances(h):
    rng = np.random.default_rng(0)
    data, truth = join(*(arc(rng, 500 * k, k, 0.08) for k in (1, 2, 3)))
    c = mc.mode_clusters(data, bandwidth=h)
    assert len(c.unmerged.modes) > 15
    assert adjusted_rand_score(truth, c.labels) > 0.99


def test_a_long_valley_counts_for_more_than_a_cut_of_the_same_depth():
    line = np.column_stack([np.random.default_rng(0).uniform(0, 30, 200), np.zeros(200)])
    alongside, end_to_end = (
        mc.mode_clusters(np.vstack([line, line + shift]), bandwidth=1, threshold=0)
        for shift in ([0, 2.1], [32.1, 0])
    )
    assert np.sort(alongside.significance)[-2] > 1.3 * np.sort(end_to_end.significance)[-2]


def test_the_pieces_of_a_sparse_chain_join_each_other_and_not_the_nearest_peak():
    chain = np.column_stack([1.2 * np.arange(1, 11), np.zeros(10)])
    data = np.vstack([np.zeros((30, 2)), chain, np.full((30, 2), [12, 2.5])])
    c = mc.mode_clusters(data, bandwidth=1)
    assert c.labels.tolist() == [0] * 40 + [1] * 30


def test_a_column_that_the_kernel_spans_changes_no_basin():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(400, 3))
    c = mc.mode_clusters(data, bandwidth=[0.7, 1000, 0.7], merge=False)
    ends = slow.mean_shift(data / c.bandwidth, data / c.bandwidth, 1) * c.bandwidth
    assert len(c.modes) > 3
    assert (np.linalg.norm(c.modes[c.labels] - ends, axis=1) < 0.02).mean() >= 0.99


@pytest.mark.slow
def test_pooled_paths_give_the_labels_of_plain_mean_shift():
    data, _ = unequal_blobs(np.random.default_rng(0), 60_000, 2)
    c = mc.mode_clusters(data, bandwidth=1.2, merge=False)
    ends = slow.mean_shift(data[:100], data, 1.2)
    assert (np.linalg.norm(c.modes[c.labels[:100]] - ends, axis=1) < 0.03).mean() >= 0.98


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "k-means"}, "no method"),
        ({"threshold": -1}, "threshold"),
        ({"link_distance": 0}, "link"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.mode_clusters(FAITHFUL, **options)


def test_merged_clusters_are_numbered_by_their_total_weight():
    """The basins' sizes are 50, 40 and 30, until the small ones join the last two."""
    places, weights = [0, 10, 11.2, 20, 21.2, 18.8], [50, 40, 5, 30, 25, 25]
    c = mc.mode_clusters(places, weights=weights, bandwidth=1, threshold=4.5)
    assert c.unmerged.sizes.tolist() == [50, 40, 30, 25, 25, 5]
    assert c.labels.tolist() == [1, 2, 2, 0, 0, 0]
    assert c.sizes.tolist() == [80, 50, 45]
