"""The rows' mirrored and repeated images near one point, found afresh for each sum.

In many bounded or circular columns a row has thousands of images within the kernel's reach of the
boundaries, which are too many to store. Far fewer are within its reach of any one point.
"""

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats
from modalcore.engine.compiling import inner


@inner
def _offset(boundaries: Floats, j: int, x: float, value: float, rank: int) -> float:
    """x minus an image of `value` along axis j: its nearest for rank 0, then the next, and so on.

    Both lie within the boundaries. The offset is not finite if there are fewer images than that.
    """
    low, high, offset = boundaries[0, j], boundaries[1, j], x - value
    if boundaries[2, j]:
        period = high - low
        if abs(offset) > period / 2:
            offset -= period if offset > 0 else -period
    else:
        # Two mirrors repeat the value and its nearer reflection, at twice their distance apart.
        period = 2 * (high - low)
        if (rank + 1) & 2:
            below, above = (x - low) + (value - low), (x - high) + (value - high)
            offset = below if below < -above else above
        rank >>= 1
    if rank == 0:
        return offset
    turns = period * ((rank + 1) >> 1)
    return offset - turns if (offset > 0) == (rank & 1 == 1) else offset + turns


@inner
def gather_images(
    columns: Floats,
    boundaries: Floats,
    point: Floats,
    reach: float,
    square: bool,
    offsets: Floats,
    masses: Floats,
    cursor: NDArray[np.int32],
) -> int:
    """`tree.gather`, for the images of (d + 1, n) `columns` in (3, d) `boundaries`.

    The cursor holds a row, and from its fourth place on the rank of that row's image along each
    axis. The ranks count up like an odometer's digits, and carry when an image is out of reach.
    """
    d, count, row, ranks = len(point), 0, cursor[0] + 0, cursor[3:]
    while count < offsets.shape[1] and row < columns.shape[1]:
        distance, j = 0.0, 0
        while j < d and distance <= reach * reach:
            offset = _offset(boundaries, j, point[j], columns[j, row], ranks[j] + 0)
            offsets[j, count] = offset
            distance = offset * offset + (0.0 if square else distance)
            j += 1
        carry = 0
        if distance <= reach * reach:
            masses[0, count], masses[1, count], masses[2, count] = columns[d, row], 0.0, 0.0
            count += 1
        else:
            while carry < d - 1 and ranks[carry] == 0:
                carry += 1
            ranks[carry] = 0
            carry += 1
        if carry < d:
            ranks[carry] += 1
        else:
            row += 1
    cursor[0] = row if count == offsets.shape[1] else 0
    return count
