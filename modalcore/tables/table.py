"""What reading a file gives: the table, what each column holds, and how it was read."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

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
    frame: pd.DataFrame
    notes: tuple[str, ...]
    columns: tuple[Column, ...]
    reading: Reading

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
        return tuple(column.name for column in self.columns if column.kind == "text")
