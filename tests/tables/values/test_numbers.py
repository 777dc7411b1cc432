"""Cells as numbers: their spellings, doubtful marks, gaps and bad cells."""

import numpy as np
import pytest

from tests.notes import codes
from tests.tables.helpers import NAN, assert_holds, read, said


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["3,6", "1,85", "4"], [3.6, 1.85, 4]),
        (["1,234.5", "12,345,678", "7"], [1234.5, 12345678, 7]),
        (["1.234,5", "12.345.678", "7"], [1234.5, 12345678, 7]),
        (["1 234,5", "2\u00a0000", "3\u202f000,25"], [1234.5, 2000, 3000.25]),
        (["1'234.5", "2’000", "12,34,567.5"], [1234.5, 2000, 1234567.5]),
        (["$1,200.50", "-$3", "$-4", "($5.25)", "$ 6"], [1200.5, -3, -4, -5.25, 6]),
        (["12,50 €", "−3,00 €", "1.200,00 €"], [12.5, -3, 1200]),
        (["CHF 12.5", "CHF 3", "CHF -1"], [12.5, 3, -1]),
        (["12%", "7.5 %", "-1%"], [12, 7.5, -1]),
        (["−1.5", "–2", "+3", "4-", "1e−3"], [-1.5, -2, 3, -4, 0.001]),
        (["1,5E+03", "2,25e-1", ",5"], [1500, 0.225, 0.5]),
        (["1.5D+03", ".5", "5."], [1500, 0.5, 5]),
        (["'12", '="7"', "１２"], [12, 7, 12]),
        (["12 kg", "7.5kg", "3 kg"], [12, 7.5, 3]),
        (["Inf", "-inf", "1.5"], [np.inf, -np.inf, 1.5]),
        (["735", "1.459", "320", "3.710", "450"], [735, 1459, 320, 3710, 450]),
        (["735", "1,459", "320", "3,710", "450"], [735, 1459, 320, 3710, 450]),
        (["0,123", "1,234", "2,500"], [0.123, 1.234, 2.5]),
        (["1700000000.123456", "1e-12", "0.1"], [1700000000.123456, 1e-12, 0.1]),
    ],
)
@pytest.mark.parametrize("prefix", ["", "a;", "a\t"], ids=["alone", "semicolon", "tab"])
def test_spellings_of_numbers(cells, values, prefix):
    table = read("".join(f"{prefix}{cell}\n" for cell in ["x", *cells]))
    assert table.frame["x"].tolist() == values
    assert table.columns[-1].bad_count == 0


@pytest.mark.parametrize(
    "gap", ["", " ", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "None", "-", "—", ".", "?"]
)
def test_spellings_of_a_missing_value(gap):
    table = read(f"x,y\n{gap},1.5\n2.5,{gap}\n4.5,3.5\n")
    assert_holds(table, {"x": [NAN, 2.5, 4.5], "y": [1.5, NAN, 3.5]})
    assert table.notes == ()


@pytest.mark.parametrize(
    ("text", "values", "reading"),
    [
        ('n,x\na,"1,234"\nb,"2,500"\n', [1234, 2500], "1,234 is 1234"),
        ("x\n1,234\n2,500\n", [1234, 2500], "1,234 is 1234"),
        ("n;x\na;1,234\nb;2,500\n", [1.234, 2.5], "read as a decimal mark"),
        ("n;x\na;1.234\nb;2.500\n", [1.234, 2.5], "read as a decimal mark"),
        ("n;x\n0,5;1.234\n1,5;2.500\n", [1234, 2500], "1.234 is 1234"),
        ("n\tx\n0.5\t1,234\n1.5\t2,500\n", [1234, 2500], "1,234 is 1234"),
    ],
)
def test_a_doubtful_number_says_which_way_it_was_read(text, values, reading):
    table = read(text)
    assert table.frame["x"].tolist() == values
    assert reading in said(table)


def test_one_doubtful_number_in_a_long_column_gets_its_note():
    table = read("n;x\n" + "a;2,5\n" * 30_001 + "b;1.234\n" + "a;2,5\n" * 20_000)
    assert table.frame["x"].max() == 1234
    assert "1.234 is 1234" in said(table)


def test_lines_that_are_one_number_or_two():
    assert "doubtful-layout" in codes(read("3,6\n1,8\n2,5\n"))
    assert read("3,6\n1,8\n2,5\n", separator="").frame.to_numpy().tolist() == [[3.6], [1.8], [2.5]]
    assert read("3,6\n1,85\n4\n2,05\n").frame.to_numpy().tolist() == [[3.6], [1.85], [4], [2.05]]
    assert_holds(read("a,b\n100,200\n300,400\n"), {"a": [100, 300], "b": [200, 400]})
    assert_holds(read("a b\n100 200\n300 400\n"), {"a": [100, 300], "b": [200, 400]})


def test_bad_cells_are_counted_and_named_by_their_row_in_the_file():
    rows = [f"{i / 2},{i * 1.5}" for i in range(20)]
    rows[0], rows[7] = "<0.1,0", "3.5,#DIV/0!"
    rows[12] = "1..2,oops"
    table = read("Title\n\nx,y\n" + "\n".join(rows))
    assert len(table.frame) == 20
    assert table.columns[0].bad_cells == ((4, "<0.1"), (16, "1..2"))
    assert table.columns[1].bad_cells == ((11, "#DIV/0!"), (16, "oops"))
    assert table.frame["y"].isna().to_numpy().nonzero()[0].tolist() == [7, 12]
    assert "2 cells are not numbers" in said(table)
    assert "“#DIV/0!” in row 11" in said(table)


def test_another_currency_or_decimal_mark_is_a_bad_cell():
    assert read("x\n$5\n$6\n€7\n$8\n").columns[0].bad_cells == ((4, "€7"),)
    assert read("n;x\na;1,5\nb;2,5\nc;3.5\nd;4\n").columns[1].bad_cells == ((4, "3.5"),)


def test_a_column_with_many_words_stays_text_and_says_why():
    table = read("ticket,x\n" + "".join(f"{t},1.5\n" for t in ["17", "A 5", "23"] * 10))
    assert table.text_columns == ("ticket",)
    assert "unreadable-cells" in codes(table)


def test_text_stays_as_written():
    table = read('land,say,x\nNA,None,1.5\nDE,"a, ""b""\nc",2.5\nFR,NA,3.5\n')
    expected = {
        "land": ["NA", "DE", "FR"],
        "say": ["None", 'a, "b"\nc', NAN],
        "x": [1.5, 2.5, 3.5],
    }
    assert_holds(table, expected)


@pytest.mark.parametrize(
    ("usual", "codes"), [(1.5, [-999]), (1013.5, [-999]), (1.5, [9999.9]), (1.5, [-999, 9999])]
)
def test_a_code_for_missing_is_kept_and_pointed_out(usual, codes):
    values = [usual, *codes, *(usual + i for i in range(4))]
    table = read("x\n" + "".join(f"{value}\n" for value in values))
    assert table.frame["x"].tolist() == values
    assert [note.split()[2] for note in table.notes] == [str(code) for code in codes]


def test_999_among_its_like_is_no_code():
    assert read("x\n720\n999\n640\n850\n910\n505\n").notes == ()


def test_minutes_with_a_leading_zero_are_numbers():
    assert read("n,minutes\na,05\nb,41\nc,17\n").frame["minutes"].tolist() == [5, 41, 17]
