"""Rows that sum up the others are left out where that is sure, and else pointed out."""

import pytest

from modalcore import read_table
from tests.notes import codes

SALES = "shop,x,y\nA,10.5,3\nB,20,8\nC,7.25,1\nD,12,4\nE,2.25,9\n"


@pytest.mark.parametrize(
    "text",
    [
        SALES + "Total,52,25\n",
        SALES + "Grand total:,52,\n",
        SALES + ",,\nSumme,99,99\n",
        SALES + "\n,52,25\n",
        SALES + "Mean,10.4,5\nSD,6.5,3.4\nMax,20,9\n",
        SALES + "Chain average,10.4,5\n",
        SALES + "Total,52,25\n\nSource: the tills\n",
        SALES.replace("A,", "Total,52,25\nA,"),
    ],
)
def test_a_proven_totals_row_is_left_out_with_a_note(text):
    table = read_table(text.encode())
    assert table.frame["x"].tolist() == [10.5, 20, 7.25, 12, 2.25]
    assert "rows-left-out" in codes(table)


def test_a_totals_label_among_the_numbers():
    table = read_table(b"x,y\n1.5,3\n2.5,8\n4.5,1\nTotal,12\n")
    assert table.frame["y"].tolist() == [3, 8, 1]
    assert table.columns[0].bad_count == 0


@pytest.mark.parametrize(
    ("text", "row"),
    [
        (SALES + ",52,25\n", 7),
        (SALES + "Total,3,2\n", 7),
        (SALES + "Average,10,4\n", 7),
        (SALES.replace("C,", "Subtotal,"), 4),
        (SALES.replace("C,", "Summe Nord,"), 4),
    ],
)
def test_a_possible_totals_row_is_kept_and_pointed_out(text, row):
    table = read_table(text.encode())
    assert len(table.frame) == text.count("\n") - 1
    assert f"row {row} " in table.notes[0].lower()


def test_a_person_named_max_is_no_summary():
    table = read_table((SALES + "Max,20,9\n").encode())
    assert (len(table.frame), table.notes) == (6, ())


def test_a_block_of_other_statistics_is_pointed_out():
    assert "rows 7 and 8" in read_table((SALES + "Min,2.25,1\nMax,20,9\n").encode()).notes[0]


def test_a_last_row_that_stands_apart_is_pointed_out():
    assert "row 8, stands apart" in read_table((SALES + "\nExported,5,\n").encode()).notes[0]


@pytest.mark.parametrize(
    ("north", "south", "end"),
    [
        ("N Total,,33", "S Total,,66", "Grand Total,,99\n"),
        ("Summe N,,33\n", "Summe S,,66\n", ""),
        ("Mean,2020,11", "Mean,2020,22", ""),
    ],
)
def test_the_subtotals_of_a_pivot_table_are_left_out(north, south, end):
    groups = f"N,2020,10\nN,2020,14\nN,2020,9\n{north}\nS,2020,20\nS,2020,21\nS,2020,25\n{south}\n"
    table = read_table(f"region,year,sales\n{groups}{end}".encode())
    assert table.frame["sales"].tolist() == [10, 14, 9, 20, 21, 25]
    assert codes(table) == ["rows-left-out"]


@pytest.mark.parametrize("answer", ["N", "SE", "All", "Average"])
def test_an_answer_is_no_summary_because_its_year_is_near_the_mean(answer):
    rows = "".join(f"{[answer, 'B', 'C'][i % 3]},{2015 + i % 4},{i * i}.5\n" for i in range(13))
    assert len(read_table(f"answer,year,x\n{rows}".encode()).frame) == 13


def test_a_rating_that_many_rows_have_is_no_summary_even_at_the_mean():
    rows = "".join(f"{rating},{x}\n" for rating in ("Good", "Average") for x in (10, 20, 60))
    assert len(read_table(f"condition,x\n{rows}Average,30\n".encode()).frame) == 7


@pytest.mark.parametrize("place", [0, 3, 6])
def test_a_total_under_an_ordinary_name_is_pointed_out_wherever_it_stands(place):
    rows = ["Ohio,118,2.1", "Utah,34,3.0", "Iowa,32,2.4", "Texas,305,2.8", "Maine,14,1.9"]
    rows += ["Idaho,20,2.2"]
    assert read_table("\n".join(["state,people,rate", *rows]).encode()).notes == ()
    rows.insert(place, "These states,523,2.5")
    table = read_table("\n".join(["state,people,rate", *rows]).encode())
    assert len(table.frame) == 7
    assert f"Row {place + 2} is the sum" in table.notes[0]
