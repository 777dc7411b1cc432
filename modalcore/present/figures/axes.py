"""Figures are drawn on the axes that the core smooths on. Here they get the data's own labels."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from modalcore.arrays import Floats
from modalcore.formatting import number
from modalcore.present.figures import ticks
from modalcore.present.figures.style import axis
from modalcore.present.scales import Scale
from modalcore.present.text import as_plotly

Writer = Callable[[float], str]
"""Writes one of a figure's coordinates for the reader."""

_COORDINATES = re.compile(r"%\{x\}(, %\{y\})?(, %\{z\})?")
_BOUNDARY_MARGIN = 0.004  # Keeps a line that is drawn on a boundary in sight.


def column_axis(scale: Scale, low: float, high: float) -> dict[str, Any]:
    """An axis for one column, from `low` to `high` on the line that it is smoothed on."""
    title = as_plotly(scale.name)
    if scale.is_log or scale.period:
        title += " (log scale)" if scale.is_log else " (circular)"
    margins = _BOUNDARY_MARGIN * (high - low) * np.isin([low, high], scale.axis.limits)
    options: dict[str, Any] = {"range": [low - margins[0], high + margins[1]]}
    if not scale.is_plain:
        options["tickvals"], options["ticktext"] = ticks.column_ticks(scale, low, high)
    return axis(title, **options)


def width_ticks(scale: Scale, low: float, high: float) -> dict[str, Any]:
    """Ticks for a logarithmic axis of this column's bandwidths."""
    if not scale.in_seconds:
        return ticks.log_ticks(low, high)
    values = ticks.spaced_times(low, high)
    return {"tickvals": values, "ticktext": list(map(ticks.round_length, values))}


def place_writer(scale: Scale) -> Writer:
    return lambda place: scale.value(float(scale.axis.restore(np.float64(place))))


def finish(figure: go.Figure, scales: Sequence[Scale], *others: Writer) -> go.Figure:
    """Let hovers read in the data's units. Call it once the figure has all its traces.

    `scales` belong to the first axes, and `others` write the coordinates on any further ones.
    """
    if all(scale.is_plain for scale in scales):
        return figure
    return write_hovers(figure, [*map(place_writer, scales), *others])


def write_hovers(figure: go.Figure, writers: Sequence[Writer]) -> go.Figure:
    for trace in figure.data:
        if trace.hoverinfo in ("skip", "name") or trace.x is None:
            continue
        columns = [
            _written(trace[letter], write) for letter, write in zip("xyz", writers, strict=False)
        ]
        if trace.type == "heatmap":
            trace.hovertext = [[f"{x}, {y}" for x in columns[0]] for y in columns[1]]
        else:
            trace.hovertext = list(map(", ".join, zip(*columns, strict=True)))
        trace.hovertemplate = _COORDINATES.sub("%{hovertext}", trace.hovertemplate or "%{x}")
    return figure


def _written(coordinates: Floats, write: Writer) -> list[str]:
    distinct, positions = np.unique(np.asarray(coordinates, dtype=float), return_inverse=True)
    texts = [write(value) if math.isfinite(value) else number(value) for value in distinct]
    return [texts[position] for position in positions]
