"""The raw basins of a density estimate, before any are merged."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from modalcore.arrays import Floats, Ints
from modalcore.engine.approximate_density import within_reach, without_flat_axes
from modalcore.engine.basins import Ascent, ascend
from modalcore.engine.neighbours import follow, nearest, nearest_higher
from modalcore.engine.quick_shift import link_heights, quick_shift
from modalcore.engine.saddles import prominence
from modalcore.methods.clusters.noise import Noise, dimensions_of, is_wide, spreads_of
from modalcore.methods.data.diagnostics import weighted_subsample
from modalcore.methods.data.sample import Sample
from modalcore.methods.density import Density, require_positive
from modalcore.methods.shape.contrasts import design_effects
from modalcore.notes import Note


@dataclass(frozen=True, eq=False)
class Basins:
    """Basins numbered by falling size. `labels` and `links` line up with the input's rows."""

    labels: Ints
    modes: Floats
    sizes: Floats
    densities: Floats
    significance: Floats
    threshold: float  # the significance that noise seldom reaches
    neighbours: Ints  # the basin across each mode's saddle; for the highest mode, itself
    links: Ints | None  # quick shift: the row that each row links to
    link_distance: float | None
    notes: tuple[Note, ...]
    kde: Density

    def heads(self, threshold: float) -> Ints:
        """The basin that each joins, when those less significant than `threshold` merge."""
        stays = self.significance >= threshold
        return follow(np.where(stays, np.arange(len(stays)), self.neighbours))

    def predict(self, points: ArrayLike) -> Ints:
        """Each point's basin. One that reaches a mode that no row reached joins the nearest."""
        points = self.kde.to_engine(points)
        labels, reached = np.full(len(points), -1), within_reach(self.kde.surface, points)
        if reached.any():
            label = self._climbed if self.link_distance is None else self._linked
            labels[reached] = label(points[reached])
        return labels

    def _climbed(self, points: Floats) -> Ints:
        ascent = ascend(self.kde.surface, points)
        known = nearest(KDTree(self.kde.to_engine(self.modes)), ascent.peaks, 1)[1]
        return np.append(known[:, 0], -1)[ascent.labels]

    def _linked(self, points: Floats) -> Ints:
        sample, surface = self.kde.sample, self.kde.surface
        rows, floors = self.kde.to_engine(sample.values), link_heights(surface, points)
        floors -= 1e-12 * np.abs(floors)  # So that a row finds itself.
        levels, within = link_heights(surface, rows), self.link_distance or 0.0
        found = nearest_higher(rows, levels, points, floors, within)
        found[found < 0] = nearest(KDTree(rows), points[found < 0], 1)[1][:, 0]
        return self.labels[sample.rows[found]]


def climb_basins(density: Density) -> Basins:
    """Basins of attraction, by mean shift from the rows."""
    points = _starts(density)
    return _described(density, points, ascend(density.surface, points), None, None)


def link_basins(density: Density, distance: float | None) -> Basins:
    """The trees of quick shift, with links of at most `distance` bandwidths."""
    sample = density.sample
    if distance is None:
        # About the distance between two rows under one kernel.
        kernel = without_flat_axes(density.surface)[0].kernel
        distance = float(kernel.standard_deviation * np.sqrt(2 * kernel.d))
    points = _starts(density)
    ascent, links = quick_shift(density.surface, points, distance)
    links = _for_each_row(sample, sample.placed.merged.rows[links])
    return _described(density, points, ascent, sample.in_input_order(links), distance)


def _starts(density: Density) -> Floats:
    """The merged rows, in the engine's units. One spread out of its own reach moves back in."""
    sample, surface = density.sample, density.surface
    distinct = sample.placed.distinct
    points = density.to_engine(sample.values if distinct is None else sample.values[distinct[0]])
    if (sample.heaps or sample.classes) and not (reached := within_reach(surface, points)).all():
        closest = nearest(KDTree(surface.points), points[~reached], 1)[1][:, 0]
        points[~reached] = surface.boundaries.fold(surface.points[closest])
    return points


def _for_each_row(sample: Sample, merged: Ints) -> Ints:
    """One entry for each of the sample's rows, from one for each of its merged rows."""
    distinct = sample.placed.distinct
    return merged if distinct is None else merged[distinct[1]]


def _climb_notes(ascent: Ascent, unlabelled: int) -> Iterator[Note]:
    if unlabelled:
        yield Note(
            f"{unlabelled:,} rows lie where the density is negative and have no mode to climb to, "
            "so their label is −1.",
            "rows-unassigned",
        )
    if unfinished := ascent.unfinished:
        text = f"{unfinished:,} climbs had not converged when they stopped, on a long flat ridge."
        yield Note(text, "not-converged")
    if ascent.guessed:
        yield Note(
            f"Climbing from every row would take too long in so many columns, so {ascent.guessed:,}"
            " rows took the label of the nearest place that was climbed from. Labels near a "
            "boundary may be wrong.",
            "approximate",
        )
    if ascent.thinned:
        yield Note(
            f"To save time the paths were followed on the density of {ascent.thinned:,} evenly "
            "spread rows, so labels near a boundary may be wrong. The modes use every row.",
            "approximate",
        )


def _described(
    density: Density, points: Floats, ascent: Ascent, links: Ints | None, distance: float | None
) -> Basins:
    sample, labelled = density.sample, ascent.labels >= 0
    require_positive(bool(labelled.any()))
    weights = sample.placed.merged.weights
    sizes = np.bincount(ascent.labels[labelled], weights[labelled], len(ascent.peaks))
    order = np.lexsort((*ascent.peaks.T[::-1].round(3), -sizes.round(6)))[: np.count_nonzero(sizes)]
    renumbered = np.full(len(sizes) + 1, -1)
    renumbered[order] = np.arange(len(order))
    ascent = ascent._replace(
        labels=renumbered[ascent.labels], peaks=ascent.peaks[order], heights=ascent.heights[order]
    )
    labels = _for_each_row(sample, ascent.labels)
    top = ascent.heights.argmax()
    notes = density.notes + density.doubts(density.to_data(ascent.peaks[top]), ascent.heights[top])
    spreads = spreads_of(*weighted_subsample(points, weights)) / density.surface.detail
    significance, saddles, neighbours = prominence(
        density.surface, points, ascent, is_wide(spreads)
    )
    if sample.relative:  # A mode of a few heavy rows is less sure than their weight makes it look.
        significance /= np.sqrt(np.maximum(design_effects(sample, ascent.labels), 1))
    return Basins(
        sample.in_input_order(labels),
        density.to_data(ascent.peaks),
        sizes[order].astype(float),
        ascent.heights * density.unit,
        significance,
        Noise.of(ascent.heights, saddles, significance).threshold(dimensions_of(spreads)),
        neighbours,
        links,
        distance,
        (*notes, *_climb_notes(ascent, int(np.sum(labels < 0)))),
        density,
    )
