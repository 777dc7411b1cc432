"""What a modal line is compared with: the mean and median lines.

Each line is in the data's units, (responses, predictors + 1), with the intercept first.
"""

import numpy as np

from modalcore.arrays import Floats
from modalcore.engine.work import report
from modalcore.methods.regression.climb import solve_normal_equations
from modalcore.methods.regression.rows import Rows

_MAX_STEPS = 200
_WILD = 1e7


def least_squares_line(rows: Rows) -> Floats:
    roots = np.sqrt(rows.weights)
    solution = np.linalg.lstsq((rows.design * roots).T, (rows.responses * roots).T, rcond=1e-300)
    return rows.parameters(np.asarray(solution[0].T, float))


def median_line(rows: Rows) -> Floats:
    """Least absolute deviations, for each response."""
    units = rows.y.scale[:, None]
    # How far a wild row lies does not matter to the median, only on which side.
    responses = np.clip(rows.responses / units, -_WILD, _WILD)
    line = np.array([_least_absolute(rows.design, y, rows.weights) for y in responses])
    return rows.parameters(units * line)


def _least_absolute(design: Floats, y: Floats, weights: Floats) -> Floats:
    """Affine scaling on the dual problem: maximise y·u subject to X u = 0 and |u| ≤ weights."""
    line, dual = np.zeros(len(design)), np.zeros_like(y)
    for step in range(_MAX_STEPS):
        report("Fitting the median line", step / _MAX_STEPS)
        room = np.square(weights - np.abs(dual))
        for _ in range(2):  # The second solve removes the first one's rounding error.
            line += solve_normal_equations(design, room, design @ (room * (y - line @ design)))
        residuals = y - line @ design
        gap = weights @ np.abs(residuals) - dual @ residuals
        direction = room * residuals
        limit = np.max(np.abs(direction) / (weights - np.sign(direction) * dual + 1e-300))
        if gap <= 1e-9 * (weights @ np.minimum(np.abs(residuals), 1)) + 1e-12 or not limit:
            break
        dual += 0.9 * direction / limit
    return line
