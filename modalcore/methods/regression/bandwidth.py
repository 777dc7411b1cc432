"""The bandwidth of a modal regression, from the residuals of a fit that leverage cannot trap.

The mode's own rules are applied to those residuals. P coefficients have P times the variance of
one location and about its bias, so the best h for the fitted values is P^(1/(d+2q+2)) times wider.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats
from modalcore.lazy import cached_property
from modalcore.methods.bandwidth.reference import normal_reference
from modalcore.methods.bandwidth.rules import Choice, respect_rounding, select_bandwidth
from modalcore.methods.data.margins import Margin
from modalcore.methods.data.sample import Sample
from modalcore.methods.regression.climb import climb
from modalcore.methods.regression.intervals import CorrectedLine, corrected_line
from modalcore.methods.regression.misfit import Misfit, find_misfit
from modalcore.methods.regression.rows import RegressionRows
from modalcore.methods.regression.search import CLEAR_LEAD, RegressionSearch
from modalcore.notes import Note
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.kernels.families import kernel as make_kernel

_GROSS = 6.0  # Residuals beyond this many standard deviations say nothing about the peak.
_EXACT_WIDTH = 100.0  # Kernel widths for an exact fit, in units of the rounding error.
_ROWS_PER_TERM = 5
# A fit's residuals are more peaked than its errors, and slopes suffer less bias than a location.
_ALLOWANCE = 1.25
_NARROWINGS, _LEVEL = 0.8 ** np.arange(1, 7), 0.95
_ESCAPES = (1.4, 1 / 1.4, 2.0, 1 / 2.0, 2.8, 1 / 2.8, 4.0)


@dataclass(frozen=True, eq=False)
class RegressionPilot:
    """A Biweight fit in which rows of high leverage count for little."""

    search: RegressionSearch

    @property
    def rows(self) -> RegressionRows:
        return self.search.rows

    @cached_property
    def kernel(self) -> Kernel:
        return make_kernel("biweight", self.rows.y.d)

    @cached_property
    def exact(self) -> NDArray[np.bool_]:
        """For each response, whether most rows lie on one line to within rounding error."""
        return self.rows.residual_spread(self.search.trimmed_line) <= self.rows.precision * 10

    @cached_property
    def line(self) -> Floats:
        """Found at the normal-scale bandwidth, then followed to the one aimed at the mode."""
        rows, kernel, start = self.rows, self.kernel, self.search.trimmed_line
        h = normal_reference(kernel, rows.size / rows.terms) * rows.residual_spread(start)
        h, _ = self._with_limits(kernel, h, start)
        line = self.search.rough_line(kernel, np.diag(h), central=True)
        h = self._by_rule(self._near_residuals(line), kernel, "auto")
        h, _ = self._with_limits(kernel, h, line)
        chosen, weights = self.search.stages[-1]
        objective = rows.objective(kernel, np.diag(h))
        objective = objective.on_rows(chosen, weights * rows.centrality[chosen] ** 0.5)
        return h[:, None] * climb(objective, (line / h[:, None])[None])[0][0]

    @cached_property
    def residuals(self) -> Sample:
        """The line's residuals, without the gross ones."""
        return self._near_residuals(self.line)

    def bandwidth(self, kernel: Kernel, rule: str = "auto") -> Choice:
        """One h a response, and notes on it."""
        h = self._by_rule(self.residuals, kernel, rule)
        if rule != "auto":
            return self._with_limits(kernel, h, self.line)
        h, notes = self._with_limits(kernel, _ALLOWANCE * h, self.line)
        lines, _, central = self.search.peaks(kernel, np.diag(h))
        if central is None:
            return self._within_intervals(kernel, h, lines[0]), notes
        return self._escape(kernel, h, np.stack([central, lines[0]]), notes)

    @cached_property
    def corrected(self) -> CorrectedLine:
        """Depends on the rows alone, so that a poor choice of bandwidth cannot spoil an interval.

        It is taken on the peak that the default fit is on, unless far rows decide that.
        """
        h = self._with_limits(self.kernel, _ALLOWANCE * self._auto, self.line)[0]
        lines, _, central = self.search.peaks(self.kernel, np.diag(h))
        start = lines[0] if central is None else self.line
        return corrected_line(self.rows, self.kernel, self._cautious_bandwidth(), start)

    @cached_property
    def misfit(self) -> Misfit | None:
        return find_misfit(self.search)

    @cached_property
    def _auto(self) -> Floats:
        return self._by_rule(self.residuals, self.kernel, "auto")

    def _within_intervals(self, kernel: Kernel, h: Floats, line: Floats) -> Floats:
        """`h`, narrowed if need be until the fit's bias is no more than the intervals allow.

        The rule sees only the pooled residuals. Where their spread or skew changes along x, a wide
        kernel tilts the line although they look symmetric.
        """
        # Among many coefficients, one would often be outside by chance.
        level = 1 - (1 - _LEVEL) * (2 / line.size) ** 2
        if self.exact.any() or self.corrected.holds(line, self.rows.to_data, level):
            return h
        for factor in _NARROWINGS:
            trial = self._with_limits(kernel, factor * h, self.line)[0]
            objective, start = self.rows.objective(kernel, np.diag(trial)), line / trial[:, None]
            line = trial[:, None] * climb(objective, start[None], 60, 1e-3)[0][0]
            if self.corrected.holds(line, self.rows.to_data, _LEVEL):
                best = self.search.peaks(kernel, np.diag(trial)).lines[0]
                return trial if self.corrected.holds(best, self.rows.to_data, _LEVEL) else h
        return h

    def _cautious_bandwidth(self) -> Floats:
        """The Biweight's bandwidth for the mode, but no wider than the normal-scale rule's.

        A wider one is chosen when the residuals show no skew, which does not prove there is none.
        Nor does it grow with the predictors: amid the rows, the line is known as well with many as
        with one, so the extra bias would show there.
        """
        normal = self._by_rule(self.residuals, self.kernel, "normal-scale")
        h = np.minimum(self._auto, normal) * (2 / self.rows.terms) ** (1 / (self.kernel.d + 6))
        return self._with_limits(self.kernel, h, self.line)[0]

    def _by_rule(self, residuals: Sample, kernel: Kernel, rule: str) -> Floats:
        h, _ = select_bandwidth(residuals, kernel, rule)
        return h * self.rows.terms ** (1 / (kernel.d + 2 * kernel.order + 2))

    def _escape(self, kernel: Kernel, h: Floats, pair: Floats, notes: tuple[Note, ...]) -> Choice:
        """The nearest bandwidth at which the central rows' line beats the far rows', of `pair`."""
        for factor in _ESCAPES:
            trial = self._with_limits(kernel, factor * h, self.line)[0]
            matrix = np.diag(trial)
            objective = self.rows.objective(kernel, matrix).on_rows(*self.search.stages[-1])
            ends, heights = climb(objective, pair / trial[:, None], 60, 1e-4)
            if (
                heights[0] > heights[1]
                and self.rows.lead(kernel, matrix, *(matrix @ ends)) > CLEAR_LEAD
                and self.search.peaks(kernel, matrix).overruled is None
            ):
                change = "widened" if factor > 1 else "narrowed"
                text = (
                    f"The bandwidth was {change}, because at the usual one rows with "
                    "far-out predictor values would decide the fit."
                )
                return trial, (*notes, Note(text, "bandwidth-adjusted"))
        return h, notes

    def _with_limits(self, kernel: Kernel, h: Floats, line: Floats) -> Choice:
        """Keep several rows for each coefficient in reach, and span the rounding of y."""
        rows = self.rows
        least = _EXACT_WIDTH * rows.precision / kernel.standard_deviation
        h = np.maximum(h, least)
        distances = np.abs(rows.residuals(line) / h[:, None])[~self.exact].max(axis=0, initial=0)
        share = min(_ROWS_PER_TERM * rows.terms / rows.size, rows.majority)
        in_reach = np.average(distances <= kernel.standard_deviation, weights=rows.weights)
        if in_reach < 2 * share:  # Otherwise the quantile, which needs a sort, changes nothing.
            reach = Margin.of(distances, rows.weights).quantiles(share)[0]
            h = h * max(1, reach / kernel.standard_deviation)
        h, notes = respect_rounding(rows.y, kernel, h)
        return np.where(self.exact, least, h), () if self.exact.all() else notes

    def _near_residuals(self, line: Floats) -> Sample:
        residuals = self.rows.residuals(line).T
        limit = np.maximum(_GROSS * self.rows.residual_spread(line), 10 * self.rows.precision)
        distances = np.abs(residuals / limit).max(axis=1)
        near = np.flatnonzero(distances <= max(1, np.median(distances)))
        return self.rows.y.with_rows(residuals[near], self.rows.weights[near])
