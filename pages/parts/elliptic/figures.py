"""Pictures of an elliptic kernel over a known density in the plane."""

import numpy as np
import plotly.graph_objects as go

from modalcore.arrays import Floats
from modalcore.theory.densities import KnownDensity
from modalcore.theory.kernels import Kernel
from modalcore.theory.optimality import MAX_STRETCH, AsymptoticError, BestShape, Shape, shape_ratios
from pages.common.figures.marks import CIRCLE, normal_ellipse
from pages.common.figures.style import (
    BLUE,
    FAMILY_COLOURS,
    GREY,
    INK,
    ORANGE,
    TRUTH,
    new_figure,
    translucent,
)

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

    figure = new_figure("x₁", "x₂", height=_HEIGHT)
    figure.add_contour(
        x=mode[0] + steps,
        y=mode[1] + steps,
        z=heights.reshape(len(steps), -1) / density.pdf(mode),
        contours={"start": 0.08, "end": 0.96, "size": 0.145},
        colorscale=[[0, translucent(GREY, 0)], [1, translucent(GREY, 0.2)]],
        line={"color": GREY, "width": 1},
        showscale=False,
        hoverinfo="skip",
    )
    if len(lines):
        ends = mode + 2 * reach * lines[:, None] * np.array([[-1], [1], [np.nan]])
        _add_path(figure, ends.reshape(-1, 2), "Cubic term = 0", color=INK, width=1, dash="dot")
    name = "Kernel's edge" if compact else "Kernel, 2 sd"
    _add_path(figure, mode + outline, name, color=FAMILY_COLOURS[k.family], width=3.5)
    _add_mode(figure, mode)
    return _square(figure, mode, reach)


def error_figure(k: Kernel, error: AsymptoticError, round_error: AsymptoticError) -> go.Figure:
    """The bias as an arrow from the true mode, and around its tip the 95% ellipse of estimates."""
    figure = new_figure("Error in x₁", "Error in x₂", height=_HEIGHT)
    colour = FAMILY_COLOURS[k.family]
    usual, chosen = (normal_ellipse(e.bias, e.covariance, 0.95) for e in (round_error, error))
    _add_path(figure, chosen, "95% of estimates", color=colour, width=3.5)
    figure.update_traces(fill="toself", fillcolor=translucent(colour, 0.12))
    _add_path(figure, usual, "If round", color=GREY, width=2, dash="dash")
    _add_mode(figure, np.zeros(2), named=False)
    if error.bias.any():
        figure.add_scatter(
            x=[0, error.bias[0]],
            y=[0, error.bias[1]],
            name="Bias",
            line={"color": INK, "width": 2.5},
            marker={"symbol": "arrow", "angleref": "previous", "size": [0, 14], "opacity": 1},
            hovertemplate="(%{x:.3g}, %{y:.3g})",
        )
    return _square(figure, np.zeros(2), 1.08 * np.abs([usual, chosen]).max())


def shapes_figure(density: KnownDensity, order: int, shape: Shape, best: BestShape) -> go.Figure:
    """The least AMSE of every shape, over the round kernel's."""
    angles, stretches = np.linspace(0, 180, 91), np.geomspace(1, MAX_STRETCH, 61)
    ratios = shape_ratios(density, order, stretches[:, None], angles)
    figure = new_figure("Angle (degrees)", "Stretch", height=340)
    figure.add_heatmap(
        x=angles,
        y=stretches,
        z=np.log2(np.clip(ratios, 0.25, 4)),
        customdata=ratios,
        zmin=-2,
        zmax=2,
        zsmooth="best",
        colorscale=[[0, BLUE], [0.5, translucent(GREY, 0.15)], [1, ORANGE]],
        colorbar={
            "title": {"text": "AMSE over the round kernel's", "side": "right"},
            "tickvals": [-2, -1, 0, 1, 2],
            "ticktext": ["≤ ¼", "½", "1", "2", "≥ 4"],
            "thickness": 12,
        },
        hovertemplate="Stretch %{y:.2f} at %{x:.0f}°: %{customdata:.3g}<extra></extra>",
    )
    for name, marked, symbol in (
        ("Best shape", best.shape, "star"),
        ("Shown", shape, "circle-open"),
    ):
        figure.add_scatter(
            x=[marked.angle],
            y=[marked.stretch],
            name=name,
            mode="markers",
            marker={"symbol": symbol, "size": 13 if symbol == "star" else 20, "color": INK},
            cliponaxis=False,
            hovertemplate="Stretch %{y:.2f} at %{x:.0f}°",
        )
    return figure.update_layout(
        xaxis={"range": [0, 180], "dtick": 30},
        yaxis={"type": "log", "range": [0, np.log10(MAX_STRETCH)], "tickvals": [1, 2, 4, 8]},
    )


def _add_path(figure: go.Figure, points: Floats, name: str, **line: object) -> None:
    figure.add_scatter(
        x=points[:, 0], y=points[:, 1], name=name, mode="lines", line=line, hoverinfo="skip"
    )


def _add_mode(figure: go.Figure, point: Floats, *, named: bool = True) -> None:
    figure.add_scatter(
        x=point[:1],
        y=point[1:],
        name="True mode",
        mode="markers",
        marker={"symbol": "x", "size": 10, "color": TRUTH},
        showlegend=named,
        hovertemplate="(%{x:.3g}, %{y:.3g})",
    )


def _square(figure: go.Figure, centre: Floats, reach: float) -> go.Figure:
    """Equal scales on both axes, so that a round kernel looks round."""
    x, y = ([middle - reach, middle + reach] for middle in centre)
    return figure.update_layout(
        xaxis={"range": x, "constrain": "domain"},
        yaxis={"range": y, "constrain": "domain", "scaleanchor": "x"},
    )
