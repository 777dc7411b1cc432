"""How one column's values and bandwidths are written, whatever its type and treatment."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.formatting import number
from modalcore.present import times

_YEARS = (1500, 2100)
_LONGEST_STOPWATCH = 100 * times.HOUR


@dataclass(frozen=True)
class Scale:
    name: str
    axis: Any
    """The column's entry in `Sample.axes`."""
    spread: float
    """On the axis that is smoothed, as is `precision`."""
    precision: float
    """About what this many rows can tell apart."""
    in_years: bool = False
    """Whether the values could be years, and so are written without a thousands separator."""

    @classmethod
    def of(cls, name: str, axis: Any, centre: float, spread: float, size: float) -> "Scale":
        in_years = _YEARS[0] <= centre - spread and centre + spread <= _YEARS[1]
        return cls(name, axis, spread, spread / size**0.25, in_years)

    @property
    def is_log(self) -> bool:
        return self.axis.domain == "log"

    @property
    def is_timed(self) -> bool:
        return self.axis.kind != "number"

    @property
    def period(self) -> float | None:
        return self.axis.domain.period if isinstance(self.axis.domain, mc.Circular) else None

    @property
    def is_plain(self) -> bool:
        """Whether a place on the axis that is smoothed can be read as it stands."""
        return not (self.is_log or self.is_timed or self.period)

    @property
    def in_seconds(self) -> bool:
        """Whether distances along the axis that is smoothed are stretches of time."""
        return self.is_timed and not self.is_log

    def value(self, value: float, precision: float | None = None) -> str:
        """A value in the data's units, to two digits of `precision`."""
        if precision is None:
            precision = abs(value) * min(self.precision, 0.5) if self.is_log else self.precision
        if not self.is_timed:
            return number(value, precision, year=self.in_years)
        precision = precision if 0 < precision < math.inf else 10.0
        if self.axis.kind == "date":
            return times.date(value, precision, self.axis.zone)
        if self.axis.kind == "time":
            return times.clock(value, precision)
        if abs(value) >= _LONGEST_STOPWATCH:
            return times.length(value, precision)
        return times.duration(value, precision)

    def width(self, h: float, precision: float | None = None) -> str:
        """A distance along the axis that is smoothed, such as a bandwidth."""
        return times.length(h, precision) if self.in_seconds else number(h, precision)

    def cell(self, value: float) -> float | str:
        """A value in the data's units, for a file."""
        if not self.is_timed:
            return float(value)
        return times.in_full(self._rounded(value), self.axis.kind, self.axis.zone)

    def width_cell(self, h: float) -> float | str:
        """A distance along the axis that is smoothed, for a file."""
        return times.in_full(self._rounded(h), "duration") if self.in_seconds else float(h)

    def _rounded(self, seconds: float) -> float:
        return round(seconds, 0 if self.precision >= 100 and not self.is_log else 6)


def scales_of(sample: mc.Sample) -> list[Scale]:
    rows = sample.spread
    columns = zip(sample.names, sample.axes, rows.centre, rows.scale, strict=True)
    return [Scale.of(*column, sample.size) for column in columns]


def widths(result: Any) -> Floats:
    """A result's h along each column: for a matrix, the half-width of the kernel's shadow."""
    h = result.bandwidth
    return h if h.ndim == 1 else np.hypot.reduce(h, axis=1)
