"""From the overview, through the filter, into an analysis, in a real browser."""

import pandas as pd

from modalcore.tables.examples import example_path
from tests.browser.test_files import HOSTILE, as_file

NAME, LABEL = HOSTILE[0] + " & a=b", HOSTILE[1] + ', "c"'


def test_a_click_opens_a_column_of_any_name_and_keeps_the_filter(visitor):
    requested = []
    visitor.page.on("request", lambda request: requested.append(request.url))
    penguins = pd.read_csv(example_path("penguins"))
    species = penguins["species"].replace("Adelie", LABEL)
    frame = pd.DataFrame({"kind": species, "bill": penguins["bill_length_mm"]})
    frame[NAME] = penguins["flipper_length_mm"]
    visitor.open("data").upload("birds.csv", as_file(frame))
    overview = visitor.control("overview")
    assert (
        overview.locator("img").evaluate_all("all => all.map(i => i.naturalWidth > 0)")
        == [True] * 3
    )
    assert LABEL[:25] in overview.inner_text().replace("\u2060", "")
    assert "Several peaks" in overview.inner_text()

    visitor.click("Filter: all rows").choose("filter_columns", "kind").page.keyboard.press("Escape")
    visitor.choose("filter_0", LABEL).page.keyboard.press("Escape")
    visitor.control("answer").filter(has_not_text="344 rows and").wait_for()
    assert "152 rows" in visitor.settle().answer
    assert "Several peaks" not in overview.inner_text()

    overview.get_by_role("link", name="Mode").last.click()
    visitor.page.get_by_role("heading", name="Mode", level=1).wait_for()
    assert visitor.settle().query["columns"] == [NAME]
    assert "Based on 151 of 344 rows" in visitor.text
    assert not [url for url in requested if url.endswith("/picture.png")]

    visitor.page.reload()
    assert "Based on 151 of 344 rows" in visitor.settle().upload("birds.csv", as_file(frame)).text
