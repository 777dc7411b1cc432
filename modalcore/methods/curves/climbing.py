"""A branch on a run of the grid's nodes, and its climb to the conditional mode."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from modalcore.arrays import Floats, Ints
from modalcore.engine.sums import kernel_terms
from modalcore.methods.curves.grid import CurveGrid, Windows
from modalcore.theory.kernels.families import Kernel

STEADY = 0.9  # The kernel's deviation, in scales, while branches are sought.
_DAMPING = 0.7
_NUDGE = 0.5  # In the kernel's deviations. The curvature is a difference, as some kernels kink.
_FLATTEST = 0.15  # The least curvature that is believed, where an isolated row's is 1.


@dataclass(frozen=True, eq=False)
class GridBranch:
    """A branch, or a candidate: its height and its noise's scale at each node from `start` on."""

    start: int
    y: Floats
    scale: Floats

    @property
    def stop(self) -> int:
        return self.start + len(self.y)

    @property
    def span(self) -> slice:
        return slice(self.start, self.stop)

    def over(self, start: int, stop: int, nodes: Floats) -> "GridBranch":
        """Cut back, or carried straight on, to other nodes."""
        own, new = nodes[self.span], nodes[start:stop]
        return GridBranch(start, extended(new, own, self.y), np.interp(new, own, self.scale))

    def parted(self, parts: Ints) -> list["GridBranch"]:
        """Broken wherever the nodes' `parts` change."""
        starts = np.r_[0, np.flatnonzero(np.diff(parts[self.span])) + 1]
        pieces = zip(
            starts, np.split(self.y, starts[1:]), np.split(self.scale, starts[1:]), strict=True
        )
        return [GridBranch(self.start + int(start), y, scale) for start, y, scale in pieces]

    def residuals(self, grid: CurveGrid) -> tuple[slice, Floats]:
        """The rows that it spans, and how many scales each lies above it."""
        rows, nodes = grid.between(self.start, self.stop), grid.nodes[self.span]
        x = grid.x[rows]
        return rows, (grid.y[rows] - np.interp(x, nodes, self.y)) / np.interp(x, nodes, self.scale)

    def own(self, windows: Windows) -> Windows:
        """The windows, widened where they hold few of the rows that are near it."""
        grid = windows.grid
        rows, u = self.residuals(grid)
        counts = np.bincount(
            grid.cells[rows], grid.weights[rows] * (np.abs(u) < 3), len(grid.nodes)
        )
        return replace(windows, wider=windows, counts=counts.astype(float) + 1e-12)

    def totals(self, grid: CurveGrid, rows: slice, values: Floats) -> Floats:
        """The sum of the rows' `values` at each of its nodes."""
        return np.bincount(grid.cells[rows], values, self.stop)[self.start :].astype(float)


def extended(x: Floats, nodes: Floats, y: Floats) -> Floats:
    """Interpolated between the nodes, and straight on beyond them."""
    inside = np.interp(x, nodes, y)
    if len(nodes) == 1:
        return inside
    step = (nodes[-1] - nodes[0]) / 40
    inner = np.interp([nodes[0] + step, nodes[-1] - step], nodes, y)
    before, after = np.minimum(x - nodes[0], 0), np.maximum(x - nodes[-1], 0)
    return inside + (before * (inner[0] - y[0]) + after * (y[-1] - inner[1])) / step


class WorkingResponse(NamedTuple):
    """The weighted regression, with one value at each node, that a Newton step solves."""

    amounts: Floats  # the weight of the rows near the branch
    targets: Floats  # where the step would take each node by itself
    variances: Floats  # of the targets


def misfit(response: WorkingResponse, smoother: Floats) -> tuple[float, float]:
    """The χ² of the smoothed targets, and its degrees of freedom."""
    misses = np.square(smoother @ response.targets - response.targets) / response.variances
    used = response.amounts > 1e-9
    return float(misses[used].sum()), float(used.sum() - 1.25 * np.trace(smoother))


def scores(kernel: Kernel, u: Floats) -> tuple[Floats, Floats]:
    """K / K(0) and its downward slope, at `u` of the kernel's deviations."""
    unit = kernel.standard_deviation
    values, shift_weights = kernel_terms(kernel, (u * unit)[:, None])
    return values, shift_weights[:, 0] * u * unit**2


def working_response(
    branch: GridBranch, grid: CurveGrid, kernel: Kernel, smoothing: float
) -> WorkingResponse:
    """The working response of a branch, for a kernel whose deviation is `smoothing` scales.

    The peak's curvature and the scores' variance are pooled along the branch, as any one window
    knows them too poorly.
    """
    rows, u = branch.residuals(grid)
    u, weights = u / smoothing, grid.weights[rows]
    values, slopes = scores(kernel, u)
    near = weights * values
    total = near.sum() + 1e-300
    some = slice(None, None, 1 + len(u) // 20_000)
    ahead, behind = (weights[some] @ scores(kernel, u[some] + d)[1] for d in (_NUDGE, -_NUDGE))
    sharpest = scores(kernel, np.array([_NUDGE]))[1][0] / _NUDGE
    bend = max((ahead - behind) / (2 * _NUDGE * near[some].sum() + 1e-300), _FLATTEST * sharpest)
    amounts = branch.totals(grid, rows, near) + 1e-12
    unit = smoothing * branch.scale / bend
    steps = unit * branch.totals(grid, rows, weights * slopes) / amounts
    noise = (weights @ slopes**2 + 0.5 * sharpest**2 * min(1, total)) / total
    spreads = branch.totals(grid, rows, grid.squares[rows] * values) + 1e-12
    return WorkingResponse(amounts, branch.y + steps, unit**2 * noise * spreads / amounts**2)


def climbed(branch: GridBranch, windows: Windows, smoothing: float, steps: int = 12) -> GridBranch:
    """Move the whole branch uphill, until it is the local quadratic fit to its own targets."""
    windows = branch.own(windows)
    for _ in range(steps):
        amounts, targets, _ = working_response(branch, windows.grid, windows.kernel, smoothing)
        move = windows.smoother(branch.span, amounts) @ targets - branch.y
        # Shortening long moves keeps the branch from leaping across a valley.
        lengths = np.abs(move) / branch.scale
        branch = replace(branch, y=branch.y + _DAMPING * move / np.maximum(lengths, 1))
        if lengths.max() < 0.01:
            break
    return branch


def owners(branches: list[GridBranch], grid: CurveGrid) -> tuple[Ints, Floats]:
    """Each row's nearest branch, or −1 where none runs, and how many scales it lies above it."""
    labels, nearest = np.full(len(grid.x), -1), np.full(len(grid.x), np.inf)
    for label, branch in enumerate(branches):
        rows, u = branch.residuals(grid)
        nearer = np.abs(u) < np.abs(nearest[rows])
        labels[rows][nearer], nearest[rows][nearer] = label, u[nearer]
    return labels, nearest
