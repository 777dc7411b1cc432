"""Many bounded or circular columns, where each row has thousands of images."""

import tracemalloc
from itertools import product

import numpy as np
import pytest

import modalcore as mc

BOX, CIRCLE = mc.Bounded(0, 1), mc.Circular(1)
MOST_BYTES = 450e6  # Python and the libraries take 200 MB more.


def flat(n, d):
    return np.random.default_rng(0).random((n, d))


@pytest.fixture(autouse=True)
def in_little_memory():
    tracemalloc.start()
    yield
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < MOST_BYTES


def test_twelve_bounded_columns_give_the_sum_over_every_mirror_image():
    rows, h = flat(500, 12), 0.95
    density, point = mc.kde(rows, domain=BOX, bandwidth=h), rows[0]
    assert density.surface.finds_images
    # One axis at a time, the squared distances of all the images that are still in reach.
    squares, owners = np.zeros(500), np.arange(500)
    for x, column in zip(point, rows.T, strict=True):
        images = np.array([column, -column, 2 - column])[:, owners]
        squares, owners = (squares + ((images - x) / h) ** 2).ravel(), np.tile(owners, 3)
        squares, owners = squares[squares < 1], owners[squares < 1]
    expected = mc.kernel(d=12)(np.zeros(12)) * np.sum((1 - squares) ** 2) / 500 / h**12
    np.testing.assert_allclose(density(point), expected, rtol=1e-10)


@pytest.mark.slow
def test_the_most_typical_row_of_twelve_bounded_columns_is_the_densest():
    rows = flat(500, 12)
    mode = mc.in_sample_mode(rows, domain=BOX)
    assert mode.index == mode.kde(rows).argmax()


def test_six_circular_columns_have_their_mode_at_the_true_one():
    rows = np.random.default_rng(0).vonmises(0, 2, (1000, 6)) / (2 * np.pi) % 1
    mode = mc.estimate_mode(rows, domain=CIRCLE)
    assert np.abs((mode.location + 0.5) % 1 - 0.5).max() < 0.04
    assert mode.confidence_region(0.99).contains(np.zeros(6))


def test_six_flat_circular_columns_get_a_flat_density():
    rows = flat(1000, 6)
    np.testing.assert_allclose(mc.kde(rows, domain=CIRCLE)(rows[:20]), 1, rtol=0.05)


def test_two_groups_in_ten_circular_columns_are_two_clusters():
    rng = np.random.default_rng(0)
    labels = np.repeat([0, 1], [180, 120])
    rows = (0.5 * labels[:, None] + rng.normal(0, 0.1, (300, 10))) % 1
    clusters = mc.mode_clusters(rows, domain=CIRCLE, bandwidth=0.95)
    assert clusters.kde.surface.finds_images
    assert (clusters.labels == labels).all()


@pytest.mark.parametrize(("d", "domain"), list(product([3, 12], [BOX, CIRCLE])))
def test_a_kernel_that_laps_the_boundaries_many_times_is_refused(d, domain):
    with pytest.raises(mc.InputError, match="reaches too far"):
        mc.kde(flat(500, d), domain=domain, bandwidth=40)


def test_a_row_in_a_corner_does_not_pass_for_a_crowd():
    """Its 32 images once made the automatic bandwidth so narrow that the mode was one row."""
    rows = flat(500, 5)
    mode = mc.estimate_mode(rows, domain=BOX)
    near = np.linalg.norm((rows - mode.location) / mode.bandwidth, axis=1) < 1
    assert near.sum() >= 4
