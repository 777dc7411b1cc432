"""The objective of modal regression, and the climb to its local maxima.

A line is a (d, P) array: one row a response, one column a term of the design. Every function
here takes a stack of lines, (count, d, P), and works on all of them at once.
"""

from dataclasses import dataclass

import numpy as np

from modalcore.arrays import Floats, Ints
from modalcore.engine.residuals import residual_sums
from modalcore.engine.sums import kernel_terms
from modalcore.theory.kernels.families import Kernel

_FEW_TERMS = 3
_ROUNDING = 8 * np.finfo(float).eps


@dataclass(frozen=True)
class Objective:
    """Σ w_i K(y_i − Ω x_i) / K(0), with y already in units of the bandwidth.

    `design` is (P, n) and `responses` is (d, n): one column an observation.
    """

    design: Floats
    responses: Floats
    weights: Floats
    kernel: Kernel

    def on_rows(self, rows: Ints, weights: Floats) -> "Objective":
        # Indexing by positions would lay them out by observation, which the sums must then undo.
        design, responses = self.design.take(rows, axis=1), self.responses.take(rows, axis=1)
        return Objective(design, responses, weights, self.kernel)

    def residuals(self, lines: Floats) -> Floats:
        """(count, d, n)."""
        return self.responses - fitted(lines, self.design)

    def values(self, residuals: Floats) -> Floats:
        """Each row's K / K(0): (count, n)."""
        count, d, n = residuals.shape
        return kernel_terms(self.kernel, residuals.mT.reshape(-1, d))[0].reshape(count, n)

    def heights(self, lines: Floats) -> Floats:
        return self._sums(lines, slopes=False)[0]

    def ascent(self, lines: Floats) -> tuple[Floats, Floats, Floats]:
        """At each line: the height, the gradient, and the step of reweighted least squares.

        Where a mean-shift weight is negative, as with higher orders, the normal equations take its
        absolute value. The step then still points uphill, though it may overshoot.
        """
        heights, gradients, grams = self._sums(lines, slopes=True)
        return heights, gradients, _solve(grams, gradients)

    def _sums(self, lines: Floats, slopes: bool) -> tuple[Floats, Floats, Floats]:
        return residual_sums(self.kernel, self.design, self.responses, self.weights, lines, slopes)


def fitted(lines: Floats, design: Floats) -> Floats:
    """(count, d, n), as one matrix product."""
    return (lines.reshape(-1, len(design)) @ design).reshape(*lines.shape[:-1], -1)


def solve_normal_equations(design: Floats, weights: Floats, right: Floats) -> Floats:
    """Solve (X W Xᵀ) b = right for each stacked W, with `weights` (..., n) and `right` (..., P)."""
    return _solve(_grams(design, weights), right)


def _grams(design: Floats, weights: Floats) -> Floats:
    terms, n = design.shape
    if terms > _FEW_TERMS:
        return (weights[..., None, :] * design) @ design.T
    # BLAS is slow to multiply two very flat matrices.
    products = (design[:, None] * design).reshape(-1, n)
    return (weights.reshape(-1, n) @ products.T).reshape(*weights.shape[:-1], terms, terms)


def _solve(grams: Floats, right: Floats) -> Floats:
    """A trace of ridge leaves at 0 whatever the weighted rows do not determine."""
    diagonal = np.einsum("...ii->...i", grams)
    diagonal += 1e-13 * diagonal + 1e-11 * diagonal[..., :1] + 1e-200
    return np.asarray(np.linalg.solve(grams, right[..., None])[..., 0], float)


def climb(
    objective: Objective, lines: Floats, max_steps: int = 400, tolerance: float = 1e-9
) -> tuple[Floats, Floats]:
    """Climb from each line. Returns the lines reached and their heights, none below its start.

    Each step is a multiple of reweighted least squares' own. The multiple comes from the secant
    of the last step, because the plain step crawls at small bandwidths. A step that would fall
    is not taken: the multiple goes back to 1, which is sure to climb when the kernel is a convex
    function of the squared radius, and for other kernels is then halved until it climbs.
    """
    lines = lines.copy()
    heights, gradients, steps = objective.ascent(lines)
    multiples = np.ones(len(lines))
    least_move = tolerance * objective.kernel.standard_deviation
    least_move += _ROUNDING * np.abs(lines).max(axis=(1, 2))
    for _ in range(max_steps):
        moving = np.flatnonzero(multiples * np.abs(steps).max(axis=(1, 2)) > least_move)
        if not len(moving):
            break
        multiple, step = multiples[moving], steps[moving]
        trials = lines[moving] + multiple[:, None, None] * step
        new_heights, new_gradients, new_steps = objective.ascent(trials)
        rose = new_heights >= heights[moving] - _ROUNDING * np.abs(heights[moving])

        before = (gradients[moving] * step).sum(axis=(1, 2))
        after = (new_gradients * step).sum(axis=(1, 2))
        secant = multiple * before / np.maximum(before - after, before / 4 + 1e-300)
        retreat = np.where(multiple > 1, 1.0, multiple / 2)
        multiples[moving] = np.where(rose, np.maximum(secant, np.minimum(multiple, 1)), retreat)

        moved = moving[rose]
        lines[moved], heights[moved] = trials[rose], new_heights[rose]
        gradients[moved], steps[moved] = new_gradients[rose], new_steps[rose]
    return lines, heights
