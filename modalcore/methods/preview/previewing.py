"""A density estimate and its modes, quick enough to draw at every stop of a slider."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from modalcore.arrays import Floats
from modalcore.methods.bandwidth.rules import Bandwidth, resolve_bandwidth
from modalcore.methods.data.preparing import Data, SampleSize, prepare
from modalcore.methods.data.sample import Sample
from modalcore.methods.preview.line import LineDensity
from modalcore.methods.preview.pooling import is_large_plane, pooled
from modalcore.methods.scale_space.peaks import Modes
from modalcore.notes import Note
from modalcore.results import Result
from modalcore.theory.kernels.bandwidths import bandwidth_matrix
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.kernels.families import kernel as make_kernel


@dataclass(frozen=True, eq=False, repr=False)
class Preview(Result):
    """An approximate density estimate, as `preview` gives it. Call it on points, as a `Density`.

    Attributes
    ----------
    modes : Modes
        Its local maxima, highest first.
    sample, kernel, bandwidth, matrix, names, notes
        As for `Density`.

    Examples
    --------
    >>> import modalcore as mc
    >>> mc.preview([0.0, 1.0], kernel="gaussian", bandwidth=1)([0.5]).round(4)
    array([0.3521])
    """

    sample: Sample
    kernel: Kernel
    bandwidth: Floats
    notes: tuple[Note, ...]
    modes: Modes
    _heights: Callable[[Floats], Floats]
    _shown = ("names", "kernel", "bandwidth")

    @property
    def names(self) -> tuple[str, ...]:
        return self.sample.names

    @property
    def matrix(self) -> Floats:
        return bandwidth_matrix(self.bandwidth, self.sample.d)

    def __call__(self, points: ArrayLike) -> Floats:
        return self._heights(self.sample.match(points))

    def to_frame(self) -> pd.DataFrame:
        """One row for each mode: its location and height."""
        return self.modes.to_frame()


def preview(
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
) -> Preview:
    """Approximate the density and all its modes quickly, as for one frame of an animation.

    Parameters
    ----------
    data, kernel, order, form, bandwidth, weights, domain, sample_size, adjust
        As for `kde`. For many frames, pass one `Sample` from `prepare`: they share its sorting and
        pooling.

    Returns
    -------
    Preview

    Notes
    -----
    In one and two columns, rows that the kernel could hardly tell apart are pooled at their
    centroid. Nothing is proved, and of two peaks of nearly equal height the wrong one can come
    first: report the result of `estimate_mode`. One column needs no compiled code, and with up to
    3,000 distinct values its modes are found on the exact sum.

    Examples
    --------
    >>> import modalcore as mc
    >>> galaxies = mc.prepare(mc.read_example("galaxies").frame)
    >>> for h in 500, 1500, 4000:
    ...     print(len(mc.preview(galaxies, kernel="gaussian", bandwidth=h).modes.heights))
    7
    3
    1
    """
    sample = prepare(data, weights, domain=domain, sample_size=sample_size, adjust=adjust)
    chosen = make_kernel(kernel, sample.d, order, form)
    h, notes = resolve_bandwidth(bandwidth, sample, chosen)
    heights, modes = (_one_column if sample.d == 1 else _several_columns)(sample, chosen, h)
    return Preview(sample, chosen, h, sample.notes + notes, modes, heights)


def _one_column(sample: Sample, kernel: Kernel, h: Floats) -> tuple[Callable, Modes]:
    density = LineDensity(sample, kernel, abs(h.item()))
    return density, density.modes()


def _several_columns(sample: Sample, kernel: Kernel, h: Floats) -> tuple[Callable, Modes]:
    # These load the compiled engine, which one column does without.
    from modalcore.methods.density import fit_density
    from modalcore.methods.preview.plane import plane_modes
    from modalcore.methods.scale_space.modes import find_modes

    deviations = kernel.standard_deviation * bandwidth_matrix(h, sample.d)
    density = fit_density(pooled(sample, deviations), kernel, h)
    modes = plane_modes(density) if is_large_plane(sample) else find_modes(density)
    return partial(density, rough=True), replace(modes, _sample=sample)
