"""Where the slope of one column's density is more than noise, at each amount of smoothing."""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from modalcore.arrays import Floats, Ints
from modalcore.engine.work import report
from modalcore.errors import InputError
from modalcore.methods.bandwidth.pilot import Pilot, z_scores
from modalcore.methods.data.sample import Sample

DOWN, FLAT, UP, SPARSE = -1, 0, 1, 2


def sizer(sample: Sample, grid: Floats, deviations: Floats, level: float = 0.95) -> Ints:
    """Chaudhuri and Marron's SiZer: the sign of the slope, where it is significant.

    One row for each Gaussian standard deviation and one column for each point of the even `grid`,
    holding UP, DOWN, FLAT, or SPARSE where fewer than five rows are in reach. The level holds for a
    whole row at once, by Hannig and Marron's count of its independent tests.
    """
    if sample.d != 1:
        raise InputError("The map of slopes needs one column. Choose one.")
    middle, span = grid[len(grid) // 2], np.ptp(grid)
    pilot = Pilot(
        (sample.values.T - middle) / span, sample.weights, np.zeros(1), deviations.min() / span / 2
    )
    signs = np.empty((len(deviations), len(grid)), dtype=np.int64)
    for k, width in enumerate(deviations / span):
        report("Testing slopes", k / len(deviations))
        points, weights = pilot.cells(width / 2).near(np.zeros(1), 1.1 / width + 14)
        u = points / 2 - ((grid - middle) / span / width)[:, None]
        kernels = np.exp(-np.minimum(u * u, 200) / 2)
        z = z_scores(u * kernels, weights)
        overlap = math.sqrt(3 * math.log(len(grid))) / (2 * width * (len(grid) - 1))
        tests = max(len(grid) * (2 * ndtr(overlap) - 1), 1.0)
        significant = np.abs(z) > ndtri((0.5 + level / 2) ** (1 / tests))
        signs[k] = np.where(kernels @ weights < 5, SPARSE, np.sign(z) * significant)
    return signs
