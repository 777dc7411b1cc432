"""What a page shows at one stop of a slider, and how a batch of that goes to the browser."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import plotly.graph_objects as go
from plotly.io.json import to_json_plotly

import modalcore as mc
from modalcore.present.blocks import Chart
from modalcore.present.report.markup import as_html
from pages.common.output.display import polar_description

_FOR_HOVERS = ("meta", "customdata", "hovertext", "hovertemplate")  # Frames have none.
_IN_LEGEND = ("name", "mode", "marker", "line", "showlegend", "legendrank")


@dataclass(frozen=True)
class Frame:
    """The parts of a page that move."""

    charts: Sequence[Chart]
    """Each stands in for the page's chart that has the same description."""
    texts: Mapping[str, str] = field(default_factory=dict)
    """A paragraph of Markdown, by the key of the container that holds it, such as "answer"."""

    @property
    def answer(self) -> str:
        return self.texts["answer"]

    @property
    def figures(self) -> dict[str, go.Figure]:
        """By their descriptions, polar twins included."""
        twins = {polar_description(c.description): c.polar for c in self.charts if c.polar}
        return {chart.description: chart.figure for chart in self.charts} | twins


def batch_of(
    frame_at: Callable[[int], Frame], stops: Iterable[int], seconds: float
) -> dict[str, Any]:
    """The frames of as many `stops` as fit in `seconds`, and at least one.

    Each distinct trace and layout is in "pieces" once, as JSON. A chart is a list of layers, and a
    layer a list of positions in "pieces", its layout's first. A stop that the core refuses has no
    frame: the page says why on release.
    """
    pieces: dict[str, int] = {}

    def positions(figure: go.Figure) -> list[list[int]]:
        texts = (map(to_json_plotly, layer) for layer in _layers(figure))
        return [[pieces.setdefault(text, len(pieces)) for text in layer] for layer in texts]

    frames: dict[int, Any] = {}
    deadline = time.monotonic() + seconds
    for stop in stops:
        try:
            frame = frame_at(stop)
        except mc.InputError:
            frames[stop] = None
        else:
            frames[stop] = {
                "charts": {name: positions(figure) for name, figure in frame.figures.items()},
                "texts": {key: as_html(text) for key, text in frame.texts.items()},
            }
        if time.monotonic() > deadline:
            break
    return {"pieces": list(pieces), "frames": frames}


def _layers(figure: go.Figure) -> list[list[dict[str, Any]]]:
    """A layout and its traces, from back to front. The browser redraws only a layer that changes.

    Dots for rows are the slowest thing to draw and the least likely to move, so on axes that stay
    put they and the axes get a layer of their own.
    """
    layout = figure.layout.to_plotly_json()
    layout.pop("template", None)  # The browser has it, in the theme's colours.
    traces = [trace.to_plotly_json() for trace in figure.data]
    dots = [k for k, trace in enumerate(traces) if "meta" in trace and "marker" in trace]
    traces = [{name: each[name] for name in each if name not in _FOR_HOVERS} for each in traces]
    axes = [layout.get(name, {}) for name in ("xaxis", "yaxis")]
    if not dots or not all("range" in axis for axis in axes):
        return [[layout, *traces]]
    back, front = traces[: dots[-1] + 1], traces[dots[-1] + 1 :]
    across, up = (axis | {"visible": False} for axis in axes)
    # Both have the whole legend, which sets the margins. The browser shows only the front one's.
    return [
        [layout, *back, *_legend_entries(front)],
        [layout | {"xaxis": across, "yaxis": up}, *_legend_entries(back), *front],
    ]


def _legend_entries(traces: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Traces without points that stand in for these in a legend."""
    return [
        {name: trace[name] for name in _IN_LEGEND if name in trace} | {"x": [None], "y": [None]}
        for trace in traces
        if trace.get("showlegend", True)
    ]
