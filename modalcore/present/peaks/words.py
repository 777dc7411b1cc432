"""The test of the number of peaks, in the words that Bandwidth and Clusters share."""

import modalcore as mc
from modalcore.present.places import short_place
from modalcore.wording import listed, plural

_SCRIPT = (
    "peak_test = mc.count_modes({sample})",
    'print("peaks:", peak_test.count, "p-values:", peak_test.p_values.tolist())',
    'print("valleys:", peak_test.antimodes)',
    "print(peak_test.to_frame().to_string())",
)
_COUNTS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_NEXT = ("a second", "a third", "a fourth", "a fifth", "a sixth", "a seventh", "an eighth")
_MOST_NAMED = 4


def p_in_words(p: float) -> str:
    """With digits enough to show which side of 0.05 it is on."""
    if p < 0.001:
        return "p\u00a0<\u00a00.001"
    return f"p\u00a0=\u00a0{p:.{3 if p < 0.1 else 2}f}"


def count_in_words(peaks: mc.ModeCount) -> str:
    amount = _COUNTS[peaks.count - 1] if peaks.count <= len(_COUNTS) else str(peaks.count)
    more = "more than " if peaks.p_values[-1] <= peaks.alpha else ""
    return f"{more}{amount} {plural(peaks.count, 'peak')}"


def next_in_words(peaks: mc.ModeCount) -> str:
    """Such as "; a fourth is not supported, p = 0.40"."""
    if (p := peaks.p_values[-1]) <= peaks.alpha:
        return f", {p_in_words(p)}"
    another = _NEXT[peaks.count - 1] if peaks.count <= len(_NEXT) else "another"
    return f"; {another} is not supported, {p_in_words(p)}"


def peaks_in_words(sample: mc.Sample, peaks: mc.ModeCount) -> str:
    places = [short_place(sample, mode) for mode in peaks.modes[:, None]]
    where = f", at {listed(places)}" if 1 < peaks.count <= _MOST_NAMED else ""
    return f"**{count_in_words(peaks).capitalize()}**{where}{next_in_words(peaks)}."


def peaks_record(peaks: mc.ModeCount) -> dict[str, object]:
    names = ("count", "p_values", "modes", "antimodes", "shares", "alpha")
    return {"peak_test": {name: getattr(peaks, name) for name in names}}


def peaks_script(sample: str) -> list[str]:
    """`sample` is the code that gives it."""
    return [line.format(sample=sample) for line in _SCRIPT]
