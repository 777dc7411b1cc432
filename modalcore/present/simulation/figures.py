"""Figures of a Monte Carlo study."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from modalcore.arrays import Floats
from modalcore.formatting import confidence
from modalcore.present.figures.marks import add_area, add_dots, add_line, normal_ellipse
from modalcore.present.figures.style import FAMILY_COLOURS, INK, RED, TRUTH, new_figure, translucent
from modalcore.study import Cloud, Problem, Valleys

MOST_DOTS = 2000

_HEIGHT = 390
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "star")
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
_DODGE = 0.07  # The share of the axis that one size's dots spread over, so that their bars show.


def error_figure(cells: pd.DataFrame, problem: Problem) -> go.Figure:
    """Each kernel's mean loss against n, on log axes. `cells` has its name in `kernel`."""
    clusters = problem.loss_name == "error_rate"
    y_title = "Share in the wrong cluster" if clusters else "Mean squared error"
    sizes = sorted(set(cells.n))
    variants = list(dict.fromkeys(zip(cells.order, cells.form, strict=True)))
    kernels = cells.groupby("kernel", sort=False)
    legend_height = 16 * max(len(kernels) - 4, 0)
    figure = new_figure("Sample size n", y_title, height=_HEIGHT + legend_height)
    span = max(sizes[-1] / sizes[0], 4)
    spread = min(span**_DODGE, 1.4)
    for place, (name, rows) in enumerate(kernels):
        first = rows.iloc[0]
        colour, variant = FAMILY_COLOURS[first.family], variants.index((first.order, first.form))
        shared = {
            "name": name[0].upper() + name[1:],
            "legendgroup": name,
            "customdata": rows.n,
        }
        figure.add_scatter(
            x=rows.n,
            y=rows[problem.theory_name],
            mode="lines" if len(sizes) > 1 else "markers",
            line={"color": colour, "width": 2, "dash": _DASHES[variant % len(_DASHES)]},
            marker={"symbol": "line-ew-open", "size": 22, "color": colour},
            showlegend=bool(rows[problem.loss_name].isna().all()),
            hovertemplate="Theory at n = %{customdata:,}: %{y:.3g}",
            **shared,
        )
        figure.add_scatter(
            x=rows.n * spread ** ((place + 0.5) / len(kernels) - 0.5),
            y=rows[problem.loss_name],
            error_y={"array": 2 * rows.se, "color": colour, "thickness": 1.5, "width": 3},
            mode="markers",
            marker={"color": colour, "size": 9, "symbol": _SYMBOLS[variant % len(_SYMBOLS)]},
            showlegend=bool(rows[problem.loss_name].notna().any()),
            hovertemplate="Measured at n = %{customdata:,}: %{y:.3g}",
            **shared,
        )
    margin = np.log10(span) * _DODGE
    figure.update_xaxes(
        type="log",
        tickvals=sizes,
        ticktext=[f"{n:,}" for n in sizes],
        range=[np.log10(sizes[0]) - margin, np.log10(sizes[-1]) + margin],
    )
    figure.update_yaxes(type="log", tickformat=".3~%" if clusters else "~g")
    values = cells[[problem.loss_name, problem.theory_name]]
    if values.max(axis=None) > 5 * values.min(axis=None):
        figure.update_yaxes(dtick="D2", minorloglabels="complete")  # At 1, 2 and 5.
    return figure


def cloud_figure(cloud: Cloud, colour: str) -> go.Figure:
    """The estimates under their predicted law: of one coordinate, or of the first two.

    Where there are no estimates of a point, it shows the trials' error rates.
    """
    if not cloud.coordinates:
        figure = new_figure("Share in the wrong cluster", "Trials", height=_HEIGHT)
        figure.add_histogram(x=cloud.losses, marker_color=translucent(colour, 0.6))
        return figure.update_xaxes(tickformat=".2~%")
    titles = [f"Estimated {name}" for name in cloud.coordinates]
    if len(titles) == 1:
        return _on_a_line(new_figure(titles[0], "Density", height=_HEIGHT), cloud, colour)
    return _in_the_plane(new_figure(*titles[:2], height=_HEIGHT), cloud, colour)


def valley_figure(trial: Valleys, colour: str, *, close_up: bool) -> go.Figure:
    """The true density, shaded between each true valley and its estimate."""
    density, true = trial.density, trial.density.valleys
    if close_up:
        worst = np.argmax(density.pdf(true) * np.abs(trial.found - true))
        left, right = np.sort(density.modes[:, 0])[worst : worst + 2]
        reach = max((right - left) / 5, 1.5 * abs(trial.found[worst] - true[worst]))
        x = np.linspace(true[worst] - reach, true[worst] + reach, 200)
    else:
        values = trial.estimate.sample.values
        x = np.linspace(values.min(), values.max(), 400)
    figure = new_figure("x, close to the valley" if close_up else "x", "Density", height=_HEIGHT)
    figure.add_scatter(x=x, y=density.pdf(x), name="True density", line={"color": TRUTH})
    figure.add_scatter(x=x, y=trial.estimate(x, rough=True), name="Estimate", line_color=colour)
    for place, ends in enumerate(zip(true, trial.found, strict=True)):
        between = np.linspace(*ends, 30)
        legend = {"legendgroup": "misassigned", "showlegend": place == 0}
        add_area(figure, between, density.pdf(between), "Misassigned", RED, 0.7, **legend)
    top = density.pdf(x).max()
    _add_uprights(figure, true, top, "True valley", TRUTH)
    _add_uprights(figure, trial.found, top, "Estimated valley", colour)
    figure.update_xaxes(range=[x[0], x[-1]])
    return figure.update_layout(legend_traceorder="normal", showlegend=not close_up)


def _on_a_line(figure: go.Figure, cloud: Cloud, colour: str) -> go.Figure:
    top = 0.0
    if len(cloud.estimates) > 1:
        bins = int(np.clip(3 * np.cbrt(len(cloud.estimates)) - 2, 3, 60))
        heights, edges = np.histogram(cloud.estimates, bins, density=True)
        figure.add_bar(
            x=(edges[1:] + edges[:-1]) / 2,
            y=heights,
            width=edges[1] - edges[0],
            name="Estimates",
            marker_color=translucent(colour, 0.6),
        )
        top = heights.max()
    if cloud.law:
        z, spread = np.linspace(-4, 4, 161), np.sqrt(cloud.law.covariance[0, 0])
        curve = np.exp(-(z**2) / 2) / (np.sqrt(2 * np.pi) * spread)
        centre = cloud.truth[0] + cloud.law.bias[0]
        figure.add_scatter(x=centre + spread * z, y=curve, name="Theory", line_color=INK)
        top = max(top, curve.max())
    _add_uprights(figure, cloud.truth, top or 1.0, "Truth", TRUTH)
    return figure


def _in_the_plane(figure: go.Figure, cloud: Cloud, colour: str) -> go.Figure:
    x, y = cloud.estimates[:MOST_DOTS, :2].T
    add_dots(figure, x, y, "Estimates", translucent(colour, 0.8), 6)
    if cloud.law:
        mean, covariance = (cloud.truth + cloud.law.bias)[:2], cloud.law.covariance[:2, :2]
        for share, dash in (0.5, "dot"), (0.95, "solid"):
            x, y = normal_ellipse(mean, covariance, share).T
            add_line(figure, x, y, f"Theory, {confidence(share)}", INK, line_dash=dash)
    add_dots(figure, cloud.truth[:1], cloud.truth[1:2], "Truth", TRUTH, 14, marker_symbol="x")
    return figure


def _add_uprights(figure: go.Figure, places: Floats, top: float, name: str, colour: str) -> None:
    y = np.tile([0, 1.05 * top, np.nan], len(places))
    add_line(figure, np.repeat(places, 3), y, name, colour, 1.5, line_dash="dash")
