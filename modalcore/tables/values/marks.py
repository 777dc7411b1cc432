"""Decide whether a column's decimal mark is the point or the comma."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import pyarrow as pa
import pyarrow.compute as pc

from modalcore.tables.cells import contains, spread
from modalcore.tables.values.spelling import OTHER_MARK, digits_of

MARK_NAMES = {".": "point", ",": "comma"}
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


@dataclass(frozen=True)
class Survey:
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


def survey_marks(column: pa.Array) -> Survey:
    sample = spread(column)
    unseen = [mark for mark in MARK_NAMES if mark not in "".join(sample)]
    for mark in unseen:
        if contains(column, mark.encode()):
            rare = spread(column.filter(pc.match_substring(column, mark)))
            # These few must not outvote the sample, but a doubtful one among them needs its note.
            sample += rare if len(unseen) == 2 else filter(_EITHER.search, rare[:5])
    votes: Counter[str] = Counter()
    whole, doubtful = [], []
    for cell in sample:
        digits = digits_of(cell)
        if digits is None:
            continue
        if digits.isdigit():
            whole.append(int(digits))
        elif _EITHER.fullmatch(digits) and not re.search(r"[0-9][eEdD][-+0-9]", cell):
            doubtful.append(digits)
        elif marks := re.findall("[.,]", digits):
            # The last mark is the decimal one, unless it can only group, as in 1.234.567.
            votes[marks[-1] if marks.count(marks[-1]) == 1 else OTHER_MARK[marks[-1]]] += 1
    proved = votes.most_common(1)[0][0] if votes else None
    if not doubtful:
        return Survey(proved)
    # A cell that would be read as thousands is the one to mention.
    example = next((digits for digits in doubtful if digits[-4] != proved), doubtful[0])
    in_hundreds = bool(whole) and max(whole) < 1000 and median(whole) >= 100
    continues = in_hundreds and median(int(cell[:-4]) for cell in doubtful) < median(whole) / 2
    return Survey(proved, example, bool(whole), continues)


def decimal_marks(
    surveys: Sequence[Survey | None], separator: str | None, chosen: str | None
) -> list[DecimalMark | None]:
    """The mark of each surveyed column: `chosen`, or that of the strongest evidence."""
    proved = {survey.proved for survey in surveys if survey and survey.proved}
    common = proved.pop() if len(proved) == 1 else None
    if chosen:
        return [DecimalMark(chosen) if survey else None for survey in surveys]
    return [_decide(survey, common, separator) if survey else None for survey in surveys]


def _decide(survey: Survey, common: str | None, separator: str | None) -> DecimalMark:
    """`common` is the mark that all columns with proof agree on."""
    mark = survey.proved or common
    if not survey.doubtful:
        # Alone in a line, 3,6 could have been two cells.
        is_alone = survey.proved == "," and separator == ""
        return DecimalMark(mark or ".", "the comma was read as a decimal mark." if is_alone else "")
    example, written = survey.doubtful, survey.doubtful[-4]
    # Where commas part the cells, a point is as good as proved to be the decimal mark.
    if mark == written or (mark is None and (separator, written) == (",", ".")):
        return DecimalMark(written)
    if mark is None and survey.continues_whole:
        mark = OTHER_MARK[written]
    # Spreadsheets part cells with semicolons where the comma is the decimal mark.
    mark = mark or (written if separator == ";" else ".")
    if mark != written:
        reading = f"a thousands separator: {example} is {example.replace(written, '')}"
    elif separator == ";" or survey.among_others:
        reading = f"a decimal mark: {example} is not in the thousands"
    else:
        return DecimalMark(mark)
    remedy = f"If that is wrong, set the decimal mark to a {MARK_NAMES[OTHER_MARK[mark]]}."
    return DecimalMark(mark, f"the {MARK_NAMES[written]} was read as {reading}. {remedy}")
