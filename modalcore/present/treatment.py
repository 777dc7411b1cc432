"""How the chosen columns are treated, as settings that fit in a link, a record and a script."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

import modalcore as mc

PLAIN, LOG, BOUNDED, CIRCULAR = "plain", "log", "bounded", "circular"
SERIAL = "serial"
COUNTS, RELATIVE = "counts", "relative"
PARAMETERS = ("data_treat", "data_weights", "data_weighting", "data_size", "data_adjust")

_NUMBERS = {PLAIN: (), LOG: (), BOUNDED: ("lower", "upper"), CIRCULAR: ("period",)}


@dataclass(frozen=True)
class ColumnTreatment:
    """One column's domain as the visitor gave it. The core judges the numbers."""

    kind: str = PLAIN
    numbers: tuple[float, ...] = ()
    """The bounds, an open one being infinite, or the period. Times are in seconds."""

    @classmethod
    def of(cls, domain: Any) -> "ColumnTreatment":
        if isinstance(domain, mc.Bounded):
            return cls(BOUNDED, domain.ends)
        if isinstance(domain, mc.Circular):
            return cls(CIRCULAR, (domain.period,))
        return cls(LOG if domain else PLAIN)

    @property
    def arguments(self) -> dict[str, float | None]:
        pairs = zip(_NUMBERS[self.kind], self.numbers, strict=True)
        return {name: float(value) if math.isfinite(value) else None for name, value in pairs}

    @property
    def domain(self) -> Any:
        if self.kind == BOUNDED:
            return mc.Bounded(**self.arguments)
        if self.kind == CIRCULAR:
            return mc.Circular(**self.arguments)
        return LOG if self.kind == LOG else None

    @property
    def code(self) -> str:
        if not self.numbers:
            return repr(self.domain)
        return f"mc.{self.kind.title()}({', '.join(map(repr, self.arguments.values()))})"


def as_entry(column: str, treatment: ColumnTreatment) -> str:
    """Such as "bounded 0 inf:wait". The name comes last, so that it can hold any character."""
    numbers = (repr(float(value)).removesuffix(".0") for value in treatment.numbers)
    return f"{' '.join([treatment.kind, *numbers])}:{column}"


def read_entry(entry: str) -> tuple[str, ColumnTreatment]:
    """The reverse of `as_entry`. Raises `ValueError`."""
    head, column = entry.split(":", 1)
    kind, *words = head.split()
    numbers = tuple(map(float, words))
    if kind not in _NUMBERS or len(numbers) != len(_NUMBERS[kind]):
        raise ValueError(entry)
    open_ends = (-math.inf, math.inf) if kind == BOUNDED else (None,)
    if not all(math.isfinite(x) or x == end for x, end in zip(numbers, open_ends, strict=False)):
        raise ValueError(entry)
    return column, ColumnTreatment(kind, numbers)


@dataclass(frozen=True)
class Treatment:
    columns: tuple[tuple[str, ColumnTreatment], ...] = ()
    """The chosen columns that are not plain."""
    weights: str | None = None
    """The column that says how much each row counts."""
    sample_size: float | str | None = None
    adjust: bool = True
    weighting: str | None = None
    """Whether the weights are `COUNTS` or `RELATIVE`. By default, whole numbers are counts."""

    def weighting_of(self, frame: pd.DataFrame) -> str | None:
        """What the weights are taken as, if there are any."""
        if self.weights is None:
            return None
        return self.weighting or (RELATIVE if (frame[self.weights] % 1).any() else COUNTS)

    def of(self, column: str) -> ColumnTreatment:
        return dict(self.columns).get(column, ColumnTreatment())

    def only(self, kinds: Iterable[str]) -> "Treatment":
        """With every other kind of column made plain."""
        kept = set(kinds)
        return replace(self, columns=tuple(pair for pair in self.columns if pair[1].kind in kept))

    def keywords(self, frame: pd.DataFrame) -> dict[str, Any]:
        """For any method of the core."""
        keywords = self._options
        if self.columns:
            keywords["domain"] = {name: each.domain for name, each in self.columns}
        if self.weights is not None:
            cells = frame[self.weights]
            keywords["weights"] = mc.as_weights(cells, self.weighting) if self.weighting else cells
        return keywords

    @property
    def record(self) -> dict[str, Any]:
        """The keywords other than the weights, in terms fit for JSON."""
        domains = {name: {"kind": each.kind, **each.arguments} for name, each in self.columns}
        return ({"domain": domains} if domains else {}) | self._options

    @property
    def code(self) -> list[str]:
        """The keywords, as Python."""
        domains = ", ".join(f"{name!r}: {each.code}" for name, each in self.columns)
        options = [f"{name}={value!r}" for name, value in self._options.items()]
        if self.weights is not None:
            cells = f"frame[{self.weights!r}]"
            weights = f"mc.as_weights({cells}, {self.weighting!r})" if self.weighting else cells
            options.insert(0, f"weights={weights}")
        return [f"domain={{{domains}}}", *options] if domains else options

    @property
    def _options(self) -> dict[str, Any]:
        size = {} if self.sample_size is None else {"sample_size": self.sample_size}
        return size if self.adjust else size | {"adjust": False}
