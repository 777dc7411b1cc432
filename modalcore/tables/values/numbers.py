"""Turn a column of text into numbers, whatever its decimal mark and symbols."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from modalcore.arrays import Floats
from modalcore.lazy import cached_property
from modalcore.tables.cells import ends_in_digit, raw_bytes, with_nulls
from modalcore.tables.values import spelling

_MISSING = pa.array(sorted(spelling.MISSING_NUMBER))
_FLOAT = r"^(?i:[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|inf|infinity))$"


@dataclass(frozen=True)
class Numbers:
    values: Floats
    """NaN where a cell is missing or bad."""
    bad: NDArray[np.bool_]
    symbol: str = ""
    """The currency, percent sign or unit that was dropped."""
    symbol_on_all: bool = True

    @cached_property
    def good_count(self) -> int:
        return len(self.values) - int(np.count_nonzero(np.isnan(self.values)))

    @property
    def bad_count(self) -> int:
        return int(np.count_nonzero(self.bad))


def parse_numbers(column: pa.Array, mark: str) -> Numbers:
    """The numbers in `column`: by a quick cast where it will do, and by patterns for the rest."""
    bad = np.zeros(len(column), dtype=bool)
    if ends_in_digit(column[:10_000]).all() and (values := _cast(column, mark)) is not None:
        return Numbers(values, bad)
    is_plain = ends_in_digit(column)
    values = None if is_plain.all() else _cast(with_nulls(column, ~is_plain), mark)
    if values is None:
        return _parse_decorated(column, mark)
    rest = np.flatnonzero(~is_plain)
    others = _parse_decorated(column.take(rest), mark)
    values[rest], bad[rest] = others.values, others.bad
    return Numbers(values, bad, others.symbol, others.symbol_on_all and not is_plain.any())


def is_missing(column: pa.Array) -> NDArray[np.bool_]:
    """Which cells are empty, or say in so many words that there is no value."""
    return pc.is_in(pc.ascii_lower(column), _MISSING).to_numpy(zero_copy_only=False)


def _cast(column: pa.Array, mark: str) -> Floats | None:
    if mark == ",":
        if b"." in raw_bytes(column):
            return None
        column = pc.replace_substring(column, ",", ".")
    try:
        # A cast is slow to fail, so try it on a few cells first.
        column[:200].cast(pa.float64())
        return column.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None


def _parse_decorated(column: pa.Array, mark: str) -> Numbers:
    column = pc.if_else(is_missing(column), None, column)
    if not raw_bytes(column).isascii():
        plain = [cell and cell.translate(spelling.PLAIN_CHARACTERS) for cell in column.to_pylist()]
        column = pa.array(plain, pa.string())
    ordinary = pc.match_substring_regex(column, _FLOAT)
    if mark == ",":
        ordinary = pc.and_not(ordinary, pc.match_substring(column, "."))
    values = pc.if_else(ordinary, column, None).cast(pa.float64())
    values = values.to_numpy(zero_copy_only=False, writable=True)
    ordinary_count = np.count_nonzero(~np.isnan(values))

    present = column.is_valid().to_numpy(zero_copy_only=False)
    others = np.flatnonzero(present & np.isnan(values))
    parts = pc.extract_regex(column.take(others), spelling.NUMBER_PARTS)
    before, digits, exponent, after = parts.flatten()
    valid = pc.match_substring_regex(digits, spelling.DIGITS[mark])
    for grouping in (spelling.OTHER_MARK[mark], "'", " "):
        if grouping.encode() in raw_bytes(digits):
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
    distinct = pairs.dictionary.to_pylist()
    found = [spelling.decoration(*pair.split("0")) or (np.nan, "") for pair in distinct]
    which = pairs.indices.to_numpy()
    signs = np.array([sign for sign, _ in found], dtype=float)
    return signs[which], np.array([symbol for _, symbol in found], dtype=object)[which]
