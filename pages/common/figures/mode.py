"""The mode on top of the data, with its confidence region and what it is compared with."""

import numpy as np
import plotly.graph_objects as go

from modalcore.arrays import Floats
from modalcore.methods.mode.estimate import ModeEstimate
from modalcore.methods.mode.region import Region
from modalcore.theory.densities import KnownDensity
from pages.common.figures.density import (
    CURVE_POINTS,
    GRID_SIDE,
    Groups,
    add_contours,
    add_kernel,
    density_figure,
)
from pages.common.figures.marks import add_upright, joined, mark_points, scatter
from pages.common.figures.style import MEAN, MEDIAN, MODE, ORANGE, TRUTH, translucent
from pages.common.figures.view import View


def mode_figure(view: View, mode: ModeEstimate, groups: Groups | None = None) -> go.Figure:
    """The data and the density, with the mode beside the median and the mean."""
    sample = view.sample
    figure = density_figure(view, mode.kde, through=mode.location, groups=groups)
    mark_points(figure, view, sample.centre, "Median", MEDIAN, symbol="square", dash="dash")
    mark_points(figure, view, sample.values.mean(axis=0), "Mean", MEAN, symbol="x", dash="dot")
    mark_points(figure, view, mode.location, "Mode", MODE)
    figure.data[-1].legendrank = 1
    return figure


def mode_page_figure(
    view: View,
    mode: ModeEstimate,
    groups: Groups | None,
    region: Region | None,
    typical_row: Floats | None,
    truth: KnownDensity | None,
) -> go.Figure:
    """`mode_figure` with all that is known about the estimate."""
    figure = mode_figure(view, mode, groups)
    if region is not None:
        _add_region(figure, view, region)
    if typical_row is not None:
        mark_points(
            figure, view, typical_row, "Typical row", ORANGE, symbol="circle-open", dash=None
        )
    if truth is not None:
        add_truth(figure, view, truth, truth.mode)
    add_kernel(figure, view, mode.kde, mode.location)
    return figure


def _add_region(figure: go.Figure, view: View, region: Region) -> None:
    name = f"{region.level:.0%} {'interval' if view.d == 1 else 'region'}"
    line = {"color": MODE, "width": 0 if view.d == 1 else 1.5}
    options = {"mode": "lines", "name": name, "line": line, "hoverinfo": "skip"}
    filled = {"fill": "toself", "fillcolor": translucent(MODE, 0.18)}
    if view.d == 1:
        low, high = np.clip([region.lower[0], region.upper[0]], view.lower[0], view.upper[0])
        corners = np.array([[low, 0], [low, 1], [high, 1], [high, 0]])
        add_upright(figure, scatter(corners, **options, **filled))
    elif view.d == 2:
        figure.add_trace(scatter(region.outline(*view.columns), **options, **filled))
    else:
        # One bar along each axis, from the region's least value to its greatest.
        lower, upper = view.project(region.lower)[0], view.project(region.upper)[0]
        reach = np.diag((upper - lower) / 2)
        bars = [(lower + upper) / 2 + np.outer([-1, 1], half) for half in reach]
        figure.add_trace(scatter(joined(bars), **options).update(line_width=5))
    if len(region.rivals):
        mark_points(
            figure, view, region.rivals, "Rival peak", MODE, symbol="diamond-open", dash="dashdot"
        )


def add_truth(figure: go.Figure, view: View, truth: KnownDensity, modes: Floats) -> None:
    """A simulation's true density, where the view shows all its columns, and true `modes`."""
    if truth.d == 1:
        grid = view.grid(CURVE_POINTS)
        line = {"color": TRUTH, "width": 1.5, "dash": "dash"}
        figure.add_scatter(x=grid[:, 0], y=truth.pdf(grid), name="True density", line=line)
    elif truth.d == 2:
        add_contours(figure, view, truth.pdf(view.grid(GRID_SIDE)), "True density", TRUTH, "dash")
    mark_points(figure, view, modes, "True mode", TRUTH, symbol="star", dash=None)
