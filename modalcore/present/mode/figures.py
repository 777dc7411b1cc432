"""The mode with its confidence region, and all else that is known about it."""

import numpy as np
import plotly.graph_objects as go

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.formatting import confidence
from modalcore.present.figures.axes import finish
from modalcore.present.figures.density import Groups, add_kernel
from modalcore.present.figures.marks import add_upright, joined, mark_points, scatter
from modalcore.present.figures.mode import add_truth, mode_figure
from modalcore.present.figures.style import MODE, ORANGE, translucent
from modalcore.present.figures.view import View
from modalcore.theory.densities import KnownDensity


def mode_page_figure(
    view: View,
    mode: mc.ModeEstimate,
    groups: Groups | None,
    region: mc.Region | None,
    typical_row: Floats | None,
    truth: KnownDensity | None,
) -> go.Figure:
    """`mode_figure` with all that is known about the estimate."""
    figure = mode_figure(view, mode.kde, mode.location, groups)
    if region is not None and region.flat:
        figure.data = [trace for trace in figure.data if trace.name != "Mode"]
    if region is not None:
        _add_region(figure, view, region)
    if typical_row is not None:
        mark_points(
            figure, view, typical_row, "Typical row", ORANGE, symbol="circle-open", dash=None
        )
    if truth is not None:
        add_truth(figure, view, truth, truth.mode)
    add_kernel(figure, view, mode.kde, mode.location)
    return finish(figure, view.scales)


def preview_figure(
    view: View, preview: mc.Preview, groups: Groups | None, truth: KnownDensity | None
) -> go.Figure:
    """`mode_page_figure` without what only the exact fit can tell."""
    mode = preview.modes.locations[0]
    figure = mode_figure(view, preview, mode, groups)
    if truth is not None:
        add_truth(figure, view, truth, truth.mode)
    add_kernel(figure, view, preview, mode)
    return figure


def _add_region(figure: go.Figure, view: View, region: mc.Region) -> None:
    name = f"{confidence(region.level)} {'interval' if view.d == 1 else 'region'}"
    name = "Flat top" if region.flat else name
    lower, upper = view.extent(region.lower, region.upper)
    line = {"color": MODE, "width": 0 if view.d == 1 else 1.5}
    options = {"mode": "lines", "name": name, "line": line, "hoverinfo": "skip"}
    filled = {"fill": "toself", "fillcolor": translucent(MODE, 0.18)}
    if view.d == 1:
        band = np.array([[lower[0], 0], [lower[0], 1], [upper[0], 1], [upper[0], 0], [lower[0], 0]])
        bands = joined(view.repeated(band))[:-1]
        bands[:, 0] = bands[:, 0].clip(view.lower[0], view.upper[0])
        add_upright(figure, scatter(bands, **options, **filled))
    elif view.d == 2:
        outline = view.unwrapped(view.place(region.outline(*view.columns)))
        figure.add_trace(scatter(joined(view.repeated(outline))[:-1], **options, **filled))
    else:
        # One bar along each axis, from the region's least value to its greatest.
        reach = np.diag((upper - lower) / 2)
        bars = [(lower + upper) / 2 + np.outer([-1, 1], half) for half in reach]
        figure.add_trace(scatter(joined(bars), **options).update(line_width=5))
    if len(region.rivals):
        mark_points(
            figure, view, region.rivals, "Rival peak", MODE, symbol="diamond-open", dash="dashdot"
        )
