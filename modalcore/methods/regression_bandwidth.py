"""The bandwidth of a modal regression, from the residuals of a fit that leverage cannot trap.

The mode's own rules are applied to those residuals. P coefficients have P times the variance of
one location and about its bias, so the best h for the fitted values is P^(1/(d+2q+2)) times wider.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from modalcore.arrays import Floats
from modalcore.methods.bandwidth import normal_reference, respect_rounding, select_bandwidth
from modalcore.methods.margins import Margin
from modalcore.methods.regression_climb import climb
from modalcore.methods.regression_rows import NORMAL_MAD, Rows
from modalcore.methods.regression_search import CLEAR_LEAD, Search
from modalcore.methods.sample import Sample
from modalcore.theory.kernels import Kernel
from modalcore.theory.kernels import kernel as make_kernel

_GROSS = 6.0  # Residuals beyond this many standard deviations say nothing about the peak.
_EXACT_WIDTH = 100.0  # Kernel widths for an exact fit, in units of the rounding error.
_ROWS_PER_TERM = 5
_ESCAPES = (1.4, 1 / 1.4, 2.0, 1 / 2.0, 2.8, 1 / 2.8, 4.0)


@dataclass(frozen=True, eq=False)
class Pilot:
    """A Biweight fit in which rows of high leverage count for little."""

    search: Search

    @property
    def rows(self) -> Rows:
        return self.search.rows

    @cached_property
    def kernel(self) -> Kernel:
        return make_kernel("biweight", self.rows.y.d)

    @cached_property
    def exact(self) -> np.ndarray:
        """For each response, whether most rows lie on one line to within rounding error."""
        return residual_spread(self.rows, self.search.trimmed_line) <= self.rows.precision * 10

    @cached_property
    def line(self) -> Floats:
        """Found at the normal-scale bandwidth, then followed to the one aimed at the mode."""
        spread = residual_spread(self.rows, self.search.trimmed_line)
        h = normal_reference(self.kernel, self.rows.size / self.rows.terms) * spread
        h = self._with_limits(self.kernel, h, self.search.trimmed_line)[0]
        line = self.search.rough_line(self.kernel, np.diag(h), central=True)
        h = self._apply(self.kernel, "auto", line)[0]
        objective = self.rows.objective(self.kernel, np.diag(h))
        objective = replace(objective, weights=objective.weights * self.rows.centrality**0.5)
        return h[:, None] * climb(objective, (line / h[:, None])[None])[0][0]

    def bandwidth(self, kernel: Kernel, rule: str = "auto") -> tuple[Floats, tuple[str, ...]]:
        """One h a response, and notes on it."""
        h, notes = self._apply(kernel, rule, self.line)
        return self._escape(kernel, h, notes) if rule == "auto" else (h, notes)

    def cautious_bandwidth(self) -> Floats:
        """The Biweight's automatic bandwidth, but no wider than the normal-scale rule's.

        A wider one is chosen when the residuals show no skew, which does not prove there is none.
        """
        choices = [
            self._apply(self.kernel, rule, self.line)[0] for rule in ("auto", "normal-scale")
        ]
        return np.minimum(*choices)

    def _escape(
        self, kernel: Kernel, h: Floats, notes: tuple[str, ...]
    ) -> tuple[Floats, tuple[str, ...]]:
        """If far rows capture the fit at h, the nearest bandwidth at which they do not."""
        central = self.search.overruled_line(kernel, np.diag(h))
        if central is None:
            return h, notes
        pair = np.stack([central, self.search.peaks(kernel, np.diag(h))[0][0]])
        for factor in _ESCAPES:
            trial = self._with_limits(kernel, factor * h, self.line)[0]
            matrix = np.diag(trial)
            objective = self.rows.objective(kernel, matrix)
            ends, heights = climb(objective, pair / trial[:, None], 60, 1e-4)
            if (
                heights[0] > heights[1]
                and self.rows.lead(kernel, matrix, *(matrix @ ends)) > CLEAR_LEAD
                and self.search.overruled_line(kernel, matrix) is None
            ):
                change = "widened" if factor > 1 else "narrowed"
                return trial, (
                    *notes,
                    f"The bandwidth was {change}, because at the usual one rows with "
                    "far-out predictor values would decide the fit.",
                )
        return h, notes

    def _apply(self, kernel: Kernel, rule: str, line: Floats) -> tuple[Floats, tuple[str, ...]]:
        h, _ = select_bandwidth(self._near_residuals(line), kernel, rule)
        h = h * self.rows.terms ** (1 / (kernel.d + 2 * kernel.order + 2))
        return self._with_limits(kernel, h, line)

    def _with_limits(
        self, kernel: Kernel, h: Floats, line: Floats
    ) -> tuple[Floats, tuple[str, ...]]:
        """Keep several rows for each coefficient in reach, and span the rounding of y."""
        rows = self.rows
        least = _EXACT_WIDTH * rows.precision / kernel.standard_deviation
        h = np.maximum(h, least)
        distances = np.abs(rows.residuals(line) / h[:, None])[~self.exact].max(axis=0, initial=0)
        share = min(_ROWS_PER_TERM * rows.terms / rows.size, _majority(rows))
        reach = Margin.of(distances, rows.weights).quantiles(share)[0]
        h = h * max(1, reach / kernel.standard_deviation)
        h, notes = respect_rounding(rows.y, kernel, h)
        return np.where(self.exact, least, h), () if self.exact.all() else notes

    def _near_residuals(self, line: Floats) -> Sample:
        sample = self.rows.residual_sample(line)
        limit = np.maximum(_GROSS * residual_spread(self.rows, line), 10 * self.rows.precision)
        distances = np.abs(sample.values / limit).max(axis=1)
        near = np.flatnonzero(distances <= max(1, np.median(distances)))
        weights = sample.weights[near]
        return replace(
            sample, values=sample.values[near], weights=weights, size=weights.sum(), rows=near
        )


def residual_spread(rows: Rows, line: Floats) -> Floats:
    """Each response's median absolute residual, scaled to be σ for normal errors."""
    sizes, share = np.abs(rows.residuals(line)), _majority(rows)
    return np.array([Margin.of(r, rows.weights).quantiles(share)[0] for r in sizes]) / NORMAL_MAD


def _majority(rows: Rows) -> float:
    """Half of the rows, beyond those that any line can be made to fit."""
    return min(1.0, (rows.size + rows.terms + 0.5) / (2 * rows.size))
