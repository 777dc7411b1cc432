"""Columns that say nothing new, as they are a linear function of those before them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modalcore.arrays import Floats, Ints
from modalcore.notes import Note
from modalcore.wording import named, plural

_NEGLIGIBLE = 1e-4  # Of a column's spread. What is kept must not look collinear to a regression.
_MOST_NAMED = 5


class Redundancy(NamedTuple):
    kept: Ints  # the columns that the rest follow from
    origin: Floats
    slopes: Floats  # (kept, columns)

    @classmethod
    def none(cls, columns: int) -> "Redundancy":
        return cls(np.arange(columns), np.zeros(columns), np.eye(columns))

    def completed(self, points: Floats) -> Floats:
        """(m, kept) points with every column."""
        whole = self.origin + (points - self.origin[self.kept]) @ self.slopes
        whole[:, self.kept] = points
        return whole

    def notes(self, names: Sequence[str]) -> tuple[Note, ...]:
        others = np.delete(names, self.kept)
        if not len(others):
            return ()
        subject = named(others) if len(others) <= _MOST_NAMED else f"{len(others):,} columns"
        verb = plural(len(others), "was", "were")
        text = f"{subject} {verb} left out, as constant or collinear with earlier columns."
        return (Note(text, "columns-left-out", others),)


def find_redundancy(values: Floats) -> Redundancy:
    """For (n, d) finite values."""
    centre = np.median(values, axis=0)
    distances = np.abs(values - centre)
    spread = np.array([np.median(x[x > 0]) if x.any() else 1.0 for x in distances.T])
    design = np.column_stack([np.ones(len(values)), (values - centre) / spread])
    # Scaling a row changes no linear relation, and keeps a wild one from making all columns alike.
    design /= np.abs(design).max(axis=1, keepdims=True)
    design = np.asarray(np.linalg.qr(design, mode="r"))  # The same relations, in fewer rows.
    left, used = design.copy(), []
    for j, size in enumerate(np.linalg.norm(design, axis=0)):
        if (new := np.linalg.norm(left[:, j])) > _NEGLIGIBLE * size:
            left -= np.outer(left[:, j] / new**2, left[:, j] @ left)
            used.append(j)
    kept = np.array(used[1:], int) - 1
    fit = np.linalg.lstsq(design[:, used], design[:, 1:])[0] * spread
    return Redundancy(kept, centre + fit[0], fit[1:] / spread[kept, None])
