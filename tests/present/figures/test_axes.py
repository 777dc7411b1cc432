"""Each column is drawn on a fitting axis, labelled in the data's own terms."""

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from modalcore.present.figures.polar import polar_figure
from modalcore.present.figures.view import make_view
from modalcore.present.mode.figures import mode_page_figure

NORMAL = np.random.default_rng(0).standard_normal(300)


def drawn(data, **options):
    mode = mc.estimate_mode(data, **options)
    view = make_view(mode.kde.sample, tuple(range(mode.kde.sample.d)), zoom=False)
    return mode_page_figure(view, mode, None, mode.confidence_region(), None, None), view


def trace(figure, name):
    return next(figure.select_traces({"name": name}))


def ticks(figure):
    return dict(zip(figure.layout.xaxis.ticktext, figure.layout.xaxis.tickvals, strict=True))


def test_a_log_axis_has_the_datas_numbers_and_a_density_of_area_one():
    figure, _ = drawn(100 * np.exp(NORMAL), domain="log", bandwidth=0.3)
    curve = trace(figure, "Density")
    assert ticks(figure)["100"] == pytest.approx(np.log(100))
    assert np.trapezoid(curve.y, curve.x) == pytest.approx(1, abs=2e-3)
    assert float(curve.hovertext[400]) == pytest.approx(np.exp(curve.x[400]), rel=0.01)


def test_the_curve_and_the_bars_stop_at_a_boundary():
    figure, _ = drawn(np.abs(NORMAL), domain=mc.Bounded(0))
    bars = trace(figure, "Data")
    assert trace(figure, "Density").x[0] == 0
    assert bars.x[0] - bars.width[0] / 2 == pytest.approx(0)


def test_a_peak_at_north_is_drawn_in_one_piece_and_at_the_top_of_the_circle():
    figure, view = drawn((30 * NORMAL) % 360, domain=mc.Circular(360))
    band = trace(figure, "95% interval").x
    assert band.min() < ticks(figure)["0"] < band.max() < band.min() + 40
    polar = polar_figure(figure, view)
    curve = trace(polar, "Density")
    assert np.cos(np.radians(curve.theta[curve.r.argmax()])) > 0.98
    assert polar.layout.polar.angularaxis.rotation == 90


def test_a_box_across_the_plots_edge_is_drawn_at_both_ends():
    view = make_view(mc.prepare(np.arange(0.5, 360), domain=mc.Circular(360)), (0,))
    edge = view.sample.restore(view.lower)
    box = view.extent((edge - 10) % 360, (edge + 20) % 360)
    assert np.ptp(box) == pytest.approx(30)
    assert len(view.repeated(box)) == 2


@pytest.mark.parametrize(
    ("data", "label", "seconds"),
    [
        (pd.to_timedelta(14_400 + 1000 * NORMAL, "s"), "4:00:00", 14_400),
        (pd.to_datetime(1e7 * NORMAL, unit="s"), "1970-01", 0),
        (pd.to_datetime(1e8 * NORMAL, unit="s"), "1970", 0),
        (
            pd.to_datetime(1e5 * NORMAL, unit="s", utc=True).tz_convert("Etc/GMT-2"),
            "1970-01-01",
            -7200,
        ),
    ],
)
def test_times_have_round_ticks(data, label, seconds):
    found = ticks(drawn(data)[0])
    assert found[label] == seconds
    assert 3 <= len(found) <= 9
