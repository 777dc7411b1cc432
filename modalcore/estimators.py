"""scikit-learn estimators over `mode_clusters` and `modal_regression`."""

import warnings
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

try:
    from sklearn.base import BaseEstimator, ClusterMixin, MultiOutputMixin, RegressorMixin
    from sklearn.metrics import silhouette_samples
    from sklearn.utils import check_random_state
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "modalcore.estimators needs scikit-learn 1.6 or later. Install it with: "
        "pip install --upgrade scikit-learn"
    ) from error

from modalcore.arrays import MAX_COLUMNS, Floats, Ints, as_floats, familiar, seed_of
from modalcore.errors import InputError
from modalcore.methods.bandwidth.rules import Bandwidth, BandwidthRule
from modalcore.methods.clusters.clustering import mode_clusters
from modalcore.methods.data.columns import as_numbers
from modalcore.methods.data.preparing import SampleSize, checked_weights
from modalcore.methods.data.redundancy import Redundancy, find_redundancy
from modalcore.methods.regression.fit import ModalRegression, modal_regression
from modalcore.notes import Note

__all__ = ["ModalRegressor", "ModeClustering"]

_SHARED = ("kernel", "order", "form", "bandwidth", "sample_size", "adjust")
_CLUSTERING = (*_SHARED, "domain", "method", "merge", "threshold", "link_distance")


class ModeClustering(ClusterMixin, BaseEstimator):
    """Group the samples by the mode that each climbs to, as `modalcore.mode_clusters` does.

    Parameters
    ----------
    kernel, order, form, bandwidth, domain, sample_size, adjust
        As for `modalcore.kde`. "auto" is the smoothing at which groups stand out best.
    method, merge, threshold, link_distance
        As for `modalcore.mode_clusters`.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        Clusters are numbered by falling size. −1 marks a sample of weight 0, or with no density
        to climb.
    cluster_centers_ : ndarray of shape (n_clusters_, n_features_in_)
        The modes.
    n_clusters_ : int
    bandwidth_ : ndarray of shape (n_features_in_,), or a matrix
    notes_ : tuple of Note
        Fallbacks taken, and reasons for doubt.
    result_ : modalcore.Clusters
        The whole result, with each cluster's significance.
    n_features_in_ : int
    feature_names_in_ : ndarray of shape (n_features_in_,)
        Only if X has column names that are all strings.

    Notes
    -----
    It takes up to 20 features. Of a wider X, a bandwidth rule leaves out each feature that is a
    linear function of those before it, and `bandwidth_` and `result_` then cover only the rest.
    Missing values are refused.

    Examples
    --------
    >>> import modalcore as mc
    >>> from modalcore.estimators import ModeClustering
    >>> eruptions = mc.read_example("old_faithful").frame
    >>> model = ModeClustering().fit(eruptions)
    >>> model.cluster_centers_.round()
    array([[ 4., 80.],
           [ 2., 53.]])
    >>> model.predict(eruptions[:3])
    array([0, 1, 0])
    """

    def __init__(
        self,
        *,
        kernel: str = "biweight",
        order: int = 2,
        form: str = "radial",
        bandwidth: Bandwidth = "auto",
        domain: Any = None,
        sample_size: SampleSize = None,
        adjust: bool = True,
        method: str = "mean-shift",
        merge: bool = True,
        threshold: float | None = None,
        link_distance: float | None = None,
    ) -> None:
        self.kernel = kernel
        self.order = order
        self.form = form
        self.bandwidth = bandwidth
        self.domain = domain
        self.sample_size = sample_size
        self.adjust = adjust
        self.method = method
        self.merge = merge
        self.threshold = threshold
        self.link_distance = link_distance

    def fit(self, X: Any, y: Any = None, sample_weight: ArrayLike | None = None) -> Self:
        """Find the clusters.

        Parameters
        ----------
        X : array or table of shape (n_samples, n_features)
        y : ignored
        sample_weight : array of shape (n_samples,), optional
            Whole numbers equal repeated samples. Any other weights are relative.

        Returns
        -------
        self
        """
        given = familiar(X)
        X = _validated(self, as_numbers(given), ensure_min_samples=_fewest(sample_weight))
        weights, table = _weights(sample_weight, len(X)), _table(self, given, X)
        found = Redundancy.none(X.shape[1])
        rule = self.bandwidth.rule if isinstance(self.bandwidth, BandwidthRule) else self.bandwidth
        if X.shape[1] > MAX_COLUMNS and self.domain is None and isinstance(rule, str):
            found = find_redundancy(_counted(X, weights))
            if not 0 < len(found.kept) <= MAX_COLUMNS:
                raise InputError(
                    f"X has {X.shape[1]:,} features, and clustering takes at most {MAX_COLUMNS}. "
                    "Choose fewer, or put PCA before it in a Pipeline."
                )
        settings = _settings(self, _CLUSTERING)
        result = mode_clusters(table.iloc[:, found.kept], weights=weights, **settings)
        self._kept, self.result_ = found.kept, result
        self.labels_, self.n_clusters_ = result.labels, len(result.modes)
        self.cluster_centers_, self.bandwidth_ = found.completed(result.modes), result.bandwidth
        self.notes_ = found.notes(table.columns) + result.notes
        return self

    def predict(self, X: Any) -> Ints:
        """The cluster that each sample climbs to, or −1 where there is no density to climb.

        Parameters
        ----------
        X : array or table of shape (n_samples, n_features)

        Returns
        -------
        ndarray of shape (n_samples,)
        """
        _, table = _query(self, X)
        return self.result_.predict(table.iloc[:, self._kept])

    def score(self, X: Any, y: Any = None, sample_weight: ArrayLike | None = None) -> float:
        """The mean silhouette of the predicted clusters, from −1 to 1. Higher is better.

        It measures straight distances in the units of X, so it favours round clusters, and its
        time grows with the square of the samples.

        Parameters
        ----------
        X : array or table of shape (n_samples, n_features)
        y : ignored
        sample_weight : array of shape (n_samples,), optional
            The weights of the mean.

        Returns
        -------
        float
            A sample with no cluster counts as 0, and so do all if they fall in one cluster.
        """
        points, table = _query(self, X)
        labels, scores = self.result_.predict(table.iloc[:, self._kept]), np.zeros(len(points))
        placed = labels >= 0
        if 1 < len(set(labels[placed])) < placed.sum():
            centred = points[placed] - points[placed].mean(axis=0)  # Offsets would cost precision.
            scores[placed] = silhouette_samples(centred, labels[placed])
        return float(np.average(scores, weights=_weights(sample_weight, len(points))))


class ModalRegressor(MultiOutputMixin, RegressorMixin, BaseEstimator):
    """Fit the line along which y is most likely, as `modalcore.modal_regression` does.

    Parameters
    ----------
    kernel, order, form, bandwidth, sample_size, adjust
        As for `modalcore.modal_regression`. The bandwidth is in the units of y.
    random_state : int, RandomState, Generator or None, default 0
        Draws the lines that the search starts from. A number is the function's `rng`.

    Attributes
    ----------
    coef_ : ndarray of shape (n_features_in_,), or (n_targets, n_features_in_) if y is 2-D
    intercept_ : float, or ndarray of shape (n_targets,) if y is 2-D
    bandwidth_ : ndarray of shape (n_targets,), a matrix, or None
    notes_ : tuple of Note
        Fallbacks taken, and reasons for doubt.
    result_ : modalcore.ModalRegression or None
        The whole result on the features in use, with its confidence intervals.
    n_features_in_ : int
    feature_names_in_ : ndarray of shape (n_features_in_,)
        Only if X has column names that are all strings.

    Notes
    -----
    It takes up to 20 features and targets in all, and refuses missing values. It fits two kinds of
    table that the function refuses. A feature that is a linear function of those before it, as the
    last of a one-hot encoding is, gets the coefficient 0. With so few samples that a line passes
    through them all, that line is given with a warning, and `bandwidth_` and `result_` are None.

    `score` is R², which the mean's line maximises, and not the mode's. Where errors are skewed or
    some are wild, compare models by "neg_median_absolute_error".

    Examples
    --------
    >>> import modalcore as mc
    >>> from modalcore.estimators import ModalRegressor
    >>> stars = mc.read_example("cygnus_stars").frame
    >>> model = ModalRegressor().fit(stars[["log_temperature"]], stars.log_light)
    >>> model.coef_.round(1), model.feature_names_in_.tolist()
    (array([3.1]), ['log_temperature'])
    """

    coef_: Floats
    intercept_: float | Floats
    bandwidth_: Floats | None
    result_: ModalRegression | None

    def __init__(
        self,
        *,
        kernel: str = "biweight",
        order: int = 2,
        form: str = "radial",
        bandwidth: Bandwidth = "auto",
        sample_size: SampleSize = None,
        adjust: bool = True,
        random_state: int | np.random.RandomState | np.random.Generator | None = 0,
    ) -> None:
        self.kernel = kernel
        self.order = order
        self.form = form
        self.bandwidth = bandwidth
        self.sample_size = sample_size
        self.adjust = adjust
        self.random_state = random_state

    def fit(self, X: Any, y: Any, sample_weight: ArrayLike | None = None) -> Self:
        """Find the line.

        Parameters
        ----------
        X : array or table of shape (n_samples, n_features)
        y : array of shape (n_samples,) or (n_samples, n_targets)
        sample_weight : array of shape (n_samples,), optional
            Whole numbers equal repeated samples. Any other weights are relative.

        Returns
        -------
        self
        """
        given, target = familiar(X), familiar(y)
        X, y = _validated(
            self,
            as_numbers(given),
            as_numbers(target),
            multi_output=True,
            y_numeric=True,
            ensure_min_samples=_fewest(sample_weight),
        )
        target = target if isinstance(target, pd.Series | pd.DataFrame) else y
        weights, table = _weights(sample_weight, len(X)), _table(self, given, X)
        settings = {"weights": weights, "rng": _rng(self.random_state), **_settings(self, _SHARED)}
        found = Redundancy.none(X.shape[1])
        try:
            result = modal_regression(table, target, **settings)
        except InputError:
            rows = _counted(np.column_stack([X, as_floats(y, "y")]), weights)
            found, rows = find_redundancy(rows[:, : X.shape[1]]), np.unique(rows, axis=0)
            if 1 < len(rows) <= len(found.kept) + 1:
                return self._pass_through(rows[:, : X.shape[1]], rows[:, X.shape[1] :], y.ndim == 1)
            if len(found.kept) in (0, X.shape[1]):
                raise
            result = modal_regression(table.iloc[:, found.kept], target, **settings)
        slopes = np.zeros((len(result.parameters), X.shape[1]))
        slopes[:, found.kept] = result.parameters[:, 1:]
        self._kept, self.result_, self.bandwidth_ = found.kept, result, result.bandwidth
        self.notes_ = found.notes(table.columns) + result.notes
        return self._set_line(result.parameters[:, 0], slopes, y.ndim == 1)

    def predict(self, X: Any) -> Floats:
        """The most likely y for each sample.

        Parameters
        ----------
        X : array or table of shape (n_samples, n_features)

        Returns
        -------
        ndarray of shape (n_samples,), or (n_samples, n_targets) if y was 2-D
        """
        points, table = _query(self, X)
        if self.result_ is None:
            return points @ self.coef_.T + self.intercept_
        return self.result_.predict(table.iloc[:, self._kept]).reshape(-1, *self.coef_.shape[:-1])

    def _pass_through(self, X: Floats, y: Floats, flat: bool) -> Self:
        """The flattest line through all these rows, each of which is then at its kernel's top."""
        note = Note(
            f"There are only {len(X)} distinct samples, so the line passes through them all, and "
            "says nothing of the mode. Give more samples, or use fewer features.",
            "few-rows",
        )
        warnings.warn(note, UserWarning, stacklevel=3)
        slopes = np.linalg.lstsq(X[1:] - X[0], y[1:] - y[0])[0].T
        self.result_, self.bandwidth_, self.notes_ = None, None, (note,)
        return self._set_line(y[0] - slopes @ X[0], slopes, flat)

    def _set_line(self, intercepts: Floats, slopes: Floats, flat: bool) -> Self:
        self.intercept_, self.coef_ = (intercepts[0], slopes[0]) if flat else (intercepts, slopes)
        return self


def _validated(estimator: BaseEstimator, *arrays: Any, **checks: Any) -> Any:
    """`validate_data`, whose refusals keep their words and become an `InputError`."""
    try:
        return validate_data(estimator, *arrays, dtype=np.float64, **checks)
    except ValueError as error:
        raise InputError(str(error)) from error


def _fewest(sample_weight: ArrayLike | None) -> int:
    """The fewest samples that can be fitted. A count can make one sample several."""
    return 2 if sample_weight is None else 1


def _query(estimator: BaseEstimator, X: Any) -> tuple[Floats, pd.DataFrame]:
    check_is_fitted(estimator, "result_")
    given = familiar(X)
    points = _validated(estimator, as_numbers(given), reset=False)
    return points, _table(estimator, given, points)


def _table(estimator: BaseEstimator, given: Any, values: Floats) -> pd.DataFrame:
    """X under its features' names. A frame keeps its columns' types, for the result to show."""
    names = getattr(estimator, "feature_names_in_", [f"x{j}" for j in range(values.shape[1])])
    frame = given if isinstance(given, pd.DataFrame) else pd.DataFrame(values, copy=False)
    return frame.set_axis(names, axis="columns")


def _weights(sample_weight: ArrayLike | None, rows: int) -> Floats | None:
    if sample_weight is None:
        return None
    given = np.full(rows, sample_weight) if isinstance(sample_weight, Real) else sample_weight
    weights = checked_weights(given, rows)
    if not np.isfinite(weights).all():
        raise InputError("sample_weight holds NaN or infinity. Give 0 to leave a sample out.")
    if not weights.any():
        raise InputError("Every sample_weight is zero. Give some samples a positive weight.")
    return weights


def _counted(rows: Floats, weights: Floats | None) -> Floats:
    return rows if weights is None else rows[weights > 0]


def _settings(estimator: BaseEstimator, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(estimator, name) for name in names}


def _rng(random_state: Any) -> int:
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(2**31 - 1))
    return seed_of(random_state, "random_state")
