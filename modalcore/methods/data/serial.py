"""The effective sample size of a time series or a sampler's draws."""

import numpy as np
import scipy

from modalcore.arrays import Floats
from modalcore.notes import Note

SERIAL_NOTE = Note(
    "Each row resembles the one before, as in a time series or a sampler's draws. If so, the "
    "answer looks surer than it is: set the sample size to “serial”.",
    "serial-rows",
)


def effective_size_note(rows: int, size: float) -> Note:
    text = f"In their order, the {rows:,} rows are worth about {size:,.0f} independent ones."
    return Note(text, "effective-size")


def correlation_time(values: Floats) -> float:
    """The length of an (n, d) series over its effective sample size: at least 1.

    It is the longest integrated autocorrelation time of any column's ranks, or of their distance
    from the median. Nor is it less than runs of equal rows would make it alone.
    """
    ranks = [_ranks(column) for column in values.T]
    times = [_integrated_time(series) for r in ranks for series in (r, np.abs(r - r.mean()))]
    runs = np.diff(np.flatnonzero(np.r_[True, (values[1:] != values[:-1]).any(axis=1), True]))
    shares = np.unique(values, axis=0, return_counts=True)[1] / len(values)
    by_chance = shares @ ((1 + shares) / (1 - shares + 1e-12))
    return max(*times, runs @ runs / len(values) / by_chance, 1.0)


def looks_serial(values: Floats) -> bool:
    """Whether rows follow their neighbours, in a way that sorting or grouping would not explain."""
    first = values[:5000]
    for column in first.T if len(first) >= 100 else ():
        if len(first) > 2000 and not _keeps_sides(column):
            continue
        ranks = _ranks(column) - len(first) / 2
        follows = ranks[1:] @ ranks[:-1] > 0.4 * ranks @ ranks
        if follows and 4 < _integrated_time(ranks) < len(first) / 15:
            return True
    return False


def _keeps_sides(column: Floats) -> bool:
    """Whether neighbours tend to lie on one side of the median, which is quicker to see."""
    some = np.sort(column[::23])
    sides = np.sign(column - some[len(some) // 2])
    sides -= sides.sum() / len(sides)
    return bool(sides[1:] @ sides[:-1] >= 0.1 * (sides @ sides))


def _ranks(column: Floats) -> Floats:
    _, places, counts = np.unique(column, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[places]


def _integrated_time(series: Floats) -> float:
    """1 + 2 Σ ρ, summed in pairs while those are positive and falling (Geyer 1992)."""
    n = len(series)
    size = scipy.fft.next_fast_len(2 * n, real=True)
    covariances = scipy.fft.irfft(np.abs(scipy.fft.rfft(series - series.mean(), size)) ** 2, size)[
        :n
    ]
    if n < 4 or np.ptp(series) == 0:
        return 1.0
    pairs = covariances[: n - n % 2].reshape(-1, 2).sum(axis=1) / covariances[0]
    return float(2 * np.maximum(np.minimum.accumulate(pairs), 0).sum() - 1)
