"""The one climber: mean shift, with a safeguard and a secant step that speeds it up.

Every step follows the gradient and is taken only if S rises. Its natural length is the mean-shift
one, |∇S| over the sum of the mean-shift weights. Where S is flat that crawls, so the step is
stretched to where the last two gradients say that the slope ends, but never beyond a stride too
short to cross a valley.
"""

from typing import NamedTuple

import numpy as np

from modalcore.arrays import Floats, Ints
from modalcore.engine.boundaries import Boundaries
from modalcore.engine.compiling import compiled, inner
from modalcore.engine.sums import Field, Surface, dot, sum_at
from modalcore.engine.work import map_chunks

MAX_STEPS = 2000
_ROUNDING = 1e-14  # A smaller gain cannot be seen in S, so the last step is taken on trust.


class Pace(NamedTuple):
    tolerance: float
    stride: float  # longest stretched step
    leap: float  # longest step of any kind
    least_step: float  # a shorter step means arrival
    steps: int
    boundaries: Boundaries


class Climbs(NamedTuple):
    ends: Floats
    heights: Floats
    steps: Ints  # equal to the limit where the climb had not arrived
    work: Ints  # sources summed
    trails: Floats  # (m, k, d): the first k points of each path


def climb(
    surface: Surface,
    starts: Floats,
    *,
    tolerance: float = 0.0,
    steps: int = MAX_STEPS,
    least_step: float = 1e-8,
    same_basin: bool = True,
    trail: int = 0,
) -> Climbs:
    """Climb from (m, d) starts, until a step is shorter than `least_step` kernel details.

    `tolerance` is the distance within which the sums may pool points, as in `Surface`.
    `same_basin=False` takes long strides, for when any peak will do.
    """
    kernel, detail = surface.kernel, surface.detail
    mean_shift = kernel.order == 2 and (kernel.form == "radial" or kernel.d == 1)
    if not same_basin:
        stride = detail
    elif mean_shift and kernel.family == "epanechnikov":
        stride = 0.0  # Its S is a patchwork of small domes, and mean shift ends on one exactly.
    else:
        stride = 0.15 * detail
    leap = np.inf if mean_shift else max(stride, 0.5 * detail)
    pace = Pace(tolerance, stride, leap, least_step * detail, steps, surface.boundaries)
    m, d = starts.shape
    ends = np.array(surface.boundaries.fold(starts), float, order="C")
    out = Climbs(ends, np.empty(m), np.empty(m, int), np.empty(m, int), np.empty((m, trail, d)))
    map_chunks(
        lambda a, b: _climb(surface.field(), pace, out, a, b, np.empty((3, d))),
        m,
        "Climbing",
        max(surface.affordable // 10, 2),
    )
    return out


@inner
def _fold(boundaries: Boundaries, j: int, x: float) -> float:
    """`Boundaries.fold` for one coordinate."""
    low, high = boundaries.low[j], boundaries.high[j]
    if low <= x <= high:
        return x
    if boundaries.periodic[j]:
        return x - np.floor((x - low) / (high - low)) * (high - low)
    return min(max(2 * (low if x < low else high) - x, low), high)


@compiled
def _climb(field: Field, pace: Pace, out: Climbs, first: int, last: int, spare: Floats) -> None:
    shift, trial, slope, coefficients = spare[0], spare[1], spare[2], field.profile.coefficients
    for path in range(first, last):
        point = out.ends[path]
        for j in range(len(point)):
            trial[j], shift[j] = point[j], 0.0
        height, weight, size, length, step, work = -np.inf, 1.0, 1.0, np.inf, -1, 0
        while True:
            new_height, new_weight, sources = sum_at(
                field, coefficients, trial, pace.tolerance, slope
            )
            work += sources
            if new_height > height:
                # The share of the slope that the step used up tells how far the rest reaches.
                used = 1 - dot(shift, slope) / weight / (size * size)
                stretch = length / size / max(used, 1e-6) if step >= 0 else 0.0
                height, weight, step = new_height, new_weight, step + 1
                for j in range(len(point)):
                    # The mean shift. Unlike the gradient's, its square cannot underflow.
                    point[j], shift[j] = trial[j], slope[j] / weight
                    if step < out.trails.shape[1]:
                        out.trails[path, step, j] = point[j]
                size, previous = np.sqrt(dot(shift, shift)), length
                length = min(max(size, min(stretch * size, pace.stride)), pace.leap)
                if step == pace.steps or not size > 0 or max(previous, length) < pace.least_step:
                    break
                if step > 0 and length * size * weight < _ROUNDING * height:
                    for j in range(len(point)):
                        point[j] = _fold(pace.boundaries, j, point[j] + shift[j] * (length / size))
                    break
            elif length < pace.least_step or length * size * weight < _ROUNDING * height:
                break
            else:
                length /= 4
            for j in range(len(point)):
                trial[j] = _fold(pace.boundaries, j, point[j] + shift[j] * (length / size))
        out.heights[path], out.steps[path], out.work[path] = height, step, work
