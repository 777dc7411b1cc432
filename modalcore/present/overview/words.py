"""What the overview says about one column. All but `chart_ends` is Markdown."""

import math
from typing import Any

import pandas as pd

import modalcore as mc
from modalcore.formatting import confidence, share, span
from modalcore.present.cells import readable_column
from modalcore.present.scales import Scale
from modalcore.present.text import as_markdown
from modalcore.present.times import DAY
from modalcore.present.treatment import PLAIN, Treatment
from modalcore.tables import Column
from modalcore.wording import count

_LONGEST_LABEL, _LONGEST_END = 28, 13
_ROLES = {"code": "code or rating", "calendar": "calendar part"}


def kind_in_words(
    column: Column, role: str, treatment: Treatment, summary: mc.ColumnSummary
) -> str:
    """How the column was read, what it seems to be for, and how it is treated."""
    parts: list[str] = [column.kind]
    if role not in ("measurement", "label") and column.kind in ("number", "text"):
        parts = [_ROLES.get(role, role)]
    if summary.axis is not None and role != "identifier":
        has_boundary, domain = summary.axis.inferred, treatment.of(column.name).kind
        parts += [domain if domain != PLAIN else "boundary at 0" if has_boundary else ""]
        parts += ["heaps spread" if len(summary.adjustments) > has_boundary else ""]
    if summary.is_weights:
        parts.append("the weights, so not weighted")
    return " · ".join(filter(None, parts))


def typical_in_words(summary: mc.ColumnSummary, role: str, level: float) -> tuple[str, str]:
    """The mode or the commonest value, and a line on the rest of the column."""
    about = count(summary.distinct, "label" if summary.least is None else "value")
    if summary.least is not None and summary.distinct > 1:
        ends = [summary.least, summary.greatest]
        if isinstance(ends[0], pd.Timestamp) and (ends[1] - ends[0]).days >= 30:
            ends = [end.date() for end in ends]
        about += f", {as_markdown(span(*map(_cell, ends)))}"
    if not summary.distinct:
        return ":gray[Empty]", ""
    if role == "identifier":
        return ":gray[An identifier has no typical value]", about
    if summary.commonest is not None:
        label = as_markdown(_cut(_cell(summary.commonest), _LONGEST_LABEL))
        is_tied = (summary.chart == summary.chart.max()).sum() > 1
        return f"**{label or '␣'}** in {share(summary.share)}{', tied' if is_tied else ''}", about
    if summary.axis is None:
        return ":red[No mode]", as_markdown(" ".join(summary.notes))
    write = _scale(summary).value
    region = span(write(summary.lower), write(summary.upper))
    if summary.flat:
        sentence = f"**No clear peak**: flat from {region}"
    else:
        sentence = f"**{write(summary.mode)}** :gray[({confidence(level)}: {region})]"
    if summary.several_peaks:
        sentence += " :orange-badge[Several peaks]"
    elif summary.rivalled:
        sentence += " :gray-badge[Another peak may be as high]"
    return sentence, about


def with_remark(words: str, remark: str) -> str:
    return f"{words}  \n:small[:gray[{remark}]]" if remark else words


def gaps_in_words(summary: mc.ColumnSummary, unreadable: int) -> str:
    words = share(summary.missing) if summary.missing else ":gray[none]"
    return f"{words}  \n:small[:red[{unreadable:,} unreadable]]" if unreadable else words


def chart_ends(summary: mc.ColumnSummary) -> tuple[str, str]:
    """Plain text for the two ends of the chart."""
    first, last = summary.chart.index[[0, -1]]
    if summary.axis is None:
        ends = _cell(first), _cell(last) if len(summary.chart) > 1 else ""
    else:
        scale = _scale(summary)
        rough = None if scale.is_log else scale.period or abs(last - first)
        ends = scale.value(first, rough), scale.value(last, rough)
        if scale.axis.kind == "date":  # There is room for the day or the time, and not for both.
            part = 0 if last - first > DAY else -1
            ends = ends[0].split()[part], ends[1].split()[part]
    return _cut(ends[0], _LONGEST_END), _cut(ends[1], _LONGEST_END)


def _scale(summary: mc.ColumnSummary) -> Scale:
    return Scale.of(summary.name, summary.axis, summary.mode, summary.scale, summary.size)


def _cell(value: Any) -> str:
    if isinstance(value, float) and math.isfinite(value):
        digits = 15 if value == round(value) or abs(value) >= 1e6 else 6
        return f"{value:.{digits}g}".replace("-", "−")
    text = str(readable_column(pd.Series([value])).iloc[0])
    return text.replace(" 00:00:00", "") if isinstance(value, pd.Timestamp) else text


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
