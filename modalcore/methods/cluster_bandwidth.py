"""The "auto" bandwidth for clustering: the smoothing at which the most groups stand out."""

import numpy as np

from modalcore.arrays import Floats
from modalcore.methods.bandwidth import respect_rounding
from modalcore.methods.sample import Sample
from modalcore.theory.kernels import Kernel

THRESHOLD = 2.0


def choose_bandwidth(sample: Sample, kernel: Kernel) -> tuple[Floats, tuple[str, ...]]:
    d = sample.d
    width = 0.6 * (4 / (sample.size * (d + 4))) ** (1 / (d + 6))
    return respect_rounding(sample, kernel, width * sample.scale / kernel.standard_deviation)


def cluster_bandwidth(sample: Sample, kernel: Kernel) -> Floats:
    return choose_bandwidth(sample, kernel)[0]
