"""Keep the rows that meet conditions on their labels and ranges."""

import datetime
import difflib
import math
import operator
import re
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from modalcore.arrays import familiar
from modalcore.errors import InputError
from modalcore.frames import with_native_type
from modalcore.tables.conditions import LABEL_OPERATORS, Condition, by_column, filter_in_words
from modalcore.tables.wording import quoted, some_names
from modalcore.wording import count

Mask = NDArray[np.bool_]

FORMS = {"number": "12.5", "date": "2024-03-05", "time": "08:30", "duration": "1:30:00"}
"""How a value is typed, for each type of column that has ranges."""

_ISO_DATE = re.compile(r"\d{4}(?:-\d\d(?:-\d\d(?:[ T]\d\d(?::\d\d(?::\d\d(?:\.\d{1,6})?)?)?)?)?)?")
_COMPARISONS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}


def filter_rows(frame: pd.DataFrame, conditions: str | Iterable[str | Condition]) -> pd.DataFrame:
    """Keep the rows that meet every condition, as the dashboard's filter does.

    Parameters
    ----------
    frame : DataFrame
        Of pandas or polars, or an Arrow table.
    conditions : str or list of str
        Each is a column, one of =, !=, >=, >, <= and <, and a value: "origin=JFK", "delay<=60",
        "day>=2024-03-05", "start<08:30" or "lap<1:30:00". Several = on one column mean any of
        those values. A name or label may be put in double quotes, with JSON's escapes, and a name
        that holds one of =<>! must be.

    Returns
    -------
    pandas.DataFrame
        The rows that are left, with the index that they had.

    Raises
    ------
    InputError
        If a column or a label does not exist, a value does not suit its column, or no row is left.

    Notes
    -----
    A missing cell lies in no range, and equals the empty value: "sex!=" leaves such rows out. A
    date stands for all that it covers, on the column's own clock, so "day<=2024-03" keeps the
    whole of March. Times of day from 22:00 to 04:00 run through midnight. A class such as 10-19
    is judged by its middle.

    Examples
    --------
    >>> import modalcore as mc
    >>> penguins = mc.read_example("penguins").frame
    >>> len(mc.filter_rows(penguins, ["island=Dream", "island=Biscoe", "body_mass_g>=4000"]))
    163
    """
    frame = frame if isinstance(frame, pd.DataFrame) else familiar(frame)  # It keeps its types.
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Give a table to filter, not {type(frame).__name__}.")
    given = [conditions] if isinstance(conditions, str) else conditions
    parsed = [each if isinstance(each, Condition) else Condition.parse(each) for each in given]
    names, kept = [str(name) for name in frame.columns], np.ones(len(frame), bool)
    for name, operators in by_column(parsed).items():
        if name not in names:
            raise InputError(f"There is no column {quoted(name)} to filter.{_hint(name, names)}")
        cells = with_native_type(familiar(frame.iloc[:, names.index(name)]))
        kept &= _meets(cells.rename(name), operators)
    if parsed and not kept.any():
        raise InputError(
            f"The filter leaves none of the {count(len(frame), 'row')}: there is no row where "
            f"{filter_in_words(parsed)}. Widen it."
        )
    rows = np.flatnonzero(kept)
    try:
        return frame.take(rows)  # pandas 2 would warn at an edit of `frame[kept]`.
    except NotImplementedError:  # Arrow cannot take rows of some types, such as string_view.
        return familiar(frame).take(rows)


def type_of(cells: pd.Series) -> str:
    """One of the types in `FORMS`, or "label". Classes count as numbers."""
    if cells.dtype.kind in "iufMm":
        return {"M": "date", "m": "duration"}.get(cells.dtype.kind, "number")
    first = next(iter(cells.dropna()), None)
    if isinstance(first, pd.Interval):
        return "number"
    return "time" if isinstance(first, datetime.time) else "label"


def read_duration(text: str) -> float:
    """The seconds in "1:30:00", "8:30" (hours and minutes) or "90 min". Raises `ValueError`."""
    if text.lstrip("-").replace(".", "").isdigit() and float(text):
        raise ValueError("A bare number has no unit.")
    seconds = pd.Timedelta(f"{text}:00" if text.count(":") == 1 else text).total_seconds()
    if math.isnan(seconds):
        raise ValueError("That is no time.")
    return seconds


def _meets(cells: pd.Series, operators: Mapping[str, list[str]]) -> Mask:
    kind = type_of(cells)
    if kind == "label":
        if operators.keys() - LABEL_OPERATORS:
            raise InputError(f"{quoted(cells.name)} holds labels, so filter it with = or !=.")
        kept, is_among = np.ones(len(cells), bool), partial(_has_label, cells)
    else:
        line = _OrderedColumn(cells, kind)
        kept, is_among = line.within(operators), partial(_has_value, line)
    if "=" in operators:
        kept &= is_among(operators["="])
    return kept & ~is_among(operators["!="]) if "!=" in operators else kept


def _has_label(cells: pd.Series, labels: list[str]) -> Mask:
    """A label that no row has is an error, as a slip in it would pass unseen among the others."""
    try:
        codes, distinct = pd.factorize(cells)
        texts = pd.Index([*distinct.astype(str).tolist(), ""])  # A missing cell has the code −1.
    except (TypeError, UnicodeDecodeError) as error:
        raise InputError(
            f"{quoted(cells.name)} holds lists, records or raw bytes. Filter by another column."
        ) from error
    if absent := [label for label in labels if label not in texts]:
        raise InputError(
            f"No row has {some_names(absent)} in {quoted(cells.name)}."
            + _hint(absent[0], texts[:5000].tolist())
        )
    return texts.isin(labels)[codes]


def _hint(text: str, known: list[str]) -> str:
    lowered = {each[:100].lower(): each for each in known}
    close = difflib.get_close_matches(text[:100].lower(), lowered, 1)
    return f" Did you mean {quoted(lowered[close[0]])}?" if close else ""


class _OrderedColumn:
    """A column whose values have an order."""

    def __init__(self, cells: pd.Series, kind: str) -> None:
        self.name, self.kind, self.missing = cells.name, kind, cells.isna().to_numpy()
        if kind == "date":
            self.values = cells.dt.tz_localize(None).to_numpy("datetime64[us]")
        elif kind == "duration":
            self.values = cells.dt.total_seconds().to_numpy()
        elif cells.dtype.kind in "iu":  # Floats would not tell long numbers apart.
            self.values = cells.fillna(0).to_numpy(f"{cells.dtype.kind}8")
        elif cells.dtype.kind == "f":
            self.values = cells.to_numpy(float, na_value=np.nan)
        else:
            codes, distinct = pd.factorize(cells)
            places = [_seconds(each) if kind == "time" else each.mid for each in distinct]
            self.values = np.append(places, np.nan)[codes]

    def span(self, text: str) -> tuple[Any, Any]:
        """The least and the greatest value that `text` stands for."""
        try:
            if self.values.dtype.kind in "iu" and text.lstrip("+-").isdecimal():
                return int(text), int(text)
            if self.kind != "date":
                value = float(text) if self.kind == "number" else read_duration(text)
                if not math.isnan(value):
                    return value, value
            elif _ISO_DATE.fullmatch(text):
                start: Any = np.datetime64(text)
                end = start + np.array(1, f"m8[{np.datetime_data(start.dtype)[0]}]")
                return start.astype("M8[us]"), end.astype("M8[us]") - np.timedelta64(1, "us")
        except (ValueError, OverflowError):
            pass
        raise InputError(
            f"{quoted(self.name)} cannot be compared with {quoted(text)}. "
            f"Write the value as {FORMS[self.kind]}."
        )

    def within(self, operators: Mapping[str, list[str]]) -> Mask:
        sides, ends = {side: np.ones(len(self.values), bool) for side in "><"}, {}
        for sign in _COMPARISONS.keys() & operators.keys():
            for text in operators[sign]:
                ends[sign[0]] = end = self.span(text)[sign in ("<=", ">")]
                sides[sign[0]] &= _COMPARISONS[sign](self.values, end) & ~self.missing
        through_midnight = self.kind == "time" and len(ends) == 2 and ends[">"] > ends["<"]
        return sides[">"] | sides["<"] if through_midnight else sides[">"] & sides["<"]


def _has_value(line: _OrderedColumn, texts: list[str]) -> Mask:
    found = line.missing & ("" in texts)
    for low, high in map(line.span, filter(None, texts)):
        found |= (low <= line.values) & (line.values <= high) & ~line.missing
    return found


def _seconds(time: datetime.time) -> float:
    return 3600 * time.hour + 60 * time.minute + time.second + time.microsecond / 1e6
