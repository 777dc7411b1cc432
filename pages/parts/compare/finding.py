"""A comparison as the call that the page's record and script describe."""

from collections.abc import Mapping
from typing import Any

import modalcore as mc
from modalcore.present.compare.tables import difference_cells, group_cells
from modalcore.present.dataset import Dataset
from modalcore.present.files import Analysis

MOST_COLUMNS = 2
FIRST_GROUPS = 20


def analysis_of(
    result: mc.ModeComparison,
    settings: Mapping[str, Any],
    max_groups: int,
    extras: Mapping[str, Any],
) -> Analysis:
    tables = {"groups": group_cells(result), "differences": difference_cells(result)}
    return Analysis(
        "compare_modes",
        settings,
        result,
        ("p_value",),
        {"level": result.level, "max_groups": max_groups},
        {"data": result.names, "by": result.by or ""},
        {**{name: table.to_dict("records") for name, table in tables.items()}, **extras},
        [
            "print(result.to_frame().to_string())",
            "print(result.differences.to_string())",
            "tested = [result.estimates[group].kde.sample for group in result.regions]",
            'print("groups tested:", len(tested), "rows:", sum(len(each.rows) for each in tested))',
            'print("worth:", sum(each.size for each in tested))',
            'pairs = result.differences.dropna(subset="p_value").groupby(["group", "versus"])',
            'print("pairs that differ:", pairs["differs"].any().sum(), "of", len(pairs))',
            'print(*result.notes, sep="\\n")',
        ],
    )


def groupings(dataset: Dataset) -> list[str]:
    """The columns that could split the rows, the best first. Labels that seldom repeat are last."""
    table, taken = dataset.table, {*dataset.columns, dataset.treatment.weights}
    others = [name for name, role in table.roles.items() if role in ("label", "identifier")]
    return [name for name in dict.fromkeys([*table.grouping_columns, *others]) if name not in taken]


def first_grouping(dataset: Dataset) -> str | None:
    """The best of them that has two labels that repeat, among the rows in use."""
    for name in groupings(dataset):
        counts = dataset.frame[name].value_counts()
        if len(counts) > 1 and counts.iloc[1] > 1:
            return name
    return None
