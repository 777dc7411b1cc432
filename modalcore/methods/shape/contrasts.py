"""The z-score of a weighted sum over the rows, and what each row adds to its variance."""

import numpy as np

from modalcore.arrays import Floats, Ints
from modalcore.methods.data.sample import Sample


def z_scores(terms: Floats, weights: Floats, variances: Floats | None = None) -> Floats:
    """Return Σ w t / √(Σ v t²) for (..., n) `terms`: standard normal, if the sum's mean is 0.

    The terms are a contrast, such as the kernel at a peak less the kernel at a valley, on a scale
    where the kernel's peak is about 1. Terms that are only rounding error score 0. `variances`
    are the rows' `variance_weights`, which by default are the weights, as they are for counts.
    """
    variances = weights if variances is None else variances
    return terms @ weights / np.sqrt(terms**2 @ variances + 1e-12)


def variance_weights(sample: Sample) -> Floats:
    """What each row adds to the variance of a weighted sum. These add up to the sample's size.

    A count of w stands for w independent rows, and adds w. A relative weight scales one row, and
    adds in proportion to w².
    """
    weights = sample.weights
    return weights**2 * (sample.size / (weights @ weights)) if sample.relative else weights


def design_effects(sample: Sample, groups: Ints) -> Floats:
    """How many times greater a sum's variance is than its weights suggest, in each group of rows.

    Groups are numbered from 0, and rows with a negative number are in none.
    """
    variances, weights = (
        np.bincount(groups + 1, each)[1:] for each in (variance_weights(sample), sample.weights)
    )
    return variances / weights
