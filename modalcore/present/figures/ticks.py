"""Round places to label on a log axis, a circle, a clock and a calendar."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from modalcore.arrays import Floats
from modalcore.formatting import number
from modalcore.present import times
from modalcore.present.scales import Scale
from modalcore.present.times import DAY, HOUR, MINUTE

_MOST = 8
_SIXTIETHS = (1, 2, 5, 10, 15, 30)
_TIME_STEPS = (
    *_SIXTIETHS,
    *(MINUTE * step for step in _SIXTIETHS),
    *(HOUR * step for step in (1, 2, 3, 6, 12)),
    *(DAY * step for step in (1, 2, 7, 14)),
)
_CIRCLE_STEPS = {360.0: (*_SIXTIETHS, 45, 90), 24.0: (1, 2, 3, 6), 12.0: (1, 2, 3)}
_YEAR = times.UNITS["year"]


def log_ticks(low: float, high: float) -> dict[str, Any]:
    """Ticks at 1, 2 and 5, written out in full: Plotly labels 200 as a bare 2."""
    powers = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    values = np.outer(10.0**powers, [1, 2, 5] if high < 1e4 * low else [1]).ravel()
    return {"tickvals": values, "ticktext": [number(value, 10 * value) for value in values]}


def column_ticks(scale: Scale, low: float, high: float) -> tuple[Floats, list[str]]:
    """Places from `low` to `high` on the line that a column is smoothed on, and their labels."""
    if scale.axis.kind == "date":
        return _calendar(scale, low, high)
    if scale.is_log:
        return _logarithmic(scale, *np.exp(np.clip([low, high], -700, 700)))
    step = _step(scale, high - low)
    if not (period := scale.period):
        values = _multiples(step, low, high)
        return values, _labels(scale, values, step)
    start, turns = scale.axis.start, []
    for turn in range(math.floor((low - start) / period), math.floor((high - start) / period) + 1):
        first = max(low - turn * period, start)
        last = min(high - turn * period, start + period - step / 2)
        turns.append((_multiples(step, first, last), turn * period))
    places = np.concatenate([values + shift for values, shift in turns])
    return places, _labels(scale, np.concatenate([values for values, _ in turns]), step)


def spaced_times(low: float, high: float) -> Floats:
    """Round stretches of time, about evenly spaced on a log axis."""
    seconds = [*np.outer(10.0 ** np.arange(-6, 0), [1, 2, 5]).ravel(), *_TIME_STEPS[:-2]]
    days = DAY * np.array([5, 10, 20, 50, 100, 200])
    years = _YEAR * np.outer(10.0 ** np.arange(5), [1, 2, 5]).ravel()
    kept: list[float] = []
    for value in (*seconds, *days, *years):
        if low <= value <= high and (not kept or value >= kept[-1] * (high / low) ** (1 / _MOST)):
            kept.append(value)
    return np.array(kept)


def round_length(seconds: float) -> str:
    """Such as "1 hour" or "30 min"."""
    unit = times.unit_for(2 * seconds)
    amount = seconds / times.UNITS[unit]
    return f"{amount:g} {times.SHORT_UNITS[unit] if amount != 1 or unit == 'minute' else unit}"


def _logarithmic(scale: Scale, low: float, high: float) -> tuple[Floats, list[str]]:
    if high < 8 * low:
        step = _step(scale, high - low)
        values = _multiples(step, low, high)
        return np.log(values), _labels(scale, values, step)
    if scale.is_timed:
        values = spaced_times(low, high)
        return np.log(values), list(map(round_length, values))
    decades = math.log10(high) - math.log10(low)
    stride = math.ceil(decades / _MOST)
    powers = _multiples(stride, math.log10(low) - 1, math.log10(high))
    digits = [1, 2, 5] if decades < 3 else [1, 3] if decades < 4.5 else [1]
    values = np.outer(10.0**powers, digits).ravel()
    values = values[(low <= values) & (values <= high)]
    return np.log(values), [number(value, 10.1 * value) for value in values]


def _calendar(scale: Scale, low: float, high: float) -> tuple[Floats, list[str]]:
    zone, span = scale.axis.zone, high - low
    if span > 6 * _TIME_STEPS[-1]:
        years = span / _YEAR
        step = (
            _round_step(12 * years, (1, 2, 3, 6, 12)) if years < 8 else 12 * _round_step(years, ())
        )
        since_year_0 = 1970 * 12 + 12 * np.clip([low, high], -9e12, 9e12) / _YEAR
        firsts = (_multiples(step, *since_year_0) - 1970 * 12).astype(int).astype("datetime64[M]")
        local = firsts.astype("datetime64[s]").astype(float)
        labels = np.datetime_as_string(firsts, "Y" if step >= 12 else "M").tolist()
        return local - [times.utc_offset(value, zone) for value in local], labels
    step, offset = _round_step(1.3 * span, _TIME_STEPS), times.utc_offset(low, zone)
    places = _multiples(step, low + offset, high + offset) - offset
    labels = [times.date(place, 10 * step, zone).replace("\u00a0", "<br>") for place in places]
    return places, labels


def _step(scale: Scale, span: float) -> float:
    if not scale.is_timed:
        return _round_step(span, _CIRCLE_STEPS.get(scale.period or 0.0, ()))
    if span > _MOST * DAY:
        return DAY * _round_step(span / DAY, ())
    return _round_step(span, _TIME_STEPS)


def _round_step(span: float, steps: Sequence[float]) -> float:
    """The finest of `steps` that leaves few enough ticks or, beyond them, a decimal step."""
    least = span / _MOST * (1 - 1e-9)
    if steps and steps[0] / 2 < least <= steps[-1]:
        return next(step for step in steps if step >= least)
    power = 10.0 ** math.floor(math.log10(least))
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power >= least)


def _multiples(step: float, low: float, high: float) -> Floats:
    return step * np.arange(math.ceil(low / step), math.floor(high / step) + 1, dtype=float)


def _labels(scale: Scale, values: Floats, step: float) -> list[str]:
    if scale.axis.kind == "duration" and step >= DAY:
        return [f"{value / DAY:,.0f} days" for value in values]
    return [scale.value(value, 10.1 * step) for value in values]
