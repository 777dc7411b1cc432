"""Recognise the columns that are not plain numbers: dates, times and identifiers."""

import re

import numpy as np
import pandas as pd

from modalcore.arrays import Floats
from modalcore.tables.table import Kind
from modalcore.tables.values.clocks import mixes_units
from modalcore.tables.values.names import words_of
from modalcore.tables.values.spelling import DATE, MISSING_NUMBER, TIME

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
_EXACT_DIGITS = 15


def kind_of_text(name: str, sample: list[str]) -> Kind | None:
    """The kind of a column that must not become numbers, judged by some of its cells."""
    cells = [cell for cell in sample if cell.lower() not in MISSING_NUMBER]
    if not cells:
        return None
    if _mostly_match(DATE, cells):
        return "date"
    if _mostly_match(TIME, cells) or mixes_units(cells):
        return "time"
    words = words_of(name)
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
    words = words_of(name)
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


def _mostly_match(pattern: re.Pattern[str], cells: list[str]) -> bool:
    judged = cells[:: len(cells) // 50 + 1]
    return sum(bool(pattern.fullmatch(cell[:100])) for cell in judged) > 0.7 * len(judged)


def _are_distinct(values: Floats) -> bool:
    return bool(np.all(np.diff(values) > 0)) or len(pd.unique(values)) == len(values)
