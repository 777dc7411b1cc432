"""The kernel mode estimator, and the in-sample mode."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalcore.arrays import Floats
from modalcore.engine import search
from modalcore.engine.bounds import has_proof
from modalcore.engine.line import Line, highest_on_line
from modalcore.engine.profiles import profile_of
from modalcore.errors import InputError
from modalcore.frames import with_columns
from modalcore.methods.bandwidth.rules import Bandwidth, resolve_bandwidth, rule_of
from modalcore.methods.data.diagnostics import subsample
from modalcore.methods.data.preparing import Data, SampleSize, prepare
from modalcore.methods.data.sample import Sample
from modalcore.methods.density import Density, kde, plan_density, require_positive
from modalcore.methods.mode.plateau import FLAT_NOTE, flat_top
from modalcore.methods.mode.region import Region, confidence_region
from modalcore.methods.mode.rivals import rival_notes, rival_peaks
from modalcore.notes import Note
from modalcore.results import Analysis, Result
from modalcore.theory.kernels.families import kernel as make_kernel

_PROOF_WORK = 3e9  # Some seconds. Only a density that is flat over a wide area needs more.
_CHECK_WORK, _CHECK_ROWS = 4e7, 5000


@dataclass(frozen=True, eq=False, repr=False)
class _HighestPoint(Result):
    location: Floats
    density: float
    bandwidth: Floats
    notes: tuple[Note, ...]
    kde: Density

    @property
    def names(self) -> tuple[str, ...]:
        return self.kde.names

    @property
    def sample(self) -> Sample:
        """The rows that were analysed."""
        return self.kde.sample

    def to_frame(self) -> pd.DataFrame:
        """One row: the location under the columns' names, and the density there."""
        frame = self.kde.sample.labelled(self.location[None], ["mode"])
        return with_columns(frame, density=[self.density])


@dataclass(frozen=True, eq=False, repr=False)
class ModeEstimate(_HighestPoint, Analysis):
    """The highest point of a density estimate, as `estimate_mode` gives it.

    Attributes
    ----------
    location : ndarray of shape (d,)
        The mode, in the data's units: for times, in seconds. `to_frame` gives their own type.
    density : float
        The estimated density there.
    certified : bool
        Whether a bound proves that no point is higher by one part in a million.
    bandwidth : ndarray of shape (d,) or (d, d)
        Passing it back reproduces the result.
    kde : Density
    names : tuple of str
    notes : tuple of Note

    Examples
    --------
    >>> import modalcore as mc
    >>> mc.estimate_mode(mc.read_example("rivers").frame)
    ModeEstimate(names=['length_miles'], location=[314.6], certified=True)
    """

    certified: bool
    _presenter = "mode.presenter.ModePresenter"
    _shown = ("names", "location", "certified")

    def confidence_region(self, level: float = 0.95) -> Region:
        """Where the true density's mode may be, at a `level` between 0 and 1."""
        return confidence_region(self.kde, self.location, level)


@dataclass(frozen=True, eq=False, repr=False)
class InSampleMode(_HighestPoint):
    """The most typical row, as `in_sample_mode` gives it.

    Attributes
    ----------
    index : int
        The row's position in the input; of equal rows, the first.
    location, density, bandwidth, kde, names, notes
        As for `ModeEstimate`.

    Examples
    --------
    >>> import modalcore as mc
    >>> mc.in_sample_mode([1, 4, 5, 6, 20], bandwidth=3).index
    2
    """

    index: int
    _shown = ("names", "location", "index")


def estimate_mode(
    data: Data,
    *,
    kernel: str = "biweight",
    order: int = 2,
    form: str = "radial",
    bandwidth: Bandwidth = "auto",
    weights: ArrayLike | None = None,
    domain: Any = None,
    sample_size: SampleSize = None,
    adjust: bool = True,
    certify: bool | None = None,
    time_budget: float = 30.0,
) -> ModeEstimate:
    """Find the most typical value: the global maximum of the kernel density estimate.

    Parameters
    ----------
    data, kernel, order, form, bandwidth, weights, domain, sample_size, adjust
        As for `kde`.
    certify : bool, optional
        By default the maximum is proved global in one and two columns. True asks for the proof in
        three as well. False skips it and starts fewer climbs, for speed in simulations.
    time_budget : float, default 30
        The seconds that a proof in three columns may take.

    Returns
    -------
    ModeEstimate

    Notes
    -----
    The proof is a branch and bound on the exact sum, and needs a radial Biweight, Epanechnikov or
    Gaussian kernel. Without it the result is the highest end of many climbs. Peaks of nearly equal
    height make the estimate jump between samples: see `Region.rivals`.

    References
    ----------
    .. [1] Yamasaki and Tanaka, "Optimal Kernel for Kernel-Based Modal Statistical Methods".

    Examples
    --------
    >>> import modalcore as mc
    >>> mode = mc.estimate_mode(mc.read_example("old_faithful").frame)
    >>> mode.to_frame().round(2)
          eruption_min  waiting_min  density
    mode          4.35        80.19     0.02
    """
    if not isinstance(time_budget, Real) or not time_budget >= 0:
        raise InputError("The time budget must be a number of seconds, 0 or more.")
    sample = prepare(data, weights, domain=domain, sample_size=sample_size, adjust=adjust)
    chosen = make_kernel(kernel, sample.d, order, form)
    choice = resolve_bandwidth(bandwidth, sample, chosen)
    density = plan_density(sample, chosen, *choice, rule_of(bandwidth))
    peak, certified, notes = _search(density, certify, time_budget)
    require_positive(peak.height > 0)
    if not peak.arrived and not certified:
        text = "The climb had not converged when it stopped: the top is a long, flat ridge."
        notes.append(Note(text, "not-converged"))
    location = density.to_data(peak.point)
    by_rule = density.rule is not None
    if certify is not False and (
        by_rule or len(density.sample.placed.merged.values) <= _CHECK_ROWS
    ):
        flat = by_rule and flat_top(density.sample.spread, density.sample.place(location))
        notes += [FLAT_NOTE] if flat else rival_notes(rival_peaks(density, location))
    return ModeEstimate(
        location,
        float(peak.height * density.unit),
        density.bandwidth,
        (*density.notes, *density.doubts(location, peak.height), *notes),
        density,
        certified,
    )


def _search(
    density: Density, certify: bool | None, seconds: float
) -> tuple[search.Peak, bool, list[Note]]:
    if certify is not False and (peak := _on_line(density)):
        return peak, True, []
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
        text = f"The proof that this is the highest peak did not finish: {cause}."
        return peak, False, [Note(text, "not-proved")]
    peak = search.multi_start(surface, quick=certify is False)
    if certify is not False and d <= 3 and len(surface.points) <= _CHECK_ROWS:
        # Small samples are the bumpy ones, and there the same search is cheap with any kernel.
        peak, _ = search.branch_and_bound(surface, peak, work=_CHECK_WORK)
    refusal = Note(
        "A proof needs at most three columns and a radial Biweight, Epanechnikov or Gaussian "
        "kernel, so this is the highest peak that many climbs found.",
        "not-proved",
    )
    return peak, False, [refusal] if certify else []


def _on_line(density: Density) -> search.Peak | None:
    """Many rows in one column can mostly do without a tree."""
    rows, width = density.sample.spread, float(density.matrix[0, 0])
    many = rows.d == 1 and len(rows.values) > _CHECK_ROWS
    if not (many and profile_of(density.kernel).biweight and width > 0):
        return None
    line = Line(*rows.fewest_rows(0), float(density.origin[0]), width, density.boundaries)
    return highest_on_line(line, np.sort(subsample(rows.values[:, 0], 500)))


def in_sample_mode(
    data: Data,
    *,
    kernel: str = "biweight",
    order: int = 2,
    form: str = "radial",
    bandwidth: Bandwidth = "auto",
    weights: ArrayLike | None = None,
    domain: Any = None,
    sample_size: SampleSize = None,
    adjust: bool = True,
) -> InSampleMode:
    """Find the most typical row: the one at which the kernel density estimate is highest.

    Parameters
    ----------
    data, kernel, order, form, bandwidth, weights, domain, sample_size, adjust
        As for `kde`.

    Returns
    -------
    InSampleMode

    Notes
    -----
    The result is exact. Bounds rule out most rows in up to three columns; in more, the cost can
    grow as the square of the rows. With d columns and order q, it is as accurate as the mode in
    large samples if (d − 2) q < d + 2.

    References
    ----------
    .. [1] Yamasaki and Tanaka, "Optimal Kernel for Kernel-Based Modal Statistical Methods".

    Examples
    --------
    >>> import modalcore as mc
    >>> mc.in_sample_mode(mc.read_example("rivers").frame).location
    array([315.])
    """
    sample = prepare(data, weights, domain=domain, sample_size=sample_size, adjust=adjust)
    density = kde(sample, kernel=kernel, order=order, form=form, bandwidth=bandwidth)
    peak = search.highest_of(density.surface, density.tree_of_rows())
    require_positive(peak.height > 0)
    row = np.abs(density.to_engine(sample.values) - peak.point).sum(axis=1).argmin()
    location = sample.values[row].copy()
    return InSampleMode(
        location,
        float(peak.height * density.unit),
        density.bandwidth,
        density.notes + density.doubts(location, peak.height),
        density,
        int(sample.rows[row]),
    )
