"""Modal linear regression: the line along which the response is most likely."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, as_points, is_whole
from modalcore.errors import InputError
from modalcore.methods.data.sample import Data
from modalcore.methods.density import Bandwidth
from modalcore.methods.regression.bandwidth import Pilot
from modalcore.methods.regression.intervals import CorrectedLine, Intervals, corrected_line
from modalcore.methods.regression.notes import fit_notes
from modalcore.methods.regression.rows import prepare_rows
from modalcore.methods.regression.search import Search
from modalcore.theory.kernels.bandwidths import bandwidth_matrix
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.kernels.families import kernel as make_kernel

_ROWS_PER_TERM = 8


@dataclass(frozen=True, eq=False)
class ModalRegression:
    """A fitted line. With one response, only `parameters` and `bandwidth` keep an axis for it."""

    parameters: Floats  # (responses, predictors + 1), with the intercept first
    bandwidth: Floats  # (responses,), or a matrix if it was given as one
    notes: tuple[str, ...]
    _pilot: Pilot = field(repr=False)
    _line: Floats = field(repr=False)

    @property
    def intercept(self) -> float | Floats:
        """A number, or (responses,)."""
        return self._per_response(self.parameters[:, 0])

    @property
    def coef(self) -> Floats:
        """The slopes: (predictors,), or (responses, predictors)."""
        return self._per_response(self.parameters[:, 1:])

    @property
    def residuals(self) -> Floats:
        """y less the line, for each row of the input. A row that was left out has NaN."""
        x, y = self._pilot.rows.x, self._pilot.rows.y
        residuals = np.full((y.input_rows, y.d), np.nan)
        residuals[y.rows] = y.values - self.predict(x.values).reshape(-1, y.d)
        return self._per_response(residuals.T).T

    def predict(self, x: Data) -> Floats:
        """The most likely y at each row of x: (m,), or (m, responses)."""
        rows = self._pilot.rows
        offsets = self._line @ rows.design_at(self._points(x))
        return self._per_response(offsets + rows.y.centre[:, None]).T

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
        return self._intervals(self._per_response(lower), self._per_response(upper), level)

    def confidence_band(self, x: Data, level: float = 0.95) -> Intervals:
        """Intervals for the true modal line at each row of x, shaped like `predict`'s result."""
        rows = self._pilot.rows
        bounds = self._bounds(rows.design_at(self._points(x)), level)
        lower, upper = (self._per_response(side + rows.y.centre[:, None]).T for side in bounds)
        return self._intervals(lower, upper, level)

    @cached_property
    def _corrected(self) -> CorrectedLine:
        return corrected_line(self._pilot)

    def _bounds(self, contrasts: Floats, level: float) -> tuple[Floats, Floats]:
        margins = self._corrected.margins(contrasts, level)
        centres, fit = self._corrected.line @ contrasts, self._line @ contrasts
        return np.minimum(centres - margins, fit), np.maximum(centres + margins, fit)

    def _intervals(self, lower: Floats, upper: Floats, level: float) -> Intervals:
        notes = []
        if self._corrected.support < _ROWS_PER_TERM * self._pilot.rows.terms:
            notes.append(
                "Few rows lie near the line, so the intervals may hold the truth less often than "
                "their level says."
            )
        contrasts = self._pilot.rows.to_data
        gaps = np.abs((self._line - self._corrected.line) @ contrasts)
        if (gaps > self._corrected.margins(contrasts, level)).any():
            notes.append(
                "This kernel and bandwidth put the fit outside the range that the data "
                "supports, so the intervals were stretched to hold it. Compare other bandwidths."
            )
        return Intervals(lower, upper, float(level), tuple(notes))

    def _points(self, x: Any) -> Floats:
        """A table that has the fitted columns' names is read by name, in whatever order."""
        names = self._pilot.rows.x.names
        if isinstance(x, pd.DataFrame):
            labels = [str(label) for label in x.columns]
            if len(set(names)) == len(names) and set(names) <= set(labels):
                x = x.iloc[:, [labels.index(name) for name in names]]
        return as_points(x, len(names))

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
    rng: np.random.Generator | int = 0,
) -> ModalRegression:
    """The intercept a and slopes B that maximise Σ w_i K(H⁻¹(y_i − a − B x_i)).

    `x` and `y` have one row an observation, paired by position, and one column for each predictor
    or response. The kernel's dimension is y's, and `bandwidth` is in y's units: a number, one
    number a response, a matrix, or the name of a rule, which is applied to the residuals.

    The maximum is the highest that a search from many starts finds; no bound proves it. `rng`, a
    seed or a NumPy generator, draws those starts. Time grows about in step with the rows.
    """
    pilot = prepare_regression(x, y, weights, rng)
    return fit_regression(pilot, make_kernel(kernel, pilot.rows.y.d, order, form), bandwidth)


def prepare_regression(
    x: Data, y: Data, weights: ArrayLike | None = None, rng: np.random.Generator | int = 0
) -> Pilot:
    """The part of the work that fits with different kernels and bandwidths can share."""
    if isinstance(rng, np.random.Generator):
        rng = int(rng.integers(2**63))
    if not is_whole(rng) or rng < 0:
        raise InputError(
            f"rng must be a NumPy generator or a whole number, 0 or more, not {rng!r}."
        )
    return Pilot(Search(prepare_rows(x, y, weights), int(rng)))


def fit_regression(pilot: Pilot, kernel: Kernel, bandwidth: Bandwidth) -> ModalRegression:
    """`modal_regression` for rows and a kernel that are already checked."""
    rule_notes: tuple[str, ...] = ()
    if isinstance(bandwidth, str):
        bandwidth, rule_notes = pilot.bandwidth(kernel, bandwidth)
    matrix = bandwidth_matrix(bandwidth, kernel.d)
    line = pilot.search.peaks(kernel, matrix).lines[0]
    return ModalRegression(
        pilot.rows.parameters(line),
        matrix if np.ndim(bandwidth) == 2 else np.diag(matrix).copy(),
        pilot.rows.notes + rule_notes + fit_notes(pilot.search, kernel, matrix),
        pilot,
        line,
    )
