"""A comparison's labels, differences and p-values, as the page writes and orders them."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

import modalcore as mc
from modalcore.formatting import number
from modalcore.present import times
from modalcore.present.scales import scales_of

FEW_GROUPS = 4
"""Up to this many share one picture, and all their pairs are shown."""

_ENDS = ["difference", "lower", "upper"]


def label_text(label: Hashable, longest: int = 60) -> str:
    text = str(label).removesuffix(" 00:00:00") if isinstance(label, pd.Timestamp) else str(label)
    text = text.removesuffix(".0") if isinstance(label, float) else text  # Such as a year.
    text = " ".join(text.split()) or "(blank)"
    return text if len(text) <= longest else f"{text[: longest - 9]}…{text[-8:]}"


def shown_order(result: mc.ModeComparison) -> list[Hashable]:
    """Many labels with no order of their own go by their modes, and the untested last."""
    if result.ordered or len(result.groups) <= FEW_GROUPS:
        return list(result.groups)
    places = {label: result.sample.place(e.location)[0] for label, e in result.estimates.items()}
    return sorted(places, key=lambda label: (label not in result.regions, places[label]))


def largest(result: mc.ModeComparison) -> Hashable:
    """The largest group, with a clear mode if any has one."""
    sizes = {label: estimate.kde.sample.size for label, estimate in result.estimates.items()}
    return max(sizes, key=lambda label: (label not in result.caveats, sizes[label]))


def tested_pairs(result: mc.ModeComparison, versus: Hashable | None = None) -> pd.DataFrame:
    """The differences that were tested, with times in seconds and the column's position as `j`.

    With `versus`, only those from that group, in the order of the picture.
    """
    pairs = result.differences.assign(j=np.arange(len(result.differences)) % result.sample.d)
    pairs = pairs[pairs["p_value"].notna()]
    pairs = pairs.assign(**{end: pairs[end].map(_seconds).astype(float) for end in _ENDS})
    if versus is None:
        return pairs
    is_first = pairs["group"].map(lambda label: label == versus).astype(bool)
    is_second = pairs["versus"].map(lambda label: label == versus).astype(bool)
    pairs = pd.concat([pairs[is_second], turned(pairs[is_first])])
    places = {label: place for place, label in enumerate(shown_order(result))}
    return pairs.iloc[np.argsort([places[label] for label in pairs["group"]], kind="stable")]


def turned(pairs: pd.DataFrame) -> pd.DataFrame:
    """The same differences, taken the other way."""
    swaps = {"group": "versus", "versus": "group", "lower": "upper", "upper": "lower"}
    return pairs.assign(**{end: -pairs[end] for end in _ENDS}).rename(columns=swaps)


def _seconds(value: Any) -> float:
    return value.total_seconds() if isinstance(value, pd.Timedelta) else value


class GapWriter:
    """Writes the differences in one column, to the digits that its modes are given to."""

    def __init__(self, result: mc.ModeComparison, column: int) -> None:
        self.scale = scales_of(result.sample)[column]
        self.precision = self.scale.precision
        if self.scale.is_log:
            least = min(estimate.location[column] for estimate in result.estimates.values())
            self.precision = least * min(self.precision, 0.5)

    def __call__(self, gap: float, signed: bool = True) -> str:
        if not self.scale.is_timed:
            text = number(gap, self.precision)
        elif self.scale.axis.kind == "date" or self.precision > times.HOUR:
            text = times.length(gap, self.precision)
        else:  # As for a time of day, to the minute where seconds cannot be told apart.
            step = times.MINUTE if self.precision >= 10 * times.MINUTE else 0
            text = times.duration(np.round(gap / step) * step if step else gap, self.precision)
        return f"+{text}" if signed and gap > 0 and text.strip("0:.") else text
