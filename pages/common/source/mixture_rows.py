"""A normal mixture as a table that people can edit, with one row a component.

A row holds the weight, d means, d standard deviations and, if d > 1, one correlation that all
pairs of columns share.
"""

from collections.abc import Sequence

import numpy as np

import modalcore as mc
from modalcore.arrays import MAX_COLUMNS, Floats

MAX_COMPONENTS = 12
DEFAULT_ROWS = ("0.6 0 0.7", "0.4 4 1.2")

_SMALLEST, _LARGEST = 1e-6, 1e6


def dimension(rows: Floats) -> int:
    return (rows.shape[1] - 1) // 2


def column_names(d: int) -> list[str]:
    if d == 1:
        return ["weight", "mean", "sd"]
    per_column = [f"{what} x{i + 1}" for what in ("mean", "sd") for i in range(d)]
    return ["weight", *per_column, "correlation"]


def parse_rows(lines: Sequence[str]) -> Floats:
    """Checked rows, from lines of numbers with spaces between them."""
    try:
        rows = np.array([[float(word) for word in line.split()] for line in lines], ndmin=2)
    except ValueError as error:
        raise mc.InputError("Give numbers only, and as many in each row as in the next.") from error
    mixture_parameters(rows)
    return rows


def with_dimension(rows: Floats, d: int) -> Floats:
    """`rows` with columns cut off, or with the last one repeated."""
    weights, means, deviations, correlations = _split(rows)
    kept = np.minimum(np.arange(d), dimension(rows) - 1)
    parts = [weights, means[:, kept], deviations[:, kept]]
    if d > 1:
        parts.append(np.where(_is_possible(correlations, d), correlations, 0.0))
    return np.column_stack(parts)


def mixture_parameters(rows: Floats) -> tuple[Floats, Floats, Floats]:
    """The weights, means and covariances that `NormalMixture` takes."""
    d = dimension(rows)
    if not 1 <= len(rows) <= MAX_COMPONENTS:
        raise mc.InputError(f"A mixture needs 1 to {MAX_COMPONENTS} rows, not {len(rows)}.")
    if not 1 <= d <= MAX_COLUMNS or rows.shape[1] != len(column_names(d)):
        raise mc.InputError(
            f"Each row needs a weight, 1 to {MAX_COLUMNS} means, as many standard deviations "
            "and, for several columns, a correlation."
        )
    if not np.all(np.abs(rows) <= _LARGEST):
        raise mc.InputError(
            f"Fill every cell with a number between −{_LARGEST:,.0f} and {_LARGEST:,.0f}."
        )
    weights, means, deviations, correlations = _split(rows)
    if min(weights.min(), deviations.min()) < _SMALLEST:
        raise mc.InputError(f"Weights and standard deviations must be at least {_SMALLEST:f}.")
    if d > 1 and not _is_possible(correlations, d).all():
        raise mc.InputError(
            f"With {d} columns, a correlation must lie strictly between −{1 / (d - 1):.3g} and 1."
        )
    shapes = np.where(np.eye(d, dtype=bool), 1.0, correlations[:, None, None])
    covariances = shapes * (deviations[:, :, None] * deviations[:, None, :])
    return weights / weights.sum(), means, covariances


def _split(rows: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    d = dimension(rows)
    correlations = rows[:, -1] if d > 1 else np.zeros(len(rows))
    return rows[:, 0], rows[:, 1 : d + 1], rows[:, d + 1 : 2 * d + 1], correlations


def _is_possible(correlations: Floats, d: int) -> np.ndarray:
    """Whether both eigenvalues of the correlation matrix are safely positive."""
    return np.minimum(1 - correlations, 1 + (d - 1) * correlations) > _SMALLEST
