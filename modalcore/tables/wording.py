"""Parts of the reader's notes, kept short however much a file holds."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from modalcore.arrays import Ints
from modalcore.wording import listed, plural

_LONGEST_QUOTE = 40
_MOST_LISTED = 5


class Remark(NamedTuple):
    """A note that lacks only its column's name. Columns with the same remark share one note."""

    before: str
    after: str
    code: str


def quoted(text: str) -> str:
    line = " ".join(text.split())
    return f"“{line if len(line) <= _LONGEST_QUOTE else line[: _LONGEST_QUOTE - 1] + '…'}”"


def quoted_row(cells: Iterable[str]) -> str:
    return quoted(" ".join(cells))


def some_names(names: Sequence[str]) -> str:
    return _first_few(map(quoted, names), len(names))


def some_cells(cells: Iterable[tuple[int, str]], total: int) -> str:
    return _first_few((f"{quoted(text)} in row {row}" for row, text in cells), total)


def some_rows(rows: Sequence[int] | Ints) -> str:
    """Such as "row 3", "rows 3 and 8" or "rows 3 to 9"."""
    if len(rows) > 2 and np.all(np.diff(rows) == 1):
        return f"rows {rows[0]} to {rows[-1]}"
    return f"{plural(len(rows), 'row')} {_first_few(map(str, rows), len(rows))}"


def _first_few(items: Iterable[str], total: int) -> str:
    """Such as "a, b, c, d, e and 7 more", of `total` items in all."""
    shown = list(islice(items, _MOST_LISTED))
    return listed([*shown, f"{total - len(shown):,} more"] if total > len(shown) else shown)
