"""A figure of one circular column, bent round into its circle."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import plotly.graph_objects as go

from modalcore.arrays import Floats
from modalcore.present.figures import style
from modalcore.present.figures.ticks import column_ticks
from modalcore.present.figures.view import View

_ARC_POINTS = 90
_KEPT = ("name", "mode", "text", "hovertext", "hovertemplate", "customdata")


def polar_figure(figure: go.Figure, view: View) -> go.Figure | None:
    """The traces of a finished figure, if its view is of one circular column.

    Radians run as in mathematics, and all else as on a compass or a clock.
    """
    scale = view.scales[0]
    if view.d > 1 or not (period := scale.period):
        return None

    def degrees(places: Any) -> Floats:
        return 360 / period * np.asarray(places, dtype=float)

    traces = [trace for trace in figure.data if trace.visible != "legendonly"]
    top = 1.05 * max(np.nanmax(trace.y, initial=0) for trace in traces if trace.yaxis != "y2")
    polar = go.Figure([_bent(trace, degrees, top) for trace in traces])
    start = scale.axis.start
    places, labels = column_ticks(scale, start, start + period * (1 - 1e-9))
    is_radians = math.isclose(period, 2 * math.pi, rel_tol=1e-3)
    grid = style.translucent(style.GREY, 0.3)
    angular = {
        "direction": "counterclockwise" if is_radians else "clockwise",
        "rotation": 0 if is_radians else 90,
        "tickvals": degrees(places) % 360,
        "ticktext": labels,
        "tickfont": {"size": 13, "color": style.INK},
        "gridcolor": grid,
        "linecolor": grid,
    }
    radial = {"range": [0, top], "visible": False}
    return polar.update_layout(
        polar={"hole": 0.2, "bgcolor": style.PAPER, "angularaxis": angular, "radialaxis": radial},
        height=min(figure.layout.height, 340),
        margin={"l": 44, "r": 44, "t": 30, "b": 30},
        showlegend=False,
        dragmode=False,
        modebar_remove=["zoom", "select", "lasso"],
    )


def _bent(trace: Any, degrees: Callable[[Any], Floats], top: float) -> Any:
    options = {name: trace[name] for name in _KEPT if name in trace and trace[name] is not None}
    if trace.hovertemplate is None:
        options["hoverinfo"] = "skip"
    theta, r = degrees(trace.x), np.asarray(trace.y, dtype=float)
    if trace.type == "bar":
        marker = trace.marker.to_plotly_json()
        return go.Barpolar(theta=theta, r=r, width=degrees(trace.width), marker=marker, **options)
    if trace.yaxis == "y2":
        r = r * top
    if trace.fill == "tozeroy":
        theta, r = np.r_[theta, theta[::-1]], np.r_[r, np.zeros(len(r))]
    elif trace.fill:  # A straight edge becomes an arc.
        along = np.arange((len(r) - 1) * _ARC_POINTS + 1) / _ARC_POINTS
        theta, r = (np.interp(along, np.arange(len(r)), values) for values in (theta, r))
    if trace.fill:
        options |= {"fill": "toself", "fillcolor": trace.fillcolor}
    looks = {part: trace[part].to_plotly_json() for part in ("line", "marker", "textfont")}
    looks["line"].pop("simplify", None)
    return go.Scatterpolar(theta=theta, r=r, textposition=trace.textposition, **looks, **options)
