"""A density estimate and all its modes, as on the Bandwidth page."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

import modalcore as mc
from modalcore.lazy import cached_property
from modalcore.present.blocks import Block, Caption, Chart
from modalcore.present.dataset import UNKNOWN, Dataset
from modalcore.present.density import figures, words
from modalcore.present.figures.axes import finish
from modalcore.present.figures.density import density_caption
from modalcore.present.figures.polar import polar_figure
from modalcore.present.figures.view import View, make_view
from modalcore.present.peaks.presenter import PeaksPresenter
from modalcore.present.places import as_cells
from modalcore.present.presenter import KernelMethodPresenter
from modalcore.present.scales import widths
from modalcore.present.times import UNITS, unit_for


def modes_chart(
    view: View, density: mc.Density | mc.Preview, modes: mc.Modes, dataset: Dataset
) -> Chart:
    figure = finish(figures.modes_figure(view, density, modes, dataset.truth), view.scales)
    description = "The estimated density and its modes, over the data"
    return Chart(figure, description, polar_figure(figure, view))


@dataclass(frozen=True, eq=False, kw_only=True)
class DensityPresenter(KernelMethodPresenter[mc.Density]):
    name, function = "bandwidth", "kde"
    reported, offered = ("bandwidth",), ("columns", "zoom")
    question = "How many peaks are there, and what changes with the smoothing?"
    guide = words.GUIDE

    modes: mc.Modes
    peaks: mc.ModeCount | None = None
    """The test of the number of peaks, for one column."""
    tree: mc.ModeTree | None = None
    """The mode tree, at multiples of the rule's own bandwidth."""
    sections: Sequence[Block] = ()
    """What the page shows at other bandwidths."""

    @classmethod
    def of(cls, result: mc.Density, dataset: Dataset = UNKNOWN, **choices: Any) -> Self:
        return cls(result, dataset, modes=mc.find_modes(result), **choices)

    @property
    def test(self) -> PeaksPresenter | None:
        return PeaksPresenter(self.peaks, self.dataset, zoom=self.zoom) if self.peaks else None

    @property
    def modes_in_words(self) -> str:
        return words.estimate_in_words(self.result, self.shown_columns[0], self.modes)

    @property
    def answer(self) -> str:
        return self.test.answer if self.test else self.modes_in_words

    @property
    def support(self) -> list[str]:
        return [self.modes_in_words] if self.test else []

    @property
    def notes(self) -> list[mc.Note]:
        tested = self.peaks.notes if self.peaks and self.peaks.count > 1 else ()
        return [*self.result.notes, *self.modes.notes, *tested]

    @cached_property
    def view(self) -> View:
        return make_view(self.sample, self.shown_columns, self.zoom)

    def draw(self) -> list[Block]:
        caption = words.hidden_modes(self.view, self.modes) + density_caption(self.view)
        return [modes_chart(self.view, self.result, self.modes, self.dataset), Caption(caption)]

    def tables(self) -> list[Block]:
        return words.modes_table(self.sample, self.modes)

    def blocks(self) -> list[Block]:
        return [*super().blocks(), *self.sections]

    def estimator(self) -> str:
        text = "The modes were the local maxima of a kernel density estimate (Parzen, 1962)."
        return f"{text} {self.test.estimator()}" if self.test else text

    def frame(self) -> pd.DataFrame:
        """The number of modes at each bandwidth."""
        h, counts = [self._h], [len(self.modes.heights)]
        if self.tree:
            h, counts = list(self.tree.multiples * self._rules_h), list(self.tree.counts)
        return pd.DataFrame({"h": map(self.view.scales[0].width_cell, h), "modes": counts})

    def recorded(self) -> dict[str, Any]:
        record: dict[str, Any] = {"modes": self.modes.locations}
        if any(scale.is_timed for scale in self.smoothed):
            record["modes_as_text"] = [as_cells(self.sample, x) for x in self.modes.locations]
        if self.tree:
            critical = self.tree.critical
            record["critical_bandwidths"] = self._rules_h * critical[np.isfinite(critical)]
        return record | (self.test.in_other_record() if self.test else {})

    def printed(self) -> list[str]:
        lines = [
            "modes = mc.find_modes(result)",
            'print("modes:", len(modes.heights), "on just a few rows:", modes.strays)',
            'print("modes that barely stand out:", modes.slight)',
            "print(modes.to_frame().to_string())",
        ]
        if self.view.scales[0].in_seconds:
            unit = unit_for(self._h)
            lines.append(f'print("bandwidth in {unit}s:", result.bandwidth / {UNITS[unit]})')
        return lines + (self.test.in_other_script() if self.test else [])

    @property
    def _h(self) -> float:
        """Of the column that runs across."""
        return widths(self.result)[self.shown_columns[0]]

    @property
    def _rules_h(self) -> float:
        return self._h / (self.rule.multiple if self.rule else 1)
