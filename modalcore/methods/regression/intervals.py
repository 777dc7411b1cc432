"""Confidence intervals for the true modal line.

The textbook interval ignores the smoothing bias, which at a good bandwidth is as large as the
noise, and so covers too seldom. Here one Newton step on the slope of an order-4 kernel removes
the leading bias, and the sandwich variance is that of the corrected line. The curvature comes
from the order-2 kernel, where it is steadier. The constants were chosen by trial, on the tuning
designs of benchmarks/regression.py.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from modalcore.arrays import Floats
from modalcore.methods.mode.region import checked_level
from modalcore.methods.regression.climb import climb, solve_normal_equations
from modalcore.methods.regression.rows import RegressionRows
from modalcore.notes import Note
from modalcore.results import Result
from modalcore.theory.kernels.families import Kernel

_WIDENING = 1.35  # An order-4 kernel smooths less than one of order 2 at the same width.
_FLATTEST = 0.15  # No direction's curvature is taken as less than this share of their mean.
_FAR = 40.0


@dataclass(frozen=True, eq=False, repr=False)
class Intervals(Result):
    """Confidence intervals for a modal line's coefficients, or for its height at some points.

    Attributes
    ----------
    lower, upper : ndarray
    level : float
        Each interval holds its own true value with about this probability, not all at once.
    notes : tuple of Note

    Examples
    --------
    >>> import modalcore as mc
    >>> stars = mc.read_example("cygnus_stars").frame
    >>> fit = mc.modal_regression(stars.log_temperature, stars.log_light)
    >>> intervals = fit.confidence_intervals()
    >>> bool(intervals.to_frame().loc[("log_light", "log_temperature"), "lower"] > 0)
    True
    """

    lower: Floats
    upper: Floats
    level: float
    notes: tuple[Note, ...]
    _index: pd.Index
    _shown = ("level", "lower", "upper")

    def to_frame(self) -> pd.DataFrame:
        """One row for each interval, labelled by its response and its term or point."""
        return pd.DataFrame({"lower": self.lower.ravel(), "upper": self.upper.ravel()}, self._index)


@dataclass(frozen=True, eq=False)
class CorrectedLine:
    """The line less its bias, (d, P), and each response's covariance, (d, P, P).

    The covariances are in units of `widths`, whose squares could underflow.
    """

    line: Floats
    covariances: Floats
    widths: Floats
    support: float  # how many rows, in effect, the line rests on

    def margins(self, contrasts: Floats, level: float) -> Floats:
        """Half the width of the interval for each column of `line @ contrasts`."""
        sizes = np.abs(contrasts).max(axis=0) + 1e-300
        units = contrasts / sizes
        variances = np.einsum("pm,dpm->dm", units, self.covariances @ units)
        quantile = stdtrit(max(self.support - len(contrasts), 1), (1 + checked_level(level)) / 2)
        return quantile * self.widths[:, None] * sizes * np.sqrt(np.abs(variances))

    def holds(self, line: Floats, contrasts: Floats, level: float) -> bool:
        """Whether every one of those intervals holds `line`'s own value."""
        return bool(
            (np.abs((line - self.line) @ contrasts) <= self.margins(contrasts, level)).all()
        )


def corrected_line(rows: RegressionRows, kernel: Kernel, h: Floats, start: Floats) -> CorrectedLine:
    """For the peak that this kernel climbs to from the line `start`."""
    objective = rows.objective(kernel, np.diag(h))
    line = h[:, None] * climb(objective, (start / h[:, None])[None], 400, 1e-5)[0][0]
    widths = _WIDENING * kernel.standard_deviation * h
    design, (d, terms) = rows.design, line.shape

    u = np.clip(rows.residuals(line) / widths[:, None], -_FAR, _FAR)
    squares = np.einsum("dn,dn->n", u, u)
    bell = np.exp(-squares / 2)
    scores = u * bell * (d + 4 - squares) / 2
    near = rows.weights * bell
    inverse = _inverse_curvature(design, u, near)

    # A row that decides a coefficient by itself has no residual to show its noise.
    inverse_gram = solve_normal_equations(design, near, np.eye(terms))
    leverages = np.einsum("pn,pn->n", inverse_gram @ design, design) * bell
    hidden = np.outer(rows.residual_spread(line) / widths, np.minimum(leverages, 1) * bell)

    noise = np.empty((d, terms, d, terms))
    for j, k in np.ndindex(d, d):
        products = scores[j] * scores[k] + (j == k) * hidden[j] ** 2
        noise[j, :, k] = (design * rows.variance_weights * products) @ design.T
    covariance = (inverse @ noise.reshape(d * terms, -1) @ inverse).reshape(noise.shape)
    step = inverse @ ((scores * rows.weights) @ design.T).ravel()
    return CorrectedLine(
        line + widths[:, None] * step.reshape(d, terms),
        np.einsum("dpdq->dpq", covariance),
        widths,
        float(near.sum()),
    )


def _inverse_curvature(design: Floats, u: Floats, near: Floats) -> Floats:
    """The inverse of Σ near · (I − u uᵀ) ⊗ x xᵀ, kept positive where noise has flattened it."""
    d, terms = len(u), len(design)
    variances, axes = np.linalg.eigh((design * near) @ design.T)
    whitener = axes / np.sqrt(np.maximum(variances, 1e-14 * variances[-1]))
    white = whitener.T @ design
    curvature = np.eye(d * terms).reshape(d, terms, d, terms)
    for j, k in np.ndindex(d, d):
        curvature[j, :, k] -= (white * near * u[j] * u[k]) @ white.T
    bends, directions = np.linalg.eigh(curvature.reshape(d * terms, -1))
    bends = np.maximum(bends, max(_FLATTEST * bends.mean(), 1e-3))
    # For normal errors the order-4 slope is steeper by 1 + (d + 2) / 2 · bend. Allowing for only
    # part of that leaves room for the bias that remains.
    bends = bends * (1 + (d + 2) / 5 * bends)
    directions = np.kron(np.eye(d), whitener) @ directions
    return (directions / bends) @ directions.T
