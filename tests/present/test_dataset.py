"""Which columns come first, what identifies the data, and the mixture that users edit."""

import numpy as np
import pandas as pd
import pytest

from modalcore import InputError
from modalcore.methods.data.preparing import prepare
from modalcore.present.dataset import from_catalogue, from_example, from_file
from pages.common.source.mixture_rows import mixture_parameters, parse_rows, with_dimension
from pages.parts.data.rows import preview


def uploaded(frame, **options):
    return from_file("a.csv", frame.to_csv(index=False).encode(), options)


def test_the_first_column_is_a_measurement_that_most_rows_have():
    x = np.random.default_rng(0).normal(size=30)
    frame = pd.DataFrame(
        {"id": range(30), "flag": x > 0, "won": 1 * (x > 0), "aside": x, "a": x, "b": x**2}
    )
    frame.loc[3:, "aside"] = np.nan
    assert uploaded(frame).columns == ("a",)
    assert uploaded(frame[["id", "flag"]]).columns == ("id",)


def test_a_transposed_file_is_refused_as_such():
    frame = from_example("old_faithful").frame.T
    with pytest.raises(InputError, match=r"(?i)transpos"):
        prepare(from_file("a.csv", frame.to_csv().encode(), {}).data)


def test_the_key_covers_every_cell_the_reading_and_the_columns():
    frame = pd.DataFrame({"x": np.arange(100_000) % 997 / 8, "y": 0.5})
    edited = frame.copy()
    edited.loc[54_321, "x"] += 1
    first = uploaded(frame)
    others = [uploaded(edited), uploaded(frame, header_row=0), first.choose(["y"])]
    assert len({first.key, *(other.key for other in others)}) == 4
    assert uploaded(frame).key == first.key


def test_the_truth_goes_with_all_the_simulated_columns_only():
    dataset = from_catalogue("paper", 2, 50, 1)
    assert dataset.truth.mode == pytest.approx([0.1514345650] * 2)
    assert dataset.choose(["x2"]).truth is None
    assert not dataset.frame.equals(from_catalogue("paper", 2, 50, 2).frame)


def test_mixture_rows_by_hand():
    weights, means, covariances = mixture_parameters(parse_rows(["3 1 2 2 3 0.5", "1 0 0 1 1 0"]))
    assert weights.tolist() == [0.75, 0.25]
    assert means.tolist() == [[1, 2], [0, 0]]
    assert covariances[0].tolist() == [[4, 3], [3, 9]]


def test_a_mixture_stays_valid_when_its_dimension_changes():
    rows = parse_rows(["1 1 2 3 4 -0.8"])
    assert with_dimension(rows, 1).tolist() == [[1, 1, 3]]
    assert with_dimension(rows, 3).tolist() == [[1, 1, 2, 2, 3, 4, 4, 0]]


@pytest.mark.parametrize(
    "lines",
    [[""], ["1 0"], ["1 0 1 0"], ["1 0 x"], ["1 nan 1"], ["0 0 1"], ["1 0 -1"], ["1 1e300 1"],
     ["1 0 0 1 1 1"], ["1 0 1", "1 0"], ["1 0 1"] * 13],
)  # fmt: skip
def test_impossible_mixtures_are_refused(lines):
    with pytest.raises(InputError):
        parse_rows(lines)


def test_the_preview_shows_both_ends():
    rows = preview(pd.DataFrame({"x": range(5000)}))
    assert rows["x"].tolist() == [*range(500), *range(4500, 5000)]
    assert rows.index[-1] == 5000
