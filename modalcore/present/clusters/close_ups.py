"""Closer views of clusters that lie too near each other for the whole plot to show."""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

import modalcore as mc
from modalcore.arrays import Ints
from modalcore.present.figures.view import View

_MOST_CLOSE_UPS = 2
_MOST_MODES = 60
_OVERLAP = 0.02  # Of the plot's side, as is the next.
_SMALL = 0.1


def close_ups(view: View, clusters: mc.Clusters) -> list[tuple[Ints, View]]:
    """The largest knots of clusters whose markers hide each other and their rows."""
    if view.d != 2 or len(clusters.modes) > _MOST_MODES:
        return []
    modes, points, side = view.project(clusters.modes), view.points, view.upper - view.lower
    overlaps = (np.abs(modes[:, None] - modes) < _OVERLAP * side).all(axis=2)
    knots, knot_of = connected_components(overlaps)
    of_row, found = clusters.labels[view.sample.rows[view.drawn]], []
    for knot in range(knots):
        labels = np.flatnonzero(knot_of == knot)
        if len(labels) < 2 or not len(rows := points[np.isin(of_row, labels)]):
            continue
        ends = np.vstack([np.quantile(rows, [0.01, 0.99], axis=0), modes[labels]])
        # The same zoom both ways keeps the whole plot's proportions.
        share = (np.ptp(ends, axis=0) / side).max()
        if 0 < share < _SMALL:
            middle = (ends.min(axis=0) + ends.max(axis=0)) / 2
            lower, upper = middle - 0.7 * share * side, middle + 0.7 * share * side
            inside = ((points >= lower) & (points <= upper)).all(axis=1)
            found.append(
                (labels, replace(view, lower=lower, upper=upper, drawn=view.drawn[inside]))
            )
    return found[:_MOST_CLOSE_UPS]
