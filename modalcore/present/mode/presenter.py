"""All that is known about a mode, as the page, its files and the report give it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.present.basis import basis_in_words
from modalcore.present.blocks import Block, Caption, Chart, Notes, Table, Text
from modalcore.present.dataset import Dataset
from modalcore.present.figures.density import Groups, density_caption
from modalcore.present.figures.polar import polar_figure
from modalcore.present.figures.view import View, make_view
from modalcore.present.files import Analysis
from modalcore.present.mode import words
from modalcore.present.mode.figures import mode_page_figure
from modalcore.present.places import as_cells, coordinates, ranges
from modalcore.present.report.section import Section, data_settings, smoothing_settings
from modalcore.present.scales import scales_of, widths
from modalcore.present.text import as_markdown

CHART = "The estimated density and its mode, over the data"

_REPORTED = ("location", "density", "certified")


@dataclass(frozen=True, eq=False)
class ModeFinding:
    dataset: Dataset
    mode: mc.ModeEstimate
    region: mc.Region | None
    typical: mc.InSampleMode | None = None

    @property
    def sample(self) -> mc.Sample:
        return self.mode.kde.sample

    @property
    def notes(self) -> list[str]:
        notes = [*self.mode.notes, *(self.region.notes if self.region else ())]
        return words.beside_the_answer(notes, self.region)

    def view(self, columns: tuple[int, ...], zoom: bool = True) -> View:
        return make_view(self.sample, columns, zoom, include=self.mode.location)

    def picture(self, view: View, groups: Groups | None = None) -> tuple[Chart, Caption]:
        row = self.typical.location if self.typical else None
        figure = mode_page_figure(view, self.mode, groups, self.region, row, self.dataset.truth)
        chart = Chart(figure, CHART, polar_figure(figure, view))
        return chart, Caption(density_caption(view))

    def table(self) -> Table:
        sample, region = self.sample, self.region
        cells = {title: coordinates(sample, point) for title, point in self._points.items()}
        if self._is_flat:
            cells["Mode"] = ["no clear peak"] * sample.d
        return Table(
            {"Column": list(map(as_markdown, sample.names)), "Mode": cells["Mode"]}
            | ({f"{region.level:.0%} range": ranges(sample, region)} if region else {})
            | cells,
            "The mode in each column, beside the median and the mean",
        )

    def frame(self) -> pd.DataFrame:
        """The table for a file."""
        sample = self.sample
        table: dict[str, Any] = {"column": sample.names}
        for title, point in self._points.items():
            table[title.lower().replace(" ", "_")] = as_cells(sample, point)
        if self.region:
            table["level"] = self.region.level
            table |= {end: as_cells(sample, point) for end, point in self._ends.items()}
        pairs = zip(scales_of(sample), widths(self.mode), strict=True)
        table["h"] = [scale.width_cell(h) for scale, h in pairs]
        return pd.DataFrame(table | {"clear_peak": not self._is_flat})

    def analysis(
        self, settings: Mapping[str, Any], proof: Mapping[str, Any], extras: Mapping[str, Any]
    ) -> Analysis:
        sample, region, extras = self.sample, self.region, dict(extras)
        script = [
            "sample = result.kde.sample",
            'print("median:", sample.median, "mean:", sample.mean)',
        ]
        if any(scale.is_timed for scale in scales_of(sample)):
            points = {"location": self.mode.location, **self._ends}
            extras["as_text"] = {name: as_cells(sample, point) for name, point in points.items()}
            script += [
                "print(result.to_frame().to_string())",
                'print(sample.labelled(sample.median[None], ["median"]).to_string())',
                'print(sample.labelled(sample.mean[None], ["mean"]).to_string())',
            ]
        if self.typical:
            script.append("typical = mc.in_sample_mode(sample, **settings)")
            script.append('print("most typical row:", frame.index[typical.index] + 1)')
        if self.dataset.truth:
            script.append(
                'print("from the true mode:", sum((result.location - density.mode) ** 2) ** 0.5)'
            )
        if region:
            extras["confidence_region"] = {
                "level": region.level,
                **self._ends,
                "flat": region.flat,
                "rivals": region.rivals,
                "notes": region.notes,
            }
            script.append(f"print(result.confidence_region({region.level}).to_frame().to_string())")
        return Analysis(
            "estimate_mode", settings, self.mode, _REPORTED, proof, extras=extras, script=script
        )

    def section(self, analysis: Analysis, picture: Sequence[Block]) -> Section:
        """The typical row's other cells stay out, since they may name someone."""
        sample, region, truth = self.sample, self.region, self.dataset.truth
        verdict = words.verdict(self.mode, region)[0]
        if self.typical:
            verdict += f" {words.typical_row(self.dataset, self.typical)}."
        blocks = [
            Text(words.region_in_words(sample, region) if region else ""),
            Text(
                words.miss_in_words(self.mode.kde, self.mode.location, truth.mode) if truth else ""
            ),
            Caption(basis_in_words(self.dataset, len(sample.rows))),
            Notes(self.notes),
            *picture,
            self.table(),
            Caption(verdict),
        ]
        settings = data_settings(self.dataset, sample) | smoothing_settings(analysis, sample)
        return Section(
            "What is the most typical value?",
            words.mode_in_words(sample, self.mode.location, region),
            blocks,
            words.GUIDE,
            self.dataset,
            analysis,
            settings | ({"Confidence": f"{region.level:.0%}"} if region else {}),
        )

    @property
    def _is_flat(self) -> bool:
        return self.region is not None and self.region.flat

    @property
    def _ends(self) -> dict[str, Floats]:
        return {"lower": self.region.lower, "upper": self.region.upper} if self.region else {}

    @property
    def _points(self) -> dict[str, Floats]:
        truth = self.dataset.truth
        points = {
            "Mode": self.mode.location,
            "Most typical row": self.typical.location if self.typical else None,
            "Median": self.sample.median,
            "Mean": self.sample.mean,
            "True mode": truth.mode if truth else None,
        }
        return {title: point for title, point in points.items() if point is not None}
