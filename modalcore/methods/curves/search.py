"""From rows to branches, and the bandwidths that a first, rough pass suggests."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from modalcore.arrays import Floats
from modalcore.engine.work import report
from modalcore.lazy import cached_property
from modalcore.methods.curves.climbing import (
    STEADY,
    GridBranch,
    climbed,
    misfit,
    owners,
    working_response,
)
from modalcore.methods.curves.grid import BIWEIGHT, CurveGrid, Windows
from modalcore.methods.curves.pruning import completed, cut_back, merged, pruned
from modalcore.methods.curves.ridges import chains
from modalcore.methods.curves.scales import rescaled, rough_scale
from modalcore.methods.data.margins import Margin

_SEARCHED_ROWS, _PILOT_ROWS = 6000, 20_000
_UNEXPLAINED, _FEWEST_LEFT = 3.5, 20  # Rows this many scales from every branch are searched again.
_LINE_WINDOW = 0.5  # A line follows a curve over this share of a quadratic's window.
_COST_OF_FREEDOM = 3.0  # Mallows' 2 often picks a rough curve by chance.
_WIDTHS = 0.8 * 0.6 ** np.arange(8)  # Shares of the extent of x.
_REFINED = 0.8 ** np.arange(-3, 3)
_FEWEST_SPARE = 15
_STAGE = "Following the branches"


@dataclass(frozen=True, eq=False)
class CurvePilot:
    """Branches found with narrow windows. They depend on the rows alone, so fits can share them."""

    grid: CurveGrid

    @cached_property
    def some(self) -> CurveGrid:
        return self.grid.thinned(_SEARCHED_ROWS)

    @cached_property
    def many(self) -> CurveGrid:
        return self.grid.thinned(_PILOT_ROWS)

    @cached_property
    def rough_scale(self) -> Floats:
        return rough_scale(self.some)

    @cached_property
    def found(self) -> tuple[list[GridBranch], float]:
        """The branches, and the windows' width that suits them."""
        report("Choosing the bandwidths", 0.0)
        narrow = 0.9 * self.some.extent / self.some.size**0.4
        # Narrow windows can slip from one branch to another, and wide ones can miss a bend.
        return max(map(self._started_at, (narrow, 3 * narrow)), key=self._merit)

    def _started_at(self, width: float) -> tuple[list[GridBranch], float]:
        some, many = self.some, self.many
        branches = _branches(Windows(some, width), Windows(some, 2 * width), self.rough_scale)
        widths = many.extent * _WIDTHS
        for _ in range(2):
            branches = rescaled(branches, many, self.rough_scale)
            width = _best_width(branches, many, widths)
            widths = np.minimum(width * _REFINED, many.extent * _WIDTHS[0])
            branches = [climbed(each, Windows(many, width), STEADY) for each in branches]
        return rescaled(branches, many, self.rough_scale), width

    def _merit(self, found: tuple[list[GridBranch], float]) -> float:
        """The log likelihood, for noise of Student's t(4), less a charge for the coefficients."""
        (branches, width), grid = found, self.some
        windows, (labels, u) = Windows(grid, width), owners(branches, grid)
        heights, totals = np.zeros(len(u)), windows.weights @ grid.counts + 1e-300
        for label, branch in enumerate(branches):
            own = labels == label
            counts = np.bincount(grid.cells[own], grid.weights[own], len(grid.nodes))
            peaks = (windows.weights @ counts / totals)[branch.span] / branch.scale
            heights[own] = peaks[grid.cells[own] - branch.start]
        densities = 0.375 * heights * (1 + u * u / 4) ** -2.5 + 1e-3
        return float(grid.weights @ np.log(densities) - 2 * _freedom(branches, windows))

    @cached_property
    def residuals(self) -> tuple[Floats, Floats]:
        """Rows' distances above their branches, in scales, and their weights. None is gross."""
        many = self.many
        u = owners(self.found[0], many)[1]
        near = np.abs(u) <= max(6, np.abs(u).min())
        return u[near], many.weights[near] * (self.grid.size / many.size)

    @cached_property
    def freedom(self) -> float:
        """The branches' effective number of coefficients."""
        branches, width = self.found
        return _freedom(branches, Windows(self.some, width))

    @cached_property
    def usual_scale(self) -> float:
        """The noise's scale at a typical row of the first branch."""
        first = self.found[0][0]
        return float(Margin.of(first.scale, self.grid.counts[first.span]).quantiles(0.5)[0])

    def branches(self, windows: Windows, smoothing: float) -> list[GridBranch]:
        """For a kernel whose deviation is `smoothing` scales. The most rows come first."""
        least = np.full(len(self.grid.nodes), np.inf)
        for branch in self.found[0]:
            least[branch.span] = np.minimum(least[branch.span], branch.scale)
        scale = np.minimum(self.rough_scale, least)
        report(_STAGE, 0.3)
        many = self.many
        lines = Windows(self.some, _LINE_WINDOW * windows.width)
        steady = Windows(many, windows.width, wider=windows)
        # A fresh search sees what suits these windows, but now and then the pilot did better.
        kept = [part for each in self.found[0] for part in each.parted(windows.parts)]
        rivals = _branches(lines, steady, scale), _settled(kept, steady, scale)
        branches = max(rivals, key=lambda each: self._merit((each, windows.width)))
        finest = min(STEADY * self.grid.finest / smoothing, self.usual_scale)
        for done, branch in enumerate(branches):
            branch = replace(branch, scale=np.maximum(branch.scale, finest))
            report(_STAGE, 0.5 + 0.5 * done / len(branches))
            branch = climbed(branch, replace(windows, grid=many, wider=windows), smoothing, 25)
            branches[done] = branch if many is self.grid else climbed(branch, windows, smoothing, 5)
        if smoothing > STEADY:  # A wide kernel can make two branches one.
            branches = completed(pruned(branches, windows), windows)
        return _by_size(branches, self.grid)


def _branches(lines: Windows, windows: Windows, scale: Floats) -> list[GridBranch]:
    """Link lines into chains, and keep the chains that stand out once they have climbed."""
    lines = replace(lines, wider=windows)
    branches = pruned((climbed(each, windows, STEADY, 6) for each in chains(lines, scale)), windows)
    # A faint or diffuse branch shows only on the rows that the others leave, at their own scale.
    rest = lines.grid.only(np.abs(owners(branches, lines.grid)[1]) > _UNEXPLAINED)
    if min(rest.size, len(rest.x)) >= max(_FEWEST_LEFT, 0.02 * lines.grid.size):
        more = islice(chains(Windows(rest, 2 * lines.width, wider=windows), rough_scale(rest)), 3)
        branches = pruned((climbed(each, windows, STEADY, 6) for each in more), windows, branches)
    return _settled(branches, windows, scale)


def _settled(branches: list[GridBranch], windows: Windows, scale: Floats) -> list[GridBranch]:
    """Climbed and judged again, now that each has a scale of its own."""
    grid = windows.grid
    for _ in range(2):
        branches = rescaled(completed(branches, windows), grid, scale)
        branches = merged([climbed(each, windows, STEADY, 8) for each in branches], windows)
        branches = cut_back(pruned(_by_size(branches, grid), windows), windows)
    return completed(branches, windows)


def _by_size(branches: list[GridBranch], grid: CurveGrid) -> list[GridBranch]:
    counts = np.bincount(owners(branches, grid)[0] + 1, grid.weights, len(branches) + 1)[1:]
    return [branches[k] for k in np.argsort(-counts, kind="stable")]


def _best_width(branches: list[GridBranch], grid: CurveGrid, widths: Floats) -> float:
    """By Mallows' Cp, on the regression problems that the branches' climbs solve."""
    problems = [working_response(branch, grid, BIWEIGHT, STEADY) for branch in branches]
    fits = []
    for width in np.unique(np.maximum(widths, np.median(grid.gaps))):
        windows, sums = Windows(grid, width), np.zeros(3)
        for branch, response in zip(branches, problems, strict=True):
            smoother = branch.own(windows).smoother(branch.span, response.amounts)
            sums += *misfit(response, smoother), np.trace(smoother)
        fits.append((width, *sums))
    widths, squares, spare, freedom = np.transpose(fits)
    # Rows that share an x may share more. A curve should not chase that from node to node.
    telling = spare >= np.maximum(2 * freedom, _FEWEST_SPARE)
    dispersion = max(min(squares[telling] / spare[telling], default=1), 1)
    return float(widths[np.argmin(squares / dispersion + _COST_OF_FREEDOM * freedom)])


def _freedom(branches: list[GridBranch], windows: Windows) -> float:
    """The branches' effective number of coefficients."""
    counts = windows.grid.counts
    return sum(np.trace(windows.smoother(each.span, counts[each.span])) for each in branches)
