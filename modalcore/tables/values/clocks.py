"""Take apart cells such as 4:06:07, 1:05 PM and 1h 20m, before it is known what they measure."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from modalcore.arrays import Floats
from modalcore.tables.values import spelling

MINUTE, HOUR, DAY = 60, 3600, 86_400
_UNITS = {"days": DAY, "hours": HOUR, "minutes": MINUTE, "seconds": 1, "milliseconds": 1e-3}
_LONGEST = 100_000 * DAY  # Near the most that pandas can hold at any resolution.


@dataclass(frozen=True)
class Clocks:
    """Each array has one entry a cell."""

    seconds: Floats
    """NaN for a cell that is no time. A cell in `has_two_fields` counts as hours and minutes."""
    has_two_fields: NDArray[np.bool_]
    """Cells such as 4:06, which could also be minutes and seconds."""
    has_half: bool
    """Whether any cell says AM or PM."""
    is_span: bool
    """Whether any cell is written as only a duration is: with days, units or a sign."""
    is_padded: bool | None
    """Whether hours under 10 have a leading zero. None if there are no such hours."""


def parse_clocks(column: pa.Array) -> Clocks:
    """Each distinct cell is parsed once, and a day has only so many."""
    encoded = column.dictionary_encode()
    cells = pc.replace_substring_regex(encoded.dictionary, "[\u00a0\u202f]", " ")
    cells = pc.ascii_lower(pc.replace_substring(cells, "−", "-"))
    parts = _parts(cells, spelling.CLOCK_PARTS)
    first, second, third, fraction = (
        _amounts(parts[name]) for name in ("first", "second", "third", "fraction")
    )
    is_clock, has_days, has_third, has_fraction = (
        _is_given(parts[name]) for name in ("first", "days", "third", "fraction")
    )
    is_am, is_pm = (_begins(parts["suffix"], letter) for letter in "ap")
    has_half = is_am | is_pm
    has_point = _begins(parts["joint"], ".")
    # 9 and 9.30 are plain numbers, unless AM or PM follows.
    is_clock &= np.where(has_half, first <= 12, _is_given(parts["second"]) & ~has_point)

    hours = np.where(has_half, first % 12 + 12 * is_pm, first)
    is_short = ~has_third & ~has_half & ~has_days
    in_minutes = is_short & (has_fraction | _begins(parts["suffix"], "m"))
    in_hours = _begins(parts["joint"], "h") | _begins(parts["suffix"], "h")
    seconds = fraction + np.where(
        in_minutes, first * MINUTE + second, hours * HOUR + second * MINUTE + third
    )
    # Python and pandas write minus one hour as -1 day and 23 hours.
    sign = np.where(_begins(parts["sign"], "-"), -1, 1)
    seconds = np.where(has_days, sign * _amounts(parts["days"]) * DAY + seconds, sign * seconds)
    rest = np.flatnonzero(~is_clock)
    seconds[rest] = _from_units(cells.take(rest))
    seconds[np.abs(seconds) > _LONGEST] = np.nan

    is_span = np.where(is_clock, has_days | in_minutes | _is_given(parts["sign"]), True)
    early = is_clock & (first < 10)
    which = encoded.indices.to_numpy()
    return Clocks(
        seconds[which],
        (is_clock & is_short & ~in_minutes & ~in_hours)[which],
        bool((has_half & is_clock).any()),
        bool((is_span & ~np.isnan(seconds)).any()),
        bool((pc.binary_length(parts["first"]).to_numpy()[early] > 1).all())
        if early.any()
        else None,
    )


def mixes_units(sample: list[str]) -> bool:
    """Whether cells are mostly durations in several units. In one unit they are plain numbers."""
    cells = [cell for cell in sample if cell.lower() not in spelling.MISSING_NUMBER]
    if not any(map(spelling.IN_UNITS.fullmatch, cells[:10])):
        return False
    found = [match for cell in cells if (match := spelling.IN_UNITS.fullmatch(cell))]
    units = {unit for match in found for unit in _UNITS if match[unit]}
    clocks = sum(":" in cell and bool(spelling.TIME.fullmatch(cell)) for cell in cells)
    return len(found) + clocks > 0.7 * len(cells) and len(units) + bool(clocks) > 1


def _from_units(cells: pa.Array) -> Floats:
    parts = _parts(cells, spelling.UNIT_PARTS)
    seconds = sum(_amounts(parts[unit]) * size for unit, size in _UNITS.items())
    is_given = np.any([_is_given(parts[unit]) for unit in _UNITS], axis=0)
    return np.where(is_given, np.where(_begins(parts["sign"], "-"), -1, 1) * seconds, np.nan)


def _parts(cells: pa.Array, pattern: str) -> dict[str, pa.Array]:
    """Each named group of the pattern, and empty text where a cell does not match."""
    found = pc.extract_regex(cells, pattern)
    fields = zip(found.type, found.flatten(), strict=True)
    return {field.name: text.fill_null("") for field, text in fields}


def _amounts(text: pa.Array) -> Floats:
    digits = pc.if_else(_is_given(text), pc.replace_substring(text, ",", "."), "0")
    return digits.cast(pa.float64()).to_numpy()


def _is_given(text: pa.Array) -> NDArray[np.bool_]:
    return pc.binary_length(text).to_numpy() > 0


def _begins(text: pa.Array, start: str) -> NDArray[np.bool_]:
    return pc.starts_with(text, start).to_numpy(zero_copy_only=False)
