"""Other libraries' tables as pandas' on their way in, and results as pandas tables."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalcore.errors import InputError

if TYPE_CHECKING:
    import pyarrow as pa

# These never wait for narwhals or Arrow to load.
_OWN = (pd.DataFrame, pd.Series, pd.Index, pd.api.extensions.ExtensionArray)

_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))

TEXT = pd.StringDtype("pyarrow", np.nan) if _PANDAS >= (2, 3) else pd.StringDtype("pyarrow_numpy")
"""Text with NaN for a gap. pandas 3 calls it "str", by which pandas 2 makes a gap a word."""


def own_copy(frame: pd.DataFrame) -> pd.DataFrame:
    """A table that can be edited without changing `frame`. pandas 3 copies only at the edit."""
    return frame.copy(deep=_PANDAS < (3, 0))


def from_any_library(data: Any) -> Any:
    """A table or column of polars, Arrow or the like as pandas'. Anything else is left as it is.

    A lazy table is computed.
    """
    if isinstance(data, _OWN) or pd.api.types.is_scalar(data):
        return data
    import narwhals.stable.v2 as nw
    import pyarrow as pa

    if isinstance(data, pa.Scalar):
        return data.as_py()
    if isinstance(data, pa.Table | pa.RecordBatch):
        return _from_arrow(pa.table(data))
    if isinstance(data, pa.Array | pa.ChunkedArray):
        name = getattr(data, "_name", None)  # A table's column has one, but no public way to it.
        return _from_arrow(pa.table({"": data})).iloc[:, 0].rename(name)
    wrapped = nw.from_native(data, allow_series=True, pass_through=True)
    if isinstance(wrapped, nw.Series):
        table = _to_arrow(wrapped.alias(wrapped.name or "column 1").to_frame())
        return _from_arrow(table).iloc[:, 0].rename(wrapped.name or None)
    if isinstance(wrapped, nw.DataFrame | nw.LazyFrame):
        table = wrapped.collect() if isinstance(wrapped, nw.LazyFrame) else wrapped
        return _from_arrow(_to_arrow(table))
    return data.to_pandas() if hasattr(data, "to_pandas") else data


def _to_arrow(table: Any) -> "pa.Table":
    import narwhals.stable.v2 as nw

    for name, dtype in table.schema.items():
        if dtype in (nw.Int128, nw.UInt128):  # Arrow has none so wide.
            table = table.with_columns(table.get_column(name).cast(nw.Float64))
        elif dtype == nw.Object and table.implementation.is_polars():  # It would give addresses.
            raise InputError(
                f"“{name}” holds Python objects. Leave it out, or cast it to numbers or text."
            )
    return table.to_arrow()


def _from_arrow(table: "pa.Table") -> pd.DataFrame:
    """With the types that pandas itself would give such values."""
    import pyarrow as pa

    # Floats would not keep long identifiers apart, and objects would not say that they are truths.
    gapped = {column.type for column in table.columns if column.null_count}
    nullable = {pa.int64(): "Int64", pa.uint64(): "UInt64", pa.bool_(): "boolean"}
    types = {kind: pd.api.types.pandas_dtype(nullable[kind]) for kind in gapped & set(nullable)}
    try:
        plain = pa.table([*map(_plain, table.columns)], table.column_names)
        frame = plain.replace_schema_metadata(table.schema.metadata).to_pandas(
            date_as_object=False, types_mapper=types.get
        )
    except pa.ArrowException as error:
        raise InputError(
            f"The table has a column that pandas cannot hold ({error}). Leave it out, or cast it."
        ) from error
    if table.schema.pandas_metadata is None:  # No one chose the order of its categories.
        for j, dtype in enumerate(frame.dtypes):
            if isinstance(dtype, pd.CategoricalDtype) and not dtype.ordered:
                frame.isetitem(j, frame.iloc[:, j].cat.set_categories(sorted(dtype.categories)))
    return frame


def _plain(column: "pa.ChunkedArray") -> "pa.ChunkedArray":
    import pyarrow as pa

    kind = column.type
    if pa.types.is_decimal(kind):  # A direct cast can miss the nearest float, and so hide rounding.
        return column.cast(pa.string()).cast(pa.float64())
    if pa.types.is_time64(kind):  # Python's times have no nanoseconds.
        return column.cast(pa.time64("us"), safe=False)
    if not pa.types.is_dictionary(kind):
        return column
    if any(chunk.dictionary.is_null(nan_is_null=True).true_count for chunk in column.chunks):
        return column.cast(kind.value_type)  # To pandas, a gap cannot be a category.
    # Older releases of Arrow convert only signed codes.
    return column.cast(pa.dictionary(pa.int32(), kind.value_type, kind.ordered))


def with_columns(frame: pd.DataFrame, /, **columns: ArrayLike) -> pd.DataFrame:
    """`frame` with more columns at its end, renamed where a name is taken."""
    extended = own_copy(frame)
    for name, values in columns.items():
        while name in extended.columns:
            name += "_new"
        extended[name] = np.asarray(values)
    return extended
