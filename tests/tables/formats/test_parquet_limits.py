"""A Parquet file is judged by the memory that its table needs, before that memory is taken."""

import decimal
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from modalcore import InputError, read_table
from tests.notes import note_on
from tests.tables.formats.test_binary_files import saved
from tests.tables.helpers import assert_holds

ROWS, ALLOWED = 100_000, 4_000_000
DELTA = {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}


def written(columns, **options):
    options = {"compression": "zstd"} | options
    return saved(lambda file: pq.write_table(pa.table(columns), file, **options))


def repeated(value, columns, rows=ROWS):
    return dict.fromkeys(map(str, range(columns)), pa.repeat(value, rows))


def with_false_footer(content):
    """The footer claims a tiny column, in a number of the same length."""
    size = pq.read_metadata(pa.BufferReader(content)).row_group(0).total_byte_size
    true = bytes((2 * size >> 7 * k) & 127 | 128 * (k < 4) for k in range(5))
    content = content.replace(true, b"\x82\x80\x80\x80\x00")
    assert pq.read_metadata(pa.BufferReader(content)).row_group(0).total_byte_size == 1
    return content


HUGE = {
    "runs of numbers": lambda: written(repeated(1.5, 20)),
    "flags": lambda: written(repeated(True, 20)),
    "nulls": lambda: written(repeated(None, 20)),
    "many columns": lambda: written(repeated(1, 40, 50_000)),
    "long decimals": lambda: written(repeated(decimal.Decimal("1" * 70), 2)),
    "one long string": lambda: written(repeated("x" * 200, 1)),
    "strings as differences": lambda: written(repeated("x" * 5000, 1, 4000), **DELTA),
    "compressed strings": lambda: written(repeated("x" * 5000, 1, 4000), use_dictionary=False),
}


@pytest.mark.parametrize("kind", HUGE)
def test_a_table_beyond_the_limit_is_refused(kind):
    with pytest.raises(InputError, match="higher `max_memory`"):
        read_table(HUGE[kind](), max_memory=ALLOWED)


@pytest.mark.slow
def test_a_small_file_of_many_repeated_cells_is_read():
    content = written(repeated("x" * 3000, 1, 50_000))
    assert len(content) < 50_000
    assert read_table(content).frame["0"].str.len().sum() == 150_000_000


MEASURE = """
import resource, sys, modalcore as mc
try:
    mc.read_table(sys.stdin.buffer.read())
except mc.InputError as error:
    child = resource.getrusage(resource.RUSAGE_CHILDREN)
    status = open("/proc/self/status").read()
    print(max(int(status.split("VmHWM:")[1].split()[0]), child.ru_maxrss) // 1024, error)
"""
BOMBS = {
    "a dictionary": lambda: written(
        {"x": pa.DictionaryArray.from_arrays(np.zeros(ROWS, np.int32), ["x" * 15_000])},
        store_schema=False,
    ),
    "differences": lambda: written(
        {"x": pa.chunked_array([pa.repeat("x" * 15_000, 1000)] * 100)}, **DELTA
    ),
    "a false footer": lambda: with_false_footer(
        written(repeated("x" * 280_000_000, 1, 1), use_dictionary=False, write_statistics=False)
    ),
}


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux limits a process's memory.")
@pytest.mark.parametrize("kind", BOMBS)
@pytest.mark.slow
def test_the_refusal_comes_before_the_memory_is_taken(kind):
    command = [sys.executable, "-c", MEASURE]
    printed = subprocess.run(command, input=BOMBS[kind](), capture_output=True, check=True).stdout
    megabytes, message = printed.decode().split(" ", 1)
    assert "unpacks to more" in message
    assert int(megabytes) < 280


def test_long_lists_are_never_unpacked_even_under_the_name_of_another_column():
    lists = pa.ListArray.from_arrays([0, 2_000_000, 4_000_000], np.zeros(4_000_000))
    content = written(
        {"a": lists, "s": [{"p": 1, "q": [2]}] * 2, "a.list": [1.5, 2.5]}, use_dictionary=False
    )
    table = read_table(content)
    assert_holds(table, {"a.list": [1.5, 2.5]})
    assert note_on(table, "columns-left-out").columns == ("a", "s")
    with pytest.raises(InputError, match="only lists"):
        read_table(written({"a": [[1]]}))


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("options", [{}, {"use_dictionary": False}, DELTA], ids=str)
def test_every_layout_of_pages_is_read(version, options):
    labels = [None if i % 50 == 0 else f"site {i % 700} north" for i in range(5000)]
    layout = {"data_page_size": 4000, "row_group_size": 2500, "write_page_checksum": True}
    content = written({"label": labels}, data_page_version=version, **layout, **options)
    assert read_table(content).frame["label"].tolist() == list(filter(None, labels))
