"""Each way of binning rows, against a loop over the rows."""

from collections import defaultdict

import numpy as np
import pytest

from modalcore.methods.data.margins import Margin
from modalcore.methods.shape.binning import Pyramid, linear_bins, merge_equal, pool, pool_sorted


@pytest.mark.parametrize("shape", [(7,), (1, 5), (4, 6), (3, 2, 4)])
def test_linear_bins_are_sums_of_tent_functions(shape):
    rng, last = np.random.default_rng(0), np.subtract(shape, 1)
    places, weights = rng.uniform(-0.5, last + 0.5, (200, len(shape))), rng.random(200)
    places[::2, 0] = places[::2, 0].round()  # On nodes, the first and the last among them.
    expected = np.zeros(shape)
    for place, weight in zip(places, weights, strict=True):
        for node in np.ndindex(shape) if all(place >= 0) and all(place <= last) else ():
            expected[node] += weight * np.maximum(1 - np.abs(place - node), 0).prod()
    assert expected.all()
    assert linear_bins(places.T, weights, shape) == pytest.approx(expected)


def test_linear_bins_are_empty_if_no_row_is_on_the_grid():
    assert linear_bins(np.array([[-1.0, 1e300]]), np.ones(2), [3]).tolist() == [0, 0, 0]


def slowly_pooled(points, weights, side, shift):
    """Each box's centroid and weight, as rows in order."""
    boxes = defaultdict(list)
    for row, point in enumerate(points.T):
        boxes[tuple((point + shift) // side)].append(row)
    return np.array(
        sorted(
            [*np.average(points[:, rows], axis=1, weights=weights[rows]), weights[rows].sum()]
            for rows in boxes.values()
        )
    )


def in_order(points, weights):
    return np.array(sorted(np.vstack([points, weights]).T.tolist()))


@pytest.mark.parametrize(("d", "n"), [(1, 300), (2, 6000), (3, 300)])
def test_pooling_gives_each_boxs_centroid_whether_from_rows_or_from_finer_boxes(d, n):
    rng = np.random.default_rng(1)
    points, weights = rng.normal(size=(d, n)), rng.random(n)
    expected = pytest.approx(slowly_pooled(points, weights, 0.5, 0.01234567))
    assert in_order(*pool(points, weights, 0.5)[:2]) == expected
    for base in -4, 2:
        assert in_order(*Pyramid(points, weights, base).level(-1)) == expected


def test_a_sorted_column_is_pooled_in_order():
    rng = np.random.default_rng(2)
    values, weights = np.sort(rng.standard_cauchy(300)), rng.random(300)
    expected = slowly_pooled(values[None], weights, 0.25, 0.0)
    assert np.transpose(pool_sorted(Margin(values, weights), 0.25)) == pytest.approx(expected)


@pytest.mark.parametrize("decimals", [0, 12])
def test_equal_rows_are_merged_in_order_with_their_totals(decimals):
    rng = np.random.default_rng(3)
    values, amounts = rng.normal(size=(200, 3)).round(decimals), rng.random((2, 200))
    totals = defaultdict(float)
    for row, own in zip(values, amounts.T, strict=True):
        totals[tuple(row)] += own
    expected = np.array([[*row, *totals[row]] for row in sorted(totals)])
    assert np.column_stack(merge_equal(values, *amounts)) == pytest.approx(expected)
