"""Modal curves: where the response is most likely, as the one predictor changes."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, Ints
from modalcore.errors import InputError
from modalcore.frames import with_columns
from modalcore.lazy import cached_property
from modalcore.methods.bandwidth.reference import normal_reference
from modalcore.methods.bandwidth.rules import (
    Bandwidth,
    BandwidthRule,
    Choice,
    resolve_bandwidth,
    rule_of,
    select_bandwidth,
)
from modalcore.methods.curves.bands import uncertainty
from modalcore.methods.curves.branch import Branch
from modalcore.methods.curves.climbing import extended
from modalcore.methods.curves.grid import BIWEIGHT, Windows
from modalcore.methods.curves.notes import curve_notes
from modalcore.methods.curves.rows import CurveRows, curve_rows, smooth_mean
from modalcore.methods.curves.search import CurvePilot
from modalcore.methods.curves.slices import Slices
from modalcore.methods.data.preparing import Data, SampleSize
from modalcore.methods.data.sample import Sample
from modalcore.notes import Note
from modalcore.results import Analysis
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.kernels.families import kernel as make_kernel

# The kernel's automatic deviation, in scales of the noise. A wider one feels the next branch.
# The least holds up to 200 rows a coefficient.
_LEAST_SMOOTHING, _MOST_SMOOTHING = 0.4, 0.9
_FARTHEST = 1e9  # From the columns' spreads, by which a bandwidth may differ.


@dataclass(frozen=True, eq=False, repr=False)
class ModalCurves(Analysis):
    """The curves along which y is most likely, as `modal_curves` gives them.

    Attributes
    ----------
    branches : tuple of Branch
        The one with the most rows comes first.
    bandwidth : ndarray of shape (2,)
        The h along x and the h along y, in their units. Passing it back reproduces the result.
    labels : ndarray of shape (n,)
        Each input row's nearest branch, or −1 if it was left out or no branch runs at its x.
    x, y : Sample
        The rows that were fitted, with their columns' names.
    kernel : Kernel
    notes : tuple of Note

    Examples
    --------
    >>> import modalcore as mc
    >>> geyser = mc.read_example("geyser").frame
    >>> fit = mc.modal_curves(geyser.wait_before_min, geyser.eruption_min)
    >>> fit.modes([55, 80]).round()
    array([[ 4., nan],
           [ 4.,  2.]])
    """

    branches: tuple[Branch, ...]
    bandwidth: Floats
    kernel: Kernel
    notes: tuple[Note, ...]
    x: Sample
    y: Sample
    _rows: CurveRows
    _pilot: CurvePilot
    _slices: Slices
    rule: BandwidthRule | None  # what chose the bandwidth, unless it was given as numbers
    _presenter = "regression.curves.CurvesPresenter"
    _shown = ("branches", "bandwidth")

    @property
    def sample(self) -> Sample:
        """The rows that were analysed: x, and then y."""
        return self._rows.both

    def predict(self, x: Data) -> Floats:
        """The most typical y at each x, (m,): that of the branch which is densest there.

        Where no branch runs, the nearest is carried straight on for one bandwidth. Beyond is NaN.
        """
        places = self._places(x)
        modes = self._modes(places)
        heights = [
            np.interp(places, self._nodes(k), b.density) for k, b in enumerate(self.branches)
        ]
        best = np.where(np.isnan(modes), -np.inf, np.transpose(heights)).argmax(axis=1)
        return self._rows.to_data(1, modes[np.arange(len(places)), best])

    def modes(self, x: Data) -> Floats:
        """Each branch's y at each x, (m, branches), or NaN where `predict` would not use it."""
        return self._rows.to_data(1, self._modes(self._places(x)))

    def mean(self, x: Data) -> Floats:
        """The smooth mean of y at each x, (m,), for contrast. For a log column it is geometric."""
        places = self._places(x)
        means = extended(places, self._rows.grid.nodes, self._means)
        return self._rows.to_data(
            1, np.where(np.isnan(self._modes(places)).all(axis=1), np.nan, means)
        )

    def density(self, x: Data, y: Data) -> Floats:
        """The density of y given x, with a row for each x and a column for each y.

        It is per unit of ln y in a log column, and NaN where `predict` is.
        """
        places, levels = self._places(x), self._rows.to_grid(1, self.y.match(y)[:, 0])
        modes, heights = self._modes(places), np.zeros((len(places), len(levels)))
        for i, k in np.argwhere(~np.isnan(modes)):
            heights[i] += self._slices.part(k, places[i], np.nan_to_num(levels - modes[i, k]))
        heights[np.isnan(modes).all(axis=1)] = heights[:, np.isnan(levels)] = np.nan
        return heights / self._rows.unit[1]

    @cached_property
    def labels(self) -> Ints:
        places, levels = (
            self._rows.to_grid(j, s.values[:, 0]) for j, s in enumerate((self.x, self.y))
        )
        branches = enumerate(self._slices.branches)
        scales = np.transpose([np.interp(places, self._nodes(k), s.scale) for k, s in branches])
        distances = np.nan_to_num(np.abs(levels[:, None] - self._modes(places)) / scales, nan=-1)
        nearest = np.where(distances < 0, np.inf, distances).argmin(axis=1)
        return self.y.in_input_order(np.where((distances < 0).all(axis=1), -1, nearest))

    def refit(
        self,
        *,
        kernel: str = "biweight",
        order: int = 2,
        form: str = "radial",
        bandwidth: Bandwidth = "auto",
    ) -> "ModalCurves":
        """What `modal_curves` gives for the same rows with these keywords, but sooner."""
        return _fit(self._rows, self._pilot, _checked_kernel(kernel, order, form), bandwidth)

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """One row for each point of each branch, with its band, share and density."""
        frames = [with_columns(b.to_frame(level), branch=k) for k, b in enumerate(self.branches)]
        frame = pd.concat(frames, ignore_index=True)
        return frame[[frame.columns[-1], *frame.columns[:-1]]]

    @cached_property
    def _means(self) -> Floats:
        return smooth_mean(self._slices.windows)

    def _places(self, x: Data) -> Floats:
        return self._rows.to_grid(0, self.x.match(x)[:, 0])

    def _nodes(self, label: int) -> Floats:
        return self._rows.grid.nodes[self._slices.branches[label].span]

    def _modes(self, places: Floats) -> Floats:
        branches = self._slices.branches
        ends = np.array([self._nodes(k)[[0, -1]] for k in range(len(branches))])
        beyond = np.maximum(ends[:, 0] - places[:, None], places[:, None] - ends[:, 1])
        beyond = np.maximum(beyond, 0) / (self.bandwidth[0] / self._rows.unit[0])
        used = beyond <= np.minimum(beyond.min(axis=1, keepdims=True), 1) + 1e-9
        modes = [extended(places, self._nodes(k), each.y) for k, each in enumerate(branches)]
        return np.where(used, np.transpose(modes), np.nan)


def modal_curves(
    x: Data,
    y: Data,
    *,
    kernel: str = "biweight",
    order: int = 2,
    form: str = "radial",
    bandwidth: Bandwidth = "auto",
    weights: ArrayLike | None = None,
    domain: Any = None,
    sample_size: SampleSize = None,
    adjust: bool = True,
) -> ModalCurves:
    """Find the local modes of y given x, joined into branches that may start, end or fork.

    Parameters
    ----------
    x, y : array, list, Series or one-column DataFrame
        One value for each observation, paired by position. Dates, times and durations count in
        seconds.
    kernel : str, default "biweight"
        Any family of `kernel`. Along x, a Biweight of the same deviation stands in for it.
    order : int, default 2
        Only 2 is allowed.
    form : {"radial", "product"}, default "radial"
        The kernel has the one column y, where both forms are the same.
    bandwidth : str, BandwidthRule or pair of numbers, default "auto"
        The h along x and the h along y. The first is widened where rows are sparse. The second
        holds where the first branch's noise has its usual scale, and follows that scale elsewhere.
        A named rule chooses the second, from the residuals.
    weights
        As for `kde`.
    domain : "log", or a list or dict with "log" or None for x and y, optional
        The curves are then found on those log axes, in whose units the bandwidth is. Branches and
        predictions stay in the data's units. Other domains are refused.
    sample_size : number or "serial", optional
        As for `prepare`. "serial" looks at the order of the residuals from a smooth trend.
    adjust : bool, default True
        Spread heaps of rounded y over their step.

    Returns
    -------
    ModalCurves

    Notes
    -----
    Each branch is a local quadratic in x that climbs Σ w_i K((y_i − m(x_i)) / h). It is kept where
    it stands above the valley that parts it from any stronger branch, by more than noise explains.
    Nothing is random. Time grows about in step with the rows.

    References
    ----------
    .. [1] Einbeck and Tutz (2006), "Modelling beyond regression functions".
    .. [2] Yao, Lindsay and Li (2012), "Local modal regression".
    .. [3] Chen, Genovese, Tibshirani and Wasserman (2016), "Nonparametric modal regression".

    Examples
    --------
    >>> import modalcore as mc
    >>> geyser = mc.read_example("geyser").frame
    >>> fit = mc.modal_curves(geyser.wait_before_min, geyser.eruption_min)
    >>> len(fit.branches), fit.predict([55, 85, 500]).round()
    (2, array([ 4.,  2., nan]))
    """
    chosen = _checked_kernel(kernel, order, form)
    rows = curve_rows(x, y, weights, domain, sample_size, adjust)
    return _fit(rows, CurvePilot(rows.grid), chosen, bandwidth)


def _checked_kernel(family: str, order: int, form: str) -> Kernel:
    if order != 2:
        raise InputError(
            f"Modal curves need a kernel of order 2, not {order!r}: the negative lobes of a higher "
            "order would make branches of their own."
        )
    return make_kernel(family, 1, order, form)


def _select(rows: CurveRows, pilot: CurvePilot, kernel: Kernel, rule: str) -> Choice:
    """The windows that predict best, and the mode's rule on the residuals.

    As for a straight fit, that rule is widened for the variance of the curves' coefficients.
    """
    width, (residuals, weights) = pilot.found[1], pilot.residuals
    sample = replace(rows.both.spread.select([1]), steps={0: 0.0})
    h = select_bandwidth(sample.with_rows(residuals[:, None], weights), BIWEIGHT, rule)[0][0]
    smoothing = h * BIWEIGHT.standard_deviation * pilot.freedom ** (1 / 7)
    if rule == "auto":
        least = _LEAST_SMOOTHING * max(rows.grid.size / pilot.freedom / 200, 1) ** (-1 / 7)
        smoothing = min(max(smoothing, least), _MOST_SMOOTHING)
    width *= min(len(pilot.many.x) / len(rows.grid.x), 1) ** (1 / 9)  # It was chosen on fewer rows.
    # A kernel with a sharp core needs a larger deviation to be as steady.
    ours, theirs = (normal_reference(k, 1) * k.standard_deviation for k in (kernel, BIWEIGHT))
    smoothing *= ours / theirs
    rounding = _MOST_SMOOTHING * rows.grid.finest / pilot.usual_scale
    deviations = width * BIWEIGHT.standard_deviation, max(smoothing, rounding) * pilot.usual_scale
    return rows.unit * deviations / kernel.standard_deviation, ()


def _fit(rows: CurveRows, pilot: CurvePilot, kernel: Kernel, bandwidth: Bandwidth) -> ModalCurves:
    h, _ = resolve_bandwidth(
        bandwidth, rows.both, kernel, lambda _, kernel, rule: _select(rows, pilot, kernel, rule)
    )
    if h.ndim == 2:
        raise InputError("Modal curves take no bandwidth matrix. Give one h for x and one for y.")
    deviations = h * kernel.standard_deviation / rows.unit
    if not ((deviations > 1 / _FARTHEST) & (deviations < _FARTHEST)).all():
        raise InputError(
            "The bandwidth is too far from the size of the data to compute with. Check its units, "
            'or use "auto".'
        )
    windows = Windows(rows.grid, deviations[0] / BIWEIGHT.standard_deviation, kernel)
    smoothing = deviations[1] / pilot.usual_scale
    slices = Slices(pilot.branches(windows, smoothing), windows, smoothing)
    counts = np.bincount(slices.owned[0] + 1, rows.grid.weights, len(slices.branches) + 1)[1:]
    branches = tuple(
        Branch(
            rows.to_data(0, rows.grid.nodes[branch.span]),
            rows.to_data(1, branch.y),
            slices.shares(k),
            slices.heights(k) / rows.unit[1],
            float(counts[k] / rows.grid.size),
            rows,
            branch,
            uncertainty(branch, windows, smoothing),
        )
        for k, branch in enumerate(slices.branches)
    )
    both = rows.both
    notes = (*both.input_notes, *both.adjustments, *curve_notes(rows, slices))
    return ModalCurves(
        branches,
        h,
        kernel,
        notes,
        both.select([0]),
        both.select([1]),
        rows,
        pilot,
        slices,
        rule_of(bandwidth),
    )
