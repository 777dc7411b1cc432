"""Log, bounded and circular columns, against sums over every image of every row."""

import itertools

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from tests import slow

CIRCLE, UNIT = mc.Circular(360), mc.Bounded(0, 1)


def with_images(data, domains, turns=3):
    """Each row with all its mirror images and shifts, some way out."""
    options = []
    for column, domain in zip(data.T, domains, strict=True):
        shifts = np.arange(-turns, turns + 1)
        if domain == CIRCLE:
            options.append([column + 360 * k for k in shifts])
        elif domain == UNIT:
            options.append([sign * column + 2 * k for k in shifts for sign in (1, -1)])
        else:
            options.append([np.log(column) if domain == "log" else column])
    return np.vstack([np.column_stack(columns) for columns in itertools.product(*options)])


def winds(n, seed=0, spread=30):
    return np.random.default_rng(seed).normal(0, spread, n) % 360


@pytest.mark.slow
@pytest.mark.parametrize(("family", "order"), [("biweight", 2), ("gaussian", 2), ("biweight", 4)])
@pytest.mark.parametrize("width", [0.1, 0.7])
@pytest.mark.parametrize("domains", [[UNIT], [CIRCLE], [CIRCLE, UNIT], ["log", UNIT]], ids=str)
def test_the_density_and_its_proved_mode_match_the_sum_over_images(family, order, width, domains):
    rng, d = np.random.default_rng(1), len(domains)
    units = np.array([360 if domain == CIRCLE else 1 for domain in domains])
    data = rng.beta(0.7, 0.7, (25, d)) * units
    kernel, images, h = mc.kernel(family, d, order), with_images(data, domains, 5), width * units
    options = {"kernel": family, "order": order, "bandwidth": h, "domain": domains}
    mode = mc.estimate_mode(data, **options)
    axes = np.linspace(1e-3, 1, 300 if d == 1 else 20)
    points = np.vstack(
        [np.array(list(itertools.product(axes, repeat=d))) * units, data, mode.location]
    )
    expected = slow.density(mode.kde.sample.place(points), images, kernel, h) * len(images) / 25
    np.testing.assert_allclose(mode.kde(points), expected, rtol=1e-7, atol=1e-12)
    assert mode.certified
    assert expected.max() <= mode.density * (1 + 1e-6)
    assert mc.in_sample_mode(data, **options).index == expected[-26:-1].argmax()


@pytest.mark.parametrize("h", [0.05, 3.0])
def test_a_bounded_density_has_mass_one_inside_and_none_outside(h):
    f = mc.kde(np.random.default_rng(0).beta(1, 3, 200), domain=UNIT, bandwidth=h)
    grid = np.linspace(0, 1, 4001)
    assert np.trapezoid(f(grid), grid) == pytest.approx(1, abs=1e-5)
    assert f([-1e-9, 1.5]).tolist() == [0, 0]


def test_the_mode_and_its_region_can_end_on_the_bound():
    x = 100 - np.random.default_rng(0).exponential(3, 500)
    mode = mc.estimate_mode(x, domain=mc.Bounded(None, 100))
    region = mode.confidence_region()
    assert mode.location == region.upper == 100
    assert region.contains(100) and not region.contains(100.01) and not region.contains(96)
    assert mc.mode_clusters(x, domain=mc.Bounded(None, 100)).modes.tolist() == [[100]]
    assert mc.find_modes(mode.kde).locations[0] == 100


def test_a_log_column_is_its_logarithm_in_the_datas_units():
    z = np.random.default_rng(0).normal(2, 1, 400)
    plain, logged = mc.estimate_mode(z), mc.estimate_mode(np.exp(z), domain="log")
    assert np.log(logged.location) == pytest.approx(plain.location)
    assert logged.bandwidth == pytest.approx(plain.bandwidth)
    assert np.log(logged.confidence_region().upper) == pytest.approx(
        plain.confidence_region().upper
    )
    assert logged.kde([0, -1, np.e]) == pytest.approx([0, 0, plain.kde([1])[0]])
    assert logged.kde.gradient([3])[0] == pytest.approx(
        np.diff(logged.kde([3, 3 + 1e-7])) / 1e-7, 1e-4
    )


@pytest.mark.parametrize("turn", [90, 181.5])
def test_turning_the_data_turns_the_answer(turn):
    x = np.r_[winds(300), winds(150, 1, 15) + 170]
    first, turned = (mc.estimate_mode((x + t) % 360, domain=CIRCLE) for t in (0, turn))
    assert turned.location == pytest.approx((first.location + turn) % 360, abs=1e-3)
    assert turned.confidence_region().lower == pytest.approx(
        (first.confidence_region().lower + turn) % 360, abs=1e-3
    )
    labels = [mc.mode_clusters((x + t) % 360, domain=CIRCLE).labels for t in (0, turn)]
    assert labels[0].tolist() == labels[1].tolist()
    assert labels[0].max() == 1


def test_a_region_crosses_the_seam_unless_the_data_is_signed():
    region = mc.estimate_mode(winds(600), domain=CIRCLE).confidence_region()
    assert region.lower > 340 and region.upper < 20
    assert all(map(region.contains, [0, 360, -360])) and not region.contains(180)
    signed = mc.estimate_mode((winds(600) + 180) % 360 - 180, domain=CIRCLE).confidence_region()
    assert signed.lower == pytest.approx(region.lower - 360)


def test_an_even_circle_has_one_cluster_and_a_region_all_round():
    x = np.random.default_rng(0).uniform(0, 360, 2000)
    region = mc.estimate_mode(x, domain=CIRCLE).confidence_region()
    assert region.flat and (region.lower, region.upper) == (0, 360)
    assert len(mc.mode_clusters(x, domain=CIRCLE, bandwidth=30).modes) == 1


def test_a_group_that_straddles_the_cut_is_one_cluster():
    """Another group fills the rest of the circle, so the cut falls through the first."""
    rng = np.random.default_rng(0)
    thin = np.column_stack([rng.normal(0, 25, 300), rng.normal(10, 1, 300)])
    thick = np.column_stack([rng.normal(180, 70, 3000), rng.normal(0, 1, 3000)])
    clusters = mc.mode_clusters(
        np.vstack([thin, thick]), domain=[CIRCLE, None], bandwidth=[25, 1.5]
    )
    assert -60 < (clusters.kde.sample.axes[0].seam + 180) % 360 - 180 < 60
    assert len(clusters.modes) == 2
    assert np.mean(clusters.labels[:300] == 1) > 0.97


def test_the_mode_tree_and_sizer_see_one_peak_at_north():
    tree = mc.mode_tree(
        winds(400), domain=CIRCLE, kernel="gaussian", bandwidth=20, multiples=[1, 2]
    )
    assert tree.counts.tolist() == [1, 1]
    slopes = mc.sizer(winds(400), domain=CIRCLE, multiples=[1], grid=[330, 360, 30])
    assert slopes.signs.tolist() == [[slopes.UP, slopes.FLAT, slopes.DOWN]]


def test_a_covariance_shape_leaves_a_bounded_column_upright():
    data = np.random.default_rng(0).normal(size=(300, 3)).cumsum(axis=1)
    rule = mc.BandwidthRule(shape="covariance")
    h = mc.kde(data, domain={0: mc.Bounded(-9)}, bandwidth=rule).bandwidth
    assert h[0, 1] == h[2, 0] == 0 < h[1, 2]
    with pytest.raises(mc.InputError, match="cannot tilt"):
        mc.kde(data[:, :2], domain=mc.Bounded(-9), bandwidth=[[1, 0.5], [0.5, 1]])


@pytest.mark.parametrize(
    ("domain", "cause"),
    [
        (lambda: UNIT, "2 rows of “x” are outside its bounds.*Widen"),
        (lambda: "log", "1 row of “x” is at or below 0.*plain"),
        (lambda: mc.Circular(0), "period must be positive"),
        (lambda: mc.Circular("a day"), "must be a number"),
        (lambda: mc.Bounded(1, 1), "must be below"),
        (lambda: "sqrt", "not a domain"),
        (lambda: {"y": "log"}, "names a column 'y'"),
        (lambda: [None, None], "1 column but 2 domains"),
    ],
)
def test_bad_domains_name_the_cause(domain, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.kde(pd.DataFrame({"x": [0, 0.5, 2, 3]}), domain=domain())


def test_a_regression_is_straight_on_its_log_axes():
    rng = np.random.default_rng(0)
    x = rng.lognormal(size=200)
    frame = pd.DataFrame({"x": x, "y": 3 * x**2 * rng.lognormal(0, 0.1, 200)})
    fit = mc.modal_regression(frame.x, frame.y, domain="log")
    plain = mc.modal_regression(np.log(frame.x), np.log(frame.y))
    assert fit.parameters == pytest.approx(plain.parameters)
    assert fit.residuals == pytest.approx(plain.residuals)
    assert fit.predict([2]) == pytest.approx(12, rel=0.05)
    assert fit.confidence_band([2]).upper == pytest.approx(
        np.exp(plain.confidence_band([np.log(2)]).upper)
    )
    with pytest.raises(mc.InputError, match=r'only plain and "log".*“x”'):
        mc.modal_regression(frame.x, frame.y, domain={"x": CIRCLE})


def test_a_kernel_that_would_lap_the_circle_makes_no_mode_opposite():
    tree = mc.mode_tree(np.degrees(np.random.default_rng(1).vonmises(0, 4, 500)), domain=CIRCLE)
    assert set(tree.counts[tree.multiples >= 1]) == {1}
    assert tree.critical[0] < 1
