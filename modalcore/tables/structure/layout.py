"""Find the header, and the first row of data, among the first rows of a file."""

import re
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import numpy as np

from modalcore.errors import InputError
from modalcore.notes import Note
from modalcore.tables.cells import HEAD_ROWS
from modalcore.tables.values import spelling
from modalcore.tables.values.class_labels import is_class
from modalcore.tables.wording import quoted_row, some_rows

_MOST_SETTINGS = 10
"""How many rows of an instrument's settings may look like data and still be skipped."""
_ROWS_OF_DATA = 60
_YEAR = re.compile(r"(?:19|20)[0-9]{2}")
_THOUSANDS = re.compile(r"[1-9][0-9]{3}(?![0-9])")
# The beginning of a value that went wrong, rather than of a name.
_BAD_VALUE = re.compile(
    r"[<>~≈]|[-0-9.,]+\W*($|#)|#[A-Z]+.*[!?]|(about|approx|ca|over|under)\W+-?\d"
)


@dataclass(frozen=True)
class Layout:
    header_row: int
    """From 1, and 0 for none."""
    names: list[str]
    start: int
    """How many rows come before the data."""
    notes: list[Note]


def find_layout(head: list[list[str]], header_row: int | None) -> Layout:
    """The layout of a file that begins with the trimmed rows `head`. `header_row` fixes it."""
    if header_row is not None and header_row > len(head):
        raise InputError(
            f"Row {header_row} cannot be the header. Choose one of the first "
            f"{min(len(head), HEAD_ROWS)} rows, or 0 for none."
        )
    rows = _HeadRows(_enough_of(head, header_row or 0), header_row)
    header = rows.find_header() if header_row is None else header_row - 1 if header_row else None
    if header is None:
        start = min(rows.data, default=0)
        text = "No header was found, so the columns are numbered."
        notes = [] if header_row == 0 else [Note(text, "file-layout")]
        return Layout(0, [], start, notes + rows.skipped(range(start), "above the data"))

    names = rows.names(header)
    start = header + 1
    while start < min(rows.data[rows.data > header], default=0) and rows.is_subheader(start):
        start += 1
    notes = rows.skipped(range(header), "above the header")
    notes += rows.skipped(range(header + 1, start), "between the header and the data")
    if header_row is None and any(spelling.look(name) in spelling.VALUES for name in names):
        text = (
            f"Row {header + 1} was taken for the header, although it holds numbers or dates. "
            "If it is data, set the header row to 0."
        )
        notes.append(Note(text, "doubtful-layout"))
    return Layout(header + 1, names, start, notes)


def _enough_of(head: list[list[str]], header_row: int) -> list[list[str]]:
    """`head` without the end of a long run of like rows, which has nothing more to tell."""
    shapes = [[cell[:1].isalpha() for cell in row] for row in head]
    changes = [i for i in range(1, len(head)) if shapes[i] != shapes[i - 1]]
    return head[: 2 * max([header_row, *changes]) + _ROWS_OF_DATA]


def are_row_names(cells: list[str]) -> bool:
    """Whether a first column is the kind that R and pandas write without a name above it."""
    if len(set(cells)) < len(cells):
        return False
    if all(map(spelling.is_digits, cells)):
        steps = np.diff([int(cell) for cell in cells])
        return len(cells) >= 20 or bool(len(steps) and steps.min() > 0 and median(steps) <= 2)
    return sum(spelling.look(cell) is spelling.Look.NUMBER for cell in cells) <= len(cells) / 2


class _HeadRows:
    """The rows of a file's head, judged by what they hold in the columns that hold values."""

    def __init__(self, head: list[list[str]], header_row: int | None) -> None:
        self.head = head
        self.looks = [[spelling.look(cell) for cell in row] for row in head]
        self.content = [
            i
            for i, row in enumerate(head)
            if not (spelling.is_blank(row) or spelling.is_comment(row))
        ]
        valued = [
            i
            for i in self.content
            if i >= (header_row or 0) and any(kind in spelling.VALUES for kind in self.looks[i])
        ]
        # The later half is clear of titles and settings.
        body = valued[len(valued) // 2 :] if len(valued) > 20 else valued[len(valued) > 1 :]
        self.width = int(median(len(head[i]) for i in body)) if body else 0
        self.fill = median(self._fill(i) for i in body) if body else 0
        self.columns = []
        for j in range(max((len(head[i]) for i in body), default=0)):
            self._take_classes_for_values(j, body)
            kinds = [self.looks[i][j] for i in body if j < len(head[i])]
            if sum(kind in spelling.VALUES for kind in kinds) > kinds.count(spelling.Look.TEXT):
                self.columns.append(j)
        self.data = np.array([i for i in valued if self._is_data(i)], dtype=int)
        full = [head[i] for i in self.data if len(head[i]) == self.width]
        self.has_row_names = self.width > 1 and are_row_names([row[0] for row in full])
        self.ends_empty = not any(row[-1] for row in full)

    def find_header(self) -> int | None:
        if not len(self.data):
            # Nothing holds values, so the fullest row is as good a header as any.
            return max(self.content, key=self._fill, default=None)
        header = self._header_of_text()
        first = int(self.data[0])
        if header is None and self._is_header_of_values(first):
            return first
        if header is None:
            # NumPy and many instruments write the names as a comment.
            above = [i for i in range(first) if not spelling.is_blank(self.head[i])][-1:]
            if above and spelling.is_comment(self.head[above[0]]):
                return above[0] if len(self.names(above[0])) == self.width else None
        return header

    def names(self, i: int) -> list[str]:
        row = list(self.head[i])
        if spelling.is_comment(row) and not re.match(r"# of\b|% ", row[0]):
            first = row[0].lstrip("#/% ")
            row = [first, *row[1:]] if first else row[1:] if len(row) > self.width else row
        if len(row) == self.width - 1 and self.has_row_names and not self.ends_empty:
            return ["", *row]
        return row

    def is_subheader(self, i: int) -> bool:
        """Whether a row under the header is blank, or gives units or the like."""
        if i not in self.content:
            return True
        # A dash is the unit of a pure number. Several rows of dashes are gaps.
        if set(self.head[i]) <= {"-", ""}:
            return i + 1 in self.data
        values, texts = self._count(i)
        return not values and (texts > 1 or (texts == 1 and self._gives_units(i)))

    def skipped(self, indices: range, where: str) -> list[Note]:
        skipped = [i for i in indices if not spelling.is_blank(self.head[i])]
        if not skipped:
            return []
        beginning = quoted_row(self.head[skipped[0]])
        text = f"Skipped {some_rows([i + 1 for i in skipped])}, {where}: {beginning}."
        return [Note(text, "rows-left-out")]

    def _take_classes_for_values(self, j: int, body: list[int]) -> None:
        """Only in a column of them, since 10-19 is also a good name for a column of numbers."""
        cells = [self.head[i][j] for i in body[:10] if j < len(self.head[i])]
        if sum(map(is_class, cells)) > len(cells) / 2:
            for row, looks in zip(self.head, self.looks, strict=True):
                if j < len(row) and is_class(row[j]):
                    looks[j] = spelling.Look.NUMBER

    def _header_of_text(self) -> int | None:
        """The first row of names with data under it, unless that data is only a preamble."""
        data = set(self.data.tolist())
        is_names = {i: self._is_names(i) for i in self.content}
        marked = [i for i in self.content if is_names[i] or i in data]
        starts = [i for i, below in pairwise(marked) if is_names[i] and not is_names[below]]
        header = None
        for i, end in pairwise([*starts, len(self.head)]):
            above = [k for k in marked if (header or 0) <= k < i and not is_names[k]]
            below = sum(i < k < end for k in data)
            if above and not self._is_preamble(above, i, below, header):
                break
            header = i
        while header and self._continues_header(header):
            header -= 1
        return header

    def _is_preamble(self, above: list[int], i: int, below: int, header: int | None) -> bool:
        """Whether the rows `above`, which look like data, only lead up to the names in row i."""
        if header is not None and self.head[header] == self.head[i]:
            return False
        if median(map(self._fill, above)) < min(self._fill(i), self.fill) and self._count(i)[1] > 1:
            return True
        if len(above) >= below:
            return False
        set_apart = spelling.is_blank(self.head[i - 1]) and not spelling.is_blank(self.head[i + 1])
        if self._count(i)[1] > 1:
            return set_apart or (header is None and len(above) <= _MOST_SETTINGS)
        if self._fill(i) > 1:
            is_title = header is None and len(above) == 1 and not self._has_bad_value(i)
            return is_title or (set_apart and len(above) <= _MOST_SETTINGS)
        return len(above) == 1 and (
            set_apart or spelling.look(self.head[above[0]][0]) is spelling.Look.DATETIME
        )

    def _continues_header(self, i: int) -> bool:
        """Whether row i, which looks like names, is units or a bad row under the real names."""
        upper = self.head[i - 1]
        if (
            not self._is_names(i - 1)
            or spelling.is_comment(upper)
            or self._fill(i - 1) < self._fill(i)
        ):
            return False
        cells = [cell for cell in self._in_columns(i) if cell]
        is_bad_data = (
            self._count(i)[0] > self._count(i - 1)[0]
            or self._has_bad_value(i)
            or (len(self.columns) == 1 and self._fill(i) > 1)
        )
        repeats = len(set(cells)) < len(cells) and len(set(upper)) == len(upper)
        return self._gives_units(i) or is_bad_data or (repeats and len(self.columns) > 2)

    def _has_bad_value(self, i: int) -> bool:
        return any(_BAD_VALUE.match(cell) or is_class(cell) for cell in self._in_columns(i))

    def _gives_units(self, i: int) -> bool:
        cells = [cell for cell in self._in_columns(i) if spelling.look(cell) is spelling.Look.TEXT]
        units = sum(map(spelling.is_unit, cells))
        return units > len(cells) / 2 or (len(cells) > 1 and units == len(cells) / 2)

    def _is_header_of_values(self, i: int) -> bool:
        later = self.data[self.data > i][:50].tolist()
        return bool(later) and (
            self._is_header_of_dates(i, later)
            or self._is_header_of_years(i, later)
            or self._is_header_of_steps(i, later)
        )

    def _is_header_of_dates(self, i: int, later: list[int]) -> bool:
        """Whether row i has dates or times, and nothing else, over the columns of numbers."""
        dated = {
            j
            for k in later
            for j, kind in enumerate(self.looks[k])
            if kind is spelling.Look.DATETIME
        }
        numeric = set(self.columns) - dated
        over_numbers = {kind for j, kind in enumerate(self.looks[i]) if j in numeric}
        return over_numbers - {spelling.Look.EMPTY} == {spelling.Look.DATETIME}

    def _is_header_of_years(self, i: int, later: list[int]) -> bool:
        """Whether row i is years in order, many or after a word, over numbers of another size."""
        cells = [cell for cell in self._in_columns(i) if cell]
        is_marked = spelling.Look.TEXT in self.looks[i] or len(cells) > 3
        if not is_marked or not all(map(_YEAR.fullmatch, cells)):
            return False
        rising = sorted(set(cells))
        below = [
            cell
            for k in later
            for cell in self._in_columns(k)
            if spelling.look(cell) in spelling.VALUES
        ]
        alike = sum(bool(_THOUSANDS.match(cell)) for cell in below)
        # One year alone is easily a measurement. Several in order are not.
        return cells in (rising, rising[::-1]) and alike <= (len(cells) > 1) * len(below) / 2

    def _is_header_of_steps(self, i: int, later: list[int]) -> bool:
        """Whether row i rises evenly, as wavelengths do, or the 0, 1, 2 that pandas writes."""
        steps = self._even_steps(i)
        if steps is None:
            return False
        if self.has_row_names and not self.head[i][0]:
            return True
        if len(steps) < 2 or self._even_steps(later[0]) is not None:
            return False
        cells = [cell for k in later for cell in self._in_columns(k)[-1:]]
        whole = [int(cell) for cell in cells if spelling.is_digits(cell)]
        unlike = len(whole) < len(cells) / 2 or not min(whole) / 2 <= steps[-1] <= 2 * max(whole)
        numbered = steps[:2] == [0, 1] or (1900 <= steps[0] <= 2100) or len(steps) > 4
        return numbered and unlike

    def _even_steps(self, i: int) -> list[int] | None:
        """The numbers in row i, if they are whole and rise in even steps."""
        cells = [cell for cell in self.head[i] if spelling.look(cell) in spelling.VALUES]
        if not all(map(spelling.is_digits, cells)):
            return None
        numbers = [int(cell) for cell in cells]
        steps = {b - a for a, b in pairwise(numbers)}
        return numbers if len(steps) <= 1 and min(steps, default=1) > 0 else None

    def _is_data(self, i: int) -> bool:
        values, texts = self._count(i)
        return values > 0 and values >= texts

    def _is_names(self, i: int) -> bool:
        """Whether row i has words over at least half the values, and something over most."""
        if len(self.head[i]) == self.width and not self._count(i)[1]:
            return False
        names = self.names(i)
        unnamed = [0] if names and not names[0] else []
        cells = [names[j] if j < len(names) else "" for j in self.columns if j not in unnamed]
        kinds = [spelling.look(cell) for cell in cells]
        numbers = [cell for cell, kind in zip(cells, kinds, strict=True) if kind in spelling.VALUES]
        return (
            kinds.count(spelling.Look.TEXT) >= max(1, len(numbers))
            and kinds.count(spelling.Look.EMPTY) < len(cells) / 2 + (self._fill(i) > 1) / 4
            # "inf" is also short for inflation.
            and all(spelling.is_digits(cell) or cell.isalpha() for cell in numbers)
        )

    def _in_columns(self, i: int) -> list[str]:
        return [self.head[i][j] for j in self.columns if j < len(self.head[i])]

    def _count(self, i: int) -> tuple[int, int]:
        """How many values, and how many words, row i has in the columns of values."""
        kinds = [self.looks[i][j] for j in self.columns if j < len(self.looks[i])]
        return sum(kind in spelling.VALUES for kind in kinds), kinds.count(spelling.Look.TEXT)

    def _fill(self, i: int) -> int:
        return sum(map(bool, self.head[i]))
