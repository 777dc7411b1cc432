"""What sets the clusters apart: column by column, and along the best two directions."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, Ints
from modalcore.errors import InputError
from modalcore.methods.data.domains import Circular
from modalcore.methods.data.margins import Margin
from modalcore.methods.data.sample import Sample
from modalcore.results import Result

_LEVELS = {"low": 0.1, "median": 0.5, "high": 0.9}
_FAR = 4.0  # Times the distance from their mode that 90% of rows keep within.
_TIED = 1e-3  # In a column's spreads. Rows as near as this to their mode give no measure.
_NOTHING = 1e-10  # A variance, of columns whose own is 1, that is only rounding error.


@dataclass(frozen=True, eq=False, repr=False)
class ClusterContrasts(Result):
    """Each cluster against all other rows, column by column. `Clusters.contrasts` makes one.

    Attributes
    ----------
    separation : ndarray of shape (k, d)
        From 0, where the column is spread alike in the cluster and outside it, to 1, where one
        range of its values holds all of the one and none of the other.
    inside, outside : ndarray of shape (k, d, 3)
        The 10th, 50th and 90th percentiles of the cluster's rows and of the others, in the data's
        units. On a circle they run forwards, so the first can be above the last. With no other
        rows, `outside` and `separation` are NaN.
    ranking : ndarray of shape (k, d)
        For each cluster, the columns' positions by falling separation.
    names : tuple of str

    Notes
    -----
    The separation is Kuiper's distance: the largest difference, over all ranges of the column,
    between the shares of the two sets of rows in that range. It does not depend on units, a log
    scale or where a circle is cut, and it sees a cluster that lies between two others. It describes
    and does not test: by chance alone it is about 1.2 / √m for a small cluster of m rows. A column
    that played no part in finding the clusters is measured like any other.

    Examples
    --------
    >>> import modalcore as mc
    >>> contrasts = mc.mode_clusters(mc.read_example("old_faithful").frame).contrasts()
    >>> contrasts.to_frame().loc[1, ["median", "others_median"]].round()
                  median  others_median
    column
    eruption_min     2.0            4.0
    waiting_min     54.0           80.0
    """

    separation: Floats
    inside: Floats
    outside: Floats
    sample: Sample
    _shown = ("names", "separation")

    @property
    def names(self) -> tuple[str, ...]:
        return self.sample.names

    @property
    def ranking(self) -> Ints:
        return np.argsort(-self.separation.round(12), axis=1, kind="stable")

    def to_frame(self) -> pd.DataFrame:
        """One row for each cluster and column, a cluster's most telling column first."""
        headings = [*_LEVELS, *(f"others_{level}" for level in _LEVELS)]
        (k, d), values = self.separation.shape, np.concatenate([self.inside, self.outside], axis=2)
        by_column = [
            pd.DataFrame(
                {"cluster": range(k), "column": self.names[j], "separation": self.separation[:, j]}
                | {name: axis.typed(values[:, j, i]) for i, name in enumerate(headings)}
            )
            for j, axis in enumerate(self.sample.axes)
        ]
        order = self.ranking.ravel() * k + np.repeat(range(k), d)
        return pd.concat(by_column).iloc[order].set_index(["cluster", "column"])


def contrasts_of(sample: Sample, labels: Ints, count: int, largest: int | None) -> ClusterContrasts:
    """`labels` line up with the sample's rows, and number `count` clusters."""
    if largest is not None and not (isinstance(largest, Integral) and largest >= 1):
        raise InputError(f"largest must be a number of clusters, 1 or more, not {largest!r}.")
    k = min(count, largest or count)
    separation = np.full((k, sample.d), np.nan)
    inside, outside = np.full((2, k, sample.d, len(_LEVELS)), np.nan)
    for j in range(sample.d):
        values, value_of = np.unique(sample.values[:, j], return_inverse=True)
        for label in range(k):
            member = labels == label
            own = np.bincount(value_of, sample.weights * member).astype(float)
            inside[label, j] = _percentiles(sample, j, values, own)
            if not member.all():
                rest = np.bincount(value_of, sample.weights * ~member).astype(float)
                outside[label, j] = _percentiles(sample, j, values, rest)
                separation[label, j] = min(
                    np.ptp(np.cumsum(own / own.sum() - rest / rest.sum())), 1
                )
    return ClusterContrasts(separation, inside, outside, sample)


def _percentiles(sample: Sample, column: int, values: Floats, weights: Floats) -> Floats:
    """Of distinct values in order. A circle is cut open where these very rows are fewest."""
    axis, margin = sample.axes[column], Margin(values[weights > 0], weights[weights > 0])
    levels = list(_LEVELS.values())
    if not isinstance(axis.domain, Circular):
        return margin.quantiles(levels)
    own = axis.with_domain(axis.domain, *margin, sample.names[column])
    return axis.restore(Margin.of(own.place(margin.values), margin.weights).quantiles(levels))


@dataclass(frozen=True, eq=False, repr=False)
class ClusterDirections(Result):
    """The two directions that best part the clusters. `Clusters.directions` makes one.

    Attributes
    ----------
    coefficients : ndarray of shape (d, 2)
        What each standardised column adds to each direction. Outliers aside, the rows have a mean
        of 0 and a standard deviation of 1 along both, and the two are uncorrelated.
    between : ndarray of shape (2,)
        The share of each direction's variance that lies between the clusters.
    centre, scale : ndarray of shape (d,)
        How the columns are standardised: in ln x for a log column, and in seconds for a time.
    names : tuple of str

    Notes
    -----
    These are Fisher's discriminant directions. They part the clusters' means, so they cannot part
    rings round one centre. Two clusters have only one, and a single cluster has none. Any further
    direction is the one that shows most of the remaining spread, and its `between` is 0. If the
    rows lie on a line, the second is 0 throughout. Far outliers are drawn in before the fit, and a
    circle is cut open where it has the fewest rows.

    Examples
    --------
    >>> import modalcore as mc
    >>> clusters = mc.mode_clusters(mc.read_example("old_faithful").frame)
    >>> directions = clusters.directions()
    >>> directions.between.round(1), directions.project(clusters.modes)[:, 0].round()
    (array([0.9, 0. ]), array([ 1., -1.]))
    """

    coefficients: Floats
    between: Floats
    centre: Floats
    scale: Floats
    sample: Sample
    _shown = ("names", "between")

    @property
    def names(self) -> tuple[str, ...]:
        return self.sample.names

    def project(self, points: ArrayLike) -> Floats:
        """The (m, 2) places of (m, d) points in the data's units, such as rows or modes."""
        places = self.sample.place(self.sample.match(points))
        return (places - self.centre) / self.scale @ self.coefficients

    def to_frame(self) -> pd.DataFrame:
        """The coefficients, with one row for each column."""
        index = pd.Index(self.names, name="column")
        return pd.DataFrame(self.coefficients, index, ["first", "second"])


def directions_of(sample: Sample, labels: Ints, modes: Floats) -> ClusterDirections:
    """`labels` line up with the sample's rows. Those in no cluster play no part."""
    origin, unit, used = sample.placed.centre, sample.placed.scale, labels >= 0
    labels, shares = labels[used], sample.weights[used] / sample.weights[used].sum()
    peaks = ((sample.place(modes) - origin) / unit)[labels]
    offsets = (sample.placed.values[used] - origin) / unit - peaks
    usual = np.concatenate([Margin.of(np.abs(x), shares).quantiles(0.9) for x in offsets.T])
    farthest = _FAR * np.where(usual > _TIED, usual, 2)
    rows = peaks + offsets.clip(-farthest, farthest)
    mean = shares @ rows
    rows -= mean
    deviations = np.sqrt(shares @ rows**2)
    varying = deviations > _NOTHING
    deviations[~varying] = 1.0
    rows *= varying / deviations

    # Once the rows are round, the best directions are the principal axes of the clusters' means.
    variances, axes = np.linalg.eigh((rows.T * shares) @ rows)
    variances, axes = variances[variances > _NOTHING], axes[:, variances > _NOTHING]
    rounding = axes / np.sqrt(variances)
    sums = np.column_stack([np.bincount(labels, shares * column) for column in rows.T]) @ rounding
    between, turn = np.linalg.eigh((sums.T / np.bincount(labels, shares)) @ sums)
    idle = between < _NOTHING
    spare = turn[:, idle]
    turn[:, idle] = spare @ np.linalg.eigh((spare.T * variances) @ spare)[1]
    between[idle] = 0.0

    missing = max(2 - len(between), 0)
    best = np.pad((rounding @ turn)[:, ::-1][:, :2], ((0, 0), (0, missing))) * varying[:, None]
    best *= np.sign(best[np.abs(best).round(9).argmax(axis=0), [0, 1]])
    between = np.pad(between[::-1][:2].clip(0, 1), (0, missing))
    return ClusterDirections(best, between, origin + unit * mean, unit * deviations, sample)
