"""Mode clustering: a cluster is the set of points that climb to one mode."""

from dataclasses import dataclass, field, replace
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, Ints
from modalcore.errors import InputError
from modalcore.methods.clusters.bandwidth import choose_bandwidth
from modalcore.methods.clusters.basins import Basins, climb_basins, link_basins
from modalcore.methods.data.sample import Data, prepare
from modalcore.methods.density import Bandwidth, Density, fit_density
from modalcore.theory.kernels.families import kernel as make_kernel

METHODS = ("mean-shift", "quick-shift")


@dataclass(frozen=True, eq=False)
class Clusters:
    """Clusters numbered by falling size. Label −1 marks a row left out, or with nothing to climb.

    `significance` is how far each cluster's mode rises above the pass to a higher mode, in
    standard errors. A basin whose mode falls short of `threshold` has joined its neighbour.
    """

    labels: Ints
    modes: Floats
    sizes: Floats  # the total weight of each cluster's rows
    densities: Floats
    significance: Floats
    bandwidth: Floats
    threshold: float
    notes: tuple[str, ...]
    basins: Basins = field(repr=False)
    cluster_of_basin: Ints = field(repr=False)

    @property
    def kde(self) -> Density:
        return self.basins.kde

    @property
    def link_distance(self) -> float | None:
        """Quick shift's longest link, in units of the bandwidth."""
        return self.basins.link_distance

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
    method: str = "mean-shift",
    merge: bool = True,
    threshold: float | None = None,
    link_distance: float | None = None,
) -> Clusters:
    """Group the rows by the mode that each climbs to. See `kde` for the shared arguments.

    "mean-shift" follows the density's gradient. "quick-shift" links each row to its nearest
    denser row within `link_distance` bandwidths, and so suits kernels with cusps. `merge=True`
    joins each mode that rises less than `threshold` standard errors above its saddle; by
    default about 2, and more where noise has made many modes.
    """
    if method not in METHODS:
        raise InputError(f'There is no method {method!r}. Use "mean-shift" or "quick-shift".')
    if link_distance is not None and not (isinstance(link_distance, Real) and link_distance > 0):
        raise InputError("The link distance must be a positive number of bandwidths.")
    threshold = None if threshold is None else _checked(threshold)
    sample = prepare(data, weights)
    chosen = make_kernel(kernel, sample.d, order, form)
    notes: tuple[str, ...] = ()
    if isinstance(bandwidth, str) and bandwidth == "auto":
        bandwidth, notes = choose_bandwidth(sample, chosen)
    if method == "mean-shift" and chosen.has_cusp:
        method = "quick-shift"
        notes += (
            f"The {chosen.family} kernel has a cusp at every row, where a climb stalls, so mean "
            'shift means little with it. Quick shift (method="quick-shift") was used instead.',
        )
    density = fit_density(sample, chosen, bandwidth)
    density = replace(density, notes=density.notes + notes)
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
