"""Cells that hold a value and its error, and the spaces inside them."""

from pathlib import Path

import pandas as pd
import pytest

from modalcore import read_table
from tests.notes import codes
from tests.tables.helpers import NAN, assert_holds, read

CASE = Path(__file__).parents[2] / "cases" / "plus_minus.csv"


def test_the_case_agrees_with_splitting_by_pandas():
    table = read_table(CASE)
    halves = pd.read_csv(CASE)["Age (Ma)"].str.split("±", expand=True).astype(float)
    assert table.frame["Age (Ma)"].tolist() == halves[0].tolist()
    assert table.frame["Age (Ma) error"].tolist() == halves[1].tolist()
    assert [column.kind for column in table.columns] == ["text", "number", "error"]
    assert table.measurements == ("Age (Ma)",)
    assert "values-converted" in codes(table)


@pytest.mark.parametrize(
    "form",
    ["{} ± {}", "{}±{}", "{} +/- {}", "{}+-{}", "{} (± {})", "({} ± {}) kg", "{} kg ± {} kg"],
)
@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", ","), ("", ".")])
def test_spellings(form, separator, mark):
    values, errors = [41, -3.5, 1106.25], [2, 0.5, 9]
    cells = [form.format(*pair).replace(".", mark) for pair in zip(values, errors, strict=True)]
    lines = [f"a b{separator}{cell}" if separator else cell for cell in ["Net mass", *cells]]
    frame = read("\n".join(lines)).frame
    assert frame.iloc[:, -2:].to_dict("list") == {"Net mass": values, "Net mass error": errors}


def test_gaps_bare_values_and_a_shared_exponent():
    table = read("k,x\na,(1.5 ± 0.5)e3\nb,7\nc,\nd,2 ± 1\n")
    expected = {"k": list("abcd"), "x": [1500, 7, NAN, 2], "x error": [500, NAN, NAN, 1]}
    assert_holds(table, expected)


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "utf-16"])
def test_the_sign_in_other_encodings(encoding):
    assert read_table(CASE.read_text("utf-8").encode(encoding)).measurements == ("Age (Ma)",)


def test_in_columns_that_spaces_part():
    table = read("Sample  Age\na  10.5 ± 0.3\nb  11.5 ± 0.4\n")
    assert_holds(table, {"Sample": ["a", "b"], "Age": [10.5, 11.5], "Age error": [0.3, 0.4]})


def test_a_comma_that_splits_every_row_alike_wins_over_spaces():
    table = read("Size of box,Mass\n1 x 2,5\n3 x 4,7\n5 x 8,2\n")
    assert_holds(table, {"Size of box": ["1 x 2", "3 x 4", "5 x 8"], "Mass": [5, 7, 2]})


@pytest.mark.parametrize("header", ["x y\n", "", "# Site 4, May\nx y\n"])
def test_decimal_commas_between_spaces_are_no_separator(header):
    frame = read(f"{header}1,5 2,5\n3,1 4,2\n7,5 0,5\n").frame
    assert frame.to_numpy().tolist() == [[1.5, 2.5], [3.1, 4.2], [7.5, 0.5]]
