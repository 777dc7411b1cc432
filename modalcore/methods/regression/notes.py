"""Reasons to doubt a modal regression."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from modalcore.arrays import Floats
from modalcore.formatting import share
from modalcore.methods.data.diagnostics import peak_notes
from modalcore.methods.regression.rows import RegressionRows
from modalcore.methods.regression.search import CLEAR_LEAD, RegressionSearch
from modalcore.notes import Note
from modalcore.theory.kernels.families import Kernel
from modalcore.wording import plural

_APART = 2.0  # In kernel widths. Lines closer than this are the same peak, seen through noise.
_DECISIVE = 1.0  # In standard errors.
_NARROWING = 4
_TOO_WIDE = 3.0
_ON_LINE = 100.0  # In units of the rounding error.


def fit_notes(search: RegressionSearch, kernel: Kernel, matrix: Floats) -> tuple[Note, ...]:
    """Doubts about the highest of the search's peaks."""
    rows = search.rows
    lines, heights, _ = search.peaks(kernel, matrix)
    exact = tuple(_exact_rows(rows, lines[0]))
    if not exact and heights[0] < min(2 * rows.terms, 0.6 * rows.size):
        text = (
            "The bandwidth is so small for this data that the line rests on a handful of rows, "
            "and says little about the rest. Smooth more, or use fewer predictors."
        )
        return (Note(text, "small-bandwidth"),)
    widths = np.hypot.reduce(np.abs(matrix), axis=1) * kernel.standard_deviation
    spreads = rows.residual_spread(lines[0])
    apart = np.maximum(_APART * widths, spreads / 2)
    others = tuple(islice(_other_lines(search, kernel, matrix, apart), 1))
    return others + (exact or _smoothing_bias(rows, lines[0], widths, spreads))


def _other_lines(
    search: RegressionSearch, kernel: Kernel, matrix: Floats, apart: Floats
) -> Iterator[Note]:
    """Lines that could be the answer instead, the most telling first."""
    rows = search.rows
    (best, *rivals), _, central = search.peaks(kernel, matrix)

    def distant(line: Floats) -> bool:
        return bool(np.linalg.norm((line - best) / apart[:, None]) > 1)

    if central is not None:
        yield Note(
            "Rows with far-out predictor values decide this fit. The other rows follow a "
            f"different line: {_described(rows, central)}. Either the trend bends, or the far "
            "rows do not belong and should be left out.",
            "rival-lines",
        )
    for line in islice(filter(distant, rivals), 2):
        if rows.lead(kernel, matrix, best, line) < _DECISIVE:
            yield Note(
                f"Another line fits almost as well: {_described(rows, line)}. The rows may hold "
                "two trends, or be too few to single one out.",
                "rival-lines",
            )
    narrow = matrix / _NARROWING
    line = search.rough_line(kernel, narrow, central=True)
    # The narrow kernel chose this line on the same rows, so more than usual is asked of its lead.
    if distant(line) and rows.lead(kernel, narrow, line, best) > CLEAR_LEAD + np.sqrt(line.size):
        yield Note(
            f"Some rows lie more tightly along another line: {_described(rows, line)}. It is the "
            f"better fit at a bandwidth {_NARROWING} times smaller.",
            "rival-lines",
        )


def _smoothing_bias(
    rows: RegressionRows, line: Floats, widths: Floats, spreads: Floats
) -> tuple[Note, ...]:
    if (widths > _TOO_WIDE * spreads).all():
        text = (
            "The kernel is much wider than the residuals' spread, so the line follows the mean of "
            "the rows in its reach more than their mode."
        )
        return (Note(text, "large-bandwidth"),)
    if (widths > spreads).any():  # Such a kernel cannot tell an edge from a tail.
        return ()
    residuals = rows.residuals(line).T
    return peak_notes(
        residuals, rows.weights, rows.y.names, 0 * widths, spreads / 2, np.inf, suffix=" − fit"
    )


def _exact_rows(rows: RegressionRows, line: Floats) -> Iterator[Note]:
    """Exact fits, and flat lines along a heap of equal responses."""
    on_line = np.abs(rows.residuals(line)) <= _ON_LINE * rows.precision[:, None]
    for j, (name, margin) in enumerate(zip(rows.y.names, rows.y.margins, strict=True)):
        count = rows.weights @ on_line[j]
        heap, most = margin.values[margin.weights.argmax()] + 0.0, margin.weights.max()
        runner_up = np.partition(np.r_[0, margin.weights], -2)[-2]
        if rows.y.constant[j]:
            text = f"“{name}” is constant, so its line is flat at its one value, {heap:.10g}."
            yield Note(text, "constant-column", [name])
        elif len(margin.values) == 2:
            yield Note(
                f"“{name}” takes only two values, so its mode jumps from one to the other and "
                "follows no line. A logistic regression suits it better.",
                "few-values",
                [name],
            )
        elif most >= max(0.2 * rows.size, 2 * runner_up + 3) or most > rows.majority * rows.size:
            yield Note(
                f"{share(most / rows.size)} of the rows have exactly the same “{name}”, "
                f"{heap:.10g}. Such a heap can flatten the line; to see the trend of the rest, "
                "leave them out.",
                "spike",
                [name],
            )
        elif count > rows.terms + 0.2 * rows.size:
            text = f"{share(count / rows.size)} of the rows lie exactly on the line for “{name}”."
            yield Note(text, "exact-fit", [name])


def _described(rows: RegressionRows, line: Floats) -> str:
    parameters = rows.parameters(line)
    if len(parameters) > 1 or parameters.size > 6:
        return "one with quite different coefficients"
    intercept, *slopes = (f"{value:.4g}".replace("-", "−") for value in parameters[0])
    return f"one with intercept {intercept} and {plural(len(slopes), 'slope')} {', '.join(slopes)}"
