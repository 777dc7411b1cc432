"""What each column is for, judged by its name and its values: to measure, to group, or neither."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from modalcore.arrays import Floats
from modalcore.tables.values.names import any_word, words_of

Role = Literal[
    "measurement", "date", "code", "calendar", "error", "flag", "identifier", "constant", "label"
]
"""From the most to the least worth analysing. A "code" may be a rating, or a design's setting."""

_JUDGED_ROWS = 5000
_MOST_CODES = 10
_CALENDAR = [
    (any_word("month", "mon", "mo", "mnth"), 12),
    (any_word("quarter", "qtr", "season"), 4),
    (any_word("week", "wk"), 53),
    (any_word("day", "weekday", "wday", "yday", "mday", "dow", "doy"), 366),
    (any_word("hour", "hr"), 24),
    (any_word("minute", "second"), 60),
    (any_word("year", "yr"), 99),
]
_AMOUNT = any_word("per", "a", "of", "in", "n", "no", "num", "count", "total", "size", "age")
_CODE = any_word(
    *("group", "grp", "type", "class", "category", "region", "state", "county", "country"),
    *("district", "site", "station", "block", "plot", "batch", "cluster", "stratum", "strata"),
    *("psu", "school", "firm", "subject", "subj", "patient", "person", "family", "household"),
    *("trial", "run", "rep", "wave", "inst", "centre", "center", "industry", "occupation"),
    *("hospital", "clinic", "litter", "flight", "rank", "version", "[a-z]+code"),
    "(?![a-z]*(?:paid|acid|valid|fluid|liquid|solid|lipid|covid|humid))[a-z]{3,}id",
    "[cgpsu]id",
)
_ERROR = any_word("se", "stderr", "std err(?:or)?", "standard error", "moe")


@dataclass(frozen=True)
class ColumnProfile:
    """A column as judged on some of its rows."""

    name: str
    role: Role
    present: float
    """The share of the rows that have a value."""
    counts: np.ndarray
    """How often each value occurs, the commonest first."""
    in_runs: bool = False
    """Whether most rows repeat the last, as a subject's number or traits do in a panel."""
    zeros: float = 0.0
    """The share of the values that are 0, which often stands for "none" or "unknown"."""


def judged_rows(frame: pd.DataFrame) -> pd.DataFrame:
    """Enough rows to judge by, in order. Equal steps could all land on one part of a design."""
    if len(frame) <= _JUDGED_ROWS:
        return frame
    return frame.iloc[np.sort(np.random.default_rng(0).choice(len(frame), _JUDGED_ROWS, False))]


def profile(name: str, kind: str, cells: pd.Series, is_whole: bool) -> ColumnProfile:
    """`cells` are all the column's rows if `is_whole`, and otherwise a random part of them."""
    present, words = cells.dropna(), words_of(name)
    codes = pd.factorize(present)[0]
    counts = np.sort(np.bincount(codes))[::-1]
    in_runs = len(counts) > 1 and np.mean(np.diff(codes) == 0) > 0.7
    role: Role = "measurement"
    zeros = float((present == 0).mean()) if cells.dtype.kind in "iuf" and len(present) else 0.0
    if len(counts) < 2:
        role = "constant"
    elif kind == "identifier" or words in ("rownames", "row names"):
        role = "identifier"
    elif kind == "error":
        role = "error"
    elif isinstance(cells.dtype, pd.StringDtype):
        role = "label" if kind == "text" else "calendar"
    elif kind == "date":
        role = "date" if cells.dtype.kind == "M" else "calendar"
    elif cells.dtype.kind in "iuf":
        values = present.to_numpy(float)
        values = values[np.isfinite(values)]
        role = _role_of_numbers(words, values, counts, is_whole)
    return ColumnProfile(
        name, role, len(present) / max(len(cells), 1), counts, bool(in_runs), zeros
    )


def _role_of_numbers(words: str, values: Floats, counts: np.ndarray, is_whole: bool) -> Role:
    distinct, rows = len(counts), len(values)
    if distinct == 2 and rows > 2:
        return "flag"
    if rows < 3:
        return "measurement"
    if _ERROR.search(words):
        return "error"
    is_integer = bool((values == values.round()).all())
    is_ordered = _is_sequence(values)
    if _is_calendar(words, values, is_integer, is_ordered):
        return "calendar"
    repeats = rows / distinct
    # Chance does not make every value equally common. A design does, or a panel's subjects.
    is_designed = is_whole and repeats >= 2 and np.mean(counts == np.median(counts)) >= 0.9
    is_named = is_integer and _CODE.search(words.split(" ")[-1]) and not _AMOUNT.search(words)
    is_few = distinct <= (_MOST_CODES + 1 if is_integer else _MOST_CODES // 2) and repeats >= 3
    if is_few or is_named or (is_designed and counts[-1] > 1):
        return "code" if distinct <= 60 and repeats >= 1.5 else "identifier"
    return "identifier" if is_ordered or (is_integer and _is_numbering(values)) else "measurement"


def _is_calendar(words: str, values: Floats, is_integer: bool, is_ordered: bool) -> bool:
    low, high = values.min(), values.max()
    if low >= 1800 and high <= 2100 and (is_integer or is_ordered or "year" in words):
        return True
    if not is_integer or low < 0:
        return False
    subject = words.partition(" of ")[0]  # "Day of year" is a day, and "year income" an income.
    last = "" if _AMOUNT.search(subject) else subject.split(" ")[-1]
    if any(pattern.search(last) and high <= top for pattern, top in _CALENDAR):
        return True
    # A clock written as 1345: by chance, four values in ten would end in 60 to 99.
    endings = np.unique(values % 100)
    return bool(1000 < high <= 2400 and len(endings) >= 12 and endings[-1] < 60)


def _is_sequence(values: Floats) -> bool:
    """Whether nearly every row is one fixed step on from the last."""
    steps = np.diff(values / 2)
    if len(steps) < 9 or not (step := np.median(steps)):
        return False
    return bool(np.mean(np.abs(steps - step) <= 0.02 * abs(step)) >= 0.9)


def _is_numbering(values: Floats) -> bool:
    """Whether whole numbers count up the rows or their subjects, with few gaps and no tails."""
    steps = np.diff(values)
    if len(steps) < 19 or np.mean(steps < 0) > 0.02:
        return False
    # A table may be sorted by a measurement, but that is seldom spread evenly.
    distinct = np.unique(values)
    even = np.linspace(distinct[0], distinct[-1], len(values))
    return bool(np.abs(np.sort(values) - even).max() < 0.12 * np.ptp(distinct))
