"""The objective of modal regression, and the climb to its local maxima.

A line is a (d, P) array: one row a response, one column a term of the design. Every function
here takes a stack of lines, (count, d, P), and works on all of them at once.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modalcore.arrays import Floats, Ints
from modalcore.engine.sums import kernel_terms
from modalcore.theory.kernels import Kernel

# Stacks are worked in blocks of about this many numbers, to bound memory and stay in the cache.
_BLOCK = 300_000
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

    @cached_property
    def _block_size(self) -> int:
        return max(1, _BLOCK // (self.design.size * self.kernel.d))

    def on_rows(self, rows: Ints, weights: Floats) -> "Objective":
        return Objective(self.design[:, rows], self.responses[:, rows], weights, self.kernel)

    def residuals(self, lines: Floats) -> Floats:
        """(count, d, n)."""
        return self.responses - fitted(lines, self.design)

    def terms(self, residuals: Floats) -> tuple[Floats, Floats]:
        """Each row's K / K(0), (count, n), and its pull −(∂K/∂u) / (u K(0)), (count, d, n)."""
        count, d, n = residuals.shape
        offsets = np.ascontiguousarray(residuals.transpose(0, 2, 1)).reshape(-1, d)
        values, pulls = kernel_terms(self.kernel, offsets)
        return values.reshape(count, n), pulls.reshape(count, n, d).transpose(0, 2, 1)

    def heights(self, lines: Floats) -> Floats:
        return np.concatenate(
            [self.terms(self.residuals(block))[0] @ self.weights for block in self._blocks(lines)]
        )

    def ascent(self, lines: Floats) -> tuple[Floats, Floats, Floats]:
        """At each line: the height, the gradient, and the step of reweighted least squares.

        Where a pull is negative, as with higher orders, its size stands in for it in the normal
        equations. The step then still points uphill, though it may overshoot.
        """
        parts = []
        for block in self._blocks(lines):
            residuals = self.residuals(block)
            values, pulls = self.terms(residuals)
            pulls = pulls * self.weights
            gradients = (pulls * residuals) @ self.design.T
            shared = pulls[:, :1] if self.kernel.form == "radial" else pulls
            steps = solve_normal_equations(self.design, np.abs(shared), gradients)
            parts.append((values @ self.weights, gradients, steps))
        heights, gradients, steps = map(np.concatenate, zip(*parts, strict=True))
        return heights, gradients, steps

    def _blocks(self, lines: Floats) -> list[Floats]:
        size = self._block_size
        return [lines[start : start + size] for start in range(0, len(lines), size)]


def fitted(lines: Floats, design: Floats) -> Floats:
    """(count, d, n), as one matrix product."""
    return (lines.reshape(-1, len(design)) @ design).reshape(*lines.shape[:-1], -1)


def solve_normal_equations(design: Floats, weights: Floats, right: Floats) -> Floats:
    """Solve (X W Xᵀ) b = right for each stacked W, with `weights` (..., n) and `right` (..., P).

    A trace of ridge leaves at 0 whatever the weighted rows do not determine.
    """
    grams = (weights[..., None, :] * design) @ design.T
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
