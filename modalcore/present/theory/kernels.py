"""Pictures of kernels: profiles, surfaces, and the mix of two."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import plotly.graph_objects as go

from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.present.figures import style
from modalcore.present.figures.marks import add_area, add_dots, add_line
from modalcore.theory.kernels import Blend, Kernel, kernel
from modalcore.wording import named

# Above this dimension the families' heights differ by orders of magnitude.
MOST_DIMENSIONS_TO_SCALE = 3

_HEIGHT = 380
_SHELL_TITLE = "Weight per unit of distance"


@dataclass(frozen=True)
class KernelPresenter:
    """A kernel has a picture, but no data and so no more of a `Presenter`."""

    kernel: Kernel

    @classmethod
    def for_python(cls, kernel: Kernel, **options: object) -> Self:
        if options:
            raise InputError(f"A Kernel takes no options, not {named(options)}.")
        return cls(kernel)

    def figure(self) -> go.Figure:
        return style.on_paper(profile_figure([self.kernel], "value", equal_smoothing=False))


def profile_figure(kernels: Sequence[Kernel], part: str, *, equal_smoothing: bool) -> go.Figure:
    """One curve a kernel, the first in bold. `part` is "value", "slope" or "shell"."""
    relative = kernels[0].profile.d > MOST_DIMENSIONS_TO_SCALE
    title = {
        "value": ("Profile G(r)", "Profile G(r) / G(0)"),
        "slope": ("Slope G′(r)", "Slope G′(r) / G(0)"),
        "shell": (_SHELL_TITLE, "Weight at r, over its largest"),
    }[part][relative]
    distance = "Distance r, in standard deviations" if equal_smoothing else "Distance r, at h = 1"
    figure = style.new_figure(distance, title, height=_HEIGHT)

    units = [k.standard_deviation if equal_smoothing else 1.0 for k in kernels]
    extents = np.array([k.profile.extent for k in kernels]) / np.array(units)[:, None]
    low, high = extents[0] if part == "shell" and relative else (0.0, extents[:, 1].max())
    for rank, (k, unit) in reversed(list(enumerate(zip(kernels, units, strict=True)))):
        g, first = k.profile, rank == 0
        r = _radii(k, low * unit, high * unit)
        if part == "shell":
            y = g.shell(r)
            y = y / np.abs(y).max() if relative else y * unit
        else:
            y = g.shape(r)[1] * unit if part == "slope" else g.shape(r)[0]
            y = y if relative else y * np.exp(g.log_peak) * unit**g.d
        colour = style.FAMILY_COLOURS[k.family]
        _add_ranked(figure, r / unit, y, k.family.title(), colour, rank)
        if part != "slope":
            _mark_signs(figure, r / unit, y, np.array(g.sign_changes) / unit, colour, named=first)
    return _with_zero_line(figure, low, high)


def contour_figure(k: Kernel) -> go.Figure:
    """A kernel of two dimensions from above."""
    x, z = _grid(k, 81)
    figure = style.new_figure("x₁", "x₂", height=_HEIGHT - 40)
    figure.add_heatmap(
        x=x,
        y=x,
        z=z,
        colorscale=_signed_colours(k, z),
        zsmooth="best",
        colorbar={"title": "K(x)", "thickness": 12},
        hovertemplate="K(%{x:.2f}, %{y:.2f}) = %{z:.3g}<extra></extra>",
    )
    figure.add_contour(
        x=x,
        y=x,
        z=z / z.max(),
        contours={"coloring": "none", "start": 0.05, "end": 1, "size": 0.15},
        line={"color": "#31333F", "width": 0.7},
        showlegend=False,
        hoverinfo="skip",
    )
    figure.update_layout(
        xaxis_constrain="domain", yaxis={"scaleanchor": "x", "constrain": "domain"}
    )
    return figure


def surface_figure(k: Kernel) -> go.Figure:
    x, z = _grid(k, 49)
    figure = style.new_figure()
    figure.add_surface(
        x=x,
        y=x,
        z=z,
        colorscale=_signed_colours(k, z),
        showscale=False,
        hovertemplate="K(%{x:.2f}, %{y:.2f}) = %{z:.3g}<extra></extra>",
    )
    figure.layout.scene = {
        "xaxis": style.axis("x₁", nticks=5),
        "yaxis": style.axis("x₂", nticks=5),
        "zaxis": style.axis("K", nticks=5),
        "aspectratio": {"x": 1, "y": 1, "z": 0.7},
        "camera": {"eye": {"x": 1.8, "y": -1.8, "z": 0.8}, "center": {"z": -0.15}},
    }
    return figure.update_layout(height=320, margin={"l": 0, "r": 0, "t": 0, "b": 0})


def blend_profile_figure(blend: Blend, *, by_distance: bool) -> go.Figure:
    """The mix beside the Biweight."""
    k = kernel("biweight", blend.d, blend.order)
    low, high = k.profile.extent[0] if by_distance else 0.0, k.profile.extent[1]
    r = _radii(k, low, high)
    title = _SHELL_TITLE if by_distance else "Profile, over the Biweight's G(0)"
    figure = style.new_figure("Distance r, at h = 1", title, height=_HEIGHT)
    pure, mixed = (
        b.shell(r) if by_distance else b.shape(r) for b in (replace(blend, removed=0), blend)
    )
    _add_ranked(figure, r, pure, "Biweight", style.FAMILY_COLOURS["biweight"], 1)
    _add_ranked(figure, r, mixed, "Mix", style.RED, 0)
    _mark_signs(figure, r, mixed, np.array(blend.sign_changes), style.RED, named=True)
    return _with_zero_line(figure, low, high)


def blend_cost_figure(blend: Blend, percentages: Sequence[int]) -> go.Figure:
    """The criterion and the best bandwidth along the slider's range."""
    figure = style.new_figure("Bias removed (%)", "Ratio to the Biweight", height=_HEIGHT)
    near_pole = 100 + np.outer([-1, 1], np.geomspace(1e-3, 2, 8)).ravel()
    x = np.union1d(np.array(percentages)[::2], near_pole)
    blends = [replace(blend, removed=percent / 100) for percent in x]
    dot = {
        "marker_line": {"color": style.INK, "width": 1.5},
        "showlegend": False,
        "hoverinfo": "skip",
    }
    for name, colour, y, chosen in (
        ("AMSE criterion", style.RED, [b.amse_ratio for b in blends], blend.amse_ratio),
        ("Best bandwidth", style.GREY, [b.bandwidth_ratio for b in blends], blend.bandwidth_ratio),
    ):
        _add_ranked(figure, x, np.minimum(y, 100), name, colour, int(colour != style.RED))
        add_dots(figure, [100 * blend.removed], [min(chosen, 100)], name, colour, 13, **dot)
    figure.update_layout(yaxis_range=[-0.1, 4], xaxis_range=[x[0], x[-1]])
    return figure


def _radii(k: Kernel, low: float, high: float) -> Floats:
    """Across the plot, with more where the weight lies, and on both sides of the support's edge."""
    edge = [1 - 1e-9, 1.0] if k.support_radius == 1 else []
    return np.sort(np.r_[np.linspace(low, high, 150), np.linspace(*k.profile.extent, 200), edge])


def _add_ranked(figure: go.Figure, x: Floats, y: Floats, name: str, colour: str, rank: int) -> None:
    """`rank` is the place in the legend. The first line is bold."""
    hover = "%{x:.4g}: %{y:.3g}"
    add_line(figure, x, y, name, colour, 2 if rank else 4, legendrank=rank, hovertemplate=hover)


def _mark_signs(
    figure: go.Figure, x: Floats, y: Floats, changes: Floats, colour: str, *, named: bool
) -> None:
    if not len(changes):
        return
    opacity, size = (0.45, 11) if named else (0.15, 7)
    add_area(figure, x, np.minimum(y, 0), "Below zero", colour, opacity, showlegend=named)
    hover = "Sign change at %{x:.4g}<extra></extra>"
    dots = {"marker_line": {"color": style.INK, "width": 1}, "hovertemplate": hover}
    add_dots(figure, changes, 0 * changes, "Sign change", colour, size, showlegend=named, **dots)


def _with_zero_line(figure: go.Figure, low: float, high: float) -> go.Figure:
    return figure.update_layout(
        showlegend=True,
        legend_traceorder="normal",
        xaxis_range=[low, high],
        yaxis={"zeroline": True, "zerolinecolor": style.GREY},
    )


def _grid(k: Kernel, side: int) -> tuple[Floats, Floats]:
    """Both forms of a family get the same square."""
    radial = kernel(k.family, 2, k.order)
    reach = 1.1 if k.support_radius == 1 else 3.5 * radial.standard_deviation
    x = np.linspace(-reach, reach, side)
    return x, k(np.dstack(np.meshgrid(x, x)).reshape(-1, 2)).reshape(side, side)


def _signed_colours(k: Kernel, z: Floats) -> list[tuple[float, str]]:
    """The family's colour above zero, and the colour of negative density below."""
    below = [(0.0, style.NEGATIVE)] if z.min() < 0 else []
    zero = float(-z.min() / np.ptp(z)) if below else 0.0
    return [*below, (zero, "#E8EAEE"), (1.0, style.FAMILY_COLOURS[k.family])]
