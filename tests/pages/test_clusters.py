"""The Clusters page: other scales, a readable plot, labels, and odd automatic bandwidths."""

import json

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from modalcore.present.clusters.figures import merged_peaks
from modalcore.present.clusters.presenter import ClustersPresenter
from tests.pages.screen import answer, button, numbers, traces, upload, words
from tests.pages.tables import CASES


def table(name):
    rng = np.random.default_rng(0)
    side, (x, y) = np.repeat([0, 1], 300), rng.normal(size=(2, 600))
    angle, radius = rng.uniform(0, 2 * np.pi, 600), 1 + 2 * side + y / 10
    columns = {
        "ignored": (x + 6 * side, 100 * y**3),
        "tilted": (10 * x, 10 * x + 1.5 * side + y / 5),
        "rings": (radius * np.cos(angle), radius * np.sin(angle)),
    }
    return pd.DataFrame(dict(zip("ab", columns[name], strict=True)))


@pytest.fixture
def show(open_page, tmp_path, monkeypatch):
    """Opens the page on a frame or a case, and leaves the file where the script looks for it."""
    monkeypatch.chdir(tmp_path)

    def run(source, **query):
        is_case = isinstance(source, str)
        content = (CASES / source).read_bytes() if is_case else source.to_csv(index=False).encode()
        (tmp_path / "rows.csv").write_bytes(content)
        query = {"data": "upload"} | ({} if is_case else {"columns": ["a", "b"]}) | query
        return upload(open_page("clusters", **query), "rows.csv", content)

    return run


def run_script(files):
    names = {}
    exec(files["clusters.py"]().decode(), names)
    return names


def found(app):
    return numbers(answer(app))[0]


def test_another_scale_is_one_click_away_and_travels(show, files):
    app = show("five_stops.csv", threshold="3")
    assert found(app) == 5
    assert "alternatives" not in words(app)
    assert words(app).count(", close up") == 2
    assert "also has 2 clusters at a wider" in files["clusters.html"]().decode()

    assert found(button(app, "2 clusters at a wider bandwidth").click().run()) == 2
    assert run_script(files)["result"].sizes.tolist() == [450, 300]
    assert json.loads(files["clusters.json"]())["result"]["in_place_of"]["clusters"] == 5
    assert "also has 5 clusters at a narrower" in files["clusters.html"]().decode()
    link = dict(app.query_params)
    assert "threshold" not in link
    for more in ({}, {"smoothing": "0.5"}, {"rule": "By hand"}, {"kernel": "Gaussian"}):
        assert found(show("five_stops.csv", **link, **more)) == 2

    assert found(button(app, "Back to the automatic 5").click().run()) == 5
    assert "count" not in app.query_params


@pytest.mark.parametrize("count", ["77", "x", "-2"])
def test_a_count_that_is_not_on_offer_is_dropped(open_page, count):
    app = open_page("clusters", count=count)
    assert found(app) == 2
    assert "count" not in app.query_params


def test_flat_data_has_no_place_and_says_how_close_a_split_came(show, files, capsys):
    app = show("flat.csv")
    assert "1 cluster**, with no clear peak" in answer(app)
    clusters = mc.mode_clusters(pd.read_csv(CASES / "flat.csv"))
    split = clusters.closest_split
    (sentence,) = (text.value for text in app.markdown if "and needs" in text.value)
    assert numbers(sentence) == pytest.approx(split[:2], abs=0.01)
    assert ("at another bandwidth" in sentence) == (split.needed != clusters.threshold)
    assert "best split in two" not in words(app)
    run_script(files)
    assert repr(split.significance) in capsys.readouterr().out


def test_a_peak_is_a_place_and_a_ring_is_not(show, open_page):
    assert "around" in answer(open_page("clusters", data="normal"))
    rings = answer(show(table("rings")))
    assert "2 clusters" in rings and "around" not in rings


def test_of_many_merged_peaks_only_the_nearest_misses_are_drawn():
    clusters = mc.mode_clusters(np.random.default_rng(0).normal(size=(2000, 2)), bandwidth=0.2)
    clusters = clusters.remerge(np.sort(clusters.unmerged.significance)[-10])
    merged, (chart, caption) = merged_peaks(clusters), ClustersPresenter(clusters).picture
    (drawn,) = chart.figure.select_traces({"name": "Merged peak"})
    nearest = np.argmax(clusters.unmerged.significance * merged)
    assert len(drawn.x) == 5 < 50 < merged.sum()
    assert drawn.x[0] == clusters.unmerged.modes[nearest, 0]
    assert f"Of {merged.sum()} merged peaks" in caption.text


def test_many_columns_open_on_the_best_directions_unless_the_link_names_columns(open_page):
    def across(app):
        return json.loads(app.get("plotly_chart")[0].proto.spec)["layout"]["xaxis"]["title"]["text"]

    app = open_page("clusters", data="penguins", paths="true")
    directions = mc.mode_clusters(mc.read_example("penguins").frame.select_dtypes("number"))
    weights = directions.directions().to_frame()["first"]
    assert across(app).startswith(
        f"{weights.max() / np.linalg.norm(weights):.1f} {weights.idxmax()}"
    )
    assert {"Climb", "Mode"} <= set(traces(app))
    assert across(open_page("clusters", data="penguins", across="body_mass_g")) == "body_mass_g"


def test_a_tilted_kernel_opens_on_the_best_directions(show):
    app = show(table("tilted"))
    assert "direction that best parts" in words(app)
    assert "Kernel's edge" in traces(app.toggle("best").set_value(False).run())


def test_an_ignored_column_has_no_mode_and_no_bandwidth(show):
    app = show(table("ignored"))
    assert "**2 clusters** in `a`" in answer(app)
    assert app.sidebar.table[0].value["h"].tolist()[1] == "not used"
    sizes, contrasts = (each.value for each in app.main.table)
    assert "Mode of b" not in sizes.to_string()
    assert contrasts["Column"].tolist() == ["a", "a"]


@pytest.mark.parametrize("name", ["ignored", "tilted"])
@pytest.mark.parametrize(
    "query",
    [
        {"paths": "true"},
        {"smoothing": "1.4", "kernel": "Gaussian"},
        {"method": "Quick shift", "links": "true", "form": "Product"},
        {"shape": "Covariance", "rule": "By hand"},
        {"shape": "Round", "rule": "By hand"},
        {"rule": "By hand"},
    ],
)
def test_a_very_wide_or_tilted_bandwidth_suits_every_control(show, files, name, query):
    app = show(table(name), **query)
    if "shape" not in query and (name == "ignored" or "rule" not in query):
        assert found(app) == 2
    result = run_script(files)["result"]
    assert len(result.modes) == found(app)
    if "rule" not in query:
        assert result.bandwidth.ndim == (2 if name == "tilted" else 1)
    assert files["clusters.html"]() and files["clusters.csv"]() and files["clusters.json"]()


def test_labels_are_counted_once_each_with_weights_gaps_and_a_filter(show, files):
    frame, hostile = table("ignored"), "![x](y) <b>'\"$a$"
    frame["kind"] = [hostile, hostile, None, *(f"k{k}" for k in range(27))] * 20
    frame["w"] = np.arange(600) % 7 + 1
    frame.loc[0, "a"] = np.nan
    app = show(frame, colour="kind", data_weights="w", data_filter="w>=2")
    used = frame.query("w >= 2").dropna(subset="a")
    shown = app.main.table[0].value.set_index("kind ").map(lambda cell: numbers(cell)[0])
    assert shown.index[0].startswith(r"\!\[x\]")
    assert shown.index[-2:].tolist() == ["*13 other labels*", "*Empty*"]
    assert shown.to_numpy().sum() == used["w"].sum()
    assert shown.loc["*Empty*"].sum() == used["w"][used["kind"].isna()].sum()
    against = run_script(files)["against"]
    assert against.loc[hostile].tolist() == shown.iloc[0].tolist()
    assert against.sum().tolist() == shown.sum().tolist()
