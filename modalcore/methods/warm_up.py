"""Compile the engine ahead of its first use: `python -m modalcore.methods.warm_up`."""

import numpy as np

from modalcore.engine.cache import receipt
from modalcore.engine.residuals import residual_sums
from modalcore.engine.sums import kernel_terms
from modalcore.engine.ties import count_ties
from modalcore.engine.work import threads
from modalcore.methods.clusters.clustering import mode_clusters
from modalcore.methods.mode.estimate import estimate_mode


def warm_up() -> None:
    """Run each compiled function once, the default mode's first. No other input compiles more."""
    data = np.array([[0.0, 0.0], [0.5, 0.2], [3.0, 3.0]])
    with threads(1):  # At exit the pool closes before a background thread does.
        estimate_mode(data, bandwidth=1.0)
        estimate_mode(np.linspace(-1, 1, 6000) ** 3, bandwidth=0.1)
        count_ties(data[0])
        for family in "biweight", "gaussian":
            mode_clusters(data, kernel=family)
            kernel = estimate_mode(data, kernel=family, bandwidth=1.0).kde.kernel
            kernel_terms(kernel, data)
            residual_sums(kernel, data.T, data.T, np.ones(3), np.eye(2)[None], slopes=True)
        estimate_mode(data, kernel="triweight", bandwidth=1.0)


if __name__ == "__main__":
    warm_up()
    if path := receipt():
        path.touch()
