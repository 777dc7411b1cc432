"""Classes of grouped data, against edges that were worked out from the labels."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from modalcore import InputError, read_table
from tests.notes import codes
from tests.tables.helpers import csv, read, said

CASES = Path(__file__).parents[2] / "cases"


def tallied(labels, name="x", sep=",", **options):
    counts = [(7 * i) % 11 + 20 for i in range(len(labels))]
    return read(csv(pd.DataFrame({name: labels, "Count": counts}), sep=sep), **options)


def assert_edges(series, edges):
    assert series.dtype == pd.IntervalDtype("float64", "left")
    assert [(each.left, each.right) for each in series] == list(pairwise(edges))


def test_the_cases():
    equal = read_table(CASES / "class_intervals.csv")
    assert_edges(equal.frame["Score"], [0, 9.5, 19.5, 29.5, 39.5, 49.5, 59.5, 69.5])
    assert (equal.count_column, equal.reading.classes) == ("Frequency", "split")
    unequal = read_table(CASES / "unequal_classes.csv")
    assert_edges(unequal.frame["Income"], [0, 10, 20, 25, 30, 35, 40, 50, 75, 120])
    assert (unequal.count_column, unequal.reading.classes) == ("Households", None)
    assert unequal.measurements == ("Income",)


@pytest.mark.parametrize("sep", [",", ";", "\t", "|"])
@pytest.mark.parametrize(
    ("labels", "edges"),
    [
        ("10 to 19|20 to 29|30 to 49", [9.5, 19.5, 29.5, 49.5]),
        ("[10, 20)|[20, 25)|[25, 40]", [10, 20, 25, 40]),
        ("(-Inf,0]|(0,500]|(500,1e+03]|(1e+03, Inf]", [-500, 0, 500, 1000, 1500]),
        ("<5|5-9|10-14|15+", [0, 4.5, 9.5, 14.5, 19.5]),
        ("Under 18|18–24|25–64|65 and over", [10.5, 17.5, 24.5, 64.5, 104.5]),
        ("≤5|6-20|21-30|>30", [0, 5.5, 20.5, 30.5, 40.5]),
        ("<18|18-64|65+", [0, 17.5, 64.5, 111.5]),
        ("Under 5 years|5 to 9 years|10 years and over", [0, 4.5, 9.5, 14.5]),
        ("00-04|05-09|10-14", [0, 4.5, 9.5, 14.5]),
        ("0|1-4|5-9", [0, 0.5, 4.5, 9.5]),
        ("0|1|2|3|4 or more", [0, 0.5, 1.5, 2.5, 3.5, 4.5]),
        ("0|0-10|10-20", [0, 0.5, 10, 20]),
        (
            "Less than $10,000|$10,000 to $14,999|$15,000 to $24,999|$25,000 or more",
            [4999.5, 9999.5, 14999.5, 24999.5, 34999.5],
        ),
        ("0-999|1.000-1.999|2.000-2.999", [0, 999.5, 1999.5, 2999.5]),
        ("0 – 1 000 €|1 000 – 2 500 €|über 2 500 €", [0, 1000, 2500, 4000]),
        ("£0-10k|£10k-£20k|£20-50k", [0, 10_000, 20_000, 50_000]),
        ("1.0-1.4|1.5-1.9|2.0-2.4", [0.95, 1.45, 1.95, 2.45]),
        ("1,5 - 2,5|2,5 - 3,5|3,5 - 5", [1.5, 2.5, 3.5, 5]),
        ("below -10|-10 to -5|−5 – 0|0-5", [-15, -10, -5, 0, 5]),
        ("-20--11|-10--1|0-9", [-20.5, -10.5, -0.5, 9.5]),
        ("0 ≤ h < 10|10 ≤ h < 15|h ≥ 15", [0, 10, 15, 20]),
        ("10 bis unter 20|20 bis unter 30|30 und mehr", [10, 20, 30, 40]),
        ("10-<20|20 to under 30|30 - < 45", [10, 20, 30, 45]),
        ("100-190|200-290|300-390", [95, 195, 295, 395]),
        ("0-9 g/day|10-19|20-", [0, 9.5, 19.5, 29.5]),
        ("0-10%|10-20%|20-100%", [0, 10, 20, 100]),
        ("150-160 cm|160-170 cm|170 cm+", [150, 160, 170, 180]),
    ],
)
def test_spellings(labels, edges, sep):
    table = tallied(labels.split("|"), sep=sep)
    assert_edges(table.frame["x"], edges)
    assert (table.measurements, table.count_column) == (("x",), "Count")
    assert table.columns[0].kind == "class"


@pytest.mark.parametrize(
    "text",
    [
        "x,n\n[10, 20),4\n[20, 30),9\n[30, 40),2\n",
        "x   n\n10 - 20   4\n20 - 30   9\n30 - 40   2\n",
        "Details,Values\nx,n\n10 – 20,4\n20 – 30,9\n30 – 40,2\n",
        "x,n\n(years),(people)\n10 – 20,4\n20 – 30,9\n30 – 40,2\n",
    ],
)
def test_unquoted_separators_and_a_row_of_units(text):
    assert_edges(read(text).frame["x"], [10, 20, 30, 40])


def test_rival_counts_are_left_to_the_user():
    table = read("Age,Men,Women\n0-9,4,5\n10-19,8,9\n20-29,3,2\n")
    assert table.count_column is None
    assert "doubtful-layout" in codes(table)


def test_completed_units():
    table = tallied(["<1", "1-4", "5-14", "15+"], classes="completed")
    assert_edges(table.frame["x"], [0, 1, 5, 15, 25])
    assert table.reading.classes == "completed"
    assert "“15+” runs from 15 to 25" in said(table)
    assert tallied(["0-5", "5-10", "10-20"], classes="completed").reading.classes is None
    with pytest.raises(InputError, match="completed"):
        tallied(["0-5", "5-10", "10-20"], classes="ages")


def test_a_class_that_nobody_fell_into_stays_empty():
    classes = tallied(["10-19", "20-29", "40-49", "50-59"]).frame["x"].array
    assert classes.left.tolist() == [9.5, 19.5, 39.5, 49.5]
    assert classes.right.tolist() == [19.5, 29.5, 49.5, 59.5]


@pytest.mark.parametrize("first", range(4))
def test_one_row_a_person_in_a_single_column(first):
    labels, lows = np.array(["0", "1 - 4", "5 to 9", "10 or more"]), np.array([0, 0.5, 4.5, 9.5])
    which = [first, *np.random.default_rng(first).integers(4, size=80), 3]
    table = read("\n".join(["Visits made", *labels[which]]))
    assert table.frame["Visits made"].array.left.tolist() == lows[which].tolist()
    assert table.count_column is None


def test_a_total_is_left_out_and_an_unknown_class_is_listed():
    table = read("Age,People\n0-9,5\n10-19,12\n20-29,9\nNot stated,2\nTotal,28\n")
    assert table.frame["People"].tolist() == [5, 12, 9, 2]
    assert table.columns[0].bad_cells == ((5, "Not stated"),)
    assert table.count_column == "People"


@pytest.mark.parametrize("encoding", ["cp1252", "mac-roman"])
def test_dashes_in_a_code_page(encoding):
    table = read_table("x,n\n0–10,4\n10–20,9\n20–30,5\n".encode(encoding))
    assert_edges(table.frame["x"], [0, 10, 20, 30])


def test_intervals_in_parquet():
    frame = pd.DataFrame({"x": pd.interval_range(0.0, 1.5, 3), "n": [4, 9, 5]})
    assert_edges(read_table(frame.to_parquet()).frame["x"], [0, 0.5, 1, 1.5])


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("x", "2-1|0-3|1-1|3-4"),
        ("x", "0-1|0-2|1-3|2-4"),
        ("Result", "0-1|1-2|2-3"),
        ("x", "2019-20|2020-21|2021-22"),
        ("x", "2001-02|2002-03|2003-04"),
        ("x", "2019-2020|2020-2021|2021-2022"),
        ("x", "1990-1994|1995-1999|2000-2004"),
        ("Season", "17-18|18-19|19-20"),
        ("x", "555-1234|555-9876|556-2000"),
        ("x", "12-19|45-51|230-244|300-302"),
        ("x", "01-05|01-12|02-03"),
        ("x", "A1-2|A3-4|A5-6"),
        ("x", "1-3 days|4-6 weeks|7-9 months"),
        ("x", "<0.1|0.4|1.7|2.2|0.9"),
    ],
)
def test_what_only_looks_like_classes(name, labels):
    assert tallied(labels.split("|"), name).columns[0].kind != "class"


def test_classes_in_a_header_stay_names():
    assert read("Town,0-9,10-19,20+\na,5,7,9\nb,3,8,14\n").measurements == ("0-9", "10-19", "20+")
