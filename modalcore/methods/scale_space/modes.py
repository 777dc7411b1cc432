"""Every mode of a density estimate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from modalcore.arrays import Floats, evenly
from modalcore.engine.basins import ascend
from modalcore.engine.climbing import climb
from modalcore.engine.search import multi_start
from modalcore.engine.sums import Surface
from modalcore.frames import with_columns
from modalcore.methods.bandwidth.pilot import OFF_CENTRE
from modalcore.methods.data.sample import Sample
from modalcore.methods.density import Density
from modalcore.methods.results import Result

_MOST_STARTS = 400
_EXACT_ROWS = 3000
_VALLEY_STEPS = 32
_FEW_STARTS = (
    f"Modes are found by climbing from {_MOST_STARTS} rows, so one that rests on a few stray rows "
    "may go uncounted."
)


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
    names, notes : tuple of str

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
    notes: tuple[str, ...]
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


def find_modes(density: Density, *, quick: bool = False) -> Modes:
    """Find every mode of a density estimate, whether or not noise could explain it.

    Parameters
    ----------
    density : Density
    quick : bool, default False
        Take no special care over the highest mode.

    Returns
    -------
    Modes

    Notes
    -----
    In one column the modes are found on a grid of a sixteenth of the kernel's standard deviation,
    and in more by climbing from at most 400 rows. Use `mode_clusters` to ask which are real.

    Examples
    --------
    >>> import modalcore as mc
    >>> galaxies = mc.kde(mc.read_example("galaxies").frame, kernel="gaussian", bandwidth=1500)
    >>> mc.find_modes(galaxies).locations.round(-3).ravel()
    array([21000., 10000., 33000.])
    """
    surface, sample = density.surface, density.sample
    few = sample.d > 1 and len(sample.spread.values) > _MOST_STARTS
    if sample.d == 1:
        peaks = _maxima_on_line(surface)
        heights = surface.heights(peaks, counting_grain(surface))
        if len(peaks) and not quick:
            top = [heights.argmax()]
            peaks[top], heights[top], *_ = climb(surface, peaks[top])
    else:
        starts = surface.points
        if few:
            starts = starts[np.unique(evenly(surface.tree.columns[-1], _MOST_STARTS))]
        if few and not quick:
            starts = np.vstack([starts, multi_start(surface, quick=True).point])
        _, peaks, heights, *_ = ascend(surface, starts, share=few)
    order = np.argsort(-heights)[: np.count_nonzero(heights > 1e-6)]
    complete = not few or len(order) < _MOST_STARTS / 20
    notes = (_FEW_STARTS,) if few else ()
    peaks, heights = peaks[order], heights[order]
    slight = _count_slight(surface, peaks, heights)
    return Modes(density.to_data(peaks), heights, complete, slight, notes, sample)


def _count_slight(surface: Surface, peaks: Floats, heights: Floats) -> int:
    """`peaks` are in the engine's units, the highest first."""
    least_rise = heights.max(initial=0) / 20
    if surface.kernel.d > 1 or len(peaks) < 2:
        return int(np.count_nonzero(heights < least_rise))
    places, walls = np.sort(peaks[:, 0]), surface.walls
    if is_circle := bool(walls.periodic[0]):  # From the highest mode, round to itself.
        places = peaks[0] + np.append(np.sort((places - peaks[0]) % walls.periods), walls.periods)
    line = np.linspace(places[:-1], places[1:], _VALLEY_STEPS, endpoint=False).T
    curve = surface.heights(
        walls.wrap(np.append(line, places[-1])[:, None]), counting_grain(surface)
    )
    clear, low, high = -is_circle, 0.0, 0.0
    for height in [*curve.tolist(), 0.0]:
        if high - max(low, height) >= least_rise:
            clear, low, high = clear + 1, height, height
        elif height < low:
            low = high = height
        high = max(high, height)
    return len(peaks) - max(clear, 1)


def counting_grain(surface: Surface) -> float:
    if len(surface.points) <= _EXACT_ROWS:
        return 0.0
    return surface.rough * (0.15 if surface.kernel.d == 1 else 2)


def _maxima_on_line(surface: Surface) -> Floats:
    """Where the slope turns from up to down, on a grid that skips the gaps in the data."""
    block = 2 * surface.kernel.standard_deviation
    cells = np.floor(surface.points[:, 0] / block)
    occupied = cells[np.r_[True, cells[1:] != cells[:-1]]]  # A tree's order has long runs.
    blocks = np.unique(np.unique(occupied)[:, None] + np.arange(-2, 3))
    grid = ((blocks[:, None] + (np.arange(32) + OFF_CENTRE) / 32) * block).ravel()
    slopes = surface.evaluate(grid[:, None], counting_grain(surface))[1][:, 0]
    sloping = np.abs(slopes) > 1e-9 / block
    grid, slopes = grid[sloping], slopes[sloping]
    left = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] < 0))
    share = slopes[left] / (slopes[left] - slopes[left + 1])
    peaks, walls = (grid[left] + share * (grid[left + 1] - grid[left]))[:, None], surface.walls
    # Beyond the walls are only images. A peak on a mirror is found within a grid step of it.
    slack = 0 if walls.periodic[0] else block / 32
    inside = (peaks >= walls.low - slack) & (peaks < walls.high + slack)
    for wall in walls.low, walls.high:
        peaks = np.where(np.abs(peaks - wall) < slack, wall, peaks)
    return np.unique(peaks[inside])[:, None]
