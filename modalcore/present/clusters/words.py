"""The Clusters page's answer."""

from dataclasses import replace

import numpy as np

import modalcore as mc
from modalcore.formatting import p_value, share
from modalcore.present.peaks.words import count_in_words, next_in_words
from modalcore.present.places import short_place
from modalcore.present.scales import Scale, scales_of, widths
from modalcore.present.text import as_code
from modalcore.wording import count, listed, plural

_MOST_NAMED = 3
_CLOSE = 0.8


def clusters_in_words(clusters: mc.Clusters) -> str:
    """Modes are named only if the clusters are centred on them, and only in the columns used."""
    sample, found, used = clusters.kde.sample, len(clusters.modes), ~clusters.kde.ignored
    few = max(found, used.sum()) <= _MOST_NAMED
    if not (few and clusters.centred):
        if found == 1:
            return f"There is **1 cluster**{', with no clear peak' if few else ''}."
        largest = share(clusters.sizes[0] / sample.size)
        return (
            f"There are **{count(found, 'cluster')}**. "
            f"The largest holds {largest} of {_whole(sample)}."
        )
    shown = sample if used.all() else sample.select(used)
    places = [f"around **{short_place(shown, mode[used])}**" for mode in clusters.modes]
    where = "" if used.all() else f" in {listed(map(as_code, shown.names))}"
    if found == 1:
        return f"There is **1 cluster**{where}, {places[0]}."
    first, *others = (share(size / sample.size) for size in clusters.sizes)
    groups = map(" ".join, zip([f"{first} of {_whole(sample)}", *others], places, strict=True))
    return f"There are **{count(found, 'cluster')}**{where}: {listed(groups)}."


def _whole(sample: mc.Sample) -> str:
    return "the rows" if sample.weights.min() == sample.weights.max() else "the total"


def split_in_words(clusters: mc.Clusters) -> str:
    """How close a single cluster came to being two, or nothing."""
    if (split := clusters.closest_split) is None:
        return ""
    figures = f"has a significance of {split.significance:.2f}, and needs {split.needed:.2f}."
    if split.needed != clusters.threshold:  # Or the figure would seem to contradict the slider's.
        figures = (
            f"is at another bandwidth, where it has a significance of {split.significance:.2f} "
            f"and needs {split.needed:.2f}."
        )
    if split.significance > _CLOSE * split.needed:
        return f"It is a **close call**: the best split {figures} More rows may show two groups."
    return f"No split comes close: the best {figures}"


def peak_test_in_words(clusters: mc.Clusters, peaks: mc.ModeCount) -> str:
    """What the test of the number of peaks finds in one column, and why its count may differ."""
    found = len(clusters.modes)
    against = f" (against one fewer, {p_value(peaks.p_values[-2])})" if peaks.count > 1 else ""
    sentence = f"{count_in_words(peaks)}{against}{next_in_words(peaks)}."
    if found == peaks.count:
        return f"A test of the number of peaks agrees: {sentence}"
    if found > peaks.count:
        reason = (
            "The test allows for every place and width at which chance could make a valley, so it "
            "asks more of a small or shallow group than the clusters do. Take the further "
            f"{plural(found - peaks.count, 'cluster')} as unproved."
        )
    else:
        reason = (
            "The test looks at every width at once, so it also counts narrow peaks and shallow "
            "valleys that the clusters' one bandwidth smooths over or merges. Smooth less to see "
            "them."
        )
    return f"A test of the number of peaks **differs**: it finds {sentence} {reason}"


def other_scale_in_words(other: mc.Clusters, than: mc.Clusters) -> str:
    """Such as "2 clusters at a wider bandwidth"."""
    mine, theirs = ~other.kde.ignored, ~than.kde.ignored
    opening = count(len(other.modes), "cluster")
    if (mine != theirs).any():
        names = [name for name, used in zip(other.names, mine, strict=True) if used]
        if mine.all() or len(names) > _MOST_NAMED:
            return f"{opening} in {'all ' if mine.all() else ''}{count(len(names), 'column')}"
        return f"{opening} in {listed(map(as_code, names))}"
    ratios = (widths(other) / widths(than))[mine & ~other.kde.sample.constant]
    return f"{opening} at a {'wider' if np.log(ratios).sum() > 0 else 'narrower'} bandwidth"


def merging_in_words(clusters: mc.Clusters) -> str:
    peaks, threshold = len(clusters.cluster_of_basin), clusters.threshold
    if merged := peaks - len(clusters.modes):
        sentence = (
            f"Of the estimate's {peaks:,} peaks, {merged:,} could be chance (significance below "
            f"{threshold:g}) and {plural(merged, 'was', 'were')} merged."
        )
    elif peaks == 1:
        sentence = "The estimate has a single peak, so there was nothing to merge."
    elif threshold:
        sentence = f"Each peak has a significance of at least {threshold:g}, so none was merged."
    else:
        sentence = "Nothing is merged, so every peak counts, even one that chance made."
    return sentence


def fine_scales(clusters: mc.Clusters) -> list[Scale]:
    """With digits enough to tell clusters apart that are far closer than the columns' spread."""
    pairs = zip(scales_of(clusters.kde.sample), widths(clusters), strict=True)
    return [replace(scale, precision=min(scale.precision, 3 * h)) for scale, h in pairs]
