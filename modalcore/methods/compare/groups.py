"""One group's rows as a sample of their own, treated as the whole column is."""

from dataclasses import replace

import numpy as np

from modalcore.arrays import Floats, Ints
from modalcore.methods.data.domains import Axis, Circular
from modalcore.methods.data.heaps import Heaps, Pieces
from modalcore.methods.data.margins import Margin
from modalcore.methods.data.preparing import adjusted
from modalcore.methods.data.sample import Sample
from modalcore.methods.data.serial import correlation_time


def group_sample(whole: Sample, members: Ints, serial: bool) -> Sample:
    """The rows at these positions in `whole.values`.

    A small group cannot show its heaps or its boundary, so it takes those of the whole column. It
    adds any that it alone shows.
    """
    values, weights = whole.values[members], whole.weights[members]
    size = float(weights.sum())
    if whole.relative:  # Light rows are not few rows: only the spread of the weights costs.
        size = min(_kish(weights) * whole.size / _kish(whole.weights), len(members))
    axes = tuple(_own_seam(axis, values[:, j], weights) for j, axis in enumerate(whole.axes))
    counted = float(max(size, len(members)))
    if serial:
        placed = np.column_stack([axis.place(x) for axis, x in zip(axes, values.T, strict=True)])
        size /= correlation_time(placed)
    size = max(size, 1.0)
    group = replace(
        whole,
        values=values,
        weights=weights if size == weights.sum() else weights * (size / weights.sum()),
        size=size,
        kept=whole.rows[members],
        input_notes=(),
        axes=axes,
        counted=counted,
        heaps={},
        classes={
            j: _share(pieces, whole.values[:, j], whole.weights, members)
            for j, pieces in whole.classes.items()
        },
    )
    if not whole.adjust:
        return group
    group = adjusted(group)
    inherited = {
        j: _inherited(whole, j, members, axes[j])
        for j, heaps in whole.heaps.items()
        if not _shows_as_much(group, j, heaps)
    }
    return replace(group, heaps={**group.heaps, **inherited}) if inherited else group


def _kish(weights: Floats) -> float:
    weights = weights / weights.max()
    return float(weights.sum() ** 2 / (weights @ weights))


def _own_seam(axis: Axis, values: Floats, weights: Floats) -> Axis:
    """A circle is cut where this group is thinnest, but is numbered as for the others."""
    if not isinstance(axis.domain, Circular):
        return axis
    return replace(axis.with_domain(axis.domain, values, weights, ""), start=axis.start)


def _shows_as_much(group: Sample, column: int, heaps: Heaps) -> bool:
    """Whether the group's own rounding is as coarse as the whole column's, or it is one value."""
    own = group.heaps[column].steps if column in group.heaps else ()
    coarsest = max([*own, group.resolution[column]])
    return bool(group.constant[column] or coarsest > 0.99 * max(heaps.steps, default=np.inf))


def _inherited(whole: Sample, column: int, members: Ints, axis: Axis) -> Heaps:
    heaps, is_log = whole.heaps[column], axis.domain == "log"
    values = (whole if is_log else whole.placed).values[:, column]
    pieces = _share(heaps.pieces, values, whole.weights, members)
    if isinstance(axis.domain, Circular):
        turns = axis.place(pieces.value) - pieces.value
        value, low, high = (end + turns for end in pieces[:3])
        pieces = _taken(Pieces(value, low, high, *pieces[3:]), np.argsort(value, kind="stable"))
    return heaps._replace(pieces=pieces)


def _share(pieces: Pieces, column: Floats, weights: Floats, members: Ints) -> Pieces:
    """The part of each piece that falls to the members, who have their share of each value."""
    values, totals = Margin.of(column, weights)
    own = np.bincount(np.searchsorted(values, column[members]), weights[members], len(values))
    amounts = pieces.weight * (own / totals)[np.searchsorted(values[:-1], pieces.value)]
    return _taken(pieces._replace(weight=amounts), np.flatnonzero(amounts))


def _taken(pieces: Pieces, positions: Ints) -> Pieces:
    return Pieces._make(field[positions] for field in pieces)
