"""Read one column as what it holds, and remark on whatever was guessed."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from modalcore.arrays import Floats, Ints
from modalcore.tables.cells import sample_cells, with_nulls
from modalcore.tables.table import Column, Kind
from modalcore.tables.values.kinds import as_dates, kind_of_numbers, kind_of_text
from modalcore.tables.values.marks import DecimalMark, MarkEvidence, mark_evidence
from modalcore.tables.values.numbers import Numbers, parse_numbers
from modalcore.tables.values.spelling import MISSING_TEXT, Look, look
from modalcore.tables.wording import some_cells

Remark = tuple[str, str]
"""The words before and after a column's name. Columns with the same remark share a sentence."""

_BAD_CELLS_KEPT = 1000
_CODES_FOR_MISSING = (
    *(-99, -99.9, -99.99, -999, -999.9, -999.25, -9999, -99999),
    *(999, 999.9, 9999, 9999.9, 99999),
)


@dataclass(frozen=True)
class Draft:
    """A column on its way from cells to values."""

    written_name: str
    text: pa.Array
    stored: Floats | None
    kind: Kind | None = None
    """Set where the text alone shows it to be no numbers."""
    evidence: MarkEvidence | None = None
    """Set where it may be numbers."""
    numbers: Numbers | None = None
    remarks: tuple[Remark, ...] = ()

    def examined(self) -> "Draft":
        sample = sample_cells(self.text)
        kind = kind_of_text(self.written_name, sample)
        looks = Counter(map(look, sample[:: len(sample) // 100 + 1]))
        if kind or 3 * looks[Look.NUMBER] < looks[Look.TEXT] + looks[Look.DATETIME]:
            return replace(self, kind=kind or "text")
        evidence = mark_evidence(self._spelt())
        if evidence.doubtful and self.stored is not None and not np.isnan(self.stored).all():
            evidence = replace(evidence, among_others=True)
        return replace(self, evidence=evidence)

    def parsed(self, decimal: DecimalMark | None) -> "Draft":
        if decimal is None:
            return self
        numbers = parse_numbers(self._spelt(), decimal.mark)
        if self.stored is not None and (is_stored := ~np.isnan(self.stored)).any():
            values = np.where(is_stored, self.stored, numbers.values)
            numbers = replace(numbers, values=values, symbol_on_all=False)
        if numbers.good_count < max(numbers.bad_count, 1):
            return self
        remarks = (("In ", f" {decimal.remark}"),) if decimal.remark else ()
        return replace(self, numbers=numbers, remarks=remarks + _symbol_remarks(numbers))

    def only(self, positions: Ints) -> "Draft":
        numbers = self.numbers and replace(
            self.numbers, values=self.numbers.values[positions], bad=self.numbers.bad[positions]
        )
        return replace(self, text=self.text.take(positions), stored=None, numbers=numbers)

    def finished(self, name: str, rows: Ints) -> tuple[pd.Series, Column, tuple[Remark, ...]]:
        """The values, their description, and remarks. `rows` numbers the cells."""
        remarks: tuple[Remark, ...] = ()
        if self.numbers:
            good, bad = self.numbers.good_count, self.numbers.bad_count
            first = np.flatnonzero(self.numbers.bad)[:_BAD_CELLS_KEPT]
            found = tuple(zip(rows[first].tolist(), self.text.take(first).to_pylist(), strict=True))
            # With more bad cells than this, leaving them out would bias any answer.
            if good > bad and bad <= max(3, good / 3):
                series, kind, remarks = _as_numbers(self.written_name, self.numbers.values)
                return series, Column(name, kind, bad, found), self.remarks + remarks
            if bad:
                cause = f"{bad:,} of its cells are not numbers: {some_cells(found, bad)}"
                remarks = (("", f" was kept as text, because {cause}."),)
        series, doubts = _as_text_or_dates(self.text, self.kind == "date")
        return series, Column(name, self.kind or "text"), remarks + doubts

    def _spelt(self) -> pa.Array:
        """The text without the cells that the file stores as numbers, whose spelling is ours."""
        if self.stored is None:
            return self.text
        return pc.if_else(np.isnan(self.stored), self.text, "")


def _symbol_remarks(numbers: Numbers) -> tuple[Remark, ...]:
    if not numbers.symbol:
        return ()
    outcome = ", so 12% is 12." if numbers.symbol == "%" else "."
    doubt = "" if numbers.symbol_on_all else " Only some cells had it: check that all agree."
    return ((f"The sign “{numbers.symbol}” was dropped from ", outcome + doubt),)


def _as_numbers(name: str, values: Floats) -> tuple[pd.Series, Kind, tuple[Remark, ...]]:
    gaps = np.isnan(values)
    present = values[~gaps] if gaps.any() else values
    low, high = present.min(), present.max()
    # The first few values usually settle it.
    could_be_whole = max(-low, high) <= 2**53 and not (present[:100] % 1).any()
    integers = present.astype(np.int64) if could_be_whole else None
    is_integer = integers is not None and bool((integers == present).all())
    kind = kind_of_numbers(name, present, is_integer)
    remarks = []
    codes = sorted({low, high}.intersection(_CODES_FOR_MISSING))
    for code in codes:
        others = present[~np.isin(present, codes)]
        if kind == "number" and len(others) > 4 and (others / code).max() < 0.5:
            advice = "If it is a code for “missing”, empty those cells."
            remarks.append((f"The value {code:g} in ", f" is far from the rest. {advice}"))
    exact = integers if is_integer and len(present) == len(values) else values
    series = pd.Series(exact, copy=exact is values and not values.flags.writeable)
    return series, kind, tuple(remarks)


def _as_text_or_dates(text: pa.Array, is_date: bool) -> tuple[pd.Series, tuple[Remark, ...]]:
    missing = set(MISSING_TEXT)
    others = set(sample_cells(text)) - missing
    if len(others) > 1 and all(2 <= len(c) <= 4 and c.isalpha() and c.isupper() for c in others):
        missing.remove("NA")  # Among such codes it is Namibia, or North America.
    text = with_nulls(text, pc.is_in(text, pa.array(missing)).to_numpy(False))
    dates, is_doubtful = as_dates(text) if is_date else (None, False)
    doubt = ("The dates in ", " could have the day or the month first, so they stay as written.")
    series = pd.Series(pd.array(text, dtype="str")) if dates is None else dates
    return series, (doubt,) if is_doubtful else ()
