"""Turn a column of text into numbers, whatever its decimal mark and symbols."""

import re
from collections import Counter
from dataclasses import dataclass
from statistics import median

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from modalcore.arrays import Floats
from modalcore.tables.cells import contains, raw_bytes, spread
from modalcore.tables.spelling import (
    DIGITS,
    MISSING_NUMBER,
    NUMBER_PARTS,
    PLAIN_CHARACTERS,
    decoration,
    digits_of,
)

_MISSING = pa.array(sorted(MISSING_NUMBER))
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_VALID = {mark: re.compile(pattern) for mark, pattern in DIGITS.items()}
_FLOAT = r"^(?i:[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|inf|infinity))$"
OTHER_MARK = {".": ",", ",": "."}


@dataclass(frozen=True)
class Marks:
    """What a column's points and commas say about its decimal mark."""

    proved: str | None
    """The mark that cells such as 3,6 or 1,234.5 call for."""
    likely: str | None
    """The mark that 1,459 among values such as 735 and 320 suggests."""
    doubtful: str | None
    """A cell such as 1,234, which has a value under either mark."""
    has_whole: bool


@dataclass(frozen=True)
class Numbers:
    values: Floats
    """NaN where a cell is missing or bad."""
    bad: NDArray[np.bool_]
    symbol: str = ""
    """The currency, percent sign or unit that was dropped."""
    symbol_on_all: bool = True

    @property
    def good_count(self) -> int:
        return len(self.values) - int(np.count_nonzero(np.isnan(self.values)))

    @property
    def bad_count(self) -> int:
        return int(np.count_nonzero(self.bad))


def survey_marks(column: pa.Array) -> Marks:
    if not contains(column, b".") and not contains(column, b","):
        return Marks(None, None, None, True)
    sample = spread(column)
    if not any("." in cell or "," in cell for cell in sample):
        sample += spread(column.filter(pc.match_substring_regex(column, "[.,]")))
    votes: Counter[str] = Counter()
    whole, doubtful = [], []
    for cell in sample:
        digits = digits_of(cell)
        if digits is None:
            continue
        if digits.isdigit():
            whole.append(int(digits))
        elif _EITHER.fullmatch(digits) and not re.search(r"[0-9][eEdD][-+0-9]", cell):
            doubtful.append(digits)
        elif marks := re.findall("[.,]", digits):
            # The last mark is the decimal one, unless it can only group, as in 1.234.567.
            votes[marks[-1] if marks.count(marks[-1]) == 1 else OTHER_MARK[marks[-1]]] += 1
    proved = votes.most_common(1)[0][0] if votes else None
    if not doubtful:
        return Marks(proved, None, None, bool(whole))
    mark = Counter(digits[-4] for digits in doubtful).most_common(1)[0][0]
    # Among whole numbers in the hundreds, 1.459 continues the run if it is 1459.
    in_hundreds = whole and max(whole) < 1000 and median(whole) >= 100
    grouped = in_hundreds and median(int(digits[:-4]) for digits in doubtful) < median(whole) / 2
    example = next(digits for digits in doubtful if mark in digits)
    return Marks(proved, OTHER_MARK[mark] if grouped else None, example, bool(whole))


def parse_numbers(column: pa.Array, mark: str) -> Numbers:
    """The numbers in `column`. Each step costs more than the last, and is taken only if needed."""
    none_bad = np.zeros(len(column), dtype=bool)
    if (values := _cast(column, mark)) is not None:
        return Numbers(values, none_bad)
    column = pc.if_else(pc.is_in(pc.ascii_lower(column), _MISSING), None, column)
    if (values := _cast(column, mark)) is not None:
        return Numbers(values, none_bad)
    return _parse_decorated(column, mark)


def _cast(column: pa.Array, mark: str) -> Floats | None:
    if mark == ",":
        if contains(column, b"."):
            return None
        column = pc.replace_substring(column, ",", ".")
    try:
        # A cast is slow to fail, so try it on a few cells first.
        column[:200].cast(pa.float64())
        return column.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None


def _parse_decorated(column: pa.Array, mark: str) -> Numbers:
    if not raw_bytes(column).isascii():
        plain = [cell and cell.translate(PLAIN_CHARACTERS) for cell in column.to_pylist()]
        column = pa.array(plain, pa.string())
    ordinary = pc.match_substring_regex(column, _FLOAT)
    if mark == ",":
        ordinary = pc.and_not(ordinary, pc.match_substring(column, "."))
    values = pc.if_else(ordinary, column, None).cast(pa.float64())
    values = values.to_numpy(zero_copy_only=False, writable=True)
    ordinary_count = np.count_nonzero(~np.isnan(values))

    present = column.is_valid().to_numpy(zero_copy_only=False)
    others = np.flatnonzero(present & np.isnan(values))
    parts = pc.extract_regex(column.take(others), NUMBER_PARTS)
    before, digits, exponent, after = parts.flatten()
    valid = pc.match_substring_regex(digits, DIGITS[mark])
    for grouping in (OTHER_MARK[mark], "'", " "):
        if contains(digits, grouping.encode()):
            digits = pc.replace_substring(digits, grouping, "")
    exponent = pc.replace_substring(pc.ascii_lower(exponent), "d", "e")
    joined = pc.binary_join_element_wise(pc.replace_substring(digits, ",", "."), exponent, "")
    sizes = pc.if_else(valid, joined, None).cast(pa.float64()).to_numpy(zero_copy_only=False)

    signs, symbols = _decorations(before, after)
    counts = Counter(symbols[~np.isnan(sizes * signs)].tolist())
    bare = counts.pop("", 0) + ordinary_count
    symbol = counts.most_common(1)[0][0] if counts else ""
    # An amount in another currency or unit than the rest is not comparable with them.
    values[others] = np.where((symbols == symbol) | (symbols == ""), sizes * signs, np.nan)
    return Numbers(values, present & np.isnan(values), symbol, not bare)


def _decorations(before: pa.Array, after: pa.Array) -> tuple[Floats, NDArray[np.object_]]:
    """Each cell's sign (NaN for no number) and symbol, worked out once for each spelling."""
    # A digit can be in neither part, so it keeps them apart.
    pairs = pc.binary_join_element_wise(before, after, "0").fill_null("?0?").dictionary_encode()
    found = [decoration(*pair.split("0")) or (np.nan, "") for pair in pairs.dictionary.to_pylist()]
    which = pairs.indices.to_numpy()
    signs = np.array([sign for sign, _ in found], dtype=float)
    return signs[which], np.array([symbol for _, symbol in found], dtype=object)[which]
