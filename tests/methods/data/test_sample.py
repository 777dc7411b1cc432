"""A sample's summaries, against NumPy's and figures that can be checked by eye."""

import numpy as np
import pytest

import modalcore as mc


def test_relative_weights_have_kishs_effective_size():
    assert mc.prepare([1, 2, 3], [0.1, 0.1, 0.4]).size == pytest.approx(0.6**2 / 0.18)


def test_the_mean_and_the_median_are_those_of_the_repeated_rows():
    values, counts = np.array([1.0, 2, 4, 10]), [2, 1, 2, 1]
    sample = mc.prepare(values, counts)
    assert sample.mean == pytest.approx(values.repeat(counts).mean())
    assert sample.centre == np.median(values.repeat(counts)) == 3
