"""From rows to branches, and the bandwidths that a first, rough pass suggests."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from modalcore.arrays import Floats
from modalcore.engine.work import report
from modalcore.lazy import cached_property
from modalcore.methods.curves.grid import BIWEIGHT, Grid, Windows
from modalcore.methods.curves.pruning import completed, cut_back, mended, pruned
from modalcore.methods.curves.ridges import chains
from modalcore.methods.curves.scales import rescaled, rough_scale
from modalcore.methods.curves.strands import STEADY, Strand, climbed, misfit, owners, pulls_on
from modalcore.methods.data.margins import Margin

_SEARCHED_ROWS, _PILOT_ROWS = 6000, 20_000
_UNEXPLAINED, _FEWEST_LEFT = 3.5, 20  # Rows this many scales from every strand are searched again.
_LINE_WINDOW = 0.5  # A line follows a curve over this share of a quadratic's window.
_COST_OF_FREEDOM = 3.0  # Mallows' 2 often picks a rough curve by chance.
_WIDTHS = 0.8 * 0.6 ** np.arange(8)  # Shares of the extent of x.
_REFINED = 0.8 ** np.arange(-3, 3)
_FEWEST_SPARE = 15
_STAGE = "Following the branches"


@dataclass(frozen=True, eq=False)
class Pilot:
    """Branches found with narrow windows. They depend on the rows alone, so fits can share them."""

    grid: Grid

    @cached_property
    def some(self) -> Grid:
        return self.grid.thinned(_SEARCHED_ROWS)

    @cached_property
    def many(self) -> Grid:
        return self.grid.thinned(_PILOT_ROWS)

    @cached_property
    def rough_scale(self) -> Floats:
        return rough_scale(self.some)

    @cached_property
    def found(self) -> tuple[list[Strand], float]:
        """The strands, and the windows' width that suits them."""
        report("Choosing the bandwidths", 0.0)
        narrow = 0.9 * self.some.extent / self.some.size**0.4
        # Narrow windows can slip from one branch to another, and wide ones can miss a bend.
        return max(map(self._started_at, (narrow, 3 * narrow)), key=self._merit)

    def _started_at(self, width: float) -> tuple[list[Strand], float]:
        some, many = self.some, self.many
        strands = _branches(Windows(some, width), Windows(some, 2 * width), self.rough_scale)
        widths = many.extent * _WIDTHS
        for _ in range(2):
            strands = rescaled(strands, many, self.rough_scale)
            width = _best_width(strands, many, widths)
            widths = np.minimum(width * _REFINED, many.extent * _WIDTHS[0])
            strands = [climbed(each, Windows(many, width), STEADY) for each in strands]
        return rescaled(strands, many, self.rough_scale), width

    def _merit(self, found: tuple[list[Strand], float]) -> float:
        """The log likelihood, for noise of Student's t(4), less a charge for the coefficients."""
        (strands, width), grid = found, self.some
        windows, (labels, u) = Windows(grid, width), owners(strands, grid)
        heights, totals = np.zeros(len(u)), windows.weights @ grid.counts + 1e-300
        for label, strand in enumerate(strands):
            own = labels == label
            counts = np.bincount(grid.cells[own], grid.weights[own], len(grid.nodes))
            peaks = (windows.weights @ counts / totals)[strand.span] / strand.scale
            heights[own] = peaks[grid.cells[own] - strand.start]
        densities = 0.375 * heights * (1 + u * u / 4) ** -2.5 + 1e-3
        return float(grid.weights @ np.log(densities) - 2 * _freedom(strands, windows))

    @cached_property
    def residuals(self) -> tuple[Floats, Floats]:
        """Rows' distances above their strands, in scales, and their weights. None is gross."""
        many = self.many
        u = owners(self.found[0], many)[1]
        near = np.abs(u) <= max(6, np.abs(u).min())
        return u[near], many.weights[near] * (self.grid.size / many.size)

    @cached_property
    def freedom(self) -> float:
        """How many coefficients the strands are worth."""
        strands, width = self.found
        return _freedom(strands, Windows(self.some, width))

    @cached_property
    def usual_scale(self) -> float:
        """The noise's scale at a typical row of the first strand."""
        first = self.found[0][0]
        return float(Margin.of(first.scale, self.grid.counts[first.span]).quantiles(0.5)[0])

    def branches(self, windows: Windows, smoothing: float) -> list[Strand]:
        """For a kernel whose deviation is `smoothing` scales. The most rows come first."""
        least = np.full(len(self.grid.nodes), np.inf)
        for strand in self.found[0]:
            least[strand.span] = np.minimum(least[strand.span], strand.scale)
        scale = np.minimum(self.rough_scale, least)
        report(_STAGE, 0.3)
        many = self.many
        lines = Windows(self.some, _LINE_WINDOW * windows.width)
        steady = Windows(many, windows.width, wider=windows)
        # A fresh search sees what suits these windows, but now and then the pilot did better.
        kept = [part for each in self.found[0] for part in each.parted(windows.parts)]
        rivals = _branches(lines, steady, scale), _settled(kept, steady, scale)
        strands = max(rivals, key=lambda each: self._merit((each, windows.width)))
        finest = min(STEADY * self.grid.finest / smoothing, self.usual_scale)
        for done, strand in enumerate(strands):
            strand = replace(strand, scale=np.maximum(strand.scale, finest))
            report(_STAGE, 0.5 + 0.5 * done / len(strands))
            strand = climbed(strand, replace(windows, grid=many, wider=windows), smoothing, 25)
            strands[done] = strand if many is self.grid else climbed(strand, windows, smoothing, 5)
        if smoothing > STEADY:  # A wide kernel can make two branches one.
            strands = completed(pruned(strands, windows), windows)
        return _by_size(strands, self.grid)


def _branches(lines: Windows, windows: Windows, scale: Floats) -> list[Strand]:
    """Link lines into chains, and keep the chains that stand out once they have climbed."""
    lines = replace(lines, wider=windows)
    strands = pruned((climbed(each, windows, STEADY, 6) for each in chains(lines, scale)), windows)
    # A faint or diffuse branch shows only on the rows that the others leave, at their own scale.
    rest = lines.grid.only(np.abs(owners(strands, lines.grid)[1]) > _UNEXPLAINED)
    if min(rest.size, len(rest.x)) >= max(_FEWEST_LEFT, 0.02 * lines.grid.size):
        more = islice(chains(Windows(rest, 2 * lines.width, wider=windows), rough_scale(rest)), 3)
        strands = pruned((climbed(each, windows, STEADY, 6) for each in more), windows, strands)
    return _settled(strands, windows, scale)


def _settled(strands: list[Strand], windows: Windows, scale: Floats) -> list[Strand]:
    """Climbed and judged again, now that each has a scale of its own."""
    grid = windows.grid
    for _ in range(2):
        strands = rescaled(completed(strands, windows), grid, scale)
        strands = mended([climbed(each, windows, STEADY, 8) for each in strands], windows)
        strands = cut_back(pruned(_by_size(strands, grid), windows), windows)
    return completed(strands, windows)


def _by_size(strands: list[Strand], grid: Grid) -> list[Strand]:
    counts = np.bincount(owners(strands, grid)[0] + 1, grid.weights, len(strands) + 1)[1:]
    return [strands[k] for k in np.argsort(-counts, kind="stable")]


def _best_width(strands: list[Strand], grid: Grid, widths: Floats) -> float:
    """By Mallows' Cp, on the regression problems that the strands' climbs solve."""
    problems = [pulls_on(strand, grid, BIWEIGHT, STEADY) for strand in strands]
    fits = []
    for width in np.unique(np.maximum(widths, np.median(grid.gaps))):
        windows, sums = Windows(grid, width), np.zeros(3)
        for strand, pulls in zip(strands, problems, strict=True):
            smoother = strand.own(windows).smoother(strand.span, pulls.amounts)
            sums += *misfit(pulls, smoother), np.trace(smoother)
        fits.append((width, *sums))
    widths, squares, spare, freedom = np.transpose(fits)
    # Rows that share an x may share more. A curve should not chase that from node to node.
    telling = spare >= np.maximum(2 * freedom, _FEWEST_SPARE)
    dispersion = max(min(squares[telling] / spare[telling], default=1), 1)
    return float(widths[np.argmin(squares / dispersion + _COST_OF_FREEDOM * freedom)])


def _freedom(strands: list[Strand], windows: Windows) -> float:
    """How many coefficients the strands are worth."""
    counts = windows.grid.counts
    return sum(np.trace(windows.smoother(each.span, counts[each.span])) for each in strands)
