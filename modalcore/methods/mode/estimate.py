"""The kernel mode estimator, and the in-sample mode."""

from dataclasses import dataclass, field
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from modalcore.arrays import Floats
from modalcore.engine import search
from modalcore.engine.bounds import has_proof
from modalcore.errors import InputError
from modalcore.methods.data.sample import Data
from modalcore.methods.density import Bandwidth, Density, kde, require_positive
from modalcore.methods.mode.region import Region, confidence_region, rival_notes, rival_peaks

_PROOF_WORK = 3e9  # Some seconds. Only a density that is flat over a wide area needs more.
_CHECK_WORK, _CHECK_ROWS = 4e7, 5000


@dataclass(frozen=True, eq=False)
class ModeEstimate:
    """`certified` says that a bound proves no density higher by one part in a million."""

    location: Floats
    density: float
    bandwidth: Floats
    certified: bool
    notes: tuple[str, ...]
    kde: Density = field(repr=False)

    def confidence_region(self, level: float = 0.95) -> Region:
        """Where the true density's mode may be: an interval for one column, a region for more."""
        return confidence_region(self.kde, self.location, level)


@dataclass(frozen=True, eq=False)
class InSampleMode:
    """`index` is the row's position in the input; of equal rows, the first."""

    location: Floats
    index: int
    density: float
    bandwidth: Floats
    notes: tuple[str, ...]


def estimate_mode(
    data: Data,
    *,
    kernel: str = "biweight",
    order: int = 2,
    form: str = "radial",
    bandwidth: Bandwidth = "auto",
    weights: ArrayLike | None = None,
    certify: bool | None = None,
    time_budget: float = 30.0,
) -> ModeEstimate:
    """The global maximum of the kernel density estimate. See `kde` for the shared arguments.

    For the radial Biweight, Epanechnikov and Gaussian hierarchies it is proved global in one and
    two columns. `certify=True` asks for the proof in three as well, within `time_budget` seconds,
    and `certify=False` skips it and starts fewer climbs, for speed in simulations. Without a proof
    it is the highest end of many climbs.
    """
    if not isinstance(time_budget, Real) or not time_budget >= 0:
        raise InputError("The time budget must be a number of seconds, 0 or more.")
    density = kde(data, kernel=kernel, order=order, form=form, bandwidth=bandwidth, weights=weights)
    peak, certified, notes = _search(density, certify, time_budget)
    require_positive(peak.height > 0)
    if not peak.arrived and not certified:
        notes.append("The climb had not converged when it stopped: the top is a long, flat ridge.")
    location = density.to_data(peak.point)
    if certify is not False and (
        isinstance(bandwidth, str) or len(density.sample.values) <= _CHECK_ROWS
    ):
        notes += rival_notes(rival_peaks(density, location))
    return ModeEstimate(
        location,
        float(peak.height * density.unit),
        density.bandwidth,
        certified,
        (*density.notes, *density.doubts(location, peak.height), *notes),
        density,
    )


def _search(
    density: Density, certify: bool | None, seconds: float
) -> tuple[search.Peak, bool, list[str]]:
    surface, d = density.surface, density.sample.d
    provable = has_proof(density.kernel) and d <= 3
    if provable and (d <= 2 if certify is None else certify):
        if d <= 2:
            start = search.first_guess(surface)
            peak, proved = search.branch_and_bound(surface, start, work=_PROOF_WORK)
        else:
            start = search.multi_start(surface)
            peak, proved = search.branch_and_bound(surface, start, seconds=seconds)
        if proved:
            return peak, True, []
        if d <= 2:
            peak = max(peak, search.multi_start(surface), key=lambda found: found.height)
        cause = "too many places are almost as high" if d <= 2 else "it ran out of time or memory"
        return peak, False, [f"The proof that this is the highest peak did not finish: {cause}."]
    peak = search.multi_start(surface, quick=certify is False)
    if certify is not False and d <= 3 and len(surface.points) <= _CHECK_ROWS:
        # Small samples are the bumpy ones, and there the same search is cheap with any kernel.
        peak, _ = search.branch_and_bound(surface, peak, work=_CHECK_WORK)
    refusal = (
        "A proof needs at most three columns and a radial Biweight, Epanechnikov or Gaussian "
        "kernel, so this is the highest peak that many climbs found."
    )
    return peak, False, [refusal] if certify else []


def in_sample_mode(
    data: Data,
    *,
    kernel: str = "biweight",
    order: int = 2,
    form: str = "radial",
    bandwidth: Bandwidth = "auto",
    weights: ArrayLike | None = None,
) -> InSampleMode:
    """The row at which the kernel density estimate is highest, exactly.

    Bounds rule out most rows in up to three columns. In more, the cost can grow as rows².
    """
    density = kde(data, kernel=kernel, order=order, form=form, bandwidth=bandwidth, weights=weights)
    sample, peak = density.sample, search.highest_source(density.surface)
    require_positive(peak.height > 0)
    row = np.abs(density.to_engine(sample.values) - peak.point).sum(axis=1).argmin()
    location = sample.values[row].copy()
    return InSampleMode(
        location,
        int(sample.rows[row]),
        float(peak.height * density.unit),
        density.bandwidth,
        density.notes + density.doubts(location, peak.height),
    )
