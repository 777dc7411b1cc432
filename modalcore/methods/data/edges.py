"""Whether a density stands high at an edge, or falls away towards it.

Near an edge, the weight within a distance x grows as some power of x. The power is 1 where the
density is level, below 1 where it rises to the edge, and above 1 where it vanishes there. Each
margin here holds the rows' distances from the edge.
"""

import numpy as np

from modalcore.methods.data.margins import Margin


def distances(margin: Margin, edge: float) -> Margin:
    """How far the values lie from an edge that is on one side of them all."""
    order = slice(None, None, 1 if edge <= margin.values[0] else -1)
    return Margin(np.abs(margin.values - edge)[order], margin.weights[order])


def vanishing(margin: Margin, share: float) -> float:
    """By how many standard errors the power exceeds 1, among this share of the rows."""
    values, weights = margin
    below = margin.below()
    end = min(int(below.searchsorted(share * weights.sum())) + 1, len(values) - 1)
    rows = weights[:end].sum()
    if rows < 5:
        return 0.0
    limit = (values[end - 1] + values[end]) / 2
    least = max(limit / 100, values[1] / 6 if values[0] == 0 else 0)  # A rounded 0 was above it.
    logs = np.log(limit / np.maximum(values[:end], least))
    return float((rows - weights[:end] @ logs) / np.sqrt(rows))


def densest_at_zero(margin: Margin, proof: float = 3.0) -> bool:
    """Whether the density falls from the edge by `proof` standard errors, with no dip beside it."""
    values, weights = margin
    if weights.sum() < 30 or len(values) < 12:
        return False
    if any(
        vanishing(margin, share) > most for share, most in ((0.02, 2.5), (0.1, 1.7), (0.4, 0.2))
    ):
        return False
    reach = margin.quantiles(0.8)[0]
    start, middle, stop = values.searchsorted([0, reach / 2, reach])
    inner, outer = weights[start:middle].sum(), weights[middle:stop].sum()
    return bool(inner - outer > proof * np.sqrt(inner + outer))
