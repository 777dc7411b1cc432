"""Which columns to open on: to measure, to cluster, to regress and to group by.

The order of the file decides between equals, since people put what matters first.
"""

from collections.abc import Mapping, Sequence
from typing import get_args

import numpy as np
import pandas as pd

from modalcore.tables.roles import ColumnProfile, Role
from modalcore.tables.values.names import any_word, words_of

_MOST_TOGETHER = 4
_MOST_ROWS_TOGETHER = 3000  # Beyond this, a first answer in three or four columns is slow.
_MOST_PAIRED = 12
_SAME = 0.98  # A rank correlation above which two columns are one thing in two units.
_BESIDE_THE_POINT = any_word(
    *("lat", "latitude", "lon", "long", "lng", "longitude", "easting", "northing"),
    *("wgh?t", "weights", "[pfs]weight", "fnlwgt", "(?:sampl[a-z]*|survey) (?:weight|wt)"),
)
_OUTCOME = any_word(
    *("price", "l?wages?", "salary", "earnings", "sales", "yield", "response", "outcome"),
    *("target", "mpg"),
)
_CAUSE = any_word("age", "dose", "x")


def by_usefulness(profiles: Sequence[ColumnProfile]) -> list[ColumnProfile]:
    """Measurements first, and among them those that have a density worth drawing."""
    fullest = max((each.present for each in profiles), default=1.0)
    return sorted(profiles, key=lambda p: (get_args(Role).index(p.role), _flaws(p, fullest)))


def _flaws(column: ColumnProfile, fullest: float) -> int:
    rows, distinct = column.counts.sum(), len(column.counts)
    if not rows:
        return 99
    tied = column.counts[0] / rows if rows >= 10 else 0
    return sum(
        [
            column.present < 0.8 * fullest,
            3 * (column.present < 0.5 * fullest),
            distinct < min(20, rows / 3),
            distinct < min(6, rows / 3),
            tied > 0.25 or column.in_runs or (rows >= 10 and column.zeros > 0.1),
            2 * (tied > 0.5),
            bool(_BESIDE_THE_POINT.search(words_of(column.name))),
        ]
    )


def _sound(ranked: Sequence[ColumnProfile]) -> list[str]:
    """The measurements that are neither mostly missing nor mostly one value."""
    fullest = max((each.present for each in ranked), default=1.0)
    return [p.name for p in ranked if p.role == "measurement" and _flaws(p, fullest) < 3]


def to_cluster(ranked: Sequence[ColumnProfile], rows: pd.DataFrame) -> tuple[str, ...]:
    """Every sound measurement of a small table, or else two that differ and give a picture."""
    names = _sound(ranked)[:_MOST_PAIRED]
    if len(names) < 2:
        return tuple(each.name for each in ranked[:1])
    if len(names) <= _MOST_TOGETHER and len(rows) <= _MOST_ROWS_TOGETHER:
        return tuple(name for name in rows.columns if name in names)
    likeness = _likeness(rows[names])[names[0]]
    return names[0], next((name for name in names[1:] if likeness[name] < 0.6), names[1])


def to_regress(ranked: Sequence[ColumnProfile], rows: pd.DataFrame) -> tuple[str, ...]:
    """A predictor and a response, or nothing if there are not two columns that a line can join."""
    ranked = [p for p in ranked if not isinstance(rows[p.name].dtype, pd.IntervalDtype)]
    if len(ranked) < 2:
        return ()
    names = _sound(ranked)[:_MOST_PAIRED]
    if len(names) < 2:  # A date, a year or a setting then explains the one measurement.
        return min(ranked[1:], key=lambda p: p.role in ("constant", "error")).name, ranked[0].name
    likeness = _likeness(rows[names])
    likeness = likeness.where(likeness < _SAME, 0.0)
    if outcome := next((name for name in names if _OUTCOME.search(words_of(name))), None):
        return _closest(likeness[outcome].drop(outcome)), outcome
    # The best column that anything follows, and what follows it most closely.
    first = _closest(likeness.max(), within=0.5)
    pair = first, _closest(likeness[first].drop(first))
    in_order = (name for name in rows.columns if name in pair)
    return tuple(sorted(in_order, key=lambda name: not _CAUSE.search(words_of(name))))


def _closest(likeness: pd.Series, within: float = 0.9) -> str:
    """The first of those that are nearly as alike as any."""
    return likeness.index[np.argmax(likeness.to_numpy() >= within * likeness.max())]


def _likeness(rows: pd.DataFrame) -> pd.DataFrame:
    """The size of each pair's rank correlation: 1 for "wage" and "lwage", and 0 if unknown."""
    ranks = pd.DataFrame({name: pd.factorize(rows[name], sort=True)[0] for name in rows})
    likeness = ranks.replace(-1, np.nan).rank().corr(min_periods=3).abs().fillna(0.0)
    names = [name.lower() for name in rows.columns]
    is_part = np.array([[len(part) > 3 and part in name for name in names] for part in names])
    return likeness.mask(is_part | is_part.T, 1.0)


def to_group(profiles: Sequence[ColumnProfile]) -> tuple[str, ...]:
    """Columns of labels or few values. Those with a few well-filled groups come first."""
    roles: Mapping[str, int] = {"label": 0, "flag": 1, "code": 2, "calendar": 2, "identifier": 4}

    def flaws(column: ColumnProfile) -> int:
        groups, rows = len(column.counts), column.counts.sum()
        return sum(
            [
                roles.get(column.role, 5),
                groups == 2,  # Of two columns of labels, the richer says more.
                2 * (groups > 8),
                2 * (groups > 20),
                2 * (groups > 60),
                2 * (column.counts[1] < 20),
                12 * (column.counts[1] < 3),
                3 * (column.counts[0] > 0.9 * rows),
                3 * (column.present < 0.5),
            ]
        )

    def is_grouping(column: ColumnProfile) -> bool:
        groups, rows = len(column.counts), column.counts.sum()
        if column.role in ("label", "constant"):
            return column.role == "label" and column.counts[0] > 1
        return rows >= 2 * groups if column.role in roles else rows >= 5 * groups and groups <= 20

    return tuple(each.name for each in sorted(filter(is_grouping, profiles), key=flaws))
