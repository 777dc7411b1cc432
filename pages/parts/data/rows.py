"""A table's rows and unreadable cells: enough to see whether it was read correctly."""

import numpy as np
import pandas as pd

from modalcore.present.cells import readable
from modalcore.tables import Table

_PREVIEW_CELLS = 40_000
_PREVIEW_ROWS = 1000


def bad_cells(table: Table) -> pd.DataFrame:
    """The cells that could not be read, by their row in the file."""
    found = [(row, column.name, text) for column in table.columns for row, text in column.bad_cells]
    return pd.DataFrame(sorted(found), columns=["Row in the file", "Column", "Cell"])


def preview(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows at both ends, where headers and footers go wrong, numbered from 1."""
    half = max(min(_PREVIEW_ROWS, _PREVIEW_CELLS // frame.shape[1]) // 2, 1)
    positions = np.arange(len(frame))
    if len(frame) > 2 * half:
        positions = np.concatenate([positions[:half], positions[-half:]])
    return readable(frame.iloc[positions]).set_axis(frame.index[positions] + 1)
