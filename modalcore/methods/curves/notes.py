"""Reasons to doubt modal curves."""

from collections.abc import Iterator

import numpy as np

from modalcore.formatting import share
from modalcore.methods.curves.rows import CurveRows
from modalcore.methods.curves.slices import Slices
from modalcore.methods.data.diagnostics import peak_notes
from modalcore.notes import Note
from modalcore.wording import count, plural

_FEW_ROWS = 50
_FEW_PLACES = 8
_TOO_WIDE = 3.0  # The kernel's deviation, in scales of the noise.
_TOO_NARROW = 3.0  # Rows near a curve, in a usual window.


def curve_notes(rows: CurveRows, slices: Slices) -> Iterator[Note]:
    both, grid, residuals = rows.both, rows.grid, slices.owned[1]
    x, y = both.names
    if both.size < _FEW_ROWS:
        yield Note(
            f"There are too few rows ({both.size:,.0f}) to show much of a bend or a second branch, "
            f"so take this as a rough guide. About {_FEW_ROWS} are needed.",
            "few-rows",
        )
    if len(grid.nodes) < _FEW_PLACES:
        text = f"“{x}” takes only {len(grid.nodes)} values. Between them the curves are straight."
        yield Note(text, "few-values", [x])
    reached = np.zeros(len(grid.nodes), bool)
    for branch in slices.branches:
        reached[branch.span] = True
    if (missed := round(grid.counts[~reached].sum() / grid.size * both.counted)) > 0:
        yield Note(
            f"{count(missed, 'row')} {plural(missed, 'lies', 'lie')} too far from the others in "
            f"“{x}” for a curve to reach.",
            "rows-unassigned",
            [x],
        )
    margin = both.spread.margin(1)
    heap, most = margin.values[margin.weights.argmax()], margin.weights.max()
    value = both.axes[1].in_words(float(both.axes[1].restore(heap)) + 0.0)
    if len(margin.values) == 1:
        text = f"“{y}” is constant, so its curve is flat at its one value, {value}."
        yield Note(text, "constant-column", [y])
    elif len(margin.values) == 2:
        text = f"“{y}” takes only two values, so the branches are flat. Read their shares instead."
        yield Note(text, "few-values", [y])
    elif most >= max(0.15 * both.size, 2 * np.partition(margin.weights, -2)[-2] + 3):
        yield Note(
            f"{share(most / both.size)} of the rows have exactly the same “{y}”, {value}. Such a "
            "heap draws a branch towards it, or makes a flat one of its own.",
            "spike",
            [y],
        )
    elif slices.smoothing > _TOO_WIDE:
        yield Note(
            "The kernel is much wider than the noise, so the curves follow the mean of the rows in "
            "their reach more than their mode.",
            "large-bandwidth",
        )
    elif slices.smoothing <= 1:
        near, one = np.abs(residuals) < 8, np.ones(1)
        values, weights = residuals[near, None], grid.weights[near]
        yield from peak_notes(values, weights, (y,), 0 * one, one / 2, np.inf, suffix=" − curve")
    near = np.abs(residuals) < 2 * slices.smoothing
    held = slices.windows.weights @ np.bincount(
        grid.cells[near], grid.weights[near], len(grid.nodes)
    )
    if both.size >= _FEW_ROWS and np.median(held) < _TOO_NARROW:
        text = "The bandwidth is so small that each point rests on a handful of rows. Smooth more."
        yield Note(text, "small-bandwidth")
