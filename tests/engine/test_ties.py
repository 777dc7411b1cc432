import numpy as np
import pytest

from modalcore.engine.ties import count_ties
from modalcore.methods.data.margins import Margin


@pytest.mark.parametrize("step", [1e-300, 0.01, 0.1, 1, 2.54, 2.0**40])
@pytest.mark.parametrize("spread", [0.1, 30, 3000])
def test_a_long_columns_margin_is_numpys_count(step, spread):
    table = np.random.default_rng(0).normal(0, spread, (60_000, 2)).round() * step  # Has −0 too.
    values, counts = np.unique(table[:, 0], return_counts=True)
    margin = Margin.of(table[:, 0], np.broadcast_to(0.5, len(table)))
    np.testing.assert_array_equal(margin, [values, counts / 2])
    assert (count_ties(table[:, 0]) is None) == (len(values) > 4096)
