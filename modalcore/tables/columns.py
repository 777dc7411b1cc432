"""Interpret a file's cells: name the columns, read each as what it holds, and say what was done."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.tables.cells import Cells, is_filled, spread
from modalcore.tables.kinds import as_dates, kind_of_numbers, kind_of_text
from modalcore.tables.numbers import OTHER_MARK, Marks, Numbers, parse_numbers, survey_marks
from modalcore.tables.rows import observations
from modalcore.tables.spelling import MISSING_TEXT, Look, look
from modalcore.tables.table import Column, Kind, Table
from modalcore.tables.wording import listed, named, quoted, rows_named

_BAD_CELLS_KEPT = 1000
_COLUMNS_WITH_OWN_NOTE = 5
_MARK_NAMES = {".": "point", ",": "comma"}
_CODES_FOR_MISSING = (-99, -99.9, -99.99, -999, -999.9, -999.25, -9999, -99999, 999, 9999, 99999)


class _Notes:
    """Notes about columns. Those that differ only in the column become one sentence."""

    def __init__(self) -> None:
        self._columns: dict[tuple[str, str], list[str]] = defaultdict(list)

    def add(self, before: str, name: str, after: str) -> None:
        self._columns[before, after].append(name)

    def sentences(self) -> list[str]:
        return [
            f"{before}{named(names)}{after}" for (before, after), names in self._columns.items()
        ]


def interpret(cells: Cells, decimal: str | None) -> Table:
    samples = [spread(column) for column in cells.columns]
    used = [j for j, sample in enumerate(samples) if sample]
    names, name_notes = _names([cells.names[j] for j in used])
    name_of = dict(zip(used, names, strict=True))
    kinds = {j: kind_of_text(cells.names[j], samples[j]) for j in used}
    texts = {j: _unstored(cells, j) for j in used if not kinds[j] and _may_be_numeric(samples[j])}

    notes = _Notes()
    surveys = {j: survey_marks(column) for j, column in texts.items()}
    marks = {j: decimal or _decimal_mark(surveys, j, cells.reading.separator) for j in texts}
    numbers = {j: _numbers(cells, j, texts[j], marks[j]) for j in texts}
    kept, row_notes = observations(cells, {j: p for j, p in numbers.items() if _is_mostly_good(p)})
    if not len(kept):
        raise InputError("The file has no rows of data. Choose another file, or another sheet.")
    selection = slice(None) if len(kept) == len(cells.rows) else kept

    series, columns = {}, []
    for j, name in name_of.items():
        column = cells.columns[j] if len(kept) == len(cells.rows) else cells.columns[j].take(kept)
        if len(kept) < len(cells.rows) and not is_filled(column).any():
            continue
        parsed = numbers.get(j)
        if parsed:
            parsed = replace(parsed, values=parsed.values[selection], bad=parsed.bad[selection])
        bad = np.flatnonzero(parsed.bad) if parsed else kept[:0]
        found = tuple(
            zip(
                cells.rows[kept[bad[:_BAD_CELLS_KEPT]]].tolist(),
                column.take(bad[:_BAD_CELLS_KEPT]).to_pylist(),
                strict=True,
            )
        )
        if parsed and _is_numeric(parsed):
            # Beside named columns, one without a name is most likely the rows' numbers.
            hint = cells.names[j] or ("" if any(cells.names) else name)
            series[name], kind = _numeric_series(parsed.values, hint, name, notes)
            columns.append(Column(name, kind, len(bad), found))
            _note_spelling(notes, name, parsed, surveys[j], marks[j], cells, decimal)
        else:
            kind = kinds[j] or "text"
            series[name] = _other_series(column, kind, name, notes)
            columns.append(Column(name, kind))
            if parsed and _is_mostly_good(parsed):
                cause = f"{len(bad):,} of its cells are not numbers: {_examples(found, len(bad))}."
                notes.add("", name, f" was kept as text, because {cause}")

    empty = [name for j, name in enumerate(cells.names) if name and name_of.get(j) not in series]
    if empty:
        name_notes.append(f"Left out {named(empty)}, with nothing under the name.")
    shown = [marks[j] for j in marks if surveys[j].proved or surveys[j].doubtful]
    mark = Counter(shown).most_common(1)[0][0] if shown else decimal or "."
    return Table(
        pd.DataFrame(series, copy=False),
        (*cells.notes, *name_notes, *row_notes, *_bad_cell_notes(columns), *notes.sentences()),
        tuple(columns),
        replace(cells.reading, decimal=mark),
    )


def _names(written: Sequence[str]) -> tuple[list[str], list[str]]:
    """Distinct names on one line each, and a note on any that were repeated."""
    plain = [" ".join(name.split()) or f"column {j + 1}" for j, name in enumerate(written)]
    taken, seen, names, renamed = set(plain), Counter[str](), [], []
    for name in plain:
        distinct = name
        seen[name] += 1
        while seen[name] > 1 and distinct in taken:
            distinct = f"{name} ({seen[name]})"
            seen[name] += distinct in taken
        if distinct != name:
            renamed.append(distinct)
        taken.add(distinct)
        names.append(distinct)
    return names, [f"Repeated column names were numbered: {named(renamed)}."] if renamed else []


def _may_be_numeric(sample: list[str]) -> bool:
    looks = Counter(map(look, sample))
    return looks[Look.NUMBER] * 3 >= looks[Look.TEXT] + looks[Look.MOMENT]


def _unstored(cells: Cells, j: int) -> pa.Array:
    """Column j without the cells that the file stores as numbers, whose spelling is ours."""
    if j not in cells.stored:
        return cells.columns[j]
    return pc.if_else(np.isnan(cells.stored[j]), cells.columns[j], "")


def _numbers(cells: Cells, j: int, text: pa.Array, mark: str) -> Numbers:
    parsed = parse_numbers(text, mark)
    if j not in cells.stored:
        return parsed
    is_stored = ~np.isnan(cells.stored[j])
    values = np.where(is_stored, cells.stored[j], parsed.values)
    return replace(
        parsed, values=values, symbol_on_all=parsed.symbol_on_all and not is_stored.any()
    )


def _decimal_mark(surveys: dict[int, Marks], j: int, separator: str | None) -> str:
    """Column j's decimal mark, by the strongest evidence that there is."""
    own = surveys[j]
    if own.proved:
        return own.proved
    # A file whose cells are parted by commas hardly ever groups thousands with points.
    likely = None if (separator, own.likely) == (",", ",") else own.likely
    elsewhere = {marks.proved for marks in surveys.values()} - {None}
    if len(elsewhere) == 1 and (own.has_whole or not own.doubtful or elsewhere == {"."}):
        return elsewhere.pop() or "."
    if elsewhere == {","}:
        return ","
    if likely:
        return likely
    # Spreadsheets part cells with semicolons where the comma is the decimal mark.
    return "," if separator == ";" and own.doubtful and "," in own.doubtful else "."


def _is_mostly_good(parsed: Numbers) -> bool:
    return parsed.good_count >= max(parsed.bad_count, 1)


def _is_numeric(parsed: Numbers) -> bool:
    """Whether few enough cells are bad. With more, leaving them out would bias any answer."""
    good, bad = parsed.good_count, parsed.bad_count
    return good > bad and bad <= max(3, good / 3)


def _numeric_series(values: Floats, hint: str, name: str, notes: _Notes) -> tuple[np.ndarray, Kind]:
    gaps = np.isnan(values)
    present = values[~gaps] if gaps.any() else values
    low, high = present.min(), present.max()
    is_integer = max(-low, high) <= 2**53 and all(
        np.array_equal(part, np.rint(part)) for part in (present[:100], present)
    )
    kind = kind_of_numbers(hint, present, is_integer)
    for code in {low, high}.intersection(_CODES_FOR_MISSING):
        others = present[present != code]
        if kind == "number" and len(others) > 4 and np.abs(others).max() < abs(code) / 2:
            notes.add(
                f"The value {code:g} in ",
                name,
                " lies far from the rest and was kept. If it is a code for “missing”, empty "
                "those cells.",
            )
    return values.astype(np.int64) if is_integer and not gaps.any() else values, kind


def _other_series(column: pa.Array, kind: Kind, name: str, notes: _Notes) -> pd.Series:
    missing = set(MISSING_TEXT)
    codes = {cell for cell in spread(column) if cell != "NA"}
    if len(codes) > 1 and all(
        len(code) in (2, 3, 4) and code.isalpha() and code.isupper() for code in codes
    ):
        missing.remove("NA")  # Namibia, or North America.
    column = pc.if_else(pc.is_in(column, pa.array(missing)), None, column)
    if kind == "date":
        dates, is_doubtful = as_dates(column)
        if dates is not None:
            return dates
        if is_doubtful:
            reason = " could have the day or the month first, so they were kept as written."
            notes.add("The dates in ", name, reason)
    return pd.Series(pd.array(column, dtype="str"))


def _note_spelling(
    notes: _Notes,
    name: str,
    parsed: Numbers,
    survey: Marks,
    mark: str,
    cells: Cells,
    chosen: str | None,
) -> None:
    """Say which way a doubtful number was read, and which symbols were dropped."""
    example = survey.doubtful
    if example and not chosen:
        other = f"If that is wrong, set the decimal mark to a {_MARK_NAMES[OTHER_MARK[mark]]}."
        written = _MARK_NAMES[example[-4]]
        if example[-4] != mark:
            value = example[:-4] + example[-3:]
            reading = f"{written} was read as a thousands separator: {example} is {value}."
            notes.add("In ", name, f" the {reading} {other}")
        elif not survey.proved and (mark == "," or _may_group_with_points(survey, cells)):
            reading = f"{written} was read as a decimal mark: {example} is not in the thousands."
            notes.add("In ", name, f" the {reading} {other}")
    elif survey.proved == mark == "," and not chosen and cells.reading.separator in ("", ","):
        notes.add("In ", name, " the comma was read as a decimal mark.")
    if parsed.symbol:
        outcome = "12% is 12." if parsed.symbol == "%" else "the numbers were not converted."
        where = "" if parsed.symbol_on_all else " Only some cells had it, so check that all agree."
        notes.add(f"The sign {quoted(parsed.symbol)} in ", name, f" was dropped: {outcome}{where}")


def _may_group_with_points(survey: Marks, cells: Cells) -> bool:
    separator = cells.reading.separator
    return separator == ";" or (survey.has_whole and separator != ",")


def _bad_cell_notes(columns: list[Column]) -> list[str]:
    affected = [column for column in columns if column.bad_count]
    notes = []
    for column in affected[:_COLUMNS_WITH_OWN_NOTE]:
        count = column.bad_count
        fault = (
            "1 cell is not a number, and counts"
            if count == 1
            else f"{count:,} cells are not numbers, and count"
        )
        examples = _examples(column.bad_cells, count)
        notes.append(f"In {quoted(column.name)}, {fault} as missing: {examples}.")
    if rest := affected[_COLUMNS_WITH_OWN_NOTE:]:
        total = sum(column.bad_count for column in rest)
        notes.append(f"The same holds for {total:,} more in {named([c.name for c in rest])}.")
    return notes


def _examples(cells: Sequence[tuple[int, str]], count: int) -> str:
    return listed([f"{quoted(text)} in {rows_named([row])}" for row, text in cells[:10]], count)
