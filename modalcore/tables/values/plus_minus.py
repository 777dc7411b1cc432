"""Part cells such as 1106.3 ± 9.0 into a value and its error."""

import pyarrow as pa
import pyarrow.compute as pc

from modalcore.tables.values.spelling import PLUS_MINUS, PLUS_MINUS_PARTS, has_error


def has_errors(sample: list[str]) -> bool:
    return bool(PLUS_MINUS.search("\n".join(sample))) and any(map(has_error, sample))


def split_errors(column: pa.Array) -> tuple[pa.Array, pa.Array]:
    """The text of the values and of the errors. A cell without an error is all value."""
    parts = pc.extract_regex(column, PLUS_MINUS_PARTS)
    value, error, shared = parts.flatten()
    # What follows the brackets of (1.2 ± 0.1)e-3 belongs to both.
    value, error = (pc.binary_join_element_wise(part, shared, "") for part in (value, error))
    return pc.coalesce(value, column), error.fill_null("")
