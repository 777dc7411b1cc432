"""The steps that a column may have been rounded to, each with its rounding grid, or lattice."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats, Ints
from modalcore.methods.data.margins import Margin

_DECIMAL = np.outer(10.0 ** np.arange(-12, 16), [1, 2, 2.5, 5]).ravel()
_COUNTING = np.array(
    [3, 4, 6, 7, 12, 15, 22.5, 30, 45, 60, 90]
)  # Of calendars, clocks and compasses.
_ROUND = np.r_[_DECIMAL, _COUNTING]
_CLOCK = np.r_[
    _DECIMAL[_DECIMAL <= 10], 15, 30, 60 * np.array([1, 2, 5, 10, 15, 30, 60, 360, 1440])
]
_LONGEST_BEAT = 6.5  # In steps of the lattice.
_BELL = np.exp(-(np.arange(-8, 9) ** 2) / 8)
_BELL /= _BELL.sum()


class Lattice(NamedTuple):
    step: float
    places: Floats  # its grid points that are near any value, in order
    holders: Ints  # the position among the values of the one on each point, or −1
    converted: bool = False

    def held(self, weights: Floats) -> Floats:
        """The weight on each grid point, given that of each value."""
        return np.append(weights, 0.0)[self.holders]


def shared_points(lattice: Lattice, others: list[Lattice]) -> NDArray[np.bool_]:
    """Which of its grid points hold a value that any of the other lattices holds too."""
    taken = np.zeros(max(each.holders.max() for each in (lattice, *others)) + 2, bool)
    for other in others:
        taken[other.holders] = True
    taken[-1] = False
    return taken[lattice.holders]


def share_out(weights: Floats, lattices: list[Lattice]) -> list[Floats]:
    """The weight that each lattice, finest first, has on its points. Noise makes some negative."""
    left, shares = np.append(weights, 0.0), []
    for k, (_, places, holders, _) in enumerate(lattices):
        shared, amounts = shared_points(lattices[k], lattices[k + 1 :]), left[holders]
        if shared.all():
            amounts[:] = 0
        else:
            amounts[shared] = np.interp(places[shared], places[~shared], amounts[~shared])
        left[holders[holders >= 0]] -= amounts[holders >= 0]
        shares.append(amounts)
    return shares


def lattice_at(margin: Margin, step: float, phase: float = 0.0, slack: float = 0.0) -> Lattice:
    """Each grid point is held by the heaviest value within `slack` of it."""
    values, weights = margin
    slack = max(slack, 1e-3 * step)
    nearest = np.round((values - phase) / step)
    # Each value brings its own point and two on either side, less those that are there already.
    brought = np.concatenate([[5], np.minimum(nearest[1:] - nearest[:-1], 5)]).astype(int)
    own = brought.cumsum() - 3
    before = own.repeat(brought) - np.arange(own[-1] + 3)
    places = phase + step * (nearest.repeat(brought) - before)
    kept = (values[0] - slack <= places) & (places <= values[-1] + slack)
    kept[own] = True
    on = np.flatnonzero(np.abs(values - phase - step * nearest) <= slack)
    if not brought.all():
        on = on[np.argsort(weights[on], kind="stable")]
    holders = np.full(len(places), -1)
    holders[own[on]] = on
    return Lattice(step, places[kept], holders[kept])


def shared_lattice(margin: Margin, kind: str) -> Lattice | None:
    """The coarsest lattice that all but a few stray values lie on."""
    values, weights = margin
    if len(values) < 3:
        return None
    for step, phase in _shared_steps(margin, kind):
        turns = (values - phase) / step
        if (
            np.abs(turns).max() < 1e12
            and weights @ (np.abs(turns - turns.round()) < 1e-3) > 0.99 * weights.sum()
        ):
            return lattice_at(margin, float(f"{step:.10g}"), phase)
    return None


def _shared_steps(margin: Margin, kind: str) -> Iterator[tuple[float, float]]:
    """Steps and phases to try: the usual gap, and then round steps from the coarsest down."""
    if usual := margin.resolution():
        yield usual, margin.values[margin.weights.argmax()]
    steps, gap = _DECIMAL if kind == "number" else _CLOCK, np.median(np.diff(margin.values))
    for step in steps[(steps <= 1.001 * gap) & (steps > gap / 1001)][::-1]:
        yield step, 0.0


def candidates(margin: Margin, base: Lattice | None, kind: str) -> tuple[Floats, list[Lattice]]:
    """The round steps worth trying, and lattices at any other that the values repeat at."""
    fine = base.step if base else 0.0
    scale, (low, median, high) = margin.scale(), margin.quantiles([0.002, 0.5, 0.998])
    steps = _ROUND if kind == "number" else _CLOCK
    steps = steps[(steps > max(1.9 * fine, scale / 100)) & (steps < (high - low) / 1.9)]
    if fine:
        steps = steps[np.abs(steps / fine - np.round(steps / fine)) < 1e-3]
    lattices = []
    if kind == "number":
        for frequency in _frequencies(margin, fine, median, scale):
            fits = [_converted(margin, frequency, fine)]
            if base and frequency * fine > 0.25:  # A step under two fine ones shows at its alias.
                fits.append(_converted(margin, 1 / fine - frequency, fine))
            if usable := [fit for fit in fits if fit]:
                lattices.append(min(usable, key=lambda fit: _roughness(margin, base, fit)))
        if base and (regridded := _regridded(margin, fine)):
            lattices.append(regridded)
    return steps, lattices


def _frequencies(margin: Margin, fine: float, median: float, scale: float) -> Floats:
    """The lowest of the strong peaks in the values' periodogram, and of the strongest."""
    centre = margin.values[np.searchsorted(margin.values, median)]
    near = np.abs(margin.values - centre) < 8 * scale
    offsets = margin.values[near] - centre
    weights = np.minimum(margin.weights[near], np.sort(margin.weights)[-3])  # No spike decides.
    inward = np.minimum(offsets - offsets[0], offsets[-1] - offsets)
    weights = weights * np.sin(np.minimum(inward / scale, 1) * np.pi / 2) ** 2  # Nor does a cliff.
    cell = fine * np.ceil(scale / 200 / fine) if fine else scale / 200
    size = int(2 ** np.ceil(np.log2(128 * scale / cell + 16)))
    spectrum = np.fft.rfft(np.bincount(np.round(offsets / cell).astype(int) % size, weights, size))
    power, frequencies = np.abs(spectrum), np.arange(len(spectrum)) * (1 / (size * cell))
    first = int(frequencies.searchsorted(0.7 / scale))  # Below is the density's own shape.
    peaks = first + 1 + np.flatnonzero(power[first + 1 : -1] ** 2 > 12 * weights.sum())
    peaks = peaks[(power[peaks] > power[peaks - 1]) & (power[peaks] >= power[peaks + 1])]
    # Rows that come in runs are noisier. On a coarse grid, `_dispersion` allows for that instead.
    if len(peaks) and fine < scale / 30:
        peaks = peaks[power[peaks] ** 2 > 18 * np.median(power) ** 2]
    if not len(peaks):
        return np.empty(0)
    strong, strongest = (peaks[power[peaks] > k * power[peaks].max()] for k in (0.35, 0.9))
    return frequencies[np.union1d(strong[:4], strongest[:1])]


def _converted(margin: Margin, frequency: float, fine: float) -> Lattice | None:
    """The lattice of another unit, such as inches among centimetres, near this frequency."""
    centre = margin.values[margin.weights.argmax()]
    offsets, weights = (
        margin.values - centre,
        np.minimum(margin.weights, np.sort(margin.weights)[-3]),
    )
    turn = np.angle(weights @ np.exp(2j * np.pi * frequency * offsets)) / (2 * np.pi)
    step, phase = 1 / frequency, centre + turn / frequency
    for share in 0.15, 0.05, 0.02:
        _, places, holders, _ = lattice_at(margin, step, phase, max(0.75 * fine, share * step))
        numbers, on = np.round((places - phase) / step)[holders >= 0], holders[holders >= 0]
        if len(on) < 6:
            return None
        # A grid point is off by its own rounding, however many rows it holds.
        trust = np.minimum(weights[on], 0.2 * weights.max())
        step, shift = np.polyfit(numbers, offsets[on], 1, w=trust)
        phase = centre + shift
    for known in _DECIMAL[np.isclose(_DECIMAL, step, 0.02, 0)]:
        if np.abs((margin.values[on] / known + 0.5) % 1 - 0.5) @ trust < 0.01 * trust.sum():
            return None  # A round step, which is a candidate already.
    found = lattice_at(margin, float(step), phase, max(0.75 * fine, 0.02 * step))
    return found._replace(converted=True)


def _regridded(margin: Margin, fine: float) -> Lattice | None:
    """A lattice only a little coarser than the fine one shows as regular holes among the values."""
    full = np.flatnonzero(margin.weights >= 10)
    values, adjacent = margin.values[full], np.diff(full) == 1
    gaps = np.diff(values)
    adjacent &= gaps < 2.5 * fine
    if not 2 <= np.count_nonzero(gaps[adjacent] > 1.5 * fine) < np.count_nonzero(adjacent) / 2:
        return None
    # Across a sparse stretch, as between two groups, the points can only be counted by its length.
    for guess in gaps[adjacent].mean() * np.array([1, 0.98, 1.02, 0.96, 1.04]):
        numbers = np.append(0, np.cumsum(np.where(adjacent, 1, np.round(gaps / guess))))
        step, phase = np.polyfit(numbers, values, 1)
        if np.abs(values - phase - step * numbers).max() < 0.65 * fine:
            return lattice_at(margin, float(step), phase, 0.75 * fine)._replace(converted=True)
    return None


def is_round(step: float, kind: str) -> bool:
    return bool(np.abs((_ROUND if kind == "number" else _CLOCK) - step).min() <= 1e-6 * step)


def multiples(margin: Margin, lattice: Lattice) -> list[Lattice]:
    """Every second, fifth and tenth point, where they are heaviest: heaps in another unit."""
    step, places, holders, _ = lattice
    numbers, held = np.round((places - places[0]) / step), lattice.held(margin.weights)
    slack = np.abs(margin.values[holders] - places)[holders >= 0].max() * 1.001
    found = []
    for k in 2, 5, 10:
        heaviest = np.bincount((numbers % k).astype(int), np.sqrt(held)).argmax()
        coarser = lattice_at(margin, k * step, places[0] + heaviest * step, slack)
        found.append(coarser._replace(converted=True))
    return found


def _roughness(margin: Margin, base: Lattice | None, lattice: Lattice) -> float:
    """How unevenly the grid points are filled, if these are the lattices."""
    shares = share_out(margin.weights, [base, lattice] if base else [lattice])
    return float(sum((np.diff(a) ** 2 / (abs(a[1:]) + abs(a[:-1]) + 1)).sum() for a in shares))


def beat_period(margin: Margin, base: Lattice, finest: float) -> float:
    """The period of a shallow ripple in the counts, or 0, as when none could reach `finest`.

    Whole pounds, rounded again to kilograms, put two or three pounds in each kilogram by turns.
    """
    if _LONGEST_BEAT * base.step < finest:
        return 0.0
    counts = base.held(margin.weights)
    smooth = _smoothed(counts)
    smooth += _smoothed(counts - smooth)  # Follows a narrow peak.
    full = np.concatenate([[False], smooth >= 12, [False]])
    ends = np.flatnonzero(full[1:] != full[:-1]).reshape(-1, 2)
    start, stop = max(ends.tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    size, smooth = stop - start, smooth[start:stop]
    if not 20 <= size <= 1000:
        return 0.0
    excess = counts[start:stop] / smooth - 1
    scores = excess / np.sqrt(1 / smooth + 0.03**2)
    least = max(7 + np.log(size), 0.15 * scores @ scores)
    # At 8 frequencies to a point, a periodogram shows over 96% of its greatest power.
    seen = np.abs(np.fft.rfft(scores, 8 << size.bit_length())).max() ** 2 / size
    if seen < 0.96 * least or np.quantile(np.abs(excess), 0.9) > 0.7:
        return 0.0
    # A beat raises single points. A smooth or slow ripple may be real groups.
    if scores[1:] @ scores[:-1] > -0.1 * scores @ scores:
        return 0.0
    frequencies = np.linspace(1 / _LONGEST_BEAT, 0.45, 4 * size)
    power = np.abs(np.polyval(scores, np.exp(2j * np.pi * frequencies))) ** 2 / size
    if power.max() < least or power[0] > 0.6 * power.max():
        return 0.0
    lowest = frequencies[np.argmax(power > 0.6 * power.max())]  # The others are its overtones.
    return float(base.step / frequencies[(power * (frequencies < lowest + 1 / size)).argmax()])


def _smoothed(counts: Floats) -> Floats:
    """By a Gaussian whose deviation is two steps, with the ends held level."""
    return np.convolve(counts.take(np.arange(-8, len(counts) + 8), mode="clip"), _BELL, "valid")
