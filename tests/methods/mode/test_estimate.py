import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from benchmarks.proof import bumpy_case
from modalcore.engine.search import Peak, branch_and_bound
from tests import slow
from tests.notes import codes


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(10))
def test_brute_force_never_beats_a_certified_mode(batch):
    for seed in range(20 * batch, 20 * batch + 20):
        data, kernel, h, weights = bumpy_case(seed, most_rows=60)
        mode = mc.estimate_mode(
            data, kernel=kernel.family, order=kernel.order, bandwidth=h, weights=weights
        )
        assert mode.certified
        at_mode = slow.density(mode.location[None], data, kernel, h, weights)[0]
        assert mode.density == pytest.approx(at_mode, rel=1e-9)
        assert slow.highest_density(data, kernel, h, weights, 1) <= at_mode * (1 + 1e-6), seed


@pytest.mark.slow
@pytest.mark.parametrize(("family", "order"), slow.kernels())
@pytest.mark.parametrize(("d", "form"), [(1, "radial"), (2, "product"), (3, "radial")])
def test_every_kernel_finds_the_highest_peak_and_the_highest_row(family, order, d, form):
    rng = np.random.default_rng(d)
    data, weights = rng.random((70, d)), rng.random(70)
    kernel = mc.kernel(family, d, order, form)
    h = 0.04 * d / kernel.standard_deviation
    options = {"kernel": family, "order": order, "form": form, "bandwidth": h, "weights": weights}
    mode = mc.estimate_mode(data, **options)
    assert mode.density >= slow.highest_density(data, kernel, h, weights, 2) * (1 - 1e-6)
    assert mode.certified == (d == 1 and family in ("biweight", "epanechnikov", "gaussian"))
    rows = np.vstack([data, rng.random((500, d))])
    best = mc.in_sample_mode(rows, **options | {"weights": None})
    heights = slow.density(rows, rows, kernel, h)
    assert heights[best.index] == pytest.approx(heights.max(), rel=1e-12) == best.density


@pytest.mark.parametrize("d", [1, 2, 3, 8, 20])
def test_a_narrow_spike_beats_a_broad_crowd(d):
    rng = np.random.default_rng(d)
    data = np.vstack([rng.normal(size=(6000, d)), 3 + 1e-3 * rng.normal(size=(150, d))])
    mode = mc.estimate_mode(rng.permutation(data), bandwidth=0.02 * d**1.5)
    np.testing.assert_allclose(mode.location, 3, atol=1e-3)


def test_a_near_tie_goes_to_the_higher_peak_from_the_lower():
    rows = np.random.default_rng(0).normal(size=(3000, 2))
    weights = np.repeat([1, 1 + 1e-5], 3000)
    f = mc.kde(np.vstack([rows, rows + 20]), bandwidth=1.0, weights=weights)
    lower = f.to_engine(f.climb([0, 0]))
    peak, proved = branch_and_bound(f.surface, Peak(lower[0], f.surface.heights(lower)[0]))
    assert proved
    np.testing.assert_allclose(peak.point, lower[0] + 20, atol=1e-5)


def test_a_peak_that_is_statistically_as_high_gets_a_note():
    rows = np.random.default_rng(0).normal(size=600)
    assert codes(mc.estimate_mode(rows + 8 * (np.arange(600) < 300)))[-1] == "rival-peaks"
    assert mc.estimate_mode(rows + 8 * (np.arange(600) < 150)).notes == ()


def test_three_columns_are_proved_on_request_and_within_the_budget():
    data = np.random.default_rng(0).normal(size=(2000, 3))
    proved = mc.estimate_mode(data, bandwidth=1.0, certify=True)
    assert proved.certified
    assert proved.density >= mc.kde(data, bandwidth=1.0)(data).max()
    hurried = mc.estimate_mode(data, bandwidth=1.0, certify=True, time_budget=0)
    assert not hurried.certified
    assert codes(hurried)[-1] == "not-proved"
    refused = mc.estimate_mode(data, bandwidth=1.0, certify=True, form="product")
    assert not refused.certified
    assert codes(refused)[-1] == "not-proved"


def test_a_bandwidth_matrix_is_the_round_kernel_on_transformed_data():
    data = np.random.default_rng(0).gamma(3, size=(400, 2))
    matrix = np.array([[2.0, 0.7], [-0.4, 1.1]])
    transformed = data @ np.linalg.inv(matrix).T
    for method in mc.estimate_mode, mc.in_sample_mode:
        elliptic, plain = method(data, bandwidth=matrix), method(transformed, bandwidth=1.0)
        np.testing.assert_allclose(elliptic.location, matrix @ plain.location, atol=1e-6)
        assert elliptic.density == pytest.approx(plain.density / np.linalg.det(matrix))
    labels = mc.mode_clusters(data, bandwidth=matrix, merge=False).labels
    assert (labels == mc.mode_clusters(transformed, bandwidth=1.0, merge=False).labels).all()


def test_the_in_sample_index_counts_rows_that_were_left_out():
    best = mc.in_sample_mode(
        pd.Series([np.nan, 0, 5, 5.1, 5.1, 5.2], index=list("abcdef")), bandwidth=1
    )
    assert (best.index, best.location[0]) == (3, 5.1)
    assert "1 of 6 rows was left out" in best.notes[0]
