import numpy as np
import pytest

import modalcore as mc
from modalcore.engine.approximate_density import approximate_density
from modalcore.engine.approximate_merge_tree import approximate_merge_tree
from modalcore.engine.boundaries import Boundaries
from modalcore.engine.subsample import Subsample, pool


@pytest.mark.parametrize("periodic", [[False] * 3, [False, True, False], [True] * 3])
@pytest.mark.parametrize("within", [0.5, np.inf])
def test_searches_find_what_looking_at_every_pair_finds(periodic, within):
    rng = np.random.default_rng(0)
    points, weights = rng.uniform(0, 4, (500, 3)), rng.random(500)
    labels, levels = rng.integers(3, size=500), rng.random(500)
    gaps = np.abs(points[:, None] - points)
    distances = np.linalg.norm(np.where(periodic, np.minimum(gaps, 4 - gaps), gaps), axis=2)
    subsample = Subsample(
        points, weights, Boundaries(np.zeros(3), np.full(3, 4.0), np.array(periodic))
    )
    for found, allowed in (
        (subsample.nearest_above(levels, within), levels > levels[:, None]),
        (subsample.nearest_foreign(labels, within), labels != labels[:, None]),
    ):
        candidates = np.where(allowed & (distances < within), distances, np.inf)
        least = candidates.min(axis=1)
        assert (found.others == np.where(least < np.inf, candidates.argmin(axis=1), -1)).all()
        nearer = (distances < np.minimum(least, within)[:, None]) @ weights
        np.testing.assert_allclose(found.nearer, nearer)


def test_pooling_gives_each_cell_its_weight_and_centroid():
    rng = np.random.default_rng(0)
    columns, weights = rng.normal(size=(2, 2000)), rng.random(2000)
    cell = np.unique(np.floor(columns / 0.3), axis=1, return_inverse=True)[1].ravel()
    totals = np.bincount(cell, weights)
    expected = np.array([*(np.bincount(cell, weights * x) / totals for x in columns), totals])
    pooled = pool(columns, weights, 0.3)
    np.testing.assert_allclose(pooled[:, pooled[0].argsort()], expected[:, expected[0].argsort()])


@pytest.mark.parametrize("d", [1, 2, 7])
def test_a_slab_sums_what_the_tree_does(d):
    rng = np.random.default_rng(0)
    surface = mc.kde(rng.normal(size=(900, d)), bandwidth=np.sqrt(d)).surface
    slab, points = approximate_density(surface).surface, rng.normal(size=(50, d)) / np.sqrt(d)
    assert slab.tree.axis >= 0
    for ours, theirs in zip(slab.evaluate(points), surface.evaluate(points), strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-10)
    assert (
        slab.neighbours(points[0])[1].sum()
        >= (np.linalg.norm(surface.points - points[0], axis=1) < 1).sum()
    )


@pytest.mark.parametrize("d", [1, 2, 4])
def test_the_approximate_merge_tree_has_the_modes_that_climbing_from_every_row_does(d):
    data = np.random.default_rng(0).normal(size=(900, d))
    data[:, 0] += np.repeat([0, 4.5, 10], 300)
    h = np.sqrt(d) + 0.3
    exact = mc.mode_clusters(data, bandwidth=h, threshold=3)
    found = approximate_merge_tree(data.T / h, np.ones(900), Boundaries.none(d), 5000, wide=False)
    standing = np.flatnonzero(found.prominences > 3)
    ours, theirs = standing[found.peaks[standing, 0].argsort()], exact.modes[:, 0].argsort()
    np.testing.assert_allclose(found.peaks[ours] * h, exact.modes[theirs], atol=0.1)
    np.testing.assert_allclose(found.prominences[ours], exact.significance[theirs], rtol=0.1)
