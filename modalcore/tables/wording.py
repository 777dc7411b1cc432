"""Parts of the reader's notes, kept short however much a file holds."""

from collections.abc import Iterable, Sequence

import numpy as np

from modalcore.arrays import Ints

_LONGEST_QUOTE = 40
_MOST_LISTED = 5


def quoted(text: str) -> str:
    line = " ".join(text.split())
    return f"“{line if len(line) <= _LONGEST_QUOTE else line[: _LONGEST_QUOTE - 1] + '…'}”"


def quoted_row(cells: Iterable[str]) -> str:
    return quoted(" ".join(cells))


def listed(items: Sequence[str], total: int | None = None) -> str:
    """ "a, b and c". `total` counts the items of which these are the first."""
    shown = list(items[:_MOST_LISTED])
    if more := (total or len(items)) - len(shown):
        shown.append(f"{more:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def named(names: Sequence[str]) -> str:
    return listed([quoted(name) for name in names[:_MOST_LISTED]], len(names))


def cells_named(cells: Sequence[tuple[int, str]], total: int) -> str:
    return listed([f"{quoted(text)} in row {row}" for row, text in cells[:_MOST_LISTED]], total)


def rows_named(rows: Sequence[int] | Ints) -> str:
    """ "row 3", "rows 3 and 8" or "rows 3 to 9"."""
    if len(rows) == 1:
        return f"row {rows[0]}"
    if len(rows) > 2 and np.all(np.diff(rows) == 1):
        return f"rows {rows[0]} to {rows[-1]}"
    return f"rows {listed([str(row) for row in rows[:_MOST_LISTED]], len(rows))}"
