"""Mode trees, critical bandwidths and SiZer, against closed forms and dense grids."""

import numpy as np
import pytest
from scipy.signal import find_peaks
from scipy.stats import norm

import modalcore as mc
from modalcore.tables.examples import read_example

DOWN, FLAT, UP, SPARSE = -1, 0, 1, 2
FACTORS = tuple(np.geomspace(0.05, 20, 14))


def gaussian_tree(data, h=1.0, multiples=FACTORS, **options):
    return mc.mode_tree(data, kernel="gaussian", bandwidth=h, multiples=multiples, **options)


def signs_of(x, grid, deviations):
    return mc.sizer(x, kernel="gaussian", bandwidth=1, multiples=deviations, grid=grid).signs


def test_critical_bandwidths_of_the_galaxies():
    """The expected values were calculated separately, by bisection."""
    tree = gaussian_tree(read_example("galaxies").frame, 1000)
    assert 1000 * tree.critical[:4] == pytest.approx([3046, 2500, 936, 881], rel=0.002)
    assert np.all(np.diff(tree.counts) <= 0)


@pytest.mark.parametrize("points", [[0, 100], [[0, 0], [60, 80]]])
def test_two_points_merge_at_half_their_distance(points):
    """The critical bandwidth lies beyond the factors given, and there is no second one."""
    tree = gaussian_tree(points)
    assert tree.critical[0] == pytest.approx(50, rel=0.01)
    assert np.isnan(tree.critical[1:]).all()


@pytest.mark.parametrize(("family", "order"), [("gaussian", 2), ("triweight", 2), ("gaussian", 4)])
@pytest.mark.parametrize("n", [200, 5000])
def test_modes_match_a_dense_grid(family, order, n):
    x, grid = np.random.default_rng(0).gamma(3, size=n), np.linspace(-1, 16, 4000)
    h = 0.15 / mc.kernel(family).standard_deviation
    density = mc.kde(x, kernel=family, order=order, bandwidth=h)
    y = density(grid) / density.unit
    expected = grid[1:-1][(y[1:-1] > y[:-2]) & (y[1:-1] > y[2:]) & (y[1:-1] > 0.1)]
    found = mc.find_modes(density)
    assert np.sort(found.locations[found.heights > 0.1, 0]) == pytest.approx(expected, abs=0.01)


def test_near_groups_join_before_far_ones():
    centres = np.array([[0, 0], [5, 0], [30, 20]])
    x = np.repeat(centres, [300, 200, 100], axis=0) + np.random.default_rng(1).normal(size=(600, 2))
    tree = gaussian_tree(x + 1.7e9, multiples=[1, 4, 40], critical=0)
    assert tree.counts.tolist() == [3, 2, 1]
    assert tree.modes[0].locations - 1.7e9 == pytest.approx(centres, abs=0.4)
    assert [parents.tolist() for parents in tree.parents] == [[0, 0, 1], [0, 0]]


def test_side_lobes_leave_no_critical_bandwidth():
    assert np.isnan(gaussian_tree([0, 1, 3], order=6, critical=2).critical).all()


def test_a_far_row_is_a_mode_that_no_bandwidth_in_reach_merges():
    tree = gaussian_tree([0, 100, 1e9], critical=2)
    assert np.isnan(tree.critical[0])
    assert tree.critical[1] == pytest.approx(50, rel=0.01)


@pytest.mark.parametrize("factor", [0.3, 7.0])
def test_a_widened_density_equals_a_new_fit(factor):
    data, h = np.random.default_rng(0).normal(size=(5000, 2)), np.array([[0.5, 0.1], [0.2, 0.7]])
    widened, new = mc.kde(data, bandwidth=h).widened(factor), mc.kde(data, bandwidth=factor * h)
    np.testing.assert_allclose(widened(data[:50]), new(data[:50]), rtol=1e-10)
    np.testing.assert_allclose(widened.gradient(data[:50]), new.gradient(data[:50]), atol=1e-10)
    np.testing.assert_allclose(widened.surface.tree.masses[0], new.surface.tree.masses[0])


def test_a_count_says_when_it_is_only_a_lower_bound():
    density = mc.kde(np.random.default_rng(0).normal(size=(5000, 3)), bandwidth=3.0)
    assert mc.find_modes(density).complete
    narrow = mc.find_modes(density.widened(0.1))
    assert not narrow.complete
    highest = mc.estimate_mode(density.sample, bandwidth=0.3).location
    np.testing.assert_allclose(narrow.locations[0], highest, atol=1e-4)


def test_sizer_matches_the_plain_sums():
    x, grid = np.random.default_rng(2).normal(size=3000), np.linspace(-6, 6, 200)
    (signs,) = signs_of(x, grid, np.array([0.4]))
    u = x - grid[:, None]
    terms = u * norm.pdf(u, scale=0.4)
    z = terms.sum(axis=1) / np.sqrt((terms**2).sum(axis=1))
    dense = np.exp(-0.5 * (u / 0.4) ** 2).sum(axis=1) > 5.1
    assert set(signs[dense & (z > 3.6)]) == {UP}
    assert set(signs[dense & (z < -3.6)]) == {DOWN}
    assert set(signs[np.abs(z) < 2.6]) == {FLAT, SPARSE}
    assert signs[0] == signs[-1] == SPARSE


def test_sizer_seldom_finds_a_slope_in_flat_data():
    rng, grid = np.random.default_rng(3), np.linspace(0.2, 0.8, 100)
    rows = [signs_of(rng.random(2000), grid, np.array([0.01, 0.04])) for _ in range(100)]
    assert 0.01 < np.mean(np.any(np.array(rows) != FLAT, axis=2)) < 0.1


def test_the_default_map_finds_each_group():
    x = np.random.default_rng(4).normal(size=2000) + np.tile([0, 8], 1000)
    slopes = mc.sizer(x)
    row = slopes.signs[np.abs(slopes.bandwidths - 2).argmin()]
    turns = row[np.isin(row, [UP, DOWN])]
    assert turns[np.r_[True, np.diff(turns) != 0]].tolist() == [UP, DOWN, UP, DOWN]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"multiples": [2, 1]}, "rising"),
        ({"multiples": [0, 1]}, "positive"),
        ({"multiples": []}, "multiples"),
        ({"grid": [0, 1, 5]}, "evenly"),
        ({"grid": [0]}, "two or more"),
        ({"level": 95}, "level"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.sizer([1, 2, 4], **options)


def test_a_higher_level_finds_fewer_slopes():
    x = np.random.default_rng(5).normal(size=500)
    loose, strict = (np.isin(mc.sizer(x, level=p).signs, [UP, DOWN]) for p in (0.8, 0.99))
    assert (loose >= strict).all()
    assert loose.sum() > strict.sum()


@pytest.mark.parametrize("seed", range(4))
def test_slight_modes_are_those_of_low_prominence_on_a_dense_grid(seed):
    density = mc.kde(np.random.default_rng(seed).lognormal(size=2000), bandwidth=0.12)
    curve = density(np.linspace(-1, 60, 60_000))
    modes = mc.find_modes(density)
    assert len(modes.heights) - modes.slight == len(
        find_peaks(curve, prominence=curve.max() / 20)[0]
    )
    assert modes.slight > 10


def test_a_ripple_on_a_circle_is_slight_wherever_it_lies():
    for turn in (0, 100, 250):
        angles, weights = (np.array([0, 21, 120, 240]) + turn) % 360, [50, 50, 30, 1]
        options = {"kernel": "gaussian", "domain": mc.Circular(360), "adjust": False}
        modes = mc.find_modes(mc.kde(angles, weights=weights, bandwidth=10, **options))
        assert (len(modes.heights), modes.slight) == (4, 2)
