"""The table of differences between the groups' modes, in the data's units."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from modalcore.arrays import Floats
from modalcore.engine.work import report
from modalcore.methods.compare.pairs import critical_score, holds_zero, interval, tail, zero_scores
from modalcore.methods.compare.ranges import Ranges
from modalcore.methods.data.domains import Axis
from modalcore.methods.data.sample import Sample
from modalcore.methods.mode.estimate import ModeEstimate

_BATCH = 500  # Pairs.


def differences_table(
    whole: Sample,
    estimates: Mapping[Hashable, ModeEstimate],
    ranges: Mapping[Hashable, Ranges],
    level: float,
) -> pd.DataFrame:
    """Each later group against each earlier one. Only those with `ranges` are tested."""
    labels = pd.Series(list(estimates)).array
    earlier, later = np.triu_indices(len(labels), 1)
    has_range = np.array([label in ranges for label in estimates])
    tested = has_range[earlier] & has_range[later]
    modes = np.array([estimate.location for estimate in estimates.values()])
    frames = []
    for j, (axis, period) in enumerate(zip(whole.axes, whole.boundaries.periods, strict=True)):
        results = np.outer([-np.inf, np.inf, np.nan], np.ones(len(later)))
        if tested.any():
            results[:, tested] = _tested(whole, j, list(ranges.values()), level)
        difference, ends, p_values = modes[later, j] - modes[earlier, j], results[:2], results[2]
        differs = np.zeros(len(later), bool)
        differs[tested] = ~holds_zero(ends[:, tested], period)
        if period:
            places = [e.kde.sample.place(e.location)[j] for e in estimates.values()]
            difference, ends = _short_way(
                np.take(places, later) - np.take(places, earlier), ends, period
            )
        typed = Axis("number" if axis.kind == "number" else "duration").typed
        table = {
            "group": labels[later],
            "versus": labels[earlier],
            "column": whole.names[j],
            "difference": typed(difference),
            "lower": typed(ends[0]),
            "upper": typed(ends[1]),
            "p_value": p_values,
            "differs": differs,
        }
        frames.append(pd.DataFrame(table))
    return pd.concat(frames).sort_index(kind="stable").reset_index(drop=True)


def _tested(whole: Sample, column: int, ranges: list[Ranges], level: float) -> Floats:
    """The lower ends, upper ends and p-values in one column, as (3, pairs)."""
    groups = Ranges.joined([each.take([column]) for each in ranges])
    units = np.exp if whole.axes[column].domain == "log" else np.asarray
    critical, period = critical_score(level, len(ranges), whole.d), whole.boundaries.periods[column]
    earlier, later = np.triu_indices(len(ranges), 1)
    results = []
    for start in range(0, len(later), _BATCH):
        report("Comparing the pairs", start / len(later))
        first, second = (groups.take(side[start : start + _BATCH]) for side in (later, earlier))
        pairs = units(first.against(second)), units(second.against(first))
        p_values = tail(zero_scores(*pairs, period), len(ranges), whole.d)
        results.append(np.vstack([interval(*pairs, np.full(len(p_values), critical)), p_values]))
    return np.hstack(results)


def _short_way(difference: Floats, ends: Floats, period: float) -> tuple[Floats, Floats]:
    """Differences within half a turn. An interval that closes the circle spans just one turn."""
    turns, lengths = np.round(difference / period) * period, ends[1] - ends[0]
    is_closed = np.isfinite(lengths) & (lengths >= period)
    return difference - turns, np.where(is_closed, [[-period / 2], [period / 2]], ends - turns)
