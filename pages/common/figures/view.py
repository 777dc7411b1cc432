"""What a plot of the data shows: which columns, which stretch of each, and which rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from modalcore.arrays import Floats, Ints
from modalcore.methods.sample import Sample
from pages.common.figures.style import GREY, PAPER, axis, new_figure, translucent
from pages.common.numbers import count
from pages.common.text import as_plotly

MOST_POINTS = 1_000  # More would slow the browser's redraw.

_SURVEYED_ROWS = 20_000
_TAIL_SHARE = 0.02
_FARTHEST_SCALES = 15


@dataclass(frozen=True, eq=False)
class View:
    """One, two or three of a sample's columns, seen from `lower` to `upper`."""

    sample: Sample
    columns: tuple[int, ...]
    lower: Floats
    upper: Floats
    drawn: Ints
    """The positions in `sample.values` of the rows to draw."""
    outside: int
    """How many rows lie beyond the window."""

    @property
    def d(self) -> int:
        return len(self.columns)

    @property
    def points(self) -> Floats:
        return self.project(self.sample.values[self.drawn])

    @property
    def caption(self) -> str:
        """What the plot leaves out, or nothing."""
        total, parts = len(self.sample.values), []
        if self.outside:
            verb = "lies" if self.outside == 1 else "lie"
            parts.append(f"{count(self.outside, 'far row')} {verb} beyond the plot's edge.")
        if len(self.drawn) < total - self.outside:
            parts.append(f"A random {len(self.drawn):,} of the {total:,} rows are drawn.")
        return " ".join([*parts, "The estimates use every row."] if parts else [])

    def project(self, points: Floats) -> Floats:
        """The shown columns of points that have all the sample's columns."""
        return np.reshape(points, (-1, self.sample.d))[:, self.columns]

    def axes(self, size: int) -> list[Floats]:
        """Evenly spaced values across the window, for each shown column."""
        return list(np.linspace(self.lower, self.upper, size).T)

    def grid(self, size: int, through: Floats | None = None) -> Floats:
        """Points that fill the window, the first column running fastest.

        Columns that are not shown are held at their values in `through`.
        """
        anchor = self.sample.centre if through is None else through
        points = np.tile(anchor, (size**self.d, 1))
        points[:, self.columns] = np.stack(np.meshgrid(*self.axes(size)), -1).reshape(-1, self.d)
        return points


def make_view(
    sample: Sample,
    columns: tuple[int, ...],
    zoom: bool = True,
    *,
    include: Floats | None = None,
) -> View:
    """A view of `columns`. With `zoom`, far rows are left out, but never the points `include`."""
    kept = np.empty((0, sample.d)) if include is None else np.reshape(include, (-1, sample.d))
    inside = np.ones(len(sample.values), dtype=bool)
    limits = []
    for j in columns:
        values = sample.values[:, j]
        if zoom:
            low, high = _fences(values, sample.centre[j], sample.scale[j], kept[:, j])
            near = (values >= low) & (values <= high)
            inside &= near
            values = values[near] if near.any() else values
        low, high = np.r_[values.min(), kept[:, j]].min(), np.r_[values.max(), kept[:, j]].max()
        margin = 0.08 * (high - low) or sample.scale[j]
        limits.append((low - margin, high + margin))
    rows = np.flatnonzero(inside)
    lower, upper = np.transpose(limits)
    return View(sample, columns, lower, upper, thinned(rows, MOST_POINTS), len(inside) - len(rows))


def thinned(rows: Any, most: int) -> Any:
    """At most `most` of an array's rows: always the same ones, and in their order."""
    if len(rows) <= most:
        return rows
    return rows[np.sort(np.random.default_rng(0).choice(len(rows), most, replace=False))]


def _fences(values: Floats, centre: float, scale: float, kept: Floats) -> tuple[float, float]:
    """The limits beyond which a row would squeeze the rest into a corner of the plot."""
    ordered = np.sort(thinned(values, _SURVEYED_ROWS))
    tail = min(int(np.ceil(_TAIL_SHARE * len(ordered))), (len(ordered) - 1) // 2)
    low, high = ordered[tail], ordered[-1 - tail]
    slack = max(high - low, 3 * scale)
    low = max(low - slack, centre - _FARTHEST_SCALES * scale)
    high = min(high + slack, centre + _FARTHEST_SCALES * scale)
    return np.r_[low, kept - 3 * scale].min(), np.r_[high, kept + 3 * scale].max()


def view_figure(view: View, height: int = 440) -> go.Figure:
    """Empty axes that span the view. One column has the density on the other axis."""
    titles = [as_plotly(view.sample.names[j]) for j in view.columns]
    axes = {
        f"{letter}axis": axis(title, range=[low, high])
        for letter, title, low, high in zip("xyz", titles, view.lower, view.upper, strict=False)
    }
    figure = new_figure(y_title="Density", height=height)
    if view.d < 3:
        return figure.update_layout(axes)
    camera = {"eye": {"x": 1.35, "y": -1.55, "z": 0.7}, "center": {"z": -0.15}}
    walls = {name: {**each, "gridcolor": translucent(GREY, 0.4)} for name, each in axes.items()}
    scene = {**walls, "aspectmode": "cube", "camera": camera}
    return figure.update_layout(scene=scene, margin={"l": 0, "r": 0, "b": 0})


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
    figure.update_layout(
        yaxis2={"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True}
    )
    figure.add_trace(trace.update(yaxis="y2"))
