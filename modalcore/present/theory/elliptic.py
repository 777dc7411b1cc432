"""Pictures of an elliptic kernel over a known density in the plane."""

import numpy as np
import plotly.graph_objects as go

from modalcore.arrays import Floats
from modalcore.present.figures import style
from modalcore.present.figures.marks import CIRCLE, add_dots, add_line, normal_ellipse
from modalcore.theory.densities import KnownDensity
from modalcore.theory.kernels import Kernel
from modalcore.theory.optimality import MAX_STRETCH, AsymptoticError, BestShape, Shape, shape_ratios

_HEIGHT = 400


def kernel_on_density_figure(
    density: KnownDensity, k: Kernel, matrix: Floats, lines: Floats
) -> go.Figure:
    """Contours, the kernel's outline at the mode, and the cubic term's zero `lines`."""
    mode = density.mode
    compact = k.support_radius == 1
    outline = CIRCLE @ matrix.T * (1 if compact else 2 * k.standard_deviation)
    widths = np.sqrt(np.diag(np.linalg.inv(-density.relative_hessian(mode))))
    reach = np.clip(1.1 * np.abs(outline).max(), 3.2 * widths.max(), 8 * widths.max())
    steps = np.linspace(-reach, reach, 81)
    heights = density.pdf(mode + np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2))

    figure = style.new_figure("x₁", "x₂", height=_HEIGHT)
    figure.add_contour(
        x=mode[0] + steps,
        y=mode[1] + steps,
        z=heights.reshape(len(steps), -1) / density.pdf(mode),
        contours={"start": 0.08, "end": 0.96, "size": 0.145},
        colorscale=[[0, style.translucent(style.GREY, 0)], [1, style.translucent(style.GREY, 0.2)]],
        line={"color": style.GREY, "width": 1},
        showscale=False,
        hoverinfo="skip",
    )
    if len(lines):
        ends = mode + 2 * reach * lines[:, None] * np.array([[-1], [1], [np.nan]])
        x, y = ends.reshape(-1, 2).T
        add_line(figure, x, y, "Cubic term = 0", style.INK, 1, line_dash="dot", hoverinfo="skip")
    name = "Kernel's edge" if compact else "Kernel, 2 sd"
    x, y = (mode + outline).T
    add_line(figure, x, y, name, style.FAMILY_COLOURS[k.family], 3.5, hoverinfo="skip")
    _add_mode(figure, mode)
    return _square(figure, mode, reach)


def error_figure(k: Kernel, error: AsymptoticError, round_error: AsymptoticError) -> go.Figure:
    """The bias as an arrow from the true mode, and around its tip the 95% ellipse of estimates."""
    figure = style.new_figure("Error in x₁", "Error in x₂", height=_HEIGHT)
    colour = style.FAMILY_COLOURS[k.family]
    usual, chosen = (normal_ellipse(e.bias, e.covariance, 0.95) for e in (round_error, error))
    add_line(figure, chosen[:, 0], chosen[:, 1], "95% of estimates", colour, 3.5, hoverinfo="skip")
    figure.update_traces(fill="toself", fillcolor=style.translucent(colour, 0.12))
    add_line(
        figure, usual[:, 0], usual[:, 1], "If round", style.GREY, line_dash="dash", hoverinfo="skip"
    )
    _add_mode(figure, np.zeros(2), named=False)
    if error.bias.any():
        figure.add_scatter(
            x=[0, error.bias[0]],
            y=[0, error.bias[1]],
            name="Bias",
            line={"color": style.INK, "width": 2.5},
            marker={"symbol": "arrow", "angleref": "previous", "size": [0, 14], "opacity": 1},
            hovertemplate="(%{x:.3g}, %{y:.3g})",
        )
    return _square(figure, np.zeros(2), 1.08 * np.abs([usual, chosen]).max())


def shapes_figure(density: KnownDensity, order: int, shape: Shape, best: BestShape) -> go.Figure:
    """The least AMSE of every shape, over the round kernel's."""
    angles, stretches = np.linspace(0, 180, 91), np.geomspace(1, MAX_STRETCH, 61)
    ratios = shape_ratios(density, order, stretches[:, None], angles)
    figure = style.new_figure("Angle (degrees)", "Stretch", height=340)
    figure.add_heatmap(
        x=angles,
        y=stretches,
        z=np.log2(np.clip(ratios, 0.25, 4)),
        customdata=ratios,
        zmin=-2,
        zmax=2,
        zsmooth="best",
        colorscale=[[0, style.BLUE], [0.5, style.translucent(style.GREY, 0.15)], [1, style.ORANGE]],
        colorbar={
            "title": {"text": "AMSE over the round kernel's", "side": "right"},
            "tickvals": [-2, -1, 0, 1, 2],
            "ticktext": ["≤ ¼", "½", "1", "2", "≥ 4"],
            "thickness": 12,
        },
        hovertemplate="Stretch %{y:.2f} at %{x:.0f}°: %{customdata:.3g}<extra></extra>",
    )
    options = {"cliponaxis": False, "hovertemplate": "Stretch %{y:.2f} at %{x:.0f}°"}
    marks = ("Best shape", best.shape, "star", 13), ("Shown", shape, "circle-open", 20)
    for name, at, symbol, size in marks:
        add_dots(
            figure, [at.angle], [at.stretch], name, style.INK, size, marker_symbol=symbol, **options
        )
    return figure.update_layout(
        xaxis={"range": [0, 180], "dtick": 30},
        yaxis={"type": "log", "range": [0, np.log10(MAX_STRETCH)], "tickvals": [1, 2, 4, 8]},
    )


def _add_mode(figure: go.Figure, point: Floats, *, named: bool = True) -> None:
    options = {"marker_symbol": "x", "showlegend": named, "hovertemplate": "(%{x:.3g}, %{y:.3g})"}
    add_dots(figure, point[:1], point[1:], "True mode", style.TRUTH, 10, **options)


def _square(figure: go.Figure, centre: Floats, reach: float) -> go.Figure:
    """Equal scales on both axes, so that a round kernel looks round."""
    x, y = ([middle - reach, middle + reach] for middle in centre)
    return figure.update_layout(
        xaxis={"range": x, "constrain": "domain"},
        yaxis={"range": y, "constrain": "domain", "scaleanchor": "x"},
    )
