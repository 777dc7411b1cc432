"""Read a table from a file."""

import io
from os import PathLike
from pathlib import Path

import pandas as pd

from modalcore.errors import InputError
from modalcore.tables.table import Column, Reading, Table


def read_table(source: str | PathLike[str] | bytes) -> Table:
    """The table in a clean CSV file, given as a path or as bytes."""
    try:
        content = source if isinstance(source, bytes) else Path(source).read_bytes()
        frame = pd.read_csv(io.BytesIO(content))
    except (OSError, ValueError) as error:
        raise InputError("The file could not be read. Save it as CSV and try again.") from error
    columns = tuple(
        Column(name, "number" if dtype.kind in "iuf" else "text")
        for name, dtype in frame.dtypes.items()
    )
    return Table(frame, (), columns, Reading("text"))
