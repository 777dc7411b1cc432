"""Recognise a tally: a table of values, and of how often each occurs.

Taking a measurement for a count would spoil every answer, so one sign is never enough. The names,
the counts, the values and the rest of the table must all agree.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd

from modalcore.arrays import Floats
from modalcore.tables.table import Column
from modalcore.tables.values.names import any_word, words_of

_FEWEST_VALUES = 3
_MOST_COLUMNS = 8
_FREQUENCY = any_word(
    r"freqs?|frequency|frequencies|tally|occurrences|\w*häufigkeit|haeufigkeit|fréquence|effectifs?",
    "frecuencia|frequência|frequenza|frequentie|częstość|частота|度数|频数|^f$|^fi$|^f i$",
)
_COUNTING = "counts?|cnt|n|ni|anzahl|antal|aantal|nombre|cantidad|liczba|количество|人数"
_COUNT = any_word(f"^(?:{_COUNTING}|number|num|total|obs|observed|n obs|#)$")
_COUNT_OF = any_word(
    f"{_COUNTING}|(?:number|num|no|nr|#) of|^num|^number|^#|how many|households|families",
    "people|persons",
    "population|pop|respondents|responses|students|pupils|employees|workers|individuals|patients",
    "participants|customers|runners|finishers|observations|votes|haushalte|personen|einwohner",
)
_SHARE = any_word(
    "percent|percentage|per cent|pct|perc|share|proportion|prop|fraction|probability|prob|^p$",
    "relative|rel|prozent|anteil|pourcentage|porcentaje",
)
_DERIVED = any_word(
    r"cum\w*|kum\w*|acumulad\w|cf|cdf|running|density|midpoint|mid|width|lower|upper|fx|xf|f x",
    "expected",
)
_MEASURE = any_word(
    "mean|average|avg|median|rate|ratio|per|index|sd|min|max|price|cost|fee|tax|premium|income",
    "salary|wage|pay|earnings|score|points|grade|rank|height|weight|mass|length|age|time|speed",
    "pressure|temperature|dose|value|amount|[kmg]?hz|rpm|bpm|[kcm]?m|[km]?g|usd|eur",
)
_LABEL = any_word(
    "id|uid|code|zip|index|idx|row|rownames|unnamed|obs|observation|record|case|subject|patient",
    "participant|respondent|sample|site|plot|quadrat|station|trap|plate|trial|run|replicate|rep",
    "batch|lot|block|group|store|region|district|item|unit|rank|year|yr|jahr|date|generation",
)
_NUMBERED = any_word("(?:no|nr|num|number|#)$")
_SERIES = any_word(
    "day|week|month|quarter|period|hour|minute|second|time|t|step|epoch|wave|round|visit|dose",
    "concentration|conc|dilution|tag|woche|monat",
)
_VALUE = any_word("values?|val|wert|valeur|valor|outcome")


class _Sign(IntEnum):
    """How clearly a column holds counts."""

    NONE = 0
    WHOLE = 1
    """Whole numbers, under a name that says nothing against it."""
    SHARE = 2
    """Parts of 1 or of 100."""
    COUNT_OF = 3
    """ "Number of eggs" may count the rows' values, or be measured on each row."""
    COUNT = 4
    FREQUENCY = 5


@dataclass(frozen=True)
class Tally:
    values: str
    counts: str


def find_tally(
    frame: pd.DataFrame, columns: Sequence[Column], written: Sequence[str]
) -> Tally | None:
    """`written` has the names as in the file, where some may be empty."""
    if not 2 <= len(columns) <= _MOST_COLUMNS or len(frame) < _FEWEST_VALUES:
        return None
    kinds = {column.name: column.kind for column in columns}
    words = {
        name: words_of(own.replace("%", " percent "))
        for name, own in zip(kinds, written, strict=True)
    }
    has_classes = "class" in kinds.values()
    if not has_classes and not any(map(_may_name_counts, words.values())):
        return None
    signs = {name: _sign(frame[name], kinds[name], words[name]) for name in kinds}
    # Of two columns with the same claim, the values come first.
    for counts in sorted(signs, key=signs.__getitem__)[::-1][:2]:
        rest = [name for name in kinds if name != counts]
        for values in rest if signs[counts] else ():
            others = [
                name
                for name in rest
                if name != values and not _is_companion(frame, name, counts, words[name])
            ]
            if kinds[values] == "class":
                fits = _fits_classes(frame, values, others, signs, counts)
            elif others or not frame[values].dropna().is_unique:
                fits = False
            else:
                fits = _fits_values(frame, values, counts, kinds[values], words[values], signs)
            if fits:
                return Tally(values, counts)
    return None


def _may_name_counts(words: str) -> bool:
    return any(name.search(words) for name in (_FREQUENCY, _COUNT, _COUNT_OF, _SHARE))


def _sign(series: pd.Series, kind: str, words: str) -> _Sign:
    if series.dtype.kind not in "iuf" or kind in ("date", "error") or _DERIVED.search(words):
        return _Sign.NONE
    counts = series.dropna().to_numpy(float)
    if len(counts) < len(series) / 2 or counts.min() < 0 or not 0 < counts.max() < 1e15:
        return _Sign.NONE
    is_whole = not (counts % 1).any()
    is_share = min(abs(counts.sum() / total - 1) for total in (1, 100)) <= 0.03
    if _SHARE.search(words):
        return _Sign.SHARE if is_share else _Sign.NONE
    if _MEASURE.search(words) and not words.endswith(" count"):
        return _Sign.NONE
    if _FREQUENCY.search(words) and (is_whole or is_share):
        return _Sign.FREQUENCY if len(words) > 1 else _Sign.COUNT
    if _COUNT.search(words) and is_whole:
        return _Sign.COUNT
    if _COUNT_OF.search(words) and is_whole:
        return _Sign.COUNT_OF
    if kind == "identifier":
        return _Sign.NONE
    # Beside classes, a population in millions will do.
    is_named = _FREQUENCY.search(words) or _COUNT_OF.search(words)
    return _Sign.WHOLE if is_whole or is_share or is_named else _Sign.NONE


def _is_companion(frame: pd.DataFrame, name: str, counts: str, words: str) -> bool:
    """Whether a column only numbers the rows, never changes, or restates another."""
    if frame[name].dtype.kind not in "iuf":
        return frame[name].nunique() == 1
    own, tallied = (frame[each].fillna(0).to_numpy(float) for each in (name, counts))
    is_counted = own[0] in (0, 1) and bool((own == own[0] + np.arange(len(own))).all())
    if _DERIVED.search(words) or (is_counted and (not words or _LABEL.search(words))):
        return True
    if is_counted and _NUMBERED.search(words):
        return True
    if not 0 < own.max() < 1e15:
        return False
    is_named = _SHARE.search(words) or _FREQUENCY.search(words)
    return any(
        np.allclose(own / own.max(), like / like.max(), rtol=0, atol=0.05 if is_named else 0.002)
        for like in ((tallied, np.cumsum(tallied)) if is_named else (np.cumsum(tallied),))
    )


def _fits_classes(
    frame: pd.DataFrame, values: str, others: list[str], signs: dict[str, _Sign], counts: str
) -> bool:
    sign = signs[counts]
    present = frame[frame[values].notna()]
    rivals = [signs[name] for name in others if frame[name].dtype.kind in "iuf"]
    if present[values].is_unique:
        # The counts must stand out, as "Total" does beside "Men" and "Women".
        return not rivals or (sign >= _Sign.SHARE and sign > max(rivals))
    # Classes may come once in each of a few groups.
    if sign < _Sign.COUNT or len(others) != 1 or rivals:
        return False
    has_few_groups = present[others[0]].nunique() <= len(present) / 2
    return has_few_groups and not present.duplicated([values, *others]).any()


def _fits_values(
    frame: pd.DataFrame, values: str, counts: str, kind: str, words: str, signs: dict[str, _Sign]
) -> bool:
    sign = signs[counts]
    numbers = _as_floats(frame[values], kind) if sign >= _Sign.SHARE else None
    if numbers is None or len(numbers) < _FEWEST_VALUES or not np.isfinite(numbers).all():
        return False
    is_clear = sign is _Sign.FREQUENCY
    if kind in ("number", "identifier") and _are_labels(numbers, words, is_clear):
        return False
    steps = np.diff(numbers)
    tallied = frame[counts].dropna().to_numpy(float)
    is_ordered = _is_monotone(numbers)
    if frame.columns.get_loc(counts) < frame.columns.get_loc(values):
        # A first column that rises, as a frequency in hertz does, is what the second depends on.
        is_value = bool(_VALUE.search(words))
        return is_value or (is_ordered and _is_even(steps) and not _is_monotone(tallied))
    if is_clear or (sign is _Sign.COUNT and _VALUE.search(words)):
        return True
    if sign is _Sign.COUNT:
        is_ranked = len(tallied) > 4 and bool((np.diff(tallied) <= 0).all())
        return is_ranked or (is_ordered and (len(numbers) > 4 or _is_even(steps)))
    return is_ordered and _is_even(steps)


def _as_floats(series: pd.Series, kind: str) -> Floats | None:
    present = series.dropna()
    if series.dtype.kind == "m":
        return present.dt.total_seconds().to_numpy()
    if kind == "time" and series.dtype == object:
        return np.array([3600 * t.hour + 60 * t.minute + t.second for t in present], dtype=float)
    is_numeric = kind in ("number", "identifier") and series.dtype.kind in "iuf"
    return present.to_numpy(float) if is_numeric else None


def _are_labels(numbers: Floats, words: str, is_clear: bool) -> bool:
    """Whether numbers name the rows, as years, days and plots do."""
    if _LABEL.search(words) and not _MEASURE.search(words.replace("index", "")):
        return True
    is_counted = bool((np.diff(numbers) == 1).all())
    if not words:
        return is_counted and numbers[0] in (0, 1)
    if is_clear or _VALUE.search(words) or words == "number":
        return False
    are_years = is_counted and numbers[0] >= 1800 and numbers[-1] <= 2100
    return are_years or bool(_SERIES.search(words) or _NUMBERED.search(words))


def _is_monotone(numbers: Floats) -> bool:
    steps = np.diff(numbers)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _is_even(steps: Floats) -> bool:
    """Whether most values follow one another at the smallest step."""
    sizes = np.abs(steps)
    return bool(np.isclose(sizes, sizes.min()).mean() > 0.5)
