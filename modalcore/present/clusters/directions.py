"""A view of many columns on the two directions that best part the clusters."""

from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.lazy import cached_property
from modalcore.present.figures.view import View, make_view
from modalcore.present.scales import Scale, scales_of
from modalcore.present.text import as_plotly

_MOST_PLAIN_COLUMNS = 3
_LINE = 44  # The characters that fit along the upright axis.
_LONGEST_NAME = 30
_SLIGHT = 0.15  # A column with less weight than this goes unnamed.


def suit_directions(clusters: mc.Clusters) -> bool:
    """Whether pairs of columns may hide the clusters: there are many, or the kernel had to tilt."""
    rule = clusters.kde.rule
    tilted = clusters.bandwidth.ndim == 2 and (rule is None or rule.shape == "columns")
    return tilted or len(clusters.names) > _MOST_PLAIN_COLUMNS


@dataclass(frozen=True, eq=False)
class DirectionsView(View):
    """Its axes are no columns of the sample, so it has no grid and no kernel to draw."""

    directions: mc.ClusterDirections
    plane: mc.Sample
    """The projected rows."""

    @classmethod
    def of(cls, clusters: mc.Clusters, zoom: bool, include: Floats) -> "DirectionsView":
        sample, directions = clusters.kde.sample, clusters.directions()
        plane = mc.prepare(directions.project(sample.values), adjust=False)
        kept = directions.project(include) if len(include) else None
        flat = make_view(plane, (0, 1), zoom, include=kept)
        window = flat.lower, flat.upper, flat.drawn, flat.outside
        return cls(sample, flat.columns, *window, directions, plane)

    @cached_property
    def scales(self) -> list[Scale]:
        return scales_of(self.plane)

    def project(self, points: Floats) -> Floats:
        return self.directions.project(np.reshape(points, (-1, self.sample.d)))

    @property
    def explanation(self) -> str:
        opening = [
            "The axes are the two directions in which the rows spread most.",
            "Across is the direction that best parts the clusters, and up shows the spread left.",
            "The axes are the two directions that best part the clusters.",
        ][np.count_nonzero(self.directions.between)]
        return f"{opening} Each is a sum of standardised columns, of which the main ones are named."

    def name_axes(self, figure: go.Figure) -> None:
        names = [f"ln {s.name}" if s.is_log else s.name for s in scales_of(self.sample)]
        across, up = (_recipe(names, weights) for weights in self.directions.coefficients.T)
        figure.update_layout(xaxis_title_text=" ".join(across), yaxis_title_text="<br>".join(up))


def _recipe(names: list[str], weights: Floats) -> list[str]:
    """Such as "0.8 length − 0.5 depth + …", in one or two lines."""
    if not weights.any():
        return ["No spread is left"]
    weights, lines = weights / np.linalg.norm(weights), [""]
    for j in np.argsort(-np.abs(weights), kind="stable")[: np.count_nonzero(weights)]:
        name = names[j] if len(names[j]) <= _LONGEST_NAME else f"{names[j][:_LONGEST_NAME]}…"
        term = f" {'−' if weights[j] < 0 else '+'} {abs(weights[j]):.1f} {name}"
        overflows = len(lines[-1] + term) > _LINE
        if abs(weights[j]) < _SLIGHT or (overflows and len(lines) == 2):
            lines[-1] += " + …"
            break
        lines += [""] if overflows else []
        lines[-1] += term
    lines[0] = lines[0].removeprefix(" + ")
    return list(map(as_plotly, lines))
