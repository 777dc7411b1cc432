"""Workbooks and Parquet files, written by other libraries than those that read them."""

import datetime
import io
import struct
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt

from modalcore import InputError, read_table
from modalcore.tables.examples import example_path
from tests.notes import note_on
from tests.tables.helpers import read_by_pandas

PENGUINS = read_by_pandas(example_path("penguins")).head(40)


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def xls(frame):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1")
    for i, row in enumerate([frame.columns, *frame.to_numpy()]):
        for j, cell in enumerate(row):
            if not pd.isna(cell):
                sheet.write(i, j, cell)
    return saved(book.save)


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


WRITERS = {
    "xlsx": lambda frame: saved(lambda file: frame.to_excel(file, index=False, engine="openpyxl")),
    "ods": lambda frame: saved(lambda file: frame.to_excel(file, index=False, engine="odf")),
    "xls": xls,
    "parquet": lambda frame: frame.to_parquet(),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_same_table_as_the_csv_file_and_a_refusal_when_cut_short(kind):
    content = WRITERS[kind](PENGUINS)
    table = read_table(content)
    pd.testing.assert_frame_equal(table.frame, PENGUINS, check_exact=True)
    assert table.notes == ()
    with pytest.raises(InputError, match="cut short"):
        read_table(content[: len(content) // 2])


@pytest.mark.parametrize("kind", ["parquet", "xls", "csv"])
def test_the_caller_sets_the_memory_that_the_cells_may_take(kind):
    frame = pd.DataFrame(np.arange(3000).reshape(-1, 3) % 7 + 0.5, columns=list("abc"))
    content = frame.to_csv(index=False).encode() if kind == "csv" else WRITERS[kind](frame)
    with pytest.raises(InputError, match=r"cells, which need .* higher `max_memory`"):
        read_table(content, max_memory=23_000)
    pd.testing.assert_frame_equal(read_table(content, max_memory=25e3).frame, frame)


def test_a_workbook_as_people_lay_it_out():
    day = datetime.datetime(2024, 5, 3)
    rows = [
        [],
        [None, "Results for May"],
        [],
        [None, "day", "start", "x", None, "typed", "ok"],
        [None, day, datetime.time(9, 30), 1.234, None, "1,5", True],
        [None, day, datetime.time(9, 45), 2.345, None, 2.5, False],
        [],
        [None, day, datetime.time(10), "lost", None, "3,25", True],
        [None, day, datetime.time(11), 3.456, None, 1.125, True],
        [None, "Total", None, 7.035, None, 8.375],
    ]
    content = xlsx(Cover=[["Read me"], ["Version", 2]], May=rows)
    table = read_table(content)
    assert (table.reading.sheet, table.reading.header_row) == ("May", 4)
    assert [column.kind for column in table.columns] == ["date", "time", "number", "number", "text"]
    np.testing.assert_array_equal(table.frame["x"], [1.234, 2.345, np.nan, 3.456])
    assert table.frame["typed"].tolist() == [1.5, 2.5, 3.25, 1.125]
    assert table.frame["day"].tolist() == [day] * 4
    assert table.columns[2].bad_cells == ((8, "lost"),)
    assert "also has “Cover”" in table.notes[0]


def test_a_doubtful_number_typed_among_stored_ones_gets_its_note():
    table = read_table(xlsx(A=[["x"], [1240], [980], ["1.250"], [1510]]))
    assert "1.250 is not in the thousands" in table.notes[0]


def test_choosing_a_sheet():
    content = xlsx(A=[["x"], *[[i / 4] for i in range(6)]], B=[["y"], [7.5]], C=[])
    assert read_table(content).frame.columns.tolist() == ["x"]
    assert read_table(content, sheet="B").frame.to_dict("list") == {"y": [7.5]}
    with pytest.raises(InputError, match="is empty"):
        read_table(content, sheet="C")
    with pytest.raises(InputError, match="“A”, “B” and “C”"):
        read_table(content, sheet="D")


def test_parquet_types():
    frame = pd.DataFrame(
        {
            "single": np.float32([3.6, 1.125, np.nan]),
            "when": pd.to_datetime(["2024-01-02", "2024-03-04", None]),
            "span": pd.to_timedelta([1, 2, 3], unit="h"),
            "group": pd.Categorical(["a", "b", "a"]),
            "lists": [[1], [2], []],
        },
        index=[5, 17, 9],
    )
    table = read_table(frame.to_parquet())
    np.testing.assert_array_equal(table.frame["single"], [3.6, 1.125, np.nan])
    assert table.frame["when"].tolist() == frame["when"].tolist()
    assert table.measurements == ("single", "span")
    assert table.text_columns == ("group",)
    assert note_on(table, "columns-left-out").columns == ("lists",)


def with_member(content, name, change):
    with zipfile.ZipFile(io.BytesIO(content)) as old:
        members = {member: old.read(member) for member in old.namelist()}
    members[name] = change(members.get(name, b""))
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as new:
        for member, data in members.items():
            new.writestr(member, data)
    return buffer.getvalue()


@pytest.mark.parametrize("honest", [True, False])
def test_a_small_workbook_that_unpacks_to_a_huge_one(honest):
    content = with_member(xlsx(A=[["x"], [1]]), "xl/padding.xml", lambda _: b" " * 3_000_000)
    if not honest:
        content = content.replace(struct.pack("<I", 3_000_000), struct.pack("<I", 30))
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(content, max_memory=2_000_000)


def test_a_workbook_with_a_cell_in_the_far_corner():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    with pytest.raises(InputError, match="too large"):
        read_table(saved(book.save))


@pytest.mark.slow
def test_a_small_workbook_whose_far_remark_makes_millions_of_empty_cells():
    book = openpyxl.load_workbook(
        io.BytesIO(xlsx(A=[["x"], *[[i % 7 + 0.5] for i in range(2200)]]))
    )
    book.active.cell(5, 1999, "check this")
    assert read_table(saved(book.save)).frame["x"].count() == 2200


def test_an_ods_file_that_repeats_one_cell_billions_of_times():
    def repeat(xml):
        xml = xml.replace(
            b"<table:table-row", b'<table:table-row table:number-rows-repeated="500000"'
        )
        return xml.replace(
            b"<table:table-cell", b'<table:table-cell table:number-columns-repeated="9000"'
        )

    content = with_member(WRITERS["ods"](pd.DataFrame({"x": [1.5]})), "content.xml", repeat)
    with pytest.raises(InputError, match="too large"):
        read_table(content)


def test_a_parquet_file_that_repeats_one_long_string():
    column = pa.DictionaryArray.from_arrays(np.zeros(200_000, np.int32), ["x" * 100_000])
    table = pa.table({"text": column})
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(saved(lambda file: pq.write_table(table, file, store_schema=False)))


def test_an_archive_that_is_no_workbook():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("data.csv", "x\n1\n")
    with pytest.raises(InputError, match="Unpack it"):
        read_table(buffer.getvalue())
