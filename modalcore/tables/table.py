"""What reading a file gives: the table, what each column holds, and how it was read."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from modalcore.tables.wording import some_names
from modalcore.wording import count

Kind = Literal["number", "identifier", "date", "time", "text"]


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    """Only a "number" is a measurement. Row numbers and years are numeric, but of other kinds."""
    bad_count: int = 0
    """How many cells of a numeric column could not be read, and so are missing."""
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


@dataclass(frozen=True, eq=False)
class Table:
    """A file's data and how it was read, as `read_table` and `read_example` return it.

    Attributes
    ----------
    frame : pandas.DataFrame
        The data, one row an observation. A cell that is missing or could not be read is NaN.
    notes : tuple of str
        Whatever was guessed, skipped or could not be read. Rows are numbered as in a spreadsheet.
    columns : tuple of Column
        Each column's `name`, its `kind` ("number", "identifier", "date", "time" or "text"), and
        the cells that could not be read (`bad_count`, `bad_cells`).
    reading : Reading
        The `format`, `sheet`, `header_row`, `separator`, `decimal` and `encoding` that were used.
    numeric_columns, measurements, text_columns : tuple of str
        The names of the columns of numbers; of those among them that are not row numbers,
        identifiers or years; and of the columns of labels.

    Notes
    -----
    The estimators take numbers alone, so pass them `frame[list(measurements)]` or fewer columns.

    Examples
    --------
    >>> import modalcore as mc
    >>> table = mc.read_table("id,mass,sex\\n1,3750,m\\n2,3800,f\\n3,3250,f\\n")
    >>> table
    <Table of 3 rows and 3 columns (“id”, “mass” and “sex”), 0 notes>
    >>> table.numeric_columns, table.measurements, table.text_columns
    (('id', 'mass'), ('mass',), ('sex',))
    """

    frame: pd.DataFrame
    notes: tuple[str, ...]
    columns: tuple[Column, ...]
    reading: Reading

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
        """Every column that can be analysed."""
        return tuple(name for name, dtype in self.frame.dtypes.items() if dtype.kind in "iuf")

    @property
    def measurements(self) -> tuple[str, ...]:
        """The numeric columns, without row numbers, identifiers and years."""
        return tuple(column.name for column in self.columns if column.kind == "number")

    @property
    def text_columns(self) -> tuple[str, ...]:
        """The columns of labels, without codes, dates and times."""
        return tuple(column.name for column in self.columns if column.kind == "text")
