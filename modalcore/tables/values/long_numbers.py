"""Whole numbers beyond 2⁵³, whose last digits a float would round."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from modalcore.arrays import Floats

EXACT_BELOW = 2**53


def exact_digits(text: pa.Array, values: Floats) -> pa.Array | None:
    """Each value as a sign and all its digits, if they are whole and some need more than a float.

    `values` are the floats that were read from `text`. Their gaps become nulls.
    """
    is_long = (values >= EXACT_BELOW) | (values <= -EXACT_BELOW)
    if not is_long.any() or np.isinf(values).any() or (values % 1 > 0).any():
        return None
    sizes = np.abs(values)
    written = pc.replace_substring_regex(text.filter(is_long), "[.,]00?[^0-9]*$|[^0-9]", "")
    # A cell with an exponent or a fraction was a float already, and its digits give another value.
    if not np.array_equal(
        pc.if_else(pc.equal(written, ""), None, written).cast(pa.float64()), sizes[is_long]
    ):
        return None
    short = pa.array(np.where(is_long, 0, sizes), from_pandas=True).cast(pa.int64())
    digits = pc.replace_with_mask(short.cast(pa.string()), pa.array(is_long), written)
    return pc.binary_join_element_wise(pc.if_else(values < 0, "-", ""), digits, "")


def as_integers(digits: pa.Array) -> pd.Series | None:
    """The digits as integers, if 64 bits hold them all. With gaps, the type is a nullable one."""
    for kind, nullable in (pa.int64(), pd.Int64Dtype()), (pa.uint64(), pd.UInt64Dtype()):
        with suppress(pa.ArrowInvalid):
            types = {kind: nullable} if digits.null_count else {}
            return digits.cast(kind).to_pandas(types_mapper=types.get).copy()
    return None
