"""Figures of the Bandwidth page. In all but the ruler, h is on a logarithmic axis."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import plotly.graph_objects as go

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.present.figures import style
from modalcore.present.figures.axes import column_axis, finish, width_ticks, write_hovers
from modalcore.present.figures.density import density_figure, rough_heights
from modalcore.present.figures.marks import add_dots, add_line, joined, mark_points, scatter
from modalcore.present.figures.ticks import log_ticks
from modalcore.present.figures.view import View
from modalcore.present.scales import Scale, scales_of
from modalcore.theory.densities import KnownDensity
from modalcore.theory.optimality import ErrorLaw

_MOST_MARKS = 100
_SLOPES = {
    mc.SizerMap.DOWN: ("Significantly down", style.ORANGE),
    mc.SizerMap.FLAT: ("Could be flat", style.translucent(style.GREY, 0.55)),
    mc.SizerMap.UP: ("Significantly up", style.BLUE),
    mc.SizerMap.SPARSE: ("Too few rows", style.translucent(style.GREY, 0.12)),
}


def ruler_figure(
    choices: Mapping[str, float], stops: Sequence[float], h: float | None, scale: Scale
) -> go.Figure:
    """A strip for under a slider with these `stops`, marking each rule's factor.

    With `h`, the bandwidth at factor 1, the marks are labelled with bandwidths.
    """
    figure = style.new_figure(height=19 * len(choices) + 6)
    positions = np.log(stops), np.linspace(0, 1, len(stops))
    places = {title: np.interp(np.log(factor), *positions) for title, factor in choices.items()}
    # A label needs 0.45 of a phone's width. The rows are ordered so that no stem crosses one.
    crowded = max(places.values()) > 0.55
    leftward = {title: crowded and place > 0.45 for title, place in places.items()}
    order = sorted(places, key=lambda title: places[title] * (1 if leftward[title] else -1))
    for row, title in enumerate(order):
        factor, place = choices[title], places[title]
        label = f"h = {scale.width(factor * h)}" if h else f"× {factor:.2g}"
        beyond = "" if stops[0] <= factor <= stops[-1] else " (off the scale)"
        figure.add_scatter(
            x=[place, place],
            y=[0.5, -row],
            mode="lines+markers+text",
            text=["", f" {title}: {label}{beyond} "],
            textposition="middle left" if leftward[title] else "middle right",
            textfont={"size": 13, "color": style.INK},
            line={"color": style.GREY, "width": 1.5},
            marker={"size": [0, 8], "color": style.BLUE, "opacity": 1, "line": {"width": 0}},
            hoverinfo="skip",
            cliponaxis=False,
        )
    hidden = {"visible": False, "fixedrange": True}
    return figure.update_layout(
        showlegend=False,
        margin={"l": 6, "r": 6, "t": 0, "b": 0},
        modebar_remove=["toImage", "zoom", "pan", "zoomin", "zoomout", "autoscale", "resetscale"],
        xaxis={"range": [0, 1], **hidden},
        yaxis={"range": [0.4 - len(choices), 0.5], **hidden},
    )


def modes_figure(
    view: View,
    density: mc.Density | mc.Preview,
    modes: mc.Modes,
    truth: KnownDensity | None,
    *,
    small: bool = False,
) -> go.Figure:
    """The density over the data, with its modes marked and the highest picked out."""
    top = modes.locations[:1]
    figure = density_figure(view, density, through=top[0] if len(top) else None)
    others = modes.locations[1:_MOST_MARKS]
    for name, points, colour, size in (
        ("Other modes", others, style.INK, 9),
        ("Highest", top, style.MODE, 14),
    ):
        shown = view.project(points)
        if view.d == 1:
            shown = np.column_stack([shown, rough_heights(density, points)])
        if len(shown):
            rim = {"color": style.PAPER, "width": 1}
            marker = {"symbol": "diamond", "size": size, "color": colour, "line": rim}
            trace = scatter(shown, mode="markers", name=name, marker=marker)
            figure.add_trace(trace if view.d == 3 else trace.update(zorder=2))
    if truth is not None:
        mark_points(figure, view, truth.mode, "True mode", style.TRUTH, symbol="x", dash="dot")
    if not small:
        return figure.update_layout(height=330)
    figure.update_layout(height=240, showlegend=False, xaxis_nticks=5)
    if (across := figure.layout.xaxis).tickvals is not None and len(across.tickvals) > 4:
        across.update(tickvals=across.tickvals[::2], ticktext=across.ticktext[::2])
    return figure.update_layout(yaxis_visible=False, margin_l=16) if view.d == 1 else figure


def tree_figure(view: View, tree: mc.ModeTree, h: float, current: float, title: str) -> go.Figure:
    """Each mode's place in the view's first column. `h` is the bandwidth at factor 1."""
    sample, column, levels = view.sample, view.columns[0], tree.multiples * h
    across = replace(view, columns=(column,), lower=view.lower[:1], upper=view.upper[:1])
    places = [sample.place(modes.locations) for modes in tree.modes]
    periods = np.array([scale.period or np.inf for scale in scales_of(sample)])
    branches, joins = [np.empty((0, 2))], [np.empty((0, 2))]
    for k, parents in enumerate(tree.parents):
        children, grown = places[k], places[k + 1]
        if not len(grown):
            continue
        gaps = np.abs(children - grown[parents])
        moves = np.linalg.norm(np.minimum(gaps, periods - gaps) / sample.placed.scale, axis=1)
        heirs = set()
        for child in np.argsort(moves):  # The nearest child lives on as the parent.
            if (parent := parents[child]) >= 0:
                ends = children[child, column], grown[parent, column]
                segment = across.unwrapped(np.column_stack([ends, levels[k : k + 2]]))
                (joins if parent in heirs else branches).extend(across.repeated(segment))
                heirs.add(parent)
    figure = _against_h(view.scales[0], title, levels, current)
    for name, lines, pen in (
        ("Merges into", joins, {"color": style.GREY, "width": 1, "dash": "dot"}),
        ("Mode", branches, {"color": style.BLUE, "width": 2.5}),
    ):
        figure.add_trace(scatter(joined(lines), mode="lines", name=name, line=pen))
    highest = [modes[0, column] if len(modes) else np.nan for modes in places]
    add_dots(figure, highest, levels, "Highest", style.MODE, 6)
    return _across_the_data(figure, view)


def count_figure(
    scale: Scale, tree: mc.ModeTree, h: float, current: float, title: str
) -> go.Figure:
    """The number of modes against h, on the same upright axis as the tree."""
    figure = _against_h(scale, title, tree.multiples * h, current)
    figure.update_xaxes(title_text="Number of modes")
    found = np.flatnonzero(np.isfinite(tree.critical))
    # Each critical bandwidth is a step from k + 1 modes or more down to k.
    factors = np.concatenate([tree.multiples, tree.critical[found]])
    counts = np.concatenate([tree.counts, found + 1])
    order = np.lexsort((-counts, factors))
    steps = counts[order], factors[order] * h
    add_line(figure, *steps, "Modes", style.BLUE, 2.5, line_shape="vh", showlegend=False)
    edges = tree.critical[found] * h
    add_dots(figure, found + 1, edges, "Critical bandwidth", style.ORANGE, 9, showlegend=True)
    if scale.in_seconds:
        write_hovers(figure, ["{:.0f}".format, partial(_h_in_words, scale)])
    most = max(counts.max(), 2) * 1.3
    return figure.update_xaxes(type="log", range=np.log10([0.8, most]), **log_ticks(1, most))


def sizer_figure(view: View, slopes: mc.SizerMap, current: float) -> go.Figure:
    """The map of significant slopes, whose grid is the view's."""
    (grid,), levels = view.axes(len(slopes.grid)), slopes.bandwidths
    figure = _against_h(view.scales[0], "Bandwidth h", levels, current)
    names, colours = zip(*(_SLOPES[sign] for sign in sorted(_SLOPES)), strict=True)
    figure.add_heatmap(
        x=grid,
        y=levels,
        z=slopes.signs.astype(np.int8),
        zmin=mc.SizerMap.DOWN - 0.5,
        zmax=mc.SizerMap.SPARSE + 0.5,
        colorscale=[((k + end) / 4, colour) for k, colour in enumerate(colours) for end in (0, 1)],
        showscale=False,
        hovertemplate="%{x}, h = %{y:.3~g}<extra></extra>"
        if view.scales[0].is_plain
        else "%{x}<extra></extra>",
    )
    for name, colour in zip(names, colours, strict=True):
        add_dots(figure, [None], [None], name, colour, 14, marker_symbol="square")
    return _across_the_data(figure, view).update_yaxes(showgrid=False)


def error_figure(laws: Mapping[str, ErrorLaw], n: float, current: float) -> go.Figure:
    """Squared bias, variance and their sum for each kernel family, with each least sum marked."""
    best = {family: law.at(n) for family, law in laws.items() if not law.bias_vanishes}
    centres = [float(error.bandwidth) for error in best.values()] or [current]
    low, high = min(current / 1.3, min(centres) / 3), max(current * 1.3, max(centres) * 3)
    grid = np.geomspace(low, high, 120)
    figure = style.new_figure(height=420).update_layout(
        xaxis=style.axis("Bandwidth h", type="log", **log_ticks(low, high)),
        yaxis=style.axis("Squared error of the mode", type="log", dtick=1, exponentformat="power"),
    )
    parts = {"Variance": ("variance", "dot")}
    parts |= {"Squared bias": ("squared_bias", "dash")} if best else {}
    for family, law in laws.items():
        errors, colour = [law.at(n, h) for h in grid], style.FAMILY_COLOURS[family]
        hidden = {"legendgroup": family, "showlegend": False}
        amse = [error.amse for error in errors]
        add_line(figure, grid, amse, f"{family.title()} AMSE", colour, 3, legendgroup=family)
        for part, (attribute, dash) in parts.items():
            y, name = [getattr(e, attribute) for e in errors], f"{family.title()} {part.lower()}"
            add_line(figure, grid, y, name, colour, 1.5, line_dash=dash, **hidden)
        if optimum := best.get(family):
            x, y, name = [optimum.bandwidth], [optimum.amse], f"{family.title()} optimum"
            rim = {"color": style.PAPER, "width": 1}
            add_dots(figure, x, y, name, colour, 13, marker_line=rim, **hidden)
    for part, (_, dash) in parts.items():
        add_line(figure, [None], [None], part, style.GREY, 1.5, line_dash=dash)
    if best:
        least = [error.amse for error in best.values()]
        figure.update_yaxes(range=np.log10([min(least) / 12, max(least) * 30]))
    return figure.add_vline(current, line={"color": style.INK, "width": 1.5})


def _across_the_data(figure: go.Figure, view: View) -> go.Figure:
    """Finish a figure that has the view's first column across, and h upright."""
    scale = view.scales[0]
    figure.update_xaxes(column_axis(scale, view.lower[0], view.upper[0]))
    return finish(figure, [scale], partial(_h_in_words, scale))


def _h_in_words(scale: Scale, h: float) -> str:
    return f"h = {scale.width(h)}"


def _against_h(scale: Scale, title: str, levels: Floats, current: float) -> go.Figure:
    """Axes with a column's h upright, and a line at the h in use."""
    figure = style.new_figure("", title, height=400)
    span = np.log10([levels[0], levels[-1]])
    figure.update_yaxes(type="log", range=span, **width_ticks(scale, levels[0], levels[-1]))
    figure.update_layout(margin_t=36)
    return figure.add_hline(current, line={"color": style.INK, "width": 1.5})
