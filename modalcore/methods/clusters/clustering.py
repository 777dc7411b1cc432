"""Mode clustering: a cluster is the set of points that climb to one mode."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, Ints
from modalcore.errors import InputError
from modalcore.frames import with_columns
from modalcore.lazy import cached_property
from modalcore.methods.bandwidth.rules import (
    Bandwidth,
    BandwidthRule,
    Choice,
    resolve_bandwidth,
    rule_of,
    select_bandwidth,
)
from modalcore.methods.clusters.bandwidth import Scales, best_scales, upright_scales
from modalcore.methods.clusters.basins import Basins, climb_basins, link_basins
from modalcore.methods.clusters.centres import are_centred
from modalcore.methods.clusters.separation import (
    ClusterContrasts,
    ClusterDirections,
    contrasts_of,
    directions_of,
)
from modalcore.methods.data.preparing import Data, SampleSize, prepare
from modalcore.methods.data.sample import Sample
from modalcore.methods.density import Density, fit_density
from modalcore.notes import Note
from modalcore.results import Analysis
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.kernels.families import kernel as make_kernel
from modalcore.wording import listed

_NEAR_MISS = 0.65  # Of the significance that is needed. Stray rows alone reach less.


class Split(NamedTuple):
    """The nearest that a single cluster came to being two."""

    significance: float
    needed: float
    bandwidth: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Clusters(Analysis):
    """Groups of rows that climb to the same mode, numbered by falling size.

    Attributes
    ----------
    labels : ndarray of shape (n,)
        Each input row's cluster. −1 marks a row left out, or with no density to climb.
    modes : ndarray of shape (k, d)
    sizes, densities : ndarray of shape (k,)
        The total weight of each cluster's rows, and the density at its mode.
    significance : ndarray of shape (k,)
        How far each mode rises above the saddle that leads to a higher one, in standard errors.
    threshold : float
        A basin whose mode is less significant than this has joined its neighbour.
    alternatives : tuple of Clusters
        Where the data has groups at several scales, the clusters at the other good bandwidths, by
        rising count. They are computed when first asked for, and only for the rule "auto".
    closest_split : tuple or None
        For a single cluster: the `significance` of the best split, what was `needed`, and its
        `bandwidth`. With "auto" it is the best of all bandwidths tried, and approximate. None if
        there are several clusters, or never a second peak.
    bandwidth, kde, names, notes
        As for `ModeEstimate`.

    Examples
    --------
    >>> import modalcore as mc
    >>> clusters = mc.mode_clusters(mc.read_example("old_faithful").frame)
    >>> clusters.sizes, clusters.predict([[2, 50], [4.5, 80], [100, 100]])
    (array([175.,  97.]), array([ 1,  0, -1]))
    """

    labels: Ints
    modes: Floats
    sizes: Floats  # the total weight of each cluster's rows
    densities: Floats
    significance: Floats
    bandwidth: Floats
    threshold: float
    notes: tuple[Note, ...]
    basins: Basins
    cluster_of_basin: Ints
    closest_split: Split | None = None
    _tried: "_Tried | None" = None
    _presenter = "clusters.presenter.ClustersPresenter"
    _shown = ("names", "sizes", "modes")

    def __repr__(self) -> str:
        if (split := self.closest_split) is None:
            return super().__repr__()
        miss = f"{split.significance:.1f} of {split.needed:.1f}"
        return f"{super().__repr__()[:-1]}, closest_split={miss})"

    @property
    def names(self) -> tuple[str, ...]:
        return self.kde.names

    @property
    def sample(self) -> Sample:
        """The rows that were analysed."""
        return self.kde.sample

    @property
    def kde(self) -> Density:
        return self.basins.kde

    @property
    def link_distance(self) -> float | None:
        """Quick shift's longest link, in units of the bandwidth."""
        return self.basins.link_distance

    @property
    def links(self) -> Ints | None:
        """For quick shift, the row of the input that each row links to."""
        return self.basins.links

    @cached_property
    def centred(self) -> bool:
        """Whether the modes say where the clusters lie. On a flat top or a ring they do not.

        It is judged for up to three clusters in up to three columns, and is otherwise true.
        """
        return are_centred(self)

    @cached_property
    def unmerged(self) -> "Clusters":
        """One cluster for every peak. `cluster_of_basin` says which of ours each has joined."""
        return self.remerge(0)

    @property
    def alternatives(self) -> tuple["Clusters", ...]:
        found = self._tried.others if self._tried else ()
        return tuple(other for other in found if len(other.modes) != len(self.modes))

    def to_frame(self) -> pd.DataFrame:
        """One row for each cluster: its mode, size, density and significance."""
        frame = self.kde.sample.labelled(self.modes).rename_axis("cluster")
        return with_columns(
            frame, size=self.sizes, density=self.densities, significance=self.significance
        )

    def predict(self, points: ArrayLike) -> Ints:
        """The cluster that each point climbs to, or −1 where there is no density to climb."""
        return np.append(self.cluster_of_basin, -1)[self.basins.predict(points)]

    def contrasts(self, largest: int | None = None) -> ClusterContrasts:
        """What sets each cluster, or each of the `largest` so many, apart from the other rows."""
        sample = self.kde.sample
        return contrasts_of(sample, self.labels[sample.rows], len(self.modes), largest)

    def directions(self) -> ClusterDirections:
        """The two directions that best part the clusters, to project rows and modes on."""
        sample = self.kde.sample
        return directions_of(sample, self.labels[sample.rows], self.modes)

    def remerge(self, threshold: float) -> "Clusters":
        """The same basins, merged at another threshold."""
        return _merge(self.basins, _checked(threshold), self._tried)


@dataclass(frozen=True, eq=False)
class _Tried:
    """What the automatic rule saw besides its choice, and how to cluster at another bandwidth."""

    scales: Scales
    sample: Sample
    kernel: Kernel
    method: str
    link_distance: float | None

    @cached_property
    def others(self) -> tuple[Clusters, ...]:
        by_count = {}
        for other in reversed(self.scales.others):
            choice = other.bandwidth(self.sample.spread, self.kernel)
            how = BandwidthRule(), self.method, self.link_distance
            basins = _basins(self.sample, self.kernel, choice, *how)
            clusters = _merge(basins, basins.threshold, None)
            by_count[len(clusters.modes)] = clusters
        return tuple(by_count[count] for count in sorted(by_count) if count > 1)

    @property
    def closest(self) -> Split | None:
        if (best := self.scales.closest) is None:
            return None
        return Split(best.split, best.bar, best.bandwidth(self.sample.spread, self.kernel)[0])


def mode_clusters(
    data: Data,
    *,
    kernel: str = "biweight",
    order: int = 2,
    form: str = "radial",
    bandwidth: Bandwidth = "auto",
    weights: ArrayLike | None = None,
    domain: Any = None,
    sample_size: SampleSize = None,
    adjust: bool = True,
    method: str = "mean-shift",
    merge: bool = True,
    threshold: float | None = None,
    link_distance: float | None = None,
) -> Clusters:
    """Group the rows by the mode that each climbs to.

    Parameters
    ----------
    data, kernel, order, form, bandwidth, weights, domain, sample_size, adjust
        As for `kde`. Here "auto" is the smoothing at which groups stand out best. It gives a
        column that does not help a very wide bandwidth. Only where nearly collinear columns hide
        the groups from every upright kernel does it give a matrix.
    method : {"mean-shift", "quick-shift"}, default "mean-shift"
        Mean shift follows the density's gradient. Quick shift links each row to its nearest denser
        row, and so suits kernels with cusps.
    merge : bool, default True
        Whether to join each mode that noise could explain to the cluster across its saddle.
    threshold : float, optional
        The standard errors by which a mode must rise above that saddle. By default it is about 2,
        and more where noise has made many modes, or large ones.
    link_distance : float, optional
        Quick shift's longest link, in bandwidths.

    Returns
    -------
    Clusters

    Notes
    -----
    Clusters can have any shape, but groups with no dip in the density between them are one.

    References
    ----------
    .. [1] Fukunaga and Hostetler (1975), "The Estimation of the Gradient of a Density Function,
       with Applications in Pattern Recognition".
    .. [2] Vedaldi and Soatto (2008), "Quick Shift and Kernel Methods for Mode Seeking".

    Examples
    --------
    >>> import modalcore as mc
    >>> clusters = mc.mode_clusters(mc.read_example("old_faithful").frame)
    >>> clusters.to_frame()[["waiting_min", "size"]].round()
             waiting_min   size
    cluster
    0               80.0  175.0
    1               53.0   97.0
    """
    if method not in ("mean-shift", "quick-shift"):
        raise InputError(f'There is no method {method!r}. Use "mean-shift" or "quick-shift".')
    if link_distance is not None and not (isinstance(link_distance, Real) and link_distance > 0):
        raise InputError("The link distance must be a positive number of bandwidths.")
    threshold = None if threshold is None else _checked(threshold)
    sample = prepare(data, weights, domain=domain, sample_size=sample_size, adjust=adjust)
    chosen = make_kernel(kernel, sample.d, order, form)
    rule = rule_of(bandwidth)
    select: Callable[[Sample, Kernel, str], Choice] = select_bandwidth
    tried = None
    if rule and isinstance(rule.rule, str) and rule.rule == "auto":
        scales = sample.derived(best_scales if rule.shape == "columns" else upright_scales)
        select = scales.select
        if rule.multiple == 1 and rule.shape == "columns":
            tried = _Tried(scales, sample, chosen, method, link_distance)
    choice = resolve_bandwidth(bandwidth, sample, chosen, select)
    basins = _basins(sample, chosen, choice, rule, method, link_distance)
    if not merge:
        return _merge(basins, 0.0, tried)
    return _merge(basins, basins.threshold if threshold is None else threshold, tried)


def _basins(
    sample: Sample,
    kernel: Kernel,
    choice: Choice,
    rule: BandwidthRule | None,
    method: str,
    link_distance: float | None,
) -> Basins:
    h, notes = choice
    if method == "mean-shift" and kernel.has_cusp:
        method = "quick-shift"
        text = (
            f"The {kernel.family} kernel has a cusp at every row, where a climb stalls, so mean "
            'shift means little with it. Quick shift (method="quick-shift") was used instead.'
        )
        notes += (Note(text, "quick-shift"),)
    density = fit_density(sample, kernel, h, notes, rule)
    return climb_basins(density) if method == "mean-shift" else link_basins(density, link_distance)


def _checked(threshold: float) -> float:
    if not (isinstance(threshold, Real) and threshold >= 0):
        raise InputError("The threshold must be a number of standard errors, 0 or more.")
    return float(threshold)


def _merge(basins: Basins, threshold: float, tried: _Tried | None) -> Clusters:
    heads, cluster_of = np.unique(basins.heads(threshold), return_inverse=True)
    sizes = np.bincount(cluster_of, basins.sizes)
    order = np.lexsort((heads, -sizes.round(6)))
    heads, cluster_of = heads[order], np.argsort(order)[cluster_of]
    notes = basins.notes
    if basins.significance.max() < threshold:
        text = (
            "No mode stands out from the noise, so all rows form one cluster. There may be too "
            "few rows, or too little smoothing, to show any groups."
        )
        notes += (Note(text, "no-clear-mode"),)
    split = _closest_split(basins, threshold, tried) if len(heads) == 1 else None
    if split and split.significance > _NEAR_MISS * split.needed:
        text = (
            f"The best split in two has a significance of {split.significance:.1f}, where "
            f"{split.needed:.1f} is needed. Chance can do as much, but so can two groups that "
            "overlap or have too few rows."
        )
        notes += (Note(text, "close-split"),)
    others = tried.scales.others if tried else ()
    if counts := sorted({other.count for other in others} - {len(heads)}):
        text = (
            f"The data has groups at other scales too: about {listed(map(str, counts))} "
            "clusters. The result's alternatives hold them, with their bandwidths."
        )
        notes += (Note(text, "other-scales"),)
    return Clusters(
        np.append(cluster_of, -1)[basins.labels],
        basins.modes[heads],
        sizes[order].astype(float),
        basins.densities[heads],
        basins.significance[heads],
        basins.kde.bandwidth,
        threshold,
        notes,
        basins,
        cluster_of,
        split,
        tried,
    )


def _closest_split(basins: Basins, threshold: float, tried: _Tried | None) -> Split | None:
    """The nearer miss: at this bandwidth or, at the default threshold, at any that was tried."""
    lower = basins.significance[basins.neighbours != np.arange(len(basins.neighbours))]
    splits = [Split(float(lower.max()), threshold, basins.kde.bandwidth)] if len(lower) else []
    if tried and threshold == basins.threshold and (closest := tried.closest):
        splits.append(closest)
    return max(splits, key=lambda split: split.significance / split.needed, default=None)
