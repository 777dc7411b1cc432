"""Every column at a glance."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import modalcore as mc
from benchmarks.peak_marks import SHAPES


def one(values, **options):
    return mc.overview(pd.Series(values, name="x"), **options).columns["x"]


def test_the_figures_are_those_of_pandas_and_of_the_estimator():
    frame = mc.read_example("penguins").frame
    table = mc.overview(frame, level=0.8, domain={"body_mass_g": "log"}).to_frame()
    assert table["missing"].tolist() == pytest.approx(frame.isna().mean().tolist())
    assert table["distinct"].tolist() == frame.nunique().tolist()
    assert table.loc["sex", "commonest"] == frame["sex"].mode()[0]
    assert table.loc["sex", "share"] == frame["sex"].value_counts(normalize=True).max()
    mode = mc.estimate_mode(frame["body_mass_g"], domain="log")
    region = mode.confidence_region(0.8)
    expected = [2700, 6300, mode.location[0], region.lower[0], region.upper[0]]
    assert table.loc["body_mass_g", "least":"upper"].tolist() == expected


def test_the_chart_follows_the_true_density():
    chart = one(stats.gamma(4).rvs(20_000, random_state=0)).chart
    assert np.abs(chart - stats.gamma(4).pdf(chart.index)).max() < 0.02


@pytest.mark.parametrize("rows", [600, 30_000])
@pytest.mark.parametrize("shape", SHAPES)
def test_several_peaks_are_marked_and_one_is_not(shape, rows):
    expected, draw = SHAPES[shape]
    assert one(draw(np.random.default_rng(rows), rows)).several_peaks == expected


def test_a_peak_across_north_is_one_on_a_circle():
    bearings = np.random.default_rng(0).normal(0, 40, 2000) % 360
    assert one(bearings, adjust=False).several_peaks
    assert not one(bearings, domain=mc.Circular(360)).several_peaks


def test_weights_count_for_labels_but_not_for_their_own_column():
    frame = pd.DataFrame({"kind": list("aaab"), "n": [1, 1, 1, 7]})
    columns = mc.overview(frame, weights=mc.as_weights(frame["n"], "relative")).columns
    assert (columns["kind"].commonest, columns["kind"].share) == ("b", pytest.approx(0.7))
    assert (columns["n"].commonest, columns["n"].share) == (1, 0.75)


def test_awkward_columns_do_not_stop_the_rest():
    x = np.random.default_rng(0).normal(size=50)
    columns = {
        "empty": np.nan,
        "same": 2.5,
        "flag": x > 0,
        "digits": [f"{k:03}" for k in range(50)],
        "day": pd.Timestamp("2024-03-05", tz="Asia/Tokyo") + pd.to_timedelta(x.round(2), "h"),
        "class": pd.cut(x, [-9, -1, 0, 1, 9]),
        "negative": x,
        "huge": x * 1e300,
    }
    result = mc.overview(pd.DataFrame(columns), domain={"negative": "log"})
    table = result.to_frame()
    assert table.loc["empty", "missing"] == 1
    assert table.loc[["same", "flag", "digits"], "commonest"].tolist() == [2.5, True, "000"]
    assert abs(table.loc["day", "mode"] - pd.Timestamp("2024-03-05T00+09")) < pd.Timedelta("1h")
    assert -1 < table.loc["class", "mode"] < 1
    assert "at or below 0" in result.columns["negative"].notes[0]
    assert "too large" in result.columns["huge"].notes[0]


@pytest.mark.parametrize(
    ("data", "options", "phrase"),
    [
        ([1, 2], {}, "named columns"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), {}, "same name"),
        (pd.Series([1.5, 2.5]), {"weights": [1]}, "one weight for each row"),
        (pd.Series([1.5, 2.5]), {"sample_size": -1}, "sample size"),
    ],
)
def test_refusals(data, options, phrase):
    with pytest.raises(mc.InputError, match=phrase):
        mc.overview(data, **options)
