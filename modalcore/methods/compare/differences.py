"""The table of differences between the groups' modes, in the data's units."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from modalcore.arrays import Floats
from modalcore.methods.compare.pairs import critical_score, holds_zero, interval, tail, zero_scores
from modalcore.methods.data.domains import Axis
from modalcore.methods.data.sample import Sample
from modalcore.methods.mode.estimate import ModeEstimate


def differences_table(
    whole: Sample,
    estimates: Mapping[Hashable, ModeEstimate],
    ranges: Mapping[Hashable, Floats],
    level: float,
) -> pd.DataFrame:
    """Each later group against each earlier one. Only those with `ranges` are tested."""
    labels = pd.Series(list(estimates))
    earlier, later = np.triu_indices(len(labels), 1)
    has_range = np.array([label in ranges for label in estimates])
    tested, slots = has_range[earlier] & has_range[later], np.cumsum(has_range) - 1
    modes = np.array([e.kde.sample.place(e.location) for e in estimates.values()])
    frames = []
    for j, (axis, period) in enumerate(zip(whole.axes, whole.walls.periods, strict=True)):
        units = np.exp if axis.domain == "log" else np.asarray
        difference = units(modes[later, j]) - units(modes[earlier, j])
        ends, p_values = np.outer([-np.inf, np.inf], np.ones(len(later))), difference * np.nan
        differs = np.zeros(len(later), bool)
        if tested.any():
            column = units(np.stack([each[:, j] for each in ranges.values()], axis=1))
            pairs = column[:, slots[later[tested]]], column[:, slots[earlier[tested]]]
            critical = np.full(tested.sum(), critical_score(level, len(ranges), whole.d))
            ends[:, tested] = interval(*pairs, critical)
            p_values[tested] = tail(zero_scores(*pairs, period), len(ranges), whole.d)
            differs[tested] = ~holds_zero(ends[:, tested], period)
        if period:
            turns = np.round(difference / period) * period
            difference, ends = difference - turns, ends - turns
            whole_circle = tested & (ends[1] - ends[0] >= period)
            ends[:, whole_circle] = [[-period / 2], [period / 2]]
        typed = Axis("number" if axis.kind == "number" else "duration").typed
        table = {
            "group": labels.array[later],
            "versus": labels.array[earlier],
            "column": whole.names[j],
            "difference": typed(difference),
            "lower": typed(ends[0]),
            "upper": typed(ends[1]),
            "p_value": p_values,
            "differs": differs,
        }
        frames.append(pd.DataFrame(table))
    return pd.concat(frames).sort_index(kind="stable").reset_index(drop=True)
