"""The highest point of a Biweight sum S in one column, proved without sorting the rows.

Each row's weight is shared between the two nearest nodes of a grid. The kernel's curvature lies
between −4 and 8, and is negative only within 1/√3. So with a step s, S at a node is at least the
grid's sum there, less s² times the weight within reach. Between two nodes it is at most the greater
of their sums, plus s² times the weight within 1/√3. A coarse grid finds the stretch that holds the
highest point, a fine one bounds S there, and Newton's method on the rows has to reach that bound.
"""

from functools import lru_cache
from math import inf
from typing import NamedTuple

import numpy as np

from modalcore.arrays import Floats
from modalcore.engine.boundaries import Boundaries
from modalcore.engine.compiling import compiled
from modalcore.engine.search import TOLERANCE, Peak

_COARSE, _FINE = 64, 2048  # Steps to a bandwidth.
_RATIO = _FINE // _COARSE
_SHARES = np.array([_RATIO - np.arange(_RATIO), np.arange(_RATIO)]) / _RATIO
_PAD = _COARSE + 2  # Coarse steps beyond a stretch, which hold all the rows that reach it.
_WIDEST, _LONGEST = 2000, 60  # The bandwidths that a coarse and a fine grid may span.
_SINKS = 16  # Nodes that take the rows off the grid. With one, each row would wait for the last.
_RUN = 512


class Line(NamedTuple):
    """Rows at (values − origin) / width. That is in bandwidths, as the boundaries are."""

    values: Floats
    weights: Floats
    origin: float
    width: float
    boundaries: Boundaries


class _Grid(NamedTuple):
    sums: Floats
    uppers: Floats  # of S, on the steps beside each node where that node has the greater sum


def highest_on_line(line: Line, some: Floats) -> Peak | None:
    """The proved peak, or None. `some` are a few hundred of the values, in order.

    There is no proof here if the rows span thousands of bandwidths, or far peaks nearly tie.
    """
    low, high = float(line.boundaries.low[0]), float(line.boundaries.high[0])
    equal = line.weights.strides == (0,)
    unit = float(line.weights[0]) if equal else 1.0
    total = float(len(line.values) if equal else line.weights.sum())
    rows = line._replace(
        values=np.require(line.values, float, ["C", "W"]),
        weights=np.empty(0) if equal else np.require(line.weights, float, ["C", "W"]),
    )
    bulk = [(float(some[k]) - line.origin) / line.width for k in (2, -3)]
    first = low if low > -inf else bulk[0] - 1.1
    last = high if high < inf else bulk[1] + 1.1
    if high - low < 3 or not (last - first < _WIDEST and abs(first) < 1e6):
        return None
    steps = int((last - first) * _COARSE) + 1
    # One pass over the rows can serve both grids.
    whole = _masses(rows, first, steps, _FINE) if 2 * steps * _RATIO < len(rows.values) else None
    masses = _masses(rows, first, steps, _COARSE) if whole is None else _coarsened(whole)
    coarse = _grid(masses, _COARSE)
    best = int(coarse.sums.argmax())
    floor = coarse.sums[best] - masses[best : best + 2 * _PAD + 1].sum() / _COARSE**2
    # Beyond the grid, only the rows that are not in the bulk are within reach.
    held = masses[_PAD + (_PAD if low == -inf else 2) : -_PAD - (_PAD if high == inf else 3)]
    if high - low == inf and total - held.sum() >= floor:
        return None
    possible = np.flatnonzero(coarse.uppers >= floor)
    start, stop = max(int(possible[0]) - 1, 0), min(int(possible[-1]) + 1, steps)
    first += start / _COARSE
    if whole is not None:
        masses = whole[start * _RATIO : (stop + 2 * _PAD) * _RATIO + 1]
    elif stop - start < _LONGEST * _COARSE:
        masses = _masses(rows, first, stop - start, _FINE)
    else:
        return None
    fine = _grid(masses, _FINE)
    peak = _newton(rows, first + fine.sums.argmax() / _FINE)
    if peak is None or not peak.height * (1 + TOLERANCE) >= fine.uppers.max():
        return None
    return Peak(line.boundaries.fold(peak.point), peak.height * unit)


def _images(boundaries: Boundaries, first: float, last: float) -> list[tuple[float, float]]:
    """The rows, and their reflections that reach `first` to `last`, each as sign · z + shift."""
    low, high, periodic = boundaries.low[0], boundaries.high[0], boundaries.periodic[0]
    images = [(1.0, 0.0)]
    if first - low < 1.1:
        images.append((1.0, low - high) if periodic else (-1.0, 2 * low))
    if high - last < 1.1:
        images.append((1.0, high - low) if periodic else (-1.0, 2 * high))
    return images


def _masses(line: Line, first: float, coarse_steps: int, per_unit: int) -> Floats:
    """The weight at the nodes of a stretch from `first` on, and of a pad at each end."""
    pad = _PAD * per_unit // _COARSE
    masses = np.zeros(coarse_steps * per_unit // _COARSE + 2 * pad + 1 + _SINKS)
    for sign, shift in _images(line.boundaries, first, first + coarse_steps / _COARSE):
        if (sign, shift) == (-1, 2 * first):  # The mirror stands on a node.
            masses[: 2 * pad + 1] += masses[2 * pad :: -1]
            continue
        scale, start = sign * per_unit / line.width, (shift - first) * per_unit + pad
        _share(line.values, line.weights, line.origin, scale, start, masses, np.empty(_RUN))
    return masses[:-_SINKS]


def _coarsened(fine: Floats) -> Floats:
    """Sharing out the fine nodes gives just what sharing out the rows would."""
    lower, upper = _SHARES @ fine[:-1].reshape(-1, _RATIO).T
    coarse = np.append(lower, fine[-1])
    coarse[1:] += upper
    return coarse


def _grid(masses: Floats, per_unit: int) -> _Grid:
    pad, eighth = _PAD * per_unit // _COARSE, 1 << (len(masses) - 1).bit_length() - 3
    size = min(k * eighth for k in (5, 6, 8) if k * eighth >= len(masses))  # Quick to transform.
    count, near = len(masses) - 2 * pad, int(per_unit / 3**0.5) + 4
    sums = np.fft.irfft(np.fft.rfft(masses, size) * _spectrum(per_unit, size), size)[pad:][:count]
    below = masses[pad - near : pad + near + count].cumsum()
    slack = (below[2 * near :] - below[:count]) / per_unit**2
    return _Grid(sums, sums + slack + 1e-13 * masses.sum())


@lru_cache(maxsize=16)
def _spectrum(per_unit: int, size: int) -> Floats:
    offsets = np.minimum(np.arange(size), size - np.arange(size)) / per_unit
    return np.fft.rfft(np.maximum(1 - offsets**2, 0) ** 2).real.copy()


def _newton(line: Line, point: float) -> Peak | None:
    for _ in range(10):
        height = slope = bend = 0.0
        for sign, shift in _images(line.boundaries, point, point):
            sums = _expand(line.values, line.weights, line.origin, sign / line.width, shift - point)
            height, slope, bend = height + sums[0], slope + sums[1], bend + sums[2]
        if not bend < 0 or abs(step := -slope / bend) > 0.05:
            break
        if abs(step) < 1e-9:
            return Peak(np.array([point + step]), height)
        point += step
    return None


@compiled
def _share(
    values: Floats,
    weights: Floats,
    origin: float,
    scale: float,
    start: float,
    masses: Floats,
    places: Floats,
) -> None:
    """Add each weight, or 1 if there are none, to the two nodes beside its row."""
    end, weighted = len(masses) - _SINKS, len(weights) > 0
    for first in range(0, len(values), _RUN):
        run, own = values[first : first + _RUN], weights[first:]
        for i in range(len(run)):
            place = (run[i] - origin) * scale + start
            sink = np.float64(np.int32(end + (i & (_SINKS - 2))))
            places[i] = place if (place >= 0) & (place < end - 1) else sink
        for i in range(len(run)):
            node, weight = np.uint32(np.int32(places[i])), own[i] if weighted else 1.0
            upper = weight * (places[i] - node)
            masses[node] += weight - upper
            masses[node + np.uint32(1)] += upper


@compiled
def _expand(
    values: Floats, weights: Floats, origin: float, scale: float, start: float
) -> tuple[float, float, float]:
    """S and its first two derivatives, where the rows lie at these offsets from the point."""
    height = slope = mass = shift_weight = 0.0
    weighted = len(weights) > 0
    for i in range(len(values)):
        offset, weight = (values[i] - origin) * scale + start, weights[i] if weighted else 1.0
        x = 1 - offset * offset
        inside = x > 0
        w, wx = weight if inside else 0.0, weight * x if inside else 0.0
        height += wx * x if inside else 0.0
        slope += wx * offset if inside else 0.0
        mass, shift_weight = mass + w, shift_weight + wx
    return height, 4 * slope, 8 * mass - 12 * shift_weight
