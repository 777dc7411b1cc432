"""Mode clustering: a cluster is the set of points that climb to one mode."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, Ints
from modalcore.errors import InputError
from modalcore.frames import with_columns
from modalcore.methods.bandwidth.rules import Bandwidth, resolve_bandwidth
from modalcore.methods.clusters.bandwidth import select_for_clusters
from modalcore.methods.clusters.basins import Basins, climb_basins, link_basins
from modalcore.methods.data.preparing import Data, SampleSize, prepare
from modalcore.methods.density import Density, fit_density
from modalcore.methods.results import Result
from modalcore.theory.kernels.families import kernel as make_kernel


@dataclass(frozen=True, eq=False, repr=False)
class Clusters(Result):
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
    notes: tuple[str, ...]
    basins: Basins
    cluster_of_basin: Ints
    _shown = ("names", "sizes", "modes")

    @property
    def names(self) -> tuple[str, ...]:
        return self.kde.names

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
    def unmerged(self) -> "Clusters":
        """One cluster for every peak. `cluster_of_basin` says which of ours each has joined."""
        return self.remerge(0)

    def to_frame(self) -> pd.DataFrame:
        """One row for each cluster: its mode, size, density and significance."""
        frame = self.kde.sample.labelled(self.modes).rename_axis("cluster")
        return with_columns(
            frame, size=self.sizes, density=self.densities, significance=self.significance
        )

    def predict(self, points: ArrayLike) -> Ints:
        """The cluster that each point climbs to, or −1 where there is no density to climb."""
        return np.append(self.cluster_of_basin, -1)[self.basins.predict(points)]

    def remerge(self, threshold: float) -> "Clusters":
        """The same basins, merged at another threshold."""
        return _merge(self.basins, _checked(threshold))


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
        As for `kde`. Here "auto" is the smoothing at which the most groups stand out.
    method : {"mean-shift", "quick-shift"}, default "mean-shift"
        Mean shift follows the density's gradient. Quick shift links each row to its nearest denser
        row, and so suits kernels with cusps.
    merge : bool, default True
        Whether to join each mode that noise could explain to the cluster across its saddle.
    threshold : float, optional
        The standard errors by which a mode must rise above that saddle. By default it is about 2,
        and more where noise has made many modes.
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
    1               54.0   97.0
    """
    if method not in ("mean-shift", "quick-shift"):
        raise InputError(f'There is no method {method!r}. Use "mean-shift" or "quick-shift".')
    if link_distance is not None and not (isinstance(link_distance, Real) and link_distance > 0):
        raise InputError("The link distance must be a positive number of bandwidths.")
    threshold = None if threshold is None else _checked(threshold)
    sample = prepare(data, weights, domain=domain, sample_size=sample_size, adjust=adjust)
    chosen = make_kernel(kernel, sample.d, order, form)
    h, notes = resolve_bandwidth(bandwidth, sample, chosen, select_for_clusters)
    if method == "mean-shift" and chosen.has_cusp:
        method = "quick-shift"
        notes += (
            f"The {chosen.family} kernel has a cusp at every row, where a climb stalls, so mean "
            'shift means little with it. Quick shift (method="quick-shift") was used instead.',
        )
    density = fit_density(sample, chosen, h, notes)
    basins = (
        climb_basins(density) if method == "mean-shift" else link_basins(density, link_distance)
    )
    if not merge:
        return _merge(basins, 0.0)
    return _merge(basins, basins.threshold if threshold is None else threshold)


def _checked(threshold: float) -> float:
    if not (isinstance(threshold, Real) and threshold >= 0):
        raise InputError("The threshold must be a number of standard errors, 0 or more.")
    return float(threshold)


def _merge(basins: Basins, threshold: float) -> Clusters:
    heads, cluster_of = np.unique(basins.heads(threshold), return_inverse=True)
    sizes = np.bincount(cluster_of, basins.sizes)
    order = np.lexsort((heads, -sizes.round(6)))
    heads, cluster_of = heads[order], np.argsort(order)[cluster_of]
    notes = basins.notes
    if basins.significance.max() < threshold:
        notes += (
            "No mode stands out from the noise, so all rows form one cluster. There may be too "
            "few rows, or too little smoothing, to show any groups.",
        )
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
    )
