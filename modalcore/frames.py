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

    A lazy table is computed, and pandas' columns that Arrow backs get pandas' ordinary types.
    """
    if isinstance(data, _OWN):
        return _without_arrow_types(data)
    if pd.api.types.is_scalar(data):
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


def with_native_type(cells: pd.Series) -> pd.Series:
    """A column of Python's dates or decimals as datetime64 or floats, and any other as it is."""
    if cells.dtype != object or pd.api.types.infer_dtype(cells) not in ("date", "decimal"):
        return cells
    import pyarrow as pa

    try:
        native = from_any_library(pa.array(cells, from_pandas=True))
    except (pa.ArrowException, TypeError):  # Such as an infinite decimal.
        return cells
    return native.set_axis(cells.index).rename(cells.name)


def _without_arrow_types(data: Any) -> Any:
    """The types that `pandas.read_parquet` gives by default. Much of pandas fails on Arrow's."""
    if isinstance(data, pd.DataFrame):
        backed = [j for j, dtype in enumerate(data.dtypes) if _is_arrow_backed(dtype)]
        frame = data.copy(deep=False) if backed else data
        for j in backed:
            frame.isetitem(j, _without_arrow_types(data.iloc[:, j].array))
        return frame
    if not _is_arrow_backed(data.dtype):
        return data
    if isinstance(data, pd.Series):
        return pd.Series(_without_arrow_types(data.array), data.index, name=data.name)
    if isinstance(data, pd.Index):
        return pd.Index(_without_arrow_types(data.array), name=data.name, tupleize_cols=False)
    if isinstance(data, pd.Categorical):
        return data.rename_categories(_without_arrow_types(data.categories))
    import pyarrow as pa

    table = pa.table({"": data})
    if pa.types.is_dictionary(kind := table.schema.types[0]) and not kind.ordered:
        table = pa.table({"": _decoded(table.column(0))})
    return _from_arrow(table, as_objects=True).iloc[:, 0].array


def _is_arrow_backed(dtype: Any) -> bool:
    if isinstance(dtype, pd.CategoricalDtype) and dtype.categories is not None:
        dtype = dtype.categories.dtype
    return isinstance(dtype, pd.ArrowDtype)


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


def _from_arrow(table: "pa.Table", *, as_objects: bool = False) -> pd.DataFrame:
    """With the types that pandas itself would give such values.

    With `as_objects`, dates and decimals stay Python's own, by which a caller looks up a group.
    """
    import pyarrow as pa

    # Floats would not keep long identifiers apart, and objects would not say that they are truths.
    gapped = {column.type for column in table.columns if column.null_count}
    nullable = {pa.int64(): "Int64", pa.uint64(): "UInt64", pa.bool_(): "boolean"}
    types = {kind: pd.api.types.pandas_dtype(nullable[kind]) for kind in gapped & set(nullable)}
    try:
        plain = pa.table([_plain(c, as_objects) for c in table.columns], table.column_names)
        frame = plain.replace_schema_metadata(table.schema.metadata).to_pandas(
            date_as_object=as_objects, types_mapper=types.get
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


def _plain(column: "pa.ChunkedArray", as_objects: bool) -> "pa.ChunkedArray":
    import pyarrow as pa

    kind = column.type
    if pa.types.is_decimal(kind) and not as_objects:
        # A direct cast can miss the nearest float, and so hide rounding.
        return column.cast(pa.string()).cast(pa.float64())
    if pa.types.is_time64(kind):  # Python's times have no nanoseconds.
        return column.cast(pa.time64("us"), safe=False)
    if pa.types.is_float16(kind):  # pandas cannot index by them.
        return column.cast(pa.float32())
    if not pa.types.is_dictionary(kind):
        return column
    if isinstance(kind.value_type, pa.BaseExtensionType):  # Such as the classes of `pandas.cut`.
        return _decoded(column)
    if any(chunk.dictionary.is_null(nan_is_null=True).true_count for chunk in column.chunks):
        return column.cast(kind.value_type)  # To pandas, a gap cannot be a category.
    # Older releases of Arrow convert only signed codes.
    return column.cast(pa.dictionary(pa.int32(), kind.value_type, kind.ordered))


def _decoded(column: "pa.ChunkedArray") -> "pa.ChunkedArray":
    import pyarrow as pa

    return pa.chunked_array([c.dictionary_decode() for c in column.chunks], column.type.value_type)


def with_columns(frame: pd.DataFrame, /, **columns: ArrayLike) -> pd.DataFrame:
    """`frame` with more columns at its end, renamed where a name is taken."""
    extended = own_copy(frame)
    for name, values in columns.items():
        while name in extended.columns:
            name += "_new"
        extended[name] = np.asarray(values)
    return extended
