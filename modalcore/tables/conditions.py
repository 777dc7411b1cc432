"""One condition on a column, such as `origin=JFK` or `delay<=60`, as text and in words."""

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from modalcore.errors import InputError
from modalcore.tables.wording import quoted
from modalcore.wording import listed

LABEL_OPERATORS = ("=", "!=")
_LIMITS = {">=": "at least", ">": "above", "<=": "at most", "<": "below"}
_QUOTED = r'"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*"'
_CONDITION = re.compile(rf"\s*({_QUOTED}\s*|[^=<>!]+)([<>!=]=|[=<>])(.*)", re.DOTALL)
_MOST_NAMED = 4


@dataclass(frozen=True)
class Condition:
    column: str
    operator: str
    """One of =, !=, >=, >, <= and <."""
    value: str
    """A label, number, date, time or duration as it is typed. Empty for a missing cell."""

    @classmethod
    def parse(cls, text: str) -> "Condition":
        """The reverse of `str`. Raises `InputError`."""
        if not (isinstance(text, str) and (match := _CONDITION.fullmatch(text))):
            raise InputError(
                f"{quoted(str(text))} is not a condition. Write a column, then one of =, !=, >=, "
                ">, <= and <, then a value: origin=JFK or delay<=60."
            )
        column, operator, value = match.groups()
        return cls(_unquoted(column), operator.replace("==", "="), _unquoted(value))

    def __str__(self) -> str:
        return f"{_protected(self.column)}{self.operator}{_protected(self.value)}"


def _protected(text: str) -> str:
    is_plain = text == text.strip() and text.isprintable() and not re.search('[=<>!"]', text)
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def _unquoted(text: str) -> str:
    text = text.strip()
    return json.loads(text) if re.fullmatch(_QUOTED, text) else text


def by_column(conditions: Iterable[Condition]) -> dict[str, dict[str, list[str]]]:
    """For each column, the values of each of its operators."""
    grouped: dict[str, dict[str, list[str]]] = {}
    for each in dict.fromkeys(conditions):
        grouped.setdefault(each.column, {}).setdefault(each.operator, []).append(each.value)
    return grouped


def filter_in_words(conditions: Iterable[Condition], write: Callable[[str], str] = quoted) -> str:
    """Such as: “origin” is “JFK”, and “delay” is at most “60”. `write` marks users' text."""

    def any_of(values: list[str]) -> str:
        shown = [write(value) if value else "missing" for value in values[:_MOST_NAMED]]
        more = len(values) - len(shown)
        return " or ".join([*shown, f"{more:,} more"] if more else shown)

    clauses = []
    for column, operators in by_column(conditions).items():
        words = {"=": "", "!=": "not "} | {each: f"{text} " for each, text in _LIMITS.items()}
        parts = [f"{words[each]}{any_of(operators[each])}" for each in words if each in operators]
        clauses.append(f"{write(column)} is {listed(parts)}")
    return ", and ".join(clauses)
