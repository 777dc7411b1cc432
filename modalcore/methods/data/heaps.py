"""Finding heaps: values that hold extra rows because some were rounded more coarsely.

Each step of rounding has a rounding grid, or lattice, of evenly spaced points. The weight at a
value is shared out among the lattices through it, finest first: each takes what its neighbouring
points would lead one to expect, and the coarsest takes the rest. A lattice is real if a run of its
points have weight left over. So rounding may grow coarser with the values, and a lone spike makes
no lattice. The constants were chosen by trial, on the tuning cases of benchmarks/real_columns.py.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats, Ints
from modalcore.methods.data.lattices import (
    Lattice,
    beat_period,
    candidates,
    is_round,
    lattice_at,
    multiples,
    share_out,
    shared_lattice,
    shared_points,
)
from modalcore.methods.data.margins import Margin

_FEWEST_VALUES = 12  # Fewer are ratings or counts, whose shape is their own.
_RUN_SCORE = 5.0  # Each grid point adds its z-score less 1, and at most 2, to its run.
# A converted lattice was itself fitted to the values, and needs 2 more.
_LEAST_SHARE = 0.03  # Of the rows. A step that holds fewer is not reported.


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
    beat: bool = False  # whether the one step is only the beat between two roundings


def find_heaps(
    margin: Margin, kind: str = "number", *, evenly: bool = True, finest: float = 0.0
) -> Heaps | None:
    """How a column was rounded, if at all. Its weights are counts of rows.

    Rounding all the values alike, to one step, counts only if `evenly`. Otherwise slight heaps at
    steps below `finest` may be overlooked.
    """
    values, weights = margin
    base = shared_lattice(margin, kind)
    found = [base] if base else []
    is_smooth = base and not evenly and _too_smooth(base.held(weights), finest / base.step)
    if len(values) >= _FEWEST_VALUES and not is_smooth:
        steps, converted = candidates(margin, base, kind)
        hopeful = _may_stand_out(margin, base, steps) if base else np.ones(len(steps), bool)
        # Finer lattices change what a coarser one has to explain.
        first = min([np.inf, *steps[hopeful], *(lattice.step for lattice in converted)])
        rounds = [lattice_at(margin, step) for step in steps[steps >= first].tolist()]
        for candidate in sorted(rounds + converted, key=lambda lattice: lattice.step):
            if _is_real(margin, [*found, candidate], len(found), base):
                found.append(candidate)
        odd = [
            lattice for lattice in found if lattice.converted or not is_round(lattice.step, kind)
        ]
        coarser = [multiple for lattice in odd for multiple in multiples(margin, lattice)]
        for candidate in sorted(coarser, key=lambda lattice: lattice.step):
            k = sum(lattice.step <= candidate.step for lattice in found)
            if _is_real(margin, [*found[:k], candidate, *found[k:]], k, base):
                found.insert(k, candidate)
    for k in reversed(range(len(found))):  # An odd step may only have echoed a round one.
        if found[k].converted and not _is_real(margin, found, k, base):
            del found[k]
    wanted = any(evenly or lattice is not base for lattice in found)
    heaps = _heaps(margin, found, base) if wanted else None
    explained = any(not lattice.converted for lattice in found[1:]) or (heaps and heaps.share > 0.9)
    may_beat = kind == "number" and not explained
    if base and may_beat and (period := beat_period(margin, base, finest)):
        pieces = Pieces(
            values, values - period / 2, values + period / 2, weights, np.zeros(len(values), int)
        )
        return Heaps(pieces, base.step, (period,), 1.0, Margin(values[:0], weights[:0]), beat=True)
    return heaps


def _too_smooth(counts: Floats, apart: float) -> bool:
    """Whether the counts on the finest lattice rule out any step of `apart` points or more.

    That spares a long column the search. Set against its two neighbours, a point adds about 1 to
    a χ², with a standard deviation of 2. Heaps of the least share would add far more.
    """
    own, beside = counts[1:-1], counts[:-2] + counts[2:]
    variances = (own + beside) / 2
    points = np.count_nonzero(variances)
    excess = ((own - beside / 2) ** 2 / np.maximum(variances, 1e-9)).sum() - points
    lift = _LEAST_SHARE * max(apart, 2)
    return bool(excess + 6 * points**0.5 < _LEAST_SHARE * counts.sum() * lift / (1 + lift))


def _heaps(margin: Margin, found: list[Lattice], base: Lattice | None) -> Heaps:
    values, weights = margin
    amounts = [np.maximum(amount, 0) for amount in share_out(weights, found)]
    claimed = sum(_at_values(*pair, len(values)) for pair in zip(found, amounts, strict=True))
    scale = np.append(np.minimum(weights / np.maximum(claimed, 1e-300), 1), 0)
    amounts = [a * scale[lattice.holders] for lattice, a in zip(found, amounts, strict=True)]
    amounts = [_without_spikes(margin, *pair) for pair in zip(found, amounts, strict=True)]
    explained = sum(_at_values(*pair, len(values)) for pair in zip(found, amounts, strict=True))
    spiky = weights - explained > max(0.03 * weights.sum(), 5)
    parts, left, steps, share = [], weights.copy(), [], 0.0
    for layer, (lattice, amount) in enumerate(zip(found, amounts, strict=True)):
        amount = np.where(np.append(spiky, False)[lattice.holders], 0, amount)  # It stays whole.
        held, half = amount > 0, lattice.step / 2
        at, holders = lattice.places[held], lattice.holders[held]
        parts.append((values[holders], at - half, at + half, amount[held], np.full(len(at), layer)))
        left[holders] -= amount[held]
        large = lattice is not base and amount.sum() > _LEAST_SHARE * weights.sum()
        # A finer lattice may owe its place to a coarser one, which the coarsest cannot.
        if large and (lattice is found[-1] or _is_real(margin, found, layer, base)):
            steps.append(lattice.step)
            share += amount.sum() / weights.sum()
    kept = left > 1e-9 * weights
    at = values[kept]
    parts.append((at, at, at, left[kept], np.full(len(at), -1)))
    fields = [np.concatenate(field) for field in zip(*parts, strict=True)]
    order = np.argsort(fields[0], kind="stable")
    spikes = Margin(values[spiky], left[spiky])
    return Heaps(
        Pieces(*(field[order] for field in fields)),
        base.step if base else 0.0,
        tuple(steps),
        share,
        spikes,
    )


def _at_values(lattice: Lattice, amounts: Floats, size: int) -> Floats:
    return np.bincount(lattice.holders + 1, amounts, size + 1)[1:].astype(float)


def _is_real(margin: Margin, lattices: list[Lattice], k: int, base: Lattice | None) -> bool:
    """Whether lattice `k` has weight that the others do not explain."""
    (values, weights), lattice = margin, lattices[k]
    held = lattice.held(weights)
    if np.count_nonzero(held >= 3) < 3:
        return False
    if base and lattice.step < 1.9 * base.step and held.sum() < 0.9 * weights.sum():
        return False  # A lattice on most values proves nothing, unless the rest are empty.
    own = ~shared_points(lattice, lattices[k + 1 :])
    held, excess = held[own], share_out(weights, lattices)[k][own]
    needed = _RUN_SCORE + 2 * lattice.converted
    if _best_run(_gains(held, np.maximum(excess, 0))) < needed:  # Whatever the noise.
        return False
    noise = _dispersion(weights, base, lattices[1:]) if base else 1.0
    if _best_run(_gains(held, excess, noise)) < needed:
        return False
    # Evenly spaced groups are not heaps: their other rows crowd around the grid points too.
    others = np.ones(len(values), bool)
    others[lattice.holders[lattice.holders >= 0]] = False
    close = np.abs(((values - lattice.places[0]) / lattice.step + 0.5) % 1 - 0.5) < 0.249
    total = weights @ others
    return bool(weights @ (others & close) <= max(0.75 * total, total / 2 + 1.5 * total**0.5))


def _gains(held: Floats, excess: Floats, noise: float = 1.0) -> Floats:
    """What each grid point adds to the score of a run."""
    expected = np.maximum(held - excess, 0)
    scores = excess / np.sqrt(noise * (held + expected / 2) + (0.1 * expected) ** 2 + 1e-9)
    return np.minimum(scores, 3) - 1


def _best_run(gains: Floats) -> Floats:
    """The greatest sum of consecutive gains, along the last axis."""
    totals = gains.cumsum(axis=-1)
    return (totals - np.minimum.accumulate(np.minimum(totals, 0), axis=-1)).max(-1, initial=0)


def _may_stand_out(margin: Margin, base: Lattice, steps: Floats) -> NDArray[np.bool_]:
    """For all round steps at once, whether `_is_real` could pass one beside the base alone.

    Each point is then judged by its two neighbours on the base, whatever the step. Every doubt
    goes to the step: there is no extra noise, and a stray value never breaks a run.
    """
    values, weights = margin
    held, excess = base.held(weights), np.append(weights, 0.0)
    beside = np.concatenate([held[1:2], held, held[-2:-1]])
    excess[base.holders] = held - (beside[:-2] + beside[2:]) / 2
    least = np.zeros(len(excess))
    least[base.holders] = -1
    gains = np.maximum(_gains(weights, excess[:-1]), least[:-1])
    turns = values / steps[:, None]
    runs = _best_run(gains * (np.abs(turns - turns.round()) < 1.001e-3))
    # Several of the base's points may be on one point of a far coarser lattice.
    return (runs > _RUN_SCORE - 0.1) | (steps > 400 * base.step)


def _dispersion(weights: Floats, base: Lattice, lattices: list[Lattice]) -> float:
    """How much more than chance the grid points' counts vary, as when rows come in runs."""
    counts = base.held(weights)[~shared_points(base, lattices)]
    sums = counts[1:] + counts[:-1]
    ratios = np.diff(counts)[sums >= 8] ** 2 / sums[sums >= 8]
    # A low quantile, as heaps not yet found lie among them. That of χ²₁ is 0.148.
    return max(float(np.quantile(ratios, 0.3)) / 0.2, 1.0) if len(ratios) >= 8 else 1.0


def _without_spikes(margin: Margin, lattice: Lattice, amounts: Floats) -> Floats:
    """A point that towers over both neighbours, more than the rows around it do, is a spike."""
    below = np.append(0, np.cumsum(margin.weights))
    ends = np.searchsorted(
        margin.values, lattice.places + np.array([[-0.499], [0.499]]) * lattice.step
    )
    around = below[ends[1]] - below[ends[0]] - lattice.held(margin.weights) + 3
    beside, around_beside = (
        np.maximum(np.r_[0, x[:-1]], np.r_[x[1:], 0]) for x in (amounts, around)
    )
    expected = beside * np.clip(around / np.maximum(around_beside, 3), 1, 4)
    weights = margin.weights
    alone = np.append(
        weights > 1.5 * np.maximum(np.r_[0, weights[:-1]], np.r_[weights[1:], 0]), False
    )
    towers = amounts > 2.5 * expected + 4 * np.sqrt(expected) + 5
    return np.where(towers & alone[lattice.holders], expected, amounts)
