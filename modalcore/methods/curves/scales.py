"""The scale of the noise along x: roughly from neighbouring rows, and then for each branch."""

from dataclasses import replace

import numpy as np

from modalcore.arrays import Floats, evenly
from modalcore.methods.curves.climbing import GridBranch, owners
from modalcore.methods.curves.grid import CurveGrid
from modalcore.methods.data.margins import Margin

_BLOCK_ROWS, _MOST_BLOCKS = 60, 24
_LAGS = (1, 2, 3, 4)
_LOW_SHARE, _LOW_DIFFERENCE = 0.25, 0.4506  # That quantile of |Z − Z′|, for standard normal Z.
_NORMAL_MAD = 0.6745


def rough_scale(grid: CurveGrid) -> Floats:
    """At each node, from the smaller differences between neighbours, which share a branch."""
    if len(np.unique(grid.y)) <= 2:
        return np.full(len(grid.nodes), grid.finest)
    count = int(min(max(grid.size, len(grid.x)), 4000))
    picks = evenly(grid.weights, count)
    picks = picks[np.lexsort((np.random.default_rng(0).random(count), grid.x[picks]))]
    places, scales, differences = [], [], []
    for block in np.array_split(picks, np.clip(count // _BLOCK_ROWS, 1, _MOST_BLOCKS)):
        x, y = grid.x[block], grid.y[block]
        level = y - median_slope(x, y) * (x - x[0])
        # A tie says only that y is rounded or heaped.
        sizes = np.concatenate([np.abs(level[k:] - level[:-k])[y[k:] != y[:-k]] for k in _LAGS])
        if len(sizes):
            places.append(np.median(x))
            scales.append(max(np.quantile(sizes, _LOW_SHARE) / _LOW_DIFFERENCE, grid.finest))
            differences.append(sizes / scales[-1])
    if not scales:
        return np.full(len(grid.nodes), grid.finest)
    factor = _share_within_branches(np.concatenate(differences))
    along = _steadied(grid.nodes, np.array(places), np.array(scales), 1.5 * len(scales) / count)
    return np.maximum(factor * along, grid.finest)


def median_slope(x: Floats, y: Floats) -> float:
    """Of the lines from each of the first half of the rows, sorted by x, to one in the second."""
    half = len(x) // 2
    runs, rises = x[len(x) - half :] - x[:half], y[len(x) - half :] - y[:half]
    return float(np.median(rises[runs > 0] / runs[runs > 0])) if runs.any() else 0.0


def _share_within_branches(differences: Floats) -> float:
    """How much narrower the differences' peak at 0 is than their quantile made it out to be.

    With k branches only one pair in k shares one. Under a bell of deviation 0.82 σ, normal
    differences have a mean square of 0.75 of the bell's, however many other pairs lie far off.
    """
    for factor in (0.33, 0.41, 0.51, 0.64, 0.8):
        squares = np.square(differences / (0.82 * factor))
        bell = np.exp(-squares / 2)
        if bell @ squares < (0.75 - 1.5 / np.sqrt(bell.sum() + 1)) * bell.sum():
            return factor
    return 1.0


def rescaled(branches: list[GridBranch], grid: CurveGrid, rough: Floats) -> list[GridBranch]:
    """Each with the running median distance of its own rows as its scale."""
    labels, residuals = owners(branches, grid)
    found = []
    for label, branch in enumerate(branches):
        nodes = grid.nodes[branch.span]
        rows = np.flatnonzero(labels == label)
        sizes = np.abs(residuals[rows]) * np.interp(grid.x[rows], nodes, branch.scale)
        weights = grid.weights[rows]
        if len(rows) < 4:
            found.append(branch)
            continue
        count = int(np.clip(min(weights.sum(), len(rows)) // _BLOCK_ROWS, 1, _MOST_BLOCKS))
        cuts = np.searchsorted(grid.x[rows], grid.x[rows][evenly(weights, count, 0.0)])
        blocks = np.split(np.arange(len(rows)), np.unique(cuts)[1:])
        medians = np.array([Margin.of(sizes[b], weights[b]).quantiles(0.5)[0] for b in blocks])
        places = np.array([np.average(grid.x[rows[b]], weights=weights[b]) for b in blocks])
        # Rows on one value have no spread, and must not shrink the kernel to nothing.
        least = np.maximum(np.interp(places, grid.nodes, rough) / 4, grid.finest)
        scales = np.maximum(medians / _NORMAL_MAD, least)
        noise = 1.4 * len(blocks) / weights.sum()
        found.append(replace(branch, scale=_steadied(nodes, places, scales, noise)))
    return found


def _steadied(nodes: Floats, places: Floats, scales: Floats, noise: float) -> Floats:
    """Blocks' scales at the nodes, keeping only as much change as their logs' `noise` leaves."""
    logs = np.log(scales)
    padded = np.pad(logs, 1, "edge")
    smooth = (padded[:-2] + 2 * logs + padded[2:]) / 4
    kept = max(1 - noise / (logs.var() + 1e-300), 0)
    return np.exp(logs.mean() + kept * (np.interp(nodes, places, smooth) - logs.mean()))
