"""How people and programs spell a number, a date, a time and a missing value in one cell.

The patterns mean the same to Python and to Arrow, which applies them to whole columns.
"""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

MISSING_TEXT = frozenset({"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "<NA>", "\\N"})
"""What marks a gap even in a column of text, where "none" or "-" may well be an answer."""

MISSING_NUMBER = frozenset(
    {text.lower() for text in MISSING_TEXT}
    | {"n.a.", "n.a", "n.d.", "n/d", "k.a.", "#na", "#nv", "#null!", "-nan", "nat", "1.#qnan"}
    | {"none", "nil", "(null)", "missing", "unknown", "no data", "not available", "(blank)"}
    | {"-", "--", "---", "–", "—", "−", ".", "..", "...", "…", "?", "??", ":", "*", "_"}
)
"""In lower case."""

COMMENT_MARKS = ("#", "//", "% ")

PLAIN_CHARACTERS = str.maketrans(
    dict.fromkeys("−–‐‑‒－﹣", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("’ʼ´٬", "'")
    | dict.fromkeys("\u200b\u200e\u200f\u2060", "")
    | {"＋": "+", "．": ".", "٫": ".", "，": ",", "％": "%", "∞": "inf"}
    | {chr(ord(zero) + digit): str(digit) for zero in "０٠۰०" for digit in range(10)}
)

NUMBER_PARTS = (
    r"^(?P<before>[^0-9]*?)(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?\.?)"
    r"(?P<exponent>[eE][+-]?[0-9]+|[dD][+-][0-9]+|)(?P<after>[^0-9]*)$"
)
DIGITS = {
    ".": r"^(?:[0-9]*|[1-9][0-9]{0,2}(?:[,' ][0-9]{3})+|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})"
    r"(?:\.[0-9]*)?$",
    ",": r"^(?:[0-9]*|[1-9][0-9]{0,2}(?:[.' ][0-9]{3})+)(?:,[0-9]+)?$",
}
"""For each decimal mark, the valid digits. The last grouping for the point is India's."""

OTHER_MARK = {".": ",", ",": "."}

_CLOCK = r"[0-9]{1,3}:[0-5][0-9](?::[0-6][0-9])?(?:[.,][0-9]+)?(?: ?[ap]\.?m\.?)?"
_MONTH = (
    r"(?:jan|feb|f[eé]v|m[aä]r|mrz|a[pbv]r|ma[yi]|jun|jul|jui|aug|ago|ao[uû]|sep|o[ck]t|nov"
    r"|d[eéi][cz]|ene)[a-zäéû]{0,6}\.?"
)
_DAY = r"[0-9]{1,2}(?:st|nd|rd|th|\.)?"
_DATES = [
    r"[0-9]{4}[-/.年][0-9]{1,2}[-/.月][0-9]{1,2}日?",
    r"[0-9]{1,2}[-/.] ?[0-9]{1,2}[-/.] ?(?:[0-9]{2}){1,2}",
    r"[12][0-9]{3}(?:[-/m](?:0[1-9]|1[0-2])|[- ]?q[1-4]|-w[0-9]{2})",
    r"(?:(?:0?[1-9]|1[0-2])[-/]|q[1-4][- ])[12][0-9]{3}",
    rf"(?:[a-z]{{3,9}},? )?(?:{_DAY}[- /]?{_MONTH}|{_MONTH}[- /]{_DAY})(?:,?[- /]?[0-9]{{2,4}})?",
    rf"{_MONTH}[- /][0-9]{{4}}",
]
DATE = re.compile(
    rf"(?:{'|'.join(_DATES)})(?:(?:t|,? +){_CLOCK} ?(?:[a-z]{{1,4}}|[+-][0-9:]{{2,5}})?)?", re.I
)

CLOCK_PARTS = (
    r"^(?P<sign>[-+]?)(?:(?P<days>[0-9]{1,6})(?: ?d(?:ays?)?,? \+?))?(?P<first>[0-9]{1,4})"
    r"(?:(?P<joint>[:h.])(?P<second>[0-5][0-9])(?::(?P<third>[0-5][0-9]))?"
    r"(?P<fraction>[.,][0-9]+)?)? ?(?P<suffix>[ap]\.? ?m\.?|h|hrs?|uhr|min)?$"
)
"""In lower case. It also matches a bare number, which is no time without AM or PM."""
_AMOUNT = r"[0-9]{1,9}(?:[.,][0-9]+)?"
UNIT_PARTS = (
    rf"^(?P<sign>-?)p?(?:(?P<days>{_AMOUNT}) ?d(?:ays?)?,? ?)?t?"
    rf"(?:(?P<hours>{_AMOUNT}) ?(?:h|hrs?|hours?|std)\.?,? ?(?:and )?)?"
    rf"(?:(?P<minutes>{_AMOUNT}) ?(?:m|mins?|minutes?)\.?,? ?(?:and )?)?"
    rf"(?:(?P<seconds>{_AMOUNT}) ?(?:s|secs?|seconds?|sek)\.? ?)?"
    rf"(?:(?P<milliseconds>{_AMOUNT}) ?ms)?$"
)
"""A duration such as 1h 20m, or ISO's PT1H20M, in lower case."""
IN_UNITS = re.compile(rf"(?=.*[0-9]){UNIT_PARTS}", re.I)
TIME = re.compile(
    r"(?:-?[0-9]+ ?d(?:ays?)?,? )?[-+−]?[0-9]{1,4}:[0-5][0-9](?::[0-6][0-9])?(?:[.,][0-9]+)?"
    r"(?:\s?(?:[ap]\.? ?m\.?|h|hrs?|uhr|min))?"
    r"|(?:0?[1-9]|1[0-2])(?:\.[0-5][0-9])?\s?(?:a\.?m\.?|p\.m\.|(?-i:PM|pm))|[0-9]{1,2}h[0-5][0-9]"
    # One amount with its unit is a number.
    rf"|(?=-?p.*[0-9]|[^a-z]+[a-z][^0-9]*[0-9]){UNIT_PARTS}",
    re.I,
)

PLUS_MINUS = re.compile(r"±|\+ ?/ ?[-−–]|\+[-−]|\\pm")
PLUS_MINUS_PARTS = (
    rf"^\(?(?P<value>[^()]*?[^()\s\xa0])[\s\xa0]*\(?(?:{PLUS_MINUS.pattern})[\s\xa0]*"
    r"(?P<error>[^()]+)\)?(?P<shared>[^()]*)$"
)

_BRACKETED = re.compile(r"[(\[].*[)\]]|<.*>|\{.*\}")
_UNIT = re.compile(
    r"[kcmµμn]?m[²³]?|[kmµμ]?g|[mµμn]?s|[md]?[lL]|[kM]?(?:Hz|W|Wh|Pa|J)|hPa|[mk]?V|mA|m?bar|psi"
    r"|ft|in|mi|lbs?|oz|mins?|secs?|h|hrs?|(?:mile|minute|second|hour|day|year)s?|km/h|k?m/s|mph"
    r"|[°º] ?[CF]?|[dD]eg ?[CF]?|ppm|dB|rpm|k?cal|mmHg|[mµμ]g/d?[lL]|%|‰"
)
_CURRENCY = re.compile(
    r"USD|EUR|GBP|CHF|JPY|CAD|AUD|NZD|CNY|INR|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|RUB|TRY"
    r"|kr\.?|Fr\.|Rs\.?|Rp|zł|Kč|Ft|руб\.?|円|元"
)
_LONGEST_VALUE = 64
_PARTS = re.compile(NUMBER_PARTS)
_WITH_ERROR = re.compile(PLUS_MINUS_PARTS)
_VALID_DIGITS = re.compile("|".join(DIGITS.values()))
_ORDINARY = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+)?|inf|infinity)", re.I)


class Quoted(str):
    """A row's first cell that stood in quotation marks, and so begins no comment."""

    def strip(self, chars: str | None = None, /) -> "Quoted":
        return Quoted(super().strip(chars))


class Look(Enum):
    EMPTY = auto()
    MISSING = auto()
    NUMBER = auto()
    DATETIME = auto()
    """A date, a time, or both."""
    TEXT = auto()


VALUES = (Look.NUMBER, Look.DATETIME)


def look(cell: str) -> Look:
    """What a trimmed cell appears to hold, whatever the decimal mark."""
    if not cell:
        return Look.EMPTY
    if _ORDINARY.fullmatch(cell):
        return Look.NUMBER
    if cell.lower() in MISSING_NUMBER and cell != "Na":  # Sodium.
        return Look.MISSING
    if len(cell) > _LONGEST_VALUE:
        return Look.TEXT
    if digits_of(cell) is not None or has_error(cell):
        return Look.NUMBER
    return Look.DATETIME if DATE.fullmatch(cell) or TIME.fullmatch(cell) else Look.TEXT


def has_error(cell: str) -> bool:
    """Whether a cell is a number with its error, such as 41 ± 2."""
    parts = len(cell) <= _LONGEST_VALUE and PLUS_MINUS.search(cell) and _WITH_ERROR.match(cell)
    if not parts:
        return False
    return all(digits_of(parts[name] + parts["shared"]) for name in ("value", "error"))


def digits_of(cell: str) -> str | None:
    """The digits and marks of a number, without its sign, exponent and symbol."""
    if len(cell) > _LONGEST_VALUE:
        return None
    parts = _PARTS.match(cell if cell.isascii() else cell.translate(PLAIN_CHARACTERS))
    if parts and decoration(parts["before"], parts["after"]):
        return parts["digits"] if _VALID_DIGITS.match(parts["digits"]) else None
    return None


@lru_cache(maxsize=1024)
def decoration(before: str, after: str) -> tuple[int, str] | None:
    """The sign and the symbol that surround a number's digits, or None if it is no number.

    Accountants write a loss as (12) or 12-, and Excel keeps digits as text with '12 or ="12".
    """
    if before.startswith('="') and after.endswith('"'):
        before, after = before[2:], after[:-1]
    if before.startswith("'"):
        before, after = before[1:], after.removesuffix("'")
    minuses = 0
    if "(" in before and ")" in after:
        before, after, minuses = before.replace("(", "", 1), after.replace(")", "", 1), 1
    if after.endswith("-"):
        after, minuses = after[:-1], minuses + 1
    minuses += before.count("-")
    before, after = before.replace("-", "").replace("+", "", 1).strip(), after.strip()
    symbol = before or after
    known = not symbol or symbol == "%" or _is_currency(symbol) or _UNIT.fullmatch(after)
    if minuses > 1 or (before and after) or not known:
        return None
    return -1 if minuses else 1, symbol


def is_unit(cell: str) -> bool:
    """Whether a cell is a unit, a currency, or something in brackets."""
    return bool(_UNIT.fullmatch(cell) or _BRACKETED.fullmatch(cell)) or _is_currency(cell)


def _is_currency(symbol: str) -> bool:
    sign = re.sub(r"^[A-Z]{1,2}(?=[$¥]$)", "", symbol)
    is_sign = len(sign) == 1 and unicodedata.category(sign) == "Sc"
    return is_sign or bool(_CURRENCY.fullmatch(symbol))


def is_digits(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) <= 18


def is_comment(row: list[str]) -> bool:
    """Whether a row is a remark, as opposed to one that begins "#N/A", "#12" or "#hashtag"."""
    first = row[0] if row else ""
    if not first.startswith(COMMENT_MARKS) or re.fullmatch(r"#[A-Z/0]+[!?]|#N/?[AV]", first):
        return False
    if isinstance(first, Quoted):
        return False
    has_values = any(look(cell) in VALUES for cell in row[1:])
    # "# of visits" and "% of target" are labels.
    return bool(re.match(r"(#+|//|%)(?! of\b)(\s|$)", first)) or not has_values


def is_blank(row: list[str]) -> bool:
    """Whether a row is empty, or only a line drawn under a header."""
    joined = "".join(row)
    return not joined or (
        not joined.strip("-=+:_ ─") and any(len(cell) > 3 or cell == "---" for cell in row)
    )
