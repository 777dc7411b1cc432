"""The data, with an estimated density and its kernel drawn over it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np
import plotly.graph_objects as go

import modalcore as mc
from modalcore.arrays import Floats, Ints
from modalcore.present.figures import style
from modalcore.present.figures.marks import (
    CIRCLE,
    add_area,
    add_line,
    add_upright,
    joined,
    scatter,
    view_figure,
)
from modalcore.present.figures.view import View
from modalcore.present.text import as_plotly

if TYPE_CHECKING:  # The Start page draws a density without loading the reader.
    from modalcore.present.dataset import Dataset

CURVE_POINTS = 801
GRID_SIDE = 72
MOST_NAMED_GROUPS = 10

_MOST_ROWS_TO_SLICE = 20_000
_RUG_STROKE = (-0.02, 0.04, -0.02)
_CONTOUR_LEVELS = {"start": 0.05, "end": 0.96}
# A slider's frames share one view, and need not each count its rows.
_BARS: WeakKeyDictionary[View, tuple[float, Floats, Floats]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Groups:
    """A group for each drawn row, as a position in `names`, or −1 for `rest`."""

    labels: Ints
    names: Sequence[str]
    rest: str


def text_groups(dataset: Dataset, column: str | None, view: View) -> Groups | None:
    """The drawn rows, grouped by the commonest values of a text column, if one is named."""
    if column is None:
        return None
    cells = dataset.frame[column].iloc[view.sample.rows[view.drawn]]
    names = sorted(cells.value_counts().index[:MOST_NAMED_GROUPS], key=str)
    labels = cells.map({name: label for label, name in enumerate(names)}).astype(float)
    return Groups(labels.fillna(-1).to_numpy(np.int64), list(map(str, names)), "Other or empty")


def has_contours(sample: mc.Sample) -> bool:
    """Above three columns nearby rows cannot be pooled, so contours of a big table take minutes."""
    return sample.d <= 3 or len(sample.values) <= _MOST_ROWS_TO_SLICE


def density_caption(view: View) -> str:
    """What `density_figure` leaves out."""
    parts = ["The rows are projected."] if view.sample.d > view.d else []
    if parts and view.d == 2 and has_contours(view.sample):
        parts.append("The contours are a slice through the highest mode.")
    return " ".join([*parts, view.caption]).strip()


def density_figure(
    view: View,
    density: mc.Density | mc.Preview,
    *,
    through: Floats | None = None,
    groups: Groups | None = None,
) -> go.Figure:
    """Histogram, rug and curve for one column, and points under contours for two.

    If the density has more columns than the view, contours cut through the point `through`, and
    are left out without it or without `has_contours`.
    """
    figure = view_figure(view)
    colour = style.FAMILY_COLOURS[density.kernel.family]
    if view.d == 1:
        add_histogram(figure, view)
    add_rows(figure, view, groups)
    if view.d == 1:
        (x,), grid = view.axes(CURVE_POINTS), view.grid(CURVE_POINTS)
        if through is not None:
            # A narrow peak can fall between two grid points.
            x, grid = np.r_[x, view.project(through)[0]], np.vstack([grid, through])
        order = np.argsort(x)
        add_curve(figure, x[order], rough_heights(density, grid[order]), colour)
    elif view.d == 2 and (view.sample.d == 2 or through is not None) and has_contours(view.sample):
        heights = rough_heights(density, view.grid(GRID_SIDE, through))
        add_contours(figure, view, heights, "Density", colour)
    return figure


def rough_heights(density: mc.Density | mc.Preview, points: Floats) -> Floats:
    """The density at points, as precisely as a picture needs it."""
    return density(points) if isinstance(density, mc.Preview) else density(points, rough=True)


def add_rows(figure: go.Figure, view: View, groups: Groups | None = None) -> None:
    """The drawn rows: as a rug for one column, and as points for more."""
    points, numbers = view.points, view.sample.index[view.drawn].to_numpy() + 1
    many = len(points) > 500
    size, weights = (4 if many else 7) / (2 if view.d == 3 else 1), view.sample.weights[view.drawn]
    # A dot's area shows its row's weight.
    sizes = None if _are_equal(weights) else size * np.sqrt(weights / weights.mean()).clip(0.4, 4)
    if groups is not None:
        figure.update_layout(legend_itemsizing="constant")
    for name, colour, members in _by_colour(groups, len(points)):
        options: dict[str, Any] = {
            "name": name,
            "meta": row_tag(view, view.drawn[members]),
            "showlegend": bool(name),
            "hovertemplate": f"Row %{{customdata}}: {_coordinates(view.d)}<extra>{name}</extra>",
        }
        if view.d == 1:
            # One line that runs on under the plot's foot is far quicker to draw than a mark for
            # each row, or than a broken line.
            order = np.flatnonzero(members)[np.argsort(points[members, 0], kind="stable")]
            x, y = np.broadcast_arrays(points[order], _RUG_STROKE)
            width = 1 if many else 1.5
            line = {"color": style.translucent(colour, 0.8), "width": width, "simplify": False}
            options |= {"mode": "lines", "line": line, "customdata": numbers[order].repeat(3)}
            add_upright(figure, go.Scatter(x=x.ravel(), y=y.ravel(), **options))
        else:
            dots = {"color": colour, "opacity": 0.6 if many else 0.75, "line": {"width": 0}}
            dots["size"] = size if sizes is None else sizes[members]
            options |= {"mode": "markers", "marker": dots, "customdata": numbers[members]}
            figure.add_trace(scatter(points[members], **options))


def row_tag(view: View, positions: Ints) -> dict[str, list[int]]:
    """The `meta` of any trace that draws single rows, by which a report counts what it holds."""
    return {"rows": (view.sample.index[positions] + 1).tolist()}


def drawn_rows(figure: go.Figure) -> set[int]:
    return {row for trace in figure.data for row in (trace.meta or {}).get("rows", ())}


def _are_equal(weights: Floats) -> bool:
    return bool((weights == weights[:1]).all())


def _by_colour(groups: Groups | None, rows: int) -> list[tuple[str, str, np.ndarray]]:
    """A name, a colour and the member rows for each trace. Too many groups go unnamed."""
    if groups is None:
        return [("", style.DATA, np.ones(rows, dtype=bool))]
    labels, named = groups.labels, len(groups.names) <= MOST_NAMED_GROUPS
    classes = np.where(labels < 0, -1, labels % MOST_NAMED_GROUPS)
    traces = []
    for label in np.unique(classes):
        name = groups.rest if label < 0 else groups.names[label] if named else ""
        traces.append((as_plotly(name), style.cluster_colour(label), classes == label))
    return sorted(traces, key=lambda trace: trace[1] == style.DATA)


def _coordinates(d: int) -> str:
    return ", ".join(f"%{{{letter}}}" for letter in "xyz"[:d])


def add_histogram(figure: go.Figure, view: View) -> None:
    """Bars of every row, on the density's scale, with heaps spread out as for the estimate."""
    if view not in _BARS:
        _BARS[view] = _bars(view)
    rows, (start, edges, counts) = view.sample, _BARS[view]
    if _are_equal(rows.weights):
        amounts, amount = counts * len(rows.values) / rows.size, "%{customdata:,.0f} rows"
    else:
        amounts, amount = counts / rows.size, "%{customdata:.1%} of the total"
    widths = np.diff(edges)
    figure.add_bar(
        x=start + edges[:-1] + widths / 2,
        y=counts / (rows.size * widths),
        width=widths,
        marker={"color": style.translucent(style.DATA, 0.3), "line": {"width": 0}},
        name="Data",
        customdata=amounts,
        hovertemplate=amount + " near %{x}<extra></extra>",
    )
    figure.update_layout(legend_traceorder="normal", yaxis={"zeroline": True})


def _bars(view: View) -> tuple[float, Floats, Floats]:
    """A place, the bars' edges as measured from it, and their weights. Classes are their own bars.

    Narrow bars far from 0 can be finer than floating point, so they are measured from nearby.
    """
    sample, (j,), (scale,) = view.sample.spread, view.columns, view.scales
    values, low, high = sample.values[:, j], view.lower[0], view.upper[0]
    if (classes := view.sample.classes.get(j)) is not None:
        ends = scale.axis.place(np.r_[classes.low, classes.high])
        edges = np.unique(np.r_[low, ends, high].clip(low, high) - low)
        return low, edges, np.histogram(values - low, edges, weights=sample.weights)[0]
    span = high - low
    width = np.clip(2.7 * sample.scale[j] / np.cbrt(sample.size), span / 120, span / 12)
    if step := sample.resolution[j]:
        # Bars that held unequal numbers of rounded values would show false gaps.
        width = step * max(round(width / step), 1)
        first = values[np.abs(values - low).argmin()] - step / 2
        low = first - width * np.ceil((first - low) / width)
    bars = int(np.ceil((high - low) / width - 1e-9))
    counts, edges = np.histogram(values - low, bars, (0, bars * width), weights=sample.weights)
    # A bar stops at a boundary. A sliver left beside one joins its neighbour.
    boundaries = np.subtract(scale.axis.limits, low)
    clear = (edges[1:-1] > boundaries[0] + width / 3) & (edges[1:-1] < boundaries[1] - width / 3)
    firsts = np.flatnonzero(np.r_[True, clear])
    return low, np.r_[edges[firsts], edges[-1]].clip(*boundaries), np.add.reduceat(counts, firsts)


def add_curve(figure: go.Figure, x: Floats, heights: Floats, colour: str) -> None:
    """A density of one column, with any part below zero shaded."""
    add_line(figure, x, heights, "Density", colour, 3)
    if _dips(heights):
        add_area(figure, x, np.minimum(heights, 0), "Below zero", style.NEGATIVE, 0.6)
    # Keeps a strip free for the rug.
    floor = min(heights.min(), 0) - 0.06 * np.abs(heights).max()
    figure.update_yaxes(autorangeoptions={"include": floor}, selector=0)


def add_contours(
    figure: go.Figure, view: View, heights: Floats, name: str, colour: str, dash: str = "solid"
) -> None:
    """Contours of heights on the view's grid, with any part below zero shaded."""
    peak = np.abs(heights).max()
    if not 0 < peak < np.inf:
        return
    x, y = view.axes(GRID_SIDE)
    z = (heights / peak).reshape(GRID_SIDE, GRID_SIDE).astype(np.float32)
    surface = {"x": x, "y": y, "z": z, "hoverinfo": "skip", "showlegend": True, "showscale": False}
    if _dips(heights):
        figure.add_contour(
            **surface,
            name="Below zero",
            contours={"type": "constraint", "operation": ">=", "value": -1e-4},
            fillcolor=style.translucent(style.NEGATIVE, 0.25),
            line={"color": style.NEGATIVE, "width": 1},
        )
    figure.add_contour(
        **surface,
        name=name,
        # Dashed contours are only for comparison, so they are fewer.
        contours={**_CONTOUR_LEVELS, "coloring": "none", "size": 0.15 if dash == "solid" else 0.3},
        line={"color": colour, "width": 1.8 if dash == "solid" else 1, "dash": dash},
        zorder=1,
    )


def _dips(heights: Floats) -> bool:
    """Whether the density goes below zero by more than rounding error."""
    return bool(heights.min() < -1e-4 * heights.max())


def add_kernel(
    figure: go.Figure, view: View, density: mc.Density | mc.Preview, centre: Floats
) -> None:
    """The kernel around a point: its profile for one column, and its outline for two.

    A kernel without an edge is outlined at two standard deviations.
    """
    kernel, line = density.kernel, {"color": style.INK, "width": 1.5, "dash": "dot"}
    bounded = np.isfinite(kernel.support_radius)
    radius = kernel.support_radius if bounded else 2 * kernel.standard_deviation
    middle, stretch = view.project(centre), density.matrix[list(view.columns)]
    if view.d == 1:
        u = np.linspace(-1, 1, 201) * (radius if bounded else 2 * radius)
        height = 0.3 * rough_heights(density, centre)[0] / kernel([0.0])[0]
        outline = np.column_stack([middle[0] + stretch[0, 0] * u, height * kernel(u)])
        options = {"name": "Kernel", "visible": "legendonly"}
    elif view.d == 2:
        # The shadow's edge is the image of the support's farthest point in each direction.
        even = stretch / np.hypot.reduce(stretch, axis=1, keepdims=True)
        directions = CIRCLE @ even
        if bounded and kernel.form == "product":
            farthest = np.sign(directions)
        else:
            farthest = directions / np.linalg.norm(directions, axis=1, keepdims=True)
        outline = middle + radius * farthest @ stretch.T
        options = {"name": "Kernel's edge" if bounded else "Kernel at 2 std. dev."}
    else:
        return
    outline = joined(view.repeated(outline))[:-1]
    figure.add_trace(scatter(outline, mode="lines", line=line, hoverinfo="name", **options))
