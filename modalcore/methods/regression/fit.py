"""Modal linear regression: the line along which the response is most likely."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, seed_of
from modalcore.engine.work import report, reporting
from modalcore.lazy import cached_property
from modalcore.methods.bandwidth.rules import Bandwidth, BandwidthRule, resolve_bandwidth, rule_of
from modalcore.methods.data.preparing import Data, SampleSize
from modalcore.methods.data.sample import Sample
from modalcore.methods.regression import compare
from modalcore.methods.regression.bandwidth import RegressionPilot
from modalcore.methods.regression.intervals import CorrectedLine, Intervals
from modalcore.methods.regression.notes import fit_notes
from modalcore.methods.regression.rows import paired, prepare_rows
from modalcore.methods.regression.search import RegressionSearch
from modalcore.methods.scale_space.tree import checked_multiples
from modalcore.notes import Note
from modalcore.results import Analysis
from modalcore.theory.kernels.bandwidths import bandwidth_matrix
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.kernels.families import kernel as make_kernel

_ROWS_PER_TERM = 8


@dataclass(frozen=True, eq=False, repr=False)
class ModalRegression(Analysis):
    """The line along which y is most likely, as `modal_regression` gives it.

    Attributes
    ----------
    intercept : float, or ndarray of shape (responses,)
    coef : ndarray of shape (predictors,) or (responses, predictors)
    parameters : ndarray of shape (responses, predictors + 1)
        Both, with the intercept first.
    residuals : ndarray of shape (n,) or (n, responses)
    bandwidth : ndarray of shape (responses,), or a matrix
        In the units of y. Passing it back reproduces the result.
    x, y : Sample
        The rows that were fitted, with their columns' names.
    misfit : {"bends", "branches"} or None
        Why a straight line plainly does not suit, if it does not. `modal_curves` then may.
    kernel : Kernel
    notes : tuple of Note

    Examples
    --------
    >>> import modalcore as mc
    >>> stars = mc.read_example("cygnus_stars").frame
    >>> fit = mc.modal_regression(stars.log_temperature, stars.log_light)
    >>> fit.coef.round(1), fit.least_squares_line()[:, 1].round(1)
    (array([3.1]), array([-0.4]))
    """

    parameters: Floats  # (responses, predictors + 1), with the intercept first
    bandwidth: Floats  # (responses,), or a matrix if it was given as one
    kernel: Kernel
    notes: tuple[Note, ...]
    _pilot: RegressionPilot
    _line: Floats
    x: Sample
    y: Sample
    rule: BandwidthRule | None  # what chose the bandwidth, unless it was given as numbers
    _presenter = "regression.line.LinePresenter"
    _shown = ("intercept", "coef")

    @cached_property
    def sample(self) -> Sample:
        """The rows that were analysed: the predictors, and then the responses."""
        return self.x.joined(self.y)

    @property
    def intercept(self) -> float | Floats:
        """A number, or (responses,)."""
        return self._per_response(self.parameters[:, 0])

    @property
    def coef(self) -> Floats:
        """The slopes: (predictors,), or (responses, predictors)."""
        return self._per_response(self.parameters[:, 1:])

    @property
    def misfit(self) -> str | None:
        return self._pilot.misfit.kind if self._pilot.misfit else None

    @property
    def residuals(self) -> Floats:
        """y, or ln y in a log column, less the line. A row that was left out has NaN."""
        x, y = self.x, self.y.placed
        residuals = np.full((y.input_rows, y.d), np.nan)
        residuals[y.rows] = y.values - self._heights(self._line @ self._design(x.values))
        return self._per_response(residuals.T).T

    def predict(self, x: Data) -> Floats:
        """The most likely y at each row of x: (m,), or (m, responses)."""
        return self._in_units(self._line @ self._design(x))

    def confidence_intervals(self, level: float = 0.95) -> Intervals:
        """Intervals for the true modal line's intercept and slopes, in that order.

        `lower` and `upper` are (predictors + 1,), or (responses, predictors + 1). They allow for
        the smoothing bias, so they are not centred on the fit, but they always hold it.
        """
        rows = self._pilot.rows
        lower, upper = self._bounds(rows.to_data, level)
        lower[:, 0] += rows.y.centre
        upper[:, 0] += rows.y.centre
        unfitted = np.r_[False, rows.x.constant]
        lower[:, unfitted], upper[:, unfitted] = -np.inf, np.inf
        return self._intervals(
            self._per_response(lower), self._per_response(upper), level, self._terms
        )

    def confidence_band(self, x: Data, level: float = 0.95) -> Intervals:
        """Intervals for the true modal line at each row of x, shaped like `predict`'s result."""
        lower, upper = map(self._in_units, self._bounds(self._design(x), level))
        index = pd.MultiIndex.from_product(
            [range(len(lower)), self.y.names], names=["point", "response"]
        )
        return self._intervals(lower, upper, level, index)

    def partial_residuals(self, predictor: int = 0, response: int = 0) -> Sample:
        """One predictor and one response, as if the other predictors were at their medians.

        Each row is moved along the fit. Both columns are given by position.
        """
        x, y, slopes = self.x, self.y, self.parameters[response, 1:].copy()
        slopes[predictor] = 0.0
        moved = y.placed.values[:, response] - (x.placed.values - x.placed.centre) @ slopes
        values = np.column_stack([x.values[:, predictor], y.axes[response].restore(moved)])
        names, axes = (x.names[predictor], y.names[response]), (x.axes[predictor], y.axes[response])
        return replace(x, values=values, names=names, axes=axes, heaps={}, classes={}, steps={})

    def median_line(self) -> Floats:
        """The least absolute deviations fit to the same rows, shaped like `parameters`."""
        return compare.median_line(self._pilot.rows)

    def least_squares_line(self) -> Floats:
        """The least squares fit to the same rows, shaped like `parameters`."""
        return compare.least_squares_line(self._pilot.rows)

    def bandwidth_path(self, multiples: ArrayLike) -> Floats:
        """`parameters` at each rising multiple of the bandwidth, by a quicker search."""
        factors, matrix = checked_multiples(multiples), bandwidth_matrix(self.bandwidth, self.y.d)
        lines, rough_line = [], self._pilot.search.rough_line
        for done, factor in enumerate(factors):
            report("Refitting at other bandwidths", done / len(factors))
            with reporting(None):
                line = self._line if factor == 1 else rough_line(self.kernel, factor * matrix)
            lines.append(line)
        return self._pilot.rows.parameters(np.array(lines))

    def refit(
        self,
        *,
        kernel: str = "biweight",
        order: int = 2,
        form: str = "radial",
        bandwidth: Bandwidth = "auto",
    ) -> "ModalRegression":
        """What `modal_regression` gives for the same rows with these keywords, but sooner."""
        chosen = make_kernel(kernel, self.y.d, order, form)
        return _fit(self._pilot, self.x, self.y, chosen, bandwidth)

    def to_frame(self) -> pd.DataFrame:
        """One row for each response and term, with its coefficient."""
        return pd.DataFrame({"coefficient": self.parameters.ravel()}, self._terms)

    @property
    def _terms(self) -> pd.Index:
        levels = [self.y.names, ("(intercept)", *self.x.names)]
        return pd.MultiIndex.from_product(levels, names=["response", "term"])

    @property
    def _corrected(self) -> CorrectedLine:
        return self._pilot.corrected

    def _bounds(self, contrasts: Floats, level: float) -> tuple[Floats, Floats]:
        margins = self._corrected.margins(contrasts, level)
        centres, fit = self._corrected.line @ contrasts, self._line @ contrasts
        return np.minimum(centres - margins, fit), np.maximum(centres + margins, fit)

    def _intervals(self, lower: Floats, upper: Floats, level: float, index: pd.Index) -> Intervals:
        notes = []
        if self._corrected.support < _ROWS_PER_TERM * self._pilot.rows.terms:
            text = (
                "Few rows lie near the line, so the intervals may hold the truth less often than "
                "their level says."
            )
            notes.append(Note(text, "rough-interval"))
        if not self._corrected.holds(self._line, self._pilot.rows.to_data, level):
            text = (
                "This kernel and bandwidth put the fit outside the range that the data "
                "supports, so the intervals were stretched to hold it. Compare other bandwidths."
            )
            notes.append(Note(text, "interval-stretched"))
        return Intervals(lower, upper, float(level), tuple(notes), index)

    def _design(self, x: Any) -> Floats:
        places = self.x.place(self.x.match(x))
        return self._pilot.rows.design_at(np.where(np.isinf(places), np.nan, places))

    def _heights(self, offsets: Floats) -> Floats:
        return offsets.T + self._pilot.rows.y.centre

    def _in_units(self, offsets: Floats) -> Floats:
        return self._per_response(self.y.restore(self._heights(offsets)).T).T

    def _per_response(self, array: Floats) -> Floats:
        return array[0] if len(array) == 1 else array


def modal_regression(
    x: Data,
    y: Data,
    *,
    kernel: str = "biweight",
    order: int = 2,
    form: str = "radial",
    bandwidth: Bandwidth = "auto",
    weights: ArrayLike | None = None,
    domain: Any = None,
    sample_size: SampleSize = None,
    adjust: bool = True,
    rng: np.random.Generator | int = 0,
) -> ModalRegression:
    """Fit the line along which y is most likely.

    Parameters
    ----------
    x, y : array, list, Series or DataFrame
        One row for each observation, paired by position, and one column for each predictor or
        response. Dates, times and durations count in seconds.
    kernel, order, form, weights
        As for `kde`. The kernel's dimension is y's.
    bandwidth : str, BandwidthRule, number, vector or matrix, default "auto"
        As for `kde`, in the units of y. A rule is applied to the residuals.
    domain : "log", or a list or dict with "log" or None for each column of x and then y, optional
        The line is then straight on those log axes, and its coefficients are in units of ln x or
        ln y. `predict` and the band stay in the data's units. Other domains are refused.
    sample_size : number or "serial", optional
        As for `prepare`. "serial" looks at the order of the residuals.
    adjust : bool, default True
        Keep the kernel wider than any heaps of rounded y.
    rng : int or numpy.random.Generator, default 0
        Draws the lines that the search starts from.

    Returns
    -------
    ModalRegression

    Notes
    -----
    The intercept a and slopes B maximise Σ w_i K(H⁻¹(y_i − a − B x_i)). The maximum is the highest
    that a search from many starts finds; no bound proves it. Time grows about in step with the
    rows.

    References
    ----------
    .. [1] Yao and Li (2014), "A New Regression Model: Modal Linear Regression".
    .. [2] Yamasaki and Tanaka, "Optimal Kernel for Kernel-Based Modal Statistical Methods".

    Examples
    --------
    >>> import modalcore as mc
    >>> stars = mc.read_example("cygnus_stars").frame
    >>> mc.modal_regression(stars.log_temperature, stars.log_light).predict([4.3, 4.5]).round(1)
    array([4.6, 5.2])
    """
    seed = seed_of(rng)
    predictors, responses = paired(x, y, weights, domain, sample_size, adjust)
    pilot = RegressionPilot(RegressionSearch(prepare_rows(predictors, responses), seed))
    return _fit(
        pilot, predictors, responses, make_kernel(kernel, responses.d, order, form), bandwidth
    )


def _fit(
    pilot: RegressionPilot, x: Sample, y: Sample, kernel: Kernel, bandwidth: Bandwidth
) -> ModalRegression:
    # A rule's shape follows the residuals. Numbers need no pilot fit to find those.
    rule = rule_of(bandwidth)
    sample = pilot.residuals if rule else pilot.rows.y
    bandwidth, rule_notes = resolve_bandwidth(
        bandwidth, sample, kernel, lambda _, kernel, name: pilot.bandwidth(kernel, name)
    )
    matrix = bandwidth_matrix(bandwidth, kernel.d)
    line = pilot.search.peaks(kernel, matrix).lines[0]
    misfit = (pilot.misfit.note,) if pilot.misfit else ()
    return ModalRegression(
        pilot.rows.parameters(line),
        bandwidth,
        kernel,
        pilot.rows.notes + misfit + rule_notes + fit_notes(pilot.search, kernel, matrix),
        pilot,
        line,
        x,
        y,
        rule,
    )
