"""Split lines of text into cells, and find the separator that does it best."""

import csv
import re
from bisect import bisect
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from modalcore.notes import Note
from modalcore.tables.formats.quoting import outside_quotes, unfolded
from modalcore.tables.structure.layout import are_row_names
from modalcore.tables.values.class_labels import is_class
from modalcore.tables.values.spelling import (
    COMMENT_MARKS,
    TIME,
    VALUES,
    Look,
    Quoted,
    has_error,
    is_blank,
    is_comment,
    is_unit,
    look,
)

NO_SEPARATOR = ""
SEPARATORS = {
    "\t": "tab",
    ";": "semicolon",
    "|": "vertical bar",
    ",": "comma",
    " ": "spaces",
    NO_SEPARATOR: "none (one column)",
}
"""In order of preference. The earlier ones seldom occur by chance."""

_JUDGED_LINES = 60
_PART_OF_VALUE = re.compile(r"[0-9%$€£¥]")
_PIECE = re.compile(r'[^\s,;|"]+')
_WORD = re.compile(r'"[^"]*"|\S+')


@dataclass(frozen=True)
class Dialect:
    separator: str
    edges: tuple[float, ...] = ()
    """For columns lined up with spaces, the places in a line where one gives way to the next."""

    def split(self, lines: Iterable[str]) -> Iterator[list[str]]:
        """Rows of untrimmed cells. A quoted cell may run over several lines."""
        held: list[str] = []

        def remembered() -> Iterator[str]:
            for line in lines:
                held.append(line)
                yield line

        for row in self._rows(remembered()):
            if row and row[0].lstrip().startswith(COMMENT_MARKS) and held[0].lstrip()[0] == '"':
                row[0] = Quoted(row[0])
            held.clear()
            yield row

    def _rows(self, lines: Iterable[str]) -> Iterator[list[str]]:
        if self.edges:
            return (_split_aligned(line, self.edges) for line in lines)
        if self.separator == " ":
            lines = (line.replace("\t", " ").strip(" \n") for line in lines)
        # The reader needs some delimiter, and text that reaches it never holds a NUL.
        return csv.reader(lines, delimiter=self.separator or "\0", skipinitialspace=True)

    def split_one(self, line: str) -> list[str]:
        """The trimmed cells of one line alone, so that a stray quotation mark spoils no other."""
        return [cell.strip() for cell in next(self.split([line]))]


def find_separator(lines: list[str]) -> tuple[str, list[Note]]:
    """The separator that gives even rows of readable values under a header, and any doubt."""
    lines = unfolded(lines)
    # The first lines may hold the header, and the last are surely data.
    lines = lines[:_JUDGED_LINES] + lines[_JUDGED_LINES:][-_JUDGED_LINES:]
    # Runs of tabs may line columns up, as runs of spaces do.
    text = outside_quotes("".join(lines)).replace("\t\t", "\t ")
    candidates = [separator for separator in SEPARATORS if separator in text]
    if " " in candidates and _are_spaces_inside_cells(lines, candidates):
        candidates.remove(" ")
    if len(candidates) == 1:
        return NO_SEPARATOR, []
    scores = {separator: _score(lines, separator) for separator in candidates}
    # A tab is a space too. Where tabs alone give even rows, the spaces lie within cells.
    if " " in scores and len({line.count("\t") for line in lines if "\t" in line}) == 1:
        scores[" "] -= 0.2
    best = max(scores.values())
    close = [separator for separator in candidates if scores[separator] >= best - 0.01]
    if close[0] in (",", " ") and close[-1] == NO_SEPARATOR:
        example = next((line for line in reversed(lines) if close[0] in line.strip()), "").strip()
        if look(example) is Look.NUMBER:
            note = Note(
                f"A line such as {example} was read as separate values. If it is one number, "
                "set the separator to none.",
                "doubtful-layout",
            )
            return close[0], [note]
    return close[0], []


def _are_spaces_inside_cells(lines: list[str], candidates: list[str]) -> bool:
    """Whether another separator splits every row alike, or each line is a single value."""
    kept = [line.strip() for line in lines if not is_blank([line.strip()])]
    kept = [line for line in kept if not is_comment([line])]
    valued = [i for i, line in enumerate(kept) if any(map(_has_digit_first, _PIECE.findall(line)))]
    if not valued:
        return False
    body = [kept[i] for i in valued]
    whole = [has_error(line) or is_class(line) or TIME.fullmatch(line) for line in body]
    if sum(map(bool, whole)) > 0.7 * len(body):
        return True
    # Titles may stand above the header, and a remark or two below the table.
    first = valued[len(valued) // 2]
    while first - 1 in valued:
        first -= 1
    rows = kept[max(first - 1, 0) : valued[-1] + 1]
    return any(_splits_alike(rows, mark) for mark in candidates if mark in (",", ";", "|"))


def _has_digit_first(word: str) -> bool:
    return not word[0].isalpha() and any(map(str.isdigit, word))


def _splits_alike(lines: list[str], separator: str) -> bool:
    rows = list(map(Dialect(separator).split_one, lines))
    if len(set(map(len, rows))) > 1 or sum(map(any, zip(*rows, strict=True))) < 2:
        return False
    # Columns that are lined up with spaces may each hold a name such as "Smith, J".
    if all(any("  " in cell or "\t" in cell for cell in row) for row in rows):
        return False
    # Without a header, the commas of "1,5 2,5" also come out even.
    return separator != "," or any(re.search(r"(?<!\d),|,(?!\d)", line) for line in lines)


def _score(lines: list[str], separator: str) -> float:
    rows = list(map(Dialect(separator).split_one, lines))
    kept = [row for row in rows if not is_blank(row) and not is_comment(row)]
    body = [row for row in kept if any(map(_PART_OF_VALUE.search, row))] or kept
    if not body:
        return 0.0
    later = body[len(body) // 2 :]
    width, count = Counter(map(len, later)).most_common(1)[0]
    if separator and width == 1:
        return 0.0
    evenness = count / len(later) + sum(len(row) == width for row in body) / len(body)
    return _readable_share(body) + evenness / 4 + _header_evidence(kept, width, separator) / 2


def _readable_share(rows: list[list[str]]) -> float:
    """The share of the digits that lie in a number or a date."""
    total = readable = 0
    for row in rows:
        for cell in row:
            if digits := len(_PART_OF_VALUE.findall(cell)):
                total += digits
                # A cell such as 05 is more often the tail of 3,05 than a number.
                is_tail = len(row) == 2 and cell is row[1] and re.match("0[0-9]", cell)
                is_value = look(cell) in VALUES or is_class(cell)
                readable += digits if is_value and not is_tail else 0
    return readable / total if total else 0.0


def _header_evidence(rows: list[list[str]], width: int, separator: str) -> float:
    """1 if the last row of words above the data fits it, and ½ if an earlier one does."""
    full = [row for row in rows if len(row) == width and _has_values(row)]
    above = rows[: rows.index(full[len(full) // 2]) if full else 1]
    worded = [row for row in above if not _has_values(row) and Look.TEXT in map(look, row)]
    fits = [_fits_as_header(row, full, width, separator) for row in worded]
    return (any(fits) + any(fits[-1:])) / 2


def _fits_as_header(row: list[str], body: list[list[str]], width: int, separator: str) -> bool:
    if separator == NO_SEPARATOR:
        return not re.search(r"[\t;|]|,\S", row[0])
    if len(row) == width:
        # "Length, cm" is one name.
        return not (separator == "," and width == 2 and len(row[0]) > 3 and is_unit(row[1]))
    if len(row) != width - 1 or not body:
        return False
    # R writes no name above its row names. But a few lines such as 1,5 and 2,5 are decimals.
    firsts = [row[0] for row in body]
    least = 10 if separator == "," else 2
    is_counted = firsts[:least] == [str(i + 1) for i in range(least)]
    return is_counted or (width > 2 and are_row_names(firsts))


def _has_values(row: list[str]) -> bool:
    return any(look(cell) in VALUES for cell in row)


def aligned_edges(lines: list[str]) -> tuple[float, ...]:
    """Where one column gives way to the next, if counting words fails and the lines are aligned.

    Counting words cannot tell which cell of a row is empty, or that "New York" is one cell.
    """
    rows = map(Dialect(" ").split_one, unfolded(lines))
    if len({len(row) for row in rows if not is_blank(row) and not is_comment(row)}) < 2:
        return ()
    body = [
        line.expandtabs().rstrip()
        for line in lines
        if not line.startswith("#") and any(look(word) in VALUES for word in line.split())
    ]
    # A title or a footer may hold a number too, but will not keep to the columns.
    typical = Counter(len(line.split()) for line in body).most_common(1)
    body = [line for line in body if "  " in line.strip() or len(line.split()) == typical[0][0]]
    if len(body) < 2:
        return ()
    inked = np.zeros(max(map(len, body)) + 2, dtype=int)
    for line in body:
        for word in _WORD.finditer(line):
            inked[word.start() + 1 : word.end() + 1] += 1
    starts, ends = np.flatnonzero(np.diff(inked > len(body) // 50)).reshape(-1, 2).T
    edges = tuple(((ends[:-1] + starts[1:]) / 2).tolist())
    merged = sum(
        sum(look(word) in VALUES for word in cell.split()) > 1 and look(cell) is not Look.DATETIME
        for line in body
        for cell in _split_aligned(line, edges)
    )
    return edges if merged <= len(body) // 50 else ()


def _split_aligned(line: str, edges: tuple[float, ...]) -> list[str]:
    """The cells of a line, each word going to the column that its middle lies in."""
    line = line.expandtabs().rstrip()
    words = line.split()
    is_plain = len(words) == len(edges) + 1 and all(look(word) in VALUES for word in words)
    if is_plain or line.startswith("#"):
        return words
    phrases = re.split(r" {2,}", line.strip())
    if len(phrases) == len(edges) + 1:
        return [phrase.strip('"') for phrase in phrases]
    cells: list[list[str]] = [[] for _ in range(len(edges) + 1)]
    for word in _WORD.finditer(line):
        cells[bisect(edges, (word.start() + word.end()) / 2)].append(word[0].strip('"'))
    return [" ".join(cell) for cell in cells]
