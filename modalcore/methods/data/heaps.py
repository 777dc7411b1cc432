"""Finding heaps: values that hold extra rows because some were rounded more coarsely.

Each step of rounding is a lattice of values, its teeth. The weight at a value is shared out among
the lattices through it, finest first: each takes what its neighbouring teeth would lead one to
expect, and the coarsest takes the rest. A lattice is real if a run of its teeth have weight left
over. So rounding may grow coarser with the values, and a lone spike makes no lattice. The constants
were chosen by trial, on the tuning cases of benchmarks/real_columns.py.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats, Ints
from modalcore.methods.data.margins import Margin

_FEWEST_VALUES = 12  # Fewer are ratings or counts, whose shape is their own.
_RUN_SCORE = 5.0  # Each tooth adds its z-score less 1, and at most 2, to its run.
_DECIMAL = np.outer(10.0 ** np.arange(-12, 16), [1, 2, 2.5, 5]).ravel()
_COUNTING = np.array([3, 4, 6, 7, 12, 15, 30, 60.0])  # Months, days, hours and minutes.
_CLOCK = np.r_[
    _DECIMAL[_DECIMAL <= 10], 15, 30, 60 * np.array([1, 2, 5, 10, 15, 30, 60, 360, 1440])
]


class Lattice(NamedTuple):
    step: float
    places: Floats  # its teeth that are near any value, in order
    holders: Ints  # the position among the values of the one on each tooth, or −1
    converted: bool = False


class Pieces(NamedTuple):
    """Parts of a column's weight, each known only to lie from `low` to `high`, in order of value.

    Those of one `layer` come from the same rounding. A spike has no width.
    """

    value: Floats
    low: Floats
    high: Floats
    weight: Floats
    layer: Ints


class Heaps(NamedTuple):
    pieces: Pieces
    fine: float  # the step that all the values share, or 0
    steps: tuple[float, ...]  # the coarser ones
    share: float  # of the rows, rounded to those steps
    spikes: Margin


def find_heaps(margin: Margin, kind: str = "number") -> Heaps | None:
    """How a column was rounded, if at all. Its weights are counts of rows."""
    values, weights = margin
    round_steps = _DECIMAL if kind == "number" else _CLOCK
    base = _shared_lattice(margin, round_steps)
    found = [base] if base else []
    if len(values) >= _FEWEST_VALUES:
        for candidate in _candidates(margin, base, kind):
            if _is_real(margin, [*found, candidate], len(found), base):
                found.append(candidate)
    for k in reversed(range(len(found))):  # An odd step may only have echoed a round one.
        if found[k].converted and not _is_real(margin, found, k, base):
            del found[k]
    if not found:
        return None
    amounts = [np.maximum(amount, 0) for amount in _shares(weights, found)]
    claimed = sum(_at_values(*pair, len(values)) for pair in zip(found, amounts, strict=True))
    scale = np.append(np.minimum(weights / np.maximum(claimed, 1e-300), 1), 0)
    parts, left, steps, share = [], weights.copy(), [], 0.0
    for layer, (lattice, amount) in enumerate(zip(found, amounts, strict=True)):
        amount = _without_spikes(margin, lattice, amount * scale[lattice.holders])
        held, half = amount > 0, lattice.step / 2
        at, holders = lattice.places[held], lattice.holders[held]
        parts.append((values[holders], at - half, at + half, amount[held], np.full(len(at), layer)))
        left[holders] -= amount[held]
        large = lattice is not base and amount.sum() > 0.03 * weights.sum()
        if large and _is_real(margin, found, layer, base):
            steps.append(lattice.step)
            share += amount.sum() / weights.sum()
    kept = left > 1e-9 * weights
    at = values[kept]
    parts.append((at, at, at, left[kept], np.full(len(at), -1)))
    fields = [np.concatenate(field) for field in zip(*parts, strict=True)]
    order = np.argsort(fields[0], kind="stable")
    spiky = left > max(0.03 * weights.sum(), 5)
    spikes = Margin(values[spiky], left[spiky])
    return Heaps(
        Pieces(*(field[order] for field in fields)),
        base.step if base else 0.0,
        tuple(steps),
        share,
        spikes,
    )


def _lattice(margin: Margin, step: float, phase: float = 0.0, slack: float = 0.0) -> Lattice:
    """Each tooth is held by the heaviest value within `slack` of it."""
    values, weights = margin
    slack = max(slack, 1e-3 * step)
    nearest = np.round((values - phase) / step)
    near = np.unique(np.unique(nearest)[:, None] + np.arange(-2, 3))
    places = phase + step * near
    inside = (values[0] - slack <= places) & (places <= values[-1] + slack)
    teeth = near[inside | np.isin(near, nearest)]
    on = np.flatnonzero(np.abs(values - phase - step * nearest) <= slack)
    on = on[np.argsort(weights[on], kind="stable")]
    holders = np.full(len(teeth), -1)
    holders[np.searchsorted(teeth, nearest[on])] = on
    return Lattice(step, phase + step * teeth, holders)


def _shared_lattice(margin: Margin, round_steps: Floats) -> Lattice | None:
    """The coarsest lattice that all but a few stray values lie on."""
    values, weights = margin
    if len(values) < 3:
        return None
    gap, usual = np.median(np.diff(values)), margin.resolution()
    steps = round_steps[(round_steps <= 1.001 * gap) & (round_steps > gap / 1001)][::-1]
    trials = [(usual, values[weights.argmax()])] if usual else []
    for step, phase in [*trials, *((step, 0.0) for step in steps)]:
        turns = (values - phase) / step
        if (
            np.abs(turns).max() < 1e12
            and weights @ (np.abs(turns - turns.round()) < 1e-3) > 0.99 * weights.sum()
        ):
            return _lattice(margin, float(f"{step:.10g}"), phase)
    return None


def _candidates(margin: Margin, base: Lattice | None, kind: str) -> list[Lattice]:
    """Lattices at round steps, and at any other that the values repeat at, finest first."""
    fine = base.step if base else 0.0
    scale, (low, high) = margin.scale(), margin.quantiles([0.002, 0.998])
    steps = np.r_[_DECIMAL, _COUNTING] if kind == "number" else _CLOCK
    steps = steps[(steps > max(1.9 * fine, scale / 100)) & (steps < (high - low) / 1.9)]
    if fine:
        steps = steps[np.abs(steps / fine - np.round(steps / fine)) < 1e-3]
    lattices = [_lattice(margin, step) for step in steps.tolist()]
    if kind == "number":
        for frequency in _frequencies(margin, fine, scale):
            fits = [_converted(margin, frequency, fine)]
            if base and frequency * fine > 0.25:  # A step under two fine ones shows at its alias.
                fits.append(_converted(margin, 1 / fine - frequency, fine))
            if usable := [fit for fit in fits if fit]:
                lattices.append(min(usable, key=lambda fit: _roughness(margin, base, fit)))
    return sorted(lattices, key=lambda lattice: lattice.step)


def _frequencies(margin: Margin, fine: float, scale: float) -> Floats:
    """The lowest of the strong peaks in the values' periodogram."""
    centre = margin.values[np.searchsorted(margin.values, margin.quantiles(0.5)[0])]
    near = np.abs(margin.values - centre) < 8 * scale
    offsets = margin.values[near] - centre
    weights = np.minimum(margin.weights[near], np.sort(margin.weights)[-3])  # No spike decides.
    cell = fine * np.ceil(scale / 200 / fine) if fine else scale / 200
    size = int(2 ** np.ceil(np.log2(128 * scale / cell + 16)))
    spectrum = np.fft.rfft(np.bincount(np.round(offsets / cell).astype(int) % size, weights, size))
    power, frequencies = np.abs(spectrum), np.fft.rfftfreq(size, cell)
    noise = max(weights.sum(), 1.5 * np.median(power) ** 2)  # More, where rows come in runs.
    power[frequencies < 0.7 / scale] = np.inf  # The density's own shape.
    peaks = 1 + np.flatnonzero((power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:]))
    peaks = peaks[np.isfinite(power[peaks]) & (power[peaks] ** 2 > 15 * noise)]
    return frequencies[peaks[power[peaks] > 0.35 * power[peaks].max(initial=0)][:4]].astype(float)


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
        _, places, holders, _ = _lattice(margin, step, phase, max(0.75 * fine, share * step))
        numbers, on = np.round((places - phase) / step)[holders >= 0], holders[holders >= 0]
        if len(on) < 6:
            return None
        # A tooth is off by its own rounding, however many rows it holds.
        trust = np.minimum(weights[on], 0.2 * weights.max())
        step, shift = np.polyfit(numbers, offsets[on], 1, w=trust)
        phase = centre + shift
    for known in _DECIMAL[np.isclose(_DECIMAL, step, 0.02, 0)]:
        if np.abs((margin.values[on] / known + 0.5) % 1 - 0.5) @ trust < 0.01 * trust.sum():
            return None  # A round step, which is a candidate already.
    found = _lattice(margin, float(step), phase, max(0.75 * fine, 0.02 * step))
    return found._replace(converted=True)


def _roughness(margin: Margin, base: Lattice | None, lattice: Lattice) -> float:
    """How unevenly the teeth are filled, if these are the lattices."""
    shares = _shares(margin.weights, [base, lattice] if base else [lattice])
    return float(sum((np.diff(a) ** 2 / (abs(a[1:]) + abs(a[:-1]) + 1)).sum() for a in shares))


def _at_values(lattice: Lattice, amounts: Floats, size: int) -> Floats:
    return np.bincount(lattice.holders + 1, amounts, size + 1)[1:].astype(float)


def _on_coarser(lattices: list[Lattice], k: int) -> NDArray[np.bool_]:
    """Which teeth of lattice `k` share their value with a later one."""
    taken = np.concatenate([[-1], *(lattice.holders for lattice in lattices[k + 1 :])])
    return np.isin(lattices[k].holders, taken[taken >= 0])


def _shares(weights: Floats, lattices: list[Lattice]) -> list[Floats]:
    """The weight that each lattice, finest first, has on its teeth. Noise makes some negative."""
    left, shares = np.append(weights, 0.0), []
    for k, (_, places, holders, _) in enumerate(lattices):
        shared, amounts = _on_coarser(lattices, k), left[holders]
        if shared.all():
            amounts[:] = 0
        else:
            amounts[shared] = np.interp(places[shared], places[~shared], amounts[~shared])
        left[holders[holders >= 0]] -= amounts[holders >= 0]
        shares.append(amounts)
    return shares


def _is_real(margin: Margin, lattices: list[Lattice], k: int, base: Lattice | None) -> bool:
    """Whether lattice `k` has weight that the others do not explain."""
    (values, weights), lattice = margin, lattices[k]
    held = np.append(weights, 0.0)[lattice.holders]
    if np.count_nonzero(held >= 3) < 3:
        return False
    excess = _shares(weights, lattices)[k]
    expected = np.maximum(held - excess, 0)
    noise = _dispersion(weights, base, lattices[1:]) if base else 1.0
    scores = excess / np.sqrt(noise * (held + expected / 2) + (0.1 * expected) ** 2 + 1e-9)
    own = ~_on_coarser(lattices, k)
    totals = np.append(0, np.cumsum(np.minimum(scores[own], 3) - 1))
    if (totals - np.minimum.accumulate(totals)).max() < _RUN_SCORE:
        return False
    # Evenly spaced groups are not heaps: their other rows crowd around the teeth too.
    others = np.ones(len(values), bool)
    others[lattice.holders[lattice.holders >= 0]] = False
    close = np.abs(((values - lattice.places[0]) / lattice.step + 0.5) % 1 - 0.5) < 0.249
    total = weights @ others
    return bool(weights @ (others & close) <= max(0.75 * total, total / 2 + 1.5 * total**0.5))


def _dispersion(weights: Floats, base: Lattice, lattices: list[Lattice]) -> float:
    """How much more than chance the counts vary between the teeth, as when rows come in runs."""
    teeth = np.concatenate([lattice.holders for lattice in lattices])
    counts = np.append(weights, 0.0)[base.holders[~np.isin(base.holders, teeth[teeth >= 0])]]
    sums = counts[1:] + counts[:-1]
    ratios = np.diff(counts)[sums >= 8] ** 2 / sums[sums >= 8]
    return max(float(np.quantile(ratios, 0.3)) / 0.148 / 2, 1.0) if len(ratios) >= 8 else 1.0


def _without_spikes(margin: Margin, lattice: Lattice, amounts: Floats) -> Floats:
    """A tooth that towers over both neighbours, more than the rows around it do, is a spike."""
    below = np.append(0, np.cumsum(margin.weights))
    ends = np.searchsorted(
        margin.values, lattice.places + np.array([[-0.499], [0.499]]) * lattice.step
    )
    around = below[ends[1]] - below[ends[0]] - np.append(margin.weights, 0)[lattice.holders] + 3
    beside, around_beside = (
        np.maximum(np.r_[0, x[:-1]], np.r_[x[1:], 0]) for x in (amounts, around)
    )
    expected = beside * np.clip(around / np.maximum(around_beside, 3), 1, 4)
    return np.where(amounts > 2.5 * expected + 4 * np.sqrt(expected) + 5, expected, amounts)
