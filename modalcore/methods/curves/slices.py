"""The density of y at one x, and each branch's share of the rows there.

Each row slides along its own branch to that x, so that a slope does not smear the peaks.
"""

from dataclasses import dataclass

import numpy as np

from modalcore.arrays import Floats, Ints
from modalcore.lazy import cached_property
from modalcore.methods.curves.climbing import GridBranch, owners, scores
from modalcore.methods.curves.grid import Windows
from modalcore.methods.shape.binning import linear_bins

_BINS_PER_DEVIATION = 8
_FARTHEST_BIN = 1600


@dataclass(frozen=True, eq=False)
class Slices:
    branches: list[GridBranch]
    windows: Windows
    smoothing: float

    @cached_property
    def owned(self) -> tuple[Ints, Floats]:
        return owners(self.branches, self.windows.grid)

    @cached_property
    def _tables(self) -> list[tuple[Floats, Floats]]:
        """For each branch: residuals, in the kernel's deviations, and their shares at each node."""
        grid, (labels, residuals), tables = self.windows.grid, self.owned, []
        for label, branch in enumerate(self.branches):
            own, count = labels == label, len(branch.y)
            places = residuals[own] * (_BINS_PER_DEVIATION / self.smoothing)
            places = places.clip(-_FARTHEST_BIN, _FARTHEST_BIN)
            bins = np.arange(np.floor(places.min(initial=0)), int(places.max(initial=0)) + 2)
            on_grid = np.array([grid.cells[own] - branch.start, places - bins[0]])
            table = linear_bins(on_grid, grid.weights[own], (count, len(bins)))
            window, used = self.windows.weights[branch.span, branch.span], table.any(axis=0)
            shares = window @ table[:, used] / (window @ grid.counts[branch.span] + 1e-300)[:, None]
            tables.append((bins[used] / _BINS_PER_DEVIATION, shares))
        totals = np.full(len(grid.nodes), 1e-300)
        for branch, (_, shares) in zip(self.branches, tables, strict=True):
            totals[branch.span] += shares.sum(axis=1)
        pairs = zip(self.branches, tables, strict=True)
        return [(bins, shares / totals[branch.span, None]) for branch, (bins, shares) in pairs]

    def shares(self, label: int) -> Floats:
        """A branch's share of the rows, at each of its nodes."""
        return self._tables[label][1].sum(axis=1)

    def heights(self, label: int) -> Floats:
        """The density of a branch's own rows, on the branch, at each of its nodes."""
        bins, shares = self._tables[label]
        widths = self.smoothing * self.branches[label].scale
        return shares @ self._kernel(bins) / widths

    def part(self, label: int, x: float, offsets: Floats) -> Floats:
        """One branch's part of the density at `x`, at these distances above the branch."""
        branch, (bins, shares) = self.branches[label], self._tables[label]
        nodes = self.windows.grid.nodes[branch.span]
        width = self.smoothing * np.interp(x, nodes, branch.scale)
        place = np.interp(x, nodes, np.arange(len(nodes)))
        blend = np.maximum(1 - np.abs(np.arange(len(nodes)) - place), 0)
        u = np.clip(offsets / width, -1e6, 1e6)[:, None] - bins
        return self._kernel(u.ravel()).reshape(u.shape) @ (blend @ shares) / width

    def _kernel(self, u: Floats) -> Floats:
        """The kernel with a deviation of 1."""
        kernel = self.windows.kernel
        return scores(kernel, u)[0] * np.exp(kernel.log_peak) * kernel.standard_deviation
