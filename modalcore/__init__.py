"""Statistics built on the mode. The public API is `__all__`.

Names load on first use, so that the theory never waits for Numba or pandas.
"""

from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from modalcore.engine.work import reporting
    from modalcore.errors import InputError
    from modalcore.methods.bandwidth.rules import BandwidthRule
    from modalcore.methods.clusters.clustering import Clusters, mode_clusters
    from modalcore.methods.clusters.separation import ClusterContrasts, ClusterDirections
    from modalcore.methods.compare.comparison import ModeComparison, compare_modes
    from modalcore.methods.counting.count import ModeCount, count_modes
    from modalcore.methods.curves.branch import Branch
    from modalcore.methods.curves.fit import ModalCurves, modal_curves
    from modalcore.methods.data.domains import Bounded, Circular
    from modalcore.methods.data.preparing import prepare
    from modalcore.methods.data.sample import Sample
    from modalcore.methods.data.weights import as_weights
    from modalcore.methods.density import Density, kde
    from modalcore.methods.mode.estimate import (
        InSampleMode,
        ModeEstimate,
        estimate_mode,
        in_sample_mode,
    )
    from modalcore.methods.mode.region import Region
    from modalcore.methods.overview.summaries import ColumnSummary, Overview, overview
    from modalcore.methods.preview.previewing import Preview, preview
    from modalcore.methods.regression.fit import ModalRegression, modal_regression
    from modalcore.methods.regression.intervals import Intervals
    from modalcore.methods.scale_space.modes import find_modes
    from modalcore.methods.scale_space.peaks import Modes
    from modalcore.methods.scale_space.sizer import SizerMap, sizer
    from modalcore.methods.scale_space.tree import ModeTree, mode_tree
    from modalcore.notes import Note
    from modalcore.tables import Table, filter_rows, read_example, read_table
    from modalcore.theory.densities import NormalMixture
    from modalcore.theory.kernels import Kernel, kernel
    from modalcore.theory.optimality import AsymptoticError, asymptotic_error

__version__ = "0.2.0"

# pandas and the engine need this module, which can no longer be loaded once the main thread has
# ended. Their first use may come later than that, from another thread.
with suppress(RuntimeError):
    import_module("concurrent.futures.thread")

_EXPORTS = {
    "engine.work": ["reporting"],
    "errors": ["InputError"],
    "methods.bandwidth.rules": ["BandwidthRule"],
    "methods.clusters.clustering": ["Clusters", "mode_clusters"],
    "methods.clusters.separation": ["ClusterContrasts", "ClusterDirections"],
    "methods.compare.comparison": ["ModeComparison", "compare_modes"],
    "methods.counting.count": ["ModeCount", "count_modes"],
    "methods.curves.branch": ["Branch"],
    "methods.curves.fit": ["ModalCurves", "modal_curves"],
    "methods.data.domains": ["Bounded", "Circular"],
    "methods.data.preparing": ["prepare"],
    "methods.data.sample": ["Sample"],
    "methods.data.weights": ["as_weights"],
    "methods.density": ["Density", "kde"],
    "methods.mode.estimate": ["InSampleMode", "ModeEstimate", "estimate_mode", "in_sample_mode"],
    "methods.mode.region": ["Region"],
    "methods.overview.summaries": ["ColumnSummary", "Overview", "overview"],
    "methods.preview.previewing": ["Preview", "preview"],
    "methods.regression.fit": ["ModalRegression", "modal_regression"],
    "methods.regression.intervals": ["Intervals"],
    "methods.scale_space.modes": ["find_modes"],
    "methods.scale_space.peaks": ["Modes"],
    "methods.scale_space.sizer": ["SizerMap", "sizer"],
    "methods.scale_space.tree": ["ModeTree", "mode_tree"],
    "notes": ["Note"],
    "tables": ["Table", "filter_rows", "read_example", "read_table"],
    "theory.densities": ["NormalMixture"],
    "theory.kernels": ["Kernel", "kernel"],
    "theory.optimality": ["AsymptoticError", "asymptotic_error"],
}
_HOMES = {name: home for home, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'modalcore' has no attribute {name!r}")
    return getattr(import_module(f"modalcore.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
