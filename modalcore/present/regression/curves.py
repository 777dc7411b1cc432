"""Modal curves in words, figures and files, for the page and for the report."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.formatting import confidence, share, span
from modalcore.frames import with_columns
from modalcore.lazy import cached_property
from modalcore.present.blocks import Block, Caption, Chart, SideBySide, TextTable
from modalcore.present.figures.view import View, make_view
from modalcore.present.presenter import KernelMethodPresenter
from modalcore.present.regression import figures
from modalcore.present.regression.stops import stops_along
from modalcore.present.scales import Scale, scales_of
from modalcore.present.text import as_code, as_markdown
from modalcore.wording import listed

GUIDE = (
    "Each **branch** follows a peak of the rows, and its shading is a band for the true peak. The "
    "**smooth mean** can run where few rows are."
)
_WIDTHS = (3, 1)  # Of the curves and of the slice beside them.


@dataclass(frozen=True, eq=False, kw_only=True)
class CurvesPresenter(KernelMethodPresenter[mc.ModalCurves]):
    name, function = "regression", "modal_curves"
    offered = ("level", "zoom")
    aim = "along x for the best prediction, and along y by the mode's own rule on the residuals"
    guide = f"{GUIDE} Beside them is the density along the dotted line."

    stop: str | None = None
    """The label of the x to slice at. By default, `first_stop`."""
    truth: Floats | None = None
    """A simulated line's intercept and slope."""
    more_notes: Sequence[mc.Note] = ()

    @property
    def question(self) -> str:
        return f"What is the most typical {as_code(self._y.name)} for each {as_code(self._x.name)}?"

    @property
    def notes(self) -> list[mc.Note]:
        return [*self.more_notes, *self.result.notes]

    @cached_property
    def view(self) -> View:
        return make_view(self.sample, (0, 1), self.zoom)

    @cached_property
    def stops(self) -> dict[str, float]:
        """The values of x at which to slice, by their labels."""
        ends = figures.shown_ends(self.view, self.result)
        return stops_along(self._x, self.result.x.margins[0].values, *ends)

    @cached_property
    def first_stop(self) -> str:
        """The one nearest to the median x, among those with the most branches."""
        places = np.array(list(self.stops.values()))
        branches = np.isfinite(self.result.modes(places)).sum(axis=1)
        best = np.lexsort((np.abs(places - self.result.x.median[0]), -branches))[0]
        return list(self.stops)[best]

    @property
    def answer(self) -> str:
        x, y, branches = as_code(self._x.name), as_code(self._y.name), self.result.branches
        places = np.unique(np.hstack([branch.x for branch in branches]))
        counts = np.isfinite(self.result.modes(places)).sum(axis=1)
        if (counts > 1).sum() > 1:
            first, last = map(self._x.value, places[counts > 1][[0, -1]])
            several = "two" if counts.max() == 2 else f"up to {counts.max()}"
            return f"{y} has **{several}** typical values where {x} is from {first} to {last}."
        heights = self.result.predict(places)
        # The ends are the least sure, so the sentence keeps to where most of the rows are.
        ends = self.result.x.margins[0].quantiles([0.005, 0.995])
        inner = (places >= ends[0]) & (places <= ends[1])
        places, heights = (each[inner] if inner.sum() > 1 else each for each in (places, heights))
        named = [
            f"**{self._y.value(heights[k])}** at {'' if k else f'{x} = '}{self._x.value(places[k])}"
            for k in _turns(self._y.axis.place(heights))
        ]
        return f"The most typical {y} goes from {named[0]} to {', then to '.join(named[1:])}."

    @property
    def support(self) -> list[str]:
        return [self.slice_in_words(self._stop)]

    def slice_in_words(self, stop: str) -> str:
        at, y = self.stops[stop], as_code(self._y.name)
        opening, modes = f"At {as_code(self._x.name)} = {stop},", self.result.modes([at])[0]
        if np.isnan(modes).all():
            return f"{opening} no rows are near enough to say."
        branches = self.result.branches
        order = sorted(
            np.flatnonzero(np.isfinite(modes)),
            key=lambda k: -np.interp(at, branches[k].x, branches[k].density),
        )
        peaks = []
        for k in order:
            branch, remarks = branches[k], []
            if branch.x[0] <= at <= branch.x[-1]:
                band = (np.interp(at, branch.x, end) for end in branch.band(self.level))
                remarks.append(f"{confidence(self.level)} band {span(*map(self._y.value, band))}")
            if len(order) > 1:
                remarks.append(f"{share(np.interp(at, branch.x, branch.share))} of the rows")
            peaks.append(f"**{self._y.value(modes[k])}** ({'; '.join(remarks) or 'extended'})")
        others = f", followed by {listed(peaks[1:])}" if peaks[1:] else ""
        mean = f"{'geometric ' if self._y.is_log else ''}mean"
        return (
            f"{opening} the most typical {y} is {peaks[0]}{others}. "
            f"The {mean} is {self._y.value(self.result.mean([at])[0])}."
        )

    def charts(self, stop: str) -> list[Chart]:
        at = self.stops[stop]
        curves = figures.curves_figure(self.view, self.result, self.level, at, self.truth)
        return [
            Chart(curves, "The modal curves and the smooth mean over the data"),
            Chart(
                figures.slice_figure(self.view, self.result, at), "The density of y at the slider"
            ),
        ]

    def draw(self) -> list[Block]:
        return self.picture_at(self._stop)

    def picture_at(self, stop: str) -> list[Block]:
        charts = SideBySide([[chart] for chart in self.charts(stop)], _WIDTHS)
        return [charts, Caption(self.view.caption)]

    def tables(self) -> list[Block]:
        branches, x, y = self.result.branches, self._x, self._y
        columns = {
            "Curve": [figures.branch_name(self.result, k) for k in range(len(branches))],
            f"Runs over {as_markdown(x.name)}": [span(*map(x.value, b.ends)) for b in branches],
            f"{as_markdown(y.name)} at its start": [y.value(b.y[0]) for b in branches],
            "At its end": [y.value(b.y[-1]) for b in branches],
            "Share of the rows": [share(b.overall_share) for b in branches],
        }
        return [TextTable(columns, "Where each branch runs")]

    def rows(self) -> pd.DataFrame:
        """The table's own rows, each with its nearest branch, counted from 1."""
        labels = np.where(self.result.labels < 0, np.nan, self.result.labels + 1)
        return with_columns(self.dataset.frame, branch=labels)

    def frame(self) -> pd.DataFrame:
        frame = self.result.to_frame(self.level)
        frame.iloc[:, 0] += 1
        return with_columns(frame, level=np.full(len(frame), self.level))

    def settings(self) -> dict[str, str]:
        return super().settings() | {"Confidence": confidence(self.level)}

    def estimator(self) -> str:
        return (
            f"The modal regression of “{self._y.name}” on “{self._x.name}” was nonparametric, and "
            "could have several branches (Einbeck and Tutz, 2006; Chen, Genovese, Tibshirani and "
            "Wasserman, 2016). Each was a local quadratic that maximised a kernel sum of the "
            "residuals, and was kept where it stood significantly above the valley beside it. The "
            f"{confidence(self.level)} bands are pointwise, and allow for the smoothing bias."
        )

    def inputs(self) -> dict[str, Any]:
        return {"x": [self._x.name], "y": [self._y.name]}

    def recorded(self) -> dict[str, Any]:
        branches = [
            {"x": b.x, "y": b.y, "share": b.share}
            | dict(zip(("lower", "upper"), b.band(self.level), strict=True))
            for b in self.result.branches
        ]
        return {"level": self.level, "branches": branches}

    def printed(self) -> list[str]:
        return [
            f"print(result.to_frame({self.level}))",
            f"at = [{self.stops[self._stop]!r}]",
            'print("peaks there:", result.modes(at))',
            'print("most typical:", result.predict(at), "mean:", result.mean(at))',
        ]

    @property
    def _stop(self) -> str:
        return self.stop or self.first_stop

    @cached_property
    def _x(self) -> Scale:
        return scales_of(self.result.x)[0]

    @cached_property
    def _y(self) -> Scale:
        return scales_of(self.result.y)[0]


def _turns(heights: Floats) -> list[int]:
    """The positions of a curve's ends, and of its top and bottom where these lie well beyond."""
    ends, slack = heights[[0, -1]], 0.15 * np.ptp(heights)
    turns = {0, len(heights) - 1}
    if heights.max() > ends.max() + slack:
        turns.add(int(heights.argmax()))
    if heights.min() < ends.min() - slack:
        turns.add(int(heights.argmin()))
    return sorted(turns)
