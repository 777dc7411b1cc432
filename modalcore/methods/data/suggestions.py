"""Treatments that may suit a column, which only its owner can confirm."""

import re

import numpy as np

from modalcore.methods.data.domains import DAY, Axis, Bounded, Circular, Domain
from modalcore.methods.data.margins import Margin

# A period, the words that suggest it, and whether filling it from end to end is enough alone.
_CIRCLES = [
    (360.0, "dir|deg|angle|bearing|azimuth|heading|aspect|orient|wind|phase", True),
    (2 * np.pi, "rad|angle|phase|theta|phi", True),
    (24.0, "hour|hr|time", False),
    (12.0, "month", False),
    (365.25, "day.?of.?year|doy|yday", False),
]


def suggest_domain(margin: Margin, axis: Axis, name: str) -> Domain:
    """A circle, a log scale or bounds, where the column has no domain and one would matter."""
    if (axis.domain and not axis.inferred) or axis.kind == "date" or len(margin.values) < 5:
        return None
    if axis.kind == "time":
        return Circular(DAY)
    least, low, median, high, most = margin.quantiles([0, 0.02, 0.5, 0.98, 1])
    for period, words, telling in _CIRCLES if axis.kind == "number" else ():
        start = 0 if least >= 0 else -period / 2
        fits = start - 0.002 * period <= least and most <= start + 1.003 * period
        both_ends = low < start + 0.05 * period and high > start + 0.93 * period
        is_named = re.search(words, name, re.IGNORECASE) and most - least > 0.85 * period
        if fits and (is_named or (telling and both_ends)):
            return Circular(period)
    if least > 0 and high > 8 * low and high - median > 3 * (median - low):
        return "log"
    for top in 1, 100:
        if least >= 0 and most <= top and margin.quantiles(0.9)[0] > 0.95 * top:
            return Bounded(0, top)
    return None
