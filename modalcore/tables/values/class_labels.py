"""How a class of grouped data is spelt: 10-19, [10, 20), under 5, 65+."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from modalcore.tables.values import spelling

_LONGEST_LABEL = 64
_PLAIN = str.maketrans({"—": "-", "～": "~", "〜": "~", "≤": "<=", "≦": "<=", "≥": ">=", "≧": ">="})
_MULTIPLES = {"k": 1e3, "thousand": 1e3, "mn": 1e6, "million": 1e6, "bn": 1e9, "billion": 1e9}
_AGE = re.compile(r"(?:years?|yrs?|y|yo|jahren?|ans|años|anos|anni|jaar|歳|岁)\.?")
_OTHER_UNIT = re.compile(r"(?!plus$)[^\W\d]{4,20}|ha|mo|[^\W\d]*(?:/| ?per )[^\W\d]+[²³]?")
_FILLER = re.compile(r"(?i)^(?:aged?|ages|from|von|de|da|van) | (?:old|of age)\b")

# An end is a number between whatever could be its currency or unit.
_END = r"((?:[A-Z]{0,3}[^\w\s<>=()\[\],;.+~-]? ?|[A-Z]{3} )[-+]?[^\w\s<>=.,;-]?[.,]?\d[^<>=]*?)"
_TO = r"to|through|thru|till|until|up to|bis|à|a|al|até|tot"
_UNDER = r"under|below|less than|fewer than|lower than|younger than|unter|moins de|menos de"
_OVER = r"over|above|more than|greater than|higher than|older than|über|mehr als|plus de|más de"
_OR = r"(?:and|or|&|und|oder|et|ou|y|o|e|en|of)"
_UPWARD = r"over|above|up|more|older|higher|greater|longer|mehr|älter|plus|más|mais|oltre|meer"
_DOWNWARD = r"under|below|less|fewer|younger|lower|weniger|jünger|moins|menos"
_VARIABLE = r"[^\W\d]{1,12}"
_RANGES = tuple(
    re.compile(pattern, re.I)
    for pattern in (
        rf"{_END}(?: - |- ?| ?~ ?|\.\.|(?: ?- ?| (?:{_TO}) | )(?:<=?|(?:{_UNDER}) ) ?){_END}",
        rf"(?:between|zwischen|entre) {_END} (?:and|und|et|y|-) {_END}",
        rf"(?:>=? ?|(?:{_OVER}) ){_END}(?: ?- ?| (?:{_TO}) )"
        rf"(?:<=? ?)?{_END}",
        rf"{_END} (?:{_TO}|but under|but less than) {_END}",
        rf"{_END} ?<=? ?{_VARIABLE} ?<=? ?{_END}",
    )
)
_LOWEST = re.compile(
    rf"(?:(?:{_VARIABLE} ?)?<=? ?|(?:{_UNDER}|up to|at most|bis|bis unter|jusqu'à|hasta) ){_END}"
    rf"|{_END} {_OR} (?:{_DOWNWARD})",
    re.I,
)
_HIGHEST = re.compile(
    rf"(?:(?:{_VARIABLE} ?)?>=? ?|(?:{_OVER}|at least|ab) ){_END}"
    rf"|{_END}(?: ?\+| ?plus| {_OR} (?:{_UPWARD})|以上)(?: ?[^\d\s]+)?|{_END} ?-",
    re.I,
)
_BRACKETS = re.compile(r"[\[(\]] ?(.+?) ?[\])\[]")
_NUMBER = re.compile(spelling.NUMBER_PARTS)


@dataclass(frozen=True)
class Label:
    low: float
    high: float
    """An open class has an infinite end, and a single value two equal ones."""
    precision: float
    """The worth of the last digit that is written."""
    unit: str = ""
    is_single: bool = False

    @property
    def is_open(self) -> bool:
        return math.isinf(self.low) or math.isinf(self.high)


@dataclass(frozen=True)
class _End:
    value: float
    precision: float = math.inf
    unit: str = ""
    multiple: float = 1.0


def is_class(cell: str) -> bool:
    """Whether a cell could be a class, other than a single value, under either decimal mark."""
    labels = (parse_label(cell, mark) for mark in ".,")
    return any(label and label.low < label.high for label in labels)


@lru_cache(maxsize=4096)
def parse_label(cell: str, mark: str) -> Label | None:
    """The ends as they are written. They may be out of order, as in the score 2-1."""
    if len(cell) > _LONGEST_LABEL or not any(map(str.isdigit, cell)):
        return None
    text = " ".join(cell.translate(spelling.PLAIN_CHARACTERS).translate(_PLAIN).split())
    text = _FILLER.sub("", text)
    for ends in _possible_ends(text):
        low, high = (_end(end, mark) for end in ends)
        if low and high and (low.unit == high.unit or not (low.unit and high.unit)):
            # In 10-20k the multiple belongs to both ends, but not in 500-1k.
            shared = high.multiple if low.multiple == 1 and low.value < high.value else low.multiple
            precision = min(low.precision * shared, high.precision * high.multiple)
            return Label(
                low.value * shared, high.value * high.multiple, precision, low.unit or high.unit
            )
    if (end := _end(text, mark)) and math.isfinite(value := end.value * end.multiple):
        return Label(value, value, end.precision * end.multiple, end.unit, is_single=True)
    return None


def _possible_ends(text: str) -> list[tuple[str, str]]:
    found: list[tuple[str, str]] = []
    if inside := _BRACKETS.fullmatch(text):
        for joint in (";", ", ", ",", " - "):
            low, *others = inside[1].split(joint)
            if len(others) == 1:
                found.append((low, others[0]))
        text = inside[1]
    found += [(match[1], match[2]) for pattern in _RANGES if (match := pattern.fullmatch(text))]
    if match := _LOWEST.fullmatch(text):
        found.append(("-inf", match[1] or match[2]))
    if match := _HIGHEST.fullmatch(text):
        found.append((match[1] or match[2] or match[3], "inf"))
    return found


def _end(text: str, mark: str) -> _End | None:
    text = text.strip()
    if re.fullmatch(r"(?i)[-+]?inf(inity)?", text):
        return _End(float(text))
    parts = _NUMBER.match(text)
    if not parts or not re.match(spelling.DIGITS[mark], parts["digits"]):
        return None
    before, after = parts["before"], parts["after"].strip()
    word, _, rest = after.partition(" ")
    multiple = _MULTIPLES.get(word.lower(), 1e6 if word == "M" else 1.0)
    after = after if multiple == 1 else rest
    unit = ""
    if _AGE.fullmatch(after.lower()):
        unit, after = "year", ""
    elif _OTHER_UNIT.fullmatch(after.lower()):
        unit, after = after.lower(), ""
    decoration = spelling.decoration(before, after)
    if not decoration or after.endswith(("-", ")")):
        return None
    whole, _, decimals = parts["digits"].partition(mark)
    exponent = parts["exponent"].lower().replace("d", "e")
    value = float(f"{re.sub(r'[^0-9]', '', whole) or 0}.{decimals}{exponent}")
    if not math.isfinite(value):
        return None
    unit = unit or decoration[1]
    unit = unit.removesuffix("s") if len(unit) > 2 else unit
    return _End(decoration[0] * value, 10.0 ** -len(decimals), unit, multiple)
