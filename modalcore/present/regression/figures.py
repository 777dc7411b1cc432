"""Figures of a modal regression: lines and curves over the data, and the checks beside them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.formatting import number
from modalcore.present.figures.axes import (
    column_axis,
    finish,
    place_writer,
    width_ticks,
    write_hovers,
)
from modalcore.present.figures.density import add_rows, density_figure
from modalcore.present.figures.marks import add_area, add_dots, add_line, mark_points, view_figure
from modalcore.present.figures.style import (
    BLUE,
    BROWN,
    DATA,
    GREEN,
    INK,
    MEAN,
    MEDIAN,
    MODE,
    ORANGE,
    PURPLE,
    SKY,
    TRUTH,
    axis,
    new_figure,
    translucent,
)
from modalcore.present.figures.view import View, make_view
from modalcore.present.scales import Scale

MODAL, MEDIAN_LINE, LEAST_SQUARES, TRUE = "Modal", "Median", "Least squares", "True mode"

_LINES: dict[str, dict[str, Any]] = {
    MODAL: {"colour": MODE, "width": 4},
    MEDIAN_LINE: {"colour": MEDIAN, "width": 2.5, "line_dash": "dash"},
    LEAST_SQUARES: {"colour": MEAN, "width": 2.5, "line_dash": "dashdot"},
    TRUE: {"colour": TRUTH, "width": 2, "line_dash": "dot"},
}
_BRANCH_COLOURS = (MODE, BLUE, GREEN, ORANGE, PURPLE, SKY, BROWN)
_SMALL, _CURVES = 350, 410  # Heights.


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


def branch_colour(k: int) -> str:
    return _BRANCH_COLOURS[k % len(_BRANCH_COLOURS)]


def branch_name(fit: mc.ModalCurves, k: int) -> str:
    return f"Branch {k + 1}" if len(fit.branches) > 1 else "Modal curve"


def curves_figure(
    view: View, fit: mc.ModalCurves, level: float, at: float, truth: Floats | None
) -> go.Figure:
    """The rows, each branch with its band, the smooth mean, and a mark at x = `at`.

    `truth` is a simulated line's intercept and slope.
    """
    figure, (across, up) = view_figure(view, _CURVES), (scale.axis for scale in view.scales)
    for k, branch in enumerate(fit.branches):
        x, (lower, upper) = across.place(branch.x), map(up.place, branch.band(level))
        outline = np.r_[x, x[::-1]], np.r_[lower, upper[::-1]]
        add_area(figure, *outline, "Band", branch_colour(k), 0.16, fill="toself", showlegend=False)
    add_rows(figure, view)
    x = np.linspace(*shown_ends(view, fit), 201)
    means = up.place(fit.mean(across.restore(x)))
    add_line(figure, x, means, "Smooth mean", legendrank=2000, **_LINES[LEAST_SQUARES])
    if truth is not None:
        add_line(figure, x, truth[0] + truth[1] * x, TRUE, legendrank=2001, **_LINES[TRUE])
    for k, branch in enumerate(fit.branches):
        points = across.place(branch.x), up.place(branch.y)
        add_line(figure, *points, branch_name(fit, k), branch_colour(k), 4)
    place = across.place(np.array([at, at]))
    mark = {"line_dash": "dot", "showlegend": False, "hoverinfo": "skip"}
    add_line(figure, place, [view.lower[1], view.upper[1]], "Slice", INK, 1.5, **mark)
    figure.update_layout(legend_traceorder="normal", margin_t=_legend_room(fit))
    return finish(figure, view.scales)


def _legend_room(fit: mc.ModalCurves) -> int:
    """A top margin that the legend will not outgrow, which keeps the two charts level."""
    return 38 + 22 * (len(fit.branches) // 3)


def shown_ends(view: View, fit: mc.ModalCurves) -> tuple[float, float]:
    """Where the first branch starts and the last ends, on the drawn axis and within the view."""
    ends = view.scales[0].axis.place(np.hstack([branch.ends for branch in fit.branches]))
    return max(ends.min(), view.lower[0]), min(ends.max(), view.upper[0])


def slice_figure(view: View, fit: mc.ModalCurves, at: float) -> go.Figure:
    """The density of y at x = `at`, on its side, so that it lines up with the curves."""
    scale, modes = view.scales[1], fit.modes([at])[0]
    peaks = scale.axis.place(modes)
    # A narrow peak can fall between two grid points.
    y = np.sort(np.r_[view.axes(301)[1], peaks[np.isfinite(peaks)]])
    heights = np.nan_to_num(fit.density([at], scale.axis.restore(y))[0])
    top = 1.12 * heights.max() or 1.0
    figure = new_figure(height=_CURVES).update_layout(
        xaxis=axis("Density", range=[0, top], showticklabels=False, showgrid=False),
        yaxis=column_axis(scale, view.lower[1], view.upper[1]) | {"title": None},
        margin={"l": 4, "r": 4, "t": _legend_room(fit)},
    )
    figure.update_yaxes(showticklabels=False)
    shading = {"fill": "tozerox", "fillcolor": translucent(DATA, 0.25), "hoverinfo": "skip"}
    add_line(figure, heights, y, "At the slider", DATA, 2, showlegend=True, **shading)
    mean = scale.axis.place(fit.mean([at])).repeat(2)
    add_line(figure, [0, top], mean, "Smooth mean", showlegend=False, **_LINES[LEAST_SQUARES])
    for k, peak in enumerate(peaks):
        height = np.interp([peak], y, heights)
        add_dots(
            figure, height, [peak], branch_name(fit, k), branch_colour(k), 12, showlegend=False
        )
    return write_hovers(figure, [number, place_writer(scale)])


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
