"""The scikit-learn estimators keep its conventions, and give what the functions give."""

import doctest
import importlib
import pickle
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from sklearn.linear_model import LinearRegression
from sklearn.metrics import silhouette_score
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import modalcore as mc
from modalcore import estimators
from modalcore.estimators import ModalRegressor, ModeClustering

RNG = np.random.default_rng(0)
ERUPTIONS = mc.read_example("old_faithful").frame
X = pd.DataFrame(RNG.normal(size=(150, 2)), columns=["a", "b"])
Y = (1 + 2 * X.a - X.b + RNG.gamma(3, 0.2, 150)).rename("height")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:There are only")
@pytest.mark.parametrize("estimator", [ModeClustering(), ModalRegressor()], ids=repr)
def test_every_check_of_scikit_learn_passes(estimator, monkeypatch):
    monkeypatch.setenv("SCIPY_ARRAY_API", "1")  # Without it, one check skips itself.
    assert {check["status"] for check in check_estimator(estimator)} == {"passed"}


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"kernel": "gaussian", "bandwidth": [0.1, 3], "threshold": 1.0, "sample_size": 100},
        {"method": "quick-shift", "link_distance": 0.6, "merge": False, "adjust": False},
        {"order": 4, "form": "product", "domain": {"waiting_min": "log"}},
    ],
)
def test_the_clusters_are_the_functions(settings):
    model = pickle.loads(pickle.dumps(ModeClustering(**settings).fit(ERUPTIONS)))
    expected = mc.mode_clusters(ERUPTIONS, **settings)
    np.testing.assert_array_equal(model.labels_, expected.labels)
    np.testing.assert_array_equal(model.cluster_centers_, expected.modes)
    np.testing.assert_array_equal(model.predict(ERUPTIONS + 1), expected.predict(ERUPTIONS + 1))
    assert model.notes_ == expected.notes
    assert tuple(model.feature_names_in_) == model.result_.names == expected.names


@pytest.mark.parametrize(
    ("y", "settings"),
    [(Y, {}), (np.column_stack([Y, X.a - Y]), {"kernel": "gaussian", "bandwidth": [0.5, 0.7]})],
)
def test_the_line_is_the_functions(y, settings):
    model = pickle.loads(pickle.dumps(ModalRegressor(random_state=3, **settings).fit(X, y)))
    expected = mc.modal_regression(X, y, rng=3, **settings)
    np.testing.assert_array_equal(model.coef_, expected.coef)
    np.testing.assert_array_equal(model.intercept_, expected.intercept)
    np.testing.assert_array_equal(model.predict(X), expected.predict(X))
    pd.testing.assert_frame_equal(model.result_.to_frame(), expected.to_frame())


def test_whole_weights_equal_repeated_samples():
    counts = RNG.integers(0, 4, len(ERUPTIONS))
    weighted = ModeClustering().fit(ERUPTIONS, sample_weight=counts)
    repeated = ModeClustering().fit(ERUPTIONS.loc[ERUPTIONS.index.repeat(counts)])
    assert weighted.cluster_centers_ == pytest.approx(repeated.cluster_centers_)
    rows = X.index.repeat(counts[:150])
    line = ModalRegressor().fit(X, Y, counts[:150])
    assert line.coef_ == pytest.approx(ModalRegressor().fit(X.loc[rows], Y[rows]).coef_)


@pytest.mark.slow
def test_pipelines_are_scored_in_other_processes_as_in_this_one():
    cases = [(ModeClustering(), ERUPTIONS, None), (ModalRegressor(bandwidth=1.0), X, Y)]
    for model, data, y in cases:
        pipeline = make_pipeline(StandardScaler(), model)
        scores = cross_val_score(pipeline, data, y, cv=2, n_jobs=2, error_score="raise")
        assert scores == pytest.approx(cross_val_score(pipeline, data, y, cv=2))
        assert scores.min() > 0.7


def test_a_search_finds_the_bandwidth_that_parts_the_groups():
    search = GridSearchCV(ModeClustering(merge=False), {"bandwidth": [0.1, 1, 9]}, cv=2)
    scaled = StandardScaler().fit_transform(ERUPTIONS)
    best = search.fit(scaled).best_estimator_
    assert (best.bandwidth, best.n_clusters_) == (1, 2)
    assert best.score(scaled) == pytest.approx(silhouette_score(scaled, best.labels_))
    assert search.cv_results_["mean_test_score"][2] == 0


def test_a_one_hot_encoding_loses_its_last_column_even_beside_a_wild_row():
    groups = np.eye(3)[np.arange(150) % 3]
    features = np.column_stack([groups, X])
    features[0, 3:] = 1e9
    model = ModalRegressor(bandwidth=1.0).fit(features, Y + groups @ [5, 0, 2])
    assert model.coef_ == pytest.approx([3, -2, 0, 2, -1], abs=0.2)
    assert (model.notes_[0].code, model.notes_[0].columns) == ("columns-left-out", ("x2",))
    assert model.predict(features[1:]) == pytest.approx(
        features[1:] @ model.coef_ + model.intercept_
    )


def test_too_few_samples_give_the_flattest_line_through_them_with_a_warning():
    features, y = RNG.normal(size=(5, 8)), RNG.normal(size=5)
    with pytest.warns(UserWarning, match="only 5 distinct samples"):
        model = ModalRegressor().fit(features, y)
    assert model.coef_ == pytest.approx(LinearRegression().fit(features, y).coef_)
    assert model.predict(features) == pytest.approx(y)


def test_a_wide_table_is_clustered_only_if_few_features_decide_the_rest():
    mixing = np.column_stack([np.eye(2), RNG.normal(size=(2, 30))])
    model = ModeClustering().fit(ERUPTIONS.to_numpy() @ mixing)
    assert model.cluster_centers_ == pytest.approx(mc.mode_clusters(ERUPTIONS).modes @ mixing)
    with pytest.raises(mc.InputError, match=r"21 features.*PCA"):
        ModeClustering().fit(RNG.normal(size=(50, 21)))


@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table])
def test_any_librarys_table_keeps_its_names_and_has_its_times_in_seconds(table):
    days = pd.date_range("2024-01-01", periods=150).date.tolist()
    data = table({"day": days, "a": X.a.tolist()})
    model = ModalRegressor(bandwidth=1.0).fit(data, Y + np.arange(150))
    assert model.feature_names_in_.tolist() == ["day", "a"]
    assert model.coef_[0] * 86_400 == pytest.approx(1, abs=0.02)
    assert model.predict(data) == pytest.approx(model.result_.predict(data))


@pytest.mark.parametrize("argument", ["X", "y", "sample_weight"])
def test_a_masked_value_is_refused(argument):
    given = {"X": X.to_numpy(), "y": Y.to_numpy(), "sample_weight": np.ones(150)}
    given[argument] = np.ma.array(given[argument])
    given[argument][3] = np.ma.masked
    with pytest.raises(ValueError, match="NaN"):
        ModalRegressor().fit(**given)


def test_a_bad_setting_is_named_at_the_fit():
    with pytest.raises(mc.InputError, match="box"):
        ModalRegressor(kernel="box").fit(X.assign(c=X.a + X.b), Y)
    with pytest.raises(mc.InputError, match="random_state"):
        ModalRegressor(random_state=-1).fit(X, Y)


def test_the_examples_run():
    failed, tried = doctest.testmod(estimators)
    assert (failed, tried > 0) == (0, True)


def test_without_scikit_learn_the_import_gives_the_remedy(monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn.base", None)
    monkeypatch.delitem(sys.modules, "modalcore.estimators")
    with pytest.raises(ImportError, match=r"pip install --upgrade scikit-learn"):
        importlib.import_module("modalcore.estimators")
