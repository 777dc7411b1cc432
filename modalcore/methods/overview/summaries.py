"""Each column's mode or commonest label, its shape and its gaps."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from modalcore.arrays import Floats
from modalcore.engine.work import part, report
from modalcore.errors import InputError
from modalcore.methods.data.columns import as_pandas, read_columns
from modalcore.methods.data.domains import Axis, domain_of_each
from modalcore.methods.data.preparing import SampleSize, checked_weights, prepare
from modalcore.methods.mode.estimate import estimate_mode
from modalcore.methods.mode.region import checked_level
from modalcore.methods.overview.shape import has_several_peaks, heights_at, places_across
from modalcore.notes import Note
from modalcore.results import Result

_STAGE = "Summarising the columns"
_MOST_BARS = 12


@dataclass(frozen=True, eq=False, repr=False)
class ColumnSummary(Result):
    """One column at a glance, as `overview` gives it.

    Attributes
    ----------
    name : str
    missing : float
        The share of the rows that have no value.
    distinct : int
        How many different values the others have.
    least, greatest
        The ends of its range in the column's own type, or None for labels.
    commonest, share
        For labels and for up to 12 values that repeat: the commonest, and its share of the weight
        of the rows that have a value. Otherwise None and NaN.
    mode, lower, upper : float
        For any other column: the mode and the ends of its region, as `estimate_mode` gives them,
        with times in seconds. Otherwise NaN.
    flat, rivalled, several_peaks : bool
        Whether the top is flat, whether another peak may be as high, and whether it has more than
        one peak that is significant and large enough to see.
    chart : pandas.Series
        The density at 200 places. Or the shares of the few values in order, or of the 12 commonest
        labels.
    axis : object or None
        With a mode, its `kind` and `domain`, as in `Sample.axes`.
    scale, size : float
        With a mode, as in `Sample.spread`.
    is_weights : bool
        Whether the column is itself the weights, and so is not weighted.
    adjustments, notes : tuple of Note
        What was done unasked, and the reasons for doubt or for having no mode.

    Examples
    --------
    >>> import modalcore as mc
    >>> island = mc.overview(mc.read_example("penguins").frame).columns["island"]
    >>> island.commonest, round(island.share, 2)
    ('Biscoe', 0.49)
    """

    name: str
    missing: float
    distinct: int
    least: Any = None
    greatest: Any = None
    commonest: Any = None
    share: float = np.nan
    mode: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    flat: bool = False
    rivalled: bool = False
    several_peaks: bool = False
    chart: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    axis: Axis | None = None
    scale: float = np.nan
    size: float = np.nan
    adjustments: tuple[Note, ...] = ()
    notes: tuple[Note, ...] = ()
    is_weights: bool = False
    _shown = ("name", "missing", "mode", "commonest")

    def to_frame(self) -> pd.DataFrame:
        """One row, with the mode and its region in the column's own type."""
        names = ["missing", "distinct", "least", "greatest", "mode", "lower", "upper"]
        names += ["flat", "rivalled", "several_peaks", "commonest", "share", "is_weights"]
        cells = {name: getattr(self, name) for name in names}
        if self.axis is not None:
            typed = self.axis.typed(np.array([self.mode, self.lower, self.upper]))
            cells |= zip(("mode", "lower", "upper"), typed, strict=True)
        return pd.DataFrame([cells], pd.Index([self.name], name="column"))


@dataclass(frozen=True, eq=False, repr=False)
class Overview(Result):
    """Every column of a table at a glance, as `overview` gives it.

    Attributes
    ----------
    columns : dict
        Each name's `ColumnSummary`.
    level : float
    names : tuple of str
    notes : tuple of Note

    Examples
    --------
    >>> import modalcore as mc
    >>> mc.overview(mc.read_example("old_faithful").frame).to_frame()["several_peaks"].tolist()
    [True, True]
    """

    columns: dict[str, ColumnSummary]
    level: float
    _shown = ("names",)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.columns)

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(
            Note(f"{name}: {note}", note.code, [name])
            for name, column in self.columns.items()
            for note in column.notes
        )

    def to_frame(self) -> pd.DataFrame:
        """A row for each column."""
        rows = [each.to_frame().astype(object) for each in self.columns.values()]
        return pd.concat(rows).infer_objects()


def overview(
    data: Any,
    *,
    weights: ArrayLike | None = None,
    domain: Any = None,
    sample_size: SampleSize = None,
    adjust: bool = True,
    level: float = 0.95,
) -> Overview:
    """Summarise each column of a table by itself: its gaps, shape, and mode or commonest label.

    Parameters
    ----------
    data : DataFrame or Series
        With any number of columns, which may hold labels too.
    weights, domain, sample_size, adjust
        As for `kde`. A column that is itself the weights is not weighted.
    level : float, default 0.95
        The confidence of each mode's region.

    Returns
    -------
    Overview

    Notes
    -----
    Each mode uses every row, with the default kernel and bandwidth. A column that its domain does
    not fit gets a note in place of a mode, so that it does not stop the rest.

    A column has several peaks if `sizer` finds a fall and then a rise, with a valley between that
    is a fifth lower than the peaks beside it and has 3% of the rows on each side. This is a pointer
    to `mode_clusters`, which also finds smaller groups.

    Examples
    --------
    >>> import modalcore as mc
    >>> table = mc.overview(mc.read_example("penguins").frame).to_frame()
    >>> table.loc["species", "commonest"], round(table.loc["flipper_length_mm", "mode"])
    ('Adelie', 192)
    """
    frame, level = pd.DataFrame(_checked_table(data)), checked_level(level)
    names = tuple(map(str, frame.columns))
    if len(set(names)) < len(names):
        raise InputError("Some columns have the same name. Give each its own.")
    given = None if weights is None else checked_weights(weights, len(frame))
    options: dict[str, Any] = {"sample_size": sample_size, "adjust": adjust}
    prepare([0.0], **options)  # A bad option is the caller's error, and not a note on each column.
    columns = {}
    for j, (name, each) in enumerate(zip(names, domain_of_each(domain, names), strict=True)):
        report(_STAGE, j / len(names))
        with part(_STAGE, j / len(names), (j + 1) / len(names)):
            cells = frame.iloc[:, j].rename(name)
            own = None if given is None or _is_the_weights(cells, given) else given
            if own is not None and own.any() and not own.all():  # As if those rows were not there.
                cells, own = cells[own != 0], own[own != 0]
            summary = _summary(cells, own, level, domain=each, **options)
            columns[name] = replace(summary, is_weights=given is not None and own is None)
    return Overview(columns, level)


def _checked_table(data: Any) -> pd.DataFrame | pd.Series:
    table = as_pandas(data)
    if not isinstance(table, pd.DataFrame | pd.Series) or table.empty:
        raise InputError("Give a table with named columns and at least one row, such as `frame`.")
    return table


def _is_the_weights(cells: pd.Series, weights: Floats) -> bool:
    if cells.dtype.kind not in "iuf":
        return False
    values, k = cells.to_numpy(float, na_value=np.nan), np.nan_to_num(weights).argmax()
    with np.errstate(all="ignore"):
        return np.allclose(values / values[k], weights / weights[k], 1e-9, 0, equal_nan=True)


def _summary(cells: pd.Series, weights: Floats | None, level: float, **how: Any) -> ColumnSummary:
    try:
        codes, values = pd.factorize(cells)
    except TypeError:
        reason = "Its cells hold lists or records. Unpack them into columns to summarise them."
        return _refused(ColumnSummary(str(cells.name), float(cells.isna().mean()), 0), reason)
    present = codes >= 0
    found, total = _observations(present, weights)
    summary = ColumnSummary(str(cells.name), 1 - found / total, len(values))
    if not len(values):
        return summary
    usable = None if weights is None else np.nan_to_num(weights[present], posinf=0.0)
    counts = pd.Series(np.bincount(codes[present], usable), values)
    try:
        column = read_columns(pd.Series(values))
    except InputError:
        column = None
    if column is None or cells.dtype.kind == "b" or values.inferred_type == "string":
        return _with_bars(summary, counts, counts.nlargest(_MOST_BARS))
    order = np.argsort(column.values[:, 0])
    summary = replace(summary, least=values[order[0]], greatest=values[order[-1]])
    repeats = found >= 2 * len(values) or len(values) == 1
    if len(values) <= _MOST_BARS and repeats and not column.classes:
        return _with_bars(summary, counts, counts.iloc[order])
    try:
        return _with_mode(summary, cells, weights, level, **how)
    except InputError as error:
        return _refused(summary, str(error))


def _refused(summary: ColumnSummary, reason: str) -> ColumnSummary:
    return replace(summary, notes=(Note(reason, "no-summary", [summary.name]),))


def _observations(present: NDArray[np.bool_], weights: Floats | None) -> tuple[float, float]:
    """How many rows have a value, and how many there are. A count stands for so many rows."""
    if weights is not None:
        counts = np.nan_to_num(weights, posinf=0.0)
        if 0 < counts.max() < 2**53 and (counts == counts.round()).all():
            return float(counts[present].sum()), float(counts.sum())
    return float(present.sum()), float(len(present))


def _with_bars(summary: ColumnSummary, counts: pd.Series, shown: pd.Series) -> ColumnSummary:
    if not (total := counts.sum()):
        return _refused(summary, "Every row that has a value has no weight.")
    share = float(counts.max() / total)
    return replace(summary, commonest=counts.idxmax(), share=share, chart=shown / total)


def _with_mode(
    summary: ColumnSummary, cells: pd.Series, weights: Floats | None, level: float, **how: Any
) -> ColumnSummary:
    sample = prepare(cells, weights, **how)
    mode = estimate_mode(sample)
    region, places = mode.confidence_region(level), places_across(sample, mode.location)
    is_spread = not sample.constant[0] and bool((np.diff(places) > 0).all())
    if is_spread:
        several = has_several_peaks(sample, places)
        heights = heights_at(mode.kde, places, in_detail=several or region.flat)
        chart = pd.Series(heights, sample.axes[0].restore(places))
        summary = replace(summary, chart=chart, several_peaks=several)
    return replace(
        summary,
        mode=float(mode.location[0]),
        lower=float(region.lower[0]),
        upper=float(region.upper[0]),
        flat=region.flat,
        rivalled=len(region.rivals) > 0,
        axis=sample.axes[0],
        scale=float(sample.spread.scale[0]),
        size=sample.size,
        adjustments=sample.adjustments,
        notes=tuple(dict.fromkeys([*mode.notes, *region.notes])),
    )
