"""Put a table together from a file's cells, with notes on what was done."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from modalcore.errors import InputError
from modalcore.tables.cells import Cells, in_parallel, is_empty
from modalcore.tables.structure.rows import observations
from modalcore.tables.table import Column, Table
from modalcore.tables.values.columns import Draft, Remark
from modalcore.tables.values.marks import decimal_marks
from modalcore.tables.wording import quoted, some_cells, some_names
from modalcore.wording import count, plural

_COLUMNS_WITH_OWN_NOTE = 5


def assemble(cells: Cells, decimal: str | None) -> Table:
    # Beside named columns, one without a name is most likely the rows' numbers.
    written = cells.names if any(cells.names) else ["column"] * len(cells.columns)
    drafts = [
        Draft(name, text, cells.stored.get(j)).examined()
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
    names, name_notes = _distinct([cells.names[j] for j in filled])
    if empty := [name for j, name in enumerate(cells.names) if name and j not in filled]:
        name_notes.append(f"Left out {some_names(empty)}, with nothing under the name.")
    finished = in_parallel(
        lambda j, name: drafts[j].finished(name, rows), filled, names, rows=len(rows)
    )
    series, columns, remarks = zip(*finished, strict=True)
    notes = [*cells.notes, *name_notes, *row_notes, *_bad_cell_notes(columns)]
    return Table(
        pd.DataFrame(dict(zip(names, series, strict=True)), copy=False),
        (*notes, *_sentences(names, remarks)),
        columns,
        replace(cells.reading, decimal=max(".,", key=used_marks.__getitem__)),
    )


def _distinct(written: Sequence[str]) -> tuple[list[str], list[str]]:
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
    notes = [f"Repeated column names were numbered: {some_names(renamed)}."] if renamed else []
    return names, notes


def _sentences(names: Sequence[str], remarks: Sequence[Sequence[Remark]]) -> list[str]:
    subjects: dict[Remark, list[str]] = defaultdict(list)
    for name, own in zip(names, remarks, strict=True):
        for remark in own:
            subjects[remark].append(name)
    return [f"{before}{some_names(about)}{after}" for (before, after), about in subjects.items()]


def _bad_cell_notes(columns: Sequence[Column]) -> list[str]:
    affected = [column for column in columns if column.bad_count]
    notes = []
    for column in affected[:_COLUMNS_WITH_OWN_NOTE]:
        bad = column.bad_count
        subject = f"In {quoted(column.name)}, {count(bad, 'cell')}"
        fault = plural(bad, "is not a number, and counts", "are not numbers, and count")
        notes.append(f"{subject} {fault} as missing: {some_cells(column.bad_cells, bad)}.")
    if rest := affected[_COLUMNS_WITH_OWN_NOTE:]:
        total = sum(column.bad_count for column in rest)
        notes.append(f"The same holds for {total:,} more in {some_names([c.name for c in rest])}.")
    return notes
