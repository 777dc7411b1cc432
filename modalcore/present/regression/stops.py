"""Round values of x for a slider to stop at."""

import math

import numpy as np

from modalcore.arrays import Floats
from modalcore.present.scales import Scale

_MOST_STOPS = 70
_TIME_STEPS = (1, 60, 3600, 86_400)


def stops_along(scale: Scale, distinct: Floats, low: float, high: float) -> dict[str, float]:
    """By label, from `low` to `high` on the drawn axis. A column of few values stops at each."""
    places = scale.axis.place(distinct)
    values = distinct[(places >= low - 1e-9 * abs(low)) & (places <= high + 1e-9 * abs(high))]
    step = (high - low) / _MOST_STOPS
    if len(values) < 2:
        values = distinct[[0, -1]]
    elif len(values) > _MOST_STOPS and scale.is_log:
        digits = max(2, math.ceil(-math.log10(step)))
        even = np.exp(np.linspace(low, high, _MOST_STOPS))
        values = np.unique([float(f"{value:.{digits}g}") for value in even])
    elif len(values) > _MOST_STOPS:
        step = _round_step(step, scale.is_timed)
        values = step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)
    if scale.is_timed:
        return {scale.value(value, float(np.diff(values).min())): float(value) for value in values}
    return {f"{value + 0.0:.15g}": float(f"{value:.15g}") for value in values}


def _round_step(least: float, is_timed: bool) -> float:
    if is_timed and least >= 1:
        seconds = max(each for each in _TIME_STEPS if each <= least)
        return seconds * math.ceil(least / seconds)
    unit = 10.0 ** math.floor(math.log10(least))
    return next(each * unit for each in (1, 2, 5, 10) if each * unit >= least)
