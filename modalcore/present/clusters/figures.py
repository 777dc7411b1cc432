"""Clusters on top of the data: coloured rows, modes, basins and quick shift's links."""

import numpy as np
import plotly.graph_objects as go
from scipy.ndimage import gaussian_filter

import modalcore as mc
from modalcore.arrays import Floats, Ints
from modalcore.present.clusters.directions import DirectionsView
from modalcore.present.figures.density import (
    CURVE_POINTS,
    GRID_SIDE,
    Groups,
    add_curve,
    add_histogram,
    add_kernel,
    add_rows,
)
from modalcore.present.figures.marks import add_area, joined, mark_points, scatter, view_figure
from modalcore.present.figures.style import GREY, INK, PAPER, cluster_colour, translucent
from modalcore.present.figures.view import View

MOST_BASINS = 60

_MOST_NUMBERED_MODES = 20
_MOST_MERGED = 5
_NEAR = 2 / 3  # Of the threshold.
_PLOT_SIZE = (30, 17)  # About, in the distance from a mode to its number.
_SIDES = {
    "top center": (0, 1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
    "bottom center": (0, -1),
}
_HALO = ", ".join([f"0 0 3px {PAPER}"] * 4)


def cluster_groups(view: View, clusters: mc.Clusters) -> Groups:
    names = [f"Cluster {label}" for label in range(len(clusters.modes))]
    return Groups(clusters.labels[view.sample.rows[view.drawn]], names, "No cluster")


def clusters_figure(
    view: View, clusters: mc.Clusters, groups: Groups | None = None, *, basins: bool = True
) -> go.Figure:
    """Rows coloured by cluster, or by `groups`. Basins show if the data has one or two columns."""
    figure, density, d = view_figure(view), clusters.kde, view.sample.d
    tinted = groups is None
    if d == 1:
        add_histogram(figure, view)
        grid = view.grid(CURVE_POINTS)
        heights = density(grid, rough=True)
        if basins:
            _add_stretches(figure, view, heights, clusters.predict(grid), tinted)
        add_curve(figure, view.axes(CURVE_POINTS)[0], heights, INK)
    elif d == 2 and basins:
        _add_basins(figure, view, clusters.predict(view.grid(GRID_SIDE)), tinted)
    add_rows(figure, view, groups or cluster_groups(view, clusters))

    if len(merged := near_misses(clusters)):
        places = on_plot(view, clusters, clusters.unmerged.modes[merged])
        marker = {"symbol": "diamond-open", "size": 5 if view.d == 3 else 10, "color": INK}
        figure.add_trace(scatter(places, mode="markers", name="Merged peak", marker=marker))
    _add_modes(figure, view, clusters)
    if isinstance(view, DirectionsView):
        view.name_axes(figure)
    elif not density.ignored[list(view.columns)].all():
        add_kernel(figure, view, density, clusters.modes[0])
    return figure


def merged_peaks(clusters: mc.Clusters) -> np.ndarray:
    """Which of the raw peaks are not the mode of their cluster."""
    owners = clusters.cluster_of_basin
    return (owners < 0) | (clusters.unmerged.modes != clusters.modes[owners]).any(axis=1)


def near_misses(clusters: mc.Clusters) -> Ints:
    """The merged peaks to draw: those nearest to being clusters, or on a curve all of a few."""
    merged, significance = np.flatnonzero(merged_peaks(clusters)), clusters.unmerged.significance
    if len(merged) > _MOST_MERGED or clusters.kde.sample.d > 1:
        merged = merged[significance[merged] >= _NEAR * clusters.threshold]
    return merged[np.argsort(-significance[merged], kind="stable")[:_MOST_MERGED]]


def on_plot(view: View, clusters: mc.Clusters, points: Floats) -> Floats:
    """Where points are drawn: on the density's curve if the view has one column."""
    if view.d > 1:
        return view.project(points)
    return np.column_stack([view.project(points), clusters.kde(points, rough=True)])


def _free_sides(view: View, modes: Floats) -> list[str]:
    """For each mode, the side on which its number is clearest of other modes and numbers."""
    places = view.project(modes) / (view.upper - view.lower) * _PLOT_SIZE
    taken, sides = list(places), []
    for place in places:
        spots = place + np.array(list(_SIDES.values()))
        room = np.linalg.norm(spots[:, None] - np.array(taken), axis=2).min(axis=1)
        best = room.clip(max=0.99).argmax()
        taken.append(spots[best])
        sides.append(list(_SIDES)[best])
    return sides


def _add_modes(figure: go.Figure, view: View, clusters: mc.Clusters) -> None:
    modes = clusters.modes[: 10 * MOST_BASINS]
    few = len(modes) <= _MOST_NUMBERED_MODES
    size = (14 if few else 8) / (2 if view.d == 3 else 1)
    figure.add_trace(
        scatter(
            on_plot(view, clusters, modes),
            mode="markers+text" if few else "markers",
            name="Mode",
            text=[f"<b>{label}</b>" for label in range(len(modes))],
            textposition=_free_sides(view, modes) if few and view.d == 2 else "top center",
            **({"cliponaxis": False} if view.d < 3 else {}),
            textfont={"size": 18, "color": INK, **({} if view.d == 3 else {"shadow": _HALO})},
            marker={
                "symbol": "diamond",
                "size": size,
                "color": INK,
                "line": {"color": PAPER, "width": 1},
            },
        )
    )


def _add_stretches(
    figure: go.Figure, view: View, heights: Floats, labels: Ints, tinted: bool
) -> None:
    """The area under the curve in each cluster's colour, with a line where two clusters meet."""
    (x,) = view.axes(CURVE_POINTS)
    for label in range(min(labels.max() + 1, MOST_BASINS) if tinted else 0):
        members = np.flatnonzero(labels == label)
        # On a circle a cluster can lie at both ends.
        for run in np.split(members, np.flatnonzero(np.diff(members) > 1) + 1):
            if len(run):
                span, colour = slice(run[0], run[-1] + 2), cluster_colour(label)
                add_area(figure, x[span], heights[span], "", colour, 0.3, showlegend=False)
    cuts = np.flatnonzero((np.diff(labels) != 0) & (labels[1:] >= 0) & (labels[:-1] >= 0))
    boundaries = view.sample.restore((x[cuts, None] + x[cuts + 1, None]) / 2)
    mark_points(figure, view, boundaries, "Boundary", GREY, dash="dash")


def _add_basins(figure: go.Figure, view: View, labels: Ints, tinted: bool) -> None:
    """The outline of the points that climb to each of the largest clusters."""
    x, y = view.axes(GRID_SIDE)
    labels = labels.reshape(GRID_SIDE, GRID_SIDE)
    for label in range(min(labels.max() + 1, MOST_BASINS)):
        rows, columns = np.nonzero(labels == label)
        if not len(rows):
            continue
        up = slice(max(rows.min() - 2, 0), rows.max() + 3)
        across = slice(max(columns.min() - 2, 0), columns.max() + 3)
        # Blurring turns the grid's staircase into a curve.
        share = gaussian_filter((labels[up, across] == label).astype(np.float32), 0.8)
        colour = cluster_colour(label) if tinted else GREY
        figure.add_contour(
            x=x[across],
            y=y[up],
            z=share,
            contours={"type": "constraint", "operation": "<", "value": 0.5},
            fillcolor=translucent(colour, 0.12),
            line={"color": colour, "width": 1.2},
            showlegend=False,
            hoverinfo="skip",
        )


def add_links(figure: go.Figure, view: View, clusters: mc.Clusters) -> None:
    """A line from each drawn row to the higher row that quick shift links it to."""
    if clusters.links is None:
        return
    sample = view.sample
    targets = clusters.links[sample.rows[view.drawn]]
    linked = targets >= 0
    starts = on_plot(view, clusters, sample.values[view.drawn[linked]])
    ends = on_plot(view, clusters, sample.values[np.searchsorted(sample.rows, targets[linked])])
    if len(starts):
        lines = joined(list(map(view.unwrapped, np.stack([starts, ends], axis=1))))
        line = {"color": INK, "width": 1}
        figure.add_trace(
            scatter(lines, mode="lines", name="Links", line=line, opacity=0.6, hoverinfo="skip")
        )
