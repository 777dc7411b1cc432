"""Whole numbers that a float would round keep their digits, and can still be analysed."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest

import modalcore as mc
from tests.notes import codes
from tests.tables.formats.test_parquet_limits import written
from tests.tables.helpers import read

LONG = 2**53 + 1


def column_of(cells):
    return read("amount;x\n" + "".join(f"{cell};1\n" for cell in cells), decimal=".")


def test_order_numbers_keep_every_digit():
    path = Path(__file__).parents[2] / "cases" / "long_numbers.csv"
    table, orders = mc.read_table(path), [int(row[:16]) for row in path.read_text().split()[1:]]
    assert table.frame["order"].tolist() == orders
    assert min(orders) <= mc.estimate_mode(table.frame["order"]).location[0] <= max(orders)


@pytest.mark.parametrize("form", ["{}", "{:,}", "{:+}", "{} €", "{}.00"])
@pytest.mark.parametrize("numbers", [[LONG, 7, 12], [-LONG - 2, 0, 2**63 - 1], [2**64 - 1, 1, 2]])
def test_in_any_spelling_and_with_gaps(form, numbers):
    for gaps in [], ["NA"]:
        table = column_of([*map(form.format, numbers), *gaps])
        assert table.frame["amount"].dropna().tolist() == numbers
        assert "amount" in table.numeric_columns and "amount" in table.ranked_columns


def test_one_long_number_among_many_short_ones():
    numbers = [*range(3000), LONG, *range(3000)]
    assert column_of(numbers).frame["amount"].tolist() == numbers


@pytest.mark.parametrize("kind", [pa.int64(), pa.uint64(), pa.decimal128(20)], ids=str)
def test_in_a_parquet_file(kind):
    content = written({"amount": pa.array([LONG, None, 3], kind), "x": [1.5, 2.5, 4]})
    assert mc.read_table(content).frame["amount"].tolist() == [LONG, pd.NA, 3]


@pytest.mark.parametrize("cells", [["6.02e23", "1e17", "3"], [f"{LONG}.5", "2"], [LONG, "0.5"]])
def test_numbers_that_were_written_as_floats_stay_so(cells):
    table = column_of(cells)
    assert table.frame["amount"].tolist() == list(map(float, cells))
    assert table.notes == ()


def test_beyond_64_bits_they_are_rounded_with_a_note_unless_that_would_merge_them():
    apart, close = column_of([10**25 + 1, 3 * 10**25]), column_of([10**25 + 1, 10**25 + 2])
    assert apart.frame["amount"].tolist() == [1e25, 3e25]
    assert "values-converted" in codes(apart)
    assert close.frame["amount"].tolist() == [str(10**25 + 1), str(10**25 + 2)]
    assert "unreadable-cells" in codes(close)


@pytest.mark.parametrize(
    ("condition", "rows"),
    [(f"={LONG}", [1]), (f">{LONG}", [2]), (f"<{LONG}", [0]), ("=0", []), ("<1e30", [0, 1, 2])],
)
def test_a_filter_tells_neighbours_apart(condition, rows):
    frame = pd.DataFrame({"n": pd.array([LONG - 1, LONG, LONG + 1, None], "Int64")})
    if rows:
        assert mc.filter_rows(frame, f"n{condition}").index.tolist() == rows
    else:
        with pytest.raises(mc.InputError, match="leaves none"):
            mc.filter_rows(frame, f"n{condition}")
