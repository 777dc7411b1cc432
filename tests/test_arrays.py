"""However a gap is written, every argument that takes an array treats it as it does NaN."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import modalcore as mc
from modalcore.methods.regression.rows import paired

RNG = np.random.default_rng(0)
X, Y, COUNTS = RNG.normal(size=60), RNG.gamma(3, size=60), RNG.integers(1, 4, 60)
GAPS = np.arange(60) % 7 == 2


def with_gaps(values, gap):
    return [gap if is_gap else value for value, is_gap in zip(values.tolist(), GAPS, strict=True)]


SPELLINGS = {
    "masked": lambda values: np.ma.array(np.where(GAPS, -999, values), mask=GAPS),
    "masked objects": lambda values: np.ma.array(with_gaps(values, "?"), object, mask=GAPS),
    "list of masked": lambda values: with_gaps(values, np.ma.masked),
    "None": lambda values: with_gaps(values, None),
    "NA": lambda values: with_gaps(values, pd.NA),
    "Series of objects": lambda values: pd.Series(with_gaps(values, pd.NA), dtype=object),
    "nullable": lambda values: pd.array(with_gaps(values, None)),
    "categories": lambda values: pd.Categorical(with_gaps(values, None)),
    "polars": lambda values: pl.Series(with_gaps(values, None)),
    "Arrow": lambda values: pa.array(with_gaps(values, None)),
}


@pytest.fixture(scope="module")
def uses():
    clusters = mc.mode_clusters(X, bandwidth=1)
    line, curves = mc.modal_regression(X, Y, bandwidth=2), mc.modal_curves(X, Y, bandwidth=[2, 2])
    truths = pd.Series(X > 0)
    uses = {
        "data": lambda gapped: mc.prepare(gapped(X)).to_frame(),
        "weights": lambda gapped: mc.prepare(X, gapped(COUNTS)).to_frame(),
        "as_weights": lambda gapped: mc.as_weights(gapped(COUNTS), "relative"),
        "overview": lambda gapped: mc.overview(truths, weights=gapped(Y)).to_frame().share,
        "by": lambda gapped: mc.compare_modes(X, gapped(COUNTS % 2), bandwidth=2).p_value,
        "x": lambda gapped: paired(gapped(X), Y)[0].to_frame(),
        "y": lambda gapped: paired(X, gapped(Y))[1].to_frame(),
        "density": lambda gapped: clusters.kde(gapped(X)),
        "starts": lambda gapped: clusters.kde.climb(gapped(X)),
        "clusters": lambda gapped: clusters.predict(gapped(X)),
        "line": lambda gapped: line.predict(gapped(X)),
        "curves": lambda gapped: curves.density(gapped(X), gapped(Y)),
        "kernel": lambda gapped: mc.kernel("gaussian")(gapped(X)),
        "mixture": lambda gapped: mc.NormalMixture([1], [0], [1]).pdf(gapped(X)),
    }
    return [(name, use, use(lambda v: np.where(GAPS, np.nan, v))) for name, use in uses.items()]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_gap_is_a_gap_in_every_argument(uses, spelling):
    for name, use, expected in uses:
        np.testing.assert_array_equal(use(SPELLINGS[spelling]), expected, name)


@pytest.mark.parametrize("unit", ["datetime64[s]", "timedelta64[s]"])
def test_masked_times_are_left_out(unit):
    times = np.ma.array(np.arange(60).astype(unit), mask=GAPS)
    for data in (times, list(times)):
        assert mc.prepare(data).rows.tolist() == np.flatnonzero(~GAPS).tolist()


def test_a_list_of_masked_rows_keeps_its_masks():
    rows = np.ma.array([[1, 2], [3, -999], [5, 6]], mask=[[0, 0], [0, 1], [0, 0]])
    assert mc.prepare(list(rows)).rows.tolist() == [0, 2]


@pytest.mark.parametrize("labels", [["a", "b"], [False, True], [2**60, 2**60 + 1]])
def test_masked_labels_leave_the_others_as_they_are(labels):
    found = mc.compare_modes(X, np.ma.array(labels * 30, mask=GAPS), bandwidth=2)
    assert list(found.estimates) == labels
    assert sum(each.kde.sample.size for each in found.estimates.values()) == (~GAPS).sum()


def test_a_climb_from_a_missing_start_ends_nowhere():
    density = mc.kde(np.column_stack([X, Y]), bandwidth=2)
    starts = [[0, np.nan], [0, 2]]
    assert np.isnan(density.climb(starts)).tolist() == [[True, True], [False, False]]
    assert [np.isnan(path).all() for path in density.paths(starts)] == [True, False]


def test_a_masked_setting_is_refused():
    masked = np.ma.array([1.0, 2.0], mask=[False, True])
    with pytest.raises(mc.InputError, match="bandwidth must be finite"):
        mc.kde(np.column_stack([X, Y]), bandwidth=masked)
    with pytest.raises(mc.InputError, match="multiples"):
        mc.mode_tree(X, multiples=masked)


def test_masked_fields_are_never_read_as_values():
    records = np.ma.array([(1.0,), (-999.0,), (2.0,)], [("a", float)], mask=[(0,), (1,), (0,)])
    assert mc.prepare(records).rows.tolist() == [0, 2]
