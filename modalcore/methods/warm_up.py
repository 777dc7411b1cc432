"""Compile the engine ahead of its first use."""

import numpy as np

from modalcore.engine.sums import kernel_terms
from modalcore.methods.clusters import mode_clusters
from modalcore.methods.mode import estimate_mode, peaks


def warm_up() -> None:
    """Run each compiled function once, the mode's first. No other data or kernel compiles more."""
    data = np.array([[0.0, 0.0], [0.5, 0.2], [3.0, 3.0]])
    density = estimate_mode(data, bandwidth=1.0).kde
    peaks(density)
    density.neighbours(data[0])
    kernel_terms(density.kernel, data)
    mode_clusters(data, bandwidth=1.0)
    estimate_mode(data, kernel="triweight", bandwidth=1.0)
