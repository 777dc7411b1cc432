"""A caller's table or points as floats, with the axis that each column lies on."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from modalcore.arrays import MAX_COLUMNS, Floats, as_floats, as_points, familiar
from modalcore.errors import InputError
from modalcore.methods.data.domains import DAY, Axis, Bounded, Circular, Domain
from modalcore.methods.data.values import read_values
from modalcore.notes import Note
from modalcore.wording import count, named


class NumericColumns(NamedTuple):
    values: Floats  # (n, d); a class stands at its middle
    names: tuple[str, ...]
    axes: tuple[Axis, ...]
    classes: Mapping[int, Floats]  # for each column of classes, their (n, 2) ends
    notes: tuple[Note, ...]
    row_labels: pd.Index | None = None


def read_columns(data: Any, weighted: bool = False) -> NumericColumns:
    """A `weighted` table may have fewer rows than columns, as each row can stand for many."""
    data = as_pandas(data)
    if isinstance(data, pd.Series):
        data = data.to_frame("column 1" if data.name is None else data.name)
    if isinstance(data, pd.DataFrame):
        check_shape(*data.shape, weighted=weighted)
        return _from_frame(data)
    values = as_floats(data, "The data")
    if values.ndim not in (1, 2):
        raise InputError(
            f"The data has {values.ndim} axes. Pass a list of values, or a table with one row "
            "for each observation."
        )
    values = values[:, None] if values.ndim == 1 else values
    check_shape(*values.shape, weighted=weighted)
    return NumericColumns(values, _unnamed(values.shape[1]), (Axis(),) * values.shape[1], {}, ())


def read_points(points: Any, names: tuple[str, ...], axes: tuple[Axis, ...]) -> Floats:
    """(m, d) points for a result with these columns. Where both have names, they are matched."""
    points, d = as_pandas(pd.Series(points) if isinstance(points, dict) else points), len(names)
    if isinstance(points, pd.Series):
        one_row = d > 1 or list(map(str, points.index)) == list(names)
        points = points.to_frame().T.infer_objects() if one_row else points.to_frame(names[0])
    if not isinstance(points, pd.DataFrame):
        return as_points(points, d)
    labels = [str(label) for label in points.columns]
    missing = [name for name in names if name not in labels]
    if not missing and len(set(names)) == d:
        points = points.iloc[:, [labels.index(name) for name in names]]
    elif 0 < len(missing) < d and points.columns.inferred_type == "string":
        raise InputError(f"The points have no column {named(missing)}. They need {named(names)}.")
    as_points(np.empty(points.shape), d)  # Checks the number of columns.
    return np.column_stack([_on_axis(points.iloc[:, j], names[j], axes[j]) for j in range(d)])


def _on_axis(column: pd.Series, name: str, axis: Axis) -> Floats:
    """One column of points, counted as the fitted column was. Numbers are taken as they are."""
    values, kind, zone = read_values(column, name)
    values = values if values.ndim == 1 else values.mean(axis=1)
    if kind == "date" and isinstance(axis.domain, Circular):
        return wall_clock(values, zone and (axis.zone or zone))
    if kind != "number" and (kind == "date") != (axis.kind == "date"):
        raise InputError(f"“{name}” holds {axis.kind}s, but these points are {kind}s.")
    if kind == "date" and zone is None:  # It is on the fitted column's clock.
        guess = 2 * values - wall_clock(values, axis.zone)
        return guess + values - wall_clock(guess, axis.zone)
    return values


def on_domains(columns: NumericColumns, domains: Sequence[Domain]) -> NumericColumns:
    """Dates go round a circle by their local clock, and classes stop at a bound."""
    values, axes, classes = columns.values, list(columns.axes), dict(columns.classes)
    for j, (axis, domain) in enumerate(zip(columns.axes, domains, strict=True)):
        if isinstance(domain, Circular) and axis.kind == "date" and j not in classes:
            column = wall_clock(values[:, j], axis.zone)
            axes[j] = replace(axis, kind="time" if domain.period == DAY else "duration")
        elif isinstance(domain, Bounded) and j in classes:
            cut = classes[j].clip(*domain.ends)
            classes[j] = np.where(np.diff(cut) > 0, cut, classes[j])
            column = classes[j].mean(axis=1)
        else:
            continue
        values = np.where(np.arange(len(axes)) == j, column[:, None], values)
    return columns._replace(values=values, axes=tuple(axes), classes=classes)


def wall_clock(seconds: Floats, zone: datetime.tzinfo | None) -> Floats:
    """Moments since 1970, as a clock in this zone shows them."""
    if zone is None:
        return seconds
    local = Axis("date", zone=zone).typed(seconds).tz_localize(None)
    return read_values(pd.Series(local), "The dates")[0]


def as_pandas(data: Any) -> Any:
    """Any library's table, and anything else that holds times or classes, as pandas'."""
    data = familiar(data)
    if isinstance(data, pd.DataFrame | pd.Series):
        return data
    if isinstance(data, pd.Index | pd.api.extensions.ExtensionArray):
        return pd.Series(data)
    try:
        array = np.asarray(data)
    except (TypeError, ValueError, OverflowError):
        return data
    kinds = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, pd.Interval)
    special = array.dtype.kind in "mM" or (
        array.dtype == object and any(isinstance(item, kinds) for item in array.flat)
    )
    if not special or array.ndim > 2:
        return array
    if array.ndim < 2:
        return pd.Series(array.ravel())
    return pd.DataFrame(array, columns=_unnamed(array.shape[1])).infer_objects()


def as_numbers(data: Any) -> Any:
    """A `familiar` table or array with its times in seconds, and the same shape and names."""
    if isinstance(data, pd.DataFrame) and any(dtype.kind in "mMO" for dtype in data.dtypes):
        columns = [as_numbers(column) for _, column in data.items()]
        return pd.concat(columns, axis="columns").set_axis(data.columns, axis="columns")
    if isinstance(data, pd.Series) and data.dtype.kind in "mMO":
        return pd.Series(read_columns(data).values[:, 0], data.index, name=data.name)
    if isinstance(data, np.ndarray) and data.dtype.kind in "mM":
        return read_columns(data.ravel()).values.reshape(data.shape)
    return data


def _unnamed(d: int) -> tuple[str, ...]:
    return tuple(f"column {j + 1}" for j in range(d))


def _from_frame(frame: pd.DataFrame) -> NumericColumns:
    names = tuple(str(name) for name in frame.columns)
    values, axes, classes, notes = np.empty(frame.shape), [], {}, []
    for j, name in enumerate(names):
        column, kind, zone = read_values(frame.iloc[:, j], name)
        if column.ndim == 2:
            if np.isinf(column).any():
                column = _closed(column, name)
                text = f"An open class of “{name}” was given its neighbour's width."
                notes.append(Note(text, "class-ends", [name]))
            classes[j] = _without_gaps(column)
            column = classes[j].mean(axis=1)
        values[:, j] = column
        axes.append(Axis(kind, zone=zone))
    return NumericColumns(values, names, tuple(axes), classes, tuple(notes), frame.index)


def _closed(ends: Floats, name: str) -> Floats:
    """An open class takes its neighbour's width, but does not pass 0 where no other class does."""
    finite = ends[np.isfinite(ends).all(axis=1)]
    if not len(finite):
        raise InputError(f"Every class of “{name}” is open. Give at least one with two ends.")
    first, last = np.ptp(finite[finite[:, 0].argmin()]), np.ptp(finite[finite[:, 1].argmax()])
    left, right = ends.T
    start = np.where(right > 0, np.maximum(right - first, 0), right - first)
    return np.column_stack(
        [np.where(np.isinf(left), start, left), np.where(np.isinf(right), left + last, right)]
    )


def _without_gaps(ends: Floats) -> Floats:
    """Classes such as 10–19 and 20–29 meet halfway, but do not pass 0 to do so."""
    classes = np.unique(ends[np.isfinite(ends).all(axis=1)], axis=0)
    gap = (classes[1:, 0] - classes[:-1, 1]).min(initial=np.inf)
    if not 0 < gap <= np.median(np.diff(classes)):
        return ends
    wider = ends + np.array([-gap, gap]) / 2
    return np.maximum(wider, 0) if classes.min() >= 0 else wider


def check_shape(rows: int, columns: int, *, weighted: bool = False) -> None:
    if not rows or not columns:
        raise InputError("The data is empty. Give at least one row and one column of numbers.")
    if columns > max(rows, 5) and not weighted:
        raise InputError(
            f"The table has {columns:,} columns but only {count(rows, 'row')}, so it "
            "looks transposed. Transpose it, so that each row is one observation, or choose "
            f"fewer columns (at most {MAX_COLUMNS})."
        )
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The table has {columns:,} columns, and an analysis takes at most {MAX_COLUMNS}. "
            "Choose fewer."
        )
