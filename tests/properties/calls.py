"""Every public call that takes data, and a way to try all that its result offers."""

import dataclasses
import inspect
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

import modalcore as mc
from modalcore import estimators
from tests.properties import tables


class Call(NamedTuple):
    run: Callable
    switches: Sequence[int] = ()
    columns: tuple = (2, 1, 3, 4, 6)
    domains: tuple = tuple(tables.DOMAINS)


def treated(function, **more):
    return lambda t: function(t.frame, weights=t.weights, **t.treatment, **more)


def smoothed(function, **more):
    return lambda t: treated(function, **t.smoothing, **more)(t)


def x_of(frame):
    return frame.iloc[:, :-1]


def y_of(frame):
    return frame.iloc[:, -1]


def regressed(function):
    return lambda t: function(
        x_of(t.frame), y_of(t.frame), weights=t.weights, **t.treatment, **t.smoothing
    )


def method_of(t):
    return "quick-shift" if t.variant else "mean-shift"


def clustering(t):
    model = estimators.ModeClustering(method=method_of(t), **t.treatment, **t.smoothing)
    return model.fit(t.frame, sample_weight=t.weights)


def regressor(t):
    treatment = {key: value for key, value in t.treatment.items() if key != "domain"}
    model = estimators.ModalRegressor(**treatment, **t.smoothing)
    return model.fit(x_of(t.frame), y_of(t.frame), sample_weight=t.weights)


def marked_weights(t):
    weights = np.ones(len(t.frame), int) if t.weights is None else t.weights
    kind = "counts" if weights.dtype.kind == "i" else "relative"
    return mc.prepare(t.frame, mc.as_weights(weights, kind), **t.treatment)


def filtered(t):
    frame = t.frame.assign(weight=1 if t.weights is None else t.weights).query("weight > 0")
    return float(mc.filter_rows(frame, f"x0>={float(t.points.x0.iloc[0])}").weight.sum())


def read(t):
    frame = t.frame if t.weights is None else t.frame[t.weights > 0]
    return mc.read_table(frame.drop_duplicates().to_csv(index=False).encode())


LOG = None, "log"
CALLS = {
    "prepare": Call(treated(mc.prepare), tables.PREPARING),
    "as_weights": Call(marked_weights),
    "filter_rows": Call(filtered),
    "read_table": Call(read),
    "kde": Call(smoothed(mc.kde), tables.DENSITY),
    "preview": Call(smoothed(mc.preview), tables.PREVIEW),
    "estimate_mode": Call(smoothed(mc.estimate_mode), tables.MODE),
    "in_sample_mode": Call(smoothed(mc.in_sample_mode), tables.DENSITY[:1]),
    "find_modes": Call(lambda t: mc.find_modes(smoothed(mc.kde)(t)), tables.ALL_MODES),
    "mode_tree": Call(smoothed(mc.mode_tree, multiples=[0.3, 1, 3], critical=1), tables.ALL_MODES),
    "sizer": Call(smoothed(mc.sizer, multiples=[0.3, 1, 3]), tables.DENSITY[:1], (1,)),
    "count_modes": Call(treated(mc.count_modes), tables.COUNTING, (1,)),
    "overview": Call(treated(mc.overview), tables.OVERVIEW, (1, 2)),
    "compare_modes": Call(lambda t: smoothed(mc.compare_modes, by=t.labels)(t), tables.GROUPS),
    "mode_clusters": Call(
        lambda t: smoothed(mc.mode_clusters, method=method_of(t))(t), tables.CLUSTERS
    ),
    "modal_regression": Call(regressed(mc.modal_regression), tables.LINES, (2, 3, 4), LOG),
    "modal_curves": Call(regressed(mc.modal_curves), tables.CURVES, (2,), LOG),
    "ModeClustering": Call(clustering),
    "ModalRegressor": Call(regressor, (), (2, 3, 4), (None,)),
}

TAKE_NO_DATA = {
    *("AsymptoticError", "asymptotic_error", "BandwidthRule", "Bounded", "Circular", "InputError"),
    *("Kernel", "kernel", "NormalMixture", "Note", "read_example", "reporting"),
}
PUBLIC = {name: getattr(mc, name) for name in mc.__all__}
PUBLIC |= {name: getattr(estimators, name) for name in estimators.__all__}
RESULTS = {
    each for name, each in PUBLIC.items() if inspect.isclass(each) and name not in TAKE_NO_DATA
}


def at_points(t):
    return [t.points]


def at_x(t):
    return [x_of(t.points)]


def at_x_and_y(t):
    return [x_of(t.points), y_of(t.points)]


# For each method that needs arguments, those to give it.
ARGUMENTS = {
    "Clusters.predict": at_points,
    "Clusters.remerge": lambda t: [3.0],
    "ClusterDirections.project": at_points,
    "Density.__call__": at_points,
    "Density.climb": at_points,
    "Density.gradient": at_points,
    "Density.multiple_for": lambda t: ["normal-scale"],
    "Density.paths": at_points,
    "Density.to_frame": at_points,
    "Density.widened": lambda t: [1.5],
    "ModalCurves.density": at_x_and_y,
    "ModalCurves.mean": at_x,
    "ModalCurves.modes": at_x,
    "ModalCurves.predict": at_x,
    "ModalRegression.bandwidth_path": lambda t: [[1, 2]],
    "ModalRegression.confidence_band": at_x,
    "ModalRegression.predict": at_x,
    "ModalRegressor.predict": at_x,
    "ModalRegressor.score": at_x_and_y,
    "ModeClustering.predict": at_points,
    "ModeClustering.score": at_points,
    "Preview.__call__": at_points,
    "Region.contains": lambda t: [t.points.head(1)],
    "Sample.labelled": lambda t: [t.points.to_numpy()],
    "Sample.match": at_points,
}
# Undocumented members, through which the methods work with each other. Every call tries them.
PLUMBING = {
    "Clusters": "basins",
    "Density": "doubts neighbours origin surface to_data to_engine tree_of_rows unit boundaries",
    "ModalRegressor": "fit",
    "ModeClustering": "fit",
    "Sample": "derived distinct edges fewest_rows in_input_order margin margins merged "
    "joined place placed restore select spread treated boundaries with_rows",
}


def members(result):
    """The public attributes and methods that modalcore gives a result, by their full names."""
    kind = type(result)
    own = [vars(base) for base in kind.__mro__ if base.__module__.startswith("modalcore")]
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    names = {name for each in own for name in each} | {field.name for field in fields}
    names |= {name for name in vars(result) if name.endswith("_")}  # scikit-learn's fitted ones
    names |= {"score"} & set(dir(kind))
    names -= set(PLUMBING.get(kind.__name__, "").split())
    public = (name for name in names if name == "__call__" or not name.startswith(("_", "set_")))
    return {f"{kind.__name__}.{name}": name for name in sorted(public)}


def answers(value, table, path="", seen=()):
    """Each (path, plain value) that can be had from a result, and from the results that it gives.

    A path ends in the full name of the member that gave the value, and a refusal is a value too.
    A method that needs arguments and has none in ARGUMENTS raises TypeError, and fails the test.
    """
    if type(value) in RESULTS:
        if seen and isinstance(value, mc.Sample):  # It has a call of its own.
            return
        if seen and isinstance(value, mc.Density):
            yield path, value(table.points)
            return
        if type(value) in seen:  # A refit, for example.
            yield path, value.to_frame()
            return
        yield f"{path} repr", repr(value)
        for full, name in members(value).items():
            try:
                found = getattr(value, name)
                if inspect.ismethod(found):
                    found = found(*ARGUMENTS.get(full, lambda t: [])(table))
            except mc.InputError as refusal:
                found = refusal
            yield from answers(found, table, f"{path} {full}", (*seen, type(value)))
    elif isinstance(value, dict):
        yield from answers(list(value.values()), table, path, seen)
    elif isinstance(value, tuple | list) and not all(isinstance(x, str) for x in value):
        for item in value:
            yield from answers(item, table, path, seen)
    else:
        yield path, value
