"""Statistics built on the mode. The public API is `__all__`.

Names load on first use, so that the theory never waits for Numba or pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from modalcore.errors import InputError

if TYPE_CHECKING:
    from modalcore.methods.clusters.clustering import mode_clusters
    from modalcore.methods.density import kde
    from modalcore.methods.mode.estimate import estimate_mode, in_sample_mode
    from modalcore.methods.regression.fit import modal_regression
    from modalcore.tables.reader import read_table
    from modalcore.theory.densities.mixture import NormalMixture
    from modalcore.theory.kernels.families import kernel
    from modalcore.theory.optimality.asymptotics import asymptotic_error

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "NormalMixture",
    "asymptotic_error",
    "estimate_mode",
    "in_sample_mode",
    "kde",
    "kernel",
    "modal_regression",
    "mode_clusters",
    "read_table",
]

_HOMES = {
    "NormalMixture": "theory.densities.mixture",
    "asymptotic_error": "theory.optimality.asymptotics",
    "estimate_mode": "methods.mode.estimate",
    "in_sample_mode": "methods.mode.estimate",
    "kde": "methods.density",
    "kernel": "theory.kernels.families",
    "modal_regression": "methods.regression.fit",
    "mode_clusters": "methods.clusters.clustering",
    "read_table": "tables.reader",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'modalcore' has no attribute {name!r}")
    return getattr(import_module(f"modalcore.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
