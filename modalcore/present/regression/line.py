"""A straight fit in words, figures and files, for the page and for the report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.formatting import confidence
from modalcore.frames import with_columns
from modalcore.lazy import cached_property
from modalcore.present.blocks import Block, Caption, Chart, Heading, SideBySide
from modalcore.present.dataset import UNKNOWN, Dataset
from modalcore.present.figures.view import make_view
from modalcore.present.presenter import KernelMethodPresenter
from modalcore.present.regression import figures, tables
from modalcore.present.regression.units import Slope, coefficient, slopes_of
from modalcore.present.scales import Scale, scales_of, widths
from modalcore.present.text import as_code, as_plotly
from modalcore.wording import named

PATH_FACTORS = 2.0 ** (np.arange(-6, 10) / 3)
GUIDE = (
    "The **modal line** follows the densest band of rows. The **median line** has half of the "
    "rows on each side. **Least squares** follows the mean, which far rows can pull."
)
DESIGN = (
    "Simulated as y = 1 + 3x + (1 + 2x) e, with x uniform on (0, 1), and the error e from the "
    "chosen density."
)


def other_lines(fit: mc.ModalRegression) -> dict[str, Floats]:
    return {figures.MEDIAN_LINE: fit.median_line(), figures.LEAST_SQUARES: fit.least_squares_line()}


@dataclass(frozen=True, eq=False, kw_only=True)
class LinePresenter(KernelMethodPresenter[mc.ModalRegression]):
    """It is about predictor `i` and response `j`."""

    name, function = "regression", "modal_regression"
    reported, offered = ("intercept", "coef"), ("level", "zoom")
    aim = "by the mode's own rule on the residuals, widened for the number of coefficients"

    intervals: mc.Intervals
    others: Mapping[str, Floats]
    """The other lines' parameters, by name."""
    i: int = 0
    j: int = 0
    more_notes: Sequence[mc.Note] = ()

    @classmethod
    def of(cls, result: mc.ModalRegression, dataset: Dataset = UNKNOWN, **choices: Any) -> Self:
        intervals = result.confidence_intervals(choices.get("level", cls.level))
        return cls(result, dataset, intervals=intervals, others=other_lines(result), **choices)

    @property
    def smoothed(self) -> list[Scale]:
        return scales_of(self.result.y)

    @property
    def question(self) -> str:
        x, y = map(as_code, self._names)
        return f"What is the most typical {y} for each {x}?"

    @property
    def guide(self) -> str:
        return f"{GUIDE} {DESIGN}" if figures.TRUE in self.others else GUIDE

    @property
    def notes(self) -> list[mc.Note]:
        return [*self.more_notes, *self.result.notes, *self.intervals.notes]

    @property
    def answer(self) -> str:
        slope = self._slopes[figures.MODAL]
        amount = self._units.words(slope, *self._ends, signed=False)
        change = (
            f"{'rises' if slope > 0 else 'falls'} by **{amount}** for each {self._units.step} of"
        )
        x, y = map(as_code, self._names)
        return (
            f"The most typical {y} {change if slope else 'does not change with'} "
            f"{x}{', with the other predictors fixed' if self.result.x.d > 1 else ''}."
        )

    @property
    def support(self) -> list[str]:
        (low, high), slopes, power = self._ends, self._slopes, ""
        digits = partial(self._units.words, lower=low, upper=high)
        if scales_of(self.result.x)[self.i].is_log and self._units.y.is_log:
            exponent = coefficient(slopes[figures.MODAL], low, high)
            power = f" The modal line is a power law with exponent {exponent}."
        return [
            f"With {self._level} confidence, that slope is between {digits(low)} and "
            f"{digits(high)}{', so it could be zero' if low <= 0 <= high else ''}. "
            f"The median's slope is {digits(slopes[figures.MEDIAN_LINE])}, and the mean's (least "
            f"squares) is {digits(slopes[figures.LEAST_SQUARES])}.{power}"
        ]

    def tables(self) -> list[Block]:
        lower, upper = (end[self.j] for end in self._bounds)
        lines = {name: line[self.j] for name, line in self._lines.items()}
        return [tables.coefficients_table(self.result, self.j, lines, lower, upper, self._level)]

    def draw(self) -> list[Block]:
        fit, j = self.result, self.j
        view = make_view(fit.partial_residuals(self.i, j), (0, 1), self.zoom)
        x = view.axes(41)[0]
        places = np.tile(fit.x.placed.centre, (len(x), 1))
        places[:, self.i] = x
        band = fit.confidence_band(fit.x.restore(places), self.intervals.level)
        heights = {name: line[j, 0] + places @ line[j, 1:] for name, line in self._lines.items()}
        low, high = (
            self._units.y.axis.place(end.reshape(len(x), -1)[:, j])
            for end in (band.lower, band.upper)
        )
        figure = figures.lines_figure(view, x, heights, (low, high), f"{self._level} band")
        caption = view.caption
        if fit.x.d > 1:
            caption = (
                f"Each row is moved along the modal fit to the other predictors' medians. {caption}"
            )
        chart = Chart(figure, "The modal, median and least-squares lines over the data")
        return [chart, Caption(caption)]

    def residuals_check(self) -> list[Block]:
        fit, response = self.result, self._names[1]
        name = (
            f"ln ({response} / modal line)" if self._units.y.is_log else f"{response} − modal line"
        )
        values = self._residuals(self.j).iloc[fit.y.rows].rename(name)
        options: dict[str, Any] = {"kernel": fit.kernel.family, "order": fit.kernel.order}
        h, weights = widths(fit)[self.j], fit.y.weights
        density = mc.kde(values, bandwidth=h, weights=weights, adjust=False, **options)
        caption = "How far the rows lie above or below the modal line. "
        caption += "The peak is at 0." if fit.y.d == 1 else "The responses' joint peak is at 0."
        chart = Chart(figures.residuals_figure(density), "The density of the residuals")
        return [Heading("The residuals"), chart, Caption(caption)]

    def path_check(self) -> list[Block]:
        units, h = self._units, widths(self.result)[self.j]
        path = units.amount(self.result.bandwidth_path(PATH_FACTORS)[:, self.j, self.i + 1])
        others = {name: float(units.amount(self._slopes[name])) for name in self.others}
        title = f"Slope of {as_plotly(self._names[0])}" if units.is_plain else f"Slope, {units.per}"
        figure = figures.path_figure(units.y, h * PATH_FACTORS, path, h, others, title)
        caption = (
            "The ring marks the bandwidth in use. A narrow kernel chases a few rows, and a wide "
            "one heads for least squares."
        )
        chart = Chart(figure, "The modal slope against the bandwidth")
        return [Heading("The slope at other bandwidths"), chart, Caption(caption)]

    def rows(self) -> pd.DataFrame:
        """The table's own rows, with their residuals."""
        columns = {
            f"{y.name}_{'ln_residual' if y.is_log else 'residual'}": self._residuals(k)
            for k, y in enumerate(scales_of(self.result.y))
        }
        return with_columns(self.dataset.frame, **columns)

    def frame(self) -> pd.DataFrame:
        columns = {
            "modal": self.result.parameters,
            "lower": self._bounds[0],
            "upper": self._bounds[1],
        }
        columns |= {name.lower().replace(" ", "_"): line for name, line in self.others.items()}
        return tables.coefficients_frame(self.result, columns, self.intervals.level)

    def blocks(self) -> list[Block]:
        return [*super().blocks(), SideBySide([self.residuals_check(), self.path_check()], [1, 1])]

    def settings(self) -> dict[str, str]:
        return super().settings() | {"Confidence": self._level}

    def estimator(self) -> str:
        x, y = named(self.result.x.names), named(self.result.y.names)
        return (
            f"The modal linear regression of {y} on {x} (Yao and Li, 2014) maximised a kernel sum "
            f"of the residuals, by a search from many starts. Its {self._level} confidence "
            "intervals were corrected for the smoothing bias with a kernel of order 4, and used a "
            "sandwich variance."
        )

    def inputs(self) -> dict[str, Any]:
        return {"x": self.result.x.names, "y": self.result.y.names}

    def recorded(self) -> dict[str, Any]:
        return {name: getattr(self.intervals, name) for name in ("level", "lower", "upper")}

    def printed(self) -> list[str]:
        units = self._units
        steps = [
            f"intervals = result.confidence_intervals({self.intervals.level})",
            "print(intervals.to_frame())",
            'print("median line:", result.median_line())',
            'print("least squares:", result.least_squares_line())',
        ]
        if units.is_plain:
            return steps
        return [
            *steps,
            "for name, line in {",
            '    "modal": result.parameters,',
            '    "lower": intervals.lower,',
            '    "upper": intervals.upper,',
            '    "median": result.median_line(),',
            '    "least squares": result.least_squares_line(),',
            "}.items():",
            f"    slope = line.reshape(result.parameters.shape)[{self.j}, {self.i + 1}]",
            f'    print(name, "slope, {units.per}:", {units.code("slope")})',
        ]

    @property
    def _names(self) -> tuple[str, str]:
        return self.result.x.names[self.i], self.result.y.names[self.j]

    @property
    def _level(self) -> str:
        return confidence(self.intervals.level)

    @property
    def _lines(self) -> dict[str, Floats]:
        return {figures.MODAL: self.result.parameters, **self.others}

    @property
    def _slopes(self) -> dict[str, float]:
        return {name: float(line[self.j, self.i + 1]) for name, line in self._lines.items()}

    @property
    def _bounds(self) -> tuple[Floats, Floats]:
        return np.atleast_2d(self.intervals.lower), np.atleast_2d(self.intervals.upper)

    @property
    def _ends(self) -> tuple[float, float]:
        """Of the slope's interval."""
        lower, upper = self._bounds
        return lower[self.j, self.i + 1], upper[self.j, self.i + 1]

    @cached_property
    def _units(self) -> Slope:
        return slopes_of(self.result, self.j)[self.i]

    def _residuals(self, k: int) -> pd.Series:
        """One response's: durations for a time, and differences of logs on a log scale."""
        frame = self.dataset.frame
        values = pd.Series(self.result.residuals.reshape(len(frame), -1)[:, k], frame.index)
        in_seconds = scales_of(self.result.y)[k].in_seconds
        return (values * 1e6).round().astype("timedelta64[us]") if in_seconds else values
