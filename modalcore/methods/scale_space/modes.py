"""Every mode of a density estimate."""

import numpy as np

from modalcore.arrays import Floats, evenly
from modalcore.engine.basins import ascend
from modalcore.engine.climbing import climb
from modalcore.engine.search import branch_and_bound, multi_start
from modalcore.engine.sums import Surface
from modalcore.methods.density import Density
from modalcore.methods.scale_space.peaks import Modes, count_slight, maxima_on_line
from modalcore.notes import Note

_MOST_STARTS = 400
_EXACT_ROWS = 3000
_SEARCH_WORK = 4e7  # About a tenth of a second.
_FEW_STARTS = Note(
    f"Modes are found by climbing from {_MOST_STARTS} rows, so one that rests on a few stray rows "
    "may go uncounted.",
    "approximate",
)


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
        peaks = maxima_on_line(surface, counting_tolerance(surface))
        heights = surface.heights(peaks, counting_tolerance(surface))
        if len(peaks) and not quick:
            top = [heights.argmax()]
            peaks[top], heights[top], *_ = climb(surface, peaks[top])
    else:
        starts = surface.points
        if few:
            starts = starts[np.unique(evenly(surface.tree.columns[-1], _MOST_STARTS))]
        if few and not quick:
            starts = np.vstack([starts, _highest(surface)])
        _, peaks, heights, *_ = ascend(surface, starts, share=few)
    order = np.argsort(-heights)[: np.count_nonzero(heights > 1e-6)]
    complete = not few or len(order) < _MOST_STARTS / 20
    notes = (_FEW_STARTS,) if few else ()
    peaks, heights = peaks[order], heights[order]
    slight = count_slight(surface, peaks, heights, counting_tolerance(surface))
    return Modes(density.to_data(peaks), heights, complete, slight, notes, sample)


def _highest(surface: Surface) -> Floats:
    """In two columns, bounds find the top among more bumps than there are climbs."""
    peak = multi_start(surface, quick=True)
    if surface.kernel.d == 2:
        peak, _ = branch_and_bound(surface, peak, work=_SEARCH_WORK)
    return peak.point


def counting_tolerance(surface: Surface) -> float:
    if len(surface.points) <= _EXACT_ROWS:
        return 0.0
    return surface.rough * (0.15 if surface.kernel.d == 1 else 2)
