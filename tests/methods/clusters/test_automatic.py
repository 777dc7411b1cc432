"""The default bandwidth for clusters, on data whose groups are known."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import modalcore as mc
from benchmarks.cluster_cases import TUNING, UNIMODAL
from benchmarks.cluster_shapes import blobs
from modalcore.methods.clusters.columns import related, with_dips
from modalcore.theory.catalogue import known_density
from tests.notes import codes, note_on

CASES = {name: make for kind in TUNING.values() for name, make in kind.items()}


def case(name):
    return CASES[name](np.random.default_rng(0))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "penguins",
        "half-moons",
        "unequal blobs",
        "20 groups that touch",
        "50 groups",
        "three rings",
        "three spirals",
        "scikit-learn's circles",
        "two linked rings, d = 3",
        "a group of 3%",
        "five blobs in 40% noise",
        "two far towns of three",
        "six in a row",
        "own units, d = 4",
        "four echoes of a column",
        "two collinear stripes",
        "3 columns and 12 of noise",
        "four blobs, d = 20",
    ],
)
def test_the_default_finds_known_groups_and_its_bandwidth_reproduces_them(name):
    data, truth = case(name)
    c = mc.mode_clusters(data)
    assert len(c.modes) == truth.max() + 1
    assert adjusted_rand_score(truth[truth >= 0], c.labels[truth >= 0]) >= 0.85
    assert (mc.mode_clusters(data, bandwidth=c.bandwidth).labels == c.labels).all()
    assert c.bandwidth.ndim == (2 if name == "two collinear stripes" else 1)
    assert c.closest_split is None


def test_the_default_seldom_splits_one_group():
    rng = np.random.default_rng(0)
    samples = [draw(rng, (200, d)) for draw in UNIMODAL.values() for d in (1, 2, 3, 8)]
    assert np.mean([len(mc.mode_clusters(sample).modes) == 1 for sample in samples]) >= 0.9


def test_the_order_of_the_rows_and_one_factor_on_all_columns_change_nothing():
    data, _ = case("three towns of three")
    order = np.random.default_rng(0).permutation(len(data))
    c, other = mc.mode_clusters(data), mc.mode_clusters(data[order] * 1000 + 5)
    np.testing.assert_allclose(other.bandwidth, 1000 * c.bandwidth, rtol=1e-6)
    assert adjusted_rand_score(c.labels[order], other.labels) == 1


def test_groups_within_groups_list_the_other_scale():
    data, truth = case("three towns of three")
    c = mc.mode_clusters(data)
    (towns,) = c.alternatives
    assert adjusted_rand_score(truth // 3, towns.labels) == 1
    assert (towns.bandwidth > c.bandwidth).all()
    assert (mc.mode_clusters(data, bandwidth=towns.bandwidth).labels == towns.labels).all()
    assert "about 3 clusters" in note_on(c, "other-scales")
    assert mc.mode_clusters(data, bandwidth=c.bandwidth).alternatives == ()


def test_evenly_spaced_groups_have_no_other_scale():
    assert mc.mode_clusters(case("25 on a grid")[0]).alternatives == ()


def test_one_cluster_says_how_close_the_best_split_came():
    data, _ = blobs(np.random.default_rng(3), 150, [[0], [3.3]], 1)
    c = mc.mode_clusters(data)
    significance, needed, bandwidth = c.closest_split
    assert len(c.modes) == 1 and 1 < significance < needed
    assert f"{significance:.1f}, where {needed:.1f} is needed" in note_on(c, "close-split")
    there = mc.mode_clusters(data, bandwidth=bandwidth, merge=False)
    assert np.sort(there.significance)[-2] == pytest.approx(significance, abs=0.25)


def test_columns_of_noise_are_named_and_play_no_part():
    rng = np.random.default_rng(0)
    data, truth = blobs(rng, 600, [[0, 0], [6, 0], [0, 6]], 1)
    noise = {f"wait {j}": rng.exponential(size=600) for j in range(12)}  # Each has a boundary at 0.
    frame = pd.DataFrame(data, columns=["x", "y"]).assign(**noise)
    c = mc.mode_clusters(frame)
    assert adjusted_rand_score(truth, c.labels) > 0.95
    ignored = note_on(c, "columns-left-out").columns
    assert "wait 0" in ignored and "x" not in ignored
    assert "mode-at-edge" not in codes(c)
    assert (c.predict(frame.assign(**dict.fromkeys(noise, 1.0))) == c.labels).mean() > 0.99
    np.testing.assert_allclose(c.modes[:, 2:], 1, atol=0.5)


@pytest.mark.parametrize("shape", ["round", "covariance"])
@pytest.mark.parametrize("name", ["three long stripes", "two collinear stripes"])
def test_a_shape_that_is_asked_for_starts_from_every_column(name, shape):
    data, _ = case(name)
    c = mc.mode_clusters(data, bandwidth=mc.BandwidthRule(shape=shape))
    assert np.abs(c.bandwidth).max() < np.ptp(data)


@pytest.mark.parametrize("kernel", ["gaussian", "epanechnikov", "laplace"])
@pytest.mark.parametrize("name", ["1 column and 7 of noise", "two collinear stripes"])
def test_other_kernels_smooth_as_much(name, kernel):
    data, truth = case(name)
    assert adjusted_rand_score(truth, mc.mode_clusters(data, kernel=kernel).labels) > 0.85


def test_copies_of_rows_do_not_become_groups():
    data, truth = blobs(np.random.default_rng(0), 200, [[0, 0], [7, 0]], 1)
    c = mc.mode_clusters(data, weights=np.full(200, 40))
    assert adjusted_rand_score(truth, c.labels) > 0.9


def test_heaps_that_were_not_spread_do_not_become_groups():
    rng = np.random.default_rng(0)
    data, truth = blobs(rng, 3000, [[70], [200]], 12)
    favourites = np.cumsum(rng.uniform(2, 5, 100))  # On no grid.
    nearest = favourites[np.abs(data - favourites).argmin(axis=1)]
    heaped = np.where(rng.random(3000) < 0.5, nearest, data[:, 0])
    assert adjusted_rand_score(truth, mc.mode_clusters(heaped).labels) == 1
    assert len(mc.mode_clusters(heaped, adjust=False).modes) > 10


def test_evenly_spaced_values_are_one_group():
    assert len(mc.mode_clusters(np.arange(1750, 2015)).modes) == 1


def test_groups_are_found_across_the_seam_of_a_circle():
    rng = np.random.default_rng(0)
    data, truth = blobs(rng, 600, [[0, 0], [120, 0], [0, 120]], 15)
    c = mc.mode_clusters(
        np.column_stack([data[:, 0] % 360, data[:, 1]]), domain=[mc.Circular(360), None]
    )
    assert adjusted_rand_score(truth, c.labels) > 0.95


def test_a_wild_value_hides_no_group():
    data, truth = case("unequal blobs")
    data[0] = 1e12, -1e12
    assert adjusted_rand_score(truth, mc.mode_clusters(data).labels) > 0.85


def test_signs_of_groups_are_found_in_columns_and_in_pairs():
    rng = np.random.default_rng(0)
    signs = rng.choice([-1, 1], 1000)
    a, b = rng.normal(size=(2, 1000))
    columns = [
        a + 3 * signs,
        rng.gamma(2, size=1000),
        b,
        np.abs(rng.normal(size=1000)) * np.sign(b),
    ]
    points, weights = np.column_stack(columns), np.ones(1000)
    assert with_dips(points, weights, np.zeros(4)).tolist() == [True, False, False, False]
    assert related(points, weights).tolist() == [False, False, True, True]


@pytest.mark.slow
def test_fewer_groups_under_a_narrower_kernel_are_not_another_scale():
    """Here noise hid the third group from a kernel a tenth as wide, which was slow to refute."""
    clusters = mc.mode_clusters(known_density("three-groups", 5).sample(1_000_000, 1))
    assert len(clusters.modes) == 3
    assert "other-scales" not in codes(clusters)
    assert clusters.alternatives == ()
