"""A line's coefficients, which are per second or in ln units, in terms that a reader expects."""

import math
from dataclasses import dataclass

import numpy as np

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.formatting import number
from modalcore.present import times
from modalcore.present.scales import Scale, scales_of


def coefficient(value: float, lower: float, upper: float) -> str:
    """Three digits, or more where it takes them to tell the interval's ends apart."""
    size = abs(value)
    return number(value, min(size / 10, max(upper - lower, size * 1e-4)))


@dataclass(frozen=True)
class Slope:
    """The change in y for one natural step of x: a unit, a day or a doubling."""

    step: str
    step_size: float
    """On the axis along which the line is straight."""
    y: Scale

    @property
    def is_plain(self) -> bool:
        return self.step == "unit" and self.y.is_plain

    @property
    def y_unit(self) -> str:
        """What `amount` is in, or nothing for the column's own units."""
        if self.y.in_seconds:
            return f"{times.unit_for(self.y.spread)}s"
        return "percent" if self.y.is_log else ""

    @property
    def per(self) -> str:
        """Such as "percent per year"."""
        return f"{self.y_unit} per {self.step}".strip()

    def amount(self, slope: Floats | float) -> Floats:
        change = np.multiply(slope, self._factor)
        return 100 * np.expm1(np.minimum(change, 700)) if self.y.is_log else change

    def code(self, slope: str) -> str:
        """Python that gives `amount`."""
        if self.y.is_log:
            return f"100 * ({math.e!r} ** ({slope} * {self._factor!r}) - 1)"
        return f"{slope} * {self._factor!r}"

    def words(self, slope: float, lower: float, upper: float, *, signed: bool = True) -> str:
        """To the digits that tell the interval from `lower` to `upper` apart."""
        value, low, high = self.amount(np.array([slope, lower, upper]))
        text = coefficient(value if signed else abs(value), low, high)
        return f"{text}%" if self.y.is_log else f"{text}\u00a0{self.y_unit}".strip()

    @property
    def _factor(self) -> float:
        seconds = times.UNITS[times.unit_for(self.y.spread)] if self.y.in_seconds else 1.0
        return self.step_size / seconds


def slopes_of(fit: mc.ModalRegression, response: int) -> list[Slope]:
    """One for each predictor."""
    y, slopes = scales_of(fit.y)[response], []
    for x, values in zip(scales_of(fit.x), fit.x.values.T, strict=True):
        if x.in_seconds:
            unit = times.unit_for(np.ptp(values))
            slopes.append(Slope(unit, times.UNITS[unit], y))
        else:
            slopes.append(Slope("doubling", math.log(2), y) if x.is_log else Slope("unit", 1.0, y))
    return slopes


def intercept_in_words(y: Scale, intercept: float, lower: float, upper: float) -> str:
    """The line's height, in the response's own terms, where every predictor's axis has its 0."""
    value, low, high = y.axis.restore(np.array([intercept, lower, upper]))
    if not y.is_timed:
        return coefficient(value, low, high)
    # A straight line does not go round the clock.
    return times.duration(value) if y.axis.kind == "time" else y.value(value)


def intercept_title(fit: mc.ModalRegression) -> str:
    origins = [
        "1" if x.is_log else "1970" if x.axis.kind == "date" else "0" for x in scales_of(fit.x)
    ]
    return "Intercept" if set(origins) == {"0"} else f"Intercept (at {', '.join(origins)})"


def suggested_logs(fit: mc.ModalRegression | mc.ModalCurves) -> dict[str, str]:
    """The columns that a log scale may suit, as a `domain`."""
    suggested = fit.x.suggested.get("domain", {}) | fit.y.suggested.get("domain", {})
    return {name: each for name, each in suggested.items() if each == "log"}
