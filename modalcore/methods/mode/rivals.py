"""Other peaks that are statistically as high as the mode."""

import math

import numpy as np
from scipy.special import ndtri

from modalcore.arrays import Floats
from modalcore.engine.search import local_peaks
from modalcore.engine.sums import kernel_terms
from modalcore.methods.density import Density

_MOST_RIVALS = 5


def rival_peaks(density: Density, location: Floats, level: float = 0.95) -> Floats:
    """The (k, d) highest other peaks of `density` that are not significantly lower than its mode.

    A ripple within two of the kernel's standard deviations of a higher peak is not another peak.
    """
    kernel, origin = density.kernel, density.to_engine(location)[0]
    surface, walls = density.surface, density.surface.walls
    top_offsets, top_weights = density.neighbours(location, rough=True)
    top = kernel_terms(kernel, top_offsets)[0]
    seen, rivals = [origin], []
    points, heights = local_peaks(surface, surface.rough, quick=kernel.d > 2)
    for point in points[heights > 0]:
        if (
            min(math.dist(walls.nearest(point, higher), higher) for higher in seen)
            < 2 * kernel.standard_deviation
        ):
            continue
        seen.append(point)
        offsets, weights = surface.neighbours(point, surface.rough)
        own = kernel_terms(kernel, offsets)[0]
        shared = top * kernel_terms(kernel, top_offsets + walls.nearest(point, origin) - origin)[0]
        variance = (top**2 - 2 * shared) @ top_weights + own**2 @ weights
        variance *= walls.redundancy(np.array([origin, point]), surface.detail).max()
        lead = top @ top_weights - own @ weights
        if lead < ndtri(0.5 + level / 2) * math.sqrt(abs(variance)):
            rivals.append(density.to_data(point))
        if len(rivals) == _MOST_RIVALS:
            break
    return np.reshape(rivals, (-1, kernel.d))


def rival_notes(rivals: Floats) -> tuple[str, ...]:
    """The warning that goes with these rivals."""
    if not len(rivals):
        return ()
    subject = "Another peak is" if len(rivals) == 1 else "Other peaks are"
    return (
        f"{subject} statistically as high as this one, so the data cannot say which is the true "
        "mode.",
    )
