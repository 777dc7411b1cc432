"""A page answers for the data in use, with no setting left over from other data."""

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from tests.pages.screen import answer, button, change, upload, words
from tests.pages.tables import CASES, column

PENGUINS = mc.read_example("penguins").frame
GEYSER = mc.read_example("old_faithful").frame


def as_file(frame):
    return frame.to_csv(index=False).encode()


def wide(prefix):
    values = np.random.default_rng(0).integers(0, 3, (20, 35))
    return as_file(pd.DataFrame(values).add_prefix(prefix))


@pytest.mark.parametrize("name", ["a.csv", "b.csv"])
@pytest.mark.parametrize(
    ("page", "link", "setting", "value"),
    [
        ("clusters", {}, "threshold", 9.5),
        ("clusters", {"method": "Quick shift"}, "link", 20.0),
        ("mode", {}, "smoothing", 5.0),
        ("mode", {"rule": "By hand", "columns": "x"}, "sd_x", 30.0),
    ],
)
def test_another_table_gets_a_new_visitors_answer(open_page, page, link, setting, value, name):
    first, second = (
        as_file(GEYSER.set_axis(["x", y], axis=1) * k) for y, k in [("y", 1), ("z", 9)]
    )
    app = upload(open_page(page, data="upload", **link), "a.csv", first)
    change(app, app.get_by_key(setting), value)
    fresh = upload(open_page(page, data="upload", **link), name, second)
    assert answer(upload(app, name, second)) == answer(fresh)
    assert app.get_by_key(setting).value == fresh.get_by_key(setting).value


def test_so_does_another_example_even_on_another_page(open_page):
    app = open_page("clusters", data="galaxies", threshold="9.5")
    app.switch_page("pages/data.py").run()
    app.selectbox("data").select("old_faithful").run()
    assert "2 clusters" in answer(app.switch_page("pages/clusters.py").run())
    assert app.slider("threshold").value < 9


def test_an_edited_file_and_a_links_file_keep_their_settings(open_page):
    app = upload(open_page("clusters", data="upload", threshold="9.5"), "a.csv", as_file(GEYSER))
    assert app.slider("threshold").value == 9.5
    assert upload(app, "a.csv", as_file(GEYSER[1:])).slider("threshold").value == 9.5


def test_the_overviews_search_does_not_outlive_its_file(open_page):
    app = upload(open_page("data"), "a.csv", wide("apple"))
    app.text_input("overview_search").set_value("apple3").run()
    assert "apple12" not in words(app)
    assert "pear12" in words(upload(app, "b.csv", wide("pear")))


def test_the_overview_keeps_a_tallys_counts_after_they_were_opened(open_page):
    tally = (CASES / "value_count.csv").read_bytes()
    plain = upload(open_page("data"), "a.csv", tally)
    counts = mc.read_table(tally).count_column
    opened = upload(open_page("data", data="upload", columns=counts), "a.csv", tally)
    assert "as counts" in words(plain.main)
    assert words(opened.main) == words(plain.main)


def test_the_overview_counts_rows_as_the_other_pages_do_and_marks_the_weights(open_page):
    weights = np.resize([0, 1.5, 2.5, np.nan], len(GEYSER))
    app = open_page("data", data="upload", data_weights="w")
    upload(app, "a.csv", as_file(GEYSER.assign(w=weights)))
    (marked,) = (text.value for text in app.markdown if "not weighted" in text.value)
    assert marked.startswith("**w**")
    assert "Based on 136 of 272 rows" in words(app)
    assert "Based on 136 of 272 rows" in words(app.switch_page("pages/mode.py").run())


def test_a_filter_that_leaves_one_group_is_blamed_and_can_be_cleared(open_page):
    mine = as_file(PENGUINS[["species", "body_mass_g"]].replace("Gentoo", "Mine"))
    app = upload(open_page("compare", data="upload", data_filter="species=Mine"), "a.csv", mine)
    assert "filter" in app.error[0].value
    assert not app.get("plotly_chart")
    assert "Mine" in answer(button(app, "Clear the filter").click().run())


@pytest.mark.parametrize("page", ["compare", "regression"])
def test_no_example_stands_in_for_an_upload(open_page, page):
    app = upload(open_page(page), "mine.csv", column(50, 3))
    assert "mine" in app.info[0].value
    assert not app.get("plotly_chart")


@pytest.mark.parametrize("page", ["data", "mode", "clusters", "compare", "bandwidth", "regression"])
def test_nor_for_one_that_a_link_names(open_page, page):
    app = open_page(page, data="upload")
    assert "Upload the file again" in app.warning[0].value
    assert "####" not in words(app)
    assert answer(app.selectbox("data").select("penguins").run())


def test_the_sheet_can_be_changed_whatever_the_filter(open_page, tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for name, rows in PENGUINS.groupby("species"):
            rows.to_excel(book, sheet_name=name, index=False)
    app = open_page("data", data="upload", data_sheet="Adelie", data_filter="species=Gentoo")
    upload(app, "a.xlsx", (tmp_path / "a.xlsx").read_bytes())
    assert app.error
    app.selectbox("data_sheet").select_index(2).run()
    assert "68 rows" in answer(app)
