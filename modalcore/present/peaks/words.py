"""The test of the number of peaks, in the words that Bandwidth and Clusters share."""

import modalcore as mc
from modalcore.formatting import p_value
from modalcore.present.places import short_place
from modalcore.wording import listed, plural

_COUNTS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_NEXT = ("a second", "a third", "a fourth", "a fifth", "a sixth", "a seventh", "an eighth")
_MOST_NAMED = 4


def count_in_words(peaks: mc.ModeCount) -> str:
    amount = _COUNTS[peaks.count - 1] if peaks.count <= len(_COUNTS) else str(peaks.count)
    more = "more than " if peaks.p_values[-1] <= peaks.alpha else ""
    return f"{more}{amount} {plural(peaks.count, 'peak')}"


def next_in_words(peaks: mc.ModeCount) -> str:
    """Such as "; a fourth is not supported, p = 0.40"."""
    if (p := peaks.p_values[-1]) <= peaks.alpha:
        return f", {p_value(p)}"
    another = _NEXT[peaks.count - 1] if peaks.count <= len(_NEXT) else "another"
    return f"; {another} is not supported, {p_value(p)}"


def peaks_in_words(sample: mc.Sample, peaks: mc.ModeCount) -> str:
    places = [short_place(sample, mode) for mode in peaks.modes[:, None]]
    where = f", at {listed(places)}" if 1 < peaks.count <= _MOST_NAMED else ""
    return f"**{count_in_words(peaks).capitalize()}**{where}{next_in_words(peaks)}."
