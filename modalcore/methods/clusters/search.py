"""The search for the kernel's shape and width at which groups stand out best.

No one multiple of the data's spread suits both two half-moons and fifty blobs, and no one shape
suits both a map and a table of unlike measurements. So each of a few shapes is tried at ever
smaller widths, with the Biweight, on a bounded number of rows.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from modalcore.arrays import Floats, Ints
from modalcore.engine.approximate_merge_tree import ApproximateMergeTree, approximate_merge_tree
from modalcore.engine.boundaries import Boundaries
from modalcore.engine.neighbours import distinct
from modalcore.engine.work import report
from modalcore.methods.clusters.columns import related, with_dips
from modalcore.methods.clusters.noise import is_wide, spreads_of
from modalcore.methods.clusters.scaled_rows import MOST_ROWS, ScaledRows
from modalcore.methods.clusters.trials import RIDGES, BandwidthTrial, best_of
from modalcore.methods.data.margins import Margin

_SHARED_UNIT = 12  # Columns whose spreads differ by more are not tried on one scale.
_LIKELY_SHARED = 3  # Below this, one scale is tried first and more fully.
_ALIKE = 1.15  # Shapes that differ by less are one shape.
_TESTED_ROWS = 4000
_PROBES = 800
_HANDFUL = 12  # Distinct values for each column.


class BandwidthSearch:
    """Trials on some scaled rows. The `needed` axes are never ignored."""

    def __init__(self, scaled: ScaledRows, needed: Ints) -> None:
        self.scaled, self.needed, self.d = scaled, needed, len(scaled.columns)
        self.trials: list[BandwidthTrial] = []
        self._best: dict[int, BandwidthTrial] = {}  # by the number of trials so far
        self._tallies: dict[tuple[int, ...], tuple[Floats, Floats]] = {}
        self._sequences: list[tuple[Ints, Floats, list[BandwidthTrial]]] = []

    @property
    def best(self) -> BandwidthTrial:
        if (count := len(self.trials)) not in self._best:
            self._best[count] = best_of(self.trials)
        return self._best[count]

    @property
    def found(self) -> bool:
        return any(trial.splits for trial in self.trials)

    @property
    def all_column_trials(self) -> list[BandwidthTrial]:
        """The trials with every column on its own scale, widest first."""
        return next(
            sequence
            for axes, units, sequence in self._sequences
            if len(axes) == self.d and np.ptp(np.log(units)) < np.log(_ALIKE)
        )

    def run(self, everything: bool) -> None:
        """Try the columns that show signs of groups, and with `everything` all of them too."""
        points, weights = self.scaled.rows(_TESTED_ROWS)
        dips = with_dips(points, weights, self.scaled.steps) if self.d > 1 else np.ones(1, bool)
        telling = dips | related(points, weights) if not dips.all() else dips
        if few := self.d > 2 and dips.sum() <= telling.sum() / 2:
            self._try_axes(dips)
        self._try_axes(telling)
        if not (few or self.found):
            self._try_axes(dips)
        if everything and (self.d <= 2 or not self.found):
            self._try_axes(np.ones(self.d, bool))
        if self.found:
            self._refine()

    def _try_axes(self, chosen: NDArray[np.bool_]) -> None:
        """Try columns on their own scales, and on one scale if they may share a unit."""
        if not chosen.any():
            return
        axes = np.union1d(np.flatnonzero(chosen), self.needed)
        shapes = [np.ones(len(axes))]
        if len(axes) <= 3 and not self.scaled.tilted:  # In more, the spreads within groups do.
            scales = np.diag(self.scaled.basis)[axes]
            if _ALIKE < (ratio := scales.max() / scales.min()) < _SHARED_UNIT:
                shapes.insert(0 if ratio < _LIKELY_SHARED else 1, scales.min() / scales)
        for units in shapes:
            self._descend(axes, units, self._near_best(axes, units))

    def _near_best(self, axes: Ints, units: Floats) -> Floats | None:
        """Radii of another shape a little wider than the best, if that has the same columns."""
        if not (self.found and np.array_equal((best := self.best).axes, axes)):
            return None
        return units * np.exp(np.log(best.radii / units).mean()) / _step(len(axes)) ** 2

    def _refine(self) -> None:
        """Try the shape of the groups that were found, and then widths close to the best."""
        for _ in range(2):
            best = self.best
            if self.d > 1:
                axes, units = self._shape_within(best)
                near = self._near_best(axes, units)
                usual = units * np.sqrt(len(axes) + 6)
                self._descend(axes, units, usual if near is None else near * _step(len(axes)))
            if len(self.best.modes) == len(best.modes):
                break
        if self.d > 1 and self.best.noise.excess < RIDGES:
            calm = [t for t in self.trials if len(t.axes) > 1 and t.noise.chances <= 10]
            if calm:
                self._focus(max(calm, key=lambda trial: trial.doubt[0]))
        best = self.best
        agreeing = sum(trial.splits and trial.sure == len(best.modes) for trial in self.trials)
        for power in (-0.5, 0.5) if agreeing < 3 else ():
            factor = _step(len(best.axes)) ** power
            self._try(best.axes, best.radii * factor, best.spreads / factor)

    def _focus(self, trial: BandwidthTrial) -> None:
        """Look closer at a near miss: narrower across its valley, and wider along it."""
        nearness, way = trial.doubt
        if nearness > 0.75:
            across = way**2 / (way @ way)
            factors = 1.3 * 0.5**across
            for radii in trial.radii * factors, trial.radii * factors * _step(len(way)):
                self._try(trial.axes, radii, self._spreads(trial.axes, radii))

    def _spreads(self, axes: Ints, radii: Floats) -> Floats:
        probes, weights = self.scaled.rows(_PROBES)
        return spreads_of(probes[:, axes] / radii, weights) * np.sqrt(len(axes) + 6)

    def _budget(self, k: int) -> tuple[int, int]:
        """How many rows to sum, and from how many to look. Only in few columns do rows pool."""
        if k <= 2:
            return MOST_ROWS, 5000
        rows = int(np.clip(len(self.scaled.points) / 3, 1000, 3000))
        if k == 3:
            return 2 * rows, rows
        return rows, rows // 4 if len(self.scaled.points) > 400 else rows

    def _places(self, axes: Ints) -> tuple[Floats, Floats]:
        """The rows that are summed, as distinct places along these axes, with their weights."""
        if (key := tuple(axes.tolist())) not in self._tallies:
            points, weights = self.scaled.rows(self._budget(len(axes))[0])
            first, place_of = distinct(points[:, axes])
            self._tallies[key] = (
                points[first][:, axes],
                np.bincount(place_of, weights).astype(float),
            )
        return self._tallies[key]

    def _peaks_are_ties(self, found: ApproximateMergeTree, axes: Ints, radii: Floats) -> bool:
        """Whether several peaks are each mostly one value that many rows tie on.

        That shows how values were recorded, and not their groups, unless there are only a handful.
        """
        places, weights = self._places(axes)
        heavy, peaks = (
            weights > 4,
            np.flatnonzero((found.prominences > 2) & (found.heights < 2 * weights.max())),
        )
        if len(places) <= _HANDFUL * len(axes) or min(heavy.sum(), len(peaks)) < 3:
            return False
        distances, nearest = KDTree(places[heavy] / radii).query(found.peaks[peaks], [1, 2, 3])
        own = weights[heavy][nearest] * np.maximum(1 - distances**2, 0) ** 2
        return bool(np.count_nonzero(own.max(axis=1) > found.heights[peaks] / 2) >= 3)

    def _try(self, axes: Ints, radii: Floats, spreads: Floats) -> BandwidthTrial:
        report("Choosing the bandwidth", len(self.trials) / (len(self.trials) + 15))
        rows, most = self._budget(len(axes))
        points, weights = self.scaled.rows(rows)
        # A narrower kernel would put a peak on each rounded value.
        radii = np.maximum(radii, _floors(self.scaled.steps[axes]))
        boundaries = self.scaled.boundaries.select(axes).scaled(0.0, radii)
        if len(axes) > 3:  # Each mirror doubles the rows, and hardly changes which groups stand.
            open_ = np.where(boundaries.periodic, 0, np.inf)
            boundaries = Boundaries(
                boundaries.low - open_, boundaries.high + open_, boundaries.periodic
            )
        columns = np.ascontiguousarray(points.T[axes] / radii[:, None])
        found = approximate_merge_tree(columns, weights, boundaries, most, is_wide(spreads))
        on_ties = self.scaled.adjust and self._peaks_are_ties(found, axes, radii)
        self.trials.append(
            BandwidthTrial(axes, radii, spreads, found, self.scaled.rows(_PROBES)[0], on_ties)
        )
        return self.trials[-1]

    def _descend(self, axes: Ints, units: Floats, start: Floats | None) -> None:
        """Try ever narrower kernels of one shape, until few rows are left under them.

        It also stops where clear groups have been found, and only noise has grown since.
        With radii to `start` from, the best width is known to be near.
        """
        k = len(axes)
        if any(
            np.array_equal(axes, tried) and np.ptp(np.log(units / theirs)) < np.log(_ALIKE)
            for tried, theirs, _ in self._sequences
        ):
            return
        sequence: list[BandwidthTrial] = []
        self._sequences.append((axes, units, sequence))
        places = len(self._places(axes)[0])
        if (radii := start) is None:
            lengths = np.linalg.norm(self.scaled.rows(_PROBES)[0][:, axes] / units, axis=1)
            radii = (
                units * (1.0 if k > 3 else 0.85) * max(np.quantile(lengths, 0.7), 1 / units.max())
            )
        spreads = self._spreads(axes, radii)
        best, worse, is_clear = 0.0, 0, False
        for _ in range(60):
            sequence.append(trial := self._try(axes, radii, spreads))
            found = trial.found
            worse = worse + 1 if trial.clarity <= 1.02 * best else 0
            if trial.clarity > best:
                best, is_clear = trial.clarity, trial.depths.min() > 0.8
            crowded = found.weights @ (found.levels >= (6 if k <= 3 else 2.5))
            if (
                trial.on_ties
                or crowded < 0.3 * found.weights.sum()
                or len(found.peaks) >= min(3 + places / 4, places, 600 if k <= 3 else 100)
                or (radii <= _floors(self.scaled.steps[axes])).all()
                or (is_clear and worse and trial.noise.chances > (30 if worse > 1 else 100))
                or (start is not None and worse >= (2 - is_clear if best else 4))
            ):
                return
            radii, spreads = radii * _step(k), spreads / _step(k)

    def _shape_within(self, trial: BandwidthTrial) -> tuple[Ints, Floats]:
        """The columns in which a trial's groups differ, and their spreads within the groups.

        The gaps between groups inflate a column's own spread, and most where it matters most.
        """
        kept = trial.groups >= 0
        points, weights = (part[kept] for part in self.scaled.rows(_PROBES))
        _, first, groups = np.unique(trial.groups[kept], return_index=True, return_inverse=True)
        points = self.scaled.boundaries.nearest(points, points[first][groups]).clip(-8, 8)
        sizes = np.bincount(groups, weights)
        means = np.column_stack([np.bincount(groups, weights * x) / sizes for x in points.T])
        offsets = points - means[groups]
        spreads = np.array([Margin.of(x, weights).scale() if np.ptp(x) else 0 for x in offsets.T])
        between = sizes @ (means - sizes @ means / sizes.sum()) ** 2
        differ = between > (0.05 + 3 * len(sizes) / sizes.sum()) * (weights @ offsets**2)
        axes = np.union1d(np.flatnonzero(differ), self.needed) if differ.any() else trial.axes
        return axes, np.maximum(spreads, spreads.max() / 30 or 1)[axes]


def _step(k: int) -> float:
    """The ratio of neighbouring widths. The rows under a kernel fall as its width to the k."""
    return 2 ** (-1 / min(max(k, 2), 4))


def _floors(steps: Floats) -> Floats:
    return steps * 2 * np.sqrt((len(steps) + 6) / 7)
