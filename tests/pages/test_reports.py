"""The report that each Analyse page offers."""

import base64
import re

import numpy as np
import pandas as pd
import pytest

from modalcore.present.report.markup import as_html
from pages.common.output import downloads
from tests.pages.report import Report, numbers_in
from tests.pages.screen import answer, upload

PAGES = ["mode", "clusters", "bandwidth", "regression", "compare"]
PEAKS = ("Mode", "Merged peak", "Other modes", "Merges into", "Median")


def plain(markdown):
    return Report(f"<p>{as_html(markdown.removeprefix('#### '))}</p>").text


def people(rows):
    """No two cells are alike, so each can be traced. The first rows have a gap."""
    x, noise, secret = np.random.default_rng(0).normal(50, 5, (3, rows))
    names = [f"Person-{k}" for k in range(rows)]
    frame = pd.DataFrame({"x": x, "y": x + noise, "secret": secret, "name": names}).round(9)
    frame["team"] = np.resize(["a", "b"], rows)
    frame.loc[:9, "x"] = np.nan
    return frame


@pytest.mark.parametrize(
    ("page", "query"),
    [
        ("mode", {"data": "wind"}),
        ("mode", {"data": "gamma"}),
        ("clusters", {"data": "penguins", "colour": "species"}),
        ("bandwidth", {"data": "galaxies", "smoothing": "0.2"}),
        ("regression", {}),
        ("compare", {"data_filter": "sex=female"}),
    ],
)
def test_the_report_has_the_pages_answer_tables_figures_and_script(open_page, files, page, query):
    app = open_page(page, **query)
    report = Report(files[f"{page}.html"]())
    assert report.answers == [plain(answer(app))]
    cells = {plain(cell) for table in app.main.table for cell in table.value.to_numpy().flat}
    assert cells and cells <= set(report.lines)
    # The Bandwidth page's ruler belongs to its slider.
    assert len(report.figures) == len(app.get("plotly_chart")) - (page == "bandwidth")
    assert report.script == files[f"{page}.py"]().decode()
    assert not re.search("#00003[78]", str(report.figures)), "The theme's codes must be filled in."


@pytest.mark.parametrize("page", PAGES)
def test_it_holds_as_many_rows_as_it_says_and_no_other_column(open_page, files, page):
    frame = people(1500)
    app = open_page(page, data="upload", columns=["x", "y"])
    upload(app, "people.csv", frame.to_csv(index=False).encode())
    report = Report(files[f"{page}.html"]())
    for figure in report.figures:  # A peak can sit on a lone row, as the report says.
        figure["data"] = [trace for trace in figure["data"] if trace.get("name") not in PEAKS]
    held = frame.dropna()[["x", "y", "secret"]].isin(numbers_in(report.figures))
    assert (held["x"] | held["y"]).sum() == 1000
    assert "its figures draw: 1,000 of the 1,500 rows" in report.text
    assert "Based on 1,490 of 1,500 rows." in report.lines
    assert not held["secret"].any()
    assert "Person-" not in report.html


def test_the_overview_has_every_column_of_a_wide_table_and_names_nobody(open_page, files):
    frame = people(200).assign(**{f"<i>{k}": np.resize(["u", "u", "v"], 200) for k in range(30)})
    app = upload(open_page("data"), "people.csv", frame.to_csv(index=False).encode())
    report = Report(files["overview.html"]())
    assert report.answers == [plain(answer(app))]
    assert report.lines.count("u in 67% 2 labels") == 30
    assert "<i>29 text" in report.lines
    pictures = [base64.b64decode(text) for text in re.findall('base64,(.*?)"', report.html)]
    assert len(pictures) == frame.shape[1] - 1
    assert "Person-" not in f"{report.html} {pictures}"
    assert report.script == files["overview.py"]().decode()


@pytest.mark.parametrize("page", ["data", *PAGES])
def test_names_and_labels_stay_text(open_page, files, page):
    x, y, team = "</script><u onclick=a()>", "</pre><!-- **b** `c` |", "![d](e) :red[f] \"g'"
    frame = people(60).set_axis([x, y, "secret", "name", team], axis=1)
    frame[team] = np.resize(["<u>h</u>", "[i](j)"], 60)
    app = open_page(page, data="upload", columns=[x, y], data_by=team)
    upload(app, "<u>.csv", frame.to_csv(index=False).encode())
    report = Report(next(build for name, build in files.items() if name.endswith(".html"))())
    assert x in report.text and y in report.text
    assert not report.tags["u"] and not report.tags["a"] and "onclick" not in report.attributes
    assert report.tags["script"] == (0 if page == "data" else len(report.figures) + 2)
    assert "<u" not in str(report.figures), "Plotly would take it for an element."
    assert report.script == next(files[name] for name in files if name.endswith(".py"))().decode()


def test_pasted_text_stays_out_of_the_script(open_page, files, monkeypatch, tmp_path):
    text = people(60).to_csv(index=False)
    app = open_page("data")
    app.text_area[0].set_value(text)
    next(button for button in app.sidebar.button if "Use" in button.label).click().run()
    app.query_params["data_filter"] = "team=a"
    app.switch_page("pages/mode.py").run()
    report, ours, theirs = Report(files["mode.html"]()), {}, {}
    assert "Person-" not in report.html
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pasted.txt").write_text(text)
    exec(report.script, ours)
    exec(files["mode.py"](), theirs)
    assert len(ours["frame"]) == 30
    assert ours["result"].location.tolist() == theirs["result"].location.tolist()


def test_the_settings_say_how_the_data_was_treated(open_page, files):
    treatment = {"data_treat": "bounded 100 inf:length_miles", "data_size": "70"}
    open_page("mode", data="rivers", kernel="Gaussian", smoothing="0.5", level="80", **treatment)
    report = Report(files["mode.html"]())
    assert report.setting("Sample size") == "Worth 70 independent rows"
    assert report.setting("Kernel") == "Gaussian of order 2"
    assert report.setting("Bandwidth rule") == "Automatic, times 0.5"
    assert report.setting("Confidence") == "80%"
    assert "length_miles (at least 100)" in report.lines


def test_no_report_is_built_until_it_is_asked_for(open_page, files, monkeypatch):
    built = []
    monkeypatch.setattr(downloads, "as_report", lambda sections: built.append(sections) or "")
    open_page("mode")
    assert not built
    files["mode.html"]()
    assert len(built) == 1
