"""Whether the modes say where the clusters lie. On a plateau or a ring, chance picks them."""

import numpy as np

import modalcore as mc

_MOST_CHECKED = 3  # Of clusters and of columns: the answer names no places beyond that.
_AS_HIGH = 0.8
_FAR = 0.5  # Of the range of a cluster's middle 80%.


def are_centred(clusters: mc.Clusters) -> bool:
    sample, used = clusters.kde.sample, ~clusters.kde.ignored
    if max(len(clusters.modes), used.sum()) > _MOST_CHECKED:
        return True
    if len(clusters.modes) == 1 and sample.d <= _MOST_CHECKED and _is_flat(sample):
        return False
    return not _has_far_rival(clusters)


def _is_flat(sample: mc.Sample) -> bool:
    """As the Mode page judges it."""
    try:
        return sample.derived(_has_flat_top)
    except mc.InputError:  # Too few rows for a region.
        return False


def _has_flat_top(sample: mc.Sample) -> bool:
    return mc.estimate_mode(sample, certify=False).confidence_region().flat


def _has_far_rival(clusters: mc.Clusters) -> bool:
    """Whether a peak that was merged is about as high as its cluster's mode, and far from it."""
    sample, peaks, owners = clusters.kde.sample, clusters.unmerged, clusters.cluster_of_basin
    rivals = peaks.densities >= _AS_HIGH * clusters.densities[owners]
    if rivals.sum() <= len(clusters.modes):
        return False
    ranges, owners = clusters.contrasts().inside, owners[rivals]
    lengths = sample.place(ranges[:, :, 2]) - sample.place(ranges[:, :, 0])
    gaps = np.abs(sample.place(peaks.modes[rivals]) - sample.place(clusters.modes[owners]))
    for j, axis in enumerate(sample.axes):
        if isinstance(axis.domain, mc.Circular):
            lengths[:, j] %= axis.domain.period
            gaps[:, j] = np.minimum(gaps[:, j], axis.domain.period - gaps[:, j])
    far = (gaps > _FAR * lengths[owners]) & (lengths[owners] > 0)
    return bool(far[:, ~clusters.kde.ignored].any())
