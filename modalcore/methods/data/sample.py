"""The rows that a method works on, in the data's units and as the kernel sees them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from modalcore.arrays import Floats, Ints
from modalcore.engine.boundaries import Boundaries
from modalcore.frames import with_columns
from modalcore.lazy import cached_property
from modalcore.methods.data.adjusting import boundary_note, heaps_note
from modalcore.methods.data.columns import read_points
from modalcore.methods.data.diagnostics import data_notes, subsample
from modalcore.methods.data.domains import Axis, Circular
from modalcore.methods.data.heaps import Heaps, Pieces
from modalcore.methods.data.margins import Margin, robust_correlation
from modalcore.methods.data.serial import looks_serial
from modalcore.methods.data.spreading import distinct_rows, spread_rows
from modalcore.methods.data.suggestions import suggest_domain
from modalcore.notes import Note
from modalcore.results import Result

T = TypeVar("T")

_MOST_MERGED = 200_000  # Sorting more rows would take longer than most fits do.


@dataclass(frozen=True, eq=False, repr=False)
class Sample(Result):
    """The usable rows of a table, checked and summarised. `prepare` makes one.

    Attributes
    ----------
    values : ndarray of shape (n, d)
        The rows in use, in the data's units. Times are in seconds, and a class is its middle.
    weights : ndarray of shape (n,)
        Their weights, scaled to add up to `size`.
    size : float
        The effective sample size. Whole-number weights are counts, and it is their sum. For other
        weights it is Kish's, (Σw)² / Σw².
    rows : ndarray of shape (n,)
        Where each row stood in the input.
    index : pandas.Index
        Their labels in the input's index, which outlast a filter. Without one, `rows`.
    names : tuple of str
        The columns' names.
    median, mean, scale, resolution, constant : ndarray of shape (d,)
        Each column's median, its mean, a spread that resists outliers, the step that it is rounded
        to (or 0), and whether it holds a single value.
    axes : tuple
        For each column, its `kind` ("number", "date", "time" or "duration") and its `domain`.
    placed, spread : Sample
        The rows on the axes that they are smoothed on, and the same with heaps and classes spread
        and equal rows merged.
    classes : dict
        For each column of intervals, by position, the `low` and `high` ends of its classes.
    adjustments : tuple of Note
        What was done unasked. `adjust=False` turns it off.
    suggested : dict
        Keywords that may suit the data, but that only its owner can confirm.
    notes : tuple of Note
        Rows left out, and whatever in the data could mislead an estimate.

    Examples
    --------
    >>> import modalcore as mc
    >>> sample = mc.prepare(mc.read_example("rivers").frame)
    >>> sample
    Sample(names=['length_miles'], size=141)
    >>> sample.median, sample.mean.round()
    (array([425.]), array([591.]))
    """

    values: Floats  # (n, d)
    weights: Floats
    size: float
    kept: Ints | None  # where each row stood in the input, unless all are in use
    input_rows: int
    names: tuple[str, ...]
    input_notes: tuple[Note, ...]
    axes: tuple[Axis, ...]
    counted: float  # how many observations there are, independent or not
    relative: bool = False  # whether a row of weight w counts w² towards a variance, rather than w
    adjust: bool = False
    heaps: Mapping[int, Heaps] = field(default_factory=dict)
    classes: Mapping[int, Pieces] = field(default_factory=dict)
    edges: Boundaries | None = None  # a placed sample's boundaries
    steps: Mapping[int, float] = field(default_factory=dict)  # resolutions that ties do not show
    input_index: pd.Index | None = None
    _shown = ("names", "size")

    @property
    def d(self) -> int:
        return self.values.shape[1]

    @cached_property
    def rows(self) -> Ints:
        return np.arange(len(self.values)) if self.kept is None else self.kept

    @property
    def index(self) -> pd.Index:
        return pd.Index(self.rows) if self.input_index is None else self.input_index[self.rows]

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        spread = self.spread
        values = self.values if spread is self.placed else self.restore(spread.values)
        found = data_notes(values, spread.weights, self.size, self.names, self.constant, self.axes)
        return self.input_notes + self.adjustments + found

    @property
    def adjustments(self) -> tuple[Note, ...]:
        boundaries = [
            boundary_note(a, name)
            for a, name in zip(self.axes, self.names, strict=True)
            if a.inferred
        ]
        return *(
            heaps_note(h, self.axes[j], self.names[j]) for j, h in self.heaps.items()
        ), *boundaries

    @cached_property
    def suggested(self) -> dict[str, Any]:
        columns = (j for j in range(self.d) if j not in self.classes)
        found = {
            self.names[j]: suggest_domain(self.margins[j], self.axes[j], self.names[j])
            for j in columns
        }
        domains = {name: domain for name, domain in found.items() if domain}
        serial = self.size == len(self.values) and looks_serial(self.values)
        return ({"domain": domains} if domains else {}) | (
            {"sample_size": "serial"} if serial else {}
        )

    @cached_property
    def boundaries(self) -> Boundaries:
        """The ends of the axes that the rows are smoothed on."""
        low, high = np.transpose([axis.limits for axis in self.axes]).copy()
        circular = np.array([isinstance(axis.domain, Circular) for axis in self.axes])
        return self.edges or Boundaries(low, high, circular)

    @property
    def placed(self) -> "Sample":
        return self._placed if any(axis.domain for axis in self.axes) else self

    @property
    def spread(self) -> "Sample":
        return self._spread if self.heaps or self.classes else self.placed.merged

    @property
    def merged(self) -> "Sample":
        """With each distinct row once, so that counts and repeated rows give the same numbers."""
        return self if self.distinct is None else self._merged

    @cached_property
    def distinct(self) -> tuple[Ints, Ints] | None:
        """`distinct_rows`, or None if no row is repeated or counted, or there are too many."""
        n = len(self.values)
        if self.relative or n > _MOST_MERGED:
            return None
        is_counted = self.counted > n
        if not is_counted and any(len(self.margin(j).values) == n for j in range(self.d)):
            return None
        firsts, numbers = distinct_rows(self.values)
        return (firsts, numbers) if is_counted or len(firsts) < n else None

    @cached_property
    def _merged(self) -> "Sample":
        firsts, numbers = cast(tuple[Ints, Ints], self.distinct)
        weights = np.bincount(numbers, self.weights).astype(float)
        merged = self.treated(values=self.values[firsts], weights=weights, kept=self.rows[firsts])
        vars(merged)["distinct"] = None
        return merged

    @cached_property
    def _placed(self) -> "Sample":
        axes = tuple(Axis(axis.kind) if axis.domain != "log" else Axis() for axis in self.axes)
        placed = self.treated(axes=axes, edges=self.boundaries, heaps={}, classes={})
        moved = any(axis.domain == "log" for axis in self.axes) or self.boundaries.periodic.any()
        return replace(placed, values=self.place(self.values)) if moved else placed

    def treated(self, **changes: Any) -> "Sample":
        """With other fields that leave the margins as they are."""
        other = replace(self, **changes)
        vars(other)["_sorted"] = self._sorted
        return other

    @cached_property
    def _spread(self) -> "Sample":
        pieces = {j: heaps.pieces for j, heaps in self.heaps.items()} | dict(self.classes)
        logs = np.array([axis.domain == "log" for axis in self.axes])
        own_units = logs | np.isin(np.arange(self.d), list(self.classes))
        values = np.where(own_units, self.values, self.placed.values)
        values, weights, widths = spread_rows(values, self.weights, pieces)
        widths[:, logs] /= values[:, logs]
        values = self.boundaries.fold(np.where(own_units, self.place(values), values))
        steps = {}
        for j in pieces:
            # Spreading cannot bring back detail much finer than the steps around the peak.
            low, high = Margin.of(values[:, j], weights).shortest_quarter()
            dense = (low <= values[:, j]) & (values[:, j] <= high)
            has_spike = j in self.heaps and len(self.heaps[j].spikes.values)
            steps[j] = (
                0.0
                if has_spike
                else Margin.of(widths[dense, j], weights[dense]).quantiles(0.9)[0] / 2
            )
        return replace(self.placed.with_rows(values, weights), steps=steps)

    @cached_property
    def constant(self) -> NDArray[np.bool_]:
        """Which columns hold a single value."""
        first = self.values[0]
        suspects = (subsample(self.values) == first).all(axis=0)
        return np.array(
            [s and (self.values[:, j] == first[j]).all() for j, s in enumerate(suspects)]
        )

    @cached_property
    def margins(self) -> tuple[Margin, ...]:
        return tuple(map(self.margin, range(self.d)))

    def margin(self, column: int) -> Margin:
        """One column's distinct values, sorted only once."""
        if column not in self._sorted:
            self._sorted[column] = Margin.of(self.values[:, column], self.weights)
        return self._sorted[column]

    @cached_property
    def _sorted(self) -> dict[int, Margin]:
        return {}

    def fewest_rows(self, column: int) -> tuple[Floats, Floats]:
        """One column's values and weights, with ties merged if they are many and counted."""
        margin = self._sorted.get(column)
        if margin and 4 * len(margin.values) < len(self.values):
            return margin
        return self.values[:, column], self.weights

    @cached_property
    def centre(self) -> Floats:
        """Each column's median."""
        return np.concatenate([margin.quantiles(0.5) for margin in self.margins])

    @cached_property
    def scale(self) -> Floats:
        """Each column's spread: resistant to outliers, never 0, and σ for normal data."""
        return np.array([margin.scale() for margin in self.margins])

    @cached_property
    def resolution(self) -> Floats:
        """The step that each column is rounded to, or 0."""
        measured = (margin.resolution(self.counted) for margin in self.margins)
        return np.array([self.steps.get(j, step) for j, step in enumerate(measured)])

    @cached_property
    def correlation(self) -> Floats:
        """The columns' correlation, leaving out rows far from the rest."""
        rows = self.merged
        return robust_correlation((rows.values - self.centre) / self.scale, rows.weights)

    @property
    def median(self) -> Floats:
        """Each column's median: on a circle, as cut open where it has the fewest rows."""
        medians = self.restore((self.spread if self.classes else self.placed).centre)
        return np.where([axis.domain == "log" for axis in self.axes], self.centre, medians)

    @cached_property
    def mean(self) -> Floats:
        """Each column's mean: on a circle, its mean direction."""
        means = self.weights @ self.values / self.size
        for j in np.flatnonzero(self.boundaries.periodic):
            turn = 2 * np.pi / self.boundaries.periods[j]
            means[j] = self.axes[j].restore(
                np.angle(self.weights @ np.exp(1j * turn * self.values[:, j])) / turn
            )
        return means

    def to_frame(self) -> pd.DataFrame:
        """The rows in use with their weights, indexed by their position in the input."""
        return with_columns(self.labelled(self.values, self.rows), weight=self.weights)

    def labelled(self, points: Floats, index: Any = None) -> pd.DataFrame:
        """(m, d) points as a table with these columns' names and types."""
        columns = {j: axis.typed(points[:, j]) for j, axis in enumerate(self.axes)}
        frame = pd.DataFrame(columns).set_axis(list(self.names), axis="columns")
        return frame if index is None else frame.set_axis(index)

    def match(self, points: Any) -> Floats:
        """A caller's points as (m, d) floats, matched by name where they have names."""
        return read_points(points, self.names, self.axes)

    def place(self, points: Floats) -> Floats:
        """(..., d) points, moved onto the axes that are smoothed: ln x, or a circle cut open."""
        return self._by_axis(Axis.place, points)

    def restore(self, points: Floats) -> Floats:
        """The reverse of `place`."""
        return self._by_axis(Axis.restore, points)

    def _by_axis(self, convert: Callable[[Axis, Floats], Floats], points: Floats) -> Floats:
        if not any(axis.domain for axis in self.axes):
            return points
        return np.stack([convert(axis, points[..., j]) for j, axis in enumerate(self.axes)], -1)

    def derived(self, build: Callable[["Sample"], T]) -> T:
        """`build(self)`, computed once, so that fits to the same sample share the work."""
        if build not in self._derived:
            self._derived[build] = build(self)
        return self._derived[build]

    @cached_property
    def _derived(self) -> dict[Hashable, Any]:
        return {}

    def select(self, columns: Sequence[int] | NDArray[Any]) -> "Sample":
        """The same rows with only some columns, given by position or by a mask."""
        chosen = np.arange(self.d)[np.asarray(columns)]
        return replace(
            self,
            values=self.values[:, chosen],
            names=tuple(self.names[j] for j in chosen),
            axes=tuple(self.axes[j] for j in chosen),
            edges=self.edges and self.edges.select(chosen),
            **{
                name: _renumbered(getattr(self, name), chosen)
                for name in ("heaps", "classes", "steps")
            },
        )

    def joined(self, other: "Sample") -> "Sample":
        """With the columns of `other`, which has the same rows, after its own."""

        def moved(by_column: Mapping[int, T]) -> dict[int, T]:
            return {self.d + j: each for j, each in by_column.items()}

        return replace(
            self,
            values=np.hstack([self.values, other.values]),
            names=self.names + other.names,
            axes=self.axes + other.axes,
            heaps={**self.heaps, **moved(other.heaps)},
            classes={**self.classes, **moved(other.classes)},
            steps={**self.steps, **moved(other.steps)},
        )

    def with_rows(self, values: Floats, weights: Floats) -> "Sample":
        """Other rows on the same axes, such as a subsample or residuals, taken as they stand."""
        size = float(weights.sum())
        counted = size * self.counted / self.size
        about = self.names, (), self.axes, counted
        return Sample(
            values, weights, size, None, len(values), *about, edges=self.edges, steps=self.steps
        )

    def in_input_order(self, labels: Ints) -> Ints:
        """One label for each row of the input, with −1 for the rows left out."""
        out = np.full(self.input_rows, -1)
        out[self.rows] = labels
        return out


def _renumbered(by_column: Mapping[int, T], chosen: Ints) -> Any:
    return {new: by_column[old] for new, old in enumerate(chosen.tolist()) if old in by_column}
