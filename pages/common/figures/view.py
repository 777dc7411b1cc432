"""What a plot of the data shows: which columns, which stretch of each, and which rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import modalcore as mc
from modalcore.arrays import Floats, Ints
from modalcore.wording import count

MOST_POINTS = 1_000  # More would slow the browser's redraw.

_SURVEYED_ROWS = 20_000
_TAIL_SHARE = 0.02
_FARTHEST_SCALES = 15


@dataclass(frozen=True, eq=False)
class View:
    """One, two or three of a sample's columns, seen from `lower` to `upper`."""

    sample: mc.Sample
    columns: tuple[int, ...]
    lower: Floats
    upper: Floats
    drawn: Ints
    """The positions in `sample.values` of the rows to draw."""
    outside: int
    """How many rows lie beyond the window."""

    @property
    def d(self) -> int:
        return len(self.columns)

    @property
    def points(self) -> Floats:
        return self.project(self.sample.values[self.drawn])

    @property
    def caption(self) -> str:
        """What the plot leaves out, or nothing."""
        total, parts = len(self.sample.values), []
        if self.outside:
            verb = "lies" if self.outside == 1 else "lie"
            parts.append(f"{count(self.outside, 'far row')} {verb} beyond the plot's edge.")
        if len(self.drawn) < total - self.outside:
            parts.append(f"A random {len(self.drawn):,} of the {total:,} rows are drawn.")
        return " ".join([*parts, "The estimates use the undrawn rows too."] if parts else [])

    def project(self, points: Floats) -> Floats:
        """The shown columns of points that have all the sample's columns."""
        return np.reshape(points, (-1, self.sample.d))[:, self.columns]

    def count_beyond(self, points: Floats) -> int:
        shown = self.project(points)
        return int(((shown < self.lower) | (shown > self.upper)).any(axis=1).sum())

    def axes(self, size: int) -> list[Floats]:
        """Evenly spaced values across the window, for each shown column."""
        return list(np.linspace(self.lower, self.upper, size).T)

    def grid(self, size: int, through: Floats | None = None) -> Floats:
        """Points that fill the window, the first column running fastest.

        Columns that are not shown are held at their values in `through`.
        """
        anchor = self.sample.centre if through is None else through
        points = np.tile(anchor, (size**self.d, 1))
        points[:, self.columns] = np.stack(np.meshgrid(*self.axes(size)), -1).reshape(-1, self.d)
        return points


def make_view(
    sample: mc.Sample,
    columns: tuple[int, ...],
    zoom: bool = True,
    *,
    include: Floats | None = None,
) -> View:
    """A view of `columns`. With `zoom`, far rows are left out, but never the points `include`."""
    kept = np.empty((0, sample.d)) if include is None else np.reshape(include, (-1, sample.d))
    inside = np.ones(len(sample.values), dtype=bool)
    limits = []
    for j in columns:
        values = sample.values[:, j]
        if zoom:
            low, high = _fences(values, sample.centre[j], sample.scale[j], kept[:, j])
            near = (values >= low) & (values <= high)
            inside &= near
            values = values[near] if near.any() else values
        low, high = np.r_[values.min(), kept[:, j]].min(), np.r_[values.max(), kept[:, j]].max()
        margin = 0.08 * (high - low) or sample.scale[j]
        limits.append((low - margin, high + margin))
    rows = np.flatnonzero(inside)
    lower, upper = np.transpose(limits)
    return View(sample, columns, lower, upper, thinned(rows, MOST_POINTS), len(inside) - len(rows))


def thinned(rows: Any, most: int) -> Any:
    """At most `most` of an array's rows: always the same ones, and in their order."""
    if len(rows) <= most:
        return rows
    return rows[np.sort(np.random.default_rng(0).choice(len(rows), most, replace=False))]


def _fences(values: Floats, centre: float, scale: float, kept: Floats) -> tuple[float, float]:
    """The limits beyond which a row would squeeze the rest into a corner of the plot."""
    ordered = np.sort(thinned(values, _SURVEYED_ROWS))
    tail = min(int(np.ceil(_TAIL_SHARE * len(ordered))), (len(ordered) - 1) // 2)
    low, high = ordered[tail], ordered[-1 - tail]
    slack = max(high - low, 3 * scale)
    low = max(low - slack, centre - _FARTHEST_SCALES * scale)
    high = min(high + slack, centre + _FARTHEST_SCALES * scale)
    return np.r_[low, kept - 3 * scale].min(), np.r_[high, kept + 3 * scale].max()
