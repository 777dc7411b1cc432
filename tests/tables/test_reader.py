"""The reader's sources and options, and what it refuses."""

import io
import os

import pytest

from modalcore import InputError, read_table
from modalcore.tables import limits
from tests.tables.helpers import assert_holds, read


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "named wrongly.xlsx"
    path.write_text("x\ty\n1.5\t2\n3.5\t7\n")
    with path.open("rb") as binary, path.open() as text:
        for source in (path, str(path), path.read_bytes(), path.read_text(), binary, text):
            assert_holds(read_table(source), {"x": [1.5, 3.5], "y": [2, 7]})
    for source in (tmp_path / "absent.csv", tmp_path, None, 3):
        with pytest.raises(InputError):
            read_table(source)


@pytest.mark.parametrize("mode", ["r", "rb"])
@pytest.mark.parametrize("already_read", [0, 2, 8, -1])
def test_a_seekable_file_gives_the_same_table_each_time(mode, already_read, tmp_path):
    (tmp_path / "a.csv").write_bytes(b"x,y\n1.5,2\n3.5,7\n")
    with (tmp_path / "a.csv").open(mode) as file:
        file.read(already_read)
        position = file.tell()
        for _ in range(2):
            assert_holds(read_table(file), {"x": [1.5, 3.5], "y": [2, 7]})
            assert file.tell() == position


def test_lines_that_the_caller_has_read_past_stay_skipped():
    file = io.BytesIO(b"9,9\nx,y\n1.5,2\n3.5,7\n")
    file.readline()
    for _ in range(2):
        assert_holds(read_table(file, header_row=1), {"x": [1.5, 3.5], "y": [2, 7]})


def test_a_pipe_is_read():
    reading, writing = os.pipe()
    os.write(writing, b"x\n1.5\n3.5\n")
    os.close(writing)
    with open(reading, "rb") as pipe:
        assert_holds(read_table(pipe), {"x": [1.5, 3.5]})


def test_options_override_what_would_be_detected():
    assert read("x\n1,234\n2,500\n", decimal=",").frame["x"].tolist() == [1.234, 2.5]
    assert read("x\n1.234\n2.500\n", decimal=",").frame["x"].tolist() == [1234, 2500]
    assert_holds(read("5,9\n1,2\n3,4\n", header_row=1), {"5": [1, 3], "9": [2, 4]})
    assert read("id,2020\n1,2.5\n3,4.5\n", header_row=2).frame.columns.tolist() == ["1", "2.5"]
    assert_holds(read("a:b\n1:20\n3:40\n", separator=":"), {"a": [1, 3], "b": [20, 40]})
    assert read_table("č\n1\n".encode("cp1250"), encoding="cp1250").frame.columns[0] == "č"


@pytest.mark.parametrize(
    "options",
    [
        {"header_row": -1},
        {"header_row": 99},
        {"header_row": "1"},
        {"separator": ",,"},
        {"separator": '"'},
        {"decimal": ";"},
        {"encoding": "hex"},
        {"encoding": "no such"},
        {"encoding": "utf-16"},
        {"sheet": 0},
    ],
    ids=str,
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        read("x\n1\n22\n", **options)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (" \r\n\n", "empty"),
        ("\ufeff", "no rows"),
        ("x,y\n", "no rows"),
        ("x,y,z\n1.5,2,3\n4.5,5,6\n7.5,8", "cut short"),
        ('n,x\n"a",1\n"b",2\n"c', "not closed"),
        ('n,x\na,1\n"b,2\nc,3\nd",4\ne,5\n', "row 3 is not closed"),
        ("x,y\n3,6,79\n1,8,54\n3,3,74\n", "commas inside numbers"),
        ("x,y\n1,2\n\0\0\0\0\n3,4\n", "binary"),
        ("%PDF-1.7\n1 0 obj\n", "PDF"),
        ("<html><table><tr><td>1</td></tr></table>", "web page"),
        ('[{"x": 1}, {"x": 2}]', "JSON"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("check", "most", "too_much"),
    [
        (limits.check_size, [250 * 2**20], [250 * 2**20 + 1]),
        (limits.check_text, [1000 * 2**20, limits.MAX_MEMORY], [12 * 10**8 + 1, limits.MAX_MEMORY]),
        (limits.check_shape, [10_000_000, 1], [10_000_001, 1]),
        (limits.check_shape, [1, 2000], [1, 2001]),
        (limits.check_shape, [1_000_000, 150], [1_000_001, 150]),
    ],
    ids=["bytes", "text", "rows", "columns", "cells"],
)
def test_the_limits_are_at_least_those_promised(check, most, too_much):
    """The figures are those of docs/files.md."""
    check(*most)
    with pytest.raises(InputError, match="limit"):
        check(*too_much)


def test_a_sheet_may_have_the_promised_number_of_cells():
    assert limits.MAX_SHEET_CELLS == 25_000_000


def test_a_file_of_the_promised_width_is_read():
    names, values = (",".join(f"{prefix}{j}" for j in range(2000)) for prefix in ("x", "0."))
    assert read(f"{names}\n{values}\n{values}\n").frame.shape == (2, 2000)


def test_the_header_may_be_as_far_down_as_promised():
    table = read("A remark\n" * 999 + "x,y\n" + "1.5,2\n3.5,7\n", header_row=1000, separator=",")
    assert_holds(table, {"x": [1.5, 3.5], "y": [2, 7]})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"x\n" + b"1\n" * (limits.MAX_ROWS + 1), "10,000,001 rows"),
        (lambda: b",".join([b"1"] * 3000) + b"\n" + b",".join([b"2"] * 3000), "3,000 columns"),
        (lambda: b"x," * 999 + b"x\n" + b"1,2\n" * 1_000_000, "cells"),
        (lambda: b"x" * 2_000_000, "characters long"),
    ],
    ids=["rows", "columns", "cells", "line"],
)
def test_files_beyond_a_limit(content, cause):
    with pytest.raises(InputError, match=cause):
        read_table(content())


def test_empty_lines_at_the_end_need_no_memory():
    content = b"x,y\n1.5,2\n3.5,7" + b"\n" * 100_000
    assert_holds(read_table(content, max_memory=1000), {"x": [1.5, 3.5], "y": [2, 7]})


@pytest.mark.parametrize("max_memory", [0, -1, 1.5, "2 GB", None, True, float("inf")])
def test_a_memory_limit_that_is_no_number_of_bytes(max_memory):
    with pytest.raises(InputError, match="whole number of bytes"):
        read("x\n1\n", max_memory=max_memory)


def test_a_file_that_is_too_large_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="250 MB"):
        read_table(tmp_path / "huge.csv")
