"""The Clusters page's answer."""

import modalcore as mc
from modalcore.wording import count, listed, plural
from pages.common.output.numbers import number
from pages.common.output.places import short_place

_MOST_NAMED = 3


def clusters_in_words(clusters: mc.Clusters, *, weighted: bool) -> str:
    sample, found = clusters.kde.sample, len(clusters.modes)
    places = [f"around **{short_place(sample, mode)}**" for mode in clusters.modes[:_MOST_NAMED]]
    if found == 1:
        return f"There is **1 cluster**{f', {places[0]}' if sample.d <= _MOST_NAMED else ''}."
    opening = f"There are **{count(found, 'cluster')}**"
    whole = "the total" if weighted else "the rows"
    if found > _MOST_NAMED or sample.d > _MOST_NAMED:
        return f"{opening}. The largest holds {share(clusters.sizes[0] / sample.size)} of {whole}."
    first, *others = (share(size / sample.size) for size in clusters.sizes)
    groups = map(" ".join, zip([f"{first} of {whole}", *others], places, strict=True))
    return f"{opening}: {listed(groups)}."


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
    if clusters.link_distance is not None:
        sentence += f" Links are up to {number(clusters.link_distance)} h long."
    return sentence


def share(fraction: float) -> str:
    """A percentage that is 0% or 100% only if it is so exactly."""
    if 0 < fraction < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < fraction < 1 - 1e-12 else f"{fraction:.0%}"
