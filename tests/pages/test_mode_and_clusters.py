"""The Start, Mode and Clusters pages show what the core computes."""

import numpy as np
import pytest

import modalcore as mc
from modalcore.tables.examples import read_example
from tests.pages.screen import answer, numbers, traces, words


def widths(app):
    """The sidebar's h and standard deviation of the first column."""
    return numbers(" ".join(app.sidebar.table[0].value.iloc[0, 1:]))


def test_skew_and_outliers_move_the_mean_and_median_but_not_the_mode(open_page):
    assert np.ptp(numbers(answer(open_page("start", skew="0", outliers="0")))) <= 1
    mode, median, mean = numbers(answer(open_page("start", skew="0.8", outliers="30")))
    assert 28 <= mode <= 34
    assert mode + 10 < median < mean


def test_rivers_have_their_mode_beside_the_median_and_the_mean(open_page):
    mode, median, mean = numbers(answer(open_page("mode", data="rivers")))
    assert 250 < mode < 400
    assert (median, mean) == (425, 591)


def test_the_most_typical_row_comes_with_its_other_columns(open_page):
    app = open_page("mode", data="penguins")
    frame = read_example("penguins").frame
    row = mc.in_sample_mode(frame.select_dtypes("number")).index
    assert app.dataframe[0].value.iloc[0].tolist() == frame.iloc[row].tolist()
    assert "holds (4 < 6)" in words(app)
    assert "fails (8 is not below 6)" in words(app.selectbox("order").select(4).run())


def test_three_columns_are_certified_on_request(open_page):
    app = open_page("mode", data="paper", data_d="3", data_n="200", view="3-D")
    assert "Not certified" in words(app)
    assert {"True mode", "95% region"} <= set(traces(app))
    assert "Not certified" not in words(app.toggle("prove").set_value(True).run())


def test_a_rival_peak_is_named(open_page):
    columns = {"data": "old_faithful", "columns": "eruption_min"}
    app = open_page("mode", **columns, rule="By hand", sd_eruption_min="0.15")
    assert "may be as high" in words(app)
    assert "Rival peak" in traces(app)


def test_another_kernel_keeps_the_smoothing_set_by_hand(open_page):
    app = open_page("mode", data="rivers", rule="By hand")
    app.number_input("_h_length_miles").set_value(264.6).run()
    assert widths(app) == [265, 100]  # The Biweight's standard deviation is h / √7.
    assert widths(app.selectbox("kernel").select("gaussian").run()) == [100, 100]


def test_the_oracle_is_the_optimal_bandwidth(open_page):
    app = open_page("mode", data="paper", data_n="1600", rule="Oracle")
    truth = mc.NormalMixture([0.5, 0.5], [[0], [1]], [[[1]], [[2]]])
    optimal = mc.asymptotic_error(truth, mc.kernel(), 1600).bandwidth
    assert widths(app)[0] == pytest.approx(optimal, rel=5e-3)


def test_bad_input_is_a_message_and_keeps_the_settings(open_page):
    app = open_page("mode", data="normal", rule="Oracle", kernel="Gaussian")
    assert "no finite optimal bandwidth" in app.error[0].value
    app.selectbox("rule").select("Automatic").run()
    assert not app.error
    assert app.selectbox("kernel").value == "gaussian"


def test_the_threshold_decides_what_is_merged(open_page):
    app = open_page("clusters", data="galaxies", rule="By hand", sd_velocity_km_s="600")
    assert "Merged peak" in traces(app)
    data, h = read_example("galaxies").frame, 600 * 7**0.5
    assert numbers(answer(app))[0] == len(mc.mode_clusters(data, bandwidth=h).modes)
    app.slider("threshold").set_value(0.0).run()
    assert numbers(answer(app))[0] == len(mc.mode_clusters(data, bandwidth=h, merge=False).modes)
    assert "Merged peak" not in traces(app)


def test_quick_shift_draws_links_and_obeys_the_link_distance(open_page):
    app = open_page("clusters", method="Quick shift", links="true", threshold="0")
    assert "Links" in traces(app)
    assert numbers(answer(app.number_input("link").set_value(100.0).run()))[0] == 1


def test_a_text_column_colours_the_rows_and_is_counted_by_cluster(open_page):
    app = open_page("clusters", data="penguins", colour="species")
    assert {"Adelie", "Chinstrap", "Gentoo"} <= set(traces(app))
    counts = app.main.table[0].value
    totals = counts.set_index(counts.columns[0]).astype(int).sum(axis=1)
    assert totals.to_dict() == {"Adelie": 151, "Gentoo": 123, "Chinstrap": 68}


def test_a_lone_peak_below_the_threshold_is_not_called_significant(open_page):
    app = open_page("clusters", data="normal", data_n="10", smoothing="4", threshold="5")
    assert "**1 cluster**" in answer(app)
    assert "nothing to merge" in words(app)


def test_the_range_is_the_cores_at_the_level_chosen(open_page):
    region = mc.estimate_mode(read_example("rivers").frame).confidence_region(0.8)
    sentence = f"between {region.lower[0]:.0f} and {region.upper[0]:.0f}"
    assert sentence in words(open_page("mode", data="rivers", level="80"))
