"""The columns that an analysis opens on."""

import numpy as np
import pandas as pd
import pytest

import modalcore as mc

ROWS = 600


def read(**columns):
    return mc.read_table(pd.DataFrame(columns).to_csv(index=False).encode())


def decoys():
    """For each role, columns that a reader would not take for a measurement."""
    rng = np.random.default_rng(0)
    return [
        ("calendar", "month", rng.integers(1, 13, ROWS)),
        ("calendar", "DayOfYear", rng.integers(1, 366, ROWS)),
        ("calendar", "built", rng.integers(1950, 2020, ROWS)),
        ("calendar", "left", 100 * rng.integers(5, 24, ROWS) + rng.integers(0, 60, ROWS)),
        ("code", "q7", rng.integers(1, 6, ROWS)),
        ("code", "state", rng.integers(1, 51, ROWS)),
        ("code", "volts", np.tile(np.geomspace(1, 90, 20).round(2), ROWS // 20)),
        ("flag", "won", rng.integers(0, 2, ROWS)),
        ("constant", "g", np.full(ROWS, 9.81)),
        ("identifier", "who", np.sort(rng.choice(10**5, ROWS, replace=False))),
        ("identifier", "t", np.arange(ROWS) / 8),
        ("identifier", "PID", rng.integers(5 * 10**8, 10**9, ROWS)),
    ]


@pytest.mark.parametrize(("role", "name", "values"), decoys(), ids=[each[1] for each in decoys()])
def test_a_measurement_comes_before(role, name, values):
    table = read(**{name: values}, v=np.random.default_rng(1).gamma(3, size=ROWS).round(2))
    assert table.roles == {name: role, "v": "measurement"}
    assert table.ranked_columns == ("v", name)


@pytest.mark.parametrize("name", ["days", "hours per week", "age", "class size", "year_income"])
def test_whole_numbers_can_be_measurements_even_when_sorted(name):
    values = np.sort(np.random.default_rng(2).poisson(25, ROWS))
    assert read(**{name: values}).roles == {name: "measurement"}


def test_gaps_and_a_majority_of_zeros_count_against_a_measurement():
    x = np.random.default_rng(3).lognormal(size=ROWS).round(3)
    table = read(gaps=np.where(x > 2, x, np.nan), zeros=np.where(x > 2, x, 0), full=x)
    assert table.ranked_columns[0] == "full"
    assert table.cluster_columns == ("full",)


def test_pairs_skip_a_column_that_is_another_in_other_units():
    a, b, c, d = np.random.default_rng(4).normal(size=(4, ROWS))
    table = read(cm=a, inches=a / 2.54, noise=b, other=c, mass=a + d)
    assert table.cluster_columns == ("cm", "noise")
    assert table.regression_columns == ("cm", "mass")
    assert read(price=a + d, noise=b, cm=a).regression_columns == ("cm", "price")


def test_a_lone_measurement_is_explained_by_a_date():
    days = pd.date_range("2020-01-01", periods=ROWS)
    x = np.random.default_rng(5).normal(size=ROWS)
    assert read(id=range(ROWS), v=x, day=days).regression_columns == ("day", "v")
    assert read(v=x).regression_columns == ()


def test_a_few_full_groups_come_first():
    rng = np.random.default_rng(6)
    table = read(
        name=[f"n{i}x" for i in range(ROWS)],
        town=[f"town {i}" for i in rng.integers(0, 150, ROWS)],
        grade=rng.integers(1, 5, ROWS),
        v=rng.normal(size=ROWS),
        paid=rng.random(ROWS) < 0.5,
        one="a",
        port=rng.choice(["EWR", "JFK", "LGA"], ROWS),
    )
    assert table.grouping_columns == ("port", "paid", "grade", "town")


def test_a_tally_opens_on_its_values():
    table = read(count=[3, 9, 30, 41, 22, 14, 8, 5, 2, 2, 1, 1], size=range(30, 42))
    assert table.ranked_columns == ("size", "count")
    assert (table.cluster_columns, table.grouping_columns) == (("size",), ())
