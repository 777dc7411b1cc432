"""Plurals and lists, for the sentences of notes, errors and pages."""

from collections.abc import Iterable


def plural(amount: float, one: str, many: str | None = None) -> str:
    """The word that goes with `amount`: `plural(2, "row")`, `plural(1, "was", "were")`."""
    return one if round(amount) == 1 else many or f"{one}s"


def count(amount: float, noun: str) -> str:
    """`count(1200, "row")` is "1,200 rows"."""
    return f"{amount:,.0f} {plural(amount, noun)}"


def listed(items: Iterable[str]) -> str:
    """Such as "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def named(names: Iterable[str]) -> str:
    """Such as “a”, “b” and “c”."""
    return listed(f"“{name}”" for name in names)
