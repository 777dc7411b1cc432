"""Dates, times of day and durations, against what Python and pandas make of them."""

import datetime as dt
import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow

from modalcore import read_table
from tests.notes import codes
from tests.tables.helpers import read, said

CASES = Path(__file__).parents[2] / "cases"


def column(name, cells):
    table = read(f"{name};y\n" + "".join(f"{cell};{i * i}.5\n" for i, cell in enumerate(cells)))
    return table, table.frame[name]


def seconds(series):
    return series.dt.total_seconds().tolist()


@pytest.mark.parametrize("name", ["finish_times.csv", "finish_times.xlsx"])
def test_finish_times_agree_with_pandas(name):
    table = read_table(CASES / name)
    expected = pd.to_timedelta(pd.read_csv(CASES / "finish_times.csv")["Time"])
    assert table.frame["Time"].tolist() == expected.tolist()
    assert table.measurements == ("Time",)
    assert table.numeric_columns == ("Bib",)
    assert table.analysable_columns == ("Bib", "Time")


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("x", ["27:10:03", "4:06:07", "100:00:00"], [97803, 14767, 360000]),
        ("x", ["12:34.5", "9:01.25", "13:00"], [754.5, 541.25, 780]),
        ("x", ["12:34,5", "9:01,25", "1:00:00,5"], [754.5, 541.25, 3600.5]),
        ("x", ["1 days 02:00:00", "0 days 00:00:01", "-1 days +23:00:00"], [93600, 1, -3600]),
        ("x", ["1 day, 2:00:00", "2:00:00", "2 days, 0:00:00"], [93600, 7200, 172800]),
        ("x", ["1h 20m", "45m", "2h"], [4800, 2700, 7200]),
        ("x", ["1 hr 5 min", "2 hours and 1 minute", "3min20s"], [3900, 7260, 200]),
        ("x", ["30 s", "2 min", "1.5 h"], [30, 120, 5400]),
        ("x", ["PT1H20M", "P1DT2H", "PT0.5S"], [4800, 93600, 0.5]),
        ("x", ["-0:00:05", "+0:01:00", "0:00:00"], [-5, 60, 0]),
        ("x", ["58:30", "1:02:10", "59:59"], [3510, 3730, 3599]),
        ("Duration (h:mm)", ["7:31", "8:02", "30:00"], [27060, 28920, 108000]),
        ("Time (mm:ss)", ["07:31", "08:02", "12:00"], [451, 482, 720]),
        ("Elapsed", ["09:15:00", "13:00:01", "22:00:00"], [33300, 46801, 79200]),
    ],
)
def test_durations_that_leave_no_doubt(name, cells, expected):
    table, series = column(name, cells)
    assert seconds(series) == expected
    assert table.columns[0].kind == "duration"
    assert table.notes == ()


@pytest.mark.parametrize(
    ("name", "cells", "expected", "words"),
    [
        ("Time", ["04:06:07", "03:37:15", "05:00:00"], [14767, 13035, 18000], "as durations"),
        ("Pace", ["5:31", "4:58", "6:02"], [331, 298, 362], "as minutes and seconds"),
        ("x", ["25:31", "19:58", "41:02"], [1531, 1198, 2462], "as minutes and seconds"),
        ("Sleep", ["7:31", "6:58", "8:02"], [27060, 25080, 28920], "as hours and minutes"),
    ],
)
def test_a_guessed_duration_gets_a_note(name, cells, expected, words):
    table, series = column(name, cells)
    assert seconds(series) == expected
    assert words in said(table)


def test_the_other_columns_speak_for_a_race_or_a_diary():
    rows = "".join(f"{i * i},{hour}:10:0{i}\n" for i, hour in enumerate([9, 11, 12, 14]))
    assert read(f"Bib,Time\n{rows}").columns[1].kind == "duration"
    assert read(f"Day,Time\n{rows}").columns[1].kind == "time"


@pytest.mark.parametrize(
    ("name", "cells", "expected", "is_guess"),
    [
        ("x", ["12:05 AM", "12:05 PM", "1:05 p.m."], ["00:05", "12:05", "13:05"], False),
        ("x", ["9am", "9.30 pm", "4:06:07\u202fPM"], ["09:00", "21:30", "16:06:07"], False),
        ("Arrival", ["3:10", "4:20", "24:00"], ["03:10", "04:20", "00:00"], False),
        ("Heure", ["9h30", "14h05", "0h00"], ["09:30", "14:05", "00:00"], False),
        ("Time clock", ["4:06:07", "3:37:15", "5:00"], ["04:06:07", "03:37:15", "05:00"], False),
        ("x", ["23:50", "00:20", "01:10", "22:45"], ["23:50", "00:20", "01:10", "22:45"], True),
        ("x", ["08:15", "09:40", "07:55"], ["08:15", "09:40", "07:55"], True),
        ("time", ["0930", "1245", "0930"], ["09:30", "12:45", "09:30"], True),
    ],
)
def test_times_of_day(name, cells, expected, is_guess):
    table, series = column(name, [*cells, "NA"])
    assert series.tolist() == [*map(dt.time.fromisoformat, expected), None]
    assert table.columns[0].kind == "time"
    assert table.measurements == (name, "y")
    assert bool(table.notes) == is_guess


@pytest.mark.parametrize(
    "cells", [["4:06 PM", "5:10 PM", "9:00 AM"], ["1h 20m", "2h 5m", "3h 10m"]]
)
def test_a_single_column_is_not_split_at_its_spaces(cells):
    table = read("\n".join(["My time", *cells]))
    assert table.measurements == ("My time",)


def test_words_among_times_are_listed_and_a_total_is_left_out():
    table = read("Name,Lap\na,1:00.0\nb,DNF\nc,2:00.0\nd,4:00.0\nTotal,7:00.0\n")
    np.testing.assert_array_equal(seconds(table.frame["Lap"]), [60, np.nan, 120, 240])
    assert table.columns[1].bad_cells == ((3, "DNF"),)
    assert "unreadable-cells" in codes(table)


def test_what_only_looks_like_a_time():
    assert column("Dilution", ["1:10", "1:20", "1:40"])[0].measurements == ("y",)
    assert column("x", ["12 min", "15 min", "7 min"])[1].tolist() == [12, 15, 7]
    assert column("x", ["12 m", "15 m", "7 m"])[1].tolist() == [12, 15, 7]


@pytest.mark.parametrize(
    "cells",
    [
        ["2024-01-02T10:00:00+01:00", "2024-01-03T23:30:00+01:00"],
        ["2024-01-02 10:00:00 -0530", "2024-01-03 23:30:00 -0530"],
        ["2024-01-02T10:00:00.250Z", "2024-01-03T23:30:00.000Z"],
        ["2024-01-02 10:00:00 UTC", "2024-01-03 23:30:00 UTC"],
        ["12/31/2024 3:05 PM", "1/2/2024 12:05 AM"],
        ["2024-01-02 9:30", "2024-01-03 19:30"],
        ["3 May 2024 10:15", "14 Jun 2024 23:59"],
    ],
)
def test_dates_agree_with_pandas(cells):
    table, series = column("when", cells)
    assert [date.isoformat() for date in series] == [pd.Timestamp(c).isoformat() for c in cells]
    assert table.analysable_columns == ("when", "y")
    assert table.measurements == ("y",)


def test_several_offsets_are_given_in_utc():
    table, series = column("when", ["2024-01-02T10:00+01:00", "2024-07-02T10:00+02:00", "-"])
    assert series.dt.hour.tolist()[:2] == [9, 8]
    assert "values-converted" in codes(table)


def test_a_word_among_dates_is_listed():
    table, series = column("when", ["2024-01-02", "pending", "2024-01-04", "2024-01-09"])
    assert series.isna().tolist() == [False, True, False, False]
    assert "unreadable-cells" in codes(table)


def xlsx(days, style):
    book = openpyxl.Workbook()
    book.active.append(["x"])
    for row, value in enumerate(days, 2):
        book.active.cell(row, 1, value).number_format = style
    return book


def xls(days, style):
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    sheet.write(0, 0, "x")
    for row, value in enumerate(days, 1):
        sheet.write(row, 0, value, xlwt.easyxf(num_format_str=style))
    return book


def ods(days, style):
    book, sheet = OpenDocumentSpreadsheet(), Table(name="a")
    book.spreadsheet.addElement(sheet)
    times = [TableCell(valuetype="time", timevalue=f"PT{d * 24:02.0f}H00M00S") for d in days]
    for cell in [TableCell(valuetype="string", stringvalue="x"), *times]:
        row = TableRow()
        row.addElement(cell)
        sheet.addElement(row)
    return book


def from_book(book):
    file = io.BytesIO()
    book.save(file)
    return read_table(file.getvalue()).frame["x"]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_workbooks(write):
    for style in ["[h]:mm:ss", "h:mm:ss"]:
        assert seconds(from_book(write([0.25, 1.125, 1], style))) == [21600, 97200, 86400]
    times = from_book(write([0.25, 0.5, 0.875], "h:mm"))
    assert times.tolist() == [dt.time(6), dt.time(12), dt.time(21)]


def test_a_workbook_that_says_elapsed_hours_is_believed():
    assert seconds(from_book(xlsx([0.25, 0.5, 0.875], "[h]:mm"))) == [21600, 43200, 75600]


def test_parquet_keeps_its_types():
    frame = pd.DataFrame(
        {
            "arrival": pd.to_timedelta(["9h", "20h", None]),
            "lap": [dt.time(0, 1), dt.time(0, 2, 3, 500), None],
            "when": pd.to_datetime(["2024-01-02", "2024-07-02", None]).tz_localize("Europe/Oslo"),
            "mass": [1.5, 2.5, 4.0],
        }
    )
    table = read_table(frame.to_parquet())
    pd.testing.assert_frame_equal(table.frame, frame)
    assert [each.kind for each in table.columns] == ["duration", "time", "date", "number"]
    assert table.notes == ()
