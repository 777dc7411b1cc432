"""Whether the modes say where the clusters lie. On a plateau or a ring, chance picks them."""

from typing import TYPE_CHECKING

import numpy as np

from modalcore.errors import InputError
from modalcore.methods.data.domains import Circular
from modalcore.methods.data.sample import Sample
from modalcore.methods.mode.estimate import estimate_mode

if TYPE_CHECKING:
    from modalcore.methods.clusters.clustering import Clusters

_MOST_CHECKED = 3  # Of clusters and of columns: the answer names no places beyond that.
_AS_HIGH = 0.8
_FAR = 0.5  # Of the range of a cluster's middle 80%.


def are_centred(clusters: "Clusters") -> bool:
    sample, used = clusters.sample, ~clusters.kde.ignored
    if max(len(clusters.modes), used.sum()) > _MOST_CHECKED:
        return True
    if len(clusters.modes) == 1 and sample.d <= _MOST_CHECKED and _is_flat(sample):
        return False
    return not _has_far_rival(clusters)


def _is_flat(sample: Sample) -> bool:
    """As the mode's confidence region judges it."""
    try:
        return sample.derived(_has_flat_top)
    except InputError:  # Too few rows for a region.
        return False


def _has_flat_top(sample: Sample) -> bool:
    return estimate_mode(sample, certify=False).confidence_region().flat


def _has_far_rival(clusters: "Clusters") -> bool:
    """Whether a peak that was merged is about as high as its cluster's mode, and far from it."""
    sample, peaks, owners = clusters.sample, clusters.unmerged, clusters.cluster_of_basin
    rivals = peaks.densities >= _AS_HIGH * clusters.densities[owners]
    if rivals.sum() <= len(clusters.modes):
        return False
    ranges, owners = clusters.contrasts().inside, owners[rivals]
    lengths = sample.place(ranges[:, :, 2]) - sample.place(ranges[:, :, 0])
    gaps = np.abs(sample.place(peaks.modes[rivals]) - sample.place(clusters.modes[owners]))
    for j, axis in enumerate(sample.axes):
        if isinstance(axis.domain, Circular):
            lengths[:, j] %= axis.domain.period
            gaps[:, j] = np.minimum(gaps[:, j], axis.domain.period - gaps[:, j])
    far = (gaps > _FAR * lengths[owners]) & (lengths[owners] > 0)
    return bool(far[:, ~clusters.kde.ignored].any())
