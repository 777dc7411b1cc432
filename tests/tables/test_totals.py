"""Rows that sum up the others are left out where that is sure, and else pointed out."""

import pytest

from modalcore import read_table

SALES = "shop,x,y\nA,10.5,3\nB,20,8\nC,7.25,1\nD,12,4\nE,2.25,9\n"


@pytest.mark.parametrize(
    "text",
    [
        SALES + "Total,52,25\n",
        SALES + "Grand total:,52,\n",
        SALES + ",,\nSumme,99,99\n",
        SALES + "\n,52,25\n",
        SALES + "Mean,10.4,5\nSD,6.5,3.4\nMax,20,9\n",
        SALES + "Total,52,25\n\nSource: the tills\n",
        SALES.replace("A,", "Total,52,25\nA,"),
    ],
)
def test_a_proven_totals_row_is_left_out_with_a_note(text):
    table = read_table(text.encode())
    assert table.frame["x"].tolist() == [10.5, 20, 7.25, 12, 2.25]
    assert any("totals" in note for note in table.notes)


def test_a_totals_label_among_the_numbers():
    table = read_table(b"x,y\n1.5,3\n2.5,8\n4.5,1\nTotal,12\n")
    assert table.frame["y"].tolist() == [3, 8, 1]
    assert table.columns[0].bad_count == 0


@pytest.mark.parametrize(
    ("text", "row"),
    [(SALES + ",52,25\n", 7), (SALES + "Total,3,2\n", 7), (SALES.replace("C,", "Subtotal,"), 4)],
)
def test_a_possible_totals_row_is_kept_and_pointed_out(text, row):
    table = read_table(text.encode())
    assert len(table.frame) == text.count("\n") - 1
    assert f"row {row} " in table.notes[0].lower()


def test_a_person_named_max_is_no_summary():
    table = read_table((SALES + "Max,20,9\n").encode())
    assert (len(table.frame), table.notes) == (6, ())
