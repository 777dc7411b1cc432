"""With the ranges of normal errors, the intervals and the test are Tukey's."""

import numpy as np
import pytest
from scipy import stats

from modalcore.methods.compare.pairs import critical_score, interval, tail, zero_scores
from modalcore.methods.compare.ranges import RADII


def normal_ranges(centre, error):
    return centre + error * np.array([[-RADII], [RADII]])


@pytest.mark.parametrize("groups", [2, 3, 6, 40])
def test_the_tail_is_scipys_studentized_range(groups):
    scores = np.array([0.3, 1.96, 3.0, 4.5])
    expected = stats.studentized_range.sf(scores * np.sqrt(2), groups, np.inf)
    assert tail(scores, groups, 1) == pytest.approx(expected, rel=1e-4)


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
