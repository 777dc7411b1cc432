"""Tallies are told from tables that merely have a column of counts."""

from pathlib import Path

import pandas as pd
import pytest

from modalcore import read_table
from tests.notes import codes
from tests.tables.helpers import FAITHFUL, csv, read

COUNTS = [3, 11, 25, 38, 17, 6]
STEPS = [15, 16, 17, 18, 19, 20]
CLASSES = ["0-9", "10-19", "20-29", "30-39", "40-49", "50+"]
UNORDERED = [4.2, 1.7, 9.1, 3.3, 8.0, 2.6]


def test_the_case():
    table = read_table(Path(__file__).parents[2] / "cases" / "value_count.csv")
    assert (table.measurements, table.count_column) == (("Value",), "Count")
    assert table.columns[0].kind == "number"
    assert "file-layout" in codes(table)


@pytest.mark.parametrize("sort", [True, False])
def test_what_pandas_tallies(sort):
    counts = FAITHFUL["waiting_min"].value_counts()
    table = read((counts if sort else counts.sort_index()).to_csv())
    rows = table.frame[table.value_column].repeat(table.frame[table.count_column])
    assert sorted(rows) == sorted(FAITHFUL["waiting_min"])


@pytest.mark.parametrize(
    ("columns", "counts"),
    [
        ({"x": STEPS, "n": COUNTS}, "n"),
        ({"x": UNORDERED, "Freq": COUNTS}, "Freq"),
        ({"x": range(2000, 2006), "Frequency": COUNTS}, "Frequency"),
        ({"x": STEPS, "Anzahl": COUNTS}, "Anzahl"),
        ({"x": STEPS, "No. of pupils": COUNTS}, "No. of pupils"),
        ({"x": STEPS, "Number sold": COUNTS, "shop": "north"}, "Number sold"),
        ({"x": STEPS, "Percent": COUNTS}, "Percent"),
        ({"count": COUNTS, "x": STEPS}, "count"),
        ({"": range(1, 7), "x": STEPS, "Freq": COUNTS}, "Freq"),
        ({"x": STEPS, "f": COUNTS, "%": COUNTS, "Cumulative": pd.Series(COUNTS).cumsum()}, "f"),
        ({"x": [f"{hour}:30 PM" for hour in range(1, 7)], "Count": COUNTS}, "Count"),
        ({"x": [f"{minute}:00.0" for minute in STEPS], "Runners": COUNTS}, "Runners"),
        ({"x": CLASSES, "Farms": COUNTS}, "Farms"),
        ({"x": CLASSES, "2020": [2.9, 11.1, 25.2, 37.9, 17.0, 5.8]}, "2020"),
        ({"x": CLASSES, "Men": COUNTS, "Women": COUNTS, "Total": [2 * n for n in COUNTS]}, "Total"),
        ({"sex": ["m"] * 6 + ["f"] * 6, "x": CLASSES * 2, "n": COUNTS * 2}, "n"),
    ],
)
def test_tallies(columns, counts):
    table = read(csv(pd.DataFrame(columns)))
    assert (table.measurements, table.count_column) == (("x",), counts)


def test_both_names_may_speak_of_numbers():
    frame = pd.DataFrame({"Number of children": range(6), "Number of families": COUNTS})
    table = read(csv(frame) + "Total,100\n")
    assert (table.value_column, table.count_column) == tuple(frame)
    assert len(table.frame) == 6


@pytest.mark.parametrize(
    "columns",
    [
        {"year": range(2000, 2006), "count": COUNTS},
        {"x": range(2000, 2006), "count": COUNTS},
        {"day": range(1, 7), "count": COUNTS},
        {"plot": range(1, 7), "count": COUNTS},
        {"": range(6), "count": COUNTS},
        {"date": pd.date_range("2024-01-01", periods=6), "count": COUNTS},
        {"count": COUNTS, "spray": list("ABCDEF")},
        {"mass": UNORDERED, "count": COUNTS},
        {"x": [1, 1, 2, 2, 3, 3], "count": COUNTS},
        {"x": STEPS, "count": COUNTS, "mass": UNORDERED},
        {"x": STEPS, "count": [3, -1, 4, 1, 5, 9]},
        {"x": STEPS, "Frequency (Hz)": COUNTS},
        {"x": STEPS, "Frequency": UNORDERED},
        {"Frequency": [100, 200, 500, 1000, 2000, 5000], "Gain": STEPS},
        {"land": ["a"] * 6 + ["b"] * 6, "x": STEPS * 2, "Freq": COUNTS * 2},
        {"x": STEPS, "y": COUNTS},
        {"x": CLASSES, "Mean income": COUNTS},
        {"x": CLASSES, "% who smoke": STEPS[:3] + COUNTS[3:]},
        {"x": CLASSES * 2, "children": COUNTS * 2},
    ],
)
def test_ordinary_tables(columns):
    assert read(csv(pd.DataFrame(columns))).count_column is None
