"""How the modes of a density estimate change with the bandwidth."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, Ints, as_floats
from modalcore.engine.climbing import climb
from modalcore.engine.work import part
from modalcore.errors import InputError
from modalcore.frames import with_columns
from modalcore.methods.bandwidth.rules import Bandwidth
from modalcore.methods.data.preparing import Data, SampleSize, prepare
from modalcore.methods.density import Density, kde
from modalcore.methods.scale_space.modes import counting_tolerance, find_modes
from modalcore.methods.scale_space.peaks import Modes
from modalcore.notes import Note
from modalcore.results import Result

_BRANCHES = 120
_WIDEST = 1e5  # A factor beyond which a critical bandwidth would only tell of an outlier.


@dataclass(frozen=True, eq=False, repr=False)
class ModeTree(Result):
    """The modes of a density estimate at rising multiples of a bandwidth.

    Attributes
    ----------
    multiples, counts : ndarray of shape (m,)
        The multiples of `bandwidth`, and the number of modes at each.
    modes : tuple of Modes
        At each multiple, the highest 120 modes at most.
    parents : tuple of ndarray
        `parents[i]` gives the mode at multiple i + 1 that each at multiple i turns into, or −1.
    critical : ndarray
        Entry k − 1 is the multiple above which there are never more than k modes, or NaN if the
        search found none.
    bandwidth, names, notes
        As for `ModeEstimate`.

    Examples
    --------
    >>> import modalcore as mc
    >>> mc.mode_tree([0, 1, 10], kernel="gaussian", bandwidth=1, multiples=[0.1, 1, 10]).counts
    array([3, 2, 1])
    """

    multiples: Floats
    counts: Ints
    modes: tuple[Modes, ...]
    parents: tuple[Ints, ...]
    critical: Floats
    bandwidth: Floats
    names: tuple[str, ...]
    notes: tuple[Note, ...]
    _shown = ("names", "bandwidth", "critical")

    def to_frame(self) -> pd.DataFrame:
        """One row for each mode at each multiple: its location, height and parent."""
        parents = [*self.parents, np.full(len(self.modes[-1].heights), -1)]
        frame = pd.concat([modes.to_frame() for modes in self.modes], keys=self.multiples)
        return with_columns(frame.rename_axis(["multiple", "mode"]), parent=np.concatenate(parents))


def mode_tree(
    data: Data,
    *,
    kernel: str = "biweight",
    order: int = 2,
    form: str = "radial",
    bandwidth: Bandwidth = "auto",
    weights: ArrayLike | None = None,
    domain: Any = None,
    sample_size: SampleSize = None,
    adjust: bool = True,
    multiples: ArrayLike | None = None,
    critical: int = 5,
) -> ModeTree:
    """Follow every mode as the bandwidth grows, until it merges into another.

    Parameters
    ----------
    data, kernel, order, form, bandwidth, weights, domain, sample_size, adjust
        As for `kde`.
    multiples : array, optional
        Rising multiples of the bandwidth. By default 49 of them, from 0.05 to 20.
    critical : int, default 5
        How many critical bandwidths to find, by bisection.

    Returns
    -------
    ModeTree

    Notes
    -----
    Only for one column and the Gaussian kernel of order 2 does the number of modes always fall as
    the bandwidth grows. With other kernels a mode can come and go between two steps, unseen.

    References
    ----------
    .. [1] Minnotte and Scott (1993), "The Mode Tree: A Tool for Visualization of Nonparametric
       Density Features".
    .. [2] Silverman (1981), "Using Kernel Density Estimates to Investigate Multimodality".

    Examples
    --------
    >>> import modalcore as mc
    >>> tree = mc.mode_tree(mc.read_example("galaxies").frame, kernel="gaussian")
    >>> (tree.critical * tree.bandwidth)[:3].round(-2)
    array([3000., 2500.,  900.])
    """
    factors = checked_multiples(multiples)
    sample = prepare(data, weights, domain=domain, sample_size=sample_size, adjust=adjust)
    density = kde(sample, kernel=kernel, order=order, form=form, bandwidth=bandwidth)
    factors = factors[: max(np.count_nonzero(factors <= _widest(density)), 1)]
    counts, levels, parents = [], list[Modes](), []
    for k, factor in enumerate(factors):
        with part("Following the modes", 0.7 * k / len(factors), 0.7 * (k + 1) / len(factors)):
            widened = density.widened(factor)
            found = find_modes(widened, quick=True)
            if levels:
                parents.append(_parents(widened, levels[-1].locations, found.locations))
        counts.append(len(found.heights))
        kept = slice(_BRANCHES)
        levels.append(replace(found, locations=found.locations[kept], heights=found.heights[kept]))
    known, edges = dict(zip(factors, counts, strict=True)), np.empty(critical)
    for k in range(critical):
        with part("Finding critical bandwidths", *(0.7 + 0.3 * (k + np.arange(2)) / critical)):
            edges[k] = _critical(density, k + 1, known)
    about = density.bandwidth, density.names, density.notes + levels[0].notes
    return ModeTree(factors, np.array(counts), tuple(levels), tuple(parents), edges, *about)


def checked_multiples(multiples: ArrayLike | None) -> Floats:
    """The multiples of a bandwidth that a caller gave, or the default ones."""
    if multiples is None:
        return np.geomspace(0.05, 20, 49)
    factors = as_floats(multiples, "The multiples").flatten()
    if not (len(factors) and (np.diff(factors, prepend=0, append=np.inf) > 0).all()):
        raise InputError("The multiples of the bandwidth must be positive, finite and rising.")
    return factors


def _widest(density: Density) -> float:
    """The multiple beyond which a kernel spans two boundaries, and so makes false modes."""
    reach = min(density.kernel.support_radius, 3 * density.kernel.standard_deviation)
    return float(np.ptp(density.surface.boundaries[:2], axis=0).min() / 2 / reach)


def _critical(density: Density, most: int, counts: dict[float, int]) -> float:
    """Bisect above the widest factor with more than `most` modes. Adds to `counts`."""

    def count(factor: float) -> int:
        if factor not in counts:
            counts[factor] = len(find_modes(density.widened(factor), quick=True).heights)
        return counts[factor]

    inside = density.surface.boundaries.fold(density.surface.points)
    span = np.ptp(inside, axis=0).max() / density.kernel.standard_deviation
    while count(max(counts)) > most:
        if max(counts) > min(span, _WIDEST):  # Beyond the span, only side lobes are left.
            return math.nan
        if max(counts) >= _widest(density):
            return math.nan
        count(min(2 * max(counts), _widest(density)))
    low = max((factor for factor in counts if counts[factor] > most), default=None)
    if low is None:
        return math.nan
    high = min(factor for factor in counts if factor > low)
    while high > low * (1.001 if density.sample.d == 1 else 1.01):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if count(middle) > most else (low, middle)
    return math.sqrt(low * high)


def _parents(density: Density, children: Floats, modes: Floats) -> Ints:
    """The mode that each child climbs to, or −1 if that is not among those kept."""
    if not len(modes) or not len(children):
        return np.full(len(children), -1)
    surface = density.surface
    ends = climb(
        surface, density.to_engine(children), tolerance=counting_tolerance(surface), least_step=1e-3
    ).ends
    ends = ends[:, None]
    squares = ((ends - surface.boundaries.nearest(density.to_engine(modes), ends)) ** 2).sum(axis=2)
    nearest = squares.argmin(axis=1)
    return np.where((nearest < _BRANCHES) & (squares.min(axis=1) < surface.detail**2), nearest, -1)
