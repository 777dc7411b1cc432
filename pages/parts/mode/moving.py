"""What the Mode page shows while its slider moves."""

import plotly.graph_objects as go

import modalcore as mc
from modalcore.present.blocks import Chart
from modalcore.present.figures.density import Groups
from modalcore.present.figures.marks import add_line
from modalcore.present.figures.polar import polar_figure
from modalcore.present.figures.style import GREY
from modalcore.present.figures.view import View
from modalcore.present.mode import words
from modalcore.present.mode.figures import preview_figure
from modalcore.present.mode.presenter import CHART
from modalcore.theory.densities import KnownDensity
from pages.common.controls.live import Frame


def mode_frame(
    view: View,
    exact: go.Figure,
    groups: Groups | None,
    truth: KnownDensity | None,
    preview: mc.Preview,
) -> Frame:
    """`exact` is the figure that the page shows."""
    if not len(preview.modes.heights):
        raise mc.InputError("The estimate has no positive peak.")
    mode, figure = preview.modes.locations[0], preview_figure(view, preview, groups, truth)
    texts = {
        "answer": words.mode_in_words(view.sample, mode, None),
        "confidence_text": words.preview_in_words(preview),
    }
    if truth is not None:
        texts["miss_text"] = words.miss_in_words(preview, mode, truth.mode)
    texts["verdict_text"] = "A quick preview. Let go for the exact fit."
    # What only the exact fit has stays in the legend, greyed, so that the axes keep their place.
    drawn = {trace.name for trace in figure.data}
    for name in dict.fromkeys(trace.name for trace in exact.data):
        if name and name not in drawn:
            add_line(figure, [None], [None], name, GREY, visible="legendonly")
    return Frame([Chart(figure, CHART, polar_figure(figure, view))], texts)
