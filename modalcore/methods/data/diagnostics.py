"""Notes on data that a density estimate can get wrong."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats, Ints, evenly
from modalcore.engine.boundaries import Boundaries
from modalcore.formatting import share
from modalcore.methods.data.domains import Axis
from modalcore.methods.data.margins import Margin, robust_correlation
from modalcore.notes import Note
from modalcore.wording import count, named, plural

_SUBSAMPLE = 2048
_FEW_VALUES = 12
_GOLDEN = (np.sqrt(5) - 1) / 2


def subsample(rows: Floats, count: int = _SUBSAMPLE) -> Floats:
    """At most `count` of the rows, spread so that no period in their order can hide any kind."""
    if len(rows) <= count or rows.strides[0] == 0:
        return rows[:count]
    chosen = _spread(len(rows), count)
    # `take` is quicker, but would first copy all of any other array.
    return rows.take(chosen, axis=0) if rows.flags.c_contiguous else rows[chosen]


def weighted_subsample(
    rows: Floats, weights: Floats, count: int = _SUBSAMPLE
) -> tuple[Floats, Floats]:
    """`subsample` with weights. Rows are drawn by their weight, so that no heavy one is missed."""
    if len(rows) <= count or weights.strides == (0,) or weights.min() == weights.max():
        return subsample(rows, count), subsample(weights, count)
    drawn = evenly(weights, count, np.arange(count) * _GOLDEN % 1)
    chosen, repeats = np.unique(drawn, return_counts=True)
    return rows[chosen], repeats * min(weights.sum() / count, 1.0)


@lru_cache(maxsize=16)
def _spread(total: int, count: int) -> Ints:
    return ((np.arange(count) + np.arange(count) * _GOLDEN % 1) * (total / count)).astype(int)


def data_notes(
    values: Floats,
    weights: Floats,
    size: float,
    names: tuple[str, ...],
    constant: NDArray[np.bool_],
    axes: tuple[Axis, ...],
) -> tuple[Note, ...]:
    """Constant columns, heaps on one value, few values, collinear columns and too few rows."""
    notes = []
    for j in np.flatnonzero(constant):
        value = axes[j].in_words(values[0, j])
        text = f"“{names[j]}” is constant, so its mode is its one value, {value}."
        notes.append(Note(text, "constant-column", [names[j]]))
    varying = np.flatnonzero(~constant)
    some, their_weights = weighted_subsample(values, weights)
    some = some[:, varying]
    margins = [Margin.of(column, their_weights) for column in some.T]
    for j, margin in zip(varying, margins, strict=True):
        column = values[:, j], weights, names[j], axes[j]
        notes += list(_heap(margin, *column)) or _few_values(margin, *column)
    size, d = float(size), len(varying)
    if d > 1 and len(some) > d + 1:
        centre = [margin.quantiles(0.5)[0] for margin in margins]
        standardised = (some - centre) / [margin.scale() for margin in margins]
        notes += _collinear(
            robust_correlation(standardised, their_weights), [names[j] for j in varying]
        )
    if size < max(10 * d, min(2 ** (d + 1), 100 * d)):
        remedy = (
            " If each column is one observation, transpose the table." if len(values) < d else ""
        )
        text = (
            f"{count(size, 'row')} in {count(d, 'column')} is too few to show a density's shape, "
            f"so take the result as a rough guide.{remedy}"
        )
        notes.append(Note(text, "few-rows"))
    return tuple(notes)


def _heap(margin: Margin, column: Floats, weights: Floats, name: str, axis: Axis) -> Iterator[Note]:
    """A value that holds far more rows than rounding would give it."""
    if len(margin.values) < 2:
        value = margin.values[0]
    else:
        second, first = np.partition(margin.weights, -2)[-2:]
        least = (0.03 if first > 4 * second + 10 else 0.1) * margin.weights.sum()
        if first < least or first < 2 * second + 3 * np.sqrt(second) - 1:
            return
        value = margin.values[margin.weights.argmax()]
    fraction = weights[column == value].sum() / weights.sum()
    yield Note(
        f"{share(fraction)} of the rows have exactly the same “{name}”, {axis.in_words(value)}. "
        "Such a spike can outweigh every other peak; to see the shape of the rest, remove those "
        "rows.",
        "spike",
        [name],
    )


def _few_values(
    margin: Margin, column: Floats, weights: Floats, name: str, axis: Axis
) -> Iterator[Note]:
    """Ratings, counts and the like, whose commonest value needs no smoothing to find."""
    if len(margin.values) > _FEW_VALUES:
        return
    values, totals = Margin.of(column, weights)
    if len(values) <= min(_FEW_VALUES, totals.sum() / 3):
        tops = values[totals >= totals.max() * (1 - 1e-12)]
        fraction = totals.max() / totals.sum()
        commonest = " and ".join(map(axis.in_words, tops))
        yield Note(
            f"“{name}” takes only {len(values)} values, and a smoothed mode can fall between them. "
            f"The commonest {plural(len(tops), 'is', 'are')} {commonest}, "
            f"with {share(fraction)} of the {plural(len(tops), 'rows', 'rows each')}.",
            "few-values",
            [name],
        )


def _collinear(correlation: Floats, names: Sequence[str]) -> Iterator[Note]:
    variances, directions = np.linalg.eigh(correlation)
    involved = np.compress((directions[:, variances < 2e-4] ** 2).sum(axis=1) > 1e-3, names)
    if len(involved):
        yield Note(
            f"{named(involved)} are collinear, or nearly: one follows from the rest. Unless the "
            "small differences matter, leave one out.",
            "collinear",
            involved,
        )


def peak_notes(
    values: Floats,
    weights: Floats,
    names: tuple[str, ...],
    location: Floats,
    widths: Floats,
    height: float,
    boundaries: Boundaries | None = None,
    suffix: str = "",
) -> tuple[Note, ...]:
    """Doubts about a mode: it rests on a row or two, or lies in a gap or at the data's edge.

    `widths` are the kernel's standard deviations, and `height` the kernel sum at the mode. An
    edge that is one of the `boundaries` is no cause for doubt. `suffix` follows each name.
    """
    boundaries = boundaries or Boundaries.none(len(names))
    if len(values) >= 10 and height < 2:
        text = (
            "The bandwidth is so small for this data that the peak rests on a row or two, and "
            "says little about the rest. Smooth more, or use fewer columns."
        )
        return (Note(text, "small-bandwidth"),)
    notes = []
    some, their_weights = weighted_subsample(values, weights)
    distances = np.linalg.norm((boundaries.nearest(some, location) - location) / widths, axis=1)
    if len(some) == len(values) and len(names) <= 3 and distances.min() > 0.7 * len(names):
        text = (
            "No row lies near the highest mode: smoothing has merged separate groups into one "
            "peak between them. Smooth less, or look at the clusters."
        )
        return (Note(text, "large-bandwidth"),)
    for j, name in enumerate(names):
        for side, sign, boundary in (
            ("lower", 1, boundaries.low[j]),
            ("upper", -1, boundaries.high[j]),
        ):
            inward = sign * (some[:, j] - location[j]) / widths[j]
            if np.isinf(boundary) and at_edge(inward, their_weights):
                text = (
                    f"The highest mode is at the {side} edge of “{name}{suffix}”, where the data "
                    "stops abruptly. Smoothing biases such a mode inwards, by up to a "
                    "bandwidth, so the true one may be the edge itself."
                )
                notes.append(Note(text, "mode-at-edge", [name]))
    return tuple(notes)


def at_edge(inward: Floats, weights: Floats) -> bool:
    """Whether the data ends within the kernel's reach of the mode, and is dense up to its end."""
    if np.count_nonzero(inward < -3) > 1 + len(inward) // 500:  # A stray value hides no edge.
        return False
    kept = inward >= -3
    inward, weights = inward[kept], weights[kept]
    if weights.sum() < 15 or np.ptp(inward) < 0.2:  # To so wide a kernel it is a point.
        return False
    # The stretch from the end to the mode, and as much again: a cliff fills its outermost third
    # at least as well as the mode's surroundings, and a tail does not.
    end = inward.min()
    third = max(-end, 0.5) / 3
    outer = weights[inward <= end + third].sum()
    middle = weights[np.abs(inward - end - 3 * third) <= third].sum() / 2
    return bool(outer >= 0.8 * middle and inward.max() > -2 * end)
