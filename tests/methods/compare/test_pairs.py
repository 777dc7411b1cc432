"""With the ranges of normal errors, the intervals and the test are Tukey's."""

import numpy as np
import pytest

from modalcore.methods.compare.pairs import critical_score, interval, tail, zero_scores
from modalcore.methods.compare.ranges import RADII


def normal_ranges(centre, error):
    return centre + error * np.array([[-RADII], [RADII]])


@pytest.mark.parametrize("groups", [2, 3, 6, 40])
@pytest.mark.parametrize("columns", [1, 3])
def test_the_tail_is_that_of_the_greatest_simulated_score(groups, columns):
    scores = np.array([0.0, 0.3, 1.96, 3.0, 4.5])
    modes = np.random.default_rng(0).normal(size=(groups, columns, 40_000))
    greatest = np.ptp(modes, axis=0).max(axis=0) / np.sqrt(2)
    expected = (greatest > scores[:, None]).mean(axis=1)
    assert tail(scores, groups, columns) == pytest.approx(expected, abs=0.008)


def test_critical_scores_match_the_published_tables():
    assert critical_score(0.95, 6, 1) * np.sqrt(2) == pytest.approx(4.030, abs=1e-3)
    assert critical_score(0.95, 2, 2) == pytest.approx(2.236, abs=1e-3)  # Šidák's, for two tests.


def test_normal_errors_add_in_squares():
    first, second = normal_ranges(12, 3), normal_ranges(2, 4)
    assert interval(first, second, np.array([1.5]))[:, 0] == pytest.approx([2.5, 17.5], abs=1e-3)
    assert zero_scores(first, second, 0) == pytest.approx([2.0], abs=1e-3)


def test_on_a_circle_a_whole_turn_is_no_difference():
    first, second = normal_ranges(355, 3), normal_ranges(5, 4)
    assert zero_scores(first, second, 360) == pytest.approx([2.0], abs=1e-3)
