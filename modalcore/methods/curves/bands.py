"""The pointwise band for a branch's true mode.

On skewed noise the kernel shifts the whole curve towards the longer tail. A Newton step with an
order-4 kernel measures that shift, as for the straight fit, but over wider windows: the noise's
shape changes more slowly than the curve. Narrower windows show how far bends were flattened. The
band allows for both shifts, and for their errors.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modalcore.arrays import Floats
from modalcore.methods.curves.climbing import GridBranch, misfit, working_response
from modalcore.methods.curves.grid import Windows

_NARROWING, _POOLING = 0.7, 3.0
_FEWEST_SPARE = 10
_WORST = 3.0  # In spreads of y. A larger error says no more than that the place is unknown.


class Uncertainty(NamedTuple):
    """How well the true mode is known, at each node of a branch."""

    shift: Floats  # from the branch to where the true mode is likeliest to be
    error: Floats  # the standard error of that place
    support: Floats  # how many rows, in effect, it rests on


def uncertainty(branch: GridBranch, windows: Windows, smoothing: float) -> Uncertainty:
    grid, span, windows = windows.grid, branch.span, branch.own(windows)
    amounts, targets, variances = response = working_response(
        branch, grid, windows.kernel, smoothing
    )
    sharper = replace(windows, width=_NARROWING * windows.width).smoother(span, amounts)
    # The curve was fitted to these rows, so its peak looks sharper than it is.
    variance = sharper**2 @ variances * (1 + 3 * np.sqrt(np.trace(sharper) / (amounts.sum() + 1)))
    # Rows that share an x may share more, and then the nodes scatter more than their rows explain.
    squares, freedom = misfit(response, sharper)
    variance *= max(squares / freedom, 1) if freedom >= _FEWEST_SPARE else 1

    rows, u = branch.residuals(grid)
    u = np.clip(u / smoothing, -40, 40)
    bell = np.exp(-u * u / 2)
    near = grid.weights[rows] * bell
    bend = max(near @ (1 - u * u) / (near.sum() + 1e-300), 0.15)
    extra = u * bell * (3 - u * u) / 2  # The order-4 kernel's score, less the Gaussian's.
    pool = replace(windows, width=_POOLING * windows.width).weights[span, span]
    unit = smoothing * branch.scale / (bend * (pool @ branch.totals(grid, rows, near) + 1))
    shift = unit * (pool @ branch.totals(grid, rows, grid.weights[rows] * extra))
    variance += unit**2 * (pool**2 @ branch.totals(grid, rows, grid.squares[rows] * extra**2))
    variance += (grid.finest / 8) ** 2  # Rounding hides the peak's shape within a step.
    shift += sharper @ targets - branch.y
    return Uncertainty(
        shift, np.sqrt(np.minimum(variance, _WORST**2)), windows.weights[span, span] @ amounts
    )
