"""Read one column as what it holds, and remark on whatever was guessed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from modalcore.arrays import Floats, Ints
from modalcore.frames import TEXT
from modalcore.tables.cells import sample_cells, with_nulls
from modalcore.tables.table import Column, Kind
from modalcore.tables.values.classes import may_be_classes, read_classes
from modalcore.tables.values.dates import as_dates
from modalcore.tables.values.kinds import kind_of_numbers, kind_of_text
from modalcore.tables.values.long_numbers import EXACT_BELOW, as_integers, exact_digits
from modalcore.tables.values.marks import DecimalMark, MarkEvidence, mark_evidence
from modalcore.tables.values.numbers import Numbers, is_missing, parse_numbers
from modalcore.tables.values.plus_minus import has_errors, split_errors
from modalcore.tables.values.spelling import MISSING_TEXT, Look, look
from modalcore.tables.values.times import as_times, read_times
from modalcore.tables.wording import Remark, some_cells

_BAD_CELLS_KEPT = 1000
_CODES_FOR_MISSING = (
    *(-99, -99.9, -99.99, -999, -999.9, -999.25, -9999, -99999),
    *(999, 999.9, 9999, 9999.9, 99999),
)


@dataclass(frozen=True)
class Finished:
    series: pd.Series
    column: Column
    remarks: tuple[Remark, ...] = ()
    gaps: str | None = None
    """How the gaps between its classes were closed."""


@dataclass(frozen=True)
class Draft:
    """A column on its way from cells to values."""

    written_name: str
    text: pa.Array
    stored: Floats | None = None
    typed: pa.Array | None = None
    kind: Kind | None = None
    """Set where the text alone shows it to be no plain numbers."""
    evidence: MarkEvidence | None = None
    """Set where it may be numbers."""
    numbers: Numbers | None = None
    """For times of day and durations, the seconds."""
    remarks: tuple[Remark, ...] = ()
    without_errors: pa.Array | None = None
    errors: "Draft | None" = None
    """With `without_errors`, the two halves of cells such as 41 ± 2."""

    def examined(self, neighbours: Sequence[str], marks: str) -> "Draft":
        """`neighbours` are the table's names, and `marks` the decimal marks that are possible."""
        if self.typed is not None:
            return replace(self, kind=_kind_of_type(self.typed.type))
        sample = sample_cells(self.text)
        if may_be_classes(sample) and read_classes(self.text, self.written_name, marks, None):
            return replace(self, kind="class")
        kind = kind_of_text(self.written_name, sample)
        if kind == "time" and (times := read_times(self.text, self.written_name, neighbours)):
            return replace(self, kind=times.kind, numbers=times.seconds, remarks=times.remarks)
        looks = Counter(map(look, sample[:: len(sample) // 100 + 1]))
        if kind or 3 * looks[Look.NUMBER] < looks[Look.TEXT] + looks[Look.DATETIME]:
            return replace(self, kind=kind or "text")
        if has_errors(sample):
            values, errors = split_errors(self._spelt())
            evidence = mark_evidence(pa.concat_arrays([values, errors]))
            draft = Draft(self.written_name, errors, kind="error")
            return replace(self, evidence=evidence, without_errors=values, errors=draft)
        evidence = mark_evidence(self._spelt())
        if evidence.doubtful and self.stored is not None and not np.isnan(self.stored).all():
            evidence = replace(evidence, among_others=True)
        return replace(self, evidence=evidence)

    def parsed(self, decimal: DecimalMark | None) -> "Draft":
        if decimal is None:
            return self
        if self.stored is not None and not np.isnan(self.stored).any():
            return replace(self, numbers=Numbers(self.stored, np.zeros(len(self.stored), bool)))
        numbers = parse_numbers(self._spelt(), decimal.mark)
        if self.stored is not None and (is_stored := ~np.isnan(self.stored)).any():
            values = np.where(is_stored, self.stored, numbers.values)
            numbers = replace(numbers, values=values, symbol_on_all=False)
        if numbers.good_count < max(numbers.bad_count, 1):
            return self
        doubts = (Remark("In ", f" {decimal.remark}", "doubtful-values"),) if decimal.remark else ()
        errors = self.errors and self.errors.parsed(DecimalMark(decimal.mark))
        remarks = doubts + _symbol_remarks(numbers)
        return replace(self, numbers=numbers, remarks=remarks, errors=errors)

    def only(self, positions: Ints) -> "Draft":
        numbers = self.numbers and replace(
            self.numbers, values=self.numbers.values[positions], bad=self.numbers.bad[positions]
        )
        return replace(
            self,
            text=self.text.take(positions),
            stored=None,
            typed=None if self.typed is None else self.typed.take(positions),
            numbers=numbers,
            without_errors=None,
            errors=self.errors and self.errors.only(positions),
        )

    @property
    def is_readable(self) -> bool:
        """Whether it has numbers, and so few bad cells that leaving them out biases no answer."""
        return self.numbers is not None and _are_few(
            self.numbers.bad_count, self.numbers.good_count
        )

    def finished(self, name: str, rows: Ints, marks: str, gaps: str | None) -> Finished:
        """`rows` numbers the cells. `marks` and `gaps` say how to read classes."""
        kind = self.kind or "text"
        if self.typed is not None:
            return Finished(_from_type(self.typed), Column(name, kind))
        if kind == "class":
            if classes := read_classes(self.text, self.written_name, marks, gaps):
                column = self._described(name, kind, rows, classes.bad)
                return Finished(classes.intervals, column, classes.remarks, classes.gaps)
            kind = "text"
        if self.numbers:
            return self._from_numbers(self.numbers, name, rows)
        if kind == "date":
            return self._from_dates(name, rows)
        return Finished(_as_text(self.text), Column(name, kind))

    def _from_numbers(self, numbers: Numbers, name: str, rows: Ints) -> Finished:
        column = self._described(name, self.kind or "number", rows, numbers.bad)
        is_timed = self.kind in ("time", "duration")
        if not self.is_readable:
            bad, cells = column.bad_count, some_cells(column.bad_cells, column.bad_count)
            cause = f"{bad:,} of its cells are not {'times' if is_timed else 'numbers'}: {cells}"
            remark = Remark("", f" was kept as text, because {cause}.", "unreadable-cells")
            return Finished(_as_text(self.text), Column(name, "text"), (remark,) if bad else ())
        if is_timed:
            return Finished(as_times(numbers.values, column.kind), column, self.remarks)
        series, kind, doubts = _as_numbers(self.written_name, numbers.values)
        if self.kind == "error":
            remark = Remark("The errors after ± are in ", ", and are not used.", "values-converted")
            return Finished(series, column, (*self.remarks, remark))
        if self.errors:
            kind = "number"  # Nobody gives a row's number with an error.
        finished = Finished(series, replace(column, kind=kind), self.remarks + doubts)
        digits = exact_digits(self.text, numbers.values) if series.dtype.kind == "f" else None
        return finished if digits is None else _with_every_digit(finished, digits)

    def _from_dates(self, name: str, rows: Ints) -> Finished:
        gaps = is_missing(self.text)
        dates, remarks = as_dates(with_nulls(self.text, gaps))
        bad = np.zeros(len(gaps), dtype=bool)
        if dates is None and not remarks:
            # A word such as "pending" is no date. A date in another spelling must not be lost.
            bad = ~gaps & ~pc.match_substring_regex(self.text, "[0-9]").to_numpy(False)
            if bad.any() and _are_few(int(bad.sum()), int((~gaps & ~bad).sum())):
                dates, remarks = as_dates(with_nulls(self.text, gaps | bad))
        if dates is None:
            return Finished(_as_text(self.text), Column(name, "date"), remarks)
        return Finished(dates, self._described(name, "date", rows, bad), remarks)

    def _described(self, name: str, kind: Kind, rows: Ints, bad: np.ndarray) -> Column:
        places = np.flatnonzero(bad)
        first = places[:_BAD_CELLS_KEPT]
        found = tuple(zip(rows[first].tolist(), self.text.take(first).to_pylist(), strict=True))
        return Column(name, kind, len(places), found)

    def _spelt(self) -> pa.Array:
        """The text without the cells that the file stores as numbers, whose spelling is ours."""
        if self.without_errors is not None:
            return self.without_errors
        if self.stored is None:
            return self.text
        return pc.if_else(np.isnan(self.stored), self.text, "")


def _are_few(bad: int, good: int) -> bool:
    return good > bad and bad <= max(3, good / 3)


def _kind_of_type(stored: pa.DataType) -> Kind:
    if pa.types.is_timestamp(stored):
        return "date"
    return "duration" if pa.types.is_duration(stored) else "time"


def _from_type(typed: pa.Array) -> pd.Series:
    if pa.types.is_time(typed.type):
        typed = typed.cast(pa.time64("us"), safe=False)  # Python's times have no nanoseconds.
    return typed.to_pandas()


def _symbol_remarks(numbers: Numbers) -> tuple[Remark, ...]:
    if not numbers.symbol:
        return ()
    outcome = ", so 12% is 12." if numbers.symbol == "%" else "."
    doubt = "" if numbers.symbol_on_all else " Only some cells had it: check that all agree."
    code = "doubtful-values" if doubt else "values-converted"
    return (Remark(f"The sign “{numbers.symbol}” was dropped from ", outcome + doubt, code),)


def _as_numbers(name: str, values: Floats) -> tuple[pd.Series, Kind, tuple[Remark, ...]]:
    gaps = np.isnan(values)
    present = values[~gaps] if gaps.any() else values
    low, high = present.min(), present.max()
    # The first few values usually settle it.
    could_be_whole = max(-low, high) < EXACT_BELOW and not (present[:100] % 1).any()
    integers = present.astype(np.int64) if could_be_whole else None
    is_integer = integers is not None and bool((integers == present).all())
    kind = kind_of_numbers(name, present, is_integer)
    remarks = []
    codes = sorted({low, high}.intersection(_CODES_FOR_MISSING))
    for code in codes:
        others = present[~np.isin(present, codes)]
        if kind == "number" and len(others) > 4 and (others / code).max() < 0.5:
            after = " is far from the rest. If it is a code for “missing”, empty those cells."
            remarks.append(Remark(f"The value {code:g} in ", after, "doubtful-values"))
    exact = integers if is_integer and len(present) == len(values) else values
    series = pd.Series(exact, copy=exact is values and not values.flags.writeable)
    return series, kind, tuple(remarks)


def _with_every_digit(rounded: Finished, digits: pa.Array) -> Finished:
    """Long whole numbers as integers. Beyond 64 bits they stay floats, unless that merges some."""
    if (integers := as_integers(digits)) is not None:
        return replace(rounded, series=integers)
    if pc.count_distinct(digits).as_py() == rounded.series.nunique():
        after = " are too long to keep whole, and were rounded to 16 digits."
        remark = Remark("The numbers in ", after, "values-converted")
        return replace(rounded, remarks=(*rounded.remarks, remark))
    after = " was kept as text, because its numbers differ only beyond their 15th digit."
    remark = Remark("", after, "unreadable-cells")
    series = pd.Series(pd.array(digits, dtype=TEXT))
    return Finished(series, replace(rounded.column, kind="identifier"), (remark,))


def _as_text(text: pa.Array) -> pd.Series:
    missing = set(MISSING_TEXT)
    others = set(sample_cells(text)) - missing
    if len(others) > 1 and all(2 <= len(c) <= 4 and c.isalpha() and c.isupper() for c in others):
        missing.remove("NA")  # Among such codes it is Namibia, or North America.
    text = with_nulls(text, pc.is_in(text, pa.array(missing)).to_numpy(False))
    return pd.Series(pd.array(text, dtype=TEXT))
