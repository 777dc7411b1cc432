"""Turn a column of text into dates, where each has one sure meaning."""

import datetime
import re

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from modalcore.tables.values.spelling import is_digits
from modalcore.tables.wording import Remark

_CLOCK = re.compile(r"(?i)(T|,? +)\d{1,2}:\d\d(:\d\d)?(\.\d+)?( ?[ap]m)?$")
_DAY_AND_MONTH = re.compile(r"\d{1,2}([-/.])\d{1,2}\1\d{4}")
_OTHER_DAYS = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d"),
    *("%d %b %Y", "%d-%b-%Y", "%d-%b-%y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y"),
)
_OFFSET = r"(?P<offset>Z|[+-][0-9]{2}(?::?[0-9]{2})?)$"


def as_dates(column: pa.Array) -> tuple[pd.Series | None, tuple[Remark, ...]]:
    """The dates in a column with nulls for gaps, or None if it must stay as it was written."""
    if column.null_count == len(column):
        return None, ()
    if (dates := _from_iso(column, None)) is not None:
        return dates.to_pandas(), ()
    example = column.drop_null()[0].as_py()
    if re.search(r":\d\d(\.\d+)? ?(Z|UTC|GMT|[+-][\d:]+)$", example):
        return _with_zone(column)
    encoded = column.dictionary_encode()
    distinct = encoded.dictionary.to_pandas()
    readings = []
    for pattern in _patterns(example):
        try:
            readings.append(_parsed(distinct, pattern))
        except ValueError:
            continue
    if not readings:
        return None, ()
    if not readings[0].equals(readings[-1]):
        doubt = " could have the day or the month first, so they stay as written."
        return None, (Remark("The dates in ", doubt, "doubtful-values"),)
    return pc.take(pa.array(readings[0]), encoded.indices).to_pandas(), ()


def _parsed(texts: pd.Series, pattern: str) -> pd.Series:
    """In microseconds where they suffice. pandas 2 parses only nanoseconds, of 1677 to 2262."""
    try:
        dates = pd.to_datetime(texts, format=pattern)
    except pd.errors.OutOfBoundsDatetime:
        moments = [datetime.datetime.strptime(text, pattern) for text in texts]
        return pa.array(moments, pa.timestamp("us")).to_pandas()
    return dates if dates.dt.nanosecond.any() else dates.dt.as_unit("us")


def _from_iso(column: pa.Array, zone: str | None) -> pa.Array | None:
    for unit in ("us", "ns"):
        try:
            # A cast is slow to fail, so try it on a few cells first.
            column[:200].cast(pa.timestamp(unit, zone))
            return column.cast(pa.timestamp(unit, zone))
        except pa.ArrowInvalid:
            continue
    return None


def _with_zone(column: pa.Array) -> tuple[pd.Series | None, tuple[Remark, ...]]:
    """ISO dates in the zone that they share, or else in UTC."""
    if (dates := _from_iso(column, "UTC")) is None:
        column = pc.replace_substring_regex(column, " ?(UTC|GMT)$", "Z")
        column = pc.replace_substring_regex(column, " ([+-][0-9:]+)$", r"\1")
        if (dates := _from_iso(column, "UTC")) is None:
            return None, ()
    endings = pc.utf8_slice_codeunits(column.drop_null(), -6).unique()
    offsets = pc.extract_regex(endings, _OFFSET).field("offset").unique().to_pylist()
    zones = {pd.Timestamp(f"2000-01-01T00:00{offset}").tzinfo for offset in offsets}
    if len(zones) > 1:
        after = " have several offsets from UTC, and are given in UTC."
        return dates.to_pandas(), (Remark("The dates in ", after, "values-converted"),)
    return dates.to_pandas().dt.tz_convert(zones.pop()), ()


def _patterns(example: str) -> list[str]:
    if is_digits(example):
        return ["%Y%m%d%H%M%S"[: len(example) - 2]]
    day, clock = example, ""
    if found := _CLOCK.search(example):
        joint, seconds, fraction, half = found.groups()
        day = example[: found.start()]
        clock = joint + ("%I:%M" if half else "%H:%M")
        clock += (":%S" if seconds else "") + (".%f" if fraction else "")
        clock += f"{half[:-2]}%p" if half else ""
    if parts := _DAY_AND_MONTH.fullmatch(day):
        mark = parts[1]
        # Nobody who writes dates with points puts the month first.
        orders = [("%d", "%m")] if mark == "." else [("%d", "%m"), ("%m", "%d")]
        return [mark.join([*order, "%Y"]) + clock for order in orders]
    return [pattern + clock for pattern in _OTHER_DAYS]
