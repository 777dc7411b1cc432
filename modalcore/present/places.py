"""Points in the data's units, as words and as table cells."""

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.formatting import span
from modalcore.present.scales import Scale, scales_of
from modalcore.present.text import as_code

_MOST_NAMED = 4


def coordinates(sample: mc.Sample, point: Floats, scales: list[Scale] | None = None) -> list[str]:
    """Each coordinate, to about the digits that this many rows can tell apart."""
    columns = zip(
        scales or scales_of(sample), point, sample.constant, sample.values[0], strict=True
    )
    return [
        exactly(scale, only) if constant else scale.value(value)
        for scale, value, constant, only in columns
    ]


def exactly(scale: Scale, value: float) -> str:
    if scale.is_timed:
        return str(scale.cell(value))
    return f"{value:{'' if scale.in_years else ','}.15g}".replace("-", "−")


def as_cells(sample: mc.Sample, point: Floats) -> list[float | str]:
    """Each coordinate for a file: a number, or a date, time or duration written out."""
    return [scale.cell(value) for scale, value in zip(scales_of(sample), point, strict=True)]


def ranges(sample: mc.Sample, region: mc.Region, pattern: str | None = None) -> list[str]:
    """The region's extent in each column, by a `pattern` with two gaps, or for a table's cell."""
    lows, highs = coordinates(sample, region.lower), coordinates(sample, region.upper)
    texts = []
    for j, scale in enumerate(scales_of(sample)):
        text = pattern.format(lows[j], highs[j]) if pattern else span(lows[j], highs[j])
        extent = region.upper[j] - region.lower[j]
        if scale.period and extent >= scale.period * (1 - 1e-9):
            text = "anywhere on the circle"
        elif extent < 0:
            text += f" (across {_seam(scale)})"
        texts.append(text)
    return texts


def _seam(scale: Scale) -> str:
    if scale.axis.kind == "time":
        return "midnight"
    return f"±{scale.value(-scale.axis.start)}" if scale.axis.start else "0"


def width(sample: mc.Sample, column: int, h: float) -> str:
    """A column's bandwidth, for a sentence."""
    scale = scales_of(sample)[column]
    return (
        scale.width(h) + for_column(sample, column) + (" on the log scale" if scale.is_log else "")
    )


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
