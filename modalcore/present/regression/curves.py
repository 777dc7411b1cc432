"""Modal curves in words, figures and files, for the page and for the report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.formatting import span
from modalcore.frames import with_columns
from modalcore.lazy import cached_property
from modalcore.present.basis import basis_in_words
from modalcore.present.blocks import Block, Caption, Chart, Notes, SideBySide, Table, Text
from modalcore.present.dataset import Dataset
from modalcore.present.figures.view import View, make_view
from modalcore.present.files import Analysis
from modalcore.present.places import width
from modalcore.present.regression import figures
from modalcore.present.regression.stops import stops_along
from modalcore.present.report.section import Section, data_settings, kernel_settings
from modalcore.present.scales import Scale, scales_of
from modalcore.present.text import as_code, as_markdown
from modalcore.wording import listed

GUIDE = (
    "Each **branch** follows a peak of the rows, and its shading is a band for the true peak. The "
    "**smooth mean** can run where few rows are."
)
_WIDTHS = (3, 1)  # Of the curves and of the slice beside them.


@dataclass(frozen=True, eq=False)
class CurvesFinding:
    dataset: Dataset
    fit: mc.ModalCurves
    percent: int
    zoom: bool = True
    truth: Floats | None = None
    """A simulated line's intercept and slope."""
    more_notes: Sequence[str] = ()

    @property
    def notes(self) -> list[str]:
        return [*self.more_notes, *self.fit.notes]

    @cached_property
    def view(self) -> View:
        x, y = self.fit.x, self.fit.y
        values = np.hstack([x.values, y.values])
        both = replace(x, values=values, names=x.names + y.names, axes=x.axes + y.axes)
        return make_view(both, (0, 1), self.zoom)

    @cached_property
    def stops(self) -> dict[str, float]:
        """The values of x at which to slice, by their labels."""
        ends = figures.shown_ends(self.view, self.fit)
        return stops_along(self._x, self.fit.x.margins[0].values, *ends)

    @cached_property
    def first_stop(self) -> str:
        """The one nearest to the median x, among those with the most branches."""
        places = np.array(list(self.stops.values()))
        branches = np.isfinite(self.fit.modes(places)).sum(axis=1)
        best = np.lexsort((np.abs(places - self.fit.x.median[0]), -branches))[0]
        return list(self.stops)[best]

    @property
    def answer(self) -> str:
        x, y, branches = as_code(self._x.name), as_code(self._y.name), self.fit.branches
        places = np.unique(np.hstack([branch.x for branch in branches]))
        counts = np.isfinite(self.fit.modes(places)).sum(axis=1)
        if (counts > 1).sum() > 1:
            first, last = map(self._x.value, places[counts > 1][[0, -1]])
            several = "two" if counts.max() == 2 else f"up to {counts.max()}"
            return f"{y} has **{several}** typical values where {x} is from {first} to {last}."
        heights = self.fit.predict(places)
        # The ends are the least sure, so the sentence keeps to where most of the rows are.
        ends = self.fit.x.margins[0].quantiles([0.005, 0.995])
        inner = (places >= ends[0]) & (places <= ends[1])
        places, heights = (each[inner] if inner.sum() > 1 else each for each in (places, heights))
        named = [
            f"**{self._y.value(heights[k])}** at {'' if k else f'{x} = '}{self._x.value(places[k])}"
            for k in _turns(self._y.axis.place(heights))
        ]
        return f"The most typical {y} goes from {named[0]} to {', then to '.join(named[1:])}."

    def details(self) -> list[Block]:
        return [Caption(basis_in_words(self.dataset, len(self.fit.y.rows)))]

    def slice_in_words(self, stop: str) -> str:
        at, y = self.stops[stop], as_code(self._y.name)
        opening, modes = f"At {as_code(self._x.name)} = {stop},", self.fit.modes([at])[0]
        if np.isnan(modes).all():
            return f"{opening} no rows are near enough to say."
        branches = self.fit.branches
        order = sorted(
            np.flatnonzero(np.isfinite(modes)),
            key=lambda k: -np.interp(at, branches[k].x, branches[k].density),
        )
        peaks = []
        for k in order:
            branch, remarks = branches[k], []
            if branch.x[0] <= at <= branch.x[-1]:
                band = (np.interp(at, branch.x, end) for end in branch.band(self.percent / 100))
                remarks.append(f"{self.percent}% band {span(*map(self._y.value, band))}")
            if len(order) > 1:
                remarks.append(f"{np.interp(at, branch.x, branch.share):.0%} of the rows")
            peaks.append(f"**{self._y.value(modes[k])}** ({'; '.join(remarks) or 'extended'})")
        others = f", followed by {listed(peaks[1:])}" if peaks[1:] else ""
        mean = f"{'geometric ' if self._y.is_log else ''}mean"
        return (
            f"{opening} the most typical {y} is {peaks[0]}{others}. "
            f"The {mean} is {self._y.value(self.fit.mean([at])[0])}."
        )

    def charts(self, stop: str) -> list[Chart]:
        at, level = self.stops[stop], self.percent / 100
        curves = figures.curves_figure(self.view, self.fit, level, at, self.truth)
        return [
            Chart(curves, "The modal curves and the smooth mean over the data"),
            Chart(figures.slice_figure(self.view, self.fit, at), "The density of y at the slider"),
        ]

    def picture(self, stop: str) -> list[Block]:
        charts = SideBySide([[chart] for chart in self.charts(stop)], _WIDTHS)
        return [charts, Caption(self.view.caption)]

    def table(self) -> Table:
        branches, x, y = self.fit.branches, self._x, self._y
        return Table(
            {
                "Curve": [figures.branch_name(self.fit, k) for k in range(len(branches))],
                f"Runs over {as_markdown(x.name)}": [span(*map(x.value, b.ends)) for b in branches],
                f"{as_markdown(y.name)} at its start": [y.value(b.y[0]) for b in branches],
                "At its end": [y.value(b.y[-1]) for b in branches],
                "Share of the rows": [f"{b.overall_share:.0%}" for b in branches],
            },
            "Where each branch runs",
        )

    def rows(self) -> pd.DataFrame:
        """The table's own rows, each with its nearest branch, counted from 1."""
        labels = np.where(self.fit.labels < 0, np.nan, self.fit.labels + 1)
        return with_columns(self.dataset.frame, branch=labels)

    def frame(self) -> pd.DataFrame:
        frame = self.fit.to_frame(self.percent / 100)
        frame.iloc[:, 0] += 1
        return with_columns(frame, level=np.full(len(frame), self.percent / 100))

    def analysis(
        self, settings: Mapping[str, Any], extras: Mapping[str, Any], stop: str
    ) -> Analysis:
        level, at = self.percent / 100, self.stops[stop]
        branches = [
            {"x": b.x, "y": b.y, "share": b.share}
            | dict(zip(("lower", "upper"), b.band(level), strict=True))
            for b in self.fit.branches
        ]
        script = [
            f"print(result.to_frame({level}))",
            f"at = [{at!r}]",
            'print("peaks there:", result.modes(at))',
            'print("most typical:", result.predict(at), "mean:", result.mean(at))',
        ]
        return Analysis(
            "modal_curves",
            settings,
            self.fit,
            (),
            inputs={"x": [self._x.name], "y": [self._y.name]},
            extras={**extras, "level": level, "branches": branches},
            script=script,
        )

    def section(self, analysis: Analysis, stop: str) -> Section:
        fit = self.fit
        shown = [*self.picture(stop), self.table()]
        h = [
            f"{width(sample, 0, each)} for {as_code(sample.names[0])}"
            for sample, each in zip((fit.x, fit.y), fit.bandwidth, strict=True)
        ]
        return Section(
            f"What is the most typical {as_code(self._y.name)} for each {as_code(self._x.name)}?",
            self.answer,
            [Text(self.slice_in_words(stop)), *self.details(), Notes(self.notes), *shown],
            f"{GUIDE} Beside them is the density along the dotted line.",
            self.dataset,
            analysis,
            data_settings(self.dataset, fit.y, fit.x)
            | kernel_settings(analysis, 1)
            | {"Bandwidth h": listed(h), "Confidence": f"{self.percent}%"},
        )

    @cached_property
    def _x(self) -> Scale:
        return scales_of(self.fit.x)[0]

    @cached_property
    def _y(self) -> Scale:
        return scales_of(self.fit.y)[0]


def _turns(heights: Floats) -> list[int]:
    """The positions of a curve's ends, and of its top and bottom where these lie well beyond."""
    ends, slack = heights[[0, -1]], 0.15 * np.ptp(heights)
    turns = {0, len(heights) - 1}
    if heights.max() > ends.max() + slack:
        turns.add(int(heights.argmax()))
    if heights.min() < ends.min() - slack:
        turns.add(int(heights.argmin()))
    return sorted(turns)
