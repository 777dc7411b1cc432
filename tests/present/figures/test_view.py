"""Plots of the data stay readable, and show what the fit computed."""

import numpy as np
import pytest

import modalcore as mc
from modalcore.methods.data.preparing import prepare
from modalcore.present.figures.density import add_kernel, density_figure
from modalcore.present.figures.marks import view_figure
from modalcore.present.figures.view import MOST_POINTS, make_view


def normal(n, d=1):
    return np.random.default_rng(0).standard_normal((n, d))


def trace(figure, name):
    return next(figure.select_traces({"name": name}))


@pytest.mark.parametrize("n", [9, 500])
def test_an_outlier_is_left_beyond_the_edge_and_counted(n):
    sample = prepare(np.append(normal(n), 1e6))
    view = make_view(sample, (0,))
    assert view.upper[0] < 5
    assert view.caption.startswith("1 far row lies beyond")
    assert make_view(sample, (0,), zoom=False).upper[0] > 1e6


def test_a_distant_cluster_stays_in_view_when_its_mode_is_included():
    sample = prepare(np.r_[normal(950), normal(50) + 200])
    assert make_view(sample, (0,)).outside == 50
    assert make_view(sample, (0,), include=np.array([200.0])).outside <= 1


def test_a_large_table_is_thinned_and_says_so():
    view = make_view(prepare(normal(50_000, 2)), (0, 1))
    assert len(view.points) == MOST_POINTS
    assert "1,000 of the 50,000 rows" in view.caption


@pytest.mark.parametrize(("offset", "unit"), [(0, 1), (1.7e9, 1), (0, 1e-12)])
def test_the_histogram_and_the_curve_both_have_area_one(offset, unit):
    density = mc.kde(offset + unit * normal(400), bandwidth=0.4 * unit)
    figure = density_figure(make_view(density.sample, (0,)), density)
    bars, curve = trace(figure, "Data"), trace(figure, "Density")
    assert bars.y @ bars.width == pytest.approx(1)
    assert np.trapezoid(curve.y, curve.x) == pytest.approx(1, abs=2e-3)


def test_rounded_values_give_level_bars():
    density = mc.kde(np.repeat(np.arange(60.0), 50), bandwidth=3.0)
    heights = trace(density_figure(make_view(density.sample, (0,)), density), "Data").y
    assert np.ptp(heights[heights > 0][1:-1]) < 1e-12


@pytest.mark.parametrize("d", [1, 2])
def test_negative_density_is_shown(d):
    data = normal(30, d)
    for order, dips in [(2, False), (4, True)]:
        density = mc.kde(data, order=order, bandwidth=0.8)
        figure = density_figure(make_view(density.sample, tuple(range(d))), density)
        assert any(each.name == "Below zero" for each in figure.data) == dips


@pytest.mark.parametrize("form", ["radial", "product"])
def test_the_outline_is_the_edge_of_a_tilted_kernel(form):
    centre = np.array([1.0, -20.0])
    density = mc.kde([centre, centre], form=form, bandwidth=[[1.0, 0.4], [-3.0, 20.0]])
    view = make_view(density.sample, (0, 1))
    figure = view_figure(view)
    add_kernel(figure, view, density, centre)
    edge = np.column_stack([figure.data[0].x, figure.data[0].y]) - centre
    assert (density(centre + 0.99 * edge) > 0).all()
    assert (density(centre + 1.01 * edge) == 0).all()
