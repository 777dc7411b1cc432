"""What a modal line is compared with: the mean and median lines, and itself at other bandwidths.

Each line is in the data's units, (responses, predictors + 1), with the intercept first.
"""

from dataclasses import replace

import numpy as np

from modalcore.arrays import Floats
from modalcore.engine.work import report, reporting
from modalcore.methods.regression_climb import solve_normal_equations
from modalcore.methods.regression_rows import Rows
from modalcore.methods.regression_search import Search
from modalcore.methods.sample import Sample
from modalcore.theory.bandwidths import bandwidth_matrix
from modalcore.theory.kernels import Kernel

_MAX_STEPS = 300


def least_squares_line(rows: Rows) -> Floats:
    roots = np.sqrt(rows.weights)
    solution = np.linalg.lstsq((rows.design * roots).T, (rows.responses * roots).T, rcond=1e-300)
    return rows.parameters(np.asarray(solution[0].T, float))


def median_line(rows: Rows) -> Floats:
    """Least absolute deviations for each response, to a small part of its standard error.

    It is reweighted least squares with weights 1 / |residual|. Capping them, and lifting the cap
    only slowly, keeps the line from sticking to the first rows that it meets.
    """
    line = np.zeros((rows.y.d, rows.terms))
    cap = rows.y.scale[:, None]
    for step in range(_MAX_STEPS):
        report("Fitting the median line", step / _MAX_STEPS)
        residuals = rows.residuals(line)
        pulls = rows.weights * cap / np.maximum(np.abs(residuals), cap)
        move = solve_normal_equations(rows.design, pulls, (pulls * residuals) @ rows.design.T)
        line += 1.8 * move  # Any multiple below 2 still descends.
        if (np.abs(move) <= 0.05 * cap).all():
            typical = np.median(np.abs(residuals), axis=1) + rows.precision
            if (cap[:, 0] < 0.003 * typical / rows.size**0.5).all():
                break
            cap = cap / 3
    return rows.parameters(line)


def bandwidth_path(search: Search, kernel: Kernel, bandwidth: Floats, factors: Floats) -> Floats:
    """The highest line at each multiple of the bandwidth, by a quicker search than a fit's."""
    matrix, lines = bandwidth_matrix(bandwidth, kernel.d), []
    for done, factor in enumerate(factors):
        report("Refitting at other bandwidths", done / len(factors))
        with reporting(None):
            lines.append(search.rough_line(kernel, factor * matrix))
    return search.rows.parameters(np.array(lines))


def partial_rows(rows: Rows, parameters: Floats, predictor: int, response: int) -> Sample:
    """One predictor and one response, as if the other predictors were at their medians."""
    x, y, slopes = rows.x, rows.y, parameters[response, 1:].copy()
    slopes[predictor] = 0.0
    adjusted = y.values[:, response] - (x.values - x.centre) @ slopes
    values = np.column_stack([x.values[:, predictor], adjusted])
    return replace(x, values=values, names=(x.names[predictor], y.names[response]))
