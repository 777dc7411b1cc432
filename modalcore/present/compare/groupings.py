"""The columns that a table's rows could be grouped by."""

from modalcore.present.dataset import Dataset

MOST_COLUMNS = 2
FIRST_GROUPS = 20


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
