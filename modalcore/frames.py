"""Results as pandas tables."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def with_columns(frame: pd.DataFrame, /, **columns: ArrayLike) -> pd.DataFrame:
    """`frame` with more columns at its end, renamed where a name is taken."""
    extended = frame.copy(deep=False)
    for name, values in columns.items():
        while name in extended.columns:
            name += "_new"
        extended[name] = np.asarray(values)
    return extended
