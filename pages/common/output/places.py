"""Points in the data's units, as words and as table cells."""

import modalcore as mc
from modalcore.arrays import Floats
from pages.common.output.numbers import number
from pages.common.output.text import as_code

_MOST_NAMED = 4


def coordinates(sample: mc.Sample, point: Floats) -> list[str]:
    """Each coordinate, to about the digits that this many rows can tell apart."""
    precisions = sample.scale / sample.size**0.25
    return [
        f"{sample.centre[j]:,.15g}".replace("-", "−")
        if constant
        else number(point[j], precisions[j])
        for j, constant in enumerate(sample.constant)
    ]


def place(sample: mc.Sample, point: Floats) -> str:
    """Markdown such as "`height` = **1.7**, `weight` = **68**"."""
    pairs = zip(sample.names, coordinates(sample, point), strict=True)
    parts = [f"{as_code(name)}\u00a0=\u00a0**{value}**" for name, value in pairs]
    if len(parts) > _MOST_NAMED:
        shown = _MOST_NAMED - 1
        return f"{', '.join(parts[:shown])} and {len(parts) - shown} more columns"
    return ", ".join(parts)


def for_column(sample: mc.Sample, column: int) -> str:
    """What follows a column's own figure in a sentence, where there are several columns."""
    return f" for {as_code(sample.names[column])}" if sample.d > 1 else ""


def short_place(sample: mc.Sample, point: Floats) -> str:
    """Such as "1.7" or "(1.7, 68)"."""
    values = coordinates(sample, point)
    separator = "; " if any("," in value for value in values) else ", "
    return values[0] if len(values) == 1 else f"({separator.join(values)})"
