"""What is done to a column unasked, where its values leave no doubt: heaps, and a boundary at 0."""

from dataclasses import replace

import numpy as np

from modalcore.arrays import Floats
from modalcore.formatting import share
from modalcore.methods.data.diagnostics import weighted_subsample
from modalcore.methods.data.domains import Axis, Bounded
from modalcore.methods.data.edges import densest_at_zero, distances
from modalcore.methods.data.heaps import Heaps, find_heaps
from modalcore.methods.data.margins import Margin
from modalcore.notes import Note
from modalcore.wording import listed, plural

_SCREENED_ROWS = 8192
_BOUNDARY_PROOF = 4.5  # Standard errors. It is high, as a boundary changes the density.
_UNITS = {"day": 86_400, "hour": 3600, "minute": 60, "second": 1}


def screened(values: Floats, weights: Floats) -> Margin:
    """A few thousand of the rows, which are enough to judge a column by."""
    return Margin.of(*weighted_subsample(values, weights, _SCREENED_ROWS))


def may_be_heaped(some: Margin) -> bool:
    """Whether enough of the screened rows tie for the column to be worth sorting."""
    if some.weights.max() < 3:
        return False
    tied = np.sort(some.weights)[-3:]
    return bool(len(tied) == 3 and tied[0] >= max(3, 0.002 * some.weights.sum()))


def column_heaps(margin: Margin, axis: Axis, *, however_fine: bool = False) -> Heaps | None:
    """How a column was rounded, if that could mislead. `margin` counts rows, before any log."""
    peak_width = min(margin.scale(), 2.4 * np.ptp(margin.shortest_quarter()))
    finest = 0 if however_fine else 0.3 * peak_width * margin.weights.sum() ** (-1 / 7)
    is_log = axis.domain == "log"
    if not (heaps := find_heaps(margin, axis.kind, evenly=is_log, finest=0 if is_log else finest)):
        return None
    value, low, high, weight, layer = pieces = heaps.pieces
    fine = heaps.fine
    if len(heaps.steps) == 1 and heaps.share > 0.9 and heaps.steps[0] > 8 * fine:
        # One step, written with a few more digits, unless some rows do use the finer one.
        is_used = 0 < margin.resolution() < heaps.steps[0] / 2
        heaps = heaps if is_used else heaps._replace(steps=())
    # Two close steps make a long one.
    beats = [fine * step / (step - fine) for step in heaps.steps]
    if max([0, *heaps.steps, *beats]) < finest:
        heaps = heaps._replace(steps=())  # No rule smooths so little that these would show.
    if is_log:  # Even one step is then coarse among the small values.
        logs = Margin(np.log(margin.values), margin.weights)
        coarse = (high - low) / value > 0.05 * logs.scale()
        if weight @ coarse < 0.02 * weight.sum():
            return None
    elif not heaps.steps:
        return None
    # No heap reaches past the values' own range, which may end at a boundary.
    least, most = value[0] - fine / 2, value[-1] + fine / 2
    least = max(least, value[0] / 2 if is_log else 0) if value[0] >= 0 else least
    ends = np.clip([least, most], *((0, np.inf) if is_log else axis.limits))
    low, high = low.clip(*ends), high.clip(*ends)
    layer = np.where(high > low, layer, -1)
    return heaps._replace(pieces=pieces._replace(low=low, high=high, layer=layer))


def heaps_note(heaps: Heaps, axis: Axis, name: str) -> Note:
    return Note(_heaps_in_words(heaps, axis, name), "heaps-spread", [name])


def _heaps_in_words(heaps: Heaps, axis: Axis, name: str) -> str:
    if not heaps.steps:
        return f"The rounded values of “{name}” were spread over their steps."
    steps = listed(_step_in_words(step, axis.kind) for step in heaps.steps)
    if heaps.beat:
        return (
            f"The counts of “{name}” rise and fall every {steps}, as when values are rounded in "
            "one unit and again in another, so they were evened out."
        )
    roughly = share(round(heaps.share, 1) or heaps.share)
    who = "The values" if heaps.share > 0.9 else f"About {roughly}"
    text = f"{who} of “{name}” were rounded to steps of {steps}, so each heap was spread out."
    if len(heaps.spikes.values):
        places = heaps.spikes.values if axis.domain == "log" else axis.restore(heaps.spikes.values)
        spikes = listed(map(axis.in_words, places))
        text += f" Rounding does not explain the spike at {spikes}, which was kept."
    return text


def _step_in_words(step: float, kind: str) -> str:
    if kind == "number":
        return f"{step:g}" if step == round(step, 2) else f"{step:.3g}"
    unit = next((unit for unit, seconds in _UNITS.items() if step >= seconds), "second")
    return f"{step / _UNITS[unit]:g} {plural(step / _UNITS[unit], unit)}"


def with_boundary_at_zero(axis: Axis, values: Floats, some: Margin) -> Axis:
    """Bounded at 0, if the values keep to one side of it and are clearly densest there."""
    if axis.domain or some.values[0] < 0 < some.values[-1]:
        return axis
    sign, margin = 1 if some.values[0] >= 0 else -1, distances(some, 0.0)
    if not densest_at_zero(margin, _BOUNDARY_PROOF):
        return axis
    # A mirror doubles the rows at 0, which must not lift them above a commoner value.
    outdone = (
        margin.values[0] == 0
        and 0.1 * margin.weights.sum() < margin.weights[0] < margin.weights.max()
    )
    quartile, median = margin.quantiles([0.25, 0.5])
    magnitudes = 0 < quartile < median / 30  # Such values call for a log scale instead.
    if outdone or magnitudes or (values.min() < 0 if sign > 0 else values.max() > 0):
        return axis
    return replace(axis, domain=Bounded(0, None) if sign > 0 else Bounded(None, 0), inferred=True)


def boundary_note(axis: Axis, name: str) -> Note:
    side = "lower" if axis.limits[0] == 0 else "upper"
    text = f"“{name}” is densest at its {side} edge, 0, so that was taken as a boundary."
    return Note(text, "boundary-at-zero", [name])
