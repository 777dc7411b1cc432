"""Compile the engine ahead of its first use."""

import numpy as np

from modalcore.engine.work import threads
from modalcore.methods.clusters.clustering import mode_clusters
from modalcore.methods.mode.estimate import estimate_mode


def warm_up() -> None:
    """Run each compiled function once, the mode's first. No other data or kernel compiles more."""
    data = np.array([[0.0, 0.0], [0.5, 0.2], [3.0, 3.0]])
    with threads(1):  # At exit the pool closes before a background thread does.
        estimate_mode(data, bandwidth=1.0)
        mode_clusters(data)
        estimate_mode(data, kernel="triweight", bandwidth=1.0)
