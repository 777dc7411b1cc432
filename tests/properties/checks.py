"""The two properties, as lists of what breaks them."""

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

import modalcore as mc
from tests.notes import undocumented
from tests.properties.calls import answers

# Where the documentation gives NaN or infinity a meaning.
MAY_BE_MISSING = {
    *("ColumnSummary.mode", "ColumnSummary.lower", "ColumnSummary.upper"),  # for a few values
    *("ColumnSummary.scale", "ColumnSummary.size"),
    *("ColumnSummary.share", "ColumnSummary.to_frame", "Overview.to_frame"),  # for many values
    *("ClusterContrasts.outside", "ClusterContrasts.separation"),  # for a lone cluster
    "ClusterContrasts.to_frame",
    *("ModeComparison.differences", "ModeComparison.to_frame"),  # for a small group
    *("ModalCurves.modes", "ModalCurves.predict", "ModalCurves.mean"),  # where no branch runs
    "ModalCurves.density",
    "ModalRegression.residuals",  # for a row that was left out
    "ModeTree.critical",  # if there are never so many modes
    "Table.frame",
    "Table.to_frame",
}
# One for each row of the input.
BY_ROW = {
    "Clusters.labels",
    "ModalCurves.labels",
    "ModeClustering.labels_",
    "ModalRegression.residuals",
}
# These describe the rows as they were written.
AS_WRITTEN = {
    *("Sample.values", "Sample.weights", "Sample.rows", "Sample.index", "Sample.kept"),
    *("Sample.input_rows", "Sample.input_index", "Sample.to_frame", "Sample.input_notes"),
    *("Sample.suggested", "Clusters.links", "InSampleMode.index"),
}
ON_THE_ROWS = {"serial-rows", "rows-left-out", "weights-as-counts"}
NOTES = ("notes", "notes_", "adjustments")


def all_answers(call, table):
    try:
        result = call.run(table)
    except mc.InputError as refusal:
        return [("call", refusal)]
    return list(answers(result, table, "call"))


def numbers(value):
    """As floats, or None for a value that holds none."""
    if isinstance(value, pd.DataFrame):
        value = value.drop(columns="rows", errors="ignore")  # A comparison's rows, as written.
        value = value.select_dtypes(["number", "bool"]).to_numpy(float)
    array = np.asarray(None if isinstance(value, Figure) else value)
    return array.astype(float) if array.dtype.kind in "biuf" else None


def ill_formed(call, table):
    """Numbers that are not finite, and notes that lack a documented code."""
    faults = set()
    for path, value in all_answers(call, table):
        name = path.split()[-1]
        if name.rpartition(".")[2] in NOTES:
            faults |= {f"{path}: {note}" for note in undocumented(value)}
        elif name not in MAY_BE_MISSING and (found := numbers(value)) is not None:
            faults |= set() if np.isfinite(found).all() else {path}
    return sorted(faults)


def unlike_repeats(call, table):
    counted, repeated = (
        [answer for answer in all_answers(call, each) if answer[0].split()[-1] not in AS_WRITTEN]
        for each in (table, table.repeated())
    )
    faults = []
    for (path, ours), (other, theirs) in zip(counted, repeated, strict=False):
        name = path.split()[-1]
        if path != other or isinstance(ours, mc.InputError) != isinstance(theirs, mc.InputError):
            return [*faults, (path, ours, other, theirs)]
        if name in BY_ROW:
            ours = ours.repeat(table.weights, axis=0)
        if not alike(ours, theirs):
            faults.append((path, ours, theirs))
    return (
        faults if len(counted) == len(repeated) else [*faults, ("The numbers of answers differ.",)]
    )


def about_the_data(notes):
    """Without those on how the rows were written: their order, their number and their weights."""
    return [note for note in notes if getattr(note, "code", None) not in ON_THE_ROWS]


def alike(ours, theirs):
    if isinstance(ours, tuple) and isinstance(theirs, tuple):
        return about_the_data(ours) == about_the_data(theirs)
    ours, theirs = numbers(ours), numbers(theirs)
    if ours is None or theirs is None:
        return ours is theirs
    size = np.abs(ours[np.isfinite(ours)]).max(initial=0)
    return ours.shape == theirs.shape and np.allclose(
        ours, theirs, 0, 1e-6 * size + 1e-9, equal_nan=True
    )
