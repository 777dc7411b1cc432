"""Tell times of day from durations, and hours and minutes from minutes and seconds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from modalcore.arrays import Floats
from modalcore.tables.values.clocks import DAY, HOUR, MINUTE, Clocks, parse_clocks
from modalcore.tables.values.names import any_word, words_of
from modalcore.tables.values.numbers import Numbers, is_missing
from modalcore.tables.values.spelling import is_digits
from modalcore.tables.wording import Remark

_NO_TIME = any_word("ratio|odds|scale|score|verse|dilution|titre|titer|aspect|id|code|ref")
_DURATION = any_word(
    r"durations?|dur|elapsed|length|laps?|laptime|split|pace|runtime|wait(?:ing)?|delay|gap|spent",
    "taken|total|net|gun|chip|hours|hrs|minutes|mins|seconds|secs|uptime|downtime|latency|marathon",
    "(?:run|running|race|travel|journey|trip|flight|response|cycle|lead|hold|talk|screen) time",
    r"time (?:to|since|in bed|asleep)|\w*dauer|\w*laufzeit|durée|duree|duración|duração|durata",
)
_CLOCK = any_word(
    "clock|time of day|tod|hour|timestamp|utc|gmt|local|at$|when|start(?:ed)?|begin|end(?:ed)?",
    "arrival|arrived?|arr|departure|depart(?:ed)?|dep|onset|bedtime|bed time|wake|woke|wakeup",
    "sunrise|sunset|open(?:s|ed|ing)?|clos(?:es?|ed|ing)|check ?(?:in|out)|birth|born|scheduled",
    "uhrzeit|uhr|ankunft|abfahrt|beginn|heure|hora|ora|orario|tijdstip",
)
_RACE = any_word(
    "bib|runner|athlete|rider|swimmer|finisher|rank|place|pos|position|pace|platz|startnummer",
    "dossard|song|track|artist|album",
)
_DATE = any_word("date|day|weekday|datum|fecha")
_SAYS_HOURS = any_word("hh? mm|h min|hhmm|hours?|hrs?|h$|std|stunden")
_SAYS_MINUTES = any_word("(?<!h )mm? ss|mmss|min sec|min s|(?<!h )min|mins|minutes|minuten")
_LONG = any_word("sleep|slept|asleep|flight|shift|work(?:ed)?|marathon|journey|travel|daylight")
_SHORT = any_word(
    r"pace|laps?|laptime|split|song|track|album|artist|call|video|length|duration|mile|\d+ ?k?m",
    r"\d+k|dauer|durée|duración",
)


@dataclass(frozen=True)
class Times:
    kind: Literal["time", "duration"]
    seconds: Numbers
    remarks: tuple[Remark, ...]


def read_times(column: pa.Array, name: str, neighbours: Sequence[str]) -> Times | None:
    """None if the name shows that the colons mean something else. `neighbours` are names too."""
    # "Time (hh:mm:ss)" names a format, and that says nothing about what is measured.
    words = words_of(re.sub(r"(?i)h+:mm:ss", "", name))
    around = " ".join(map(words_of, neighbours[:50]))
    remarks: tuple[Remark, ...] = ()
    if _has_no_colons(column):
        if "time" not in words.split():
            return None
        column = pc.replace_substring_regex(column, r"^(\d\d)(\d\d)(\d\d)$", r"\1:\2:\3")
        column = pc.replace_substring_regex(column, r"^(\d\d)(\d\d)$", r"\1:\2")
        remarks = (Remark("In ", ", a cell such as 0930 was read as 09:30.", "values-converted"),)
    clocks = parse_clocks(column)
    seconds = clocks.seconds
    is_read = ~np.isnan(seconds)
    if not is_read.any() or (_NO_TIME.search(words) and clocks.has_two_fields[is_read].all()):
        return None
    bad = ~is_read
    bad[bad] = ~is_missing(column.filter(bad))

    is_of_day, is_sure = _is_time_of_day(clocks, words, around)
    if is_of_day:
        # Beside AM and PM, a cell such as 27:10 can only be a slip.
        is_outside = (seconds < 0) | (seconds > DAY)
        seconds, bad = np.where(is_outside, np.nan, seconds % DAY), bad | is_outside
        if not is_sure:
            remarks += (_guess("times of day", "durations", "duration"),)
        return Times("time", Numbers(seconds, bad), remarks)
    if not is_sure:
        remarks += (_guess("durations", "times of day", "clock"),)
    if clocks.has_two_fields.any():
        in_minutes, is_sure = _is_in_minutes(clocks, words, around)
        if in_minutes:
            seconds = np.where(clocks.has_two_fields, seconds / MINUTE, seconds)
        if not is_sure:
            units = ["hours and minutes", "minutes and seconds"]
            other = "h:mm" if in_minutes else "m:ss"
            remarks += (_guess(units[in_minutes], units[not in_minutes], other),)
    return Times("duration", Numbers(seconds, bad), remarks)


def as_times(seconds: Floats, kind: str) -> pd.Series:
    """Durations as timedelta64, and times of day as `datetime.time` with None for a gap."""
    gaps = np.isnan(seconds)
    ticks = np.rint(np.where(gaps, 0, seconds) * 1e6).astype(np.int64)
    if kind == "duration":
        return pa.array(ticks, pa.duration("us"), mask=gaps).to_pandas()
    return pa.array(ticks % (DAY * 10**6), pa.time64("us"), mask=gaps).to_pandas()


def _has_no_colons(column: pa.Array) -> bool:
    cells = column[:200].to_pylist()
    return sum(map(is_digits, cells)) > sum(map(bool, cells)) / 2


def _guess(taken: str, other: str, word: str) -> Remark:
    after = f" as {taken}. For {other}, add “{word}” to the column's name."
    return Remark("Read ", after, "doubtful-values")


def _is_time_of_day(clocks: Clocks, words: str, around: str) -> tuple[bool, bool]:
    """The answer, and whether it is more than a guess."""
    if clocks.has_half:
        return True, True
    is_read = ~np.isnan(clocks.seconds)
    hours = clocks.seconds[is_read] / HOUR
    if clocks.is_span or hours.max() > 24:
        return False, True
    if "clock" in words.split():
        return True, True
    if _DURATION.search(words) or _SAYS_MINUTES.search(words):
        return False, True
    if _CLOCK.search(words):
        return True, True
    is_short = clocks.has_two_fields[is_read]
    if is_short.any() and not is_short.all() and hours[~is_short].max() < 3:
        return False, False  # 23:10 beside 1:02:10.
    low, middle, high = np.quantile(hours, [0.1, 0.5, 0.9])
    fills_day = high - low > 12 and high > 18
    # The weights only rank the signs. Little happens before six, and little lasts longer.
    signs = (
        (3, fills_day),
        (1 if middle >= 6 else -1, True),
        (-2, middle < 1),
        (1, clocks.is_padded is True),
        (-0.5, clocks.is_padded is False),
        (1, _DATE.search(around) and middle >= 6),
        (-2.5, _RACE.search(around) or _LONG.search(words) or _SHORT.search(words)),
    )
    return sum(weight for weight, is_seen in signs if is_seen) > 0, False


def _is_in_minutes(clocks: Clocks, words: str, around: str) -> tuple[bool, bool]:
    """Whether a duration such as 4:06 is minutes and seconds, and whether that is sure."""
    says_hours, says_minutes = _SAYS_HOURS.search(words), _SAYS_MINUTES.search(words)
    if says_hours or says_minutes:
        return not says_hours, True
    short = np.abs(clocks.seconds[clocks.has_two_fields])
    others = np.abs(clocks.seconds[~clocks.has_two_fields & ~np.isnan(clocks.seconds)])
    if len(others := others[others > 0]):
        # The reading that lies nearer to the cells that leave no doubt.
        ratio = np.median(short) / np.median(others)
        return bool(ratio > MINUTE**0.5), bool(short.max() < 60 * HOUR and ratio > 10)
    # People round to five minutes, but a stopwatch does not round to five seconds.
    is_round = len(np.unique(short)) > 3 and not (short % (5 * MINUTE)).any()
    if _LONG.search(words) or is_round:
        return False, False
    return bool(_SHORT.search(f"{words} {around}") or short.max() >= DAY), False
