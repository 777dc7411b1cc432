"""Where pandas 2 or an older Arrow would differ in silence. `make test-lowest` runs these there."""

import datetime
import warnings

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from modalcore.frames import with_columns
from modalcore.present.files import as_csv

EPOCH = datetime.datetime(1970, 1, 1)
YEARS = [1500, 2024, 9000]  # Nanoseconds reach from 1677 to 2262.


def days(year):
    return [datetime.datetime(year, 6, day) for day in (1, 13, 14, 15, 30)]


@pytest.mark.parametrize("year", YEARS)
def test_dates_and_spans_of_any_century_are_their_seconds(year):
    moments = days(year)
    spans = [moment - EPOCH for moment in moments]
    for column in [
        moments,
        [moment.date() for moment in moments],
        [moment.replace(tzinfo=datetime.UTC) for moment in moments],
        np.array(moments, "datetime64[s]"),
        spans,
        np.array(spans, "timedelta64[ms]"),
    ]:
        assert mc.prepare(column).median[0] == spans[2].total_seconds()


@pytest.mark.parametrize("year", YEARS)
@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y %H:%M"])
def test_a_files_dates_of_any_century_are_read_in_microseconds(year, form):
    text = "day;y\n" + "".join(f"{day:{form}};1.5\n" for day in days(year))
    column = mc.read_table(text.encode()).frame["day"]
    assert column.dtype == "datetime64[us]"
    assert column.tolist() == days(year)


def test_a_gap_in_text_stays_a_gap_and_an_accent_stays_on_its_letter():
    text = "town,y\r\nKöln,1\r\n,2\r\nKo\u0308ln,3\r\n"
    table = mc.read_table(text.encode())
    assert table.analysable_columns == ("y",)
    assert table.frame["town"].isna().tolist() == [False, True, False]
    for frame in table.frame, table.frame.astype(object):
        written = as_csv(frame).decode("utf-8-sig")
        assert written == text.replace("o\u0308", "ö")


def test_editing_a_table_that_we_return_leaves_the_callers_alone():
    frame = pd.DataFrame({"x": [1.0, 2.0, 3.0]})
    for returned in with_columns(frame, y=[0, 0, 0]), mc.filter_rows(frame, "x<3"):
        with warnings.catch_warnings(action="error"):
            returned.loc[0, "x"] = -1.0
            returned["z"] = 0
    assert frame.to_dict("list") == {"x": [1.0, 2.0, 3.0]}
