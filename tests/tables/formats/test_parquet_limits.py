"""A small Parquet file that stands for a huge table is refused before it is unpacked."""

import decimal

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from modalcore import InputError, read_table
from modalcore.tables import limits
from modalcore.tables.formats import parquet
from modalcore.tables.formats.parquet_pages import pages
from tests.tables.formats.test_binary_files import saved
from tests.tables.helpers import assert_holds, said

ROWS, ALLOWED = 100_000, 4 * limits.MEGABYTE
DELTA = {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr(limits, "_ALWAYS_ALLOWED", ALLOWED)
    monkeypatch.setattr(parquet, "_BATCH_BYTES", ALLOWED // 4)


def written(columns, **options):
    options = {"compression": "zstd"} | options
    return saved(lambda file: pq.write_table(pa.table(columns), file, **options))


def repeated(value, columns, rows=ROWS):
    return dict.fromkeys(map(str, range(columns)), pa.repeat(value, rows))


def with_false_footer(content):
    """The footer claims a tiny column, in a number of the same length."""
    size = pq.read_metadata(pa.BufferReader(content)).row_group(0).total_byte_size
    true = bytes((2 * size >> 7 * k) & 127 | 128 * (k < 3) for k in range(4))
    content = content.replace(true, b"\x82\x80\x80\x00")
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
    "a false footer": lambda: with_false_footer(written(repeated("x" * 20_000_000, 1, 1))),
}


@pytest.mark.parametrize("kind", HUGE)
def test_the_refusal_comes_before_the_memory_is_taken(kind, monkeypatch):
    content, taken, add = HUGE[kind](), [0], limits.Unpacking.add
    before = pa.total_allocated_bytes()

    def watched(self, size):
        taken.append(pa.total_allocated_bytes() - before)
        add(self, size)

    monkeypatch.setattr(limits.Unpacking, "add", watched)
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(content)
    assert max(taken) < 2 * ALLOWED


def test_long_lists_are_never_unpacked_even_under_the_name_of_another_column():
    lists = pa.ListArray.from_arrays([0, 2_000_000, 4_000_000], np.zeros(4_000_000))
    content = written(
        {"a": lists, "s": [{"p": 1, "q": [2]}] * 2, "a.list": [1.5, 2.5]}, use_dictionary=False
    )
    table = read_table(content)
    assert_holds(table, {"a.list": [1.5, 2.5]})
    assert "Left out “a” and “s”" in said(table)
    with pytest.raises(InputError, match="only lists"):
        read_table(written({"a": [[1]]}))


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("options", [{}, {"use_dictionary": False}, DELTA], ids=str)
def test_every_layout_of_pages_is_measured_as_its_footer_says_and_read(version, options):
    labels = [None if i % 50 == 0 else f"site {i % 700} north" for i in range(5000)]
    layout = {"data_page_size": 4000, "row_group_size": 2500, "write_page_checksum": True}
    content = written({"label": labels}, data_page_version=version, **layout, **options)
    chunk = pq.read_metadata(pa.BufferReader(content)).row_group(1).column(0)
    size = sum(page.size for page in pages(content, chunk))
    assert size == pytest.approx(chunk.total_uncompressed_size, rel=0.05)
    assert read_table(content).frame["label"].tolist() == list(filter(None, labels))
