"""Seconds as a duration, a time of day or a date, and back."""

import math
from datetime import tzinfo
from typing import Literal

import numpy as np
import pandas as pd

from modalcore.formatting import number
from modalcore.tables import read_duration

MINUTE, HOUR, DAY = 60.0, 3600.0, 86_400.0
UNITS = {"year": 365.25 * DAY, "day": DAY, "hour": HOUR, "minute": MINUTE, "second": 1.0}
SHORT_UNITS = {"year": "years", "day": "days", "hour": "hours", "minute": "min", "second": "s"}

_FARTHEST = 9e12  # Seconds that fit in 64 bits of microseconds.


def unit_for(seconds: float) -> str:
    """The longest unit of which this is at least two."""
    return next((unit for unit, size in UNITS.items() if abs(seconds) >= 2 * size), "second")


def length(seconds: float, precision: float | None = None) -> str:
    """A stretch of time in one unit, such as "12.5 min"."""
    unit = unit_for(seconds)
    amount = number(seconds / UNITS[unit], precision and precision / UNITS[unit])
    return f"{amount}\u00a0{SHORT_UNITS[unit]}"


def duration(seconds: float, precision: float = 10.0) -> str:
    """As a stopwatch shows it: "4:00:12". As for `number`, two digits of `precision` show."""
    if not math.isfinite(seconds):
        return number(seconds)
    decimals = min(max(1 - math.floor(math.log10(precision)), 0), 6)
    whole, fraction = divmod(round(abs(seconds) * 10**decimals), 10**decimals)
    text = f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"
    if decimals:
        text += f".{fraction:0{decimals}}"
    return f"−{text}" if seconds < 0 and (whole or fraction) else text


def clock(seconds: float, precision: float = 10.0) -> str:
    """A time of day: "08:30", with its seconds where they can be told apart."""
    if not math.isfinite(seconds):
        return number(seconds)
    if precision >= 10 * MINUTE:
        minutes = round(seconds / MINUTE)
        return f"{minutes // 60 % 24:02}:{minutes % 60:02}"
    hours, _, rest = duration(seconds % DAY, precision).partition(":")
    return f"{int(hours) % 24:02}:{rest}"


def date(seconds: float, precision: float = 10.0, zone: tzinfo | None = None) -> str:
    """Seconds since 1970 as "2024-03-05", with the time where it can be told apart."""
    if not abs(seconds) < _FARTHEST:
        return number(math.copysign(math.inf, seconds))
    unit: Literal["D", "m", "s", "ms"] = "ms"
    if precision >= 1:
        unit = "D" if precision >= 3 * DAY else "m" if precision >= 10 * MINUTE else "s"
    half = {"D": DAY, "m": MINUTE, "s": 1.0, "ms": 1e-3}[unit] / 2
    moment = np.datetime64(round((seconds + utc_offset(seconds, zone) + half) * 1e6), "us")
    return str(np.datetime_as_string(moment, unit)).replace("T", "\u00a0")


def utc_offset(seconds: float, zone: tzinfo | None) -> float:
    if zone is None:
        return 0.0
    offset = pd.Timestamp(round(min(max(seconds, -9e9), 9e9)), unit="s", tz=zone).utcoffset()
    return offset.total_seconds() if offset else 0.0


def in_full(seconds: float, kind: str, zone: tzinfo | None = None) -> str:
    """A date, time or duration in plain characters and with no digit lost, for a file or a box."""
    precision = 10.0 if round(seconds, 6) % 1 == 0 else 1e-5
    if kind == "date":
        text = date(seconds, precision, zone).removesuffix("\u00a000:00:00")
    else:
        text = (clock if kind == "time" else duration)(seconds, precision)
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return text.replace("−", "-").replace("\u00a0", " ")


def read_seconds(text: str, kind: str, zone: tzinfo | None = None) -> float:
    """The reverse of `in_full`, which also takes "8:30" and "90 min". Raises `ValueError`."""
    if kind == "date":
        moment = pd.Timestamp(text)
        return (moment if moment.tzinfo else moment.tz_localize(zone)).timestamp()
    return read_duration(text)
