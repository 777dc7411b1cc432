"""Spreading heaps and classes over the stretch that each stands for."""

from collections.abc import Mapping

import numpy as np

from modalcore.arrays import Floats, Ints
from modalcore.methods.data.heaps import Pieces

_MOST_COPIES = 256
_ENOUGH_POINTS = 4096
_IRRATIONALS = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71])


def class_pieces(ends: Floats, weights: Floats) -> Pieces:
    """The (n, 2) classes of a column as the pieces that it is spread by."""
    classes, which = np.unique(
        np.column_stack([ends.mean(axis=1), ends]), axis=0, return_inverse=True
    )
    middle, low, high = classes.T
    return Pieces(
        middle,
        low,
        high,
        np.bincount(which.ravel(), weights).astype(float),
        np.where(high > low, 0, -1),
    )


def distinct_rows(values: Floats) -> tuple[Ints, Ints]:
    """Where each distinct row first occurs, in sorted order, and each row's number among those."""
    order = np.lexsort(values.T[::-1])
    ordered, numbers = values[order], np.empty(len(values), int)
    is_new = np.r_[True, (ordered[1:] != ordered[:-1]).any(axis=1)]
    numbers[order] = is_new.cumsum() - 1
    return order[is_new], numbers


def spread_rows(
    values: Floats, weights: Floats, pieces: Mapping[int, Pieces]
) -> tuple[Floats, Floats, Floats]:
    """Points, their weights, and the width that each coordinate was spread over.

    Nothing is random, and neither the rows' order nor giving repeats as counts changes the result.
    """
    firsts, numbers = distinct_rows(values)
    values, weights = values[firsts], np.bincount(numbers, weights).astype(float)
    points_each = weights * max(_ENOUGH_POINTS / values.shape[1] ** 2 / weights.sum(), 1)
    most = max(min(_MOST_COPIES, 100 * _ENOUGH_POINTS // len(weights)), 1)
    copies = np.clip(np.ceil(points_each - 1e-6), 1, most).astype(int)
    values, weights = values.repeat(copies, axis=0), (weights / copies).repeat(copies)
    widths = np.zeros_like(values)
    for j, (_, low, high, amounts, layers) in pieces.items():
        # Among equal values, an order that has nothing to do with the other columns.
        order = np.lexsort((np.arange(len(values)) * _IRRATIONALS[j] % 1, values[:, j]))
        middles = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
        ends = np.append(0, np.cumsum(amounts)) / amounts.sum()
        piece, through = np.divmod(np.interp(middles, ends, np.arange(len(ends))), 1)
        piece = np.minimum(piece.astype(int), len(amounts) - 1)
        for layer in np.unique(layers[layers >= 0]):
            own, moved = layers == layer, layers[piece] == layer
            places, below = _distribution(low[own], high[own], amounts[own])
            start, stop = (np.interp(end[piece[moved]], places, below) for end in (low, high))
            found = np.interp(start + through[moved] * (stop - start), below, places)
            values[order[moved], j] = found.clip(low[piece[moved]], high[piece[moved]])
        widths[order, j] = (high - low)[piece]
    return values, weights, widths


def _distribution(low: Floats, high: Floats, amounts: Floats) -> tuple[Floats, Floats]:
    """Places, and the weight below each, for a density that slopes within each class.

    The slope is the gentler of those to the two neighbours, and 0 at a peak or a valley. So, unlike
    a smooth curve through the counts, it can make no peak that the classes do not have.
    """
    edges = np.unique(np.r_[low, high])
    edges = edges[np.r_[True, np.diff(edges) > 1e-6 * (high - low).min()]]
    first, last = (np.searchsorted(edges, end, "right") - 1 for end in (low, high))
    steps = np.bincount(
        np.r_[first, last], np.outer([1, -1], amounts / (high - low)).ravel(), len(edges)
    )
    heights, widths = np.maximum(np.cumsum(steps)[:-1], 0), np.diff(edges)
    between = np.r_[0, np.diff(heights) / (widths[1:] + widths[:-1]) * 2, 0]
    before, after = between[:-1], between[1:]
    slopes = np.where(before * after > 0, np.sign(after) * np.minimum(abs(before), abs(after)), 0)
    offsets = np.linspace(-7 / 16, 7 / 16, 8) * widths[:, None]
    masses = (heights[:, None] + slopes[:, None] * offsets) * widths[:, None] / 8
    places = (edges[:-1, None] + widths[:, None] * np.arange(1, 9) / 8).ravel()
    return np.append(edges[0], places), np.append(0, np.cumsum(masses))
