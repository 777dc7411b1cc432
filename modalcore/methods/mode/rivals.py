"""Other peaks that are statistically as high as the mode."""

import math
from collections.abc import Iterator
from itertools import islice
from statistics import NormalDist

import numpy as np

from modalcore.arrays import Floats
from modalcore.engine.boundaries import BATCH
from modalcore.engine.search import local_peaks
from modalcore.methods.density import Density
from modalcore.notes import Note
from modalcore.theory.kernels.families import Kernel

RIVAL_NOTES = tuple(
    Note(
        f"{subject} statistically as high as this one, so the data cannot say which is the true "
        "mode.",
        "rival-peaks",
    )
    for subject in ("Another peak is", "Other peaks are")
)

_MOST_RIVALS = 5


def rival_peaks(density: Density, location: Floats, level: float = 0.95) -> Floats:
    """The (k, d) highest other peaks of `density` that are not significantly below its mode."""
    critical = NormalDist().inv_cdf(0.5 + level / 2)
    rivals = (peak for peak, lead in other_peaks(density, location) if lead < critical)
    return np.reshape(list(islice(rivals, _MOST_RIVALS)), (-1, density.kernel.d))


def other_peaks(density: Density, location: Floats) -> Iterator[tuple[Floats, float]]:
    """Each other peak, highest first, with the mode's lead over it in standard errors.

    A ripple within two of the kernel's standard deviations of a higher peak is not another peak.
    """
    kernel, origin = density.kernel, density.to_engine(location)[0]
    surface, boundaries = density.surface, density.surface.boundaries
    top_offsets, top_weights = density.neighbours(location, rough=True)
    top = _relative(kernel, top_offsets)
    seen = [origin]
    points, heights = local_peaks(surface, surface.rough, quick=kernel.d > 2)
    for point in points[heights > 0]:
        if (
            min(math.dist(boundaries.nearest(point, higher), higher) for higher in seen)
            < 2 * kernel.standard_deviation
        ):
            continue
        seen.append(point)
        offsets, weights = surface.neighbours(point, surface.rough)
        own = _relative(kernel, offsets)
        shared = top * _relative(kernel, top_offsets, boundaries.nearest(point, origin) - origin)
        variance = (top**2 - 2 * shared) @ top_weights + own**2 @ weights
        variance *= boundaries.redundancy(np.array([origin, point]), surface.detail).max()
        lead = top @ top_weights - own @ weights
        del offsets, weights  # Before the next peak's are gathered.
        yield density.to_data(point), float(lead / (math.sqrt(abs(variance)) + 1e-300))


def _relative(kernel: Kernel, offsets: Floats, shift: Floats | float = 0.0) -> Floats:
    """K(offsets + shift) / K(0), in batches, as millions of reflections can be within reach."""
    batches = np.array_split(offsets, 1 + len(offsets) // BATCH)
    return np.concatenate([kernel(batch + shift) for batch in batches]) / math.exp(kernel.log_peak)


def rival_notes(rivals: Floats) -> tuple[Note, ...]:
    """The warning that goes with these rivals."""
    return (RIVAL_NOTES[len(rivals) > 1],) if len(rivals) else ()
