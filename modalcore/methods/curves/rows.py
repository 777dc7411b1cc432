"""A table's two columns, on their way to the grid that curves are fitted on."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.methods.curves.grid import CurveGrid, Windows, on_nodes
from modalcore.methods.curves.scales import median_slope
from modalcore.methods.data.diagnostics import subsample
from modalcore.methods.data.margins import Margin
from modalcore.methods.data.preparing import Data, SampleSize
from modalcore.methods.data.sample import Sample
from modalcore.methods.data.serial import correlation_time, effective_size_note
from modalcore.methods.regression.rows import prepare_pair
from modalcore.methods.shape.binning import merge_equal
from modalcore.methods.shape.contrasts import design_effects

_FEWEST_ROWS = 5
_FARTHEST = 1e12  # In spreads. How much farther a row lies makes no difference to a mode.
_LEAST_STEPS = 0.8  # A kernel with a smaller deviation would put a branch on each rounded value.
_TREND_WINDOW = 0.2  # Of the range of x.


@dataclass(frozen=True, eq=False)
class CurveRows:
    """x and y as one sample, and on a grid whose units are their spreads."""

    both: Sample
    grid: CurveGrid
    centre: Floats
    unit: Floats

    @classmethod
    def of(cls, both: Sample) -> "CurveRows":
        placed, spread = both.placed, both.spread
        centre, unit = spread.centre, spread.scale
        scaled = np.clip((spread.values - centre) / unit, -_FARTHEST, _FARTHEST)
        scaled, weights = merge_equal(scaled, spread.weights)
        x, y = np.ascontiguousarray(scaled.T)
        squares = weights
        if both.relative:  # Spreading heaps moves only y, so each x keeps its rows' weights.
            places, which = np.unique(placed.values[:, 0], return_inverse=True)
            ratios = design_effects(both, which)
            squares = weights * np.interp(x, (places - centre[0]) / unit[0], ratios)
        finest = _LEAST_STEPS * spread.resolution[1] / unit[1]
        if len(spread.margin(1).values) <= 2:
            finest = 0.02
        # Without noise, the kernel must still hold the rows that a window's quadratic misses.
        some_x, some_y = subsample(x), subsample(y)
        bend = Margin.of(some_y - median_slope(some_x, some_y) * some_x, subsample(weights))
        finest = max(finest, 3 * np.ptp(bend.quantiles([0.3, 0.7])) / max(both.counted, 30))
        finest = max(finest, 1e-6, 1e-13 * abs(centre[1]) / unit[1])
        return cls(both, on_nodes(x, y, weights, squares, finest), centre, unit)

    def to_grid(self, column: int, values: Floats) -> Floats:
        """One column's values, from the data's units. NaN where its axis has no place for them."""
        places = self.both.axes[column].place(values)
        places = np.where(np.isinf(places), np.nan, places)
        return (places - self.centre[column]) / self.unit[column]

    def to_data(self, column: int, values: Floats) -> Floats:
        return self.both.axes[column].restore(self.centre[column] + self.unit[column] * values)


def curve_rows(
    x: Data,
    y: Data,
    weights: ArrayLike | None,
    domain: Any,
    sample_size: SampleSize,
    adjust: bool,
) -> CurveRows:
    """Checked. A serial sample size is judged around a smooth trend, and not a straight one."""
    is_serial = isinstance(sample_size, str) and sample_size == "serial"
    both, predictors = prepare_pair(
        x, y, weights, domain, None if is_serial else sample_size, adjust
    )
    if both.d != 2:
        raise InputError(
            f"Modal curves take one predictor and one response, not {predictors} and "
            f"{both.d - predictors}. Choose one of each, or fit a straight line."
        )
    if both.constant[0]:
        raise InputError(
            f"“{both.names[0]}” is constant, so no curve can follow it. Choose a predictor that "
            "varies."
        )
    rows = CurveRows.of(both)
    if (found := max(len(both.values), both.counted)) < _FEWEST_ROWS:
        raise InputError(
            f"Too few rows: a curve needs at least {_FEWEST_ROWS} complete ones, not {found:.0f}."
        )
    if not is_serial:
        return rows
    size = max(both.size / correlation_time(_around_trend(rows)[:, None]), 1.0)
    both = prepare_pair(x, y, weights, domain, size, adjust)[0]
    note = effective_size_note(len(both.rows), size)
    return CurveRows.of(replace(both, input_notes=(*both.input_notes, note)))


def smooth_mean(windows: Windows) -> Floats:
    """The local quadratic mean of y at each node."""
    grid = windows.grid
    counts = grid.counts + 1e-300
    x, y = (
        np.bincount(grid.cells, grid.weights * v, len(counts)) / counts for v in (grid.x, grid.y)
    )
    smoother = windows.smoother(slice(None), counts)
    # A node's rows are not centred on it, which matters on a steep slope.
    return smoother @ (y - np.gradient(smoother @ y, grid.nodes) * (x - grid.nodes))


def _around_trend(rows: CurveRows) -> Floats:
    """Each row's distance from a stiff curve, in the rows' own order."""
    grid = rows.grid
    tame = replace(grid, y=grid.y.clip(*np.quantile(grid.y, [0.01, 0.99])))
    trend = smooth_mean(Windows(tame, _TREND_WINDOW * np.ptp(np.quantile(grid.x, [0.01, 0.99]))))
    x, y = (rows.to_grid(j, rows.both.values[:, j]) for j in (0, 1))
    return y - np.interp(x, grid.nodes, trend)
