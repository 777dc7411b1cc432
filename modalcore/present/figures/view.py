"""What a plot of the data shows: which columns, which stretch of each, and which rows."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

import modalcore as mc
from modalcore.arrays import Floats, Ints
from modalcore.lazy import cached_property
from modalcore.present.scales import Scale, scales_of
from modalcore.wording import count

MOST_POINTS = 1_000  # More would slow the browser's redraw.

_SURVEYED_ROWS = 20_000
_TAIL_SHARE = 0.02
_FARTHEST_SCALES = 15


@dataclass(frozen=True, eq=False)
class View:
    """One, two or three of a sample's columns, seen from `lower` to `upper`.

    Figures are drawn on the axes that the core smooths on: ln x, seconds, or a circle cut open
    where it is emptiest. `lower`, `upper`, `axes` and `project` give places on those. A point with
    all the sample's columns is always in the data's units.
    """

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

    @cached_property
    def scales(self) -> list[Scale]:
        every = scales_of(self.sample)
        return [every[j] for j in self.columns]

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
        """Where points that have all the sample's columns are drawn."""
        return self.sample.place(np.reshape(points, (-1, self.sample.d)))[:, self.columns]

    def place(self, points: Floats) -> Floats:
        """The same for points that have only the shown columns."""
        return np.column_stack([s.axis.place(points[:, k]) for k, s in enumerate(self.scales)])

    def extent(self, lower: Floats, upper: Floats) -> Floats:
        """Where a box's two corners are drawn. Round a circle, the upper may be beyond the edge."""
        corners = self.project(np.array([lower, upper]))
        for k, (j, scale) in enumerate(zip(self.columns, self.scales, strict=True)):
            if scale.period:
                length = upper[j] - lower[j]
                corners[1, k] = corners[0, k] + length + (scale.period if length < 0 else 0)
        return corners

    def unwrapped(self, line: Floats) -> Floats:
        """A drawn line that runs on past a circle's edge, in place of jumping across the plot."""
        line = line.copy()
        for k, scale in enumerate(self.scales):
            if scale.period:
                line[:, k] = np.unwrap(line[:, k], period=scale.period)
        return line

    def repeated(self, line: Floats) -> list[Floats]:
        """A drawn line, and its copies a turn away that show what runs past a circle's edge."""
        turns = [[0, -s.period, s.period] if s.period else [0] for s in self.scales]
        copies = [line + np.pad(shift, (0, line.shape[1] - self.d)) for shift in product(*turns)]
        return copies[:1] + [copy for copy in copies[1:] if self._overlaps(copy[:, : self.d])]

    def _overlaps(self, line: Floats) -> bool:
        return bool(((line.max(axis=0) > self.lower) & (line.min(axis=0) < self.upper)).all())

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
        anchor = self.sample.placed.centre if through is None else self.sample.place(through)
        places = np.tile(anchor, (size**self.d, 1))
        places[:, self.columns] = np.stack(np.meshgrid(*self.axes(size)), -1).reshape(-1, self.d)
        return self.sample.restore(places)


def make_view(
    sample: mc.Sample,
    columns: tuple[int, ...],
    zoom: bool = True,
    *,
    include: Floats | None = None,
) -> View:
    """A view of `columns`. With `zoom`, far rows are left out, but never the points `include`."""
    kept = np.empty((0, sample.d)) if include is None else np.reshape(include, (-1, sample.d))
    kept, placed, spread = sample.place(kept), sample.placed, sample.spread
    inside = np.ones(len(sample.values), dtype=bool)
    limits = []
    for j in columns:
        values = spread.values[:, j]
        if zoom and not isinstance(sample.axes[j].domain, mc.Circular):
            low, high = _fences(values, spread.centre[j], spread.scale[j], kept[:, j])
            inside &= (placed.values[:, j] >= low) & (placed.values[:, j] <= high)
            near = (values >= low) & (values <= high)
            values = values[near] if near.any() else values
        low, high = np.r_[values.min(), kept[:, j]].min(), np.r_[values.max(), kept[:, j]].max()
        margin = 0.08 * (high - low) or spread.scale[j]
        limits.append(np.clip([low - margin, high + margin], *sample.axes[j].limits))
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
