"""Finding the header and the rows of data among whatever else a file holds."""

import pandas as pd
import pytest

from tests.notes import codes
from tests.tables.helpers import FAITHFUL, NAN, TABLES, assert_holds, csv, read, said


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("separator", [",", "\t", " ", ";"])
@pytest.mark.parametrize("corner", [None, False], ids=["write.csv", "write.table"])
@pytest.mark.parametrize("quoting", [0, 2])
def test_row_names_of_r_are_kept_but_are_no_measurement(name, separator, corner, quoting):
    frame = TABLES[name].set_axis([str(i + 1) for i in range(len(TABLES[name]))])
    text = frame.to_csv(sep=separator, index_label=corner, quoting=quoting, na_rep="NA")
    table = read(text)
    assert table.columns[0].kind == "identifier"
    assert table.measurements == tuple(TABLES[name].select_dtypes("number"))
    pd.testing.assert_frame_equal(table.frame.iloc[:, 1:], TABLES[name])


@pytest.mark.parametrize("name", TABLES)
def test_without_a_header_no_row_is_lost(name):
    table = read(csv(TABLES[name], header=False))
    assert_holds(table, TABLES[name].set_axis(table.frame.columns, axis=1))
    assert table.reading.header_row == 0
    assert "file-layout" in codes(table)


@pytest.mark.parametrize("position", range(6))
@pytest.mark.parametrize("label", ["", "Ann,"])
def test_a_bad_cell_is_never_taken_for_the_header(position, label):
    cells = ["1.5", "2.5", "3.5", "4.5", "5.5", "6.5"]
    cells[position] = "<1"
    table = read(("name," if label else "") + "x\n" + "".join(f"{label}{c}\n" for c in cells))
    assert table.columns[-1].name == "x"
    assert table.columns[-1].bad_cells == ((position + 2, "<1"),)


def test_repeated_and_absent_names():
    table = read("x,x,x (2),\n1.5,2.5,3.5,4.5\n5.5,6.5,7.5,8.5\n")
    assert table.frame.columns.tolist() == ["x", "x (3)", "x (2)", "column 4"]
    assert table.frame.iloc[0].tolist() == [1.5, 2.5, 3.5, 4.5]


@pytest.mark.parametrize(
    "header",
    ["land,2019,2020,2021", "land,2021,2020,2019", "land,2010,2015,2017", "0,1,2,3", ",0,1,2",
     "shop,2024-01-31,2024-02-29,2024-03-31", "shop,Jan 2024,Feb 2024,Mar 2024", "#,Na,N,in",
     "# of cars,a,b,c"],
)  # fmt: skip
def test_headers_that_look_like_something_else(header):
    table = read(f"{header}\nA,1.5,9.5,3.5\nB,4.5,2.5,6.5\nC,7.5,8.5,0.5\n")
    assert table.frame.columns.tolist()[1:] == header.split(",")[1:]
    assert len(table.frame) == 3


@pytest.mark.parametrize("units", ["min,min", "(s),(°C)", "[a.u.],[counts]", "s,degC", "-,-"])
def test_a_row_of_units_is_neither_header_nor_data(units):
    table = read(f"time,heat\n{units}\n1.5,20\n2.5,27\n")
    assert_holds(table, {"time": [1.5, 2.5], "heat": [20, 27]})
    assert "Skipped row 2" in said(table)


def test_a_dash_is_the_unit_of_a_single_column():
    table = read("ratio\n-\n1.5\n-\n2.5\n")
    assert_holds(table, {"ratio": [1.5, NAN, 2.5]})
    assert "Skipped row 2" in said(table)
    assert_holds(read("ratio\n-\n-\n1.5\n2.5\n"), {"ratio": [NAN, NAN, 1.5, 2.5]})


def test_a_survey_export_is_named_by_its_questions():
    table = read('Q1,Q2\nYour age?,Your height?\n{"Id":"a"},{"Id":"b"}\n31,170.5\n45,182\n27,165\n')
    assert_holds(table, {"Your age?": [31, 45, 27], "Your height?": [170.5, 182, 165]})


def test_a_data_logger_with_four_header_rows():
    table = read(
        '"TOA5","Site","CR1000","4711"\n"TIMESTAMP","RECORD","Temp","Wind"\n'
        '"TS","RN","Deg C","m/s"\n"","","Avg","Avg"\n'
        + "".join(f'"2024-05-03 12:0{i}:00",{i},{i}.5,"NAN"\n' for i in range(4))
        + '"2024-05-03 12:04:00",4,9.5,3.25\n'
    )
    assert table.measurements == ("Temp", "Wind")
    assert table.frame["Temp"].tolist() == [0.5, 1.5, 2.5, 3.5, 9.5]


def test_rows_of_the_wrong_length_are_reported():
    rows = [f"n{i},{i}.5,{i}.25" for i in range(30)]
    rows[4], rows[9] = "Smith, Jo,4.5,4.25", "n9,9.5"
    table = read("name,x,y\n" + "\n".join(rows) + "\n")
    assert table.frame["x"].tolist() == [i + 0.5 for i in range(30) if i != 4]
    assert "row 6 do not line up" in said(table)
    assert "too few cells in row 11" in said(table)


def test_a_large_file_keeps_its_order_and_row_numbers_around_faults():
    rows = [f'"n {i}",{i}.5,{i % 7}' for i in range(20_000)]
    rows[5000], rows[9000] = "# paused", '"two\nlines",9000.5,5'
    rows[15_000], rows[19_000] = '"n",15000.5', '"n",19000.5,lost'
    table = read("name,x,y\n" + "\n".join(rows) + "\n\nEnd of the export\n")
    assert table.frame["x"].tolist() == [i + 0.5 for i in range(20_000) if i != 5000]
    assert table.columns[2].bad_cells == ((19_002, "lost"),)
    assert "comments in row 5002" in said(table)
    assert "too few cells in row 15002" in said(table)


def test_a_second_table_is_not_mixed_into_the_first():
    table = read(csv(FAITHFUL) + "\nheight,weight\n170,65\n180,80\n")
    assert_holds(table, FAITHFUL)
    assert "rows-left-out" in codes(table)


def test_one_year_is_a_name_only_above_numbers_of_another_size():
    assert_holds(read("land,2019\nA,1.5\nB,9.5\n"), {"land": ["A", "B"], "2019": [1.5, 9.5]})
    assert read("Ann,2019\nBo,870\nCy,3100\n").reading.header_row == 0


def test_a_repeated_header_of_years_is_no_observation():
    table = read("land,2019,2020\nA,1.5,2\nB,9.5,7\nland,2019,2020\nC,4.5,3\nD,0.5,8\n")
    assert table.frame["2019"].tolist() == [1.5, 9.5, 4.5, 0.5]
    assert "repeated header in row 4" in said(table)


@pytest.mark.parametrize(
    ("first", "second"),
    [("name,x,y", "name,y,x"), ("land,2019,2020", "\nland,2021,2022"), ("a,x,y", "\nb,z,")],
)
def test_another_header_among_the_rows_is_pointed_out(first, second):
    rows = "".join(f"n{i},{i}.5,{i * i}.25\n" for i in range(6))
    assert "doubtful-layout" in codes(read(f"{first}\n{rows}{second}\n{rows}"))
