"""Tables and settings for Hypothesis to draw. A `Case` is a short recipe, so a failure is short."""

from dataclasses import dataclass
from math import isqrt

import numpy as np
import pandas as pd
from hypothesis import strategies as st

import modalcore as mc
from modalcore.engine import approximate_density, boundaries, quick_shift, saddles, ties
from modalcore.methods.bandwidth import reference
from modalcore.methods.clusters import scaled_rows
from modalcore.methods.clusters import search as cluster_search
from modalcore.methods.counting import ranks
from modalcore.methods.curves import rows as curve_rows
from modalcore.methods.curves import search as curve_search
from modalcore.methods.data import adjusting, diagnostics, heaps, margins, sample, spreading
from modalcore.methods.mode import estimate, plateau, region
from modalcore.methods.overview import summaries
from modalcore.methods.preview import line, pooling
from modalcore.methods.regression import compare
from modalcore.methods.regression import rows as regression_rows
from modalcore.methods.regression import search as regression_search
from modalcore.methods.scale_space import modes

# The numbers of rows at which the code changes its method. Each is listed for the first call that
# meets it.
PREPARING = [
    heaps._FEWEST_VALUES,
    diagnostics._SUBSAMPLE,
    spreading._ENOUGH_POINTS,
    ties._MOST_VALUES,
    adjusting._SCREENED_ROWS,
    margins._MANY_ROWS,
    sample._MOST_MERGED,
]
DENSITY = [isqrt(reference._MOST_PAIRS), boundaries.BATCH]
MODE = [region.FEW_ROWS, estimate._CHECK_ROWS, plateau._MOST_ROWS, 2 * plateau._MOST_ROWS]
OVERVIEW = [2 * summaries._MOST_BARS, estimate._CHECK_ROWS]
GROUPS = [2 * region.FEW_ROWS]  # The largest group has half of the rows.
ALL_MODES = [modes._MOST_STARTS, modes._EXACT_ROWS, isqrt(approximate_density.EXACT_PAIRS)]
PREVIEW = [modes._MOST_STARTS, line._EXACT_VALUES, pooling._FEWEST_ROWS]
CLUSTERS = [
    cluster_search._PROBES,
    saddles._POINTS,
    isqrt(approximate_density.EXACT_PAIRS),
    cluster_search._TESTED_ROWS,
    scaled_rows.MOST_ROWS,
    quick_shift._EXACT_POINTS,
    approximate_density._SLAB_POINTS,
]
COUNTING = [ranks._FEWEST_TO_JUDGE, ranks._FEWEST_CELLS, ranks._MOST_CELLS, margins._MANY_ROWS]
LINES = [regression_search._FIRST_ROWS, 3 * compare._SAMPLED_ROWS, regression_rows._MANY]
CURVES = [curve_rows._FEWEST_ROWS, curve_search._SEARCHED_ROWS, curve_search._PILOT_ROWS]

SHAPES = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "groups": lambda rng, shape: rng.normal(size=shape) + 6 * (rng.random((shape[0], 1)) < 0.35),
    "skewed": lambda rng, shape: rng.exponential(size=shape),
    "flat": lambda rng, shape: 4 * rng.random(shape),
    "heavy tails": lambda rng, shape: rng.standard_t(2, shape),
    "collinear": lambda rng, shape: rng.normal(size=(shape[0], 1)) + rng.normal(0, 0.02, shape),
}
TIES = {
    "none": lambda rng, x: x,
    "rounded": lambda rng, x: x.round(1),
    "few values": lambda rng, x: x.round(),
    "heaped": lambda rng, x: np.where(rng.random(x.shape) < 0.4, x.round(), x.round(1)),
    "spike": lambda rng, x: np.where(rng.random((len(x), 1)) < 0.2, x[0], x),
    "gaps": lambda rng, x: x,  # They are made last.
    "constant column": lambda rng, x: np.column_stack([x[:, :-1], np.ones(len(x))]),
}
DOMAINS = {
    None: lambda x: (x, None),
    "log": lambda x: (np.exp(x.clip(-30, 30) / 2), "log"),
    "above": lambda x: (x - x.min(), mc.Bounded(0)),
    "between": lambda x: (x.clip(-2, 7), mc.Bounded(-2, 7)),
    "circle": lambda x: (30 * x % 360, mc.Circular(360)),
}
KERNELS = [
    {},
    {"kernel": "gaussian"},
    {"kernel": "epanechnikov"},
    {"kernel": "laplace"},
    {"kernel": "tricube"},
    {"order": 4},
    {"form": "product"},
]
BANDWIDTHS = [
    "auto",
    "gradient",
    "silverman",
    mc.BandwidthRule("normal-scale", 0.4),
    mc.BandwidthRule("auto", shape="covariance"),
]


@dataclass(frozen=True)
class Table:
    """What a call is given. `points` and `labels` go to those that need them."""

    frame: pd.DataFrame
    weights: np.ndarray | None
    labels: np.ndarray
    points: pd.DataFrame
    treatment: dict
    smoothing: dict
    variant: bool  # whether to take a call's other method, if it has one

    def repeated(self):
        """The same table, with each row written as many times as its count."""
        rows = np.arange(len(self.frame)).repeat(self.weights)
        frame = self.frame.iloc[rows].reset_index(drop=True)
        same = self.points, self.treatment, self.smoothing, self.variant
        return Table(frame, None, self.labels[rows], *same)


@dataclass(frozen=True)
class Case:
    size: int  # rows, or with counts their total
    domains: tuple  # one for each column
    weights: str | None = None
    shape: str = "groups"
    ties: str = "none"
    kernel: int = 0
    bandwidth: int = 0
    adjust: bool = True
    sample_size: float | str | None = None
    variant: bool = False
    seed: int = 0

    def table(self):
        rng = np.random.default_rng(self.seed)
        weights = self._weights(rng)
        n = self.size if weights is None else len(weights)
        values = TIES[self.ties](rng, SHAPES[self.shape](rng, (n, len(self.domains))))
        pairs = [DOMAINS[name](x) for name, x in zip(self.domains, values.T, strict=True)]
        frame = pd.DataFrame({f"x{j}": x for j, (x, _) in enumerate(pairs)})
        treatment = {"adjust": self.adjust, "sample_size": self.sample_size}
        treatment["domain"] = [domain for _, domain in pairs]
        smoothing = KERNELS[self.kernel] | {"bandwidth": BANDWIDTHS[self.bandwidth]}
        points = (frame if weights is None else frame[weights > 0]).head(3)
        if self.ties == "gaps":
            used = True if weights is None else weights > 0
            frame.loc[(rng.random(n) < 0.1) & used, "x0"] = np.nan
        labels = rng.choice(["a", "b", "c"], n, p=[0.5, 0.4, 0.1])
        return Table(frame, weights, labels, points, treatment, smoothing, self.variant)

    def _weights(self, rng):
        if self.weights is None:
            return None
        if self.weights == "relative":
            return rng.lognormal(size=self.size)
        rows = max(self.size // 2, 1) if self.weights == "small counts" else min(self.size, 60)
        return rng.multinomial(self.size, rng.dirichlet(np.ones(rows)))  # Some counts are 0.


def mostly(usual, *others):
    """Half the time the first, so that the defaults meet each other setting alone."""
    return st.just(usual) | st.sampled_from(others)


@st.composite
def cases(draw, sizes, columns, domains, weights):
    """Many columns come only with few rows."""
    size = draw(sizes)
    d = draw(st.sampled_from([d for d in columns if d <= 2 or d <= size < 300_000 / 2**d]))
    return Case(
        size,
        draw(st.just((None,) * d) | st.tuples(*[st.sampled_from(domains)] * d)),
        draw(st.sampled_from(weights)),
        draw(st.sampled_from(list(SHAPES))),
        draw(mostly(*TIES)),
        draw(mostly(*range(len(KERNELS)))),
        draw(mostly(*range(len(BANDWIDTHS)))),
        draw(mostly(True, True, False)),
        # A stated size changes what whole weights mean, so they then no longer equal repeats.
        draw(mostly(None, None, 30, "serial")) if None in weights else None,
        draw(mostly(False, True)),
        draw(st.integers(1, 999)),
    )
