"""The test of the number of peaks."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import modalcore as mc
from modalcore.formatting import p_value, share
from modalcore.present.blocks import Block, Caption, Chart, SideBySide, TextTable
from modalcore.present.figures.axes import finish
from modalcore.present.figures.density import add_histogram, add_rows
from modalcore.present.figures.marks import mark_points, view_figure
from modalcore.present.figures.style import GREY, MODE
from modalcore.present.figures.view import make_view
from modalcore.present.peaks.words import peaks_in_words
from modalcore.present.places import short_place
from modalcore.present.presenter import Presenter

_HEIGHT = 300


@dataclass(frozen=True, eq=False, kw_only=True)
class PeaksPresenter(Presenter[mc.ModeCount]):
    name, function = "peaks", "count_modes"
    reported = ("count", "p_values", "modes", "antimodes", "shares", "alpha")
    offered = ("zoom",)
    question = "How many peaks are real?"
    guide = (
        "This test uses no bandwidth. It finds the clearest valley, and asks how often chance "
        "would make one as clear in data that had one peak fewer. That is **p**."
    )

    @property
    def answer(self) -> str:
        return peaks_in_words(self.sample, self.result)

    def draw(self) -> list[Block]:
        peaks = self.result
        view = make_view(self.sample, (0,), self.zoom, include=peaks.modes)
        figure = view_figure(view, _HEIGHT)
        add_histogram(figure, view)
        add_rows(figure, view)
        rug = -0.06 * max(figure.data[0].y)  # Keeps a strip free for it.
        figure.update_yaxes(autorangeoptions={"include": rug}, selector=0)
        mark_points(figure, view, peaks.modes, "Peak", MODE)
        mark_points(figure, view, peaks.antimodes, "Valley", GREY, dash="dash")
        chart = Chart(finish(figure, view.scales), "The peaks and valleys, over the data")
        return [chart, Caption(view.caption)]

    def tables(self) -> list[Block]:
        peaks = self.result
        tests = {
            "Peaks, at most": [str(k + 1) for k in range(peaks.count)],
            "Test": list(map(p_value, peaks.p_values)),
            "Verdict": ["Too few" if p <= peaks.alpha else "Enough" for p in peaks.p_values],
        }
        features = [(x, "Peak", share(s)) for x, s in zip(peaks.modes, peaks.shares, strict=True)]
        features = sorted([*features, *((x, "Valley", "") for x in peaks.antimodes)])
        places = {
            "Feature": [kind for _, kind, _ in features],
            "Place": [short_place(self.sample, np.array([x])) for x, _, _ in features],
            "Share": [part for _, _, part in features],
        }
        both = (
            [TextTable(tests, "The test of each count")],
            [TextTable(places, "The peaks and valleys")],
        )
        caption = (
            f"The count is the first that is enough, with p above {peaks.alpha:g}. More rows may "
            "show more peaks. A long flat top can pass for two."
        )
        return [SideBySide(both, [1, 1]), Caption(caption)]

    def estimator(self) -> str:
        return (
            "The number of peaks was the least k for which the hypothesis of at most k peaks was "
            f"not rejected at the level {self.result.alpha:g}. Each test looked for an interval "
            "that is less dense than one on each side, over all places and widths (after Dümbgen "
            "and Walther, 2008), and was calibrated by a bootstrap from a unimodal fit."
        )

    def inputs(self) -> dict[str, Any]:
        return {"x": self.sample.names}

    def keywords(self) -> dict[str, Any]:
        return {"alpha": self.result.alpha}

    def in_other_record(self) -> dict[str, Any]:
        """For the record of another analysis of the same rows."""
        return {"peak_test": {name: getattr(self.result, name) for name in self.reported}}

    def in_other_script(self) -> list[str]:
        """For the script of another analysis of the same rows."""
        return [
            "peak_test = mc.count_modes(result.sample)",
            'print("peaks:", peak_test.count, "p-values:", peak_test.p_values.tolist())',
            'print("valleys:", peak_test.antimodes)',
            "print(peak_test.to_frame().to_string())",
        ]
