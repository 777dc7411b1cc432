"""The one step that data passes on its way into every method."""

from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, Ints, as_floats
from modalcore.errors import InputError
from modalcore.methods.data.adjusting import (
    column_heaps,
    may_be_heaped,
    screened,
    with_boundary_at_zero,
)
from modalcore.methods.data.columns import NumericColumns, on_domains, read_columns
from modalcore.methods.data.domains import domain_of_each
from modalcore.methods.data.margins import Margin
from modalcore.methods.data.sample import Sample
from modalcore.methods.data.serial import (
    SERIAL_NOTE,
    correlation_time,
    effective_size_note,
    looks_serial,
)
from modalcore.methods.data.spreading import class_pieces
from modalcore.notes import Note
from modalcore.wording import plural

Data: TypeAlias = ArrayLike | pd.DataFrame | pd.Series | Sample
SampleSize: TypeAlias = float | str | None

_LARGEST = 1e150  # Squares must not overflow.
_MOST_BOUNDED = 3  # Each boundary can double the points that are summed.


def prepare(
    data: Data,
    weights: ArrayLike | None = None,
    *,
    domain: Any = None,
    sample_size: SampleSize = None,
    adjust: bool = True,
) -> Sample:
    """Check the data and settle how it is treated, once, for several fits to share.

    Parameters
    ----------
    data : array, list, Series or DataFrame
        One row for each observation, and 1 to 20 columns. A column holds numbers; dates, times or
        durations, which become seconds; or pandas intervals, over which the weights are spread.
        Wherever an array or a table goes, it may be polars', Arrow's or a masked array.
    weights : array of shape (n,), optional
        One for each row, 0 or more. Whole numbers are counts, and equal repeated rows. Other
        weights are relative. `as_weights` says which are meant.
    domain : "log", Bounded, Circular, or a list or dict of them, optional
        Where the values can lie: one for all columns, one for each, or by column name. None is the
        whole line. With "log" the bandwidth and the density are per unit of ln x.
    sample_size : number or "serial", optional
        The effective sample size, for when the weights are percentages or survey weights.
        "serial" estimates it from the rows' order, for time series and samplers' draws.
    adjust : bool, default True
        Spread heaps of rounded values over their step, and take 0 as a boundary where the values
        are densest there. False takes the values as they stand.

    Returns
    -------
    Sample
        Any method but regression takes it in place of `data`.

    Notes
    -----
    Every method calls this itself, so it is only ever a saving: the sample remembers the costly
    part of the automatic bandwidths. Rows with a missing or infinite value are left out, with a
    note.

    References
    ----------
    .. [1] Geyer (1992), "Practical Markov Chain Monte Carlo", for the serial sample size.

    Examples
    --------
    >>> import modalcore as mc
    >>> sample = mc.prepare(mc.read_example("rivers").frame)
    >>> [round(mc.estimate_mode(sample, kernel=k).location[0]) for k in ("biweight", "gaussian")]
    [315, 314]
    """
    if isinstance(data, Sample):
        if not (weights is None and domain is None and sample_size is None and adjust):
            raise InputError(
                "This data is already prepared. Give weights, domain, sample_size and adjust to "
                "prepare instead."
            )
        return data
    columns = read_columns(data, weighted=weights is not None)
    return prepare_columns(columns, weights, domain, sample_size, adjust)


def prepare_columns(
    columns: NumericColumns,
    weights: ArrayLike | None,
    domain: Any,
    sample_size: SampleSize,
    adjust: bool,
    predictors: int = 0,
) -> Sample:
    """`prepare`, for columns that are already read. A regression's start with its `predictors`."""
    names, total = columns.names, len(columns.values)
    domains = domain_of_each(domain, names)
    columns = on_domains(columns, domains)
    values, given, kept, notes = _usable_rows(columns, weights)
    whole = weights is None or (given.max() < 2**53 and (given == np.round(given)).all())
    if not whole:
        given = np.maximum(given / given.max(), 1e-200)
        given = given * (given.sum() / (given @ given))  # Kish's effective size.
    size = float(len(values) if weights is None else given.sum())
    axes = [
        axis.with_domain(each, values[:, j], given, names[j]) if each else axis
        for j, (axis, each) in enumerate(zip(columns.axes, domains, strict=True))
    ]

    effective = size
    if isinstance(sample_size, str) and sample_size == "serial":
        placed = np.column_stack([axis.place(x) for axis, x in zip(axes, values.T, strict=True)])
        effective = max(size / correlation_time(_unexplained(placed, predictors)), 1.0)
        notes.append(effective_size_note(len(values), effective))
    elif sample_size is not None:
        effective = _checked_size(sample_size)
    elif weights is None and not predictors and looks_serial(values):
        notes.append(SERIAL_NOTE)
    elif whole and size > 100 * len(values) and not columns.classes:
        text = (
            f"The weights are whole numbers, so they were read as counts of {size:,.0f} "
            "observations. If they only say how much each row matters, take them as relative."
        )
        notes.append(Note(text, "weights-as-counts"))
    # Rounding shows in how many rows tie, however small the effective sample size.
    counted = float(max(effective, len(values)))
    given = given if effective == size else given * (effective / size)

    rows = slice(None) if kept is None else kept
    classes = {j: class_pieces(ends[rows], given) for j, ends in columns.classes.items()}
    sample = Sample(
        values,
        given,
        effective,
        kept,
        total,
        names,
        (*columns.notes, *notes),
        tuple(axes),
        counted,
        relative=not whole
        if sample_size is None
        else weights is not None and effective <= len(values),
        adjust=adjust,
        classes=classes,
        input_index=columns.row_labels,
    )
    return adjusted(sample, predictors) if adjust else sample


def adjusted(sample: Sample, predictors: int = 0, *, however_fine: bool = False) -> Sample:
    """Find the heaps and boundaries. A sample with none is returned as it is, with its sorting."""
    axes, heaps, rows = list(sample.axes), {}, sample.merged
    ratio = sample.counted / sample.size
    counts = rows.weights if ratio == 1 else rows.weights * ratio
    for j, axis in enumerate(sample.axes):
        if j < predictors or j in sample.classes:
            continue
        column = rows.values[:, j] if axis.domain == "log" else axis.place(rows.values[:, j])
        some = screened(column, rows.weights)
        if sample.d <= _MOST_BOUNDED and not predictors:
            axes[j] = with_boundary_at_zero(axis, column, some)
        if may_be_heaped(some if counts is rows.weights else screened(column, counts)):
            is_own = counts is rows.weights and not axis.domain
            margin = sample.margin(j) if is_own else Margin.of(column, counts)
            if found := column_heaps(margin, axes[j], however_fine=however_fine):
                heaps[j] = found
    if heaps or tuple(axes) != sample.axes:
        return sample.treated(axes=tuple(axes), heaps=heaps)
    return sample


def with_every_heap(sample: Sample) -> Sample:
    """Also with the heaps that are too close together for any bandwidth rule to show."""
    if not sample.adjust or sample.heaps:
        return sample
    return adjusted(sample, however_fine=True)


def _unexplained(values: Floats, predictors: int) -> Floats:
    """The later columns, less their linear trend in the first `predictors`."""
    if not predictors:
        return values
    x, y = np.hsplit(values - values.mean(axis=0), [predictors])
    x /= np.abs(x).max(axis=0) + 1e-300
    return y - x @ np.linalg.lstsq(x, y)[0]


def _checked_size(sample_size: Any) -> float:
    if isinstance(sample_size, bool) or not (
        isinstance(sample_size, Real) and 1 <= float(sample_size) < 1e15
    ):
        raise InputError(
            f'The sample size must be a number of rows, 1 or more, or "serial", '
            f"not {sample_size!r}."
        )
    return float(sample_size)


def _usable_rows(
    columns: NumericColumns, weights: ArrayLike | None
) -> tuple[Floats, Floats, Ints | None, list[Note]]:
    """The values, weights and positions of the rows that can be used, and a note on the rest."""
    values, total = columns.values, len(columns.values)
    given = np.broadcast_to(1.0, total) if weights is None else checked_weights(weights, total)
    if weights is None and values.min() > -_LARGEST and values.max() < _LARGEST:  # Not with a NaN.
        # A result must not change when the caller's array does.
        return values.copy(), given, None, []
    complete = np.isfinite(values).all(axis=1) & np.isfinite(given)
    rows, notes = np.flatnonzero(complete & (given > 0)), []
    if not len(rows):
        raise _nothing_left(values, columns.names, bool(complete.any()))
    if missing := total - complete.sum():
        verb = plural(missing, "was", "were")
        text = f"{missing:,} of {total:,} rows {verb} left out for a missing or infinite value."
        notes.append(Note(text, "rows-left-out"))
    if (largest := np.abs(values[rows]).max()) >= _LARGEST:
        raise InputError(
            f"The data holds a value as large as {largest:.3g}, too large to compute with. "
            "If it stands for a missing value, empty that cell; otherwise change the units."
        )
    return values[rows], given[rows], rows, notes


def checked_weights(weights: ArrayLike, rows: int) -> Floats:
    array = as_floats(weights, "The weights")
    if array.shape != (rows,):
        raise InputError(
            f"The weights have shape {array.shape}, but the data has {rows:,} rows. "
            "Give one weight for each row."
        )
    if (array < 0).any():
        raise InputError("Some weights are negative. Give each row a weight of 0 or more.")
    return array


def _nothing_left(values: Floats, names: tuple[str, ...], weightless: bool) -> InputError:
    if weightless:
        return InputError("Every usable row has weight 0. Give some rows a positive weight.")
    for name, column in zip(names, values.T, strict=True):
        if not np.isfinite(column).any():
            return InputError(f"Every value of “{name}” is missing or infinite. Leave it out.")
    return InputError(
        "Every row has a missing or infinite value or weight. Choose columns with fewer gaps."
    )
