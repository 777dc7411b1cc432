"""Pictures of the criteria that rank kernels."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from modalcore.arrays import Floats
from modalcore.present.figures.marks import add_line
from modalcore.present.figures.style import FAMILY_COLOURS, GREY, INK, new_figure
from modalcore.theory import optimality
from modalcore.theory.densities import KnownDensity
from modalcore.theory.kernels import Kernel, kernel

QUANTITIES = ("AMSE ratio", "Data needed", "Criterion")

_DIMENSIONS = (1, 2, 3, 4, 5, 7, 10, 14, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1000)
_RATIO_TITLE = "AMSE ratio to the radial Biweight"
_HEIGHT = 440


def dimension_figure(
    families: Sequence[str], d: int, order: int, quantity: str, *, close_up: bool
) -> go.Figure:
    """One of `QUANTITIES` against the dimension, for radial kernels, with a dot at d."""
    # The data needed soon reaches 1e100, which would flatten the part that was asked about.
    dimensions = _dimensions(d, short=close_up or quantity == "Data needed")
    families = _front_runners(families) if close_up else families
    titles = (_RATIO_TITLE, "Rows needed, over the Biweight's", "log₁₀ of the AMSE criterion")
    figure = _against_dimension(titles[QUANTITIES.index(quantity)], dimensions)
    for family in families:
        values = [_quantity(kernel(family, each, order), quantity) for each in dimensions]
        _add_family(figure, family, dimensions, values, dimensions.index(d))
    if quantity == "AMSE ratio" and order == 2 and "gaussian" in families and not close_up:
        name = "Limit e²/4"
        _add_guide(figure, name, [1, dimensions[-1]], [optimality.GAUSSIAN_LIMIT] * 2, "dot")
    if quantity != "Criterion":
        _logarithmic(figure)
    return figure


def product_figure(families: Sequence[str], d: int, *, close_up: bool) -> go.Figure:
    """Order-2 product kernels against the dimension, over the lower bound and the best found."""
    dimensions = _dimensions(d, short=close_up)
    families = _front_runners(families) if close_up else families
    figure = _against_dimension(_RATIO_TITLE, dimensions)
    for family in families:
        ratios = [kernel(family, each, 2, "product").amse_ratio for each in dimensions]
        _add_family(figure, family, dimensions, ratios, dimensions.index(d))
    best = [optimality.best_product(each).ratio for each in dimensions]
    _add_guide(figure, "Best found", dimensions, best, "dash")
    _add_guide(
        figure,
        "Lower bound",
        dimensions,
        list(map(optimality.product_lower_bound, dimensions)),
        "dot",
    )
    return _logarithmic(figure)


def product_on_density_figure(
    families: Sequence[str], d: int, order: int, densities: Mapping[int, KnownDensity]
) -> go.Figure:
    """Higher-order product kernels against the dimension, given the density in each."""
    dimensions = sorted(densities)
    figure = _against_dimension(_RATIO_TITLE, dimensions)
    for family in families:
        kernels = [kernel(family, each, order, "product") for each in dimensions]
        ratios = [optimality.amse_ratio(k, densities[k.d]) for k in kernels]
        _add_family(
            figure, family, dimensions, ratios, dimensions.index(d) if d in densities else None
        )
    _add_guide(figure, "Radial Biweight", dimensions, [1.0] * len(dimensions), "dot")
    return _logarithmic(figure)


def lp_figure(
    density: KnownDensity, n: int, p: float, best: Mapping[Kernel, optimality.Loss]
) -> go.Figure:
    """The L^p error's p-th root against the smoothing, with a dot at each kernel's optimum."""
    figure = new_figure(
        "The kernel's standard deviation",
        "Mean absolute error" if p == 1 else f"(Mean of |error|<sup>{p:g}</sup>)<sup>1/{p:g}</sup>",
        height=_HEIGHT,
    )
    steps = np.linspace(0, 1, 31)
    for k, loss in best.items():
        bandwidths = loss.bandwidth * 2 ** np.r_[-steps[::-1], steps[1:] / k.order]
        errors = optimality.lp_curve(density, k, n, p, bandwidths) ** (1 / p)
        _add_family(figure, k.family, bandwidths * k.standard_deviation, errors, 30)
    lows = [loss.value ** (1 / p) for loss in best.values()]
    return figure.update_layout(yaxis_range=[0.9 * min(lows), 1.3 * max(lows)], showlegend=True)


def limit_set_figure(density: KnownDensity, n: int, kernels: Sequence[Kernel]) -> go.Figure:
    """The two ends of each kernel's limit set against the sample size."""
    figure = new_figure("Sample size n", "Ends of the limit set of the error", height=_HEIGHT)
    sizes: Floats = np.union1d(np.geomspace(100, 1e6, 25).round(), [n])
    for k in kernels:
        bound = optimality.iterated_logarithm_bound(density, k, sizes)
        x, y = np.r_[sizes, np.nan, sizes], np.r_[bound, np.nan, -bound]
        _add_family(figure, k.family, x, y, int(np.searchsorted(sizes, n)))
    return figure.update_layout(
        xaxis={"type": "log", "dtick": 1, "tickformat": "~s"},
        yaxis={"zeroline": True, "zerolinecolor": GREY},
        showlegend=True,
    )


def standings_figure(standings: Sequence[optimality.Standing]) -> go.Figure:
    """A dot a kernel, best at the top."""
    figure = new_figure("Criterion, over the best kernel's", height=60 + 23 * len(standings))
    figure.add_scatter(
        x=[standing.ratio for standing in standings],
        y=[f"{s.kernel.family.title()}, order {s.kernel.order}" for s in standings],
        text=[f" {standing.ratio:.4f}" for standing in standings],
        mode="markers+text",
        textposition="middle right",
        textfont={"color": INK},
        marker={"color": [FAMILY_COLOURS[s.kernel.family] for s in standings], "size": 13},
        hoverinfo="skip",
        cliponaxis=False,
    )
    return figure.update_layout(
        xaxis={
            "type": "log",
            "range": [-0.06, math.log10(standings[-1].ratio) * 1.4],
            "tickvals": [1, 2, 3, 5, 10, 20, 30],
        },
        yaxis={"range": [len(standings) - 0.5, -0.5], "dtick": 1},
    )


def _dimensions(d: int, *, short: bool) -> list[int]:
    return sorted({d, *(each for each in _DIMENSIONS if not short or each <= max(d, 10))})


def _front_runners(families: Sequence[str]) -> Sequence[str]:
    """The families of bounded support, which crowd together at the foot of a chart."""
    return [family for family in families if kernel(family).support_radius == 1] or families


def _quantity(k: Kernel, quantity: str) -> float | None:
    if quantity == "Criterion":
        return optimality.log_criterion(k) / math.log(10)
    if quantity == "Data needed" and k.amse_ratio:
        return optimality.data_factor(k.amse_ratio, k.d, k.order)
    return k.amse_ratio


def _against_dimension(title: str, dimensions: Sequence[int]) -> go.Figure:
    figure = new_figure("Dimension d", title, height=_HEIGHT)
    ticks = (1, 2, 3, 5, 10) if dimensions[-1] <= 20 else (1, 3, 10, 30, 100, 300, 1000)
    reach = math.log10(dimensions[-1])
    return figure.update_layout(
        xaxis={"type": "log", "tickvals": ticks, "range": [-0.02 * reach, 1.02 * reach]},
        showlegend=True,
    )


def _logarithmic(figure: go.Figure) -> go.Figure:
    """A logarithmic vertical axis, unless the values span too little to need one."""
    values = np.concatenate([np.array(trace.y, dtype=float) for trace in figure.data])
    values = values[np.isfinite(values)]
    if len(values) and values.max() > 5 * values.min():
        figure.update_layout(yaxis={"type": "log", "minorloglabels": "complete"})
    return figure


def _add_family(
    figure: go.Figure,
    family: str,
    x: ArrayLike,
    y: Sequence[float | None] | Floats,
    dot: int | None,
) -> None:
    sizes = np.zeros(len(y))
    if dot is not None:
        sizes[dot] = 11
    figure.add_scatter(
        x=x,
        y=y,
        name=family.title(),
        mode="lines+markers",
        line={"color": FAMILY_COLOURS[family], "width": 3.5 if family == "biweight" else 2},
        marker={"size": sizes, "opacity": 1, "line": {"width": 0}},
        hovertemplate="%{x:,.4~r}: %{y:.5g}",
    )


def _add_guide(figure: go.Figure, name: str, x: ArrayLike, y: ArrayLike, dash: str) -> None:
    add_line(figure, x, y, name, INK, 1.5, line_dash=dash, hovertemplate="%{x:,}: %{y:.5g}")
