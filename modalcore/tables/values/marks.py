"""Decide whether a column's decimal mark is the point or the comma."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import pyarrow as pa
import pyarrow.compute as pc

from modalcore.tables.cells import raw_bytes, sample_cells
from modalcore.tables.values.spelling import OTHER_MARK, digits_of

MARK_NAMES = {".": "point", ",": "comma"}
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


@dataclass(frozen=True)
class MarkEvidence:
    """What a column's own points and commas say."""

    proved: str | None = None
    """The mark that cells such as 3,6 or 1,234.5 call for."""
    doubtful: str | None = None
    """A cell such as 1,234, which has a value under either mark."""
    among_others: bool = False
    """Whether the doubtful cells sit among numbers that have no mark to go by."""
    continues_whole: bool = False
    """Whether the doubtful cells sit among hundreds, as 1.459 does among 735 and 320."""


@dataclass(frozen=True)
class DecimalMark:
    mark: str
    remark: str = ""
    """Says which way a doubtful cell was read."""


def mark_evidence(column: pa.Array) -> MarkEvidence:
    sample = sample_cells(column)
    unseen = [mark for mark in MARK_NAMES if mark not in "".join(sample)]
    for mark in unseen:
        if mark.encode() in raw_bytes(column):
            rare = sample_cells(column.filter(pc.match_substring(column, mark)))
            # These few must not outvote the sample, but a doubtful one among them needs its note.
            sample += rare if len(unseen) == 2 else filter(_AMBIGUOUS.search, rare[:5])
    votes: Counter[str] = Counter()
    whole, doubtful = [], []
    for cell in sample:
        digits = digits_of(cell)
        if digits is None:
            continue
        if digits.isdigit():
            whole.append(int(digits))
        elif _AMBIGUOUS.fullmatch(digits) and not re.search(r"[0-9][eEdD][-+0-9]", cell):
            doubtful.append(digits)
        elif marks := re.findall("[.,]", digits):
            # The last mark is the decimal one, unless it can only group, as in 1.234.567.
            votes[marks[-1] if marks.count(marks[-1]) == 1 else OTHER_MARK[marks[-1]]] += 1
    proved = votes.most_common(1)[0][0] if votes else None
    if not doubtful:
        return MarkEvidence(proved)
    # A cell that would be read as thousands is the one to mention.
    example = next((digits for digits in doubtful if digits[-4] != proved), doubtful[0])
    in_hundreds = bool(whole) and max(whole) < 1000 and median(whole) >= 100
    continues = in_hundreds and median(int(cell[:-4]) for cell in doubtful) < median(whole) / 2
    return MarkEvidence(proved, example, bool(whole), continues)


def decimal_marks(
    columns: Sequence[MarkEvidence | None], separator: str | None, chosen: str | None
) -> list[DecimalMark | None]:
    """The mark of each column that may be numbers: `chosen`, or that of the strongest evidence."""
    if chosen:
        return [DecimalMark(chosen) if evidence else None for evidence in columns]
    proved = {evidence.proved for evidence in columns if evidence and evidence.proved}
    common = proved.pop() if len(proved) == 1 else None
    return [_decide(evidence, common, separator) if evidence else None for evidence in columns]


def _decide(evidence: MarkEvidence, common: str | None, separator: str | None) -> DecimalMark:
    """`common` is the mark that all columns with proof agree on."""
    mark = evidence.proved or common
    if not evidence.doubtful:
        # Alone in a line, 3,6 could have been two cells.
        is_alone = evidence.proved == "," and separator == ""
        return DecimalMark(mark or ".", "the comma was read as a decimal mark." if is_alone else "")
    example, written = evidence.doubtful, evidence.doubtful[-4]
    # Where commas part the cells, a point is as good as proved to be the decimal mark.
    if mark == written or (mark is None and (separator, written) == (",", ".")):
        return DecimalMark(written)
    if mark is None and evidence.continues_whole:
        mark = OTHER_MARK[written]
    # Spreadsheets part cells with semicolons where the comma is the decimal mark.
    mark = mark or (written if separator == ";" else ".")
    if mark != written:
        reading = f"a thousands separator: {example} is {example.replace(written, '')}"
    elif separator == ";" or evidence.among_others:
        reading = f"a decimal mark: {example} is not in the thousands"
    else:
        return DecimalMark(mark)
    remedy = f"If that is wrong, set the decimal mark to a {MARK_NAMES[OTHER_MARK[mark]]}."
    return DecimalMark(mark, f"the {MARK_NAMES[written]} was read as {reading}. {remedy}")
