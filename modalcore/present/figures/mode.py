"""The mode on top of the data, beside the median and the mean, and a simulation's truth."""

from __future__ import annotations

import plotly.graph_objects as go

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.present.figures.density import (
    CURVE_POINTS,
    GRID_SIDE,
    Groups,
    add_contours,
    density_figure,
)
from modalcore.present.figures.marks import add_line, mark_points
from modalcore.present.figures.style import MEAN, MEDIAN, MODE, TRUTH
from modalcore.present.figures.view import View
from modalcore.theory.densities import KnownDensity


def mode_figure(
    view: View, density: mc.Density | mc.Preview, mode: Floats, groups: Groups | None = None
) -> go.Figure:
    """The data and the density, with the mode beside the median and the mean."""
    sample = view.sample
    figure = density_figure(view, density, through=mode, groups=groups)
    mark_points(figure, view, sample.median, "Median", MEDIAN, symbol="square", dash="dash")
    mark_points(figure, view, sample.mean, "Mean", MEAN, symbol="x", dash="dot")
    mark_points(figure, view, mode, "Mode", MODE)
    figure.data[-1].legendrank = 1
    return figure


def add_truth(figure: go.Figure, view: View, truth: KnownDensity, modes: Floats) -> None:
    """A simulation's true density, where the view shows all its columns, and true `modes`."""
    if truth.d == 1:
        grid = view.grid(CURVE_POINTS)
        add_line(figure, grid[:, 0], truth.pdf(grid), "True density", TRUTH, 1.5, line_dash="dash")
    elif truth.d == 2:
        add_contours(figure, view, truth.pdf(view.grid(GRID_SIDE)), "True density", TRUTH, "dash")
    mark_points(figure, view, modes, "True mode", TRUTH, symbol="star", dash=None)
