"""Whether a straight line plainly does not suit: the trend bends, or the rows have two branches.

Both checks ask for an effect that is large as well as significant, and use a few thousand rows at
most. The constants are round guesses, whose rates benchmarks/curves.py measures.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modalcore.arrays import Floats
from modalcore.methods.data.margins import Margin
from modalcore.methods.regression.climb import Objective, climb, solve_normal_equations
from modalcore.methods.regression.search import RegressionSearch
from modalcore.methods.shape.contrasts import z_scores
from modalcore.notes import Note
from modalcore.theory.kernels.families import kernel as make_kernel

BENDS, BRANCHES = "bends", "branches"

_BIWEIGHT = make_kernel("biweight")
_FEWEST_ROWS_PER_TERM = 10
_BEND_PROOF, _BEND_GAIN = 2.5, 0.05  # A z-score, and a share of the bent line's height.
_VALLEY_PROOF = 4.0  # A z-score. Many valleys are tried.
_DEEP, _TALL, _LEAST_SHARE = 0.6, 0.08, 0.08
_NORMAL_MAD = 0.6745
_WILD = 1e6  # In spreads of y.


class Misfit(NamedTuple):
    kind: str
    note: Note


class _OneResponse(NamedTuple):
    """One response on some of the rows, in units of its spread."""

    design: Floats
    y: Floats
    weights: Floats
    squares: Floats
    finest: float  # the least kernel deviation that spans the rounding of y


def find_misfit(search: RegressionSearch) -> Misfit | None:
    rows, (chosen, weights) = search.rows, search.stages[:2][-1]
    if min(rows.size, len(chosen)) < _FEWEST_ROWS_PER_TERM * (rows.terms + 1):
        return None
    design = rows.design[:, chosen]
    predictors = np.linalg.pinv(rows.to_data[:, 1:] * rows.x.scale) @ (
        design - rows.at_centre[:, None]
    )
    squares = rows.variance_weights[chosen] * (weights / rows.weights[chosen]) ** 2
    remedy = (
        "modal curves" if rows.x.d == rows.y.d == 1 else "modal curves, one predictor at a time"
    )
    for j, name in enumerate(rows.y.names):
        unit = rows.y.scale[j]
        if len(rows.y.margin(j).values) <= 2:
            continue
        y = np.clip(rows.responses[j, chosen] / unit, -_WILD, _WILD)
        finest = max(0.8 * rows.y.resolution[j], 100 * rows.precision[j]) / unit
        problem = _OneResponse(design, y, weights, squares, finest)
        line = _resistant_fit(problem, design)
        starts = np.stack([line, search.trimmed_line[j] / unit])
        bends = [(*_bend(problem, x, starts), i) for i, x in enumerate(predictors)]
        gain, residuals, i = max(bends, key=lambda bend: bend[0])
        along = predictors[0] if rows.x.d == 1 else None
        if _has_branches(problem, residuals if gain else y - line @ design, along):
            text = (
                f"A straight line does not suit: at the same x, “{name}” gathers around two or "
                f"more separate values, and one line cannot follow them all. Try {remedy}."
            )
            return Misfit(
                BRANCHES,
                Note(text, "not-straight", [name]),
            )
        if gain:
            text = (
                f"A straight line does not suit: the most typical “{name}” bends or jumps along "
                f"“{rows.x.names[i]}”, so the line misses it in places. Try {remedy}."
            )
            return Misfit(
                BENDS,
                Note(text, "not-straight", [rows.x.names[i], name]),
            )
    return None


def _resistant_fit(problem: _OneResponse, design: Floats) -> Floats:
    """Roughly the least absolute deviations fit."""
    line, residuals = np.zeros(len(design)), problem.y
    for _ in range(10):
        reweighted = problem.weights / np.maximum(
            np.abs(residuals), np.median(np.abs(residuals)) / 2 + 1e-12
        )
        line = line + solve_normal_equations(design, reweighted, design @ (reweighted * residuals))
        residuals = problem.y - line @ design
    return line


def _bend(problem: _OneResponse, x: Floats, starts: Floats) -> tuple[float, Floats]:
    """What a line with joints along `x` gains on a straight one, or 0, and its residuals."""
    joints = int(np.clip(np.sqrt(min(problem.weights.sum(), len(x))) / 4, 1, 7))
    margin = Margin.of(x, problem.weights)
    knots = np.unique(margin.quantiles(np.arange(1, joints + 1) / (joints + 1)))
    knots = knots[(knots > x.min() + 1e-6) & (knots < x.max() - 1e-6)]
    if not len(knots):
        return 0.0, problem.y
    design = np.vstack([problem.design, np.maximum(x - knots[:, None], 0)])
    start = _resistant_fit(problem, design)
    # The kernel follows the noise along x, or the quietest stretch alone would have a say.
    pieces, misses = np.searchsorted(knots, x), np.abs(problem.y - start @ design)
    middles, medians = (
        [
            Margin.of(v[pieces == k], problem.weights[pieces == k]).quantiles(0.5)[0]
            for k in np.unique(pieces)
        ]
        for v in (x, misses)
    )
    least = max(problem.finest, float(np.median(medians)) / 10)
    widths = (
        np.maximum(np.interp(x, middles, medians) / _NORMAL_MAD, least)
        / _BIWEIGHT.standard_deviation
    )
    h = np.median(widths)
    straight = Objective(
        problem.design * h / widths, problem.y[None] / widths, problem.weights, _BIWEIGHT
    )
    bent = replace(straight, design=design * h / widths)
    lines, heights = climb(straight, starts[:, None] / h, 20, 1e-2)
    line = np.pad(lines[heights.argmax()], [(0, 0), (0, len(knots))])
    curves, heights = climb(bent, np.stack([start[None] / h, line]), 20, 1e-2)
    residuals = bent.residuals(np.stack([curves[heights.argmax()], line]))
    gains = np.subtract(*bent.values(residuals))
    gain = float(gains @ problem.weights)
    z = z_scores(gains, problem.weights, problem.squares)
    is_plain = z > _BEND_PROOF and gain > _BEND_GAIN * heights.max()
    return gain / heights.max() if is_plain else 0.0, widths * residuals[0, 0]


def _has_branches(problem: _OneResponse, residuals: Floats, x: Floats | None) -> bool:
    """In all the rows, or in any third of them along `x`, as branches may fork or cross."""
    groups = [np.ones(len(residuals), bool)]
    if x is not None:
        thirds = np.searchsorted(Margin.of(x, problem.weights).quantiles([1 / 3, 2 / 3]), x)
        groups += [thirds == k for k in np.unique(thirds)]
    for own in groups:
        r, weights, squares = residuals[own], problem.weights[own], problem.squares[own]
        low, high = Margin.of(r, weights).quantiles([0.03, 0.97])
        widths = np.maximum((high - low) / np.array([10, 20, 40]), problem.finest)
        if any(_has_valley(r, weights, squares, low, high, width) for width in np.unique(widths)):
            return True
    return False


def _has_valley(
    values: Floats, weights: Floats, squares: Floats, low: float, high: float, width: float
) -> bool:
    """Whether a deep valley parts the highest peak from another that holds a fair share."""
    step, margin = width / 3, 12
    places = np.rint((values - low) / step).clip(-margin, (high - low) // step + margin) + margin
    counts, noise = (np.bincount(places.astype(int), v).astype(float) for v in (weights, squares))
    bins = np.arange(len(counts))
    bell = np.exp(-np.square((bins[:, None] - bins) / 3) / 2)
    bell[:, (bins == 0) | (bins >= (high - low) // step + 2 * margin)] = 0  # The far rows' bins.
    heights = bell @ counts
    top = int(heights.argmax())
    for side in bins[top:], bins[top::-1]:
        floors = np.minimum.accumulate(heights[side])
        peak = int((heights[side] - floors).argmax())
        valley = int(heights[side[: peak + 1]].argmin())
        rival, floor = heights[side[peak]], heights[side[valley]]
        if (
            floor < _DEEP * rival
            and rival > _TALL * heights[top]
            and z_scores(bell[side[peak]] - bell[side[valley]], counts, noise) > _VALLEY_PROOF
            and counts[side[valley:]].sum() > _LEAST_SHARE * counts.sum()
        ):
            return True
    return False
