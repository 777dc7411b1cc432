"""First guesses at the branches: the best lines in each window, linked into chains.

A line, unlike a level, stays sharp on a steep slope, and keeps its course through a crossing.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats, Ints, evenly
from modalcore.methods.curves.climbing import GridBranch
from modalcore.methods.curves.grid import Windows
from modalcore.methods.curves.scales import median_slope

_ROWS, _LEVELS, _PAIRS, _STEPS = 160, 14, 16, 7
_RADIUS = 2.2  # Of the Biweight that lines climb with, in scales.
_SITES_PER_WIDTH = 2.5
_LONGEST_LINK = 3  # In sites.
_WORST_LINK = 2.5  # In scales.
_MOST_CHAINS, _MOST_LINES = 12, 7
_ALIKE = 0.85  # The cosine between two lines' weights on the rows.
STEEPEST = 4.0  # Across a gap in x a curve may have any slope up to this, in the columns' spreads.


class _Lines(NamedTuple):
    """For each site, some of its window's rows and the lines that climbed on them."""

    heights: Floats  # (sites, lines), at the site
    slopes: Floats
    nearness: Floats  # (sites, lines, rows): the kernel at each row's distance from each line
    x: Floats  # (sites, rows)
    y: Floats


def chains(windows: Windows, scale: Floats) -> Iterator[GridBranch]:
    """Candidate branches along ridges, each the best on the rows that earlier ones leave."""
    nodes, sites = windows.grid.nodes, _sites(windows)
    lines = _climbed_lines(windows, sites, scale[sites])
    costs = _link_costs(windows, sites, lines, scale[sites])
    whole = lines.nearness.sum(axis=2)
    top, free = whole.max(axis=1, keepdims=True) + 1e-9, np.ones_like(lines.x)
    real = _not_ramps(lines.nearness)
    for _ in range(_MOST_CHAINS):
        left = np.einsum("slr,sr->sl", lines.nearness, free)
        gains = np.where(left > 0.4 * whole, np.sqrt(left / top) - 0.1, -0.1)
        path, picks = _best_chain(np.where(real, gains, -np.inf), costs)
        if gains[path, picks].sum() < 0.5:
            return
        branch = _through_chain(
            sites, path, lines.heights[path, picks], lines.slopes[path, picks], nodes
        )
        yield GridBranch(branch.start, branch.y, scale[branch.span])
        own = slice(path[0], path[-1] + 1)
        nearest = np.searchsorted(path, np.arange(own.start, own.stop))
        at, line = path[nearest], picks[nearest]
        runs = lines.x[own] - nodes[sites[at], None]
        misses = lines.y[own] - lines.heights[at, line, None] - lines.slopes[at, line, None] * runs
        free[own] *= np.abs(misses) > _RADIUS * scale[sites[own], None]


def _sites(windows: Windows) -> Ints:
    """Nodes a fraction of a window apart, with both ends of each part of x."""
    nodes, widths = windows.grid.nodes, windows.widths
    along = np.cumsum(np.diff(nodes) / np.minimum(widths[1:], widths[:-1]))
    steps = np.floor(np.r_[0, along] * max(_SITES_PER_WIDTH, 8 / along[-1]))
    ends = np.flatnonzero(np.diff(windows.parts))
    return np.unique(np.r_[0, np.flatnonzero(np.diff(steps)) + 1, ends, ends + 1, len(nodes) - 1])


def _climbed_lines(windows: Windows, sites: Ints, scale: Floats) -> _Lines:
    grid, rng = windows.grid, np.random.default_rng(0)
    odds = (windows.weights[site, grid.cells] * grid.weights for site in sites)
    rows = np.array([evenly(each, _ROWS, rng.random(_ROWS)) for each in odds])
    x, y = grid.x[rows], grid.y[rows]
    widths, radii = windows.widths[sites, None], _RADIUS * scale[:, None]
    t, middle = (x - grid.nodes[sites, None]) / widths, np.median(y, axis=1, keepdims=True)
    v = (y - middle) / radii

    # Starts: parallel to the window's trend, and through pairs of rows from its two halves.
    mixed = [rng.permutation(_ROWS // 2) for _ in range(2)]
    order = np.r_[mixed[0], mixed[1] + _ROWS // 2]
    trend = np.array([[median_slope(*each)] for each in zip(t[:, order], v[:, order], strict=True)])
    ranks = np.linspace(2, _ROWS - 3, _LEVELS).astype(int)
    levels = np.sort(v - trend * t, axis=1)[:, ranks]
    one, other = order[:_PAIRS], order[-_PAIRS:]
    runs = t[:, other] - t[:, one]
    through = np.where(runs > 0, (v[:, other] - v[:, one]) / np.maximum(runs, 1e-9), trend)
    a = np.hstack([levels, v[:, one] - through * t[:, one]])
    b = np.hstack([trend.repeat(_LEVELS, axis=1), through])

    terms = np.stack([np.ones_like(t), t, t * t], axis=-1)
    for step in range(_STEPS + 1):
        misses = v[:, None] - np.stack([a, b], axis=-1) @ terms[..., :2].mT
        shift_weights = np.maximum(1 - misses * misses, 0)
        if step == _STEPS:
            break
        s0, s1, s2 = np.moveaxis(shift_weights @ terms + [1e-9, 0, 0.02], -1, 0)
        r0, r1 = np.moveaxis((shift_weights * misses) @ terms[..., :2], -1, 0)
        stretch = 1.5 / (s0 * s2 - s1 * s1)  # Plain mean shift stops well short.
        a, b = a + stretch * (s2 * r0 - s1 * r1), b + stretch * (s0 * r1 - s1 * r0)
    return _Lines(middle + a * radii, b * radii / widths, shift_weights * shift_weights, x, y)


def _not_ramps(nearness: Floats) -> NDArray[np.bool_]:
    """The lines that are, or are much like, the best on the rows that better lines leave.

    A ramp from one branch to another has no rows of its own, and so is not among them.
    """
    sites, free = np.arange(len(nearness)), np.ones_like(nearness[:, 0])
    units = nearness / (np.linalg.norm(nearness, axis=2, keepdims=True) + 1e-300)
    real = np.zeros(nearness.shape[:2], bool)
    for _ in range(_MOST_LINES):
        best = np.einsum("slr,sr->sl", nearness, free).argmax(axis=1)
        is_new = np.sum(nearness[sites, best] * (free - 0.5), axis=1, keepdims=True) > 0
        real |= is_new & (np.einsum("slr,sr->sl", units, units[sites, best]) > _ALIKE)
        free *= nearness[sites, best] == 0
    return real


def _link_costs(windows: Windows, sites: Ints, lines: _Lines, scale: Floats) -> list[Floats]:
    """For each length of link, (sites, lines, lines): the cost from each line to a later one."""
    x, parts, costs = windows.grid.nodes[sites], windows.parts[sites], []
    gaps = np.maximum.reduceat(windows.grid.gaps, sites[:-1])
    for lag in range(1, min(_LONGEST_LINK + 1, len(sites))):
        half = (x[lag:] - x[:-lag])[:, None] / 2
        ahead = (lines.heights[:-lag] + half * lines.slopes[:-lag])[:, :, None]
        behind = (lines.heights[lag:] - half * lines.slopes[lag:])[:, None]
        turn = np.abs(lines.slopes[:-lag, :, None] - lines.slopes[lag:, None])
        lever = 0.3 * np.minimum(windows.widths[sites[lag:]], windows.widths[sites[:-lag]])
        unit = (scale[lag:] + scale[:-lag]) / 2 + (lag == 1) * gaps[lag - 1 :] / 2
        misses = np.hypot(ahead - behind, lever[:, None, None] * turn) / unit[:, None, None]
        allowed = (misses < _WORST_LINK) & (parts[lag:] == parts[:-lag])[:, None, None]
        costs.append(np.where(allowed, 0.3 * misses**2, np.inf))
    return costs


def _best_chain(gains: Floats, costs: list[Floats]) -> tuple[Ints, Ints]:
    """The sites and lines of the chain whose gains most exceed its costs (Viterbi's algorithm)."""
    sites, count = gains.shape
    totals, before = gains.copy(), np.full(gains.shape, -1)
    for site in range(1, sites):
        lags = range(1, min(len(costs), site) + 1)
        offers = np.vstack([totals[site - k, :, None] - costs[k - 1][site - k] for k in lags])
        best = offers.max(axis=0)
        totals[site] += np.maximum(best, 0)
        before[site] = np.where(best > 0, offers.argmax(axis=0), -1)
    chain = [divmod(int(totals.argmax()), count)]
    while (link := before[chain[-1]]) >= 0:
        chain.append((chain[-1][0] - 1 - link // count, link % count))
    path, picks = np.array(chain[::-1]).T
    return path, picks


def _through_chain(
    sites: Ints, path: Ints, heights: Floats, slopes: Floats, nodes: Floats
) -> GridBranch:
    """The branch through the chain's points, which blends each line into the next."""
    own = sites[path]
    x = nodes[own[0] : own[-1] + 1]
    place = np.interp(x, nodes[own], np.arange(len(own)))
    left = place.astype(int)
    right = np.minimum(left + 1, len(own) - 1)
    lines = [heights[k] + slopes[k] * (x - nodes[own[k]]) / 2 for k in (left, right)]
    return GridBranch(int(own[0]), lines[0] + (place - left) * (lines[1] - lines[0]), x)
