"""What the Mode page shows while its slider moves."""

import modalcore as mc
from modalcore.present.blocks import Chart, figures_in
from modalcore.present.figures.marks import add_line
from modalcore.present.figures.polar import polar_figure
from modalcore.present.figures.style import GREY
from modalcore.present.mode import words
from modalcore.present.mode.figures import preview_figure
from modalcore.present.mode.presenter import CHART, ModePresenter
from pages.common.controls.live import Frame


def mode_frame(exact: ModePresenter, preview: mc.Preview) -> Frame:
    """`exact` is what the page shows."""
    view, groups, truth = exact.view, exact.groups, exact.dataset.truth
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
    for name in dict.fromkeys(trace.name for trace in next(figures_in(exact.picture)).data):
        if name and name not in drawn:
            add_line(figure, [None], [None], name, GREY, visible="legendonly")
    return Frame([Chart(figure, CHART, polar_figure(figure, view))], texts)
