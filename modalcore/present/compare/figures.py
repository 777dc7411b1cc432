"""The groups' densities, modes and regions in one picture, and the differences in another."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

import modalcore as mc
from modalcore.arrays import Floats, Ints
from modalcore.formatting import confidence
from modalcore.present.compare.values import FEW_GROUPS, GapWriter, label_text, shown_order
from modalcore.present.figures import style
from modalcore.present.figures.axes import finish
from modalcore.present.figures.density import GRID_SIDE, row_tag
from modalcore.present.figures.marks import add_dots, add_line, joined, scatter, view_figure
from modalcore.present.figures.view import View
from modalcore.present.text import as_plotly
from modalcore.present.times import UNITS, unit_for

_CURVE_POINTS = 301
_LONGEST_LABEL = 26
_OVERLAY, _RIDGE = 5.5, 0.65  # The curves' heights, in lanes.
_MARKS = {
    "Median": (style.MEDIAN, "square", 8),
    "Mean": (style.MEAN, "x", 9),
    "Rival peak": (style.MODE, "diamond-open", 11),
    "Mode": (style.MODE, "diamond", 12),
    "Too small to test": (style.GREY, "diamond", 10),
}


def groups_figure(result: mc.ModeComparison, view: View) -> go.Figure:
    """For one column, a lane a group under shared or stacked curves. For two, a map."""
    figure = _lanes(result, view) if view.d == 1 else _map(result, view)
    return finish(figure, view.scales)


def _lanes(result: mc.ModeComparison, view: View) -> go.Figure:
    labels = shown_order(result)
    stacked = len(labels) > FEW_GROUPS
    figure = view_figure(view, height=max(130 + 38 * len(labels), 440))
    curves = [_curve(result.estimates[label], view) for label in labels]
    # The spike of a tiny or constant group must not flatten the others.
    peaks = np.array([heights.max() or 1.0 for _, heights in curves])
    trusted = peaks[[label in result.regions for label in labels]] if result.regions else peaks
    tallest = min(trusted.max(), 8 * trusted.min())
    bars = []
    for lane, (label, (x, heights)) in enumerate(zip(labels, curves, strict=True)):
        colour = style.BLUE if stacked else style.cluster_colour(lane)
        colour = colour if label in result.regions else style.GREY
        base = -lane if stacked else 0.6
        y = base + heights * (_RIDGE / peaks[lane] if stacked else _OVERLAY / tallest)
        _add_ridge(figure, x, y, base, _name(label), colour, stacked)
        drawn = _drawn(result, view, label)
        rows, tag = view.project(view.sample.values[drawn]), row_tag(view, drawn)
        x, y = np.broadcast_arrays(rows, np.array([-0.36, -0.16, np.nan]) - lane)
        quiet = {"showlegend": False, "hoverinfo": "skip", "meta": tag}
        add_line(figure, x.ravel(), y.ravel(), "", style.translucent(colour, 0.6), 1, **quiet)
        if region := result.regions.get(label):
            bar = np.insert(view.extent(region.lower, region.upper), 1, -lane, axis=1)
            bars += view.repeated(bar)
    if bars:
        name, pen = f"{confidence(result.level)} range", style.translucent(style.MODE, 0.55)
        x, y = joined(bars).T
        add_line(figure, x, y, name, pen, 8, hoverinfo="skip", legendrank=2)
    for name, points in _marks(result, labels).items():
        lanes = [-labels.index(label) for label, _ in points]
        places = view.project(np.array([point for _, point in points]))[:, 0]
        _add_marks(figure, name, places, lanes, [label for label, _ in points], "%{x}")
    top = _RIDGE + 0.1 if stacked else _OVERLAY + 0.8
    return _label_lanes(figure, list(map(_name, labels)), top)


def _curve(estimate: mc.ModeEstimate, view: View) -> tuple[Floats, Floats]:
    """Across the window, and more finely around the peak, which may be narrow."""
    around = np.linspace(-2, 2, 41) * estimate.kde.matrix[0, 0] + view.project(estimate.location)[0]
    x = np.unique(np.r_[view.axes(_CURVE_POINTS)[0], around].clip(view.lower[0], view.upper[0]))
    return x, estimate.kde(view.sample.restore(x[:, None]), rough=True)


def _add_ridge(
    figure: go.Figure, x: Floats, y: Floats, base: float, name: str, colour: str, stacked: bool
) -> None:
    shading = {"fill": "toself", "fillcolor": style.translucent(colour, 0.16), "hoverinfo": "skip"}
    outline = {"x": np.r_[x[0], x, x[-1]], "y": np.r_[base, y, base].astype(np.float32)}
    figure.add_scatter(**outline, mode="none", showlegend=False, legendgroup=name, **shading)
    options = {"showlegend": not stacked, "legendgroup": name, "hoverinfo": "name"}
    add_line(figure, x, y.astype(np.float32), name, colour, 1.5 if stacked else 2.5, **options)


def _marks(
    result: mc.ModeComparison, labels: list[Hashable]
) -> dict[str, list[tuple[Hashable, Floats]]]:
    """Each kind of mark's groups and places. A flat top has no mode worth marking."""
    marks: dict[str, list[tuple[Hashable, Floats]]] = {name: [] for name in _MARKS}
    for label in labels:
        estimate, region = result.estimates[label], result.regions.get(label)
        marks["Median"].append((label, estimate.kde.sample.median))
        marks["Mean"].append((label, estimate.kde.sample.mean))
        if region is None:
            marks["Too small to test"].append((label, estimate.location))
        elif not region.flat:
            marks["Mode"].append((label, estimate.location))
            marks["Rival peak"] += [(label, rival) for rival in region.rivals]
    return {name: points for name, points in marks.items() if points}


def _add_marks(
    figure: go.Figure, name: str, x: Any, y: Any, labels: list[Hashable], place: str
) -> None:
    colour, symbol, size = _MARKS[name]
    edge = {"width": 2} if symbol.endswith("open") else {"width": 1, "color": style.PAPER}
    options = {
        "customdata": list(map(_name, labels)),
        "hovertemplate": f"%{{customdata}}: {place}<extra>{name}</extra>",
        "legendrank": 1 if name == "Mode" else 3,
    }
    add_dots(figure, x, y, name, colour, size, marker_symbol=symbol, marker_line=edge, **options)


def _map(result: mc.ModeComparison, view: View) -> go.Figure:
    labels, figure = shown_order(result), view_figure(view, height=480)
    few = len(labels) <= FEW_GROUPS
    for k, label in enumerate(labels):
        colour, name, estimate = style.cluster_colour(k), _name(label), result.estimates[label]
        drawn = _drawn(result, view, label)
        rows, tag = view.project(view.sample.values[drawn]), row_tag(view, drawn)
        own = {"legendgroup": name, "showlegend": False, "hoverinfo": "skip"}
        dots = own | {"showlegend": few, "hoverinfo": "name", "marker_opacity": 0.55}
        add_dots(figure, rows[:, 0], rows[:, 1], name, colour, 5 if few else 3, meta=tag, **dots)
        if (region := result.regions.get(label)) is None:
            continue
        outline = joined(view.repeated(view.unwrapped(view.place(region.outline()))))[:-1]
        shading = {"fill": "toself", "fillcolor": style.translucent(colour, 0.2 if few else 0.08)}
        line = {"color": colour, "width": 1.5}
        figure.add_trace(scatter(outline, mode="lines", line=line, **shading, **own))
        if few:
            heights = estimate.kde(view.grid(GRID_SIDE, estimate.location), rough=True)
            z = (heights / estimate.density).reshape(GRID_SIDE, -1).astype(np.float32)
            (x, y), half = view.axes(GRID_SIDE), {"start": 0.5, "end": 0.5, "coloring": "none"}
            dotted = line | {"dash": "dot"}
            figure.add_contour(x=x, y=y, z=z, contours=half, line=dotted, showscale=False, **own)
    for name, points in _marks(result, labels).items():
        owners, places = [label for label, _ in points], np.array([point for _, point in points])
        x, y = view.project(places).T
        _add_marks(figure, name, x, y, owners, "%{x}, %{y}")
        if not few and name in ("Median", "Mean"):
            figure.data[-1].visible = "legendonly"
        elif not few:
            texts = figure.data[-1].customdata
            figure.data[-1].update(mode="markers+text", text=texts, textposition="top center")
    return figure.update_layout(legend_itemsizing="constant", legend_traceorder="normal")


def _drawn(result: mc.ModeComparison, view: View, label: Hashable) -> Ints:
    rows = result.estimates[label].kde.sample.rows
    return view.drawn[np.isin(view.sample.rows[view.drawn], rows)]


def _name(label: Hashable) -> str:
    return as_plotly(label_text(label, _LONGEST_LABEL))


def _label_lanes(figure: go.Figure, names: list[str], top: float) -> go.Figure:
    """Lane k lies at y = −k."""
    ticks = {"tickvals": -np.arange(len(names)), "ticktext": names, "showticklabels": True}
    ends = {"range": [0.5 - len(names), top], "fixedrange": True}
    figure.update_yaxes(title_text="", automargin=True, **ticks, **ends)
    return figure.update_layout(margin_l=40, legend_traceorder="normal")


def differences_figure(result: mc.ModeComparison, pairs: pd.DataFrame, column: int) -> go.Figure:
    """The intervals in one column, for some of `tested_pairs`."""
    pairs, write = pairs[pairs["j"] == column], GapWriter(result, column)
    ends, title = pairs[["lower", "upper"]].to_numpy(), f"Difference in {result.names[column]}"
    unit = 1.0
    if write.scale.is_timed:
        name = unit_for(float(np.abs(ends).max()))
        unit, title = UNITS[name], f"{title}, in {name}s"
    figure = style.new_figure(as_plotly(title), height=130 + 30 * len(pairs))
    figure.add_vline(x=0, line={"color": style.INK, "width": 1})
    rows: list[Any] = list(pairs.itertuples())
    names = [f"{_name(row.group)} − {_name(row.versus)}" for row in rows]
    texts = np.array(
        [
            f"{name}: {write(row.difference)} ({write(row.lower)} to {write(row.upper)})"
            for name, row in zip(names, rows, strict=True)
        ]
    )
    kinds = [(True, "Differs", style.MODE, "diamond"), (False, "Not clearly", style.GREY, "circle")]
    for differs, name, colour, symbol in kinds:
        if len(lanes := np.flatnonzero(pairs["differs"] == differs)):
            bars = joined([np.column_stack([ends[k] / unit, [-k, -k]]) for k in lanes])
            quiet = {"legendgroup": name, "showlegend": False, "hoverinfo": "skip"}
            add_line(figure, bars[:, 0], bars[:, 1], "", colour, 3, **quiet)
            x, hover = pairs["difference"].to_numpy()[lanes] / unit, {"hovertext": texts[lanes]}
            options = hover | {"hoverinfo": "text", "legendgroup": name, "showlegend": True}
            add_dots(figure, x, -lanes, name, colour, 11, marker_symbol=symbol, **options)
    low, high = min(ends.min(), 0) / unit, max(ends.max(), 0) / unit
    margin = 0.04 * (high - low) or 1.0
    return _label_lanes(figure.update_xaxes(range=[low - margin, high + margin]), names, 0.6)
