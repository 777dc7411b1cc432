"""What reading a file gives: the table, what each column holds, and how it was read."""

from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from modalcore.lazy import cached_property
from modalcore.notes import Note
from modalcore.tables import ranking
from modalcore.tables.roles import ColumnProfile, Role, judged_rows, profile
from modalcore.tables.wording import some_names
from modalcore.wording import count

Kind = Literal["number", "identifier", "date", "time", "duration", "class", "error", "text"]
_MEASURED = ("number", "time", "duration", "class")


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    """What the column means, which need not be how it is stored: a "date" may be a year, as a
    number, or a date that could be read two ways, as text."""
    bad_count: int = 0
    """How many cells could not be read, and so are missing."""
    bad_cells: tuple[tuple[int, str], ...] = ()
    """The first of those cells, each as its row in the file and its text."""


@dataclass(frozen=True)
class Reading:
    """The choices that were made in reading a file. None marks one that does not apply."""

    format: str
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    header_row: int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    classes: str | None = None
    """How the gaps between classes such as 10-19 and 20-29 were closed: "split" or "completed"."""


@dataclass(frozen=True, eq=False)
class Table:
    """A file's data and how it was read, as `read_table` and `read_example` return it.

    Attributes
    ----------
    frame : pandas.DataFrame
        The data, one row an observation. A cell that is missing or could not be read is NaN.
        Dates are datetime64, durations timedelta64, times of day `datetime.time`, and classes
        pandas intervals; a gap among those is whatever `pandas.isna` finds.
    notes : tuple of Note
        Whatever was guessed, skipped or could not be read. Rows are numbered as in a spreadsheet.
    columns : tuple of Column
        Each column's `name`, its `kind` ("number", "identifier", "date", "time", "duration",
        "class", "error" or "text"), and the cells that could not be read (`bad_count`,
        `bad_cells`).
    reading : Reading
        The `format`, `sheet`, `header_row`, `separator`, `decimal`, `encoding` and `classes` that
        were used.
    count_column, value_column : str or None
        In a tally, the column that says how often each value occurs, and the column of values.
    analysable_columns : tuple of str
        The names of the columns of numbers, dates, times of day, durations and classes.
    measurements : tuple of str
        Those among them that are not row numbers, identifiers, dates, years or errors. In a
        tally, the values alone.
    numeric_columns, text_columns : tuple of str
        The names of the columns of numbers, and of the columns of labels.
    roles : dict
        What each column seems to be for, by its name and values: "measurement", "date", "code"
        (or rating), "calendar", "error", "flag", "identifier", "constant" or "label".
    ranked_columns : tuple of str
        The analysable columns, those most worth analysing first.
    cluster_columns, regression_columns : tuple of str
        The columns to cluster at first, and a predictor and a response to regress at first.
    grouping_columns : tuple of str
        The columns that split the rows into groups, the best for a comparison first.

    Notes
    -----
    The estimators take no labels, so pass them `frame[list(measurements)]` or fewer columns. For
    a tally, also pass `weights=frame[count_column]`.

    Examples
    --------
    >>> import modalcore as mc
    >>> table = mc.read_table("id,mass,sex\\n1,3750,m\\n2,3800,f\\n3,3250,f\\n")
    >>> table
    <Table of 3 rows and 3 columns (“id”, “mass” and “sex”), 0 notes>
    >>> table.numeric_columns, table.measurements, table.text_columns
    (('id', 'mass'), ('mass',), ('sex',))
    >>> table.ranked_columns, table.grouping_columns
    (('mass', 'id'), ('sex',))
    """

    frame: pd.DataFrame
    notes: tuple[Note, ...]
    columns: tuple[Column, ...]
    reading: Reading
    count_column: str | None = None
    value_column: str | None = None

    def __repr__(self) -> str:
        size = f"{count(len(self.frame), 'row')} and {count(len(self.columns), 'column')}"
        names = some_names([column.name for column in self.columns])
        return f"<Table of {size} ({names}), {count(len(self.notes), 'note')}>"

    def to_frame(self) -> pd.DataFrame:
        """The data as a pandas table.

        Returns
        -------
        pandas.DataFrame
            A copy of `frame`, which can be changed without changing this table.
        """
        return self.frame.copy()

    @property
    def numeric_columns(self) -> tuple[str, ...]:
        """Every column that is stored as numbers."""
        return tuple(name for name, dtype in self.frame.dtypes.items() if dtype.kind in "iuf")

    @property
    def analysable_columns(self) -> tuple[str, ...]:
        """Every column of numbers, dates, times of day, durations or classes, in order."""
        dtypes = self.frame.dtypes.items()
        return tuple(name for name, dtype in dtypes if not isinstance(dtype, pd.StringDtype))

    @property
    def measurements(self) -> tuple[str, ...]:
        """The analysable columns, without row numbers, identifiers, dates, errors and counts."""
        if self.value_column is not None:
            return (self.value_column,)
        usable = set(self.analysable_columns) - {self.count_column}
        return tuple(c.name for c in self.columns if c.kind in _MEASURED and c.name in usable)

    @property
    def text_columns(self) -> tuple[str, ...]:
        """The columns of labels, without codes, dates and times."""
        return tuple(column.name for column in self.columns if column.kind == "text")

    @cached_property
    def roles(self) -> dict[str, Role]:
        """What each column seems to be for. This is a guess, from at most 5,000 rows."""
        return {each.name: each.role for each in self._profiles}

    @property
    def ranked_columns(self) -> tuple[str, ...]:
        """The analysable columns: measurements, then dates, codes, calendar parts and the rest."""
        return tuple(each.name for each in self._ranked)

    @cached_property
    def cluster_columns(self) -> tuple[str, ...]:
        """A small table's measurements if there are up to four, or else two that differ."""
        if self.value_column is not None:
            return (self.value_column,)
        return ranking.to_cluster(self._ranked, judged_rows(self.frame))

    @cached_property
    def regression_columns(self) -> tuple[str, ...]:
        """A predictor and a response that go together, or nothing if there is no such pair."""
        return ranking.to_regress(self._ranked, judged_rows(self.frame))

    @property
    def grouping_columns(self) -> tuple[str, ...]:
        """Text, flags, codes and calendar parts. A few well-filled groups come before many."""
        tally = (self.value_column, self.count_column)
        return ranking.to_group([each for each in self._profiles if each.name not in tally])

    @cached_property
    def _profiles(self) -> list[ColumnProfile]:
        rows = judged_rows(self.frame)
        is_whole = len(rows) == len(self.frame)
        found = [profile(c.name, c.kind, rows[c.name], is_whole) for c in self.columns]
        # A tally's values come once each and in equal steps, as row numbers do.
        return [replace(p, role="measurement") if p.name == self.value_column else p for p in found]

    @cached_property
    def _ranked(self) -> list[ColumnProfile]:
        usable = set(self.analysable_columns)
        ranked = ranking.by_usefulness([each for each in self._profiles if each.name in usable])
        return sorted(
            ranked, key=lambda p: (p.name != self.value_column, p.name == self.count_column)
        )
