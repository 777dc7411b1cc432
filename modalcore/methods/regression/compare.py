"""What a modal line is compared with: the mean and median lines.

Each line is in the data's units, (responses, predictors + 1), with the intercept first.
"""

import numpy as np

from modalcore.arrays import Floats, evenly
from modalcore.engine.work import report
from modalcore.methods.regression.climb import solve_normal_equations
from modalcore.methods.regression.rows import RegressionRows

_MAX_STEPS = 200
_WILD = 1e7
_SAMPLED_ROWS = 30_000


def least_squares_line(rows: RegressionRows) -> Floats:
    roots = np.sqrt(rows.weights)
    solution = np.linalg.lstsq((rows.design * roots).T, (rows.responses * roots).T, rcond=1e-300)
    return rows.parameters(np.asarray(solution[0].T, float))


def median_line(rows: RegressionRows) -> Floats:
    """Least absolute deviations, for each response."""
    units = rows.y.scale[:, None]
    # How far a wild row lies does not matter to the median, only on which side.
    responses = np.clip(rows.responses / units, -_WILD, _WILD)
    line = np.array([_median_of_many(rows.design, y, rows.weights) for y in responses])
    return rows.parameters(units * line)


def _median_of_many(design: Floats, y: Floats, weights: Floats) -> Floats:
    """Rows that are sure to lie above the line count as their centroid, as do those below it.

    A sample's line says which those are, and any that it misjudged are then taken singly again,
    so the result is exact (Portnoy and Koenker 1997).
    """
    if len(y) < 3 * _SAMPLED_ROWS:
        return _least_absolute(design, y, weights)
    some = evenly(weights, _SAMPLED_ROWS)
    residuals = y - _least_absolute(design[:, some], y[some], np.ones(len(some))) @ design
    sizes = np.abs(residuals) / np.sqrt(np.einsum("pn,pn->n", design, design))
    sides = np.sign(residuals) * (sizes > np.quantile(sizes[some], 0.05))
    for _ in range(4):
        near = np.flatnonzero(sides == 0)
        far = np.stack([weights * (sides > 0), weights * (sides < 0)])
        totals = far.sum(axis=1) + 1e-100
        line = _least_absolute(
            np.hstack([design[:, near], design @ far.T / totals]),
            np.r_[y[near], far @ y / totals],
            np.r_[weights[near], totals],
        )
        misjudged = sides * (y - line @ design) < 0
        if not misjudged.any():
            return line
        sides[misjudged] = 0
    return _least_absolute(design, y, weights)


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
