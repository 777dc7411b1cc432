"""Axes and marks that the figures share."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from modalcore.arrays import Floats
from modalcore.present.figures.axes import column_axis
from modalcore.present.figures.style import GREY, PAPER, new_figure, translucent
from modalcore.present.figures.view import View

_ANGLES = np.linspace(0, 2 * np.pi, 121) + 0.01  # Off the axes, where a square has no corner.
CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def normal_ellipse(mean: Floats, covariance: Floats, share: float) -> Floats:
    """The closed curve that holds this share of a normal law in the plane."""
    return mean + np.sqrt(-2 * np.log(1 - share)) * CIRCLE @ np.linalg.cholesky(covariance).T


def view_figure(view: View, height: int = 440) -> go.Figure:
    """Empty axes that span the view. One column has the density on the other axis."""
    ends = zip("xyz", view.scales, view.lower, view.upper, strict=False)
    axes = {f"{letter}axis": column_axis(scale, low, high) for letter, scale, low, high in ends}
    figure = new_figure(y_title="Density", height=height)
    if view.d == 1 and view.scales[0].in_seconds:  # A density per second would tell nobody much.
        figure.update_layout(yaxis_showticklabels=False, margin_l=44)
    if view.d < 3:
        return figure.update_layout(axes)
    camera = {"eye": {"x": 1.7, "y": -1.95, "z": 0.9}, "center": {"z": -0.15}}
    sides = {name: {**each, "gridcolor": GREY, "nticks": 5} for name, each in axes.items()}
    scene = {**sides, "aspectmode": "cube", "camera": camera}
    return figure.update_layout(scene=scene, margin={"l": 0, "r": 0, "b": 0})


def add_line(
    figure: go.Figure, x: Any, y: Any, name: str, colour: str, width: float = 2, **options: Any
) -> None:
    """A named line. `options` are a Plotly trace's, such as `line_dash`."""
    line = {"color": colour, "width": width}
    figure.add_scatter(x=x, y=y, mode="lines", name=name, line=line, **options)


def add_dots(
    figure: go.Figure, x: Any, y: Any, name: str, colour: str, size: float, **options: Any
) -> None:
    """Named markers. `options` are a Plotly trace's, such as `marker_symbol`."""
    marker = {"color": colour, "size": size}
    figure.add_scatter(x=x, y=y, mode="markers", name=name, marker=marker, **options)


def add_area(
    figure: go.Figure, x: Any, y: Any, name: str, colour: str, opacity: float, **options: Any
) -> None:
    """The area between a curve and zero."""
    shading = {"fill": "tozeroy", "fillcolor": translucent(colour, opacity), "hoverinfo": "skip"}
    figure.add_scatter(x=x, y=y, mode="none", name=name, **shading | options)


def scatter(points: Floats, **options: Any) -> go.Scatter | go.Scatter3d:
    """A trace through points of two or three coordinates. A row of NaN breaks a line."""
    trace = go.Scatter if points.shape[1] == 2 else go.Scatter3d
    return trace(**dict(zip("xyz", points.T, strict=False)), **options)


def joined(lines: list[Floats]) -> Floats:
    """Several lines as the points of one trace."""
    gap = np.full((1, lines[0].shape[1]), np.nan)
    return np.concatenate([part for line in lines for part in (line, gap)])


def mark_points(
    figure: go.Figure,
    view: View,
    points: Floats,
    name: str,
    colour: str,
    *,
    symbol: str = "diamond",
    dash: str | None = "solid",
) -> None:
    """Mark points that have all the sample's columns.

    A view of one column gets upright lines or, with no `dash`, symbols near its foot.
    """
    shown = view.project(points)
    marker: dict[str, Any] = {"size": 13, "color": colour, "symbol": symbol}
    if view.d == 3:
        # In three dimensions Plotly has no star, and draws an x far too large.
        marker.update(size=7, symbol={"star": "diamond", "x": "cross"}.get(symbol, symbol))
    elif symbol.endswith("open"):
        marker["line"] = {"width": 2}
    else:
        marker["line"] = {"width": 1, "color": PAPER}
    options = {"mode": "markers", "name": name, "marker": marker, "showlegend": True}
    if view.d > 1:
        figure.add_trace(scatter(shown, **options).update({"zorder": 1} if view.d == 2 else {}))
    elif dash is None:
        add_upright(figure, scatter(np.insert(shown, 1, 0.08, 1), **options, hoverinfo="x+name"))
    elif len(shown):
        lines = joined([np.array([[x, 0.0], [x, 1.0]]) for x in shown[:, 0]])
        pen = {"color": colour, "width": 2.5, "dash": dash}
        add_upright(figure, scatter(lines, mode="lines", name=name, line=pen, hoverinfo="x+name"))


def add_upright(figure: go.Figure, trace: go.Scatter) -> None:
    """Add a trace whose y runs from 0 at the plot's foot to 1 at its top."""
    if "yaxis2" not in figure.layout:
        upright = {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True}
        figure.layout.yaxis2 = upright
    figure.add_trace(trace.update(yaxis="y2"))
