"""Valid Parquet files with the types that Spark, polars and pandas write."""

import datetime
import struct
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from modalcore import read_table
from tests.notes import note_on
from tests.tables.formats.test_binary_files import saved
from tests.tables.formats.test_parquet_limits import written

CASES = Path(__file__).parents[2] / "cases"
INT96 = {"use_deprecated_int96_timestamps": True, "compression": None}


@pytest.mark.slow
def test_sparks_timestamps_reach_from_the_year_1_to_9999():
    assert read_table(CASES / "open_ended.parquet").frame["valid_to"][0].year == 9999
    days = [datetime.datetime(1, 1, 1), datetime.datetime(2400, 6, 1, 12, 0, 0, 5)]
    assert read_table(written({"day": days}, **INT96)).frame["day"].tolist() == days
    fine = [pd.Timestamp("2024-05-03 10:00:00.000000616")]
    content = written({"day": pa.array(fine, pa.timestamp("ns"))}, **INT96)
    assert read_table(content).frame["day"].tolist() == fine


@pytest.mark.parametrize("other", [datetime.datetime(2024, 1, 1), datetime.datetime(9999, 12, 31)])
def test_a_moment_before_1970_as_older_releases_of_arrow_wrote_it(other):
    """They stored the next day's number, and a negative time of day."""
    content = written({"day": [datetime.datetime(1969, 12, 31), other]}, **INT96)
    midnight, earlier = (struct.pack("<qi", time, 2_440_587) for time in (0, -3600 * 10**9))
    frame = read_table(content.replace(midnight, earlier)).frame
    assert frame["day"].tolist() == [datetime.datetime(1969, 12, 30, 23), other]


@pytest.mark.parametrize(
    ("zone", "shown"),
    [("+05:30", "05:30:00+05:30"), ("-08:00", "16:00:00-08:00"), ("Asia/Tokyo", "09:00:00+09:00")],
)
def test_dates_keep_their_zone(zone, shown):
    table = read_table(written({"at": pa.array([0, 86_400_000], pa.timestamp("ms", zone))}))
    assert [str(moment)[11:] for moment in table.frame["at"]] == [shown] * 2
    assert table.notes == ()


@pytest.mark.parametrize(
    ("zone", "last"), [("Mars/Olympus", "2024-05-03 10:00"), ("Asia/Tokyo", "9999-12-31 23:00")]
)
def test_dates_that_have_no_local_time_are_given_in_utc(zone, last):
    moments = [datetime.datetime(2020, 1, 1), datetime.datetime.fromisoformat(last)]
    table = read_table(written({"at": pa.array(moments).cast(pa.timestamp("us", zone))}))
    assert table.frame["at"].tolist() == moments
    assert note_on(table, "values-converted").columns == ("at",)


def test_integers_of_128_bits_leave_the_other_columns_their_types():
    laps = [datetime.timedelta(minutes=m) for m in (3, 5, 4)]
    frame = pl.DataFrame(
        [
            pl.Series("lists", [[1], [2], []], pl.List(pl.Int128)),
            pl.Series("small", [-7, 300, 12], pl.Int128),
            pl.Series("long", [-(2**62) - 1, None, 5], pl.Int128),
            pl.Series("huge", [-(2**127), 2**100, 1], pl.Int128),
            pl.Series("unsigned", [2**127, 2**100, 1], pl.UInt128),
            pl.Series("lap", laps),
        ]
    )
    table = read_table(saved(frame.write_parquet))
    for name in frame.columns[1:]:
        assert table.frame[name].dropna().tolist() == frame[name].drop_nulls().to_list()
    assert note_on(table, "columns-left-out").columns == ("lists",)


def test_periods_become_their_first_days():
    months = pd.PeriodIndex(["2024-01", None, "1969-11"], freq="M")
    frame = read_table(pd.DataFrame({"month": months, "x": [1.5, 2.5, 4]}).to_parquet()).frame
    assert frame["month"].tolist() == [
        pd.Timestamp("2024-01-01"),
        pd.NaT,
        pd.Timestamp("1969-11-01"),
    ]
