"""A comparison as tables: for the page, for a spreadsheet and for the record."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

import modalcore as mc
from modalcore.formatting import confidence, p_value, span
from modalcore.present.compare.values import GapWriter, label_text, shown_order, tested_pairs
from modalcore.present.places import as_cells, coordinates, ranges
from modalcore.present.scales import scales_of
from modalcore.present.text import as_markdown
from modalcore.present.times import in_full

_CAVEATS = {"too small": "Too small to test", "flat": "No clear peak", "rival peaks": "Rival peak"}


def groups_table(result: mc.ModeComparison) -> dict[str, list[str]]:
    """Markdown cells: each group's mode and region, beside its median and mean."""
    whole, rows = result.sample, []
    for label in shown_order(result):
        estimate, region = result.estimates[label], result.regions.get(label)
        sample, is_flat = estimate.kde.sample, result.caveats.get(label) == "flat"
        cells = {
            "Mode": ["–"] * whole.d if is_flat else coordinates(whole, estimate.location),
            f"{confidence(result.level)} range": ranges(whole, region)
            if region
            else ["–"] * whole.d,
            "Median": coordinates(whole, sample.median),
            "Mean": coordinates(whole, sample.mean),
        }
        for j, name in enumerate(whole.names):
            row = {"Group": as_markdown(label_text(label)), "Rows": f"{len(sample.rows):,}"}
            row |= {"Effective size": f"{sample.size:,.0f}", "Column": as_markdown(name)}
            row |= {title: texts[j] for title, texts in cells.items()}
            rows.append(row | {"Caution": _caution(result, label, j)})
    unneeded = {
        "Effective size": all(row["Effective size"] == row["Rows"] for row in rows),
        "Column": whole.d == 1,
        "Caution": not result.caveats,
    }
    return {title: [row[title] for row in rows] for title in rows[0] if not unneeded.get(title)}


def _caution(result: mc.ModeComparison, label: Hashable, column: int) -> str:
    if (caveat := result.caveats.get(label)) != "rival peaks":
        return _CAVEATS.get(caveat or "", "")
    places = [coordinates(result.sample, peak)[column] for peak in result.regions[label].rivals]
    return f"{_CAVEATS[caveat]}{'s' if len(places) > 1 else ''} at {'; '.join(places)}"


def differences_table(result: mc.ModeComparison, pairs: pd.DataFrame) -> dict[str, list[str]]:
    """Markdown cells for some of `tested_pairs`."""
    writers = [GapWriter(result, j) for j in range(result.sample.d)]
    rows: list[Any] = list(pairs.itertuples())
    table = {
        "Group": [as_markdown(label_text(row.group)) for row in rows],
        "Minus": [as_markdown(label_text(row.versus)) for row in rows],
        "Column": [as_markdown(row.column) for row in rows],
        "Difference": [as_markdown(writers[row.j](row.difference)) for row in rows],
        f"{confidence(result.level)} interval": [
            as_markdown(span(writers[row.j](row.lower), writers[row.j](row.upper))) for row in rows
        ],
        "p": [as_markdown(p_value(row.p_value, named=False)) for row in rows],
        "Differs": ["**Yes**" if row.differs else "Not clearly" for row in rows],
    }
    return {title: cells for title, cells in table.items() if title != "Column" or len(writers) > 1}


def group_cells(result: mc.ModeComparison) -> pd.DataFrame:
    """`to_frame` with labels and times as text, and the bandwidths."""
    whole, frame = result.sample, result.to_frame()
    cells: dict[str, list[Any]] = {key: [] for key in ("mode", "lower", "upper", "median", "mean")}
    widths: list[float | str] = []
    for label, estimate in result.estimates.items():
        sample, region = estimate.kde.sample, result.regions.get(label)
        ends = (region.lower, region.upper) if region else (None, None)
        points = estimate.location, *ends, sample.median, sample.mean
        for column, point in zip(cells.values(), points, strict=True):
            column += [None] * whole.d if point is None else as_cells(whole, point)
        reaches = np.linalg.norm(estimate.kde.matrix, axis=1)
        widths += [s.width_cell(h) for s, h in zip(scales_of(whole), reaches, strict=True)]
    return frame.assign(group=_as_cells(frame["group"]), **cells, h=widths)


def difference_cells(result: mc.ModeComparison) -> pd.DataFrame:
    """The tested differences, with labels and times as text."""
    pairs = tested_pairs(result)
    timed = [scales_of(result.sample)[j].is_timed for j in range(result.sample.d)]
    cells: dict[str, Any] = {
        end: [
            in_full(gap, "duration") if timed[j] else gap
            for gap, j in zip(pairs[end], pairs["j"], strict=True)
        ]
        for end in ("difference", "lower", "upper")
    }
    cells |= {side: _as_cells(pairs[side]) for side in ("group", "versus")}
    return pairs.assign(**cells).drop(columns="j")


def _as_cells(labels: pd.Series) -> list[Any]:
    return [label if isinstance(label, int | float) else str(label) for label in labels]


def results_table(result: mc.ModeComparison) -> pd.DataFrame:
    """One table for a spreadsheet: the test, then each group, then each difference."""
    parts = {
        "all equal": pd.DataFrame({"p_value": [result.p_value]}),
        "mode": group_cells(result).rename(columns={"mode": "estimate"}),
        "difference": difference_cells(result).rename(columns={"difference": "estimate"}),
    }
    table = pd.concat([part.astype(object).assign(result=name) for name, part in parts.items()])
    first = ["result", "group", "versus", "column", "estimate", "lower", "upper", "level"]
    table = table.assign(level=result.level).reset_index(drop=True).infer_objects()
    return table[[*first, *(name for name in table.columns if name not in first)]]
