"""How many peaks one column's density has."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, seed_of
from modalcore.engine.boundaries import Boundaries
from modalcore.errors import InputError
from modalcore.frames import with_columns
from modalcore.methods.bandwidth.rules import BandwidthRule
from modalcore.methods.counting.ranks import Ranks
from modalcore.methods.counting.splitting import MOST_PEAKS, find_cuts
from modalcore.methods.counting.valleys import lowest_stretch
from modalcore.methods.data.preparing import Data, SampleSize, prepare, with_every_heap
from modalcore.methods.data.sample import Sample
from modalcore.methods.mode.estimate import estimate_mode
from modalcore.notes import Note
from modalcore.results import Analysis

_LEAST_ALPHA = 0.001
_DOUBTFUL = 0.1  # Of alpha.


@dataclass(frozen=True, eq=False, repr=False)
class ModeCount(Analysis):
    """The fewest peaks that the data allows. `count_modes` makes one.

    Attributes
    ----------
    count : int
        The least k for which "at most k peaks" is not rejected.
    p_values : ndarray of shape (count,)
        Entry k − 1 tests "at most k peaks" against more. All but the last are `alpha` or less.
    modes : ndarray of shape (count,)
        The peaks' places, in rising order and in the data's units.
    antimodes : ndarray
        The lowest place between each peak and the next. A circle has one more.
    shares : ndarray of shape (count,)
        Of the rows, between the valleys on either side of each peak.
    alpha : float
    names : tuple of str
    notes : tuple of Note

    Examples
    --------
    >>> import modalcore as mc
    >>> peaks = mc.count_modes(mc.read_example("old_faithful").frame["eruption_min"])
    >>> peaks.count, peaks.modes.round(1), peaks.antimodes.round(1)
    (2, array([1.9, 4.4]), array([3.1]))
    """

    count: int
    p_values: Floats
    modes: Floats
    antimodes: Floats
    shares: Floats
    alpha: float
    names: tuple[str, ...]
    notes: tuple[Note, ...]
    sample: Sample
    _presenter = "peaks.presenter.PeaksPresenter"
    _shown = ("count", "modes", "p_values")

    def to_frame(self) -> pd.DataFrame:
        """One row for each peak: its place, and its share of the rows."""
        peaks = pd.RangeIndex(self.count, name="peak")
        return with_columns(self.sample.labelled(self.modes[:, None], peaks), share=self.shares)


def count_modes(
    x: Data,
    *,
    alpha: float = 0.05,
    weights: ArrayLike | None = None,
    domain: Any = None,
    sample_size: SampleSize = None,
    adjust: bool = True,
    rng: np.random.Generator | int = 0,
) -> ModeCount:
    """Test "at most k peaks" for k = 1, 2, …, and count the peaks that the data supports.

    Parameters
    ----------
    x, weights, domain, sample_size, adjust
        As for `kde`, with one column. No kernel or bandwidth is involved in the count.
    alpha : float, default 0.05
        The level of each test, from 0.001 up.
    rng : int or numpy.random.Generator, default 0
        For the bootstrap.

    Returns
    -------
    ModeCount

    Notes
    -----
    The count is a lower bound: more rows may show more peaks. The test looks for a stretch that is
    less dense than one on each side, and compares the clearest with those in samples from a fitted
    density with one peak. The rows are then cut at that valley, and each part is tested in turn.
    A long flat top between two tails is given a false peak more often than `alpha`.

    References
    ----------
    .. [1] Hartigan and Hartigan (1985), "The Dip Test of Unimodality".
    .. [2] Cheng and Hall (1998), "Calibrating the Excess Mass and Dip Tests of Modality".
    .. [3] Dümbgen and Walther (2008), "Multiscale Inference about a Density".

    Examples
    --------
    >>> import modalcore as mc
    >>> mc.count_modes(mc.read_example("rivers").frame).count
    1
    """
    sample = prepare(x, weights, domain=domain, sample_size=sample_size, adjust=adjust)
    if sample.d != 1:
        raise InputError(
            f"Peaks are counted in one column, but the data has {sample.d}. Choose one, or use "
            "mode_clusters."
        )
    if isinstance(alpha, bool) or not (isinstance(alpha, Real) and _LEAST_ALPHA <= alpha < 1):
        raise InputError(
            f"alpha must be at least {_LEAST_ALPHA} and below 1, such as 0.05, not {alpha!r}."
        )
    generator, unheaped = np.random.default_rng(seed_of(rng)), with_every_heap(sample)
    cuts, p_values, notes = np.empty(0), np.ones(1), [*unheaped.notes]
    if not sample.constant[0]:
        column = Ranks.of(unheaped)
        cuts, p_values = find_cuts(column, float(alpha), generator)
    (axis,), count = sample.axes, len(p_values)
    if count == 1:
        single = estimate_mode(sample)
        modes, shares = single.location, np.ones(1)
        valleys = _valleys_between(column, axis.place(modes)) if len(cuts) else cuts
        notes += [note for note in single.notes if note not in notes]
    else:
        peaks = np.array([_peak(part, sample.boundaries) for part in _parts(unheaped.spread, cuts)])
        valleys = _valleys_between(column, peaks)
        shares = np.array([part.size for part in _parts(unheaped.spread, valleys)]) / sample.size
        # On a circle, the first part follows the first valley, and so holds the second peak.
        modes, shares = axis.restore(peaks), np.roll(shares, int(column.period > 0))
        notes += _doubts(sample, p_values, alpha)
    order, antimodes = np.argsort(modes), np.sort(axis.restore(valleys))
    found = modes[order], antimodes, shares[order]
    return ModeCount(count, p_values, *found, float(alpha), sample.names, tuple(notes), sample)


def _parts(rows: Sample, cuts: Floats) -> Iterator[Sample]:
    """The rows between each two cuts. A valley is level, so a mirror there does no harm."""
    values, weights = rows.margins[0]
    if period := rows.boundaries.periods[0]:
        values, ends = cuts[0] + (values - cuts[0]) % period, np.r_[cuts, cuts[0] + period]
    else:
        ends = np.r_[rows.boundaries.low, cuts, rows.boundaries.high]
    which = np.searchsorted(ends[1:-1], values)
    for k, (low, high) in enumerate(pairwise(ends)):
        part = rows.with_rows(values[which == k, None], weights[which == k])
        yield replace(part, edges=Boundaries(np.array([low]), np.array([high]), np.zeros(1, bool)))


def _peak(part: Sample, boundaries: Boundaries) -> float:
    """Too wide a kernel joins a peak to its mirror image, on the cut, so it is narrowed."""
    cuts = np.setdiff1d(part.boundaries[:2], [] if boundaries.periodic[0] else boundaries[:2])
    if len(part.values) < 2:
        return float(np.mean(part.values if len(part.values) else cuts))
    for multiple in 0.6 ** np.arange(6):
        found = estimate_mode(part, bandwidth=BandwidthRule("auto", multiple), certify=False)
        if (np.abs(cuts - found.location) > 0.01 * found.bandwidth).all():
            break
    return float(found.location[0])


def _valleys_between(column: Ranks, peaks: Floats) -> Floats:
    tops = np.r_[peaks, peaks[0] + column.period] if column.period else peaks
    ranks = np.interp(tops, column.places, column.ranks)
    return np.array([lowest_stretch(column, *pair, narrow=False).place for pair in pairwise(ranks)])


def _doubts(sample: Sample, p_values: Floats, alpha: float) -> Iterator[Note]:
    is_doubtful = p_values[0] > _DOUBTFUL * alpha
    if is_doubtful and any(note.code == "flat-top" for note in estimate_mode(sample).notes):
        yield Note(
            "The density is all but flat, and its valley is shallow. Chance makes one as deep in "
            f"about one sample in {1 / p_values[0]:.0f}, so there may be no peak at all.",
            "no-clear-mode",
        )
    if p_values[-1] <= alpha:
        yield Note(
            f"The count stops at {MOST_PEAKS} peaks, and there are more. If they are favoured "
            "values rather than groups, round the data more coarsely.",
            "too-many-peaks",
        )
