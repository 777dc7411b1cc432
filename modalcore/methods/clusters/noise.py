"""How significant a mode must be to count as a group.

The constants were chosen on the tuning sets and the unimodal samples of benchmarks/clusters.py.
"""

from typing import NamedTuple

import numpy as np

from modalcore.arrays import Floats

_USUAL_PROMINENCE = 0.6  # The z-score of chance modes among rows scattered over a plane.


class Noise(NamedTuple):
    """What the modes that chance could have made say about chance."""

    chances: int  # how many there are
    excess: float  # of their prominence over the usual: above 0 on ridges, below for even rows

    @classmethod
    def of(cls, heights: Floats, saddles: Floats, z_scores: Floats) -> "Noise":
        """From all modes' heights and saddles, as kernel sums, and their prominences."""
        ripples = z_scores[(heights >= 2.5) & (saddles > 0) & (z_scores > 0.05) & (z_scores < 3)]
        clumps = np.count_nonzero((heights > 1.5) & (saddles <= 0) & (z_scores < 2))
        small = ripples[ripples < 2]
        excess = (small - _USUAL_PROMINENCE).sum() / max(len(small) + 3, 13)  # A few say little.
        return cls(len(ripples) + int(clumps), float(excess))

    def threshold(self, dimensions: float) -> float:
        """The significance that noise seldom reaches.

        It grows with the number of chances, and most along a line or a ridge: there any one dip
        parts two peaks, while in more dimensions the way leads around it.
        """
        many = (0.37 + 0.35 / dimensions) * np.log(max(self.chances / 2, 1))
        return round(float(max(1.35 + 0.9 / dimensions + many + 1.7 * self.excess, 1.7)), 2)


def spreads_of(points: Floats, weights: Floats) -> Floats:
    """The spread of (m, d) points along each of their principal axes. Far points count less."""
    offsets = (points - np.sort(points, axis=0)[len(points) // 2]).clip(-1e100, 1e100)
    lengths = np.linalg.norm(offsets, axis=1, keepdims=True)
    offsets *= np.minimum(
        2 * np.sort(lengths[:, 0])[len(points) * 9 // 10] / np.maximum(lengths, 1e-100), 1
    )
    offsets -= weights @ offsets / weights.sum()
    return np.sqrt(np.linalg.eigvalsh((offsets.T * weights) @ offsets / weights.sum()).clip(0))


def dimensions_of(spreads: Floats) -> float:
    """In how many directions a kernel has room to move, from spreads in its standard deviations."""
    return max(float((np.minimum(spreads / 1.5, 1) ** 2).sum()), 1.0)


def is_wide(spreads: Floats) -> bool:
    """Whether rows spread in so many directions that few of them lie under one kernel."""
    return bool(np.count_nonzero(spreads > 0.5) >= 4)
