"""One bandwidth, tried roughly: which groups stand out, and how well. And the best of many trials.

The constants were chosen on the tuning sets and the unimodal samples of benchmarks/clusters.py.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, takewhile

import numpy as np
from scipy.spatial import KDTree

from modalcore.arrays import Floats, Ints
from modalcore.engine.approximate_merge_tree import ApproximateMergeTree
from modalcore.engine.neighbours import follow
from modalcore.lazy import cached_property
from modalcore.methods.clusters.noise import Noise, dimensions_of

RIDGES = 0.12  # The noise's excess, above which the groups are curves.
_SAFE = 1.0  # The exact method finds a slightly different prominence, but not by this much.


@dataclass(frozen=True, eq=False)
class BandwidthTrial:
    """A Biweight with these `radii` along some `axes`, which ignores the others."""

    axes: Ints
    radii: Floats
    spreads: Floats  # the rows', along their principal axes, in the kernel's standard deviations
    found: ApproximateMergeTree
    probes: Floats  # rows in all columns, the same for all trials, by which to compare them
    on_ties: bool  # whether its peaks are single values that many rows tie on

    @cached_property
    def noise(self) -> Noise:
        return Noise.of(self.found.heights, self.found.saddles, self.found.prominences)

    @cached_property
    def threshold(self) -> float:
        return self.noise.threshold(dimensions_of(self.spreads))

    @property
    def _crowding(self) -> float:
        return float(np.log(max(self.noise.chances / 5, 1)))

    @property
    def bar(self) -> float:
        """What the first split must reach. Trying many bandwidths gives noise more chances."""
        return self.threshold + 0.3 + 0.1 * self._crowding

    @cached_property
    def split(self) -> float:
        """The significance of the best split: that of any mode but the highest."""
        return float(np.delete(self.found.prominences, self.found.heights.argmax()).max(initial=0))

    @cached_property
    def modes(self) -> Ints:
        """The peaks that stand, highest first."""
        standing = np.flatnonzero(self.found.prominences >= self.threshold)
        return standing[np.argsort(-self.found.heights[standing], kind="stable")]

    @property
    def splits(self) -> bool:
        return len(self.modes) > 1 and self.split >= self.bar and not self.on_ties

    @cached_property
    def _group_of_basin(self) -> Ints:
        """Each basin's place among the `modes`, or −1 for stray rows that reach none."""
        number = np.full(len(self.found.peaks), -1)
        number[self.modes] = np.arange(len(self.modes))
        return number[follow(np.where(number >= 0, np.arange(len(number)), self.found.across))]

    @cached_property
    def groups(self) -> Ints:
        """The group of each of the `probes`."""
        index = KDTree(self.found.points, balanced_tree=False, compact_nodes=False)
        nearest = index.query(self.probes[:, self.axes] / self.radii)[1]
        return self._group_of_basin[self.found.labels[nearest]]

    @cached_property
    def depths(self) -> Floats:
        """The share of each mode's height that is above its highest saddle to another."""
        found, modes = self.found, self.modes
        saddles = np.append(found.saddles[modes], 0)
        np.maximum.at(saddles, self._group_of_basin[found.across[modes]], found.saddles[modes])
        return (1 - saddles[:-1] / found.heights[modes]).clip(1e-3, 1)

    @cached_property
    def _prominences(self) -> Floats:
        """Each mode's prominence, as a z-score. The highest mode takes that of the best split."""
        return np.append(self.split, self.found.prominences[self.modes[1:]])

    @cached_property
    def _scores(self) -> Floats:
        """Score each group by its z-score, weighted gently by its size, so that more score higher.

        Many modes of noise cost a little, so that of two widths that agree the wider wins.
        """
        found, count = self.found, len(self.modes)
        sizes = np.bincount(self._group_of_basin[found.labels] + 1, found.weights, count + 1)[1:]
        sureness = np.minimum((self._prominences - self.threshold + 0.4) / 1.4, 1)
        scores = (sureness + 0.05 * np.log(self._prominences)) * (
            sizes / found.weights.sum()
        ) ** 0.35
        # With few columns, pictures show more if none is ignored.
        ignoring = 0.9 if len(self.axes) < self.probes.shape[1] <= 3 else 1
        return scores * ignoring / (1 + self.noise.chances / count) ** 0.1

    @cached_property
    def clarity(self) -> float:
        """How many groups are how deeply parted."""
        return float(self._scores @ self.depths**2.3) if self.splits else 0.0

    @cached_property
    def richness(self) -> float:
        """How many groups there are, almost whatever their depth."""
        return float(self._scores @ self.depths**0.15) if self.splits else 0.0

    @property
    def sure(self) -> int:
        """How many of the groups are beyond what a search among many trials finds by chance."""
        margin = 0.25 + 0.35 * self._crowding
        clear = (self._prominences >= self.threshold + margin) & (self.depths > 0.1)
        return int(np.count_nonzero(clear))

    @cached_property
    def doubt(self) -> tuple[float, Floats]:
        """Find the most prominent of the sizeable modes that are not plainly groups.

        Return its z-score over the threshold, and the way between it and its neighbour, in radii.
        """
        found = self.found
        sizes = np.bincount(found.labels, found.weights, len(found.peaks))
        doubtful = (
            (found.saddles > 0)
            & (sizes > 0.02 * sizes.sum())
            & (found.prominences < self.threshold + 0.7)
        )
        peak = np.where(doubtful, found.prominences, -1).argmax()
        way = found.peaks[peak] - found.peaks[found.across[peak]]
        return doubtful[peak] * found.prominences[peak] / self.threshold, way

    @property
    def margin(self) -> float:
        """By how much the weakest group clears the threshold, as far as that matters."""
        return min(float(self._prominences.min()) - self.threshold, _SAFE)

    def divides(self, other: "BandwidthTrial", share: float = 0.95) -> bool:
        """Whether each of these groups lies within one of the other's, for a `share` of rows."""
        both = (self.groups >= 0) & (other.groups >= 0)
        table = np.zeros((len(self.modes), len(other.modes)))
        np.add.at(table, (self.groups[both], other.groups[both]), 1)
        return bool(table.max(axis=1).sum() >= share * max(both.sum(), 1))


def best_of(trials: Sequence[BandwidthTrial]) -> BandwidthTrial:
    """The trial with the clearest groups, or the richest that surely divides those further.

    Counting significant modes alone would favour a kernel that smooths rings or waves into lumps.
    Depth alone would favour two far towns over their five districts, if those touch. Curves are
    not divided further, as every bend makes a true mode for some kernel.
    """
    clearest = max(trials, key=lambda trial: trial.clarity)
    if not clearest.splits or clearest.noise.excess >= RIDGES:
        return clearest
    finer = (
        trial
        for trial in sorted(trials, key=lambda trial: -trial.richness)
        if trial.richness > 0.65 * clearest.richness
        and trial.sure > len(clearest.modes)
        and trial.divides(clearest)
    )
    return next(finer, clearest)


def smoothest_like(best: BandwidthTrial, trials: Sequence[BandwidthTrial]) -> BandwidthTrial:
    """Of the trials with the same groups, the surest, and then the one with the fewest peaks.

    Its modes are steadier, and its paths shorter. Of several, a narrow one shifts them least,
    but the narrowest is on the brink of showing more.
    """
    alike = (
        trial
        for trial in sorted((trial for trial in trials if trial.splits), key=_roughness)
        if trial is best
        or (
            np.array_equal(trial.axes, best.axes)
            and best.sure <= trial.sure == len(trial.modes) <= len(best.modes)
            and trial.depths.min() > 0.5 * best.depths.min()
            and trial.divides(best, 0.97)
            and best.divides(trial, 0.97)
        )
    )
    first = next(alike)
    as_few = takewhile(lambda trial: _roughness(trial)[:2] == _roughness(first)[:2], alike)
    narrow = [first, *islice(as_few, 6)]
    return narrow[(len(narrow) - 1) // 2]


def _roughness(trial: BandwidthTrial) -> tuple[float, int, float]:
    return -trial.margin, len(trial.found.peaks), float(trial.radii.prod())


def _is_narrower(trial: BandwidthTrial, other: BandwidthTrial) -> bool:
    """Whether a trial's kernel uses all the other's axes, and has less volume along them."""
    shared = np.isin(trial.axes, other.axes)
    return bool(shared.sum() == len(other.axes) and trial.radii[shared].prod() < other.radii.prod())


def others_than(best: BandwidthTrial, trials: Sequence[BandwidthTrial]) -> list[BandwidthTrial]:
    """The clearest trial for each other number of groups that is worth a look.

    Its groups are sure, and are the best's joined or divided. Too much smoothing runs any groups
    together, so fewer groups must also be parted deeply, and at more than one width. Too little
    hides groups in noise, so fewer groups under a narrower kernel are not another scale.
    """
    by_count = dict[int, list[BandwidthTrial]]()
    for trial in sorted(trials, key=lambda trial: -trial.clarity):
        is_other = trial.splits and len(best.modes) != len(trial.modes) == trial.sure
        if is_other and not (trial.sure < len(best.modes) and _is_narrower(trial, best)):
            by_count.setdefault(trial.sure, []).append(trial)
    return [
        trial
        for trial, *agreeing in by_count.values()
        if (
            trial.divides(best) and best.noise.excess < RIDGES
            if trial.sure > len(best.modes)
            else agreeing and trial.depths.min() > 0.6 and best.divides(trial)
        )
    ]
