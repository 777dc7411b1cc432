"""One cell of a study up close: its cloud of estimates, and the valleys of one of its trials."""

from dataclasses import dataclass

import numpy as np

from modalcore import Density, kde
from modalcore.arrays import Floats
from modalcore.study.problems import Prediction
from modalcore.study.results import Results
from modalcore.study.running import trial_data
from modalcore.study.summary import prediction
from modalcore.theory.densities.known import KnownDensity
from modalcore.theory.kernels.families import Kernel


@dataclass(frozen=True, eq=False)
class Cloud:
    """`estimates` has one row a trial, and leaves out trials that missed a valley."""

    coordinates: list[str]
    truth: Floats
    estimates: Floats
    losses: Floats
    law: Prediction | None


@dataclass(frozen=True, eq=False)
class Valleys:
    """One trial of clustering on a line. `found` holds the estimate of each true valley."""

    density: KnownDensity
    estimate: Density
    found: Floats
    error_rate: float


def cloud_of(results: Results, kernel: Kernel, n: int) -> Cloud:
    design = results.design
    problem = design.problem(kernel.d)
    fits = results.fits(kernel.d, n)[:, design.kernels(kernel.d).index(kernel)]
    estimates = problem.truth + problem.deviations(fits)
    return Cloud(
        problem.coordinates,
        problem.truth,
        estimates[~np.isnan(estimates).any(axis=1)],
        problem.losses(fits),
        prediction(design, kernel, n, fits),
    )


def valleys_of(results: Results, kernel: Kernel, n: int, quantile: float) -> Valleys | None:
    """The trial whose error rate is at this quantile, among those that found every valley."""
    design = results.design
    problem, row = design.problem(1), design.kernels(1).index(kernel)
    fits = {trial: rows[row] for trial, rows in results.ended(1, n).items()}
    usable = [trial for trial, fit in fits.items() if not np.isnan(fit).any()]
    if not usable:
        return None
    usable.sort(key=lambda trial: float(problem.losses(fits[trial])))
    trial = usable[round(quantile * (len(usable) - 1))]
    fit = fits[trial]
    data, h = trial_data(design, trial), problem.bandwidths(fit)
    estimate = kde(data, kernel=kernel.family, order=kernel.order, bandwidth=h)
    found = problem.truth + problem.deviations(fit)
    return Valleys(problem.density, estimate, found, float(problem.losses(fit)))
