"""Dates and identifiers are told from measurements, and measurements from them."""

import pandas as pd
import pytest

from modalcore import read_table
from tests.notes import codes


def read_column(name, cells):
    rows = "".join(f"{cell};{i * i}.5\n" for i, cell in enumerate(cells))
    return read_table(f"{name};y\n{rows}".encode())


@pytest.mark.parametrize(
    "pattern",
    ["%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y %H:%M",
     "%Y/%m/%d", "%Y%m%d", "%Y%m%d%H%M%S", "%d %b %Y", "%d-%b-%y", "%B %d, %Y"],
)  # fmt: skip
def test_dates_with_one_meaning_are_converted(pattern):
    dates = pd.to_datetime(["2023-12-31", "2024-01-02", "2024-02-29"])
    table = read_column("when", [*dates.strftime(pattern), ""])
    assert table.frame["when"].tolist() == [*dates, pd.NaT]
    assert table.numeric_columns == ("y",)


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        (["01/02/2024", "03/04/2024", "05/06/2024"], "date"),
        (["01.2024", "02.2024", "10.2024"], "date"),
        (["2024 Q1", "2024 Q2", "2024 Q3"], "date"),
        (["1.2.24", "3.4.24", "15.6.24"], "date"),
    ],
)
def test_other_dates_stay_as_written(cells, kind):
    table = read_column("time", cells)
    assert table.frame["time"].tolist() == cells
    assert table.columns[0].kind == kind


def test_day_or_month_first_is_pointed_out():
    assert codes(read_column("when", ["01/02/2024", "03/04/2024"]))[0] == "doubtful-values"


@pytest.mark.parametrize(
    ("name", "cells", "kind"),
    [
        ("n", range(1, 9), "identifier"),
        ("x", [3, 9, 1, 0, 7, 2, 8, 4, 6, 5], "identifier"),
        ("PassengerId", [892, 15, 377, 15], "identifier"),
        ("order no.", [892, 15, 377, 16], "identifier"),
        ("", [4, 17, 9, 120], "identifier"),
        ("year", [2007, 2007, 2008, 2009], "date"),
        ("timestamp", [1700000000, 1700000060, 1700000125], "date"),
        ("Date", [45292, 45293, 45300], "date"),
        ("NO", [12, 30, 12, 7], "number"),
        ("number of rooms", [4, 2, 7, 9], "number"),
        ("price index", [100, 104, 103, 109], "number"),
        ("uric acid", [310, 287, 402, 355], "number"),
        ("time", [12.5, 9.1, 30.2], "number"),
        ("age in years", [31, 45, 27], "number"),
        ("sales to date", [1200.5, 830, 45292], "number"),
        ("rent per month", [1950, 2100, 1875], "number"),
        ("lines of code", [310, 287, 402], "number"),
        ("area code", [310, 287, 402], "identifier"),
        ("ship to zip", [10001, 94103, 10001], "identifier"),
        ("x", [1, 1, 1, 1, 2], "number"),
        ("x", [1700000000.5, 1700000001.25, 1700000000.75], "number"),
    ],
)
def test_numeric_columns_stay_available_but_only_measurements_are_suggested(name, cells, kind):
    table = read_column(name, cells)
    column = table.columns[0]
    assert column.kind == kind
    assert table.frame[column.name].tolist() == list(cells)
    assert (column.name in table.measurements) == (kind == "number")


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("zip", ["02134", "10001", "02134"]),
        ("part", ["0007", "0012", "0150"]),
        ("id", ["12345678901234567891", "12345678901234567892", "12345678901234567893"]),
    ],
)
def test_codes_keep_every_digit(name, cells):
    table = read_column(name, cells)
    assert table.frame[name].tolist() == cells
    assert table.columns[0].kind == "identifier"
