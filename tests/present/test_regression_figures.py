import numpy as np

import modalcore as mc
from modalcore.present.regression.figures import partial_rows


def test_partial_rows_take_out_the_other_predictors():
    x = np.random.default_rng(0).random((21, 2))
    across, up = partial_rows(mc.modal_regression(x, 1 + x @ [2, 7]), 0, 0).values.T
    np.testing.assert_allclose(up, 1 + 2 * across + 7 * np.median(x[:, 1]))
