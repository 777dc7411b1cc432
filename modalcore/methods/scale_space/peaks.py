"""The peaks of a kernel sum, whether it is the engine's or a preview's. It needs no compiler."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from modalcore.arrays import Floats
from modalcore.engine.boundaries import Boundaries
from modalcore.frames import with_columns
from modalcore.methods.bandwidth.pilot import OFF_CENTRE
from modalcore.methods.data.sample import Sample
from modalcore.notes import Note
from modalcore.results import Result
from modalcore.theory.kernels.families import Kernel

_VALLEY_STEPS = 32


class KernelSum(Protocol):
    """The part of the engine's `Surface` that finding peaks needs."""

    @property
    def points(self) -> Floats: ...
    @property
    def kernel(self) -> Kernel: ...
    @property
    def boundaries(self) -> Boundaries: ...
    def evaluate(self, points: Floats, tolerance: float, /) -> tuple[Floats, Floats]: ...
    def heights(self, points: Floats, tolerance: float, /) -> Floats: ...


@dataclass(frozen=True, eq=False, repr=False)
class Modes(Result):
    """The local maxima of a density estimate, highest first.

    Attributes
    ----------
    locations : ndarray of shape (k, d)
    heights : ndarray of shape (k,)
        In units of the peak that a lone row makes.
    complete : bool
        False if so many climbs ended apart that more climbs would find more modes.
    slight : int
        How many barely stand out: they rise by under a twentieth of the highest mode's height,
        from the valley on the way to a higher mode or, in several columns, from 0.
    names : tuple of str
    notes : tuple of Note

    Examples
    --------
    >>> import modalcore as mc
    >>> modes = mc.find_modes(mc.kde([0, 0, 0, 0, 10], bandwidth=1))
    >>> modes.heights.round(2), modes.strays
    (array([4., 1.]), 1)
    """

    locations: Floats
    heights: Floats
    complete: bool
    slight: int
    notes: tuple[Note, ...]
    _sample: Sample
    _shown = ("names", "locations")

    @property
    def names(self) -> tuple[str, ...]:
        return self._sample.names

    @property
    def strays(self) -> int:
        """How many, beside the highest, rest on no more than a few rows."""
        return int(np.count_nonzero(self.heights[1:] < 3))

    def to_frame(self) -> pd.DataFrame:
        """One row for each mode: its location and height."""
        return with_columns(self._sample.labelled(self.locations), height=self.heights)


def count_slight(surface: KernelSum, peaks: Floats, heights: Floats, tolerance: float) -> int:
    """`peaks` are in the engine's units, the highest first."""
    least_prominence = heights.max(initial=0) / 20
    if surface.kernel.d > 1 or len(peaks) < 2:
        return int(np.count_nonzero(heights < least_prominence))
    places, boundaries = np.sort(peaks[:, 0]), surface.boundaries
    if is_circle := bool(boundaries.periodic[0]):  # From the highest mode, round to itself.
        places = peaks[0] + np.append(
            np.sort((places - peaks[0]) % boundaries.periods), boundaries.periods
        )
    line = np.linspace(places[:-1], places[1:], _VALLEY_STEPS, endpoint=False).T
    curve = surface.heights(boundaries.wrap(np.append(line, places[-1])[:, None]), tolerance)
    clear, low, high = -is_circle, 0.0, 0.0
    for height in [*curve.tolist(), 0.0]:
        if high - max(low, height) >= least_prominence:
            clear, low, high = clear + 1, height, height
        elif height < low:
            low = high = height
        high = max(high, height)
    return len(peaks) - max(clear, 1)


def maxima_on_line(surface: KernelSum, tolerance: float) -> Floats:
    """Where the slope turns from up to down, on a grid that skips the gaps in the data."""
    block = 2 * surface.kernel.standard_deviation
    cells = np.floor(surface.points[:, 0] / block)
    occupied = cells[np.r_[True, cells[1:] != cells[:-1]]]  # A tree's order has long runs.
    blocks = np.unique(np.unique(occupied)[:, None] + np.arange(-2, 3))
    grid = ((blocks[:, None] + (np.arange(32) + OFF_CENTRE) / 32) * block).ravel()
    slopes = surface.evaluate(grid[:, None], tolerance)[1][:, 0]
    sloping = np.abs(slopes) > 1e-9 / block
    grid, slopes = grid[sloping], slopes[sloping]
    left = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] < 0))
    share = slopes[left] / (slopes[left] - slopes[left + 1])
    peaks, boundaries = (
        (grid[left] + share * (grid[left + 1] - grid[left]))[:, None],
        surface.boundaries,
    )
    # Beyond the boundaries are only images. A peak on a mirror is found within a grid step of it.
    slack = 0 if boundaries.periodic[0] else block / 32
    inside = (peaks >= boundaries.low - slack) & (peaks < boundaries.high + slack)
    for boundary in boundaries.low, boundaries.high:
        peaks = np.where(np.abs(peaks - boundary) < slack, boundary, peaks)
    return np.unique(peaks[inside])[:, None]
