"""A regression's rows: checked, put in one order, and scaled so that the fit needs no units."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, evenly, familiar
from modalcore.errors import InputError
from modalcore.lazy import cached_property
from modalcore.methods.data.columns import NumericColumns, check_shape, read_columns
from modalcore.methods.data.domains import domain_of_each
from modalcore.methods.data.margins import Margin
from modalcore.methods.data.preparing import Data, SampleSize, prepare_columns
from modalcore.methods.data.sample import Sample
from modalcore.methods.regression.climb import Objective
from modalcore.methods.shape.binning import merge_equal
from modalcore.methods.shape.contrasts import variance_weights, z_scores
from modalcore.notes import Note
from modalcore.theory.kernels.families import Kernel
from modalcore.wording import named, plural

_NORMAL_MAD = 0.6744897501960817
# Eigenvalues of the predictors' correlation matrix.
_COLLINEAR, _NEARLY_COLLINEAR = 1e-11, 1e-3
_ROWS_PER_TERM = 10
_MANY = 100_000
_FARTHEST = 1e120  # In bandwidths. Sums of squares must not overflow.


@dataclass(frozen=True, eq=False)
class RegressionRows:
    """The distinct rows in sorted order, so that neither order nor repetition can change a fit.

    `design` (P, n) is a constant and the whitened predictors, and `responses` (d, n) are y less
    its median. Lines on these become lines on the data through `parameters`.
    """

    x: Sample
    y: Sample
    design: Floats
    responses: Floats
    weights: Floats
    variance_weights: Floats  # the weights again if they are counts, otherwise their squares
    centrality: Floats  # 1 amid the predictors, falling to 0 for rows of high leverage
    to_data: Floats  # (P, predictors + 1)
    at_centre: Floats  # the design at the predictors' medians
    notes: tuple[Note, ...]

    @property
    def terms(self) -> int:
        return len(self.design)

    @property
    def size(self) -> float:
        return self.y.size

    @cached_property
    def precision(self) -> Floats:
        """For each response, the size below which a residual is rounding error."""
        spread = self.y.scale
        offsets = np.abs(self.y.centre) / spread + np.sum(np.abs(self.x.centre) / self.x.scale)
        return spread * (1e-10 + 4 * np.finfo(float).eps * offsets)

    def objective(self, kernel: Kernel, matrix: Floats) -> Objective:
        """Its lines are H⁻¹ times ours, for the bandwidth matrix H."""
        with np.errstate(all="ignore"):
            inverse = np.linalg.inv(matrix)
            responses, spreads = inverse @ self.responses, np.abs(inverse) @ self.y.scale
        if not (np.abs(responses).max() < _FARTHEST and spreads.min() > 1 / _FARTHEST):
            raise InputError(
                "The bandwidth is too far from the size of y to compute with. Check its units, or "
                'use "auto".'
            )
        return Objective(self.design, responses, self.weights, kernel)

    def lead(self, kernel: Kernel, matrix: Floats, line: Floats, other: Floats) -> float:
        """By how many standard errors the central rows prefer `line` to `other`."""
        objective = self.objective(kernel, matrix)
        lines = np.linalg.inv(matrix) @ np.stack([line, other])
        gains = np.subtract(*objective.values(objective.residuals(lines))) * self.centrality
        return float(z_scores(gains, self.weights, self.variance_weights))

    def design_at(self, points: Floats) -> Floats:
        """The design, (P, m), at points (m, predictors). Centring first keeps offsets exact."""
        slopes = self.to_data[:, 1:]
        return slopes @ (points - self.x.centre).T + self.at_centre[:, None]

    def residuals(self, line: Floats) -> Floats:
        """(d, n), in the responses' units."""
        return self.responses - line @ self.design

    @property
    def majority(self) -> float:
        """The share of rows that is half of those beyond what any line can be made to fit."""
        return min(1.0, (self.size + self.terms + 0.5) / (2 * self.size))

    def residual_spread(self, line: Floats) -> Floats:
        """Each response's median absolute residual, scaled to be σ for normal errors."""
        design, responses, weights = self._many
        margins = (Margin.of(sizes, weights) for sizes in np.abs(responses - line @ design))
        return np.array([margin.quantiles(self.majority)[0] for margin in margins]) / _NORMAL_MAD

    @cached_property
    def _many(self) -> tuple[Floats, Floats, Floats]:
        """The design, responses and weights of enough rows to measure a spread."""
        if len(self.weights) <= _MANY:
            return self.design, self.responses, self.weights
        rows = evenly(self.weights, _MANY)
        return self.design[:, rows], self.responses[:, rows], np.ones(_MANY)

    def parameters(self, line: Floats) -> Floats:
        """A line in the data's units: (d, predictors + 1), with the intercept first."""
        parameters = line @ self.to_data
        parameters[..., 0] += self.y.centre
        # A flat line must not show rounding error as a slope. This much moves no fitted value.
        effects = np.abs(parameters) * np.r_[1, np.abs(self.x.centre) + self.x.scale]
        return np.where(effects < 1e-13 * self.y.scale[:, None], 0.0, parameters)


def prepare_rows(x: Sample, y: Sample) -> RegressionRows:
    """For the samples that `paired` gives."""
    # Heaps are not spread, as each row must keep its residual. The kernel spans them instead.
    steps = {
        j: max(heaps.steps) for j, heaps in y.heaps.items() if heaps.steps and not y.axes[j].domain
    }
    predictors, responses = x.placed, y.placed.treated(steps=steps, heaps={})
    values, merged_weights, variances = merge_equal(
        np.hstack([predictors.values, responses.values]),
        predictors.weights,
        variance_weights(predictors),
    )
    varying = ~predictors.constant
    terms = varying.sum() + 1
    _check_row_count(len(values), predictors.d if len(values) == 1 else terms - 1)
    if not varying.any():
        verb = plural(predictors.d, "is", "are")
        raise InputError(
            f"{named(predictors.names)} {verb} constant, and so collinear with the intercept: "
            "no slope can be fitted. Choose a predictor that varies."
        )
    notes = list(predictors.input_notes)
    for name in np.compress(~varying, predictors.names):
        text = (
            f"“{name}” is constant, and so collinear with the intercept. It was left out of the "
            "fit, and its coefficient is given as 0."
        )
        notes.append(Note(text, "columns-left-out", [name]))

    used = predictors.select(varying)
    spread = _resistant_spread(used)
    z = ((values[:, : predictors.d][:, varying] - used.centre) / spread).T
    # Scaling far rows back to the crowd keeps one wild value from making all columns look alike.
    bounded = used.d / np.maximum(np.einsum("pn,pn->n", z, z), used.d)
    shares = merged_weights * bounded / (merged_weights @ bounded)
    mean = z @ shares
    z = z - mean[:, None]
    whitener, collinear_notes = _whitener((z * shares) @ z.T, used.names)
    notes += collinear_notes
    if predictors.size < _ROWS_PER_TERM * terms:
        text = (
            f"There are too few rows ({predictors.size:,.0f}) to find the mode with {terms} "
            f"coefficients, so take it as a rough guide. About {_ROWS_PER_TERM * terms} are needed."
        )
        notes.append(Note(text, "few-rows"))

    to_data = np.zeros((terms, predictors.d + 1))
    to_data[1:, 1:][:, varying] = whitener / spread
    at_centre = np.r_[1, -whitener @ mean]
    to_data[:, 0] = at_centre - to_data[:, 1:] @ predictors.centre
    return RegressionRows(
        x=predictors,
        y=responses,
        design=np.vstack([np.ones(len(values)), whitener @ z]),
        responses=np.ascontiguousarray((values[:, predictors.d :] - responses.centre).T),
        weights=merged_weights,
        variance_weights=variances,
        centrality=bounded**2,
        to_data=to_data,
        at_centre=at_centre,
        notes=tuple(notes),
    )


def paired(
    x: Data,
    y: Data,
    weights: ArrayLike | None = None,
    domain: Any = None,
    sample_size: SampleSize = None,
    adjust: bool = True,
) -> tuple[Sample, Sample]:
    """x and y on the rows that both have."""
    both, predictors = prepare_pair(x, y, weights, domain, sample_size, adjust)
    return both.select(range(predictors)), both.select(range(predictors, both.d))


def prepare_pair(
    x: Data, y: Data, weights: ArrayLike | None, domain: Any, sample_size: SampleSize, adjust: bool
) -> tuple[Sample, int]:
    """x and y as one sample, and how many of its first columns are x."""
    x, y = familiar(x), familiar(y)
    right, shape = read_columns(y), list(getattr(x, "shape", ()))
    total, d = right.values.shape
    if len(shape) == 2 and shape[0] == total:
        _check_row_count(*shape)  # Otherwise a short, wide table would be called transposed.
    left = read_columns(x)
    if len(left.values) != total:
        transposed = len(left.names) == total or d == len(left.values)
        raise InputError(
            f"x has {len(left.values):,} rows but y has {total:,}. "
            + ("One looks transposed. " if transposed else "")
            + "Give each one row for each observation."
        )
    if left.classes or right.classes:
        raise InputError("A regression cannot use classes. Give each class's middle instead.")
    has_names = hasattr(y, "columns") or getattr(y, "name", None) not in (None, "")
    unnamed = ("y",) if d == 1 else tuple(f"{name} of y" for name in right.names)
    names, values = (
        left.names + (right.names if has_names else unnamed),
        np.hstack([left.values, right.values]),
    )
    check_shape(*values.shape)
    if others := [
        name
        for name, each in zip(names, domain_of_each(domain, names), strict=True)
        if each not in (None, "log")
    ]:
        raise InputError(
            "A regression cannot keep to bounds or go round a circle, so it takes "
            f'only plain and "log" columns. Make {named(others)} one of those.'
        )
    columns = NumericColumns(values, names, left.axes + right.axes, {}, (), right.row_labels)
    predictors = len(left.names)
    return prepare_columns(columns, weights, domain, sample_size, adjust, predictors), predictors


def _check_row_count(rows: int, predictors: int) -> None:
    if rows <= predictors + 1:
        raise InputError(
            f"Too few rows: a fit with {predictors + 1} coefficients can pass through any "
            f"{predictors + 1} rows, and there {plural(rows, 'is', 'are')} only {rows} (leaving "
            "out repeats and incomplete rows). Give more rows, or use fewer predictors."
        )


def _resistant_spread(sample: Sample) -> Floats:
    """The median deviation, which unlike the quartiles survives 30% of rows on one side."""
    distances = np.abs(sample.values - sample.centre).T
    medians = np.array([Margin.of(row, sample.weights).quantiles(0.5)[0] for row in distances])
    return np.where(medians > 1e-9 * sample.scale, medians / _NORMAL_MAD, sample.scale)


def _whitener(covariance: Floats, names: tuple[str, ...]) -> tuple[Floats, list[Note]]:
    spread = np.sqrt(np.diag(covariance))
    variances, axes = np.linalg.eigh(covariance / np.outer(spread, spread))

    def involved(limit: float) -> list[str]:
        shares = (axes[:, variances < limit] ** 2).sum(axis=1)
        return list(np.compress(shares > max(limit, 1e-8), names))

    if variances[0] < _COLLINEAR:
        raise InputError(
            f"The predictors {named(involved(_COLLINEAR))} are collinear: one follows exactly from "
            "the rest, so their effects cannot be told apart. Leave one of them out."
        )
    notes = []
    if variances[0] < _NEARLY_COLLINEAR:
        columns = involved(_NEARLY_COLLINEAR)
        text = (
            f"The predictors {named(columns)} are nearly collinear. The fitted values "
            "are sound, but their separate coefficients are uncertain."
        )
        notes.append(Note(text, "collinear", columns))
    # The symmetric root, unlike the axes themselves, does not jump when two variances cross.
    return (axes / np.sqrt(variances)) @ axes.T / spread, notes
