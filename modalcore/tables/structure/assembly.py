"""Put a table together from a file's cells, with notes on what was done."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from modalcore.errors import InputError
from modalcore.notes import Note
from modalcore.tables.cells import RawCells, in_parallel, is_empty, raw_bytes
from modalcore.tables.structure.rows import observations
from modalcore.tables.structure.tally import find_tally
from modalcore.tables.table import Column, Table
from modalcore.tables.values.columns import Draft, Finished
from modalcore.tables.values.marks import decimal_marks
from modalcore.tables.wording import Remark, quoted, some_cells, some_names
from modalcore.wording import count, plural

_COLUMNS_WITH_OWN_NOTE = 5
_NOUNS = {"date": "date", "time": "time", "duration": "time", "class": "class"}


def assemble(cells: RawCells, decimal: str | None, classes: str | None) -> Table:
    # Beside named columns, one without a name is most likely the rows' numbers.
    written = cells.names if any(cells.names) else ["column"] * len(cells.columns)
    drafts = [
        Draft(name, text, cells.stored.get(j), cells.typed.get(j)).examined(
            written, decimal or ".,"
        )
        for j, (name, text) in enumerate(zip(written, cells.columns, strict=True))
    ]
    marks = decimal_marks([draft.evidence for draft in drafts], cells.reading.separator, decimal)
    drafts = in_parallel(Draft.parsed, drafts, marks, rows=len(cells.rows))
    used_marks = Counter(m.mark for m, d in zip(marks, drafts, strict=True) if m and d.numbers)

    kept, row_notes = observations(cells, {j: d.numbers for j, d in enumerate(drafts) if d.numbers})
    if not len(kept):
        raise InputError("The file has no rows of data. Choose another file, or another sheet.")
    rows = cells.rows
    if len(kept) < len(rows):
        drafts, rows = [draft.only(kept) for draft in drafts], rows[kept]

    filled = [j for j, draft in enumerate(drafts) if not is_empty(draft.text)]
    headed = _with_errors([(cells.names[j], drafts[j]) for j in filled])
    names, name_notes = _distinct([name for name, _ in headed])
    if empty := [name for j, name in enumerate(cells.names) if name and j not in filled]:
        text = f"Left out {some_names(empty)}, with nothing under the name."
        name_notes.append(Note(text, "columns-left-out", empty))
    mark = max(".,", key=used_marks.__getitem__)

    headers = [name for name, _ in headed]
    # Each draft is freed once it is finished, or a table of integers would be held as floats too.
    pending = {name: draft for name, (_, draft) in zip(names, headed, strict=True)}
    del drafts, headed

    def finish(name: str) -> Finished:
        draft = pending.pop(name)
        return draft.finished(name, rows, decimal or _class_marks(draft, mark, cells), classes)

    finished = in_parallel(finish, names, rows=len(rows))
    frame = pd.DataFrame({each.column.name: each.series for each in finished}, copy=False)
    columns = tuple(each.column for each in finished)
    notes = [*cells.notes, *name_notes, *row_notes, *_bad_cell_notes(columns)]
    notes += _sentences(names, [each.remarks for each in finished])
    gaps = next((each.gaps for each in finished if each.gaps), None)
    table = Table(frame, tuple(notes), columns, replace(cells.reading, decimal=mark, classes=gaps))
    return _as_tally(table, headers)


def _with_errors(headed: list[tuple[str, Draft]]) -> list[tuple[str, Draft]]:
    """The named columns, each followed by its errors if its cells had any."""
    columns = []
    for name, draft in headed:
        columns.append((name, draft))
        if draft.errors and draft.is_readable and draft.errors.is_readable:
            columns.append((f"{name or f'column {len(columns)}'} error", draft.errors))
    return columns


def _class_marks(draft: Draft, usual: str, cells: RawCells) -> str:
    """Both decimal marks, the likelier first. Between semicolons, 1.000-1.999 are thousands."""
    may_group = cells.reading.separator == ";" and draft.kind == "class"
    return ",." if usual == "," or (may_group and b"." in raw_bytes(draft.text)) else ".,"


def _as_tally(table: Table, written: Sequence[str]) -> Table:
    """The table with its values and counts named, if it is a tally."""
    if not (tally := find_tally(table.frame, table.columns, written)):
        return replace(table, notes=table.notes + _uncounted(table))
    # Values and counts may well be consecutive, as row numbers are.
    columns = tuple(
        replace(column, kind="number")
        if column.kind == "identifier" and column.name in (tally.values, tally.counts)
        else column
        for column in table.columns
    )
    note = Note(
        f"The table is a tally: {quoted(tally.counts)} counts each {quoted(tally.values)}.",
        "file-layout",
        [tally.values, tally.counts],
    )
    return replace(
        table,
        notes=(*table.notes, note),
        columns=columns,
        count_column=tally.counts,
        value_column=tally.values,
    )


def _uncounted(table: Table) -> tuple[Note, ...]:
    """A note on classes that come once each, which say nothing without their counts."""
    names = [column.name for column in table.columns if column.kind == "class"]
    if not names or not table.numeric_columns or not table.frame[names[0]].dropna().is_unique:
        return ()
    subject = f"No column clearly counts the classes of {quoted(names[0])}."
    return (Note(f"{subject} If one does, name it “Frequency”.", "doubtful-layout", names[:1]),)


def _distinct(written: Sequence[str]) -> tuple[list[str], list[Note]]:
    """Distinct names on one line each, and a note on any that were repeated."""
    names = [" ".join(name.split()) or f"column {j + 1}" for j, name in enumerate(written)]
    taken, renamed = set(names), []
    uses: Counter[str] = Counter()
    for j, name in enumerate(names):
        uses[name] += 1
        if uses[name] > 1:
            while f"{name} ({uses[name]})" in taken:
                uses[name] += 1
            names[j] = f"{name} ({uses[name]})"
            renamed.append(names[j])
    if not renamed:
        return names, []
    text = f"Repeated column names were numbered: {some_names(renamed)}."
    return names, [Note(text, "file-layout", renamed)]


def _sentences(names: Sequence[str], remarks: Sequence[Sequence[Remark]]) -> list[Note]:
    subjects: dict[Remark, list[str]] = defaultdict(list)
    for name, own in zip(names, remarks, strict=True):
        for remark in own:
            subjects[remark].append(name)
    return [
        Note(f"{before}{some_names(about)}{after}", code, about)
        for (before, after, code), about in subjects.items()
    ]


def _bad_cell_notes(columns: Sequence[Column]) -> list[Note]:
    affected = [column for column in columns if column.bad_count]
    notes = []
    for column in affected[:_COLUMNS_WITH_OWN_NOTE]:
        bad = column.bad_count
        subject = f"In {quoted(column.name)}, {count(bad, 'cell')}"
        noun = _NOUNS.get(column.kind, "number")
        nouns = "classes" if noun == "class" else f"{noun}s"
        fault = plural(bad, f"is not a {noun}, and counts", f"are not {nouns}, and count")
        text = f"{subject} {fault} as missing: {some_cells(column.bad_cells, bad)}."
        notes.append(Note(text, "unreadable-cells", [column.name]))
    if rest := affected[_COLUMNS_WITH_OWN_NOTE:]:
        total = sum(column.bad_count for column in rest)
        names = [column.name for column in rest]
        text = f"The same holds for {total:,} more in {some_names(names)}."
        notes.append(Note(text, "unreadable-cells", names))
    return notes
