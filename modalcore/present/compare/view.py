"""What the picture of the groups shows: which stretch of each column, and which rows."""

from dataclasses import replace

import numpy as np

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.formatting import confidence
from modalcore.present.compare.values import FEW_GROUPS
from modalcore.present.figures.view import MOST_POINTS, View, make_view, thinned
from modalcore.wording import count, plural

_ZOOM_SCALES = 4.0


def groups_view(result: mc.ModeComparison, zoom: bool = True) -> View:
    """The first two columns at most, over the bulk of every group, with some rows of each."""
    whole, shown = result.sample, min(result.sample.d, 2)
    samples = [estimate.kde.sample for estimate in result.estimates.values()]
    marked = [estimate.location for estimate in result.estimates.values()]
    marked += [p for r in result.regions.values() for p in (r.lower, r.upper, *r.rivals)]
    view = make_view(whole, tuple(range(shown)), zoom, include=np.array(marked))
    if zoom:
        marked += [point for sample in samples for point in (sample.median, sample.mean)]
        places = np.vstack([view.project(np.array(marked)), _bulk(result, view)])
        margin = 0.06 * np.ptp(places, axis=0)
        margin[(margin == 0) | whole.boundaries.periodic[:shown]] = np.inf
        lower = np.maximum(view.lower, places.min(axis=0) - margin)
        view = replace(view, lower=lower, upper=np.minimum(view.upper, places.max(axis=0) + margin))
    places = whole.placed.values[:, :shown]
    inside = np.logical_and.reduce((view.lower <= places) & (places <= view.upper), axis=1)
    members = [np.searchsorted(whole.rows, sample.rows) for sample in samples]
    most = MOST_POINTS // len(samples)
    drawn = np.concatenate([thinned(rows[inside[rows]], most) for rows in members])
    return replace(view, drawn=drawn, outside=sum(int((~inside[rows]).sum()) for rows in members))


def _bulk(result: mc.ModeComparison, view: View) -> Floats:
    """Corners that hold the groups without their long tails, which would squeeze the peaks."""
    samples = [result.estimates[label].kde.sample for label in result.regions or result.groups]
    reach = _ZOOM_SCALES * np.median([s.spread.scale[: view.d] for s in samples], axis=0)
    corners = []
    for sample in samples:
        centre, rows = view.project(sample.median), view.project(thinned(sample.values, 5000))
        ends = np.quantile(rows, [0.001, 0.999], axis=0, method="nearest")
        corners.append(ends.clip(centre - reach, centre + reach))
    return np.vstack(corners)


def groups_caption(result: mc.ModeComparison, view: View) -> str:
    """How to read `groups_figure`, and what it leaves out."""
    total = sum(len(estimate.kde.sample.rows) for estimate in result.estimates.values())
    many, parts = len(result.groups) > FEW_GROUPS, []
    if view.d == 1 and many:
        parts.append("Each curve is scaled to its own peak.")
    elif view.d == 2:
        parts.append(f"The shaded areas are the modes' {confidence(result.level)} regions.")
        parts += [] if many else ["A dotted line joins the places half as dense as the mode."]
    if view.outside:
        verb = plural(view.outside, "lies", "lie")
        parts.append(f"{count(view.outside, 'far row')} {verb} beyond the plot's edge.")
    if len(view.drawn) < total:
        parts.append(
            f"{len(view.drawn):,} of the groups' {total:,} rows are drawn, and the estimates use "
            "them all."
        )
    return " ".join(parts)
