"""Climbing paths, as far as a chosen step."""

from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.present.blocks import Chart
from modalcore.present.clusters.figures import on_plot
from modalcore.present.figures.marks import joined, scatter
from modalcore.present.figures.style import INK, PAPER, RED
from modalcore.present.figures.view import View, thinned

CLIMBERS = 40
END = "End"

# The early steps are the long ones, so a slow climb's late steps are shown in batches.
_STEPS = (*range(13), 15, 20, 30, 50, 100, 200)


def climbs(view: View, clusters: mc.Clusters) -> list[Floats]:
    """The paths from some of the drawn rows, in the plot's coordinates."""
    paths = clusters.kde.paths(view.sample.values[thinned(view.drawn, CLIMBERS)])
    return [view.unwrapped(on_plot(view, clusters, path)) for path in paths]


def steps_of(paths: list[Floats]) -> list[str]:
    """A slider's stops, from the start to where every climb has ended."""
    last = max(map(len, paths)) - 1
    return [*(str(step) for step in _STEPS if step < max(last, 1)), END]


def with_paths(chart: Chart, paths: list[Floats], step: str) -> Chart:
    """A copy of the chart with the trails so far, and their heads."""
    trails = [path if step == END else path[: int(step) + 1] for path in paths]
    heads, solid = np.array([trail[-1] for trail in trails]), paths[0].shape[1] == 3
    line = {"color": INK, "width": 3 if solid else 1.2}
    marker = {"color": RED, "size": 4 if solid else 9, "line": {"color": PAPER, "width": 1}}
    traces = [
        scatter(joined(trails), mode="lines", name="Climb", line=line, hoverinfo="skip"),
        scatter(heads, mode="markers", marker=marker, showlegend=False, hoverinfo="skip"),
    ]
    return replace(chart, figure=go.Figure(chart.figure).add_traces(traces))
