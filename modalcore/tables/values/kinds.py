"""Recognise the columns that are not measurements: dates, times and identifiers."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from modalcore.arrays import Floats
from modalcore.tables.table import Kind
from modalcore.tables.values.spelling import DATE, MISSING_NUMBER, TIME, is_digits

_IDENTIFIER = re.compile(
    r"^(?:id|uid) |(?:^| )(?:id|uid|uuid|zip|zipcode|postcode|phone|tel|isbn|sku|fips)$"
    r"|(?:^|(?<! of) )code$|^(?:index|idx|row ?names?|unnamed \d+|#)$"
)
_IDENTIFIER_IF_DISTINCT = re.compile(
    r"(?:^| )(?:no|nr|num|number|key|serial|#)$"
    r"|^(?:user|customer|subject|student|patient|sample|row|order|item|object)id$"
    r"|^(?:row|obs|observation|record|case|subject|participant|patient|respondent|sample)$"
)
_DATE_NAME = re.compile(r"(?:^| )(?:date|datetime|datum|fecha|timestamp)(?: |$)")
_PERIOD_NAME = re.compile(r"(?:^| )(?:year|yr|jahr|année|año|month|period|time|epoch)(?: |$)")
_QUALIFIER = re.compile(r" (?:per|to|since|until|before|after) .*")
_COMPACT_DATE = re.compile(
    r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:(?:[01]\d|2[0-3])(?:[0-5]\d){1,2})?"
)
_DOTTED_MONTH = re.compile(r"(?:0[1-9]|1[0-2])\.(?:19|20)\d\d")
_DAY_AND_MONTH = re.compile(r"\d{1,2}([-/.])\d{1,2}\1\d{4}(?: (\d{1,2}:\d\d(?::\d\d)?))?")
_NAMED_MONTHS = ("%d %b %Y", "%d-%b-%Y", "%d-%b-%y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y")
_EXACT_DIGITS = 15


def kind_of_text(name: str, sample: list[str]) -> Kind | None:
    """The kind of a column that must not become numbers, judged by some of its cells."""
    cells = [cell for cell in sample if cell.lower() not in MISSING_NUMBER]
    if not cells:
        return None
    if _mostly_match(DATE, cells):
        return "date"
    if _mostly_match(TIME, cells):
        return "time"
    words = _words(name)
    # A label or a bad cell among them must not turn dates or codes into numbers.
    numerals = [cell for cell in cells if cell.isascii() and cell[0].isdigit()]
    if len(numerals) <= 0.7 * len(cells):
        return None
    cells = numerals
    # A few round amounts, such as 20000101, could be dates by chance.
    is_varied = len(set(cells)) > 2 or _DATE_NAME.search(words)
    if is_varied and any(all(map(p.fullmatch, cells)) for p in (_COMPACT_DATE, _DOTTED_MONTH)):
        return "date"
    if not all(map(str.isdigit, cells)):
        return None
    # Numbers would lose the leading zeros of a code, and the last digits of a long one.
    is_padded = any(len(cell) > 1 and cell[0] == "0" for cell in cells)
    is_long = not all(len(cell) <= _EXACT_DIGITS for cell in cells)
    is_named = _IDENTIFIER.search(words) or _IDENTIFIER_IF_DISTINCT.search(words)
    if is_padded and _PERIOD_NAME.search(words) and {len(cell) for cell in cells} <= {4, 6}:
        return "time"
    # Two digits, as in 05, are more often minutes or days than a code.
    widths = {len(cell) for cell in cells}
    is_serial = len(set(cells)) == len(cells) and len(widths) == 1 and widths != {2}
    if (is_padded or is_long) and (is_named or (is_serial and is_padded)):
        return "identifier"
    return None


def kind_of_numbers(name: str, values: Floats, is_integer: bool) -> Kind:
    """`values` has no NaN, and `name` is empty for an unnamed column beside named ones."""
    words = _words(name)
    subject = _QUALIFIER.sub("", words)  # "Cost per year" and "sales to date" are no dates.
    if _DATE_NAME.search(subject):
        return "date"
    if _PERIOD_NAME.search(subject):
        low, high = values.min(), values.max()
        # Years, year-and-months, and seconds or milliseconds since 1970.
        spans = [(1800, 2200), (180001, 220012)] if is_integer and "time" not in words else []
        if any(a <= low and high <= b for a, b in [*spans, (9e8, 4e9), (9e11, 4e12)]):
            return "date"
    if not is_integer:
        return "number"
    if _IDENTIFIER.search(words):
        return "identifier"
    count = len(values)
    is_counted = count >= 4 and values.max() - values.min() == count - 1
    if is_counted and (count >= 10 or np.all(np.diff(values) == 1)) and _are_distinct(values):
        return "identifier"
    is_named = not name or _IDENTIFIER_IF_DISTINCT.search(words)
    return "identifier" if is_named and _are_distinct(values) else "number"


def as_dates(column: pa.Array) -> tuple[pd.Series | None, bool]:
    """The dates in a column with nulls for gaps, and whether day and month could be swapped.

    Gives None unless every cell has one sure meaning. The column then stays as it was written.
    """
    try:
        return column.cast(pa.timestamp("us")).to_pandas(), False
    except pa.ArrowInvalid:
        pass
    encoded = column.dictionary_encode()
    distinct = encoded.dictionary.to_pandas()
    readings = []
    for pattern in _patterns(distinct[0]):
        try:
            readings.append(pd.to_datetime(distinct, format=pattern))
        except ValueError:
            continue
    if len(readings) != 1 and not (readings and readings[0].equals(readings[-1])):
        return None, bool(readings)
    return pc.take(pa.array(readings[0]), encoded.indices).to_pandas(), False


def _patterns(example: str) -> list[str]:
    if is_digits(example):
        return ["%Y%m%d%H%M%S"[: len(example) - 2]]
    if parts := _DAY_AND_MONTH.fullmatch(example):
        mark, clock = parts.groups()
        rest = "%Y" + (" %H:%M:%S"[: 3 * clock.count(":") + 3] if clock else "")
        # Nobody who writes dates with points puts the month first.
        orders = [("%d", "%m")] if mark == "." else [("%d", "%m"), ("%m", "%d")]
        return [mark.join([*order, rest]) for order in orders]
    return ["%Y/%m/%d", "%Y/%m/%d %H:%M:%S", "%Y.%m.%d", *_NAMED_MONTHS]


def _mostly_match(pattern: re.Pattern[str], cells: list[str]) -> bool:
    judged = cells[:: len(cells) // 50 + 1]
    return sum(bool(pattern.fullmatch(cell[:100])) for cell in judged) > 0.7 * len(judged)


def _are_distinct(values: Floats) -> bool:
    return bool(np.all(np.diff(values) > 0)) or len(pd.unique(values)) == len(values)


def _words(name: str) -> str:
    """ "PassengerId" as "passenger id"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])
    return " ".join(re.findall(r"[^\W_]+|#", spaced.lower()))
