"""All that is known about a mode."""

from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.formatting import confidence
from modalcore.lazy import cached_property
from modalcore.notes import without
from modalcore.present.blocks import Block, Caption, Chart, TextTable
from modalcore.present.dataset import UNKNOWN, Dataset
from modalcore.present.figures.density import Groups, density_caption, text_groups
from modalcore.present.figures.polar import polar_figure
from modalcore.present.figures.view import View, make_view
from modalcore.present.mode import words
from modalcore.present.mode.figures import mode_page_figure
from modalcore.present.places import as_cells, coordinates, ranges
from modalcore.present.presenter import KernelMethodPresenter
from modalcore.present.scales import widths
from modalcore.present.text import as_markdown

CHART = "The estimated density and its mode, over the data"
# Up to this many rows the exact best row is quick to find, even where that costs rows².
QUICK_ROWS = 3_000


@dataclass(frozen=True, eq=False, kw_only=True)
class ModePresenter(KernelMethodPresenter[mc.ModeEstimate]):
    name, function = "mode", "estimate_mode"
    reported = ("location", "density", "certified")
    offered = ("level", "columns", "zoom")
    question, guide = "What is the most typical value?", words.GUIDE

    region: mc.Region | None = None
    typical: mc.InSampleMode | None = None
    colour: str | None = None
    """The text column to colour the rows by."""

    @classmethod
    def of(cls, result: mc.ModeEstimate, dataset: Dataset = UNKNOWN, **choices: Any) -> Self:
        try:
            region = result.confidence_region(choices.get("level", cls.level))
        except mc.InputError:
            if "level" in choices:
                raise
            region = None  # There are too few rows.
        shown = cls(result, dataset, region=region, **choices)
        if len(result.sample.values) > QUICK_ROWS or shown._is_flat:
            return shown
        return replace(shown, typical=mc.in_sample_mode(result.sample, **shown.keywords()))

    @property
    def fit(self) -> mc.Density:
        return self.result.kde

    @property
    def answer(self) -> str:
        return words.mode_in_words(self.sample, self.result.location, self.region)

    @property
    def certainty(self) -> str:
        return words.region_in_words(self.sample, self.region) if self.region else ""

    @property
    def miss(self) -> str:
        """How far the estimate is from a simulation's true mode."""
        mode, truth = self.result, self.dataset.truth
        return words.miss_in_words(mode.kde, mode.location, truth.mode) if truth else ""

    @property
    def support(self) -> list[str]:
        return list(filter(None, [self.certainty, self.miss]))

    @property
    def notes(self) -> list[mc.Note]:
        if (region := self.region) is None:
            return list(self.result.notes)
        said = ["flat-top"] * region.flat + ["rival-peaks"] * len(region.rivals)
        return without([*self.result.notes, *region.notes], *said)

    @cached_property
    def view(self) -> View:
        return make_view(self.sample, self.shown_columns, self.zoom, include=self.result.location)

    @cached_property
    def groups(self) -> Groups | None:
        return text_groups(self.dataset, self.colour, self.view)

    def draw(self) -> list[Block]:
        view, row = self.view, self.typical.location if self.typical else None
        marks = self.region, row, self.dataset.truth
        figure = mode_page_figure(view, self.result, self.groups, *marks)
        return [Chart(figure, CHART, polar_figure(figure, view)), Caption(density_caption(view))]

    def tables(self) -> list[Block]:
        sample, region = self.sample, self.region
        cells = {title: coordinates(sample, point) for title, point in self._points.items()}
        if self._is_flat:
            cells["Mode"] = ["no clear peak"] * sample.d
        columns = {"Column": list(map(as_markdown, sample.names)), "Mode": cells["Mode"]}
        if region:
            columns[f"{confidence(region.level)} range"] = ranges(sample, region)
        return [
            TextTable(columns | cells, "The mode in each column, beside the median and the mean")
        ]

    def blocks(self) -> list[Block]:
        """The typical row's other cells stay out, since they may name someone."""
        verdict = words.verdict(self.result, self.region)[0]
        if self.typical:
            verdict += f" {words.typical_row(self.dataset, self.typical)}."
        return [*super().blocks(), Caption(verdict)]

    def settings(self) -> dict[str, str]:
        level = {"Confidence": confidence(self.region.level)} if self.region else {}
        return super().settings() | level

    def estimator(self) -> str:
        search = "proved to be global by branch and bound"
        if not self.result.certified:
            search = "taken as the highest of many local searches"
        text = f"The mode was the maximiser of a kernel density estimate (Parzen, 1962), {search}."
        if self.region:
            text += f" Its {confidence(self.region.level)} confidence region "
            text += "spans the density's flat top." if self.region.flat else words.REGION_METHOD
        return text

    def frame(self) -> pd.DataFrame:
        sample = self.sample
        table: dict[str, Any] = {"column": sample.names}
        for title, point in self._points.items():
            table[title.lower().replace(" ", "_")] = as_cells(sample, point)
        if self.region:
            table["level"] = self.region.level
            table |= {end: as_cells(sample, point) for end, point in self._ends.items()}
        pairs = zip(self.smoothed, widths(self.result), strict=True)
        table["h"] = [scale.width_cell(h) for scale, h in pairs]
        return pd.DataFrame(table | {"clear_peak": not self._is_flat})

    def recorded(self) -> dict[str, Any]:
        record: dict[str, Any] = {}
        if self._is_timed:
            points = {"location": self.result.location, **self._ends}
            record["as_text"] = {name: as_cells(self.sample, x) for name, x in points.items()}
        if self.region:
            names = "level", "lower", "upper", "flat", "rivals", "notes"
            record["confidence_region"] = {name: getattr(self.region, name) for name in names}
        return record

    def printed(self) -> list[str]:
        lines = ["sample = result.sample", 'print("median:", sample.median, "mean:", sample.mean)']
        if self._is_timed:
            lines += [
                "print(result.to_frame().to_string())",
                'print(sample.labelled(sample.median[None], ["median"]).to_string())',
                'print(sample.labelled(sample.mean[None], ["mean"]).to_string())',
            ]
        if self.typical:
            lines.append("typical = mc.in_sample_mode(sample, **settings)")
            lines.append('print("most typical row:", frame.index[typical.index] + 1)')
        if self.dataset.truth:
            lines.append(
                'print("from the true mode:", sum((result.location - density.mode) ** 2) ** 0.5)'
            )
        if region := self.region:
            lines.append(f"print(result.confidence_region({region.level}).to_frame().to_string())")
        return lines

    @property
    def _is_flat(self) -> bool:
        return self.region is not None and self.region.flat

    @property
    def _is_timed(self) -> bool:
        return any(scale.is_timed for scale in self.smoothed)

    @property
    def _ends(self) -> dict[str, Floats]:
        return {"lower": self.region.lower, "upper": self.region.upper} if self.region else {}

    @property
    def _points(self) -> dict[str, Floats]:
        truth = self.dataset.truth
        points = {
            "Mode": self.result.location,
            "Most typical row": self.typical.location if self.typical else None,
            "Median": self.sample.median,
            "Mean": self.sample.mean,
            "True mode": truth.mode if truth else None,
        }
        return {title: point for title, point in points.items() if point is not None}
