"""The rows in order of x, the nodes along x at which curves are kept, and smoothing over nodes."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats, Ints, evenly
from modalcore.lazy import cached_property
from modalcore.methods.data.margins import Margin
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.kernels.families import kernel as make_kernel

BIWEIGHT = make_kernel("biweight")

_FEWEST_ROWS = 24  # In a window, where the table has many more.
_NARROW_GAP = 0.1  # A gap in x of this share of its extent is always bridged.
_SHARE_OF_USUAL = 0.3  # No window holds less than this share of the rows that most windows hold.


@dataclass(frozen=True, eq=False)
class CurveGrid:
    """Distinct rows, sorted by x and then y, in units of each column's spread."""

    x: Floats
    y: Floats
    weights: Floats
    squares: Floats  # what each row adds to a variance: its weight again, if that is a count
    nodes: Floats  # values of x that occur, the least and the greatest among them
    gaps: Floats  # the longest stretch without a row between each node and the next
    finest: float  # the least scale of noise that the rounding of y lets one see

    @cached_property
    def cells(self) -> Ints:
        """Each row's nearest node."""
        return np.searchsorted((self.nodes[1:] + self.nodes[:-1]) / 2, self.x)

    @cached_property
    def counts(self) -> Floats:
        """The weight of each node's rows."""
        return np.bincount(self.cells, self.weights, len(self.nodes)).astype(float)

    @cached_property
    def size(self) -> float:
        return float(self.weights.sum())

    @cached_property
    def neighbours(self) -> tuple[Ints, Floats]:
        """(nodes, nodes): all the nodes in order of their distance from each, and the distances."""
        distances = np.abs(self.nodes[:, None] - self.nodes)
        order = np.argsort(distances, axis=1, kind="stable")
        return order, np.take_along_axis(distances, order, axis=1)

    @cached_property
    def extent(self) -> float:
        """The length of the stretch of x that holds nearly all the rows."""
        ends = Margin(self.nodes, self.counts).quantiles([0.02, 0.98])
        return float(np.ptp(ends) or np.ptp(self.nodes))

    def between(self, start: int, stop: int) -> slice:
        """The rows from node `start` to the node before `stop`."""
        low, high = self.nodes[start], self.nodes[stop - 1]
        return slice(np.searchsorted(self.x, low), np.searchsorted(self.x, high, "right"))

    def thinned(self, most: int) -> "CurveGrid":
        """A stratified sample whose effective size is at most `most`."""
        if len(self.x) <= most:
            return self
        picks = evenly(self.weights, most, np.random.default_rng(0).random(most))
        rows, repeats = np.unique(picks, return_counts=True)
        weights = repeats.astype(float) * min(1.0, self.size / most)
        return replace(self.only(rows), weights=weights, squares=weights)

    def only(self, rows: NDArray[Any]) -> "CurveGrid":
        """Some of the rows, on the same nodes."""
        columns = (each[rows] for each in (self.x, self.y, self.weights, self.squares))
        x, y, weights, squares = columns
        return replace(self, x=x, y=y, weights=weights, squares=squares)


def on_nodes(x: Floats, y: Floats, weights: Floats, squares: Floats, finest: float) -> CurveGrid:
    nodes = _place_nodes(x, weights)
    gaps = np.maximum.reduceat(np.diff(x), np.searchsorted(x, nodes[:-1]))
    return CurveGrid(x, y, weights, squares, nodes, gaps, finest)


def _place_nodes(x: Floats, weights: Floats) -> Floats:
    """Values of the sorted `x`: half of them evenly spaced, and half evenly through the rows."""
    distinct = x[np.r_[True, np.diff(x) > 0]]
    count = int(np.clip(1.6 * np.sqrt(weights.sum()), 40, 100))
    if len(distinct) <= 2 * count:
        return distinct
    by_rows = x[evenly(weights, count)]
    # One far row must not draw all the even nodes away from the rest.
    reach = 2 * (by_rows[-1] - by_rows[0])
    low, high = np.clip(x[[0, -1]], by_rows[0] - reach, by_rows[-1] + reach)
    even = np.searchsorted(distinct, np.linspace(low, high, count)).clip(max=len(distinct) - 1)
    widest = np.argsort(np.diff(distinct))[-8:]
    return np.unique(np.r_[x[[0, -1]], by_rows, distinct[np.r_[even, widest, widest + 1]]])


@dataclass(frozen=True, eq=False)
class Windows:
    """The stretch of x that each node draws on: `width` either side, and more where rows are few.

    Each is a Biweight of that radius, since a quadratic fits badly under a long tail.
    """

    grid: CurveGrid
    width: float
    kernel: Kernel = BIWEIGHT  # along y
    wider: "Windows | None" = None  # windows whose word counts on which gaps are bridged
    counts: Floats | None = None  # the rows at each node, if only one branch's are to count

    @cached_property
    def widths(self) -> Floats:
        counts = self.grid.counts if self.counts is None else self.counts
        order, distances = self.grid.neighbours
        nearest = counts[order]
        usual = np.sum(nearest, axis=1, where=distances <= self.width) @ counts / counts.sum()
        fewest = max(min(_FEWEST_ROWS, 0.7 * counts.sum()), _SHARE_OF_USUAL * usual)
        last = (np.cumsum(nearest, axis=1) >= fewest).argmax(axis=1)
        enough = distances[np.arange(len(counts)), last]
        return np.maximum(np.maximum(enough, 1.5 * distances[:, 1]), self.width)

    @cached_property
    def parts(self) -> Ints:
        """A label for each node, which changes at every gap in x that no window bridges."""
        if self.wider:
            return self.wider.parts
        reach = 2 * np.minimum(self.widths[1:], self.widths[:-1])
        bridged = self.grid.gaps <= np.maximum(reach, _NARROW_GAP * self.grid.extent)
        return np.r_[0, np.cumsum(~bridged)]

    @cached_property
    def offsets(self) -> Floats:
        """(nodes, nodes): how far each node lies from each window's centre, in its widths."""
        return ((self.grid.nodes - self.grid.nodes[:, None]) / self.widths[:, None]).clip(-50, 50)

    @cached_property
    def weights(self) -> Floats:
        """(nodes, nodes): how much each window counts each node, 1 at its centre."""
        values = np.square(np.maximum(1 - self.offsets**2, 0))
        return values * (self.parts[:, None] == self.parts)

    @cached_property
    def _powers(self) -> Floats:
        """(5, nodes, nodes): the weights times each power of the offsets."""
        powers = np.empty((5, *self.weights.shape))
        powers[0] = self.weights
        for k in range(4):
            np.multiply(powers[k], self.offsets, out=powers[k + 1])
        return powers

    def smoother(self, span: slice, amounts: Floats) -> Floats:
        """The matrix that fits a quadratic in each window to values of weight `amounts`."""
        powers, amounts = self._powers[:, span, span], amounts / (amounts.mean() + 1e-300) + 1e-9
        terms = np.arange(3)
        grams = (powers @ amounts).T[:, terms[:, None] + terms]
        # A trace of ridge drops the terms that a window with few values of x cannot determine.
        grams[:, terms, terms] *= 1 + np.array([0, 1e-9, 1e-5])
        grams[:, terms[1:], terms[1:]] += 1e-30
        first = np.linalg.solve(grams, np.eye(3)[0])
        return np.asarray(np.einsum("gk,kgn->gn", first, powers[:3]) * amounts)
