"""Figures of a modal regression: lines over the data, the residuals, and the bandwidth's effect."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

import modalcore as mc
from modalcore.arrays import Floats
from pages.common.figures.axes import finish, width_ticks, write_hovers
from pages.common.figures.density import add_rows, density_figure
from pages.common.figures.marks import add_area, add_dots, add_line, mark_points, view_figure
from pages.common.figures.style import INK, MEAN, MEDIAN, MODE, TRUTH, new_figure
from pages.common.figures.view import View, make_view
from pages.common.output.numbers import number
from pages.common.output.scales import Scale

MODAL, MEDIAN_LINE, LEAST_SQUARES, TRUE = "Modal", "Median", "Least squares", "True mode"

_LINES: dict[str, dict[str, Any]] = {
    MODAL: {"colour": MODE, "width": 4},
    MEDIAN_LINE: {"colour": MEDIAN, "width": 2.5, "line_dash": "dash"},
    LEAST_SQUARES: {"colour": MEAN, "width": 2.5, "line_dash": "dashdot"},
    TRUE: {"colour": TRUTH, "width": 2, "line_dash": "dot"},
}
_SMALL = 350


def partial_rows(fit: mc.ModalRegression, predictor: int, response: int) -> mc.Sample:
    """One predictor and one response, as if the other predictors were at their medians."""
    x, y, slopes = fit.x, fit.y, fit.parameters[response, 1:].copy()
    slopes[predictor] = 0.0
    adjusted = y.placed.values[:, response] - (x.placed.values - x.placed.centre) @ slopes
    values = np.column_stack([x.values[:, predictor], y.axes[response].restore(adjusted)])
    names, axes = (x.names[predictor], y.names[response]), (x.axes[predictor], y.axes[response])
    return replace(x, values=values, names=names, axes=axes)


def lines_figure(
    view: View,
    x: Floats,
    lines: Mapping[str, Floats],
    band: tuple[Floats, Floats],
    band_name: str,
) -> go.Figure:
    """The rows, each line's height at `x`, and a band around the modal line."""
    figure = view_figure(view)
    outline = np.r_[x, x[::-1]], np.r_[band[0], band[1][::-1]]
    add_area(figure, *outline, band_name, MODE, 0.16, fill="toself", legendrank=2)
    add_rows(figure, view)
    for name, heights in lines.items():
        rank = 1 if name == MODAL else 3 + list(lines).index(name)
        add_line(figure, x, heights, name, legendrank=rank, **_LINES[name])
    return finish(figure.update_layout(legend_traceorder="normal"), view.scales)


def residuals_figure(density: mc.Density) -> go.Figure:
    """The residuals' density, whose peak the modal line puts at 0."""
    zero = np.zeros(1)
    view = make_view(density.sample, (0,), include=zero)
    figure = density_figure(view, density, through=zero)
    mark_points(figure, view, zero, "On the modal line", MODE)
    return finish(figure.update_layout(height=_SMALL), view.scales)


def path_figure(
    y: Scale, widths: Floats, slopes: Floats, width: float, others: Mapping[str, float], title: str
) -> go.Figure:
    """The modal slope against h, with `width` in use, and the other lines' slopes."""
    figure = new_figure("Bandwidth h (log scale)", title, height=_SMALL)
    figure.add_scatter(
        x=widths, y=slopes, name=MODAL, mode="lines+markers", line={"color": MODE, "width": 3}
    )
    for name, slope in others.items():
        add_line(figure, widths[[0, -1]], [slope, slope], name, **_LINES[name])
    ring = {"marker_symbol": "circle-open", "marker_line_width": 2, "showlegend": False}
    add_dots(figure, [width], slopes[widths == width], "In use", INK, 17, **ring)
    if y.in_seconds:
        write_hovers(figure, [y.width, number])
    return figure.update_xaxes(type="log", **width_ticks(y, widths[0], widths[-1]))
