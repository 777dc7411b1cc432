import numpy as np
import pytest

import modalcore as mc
from modalcore.engine.residuals import residual_sums


@pytest.mark.parametrize(
    ("family", "d", "order", "form"),
    [("biweight", 1, 2, "radial"), ("gaussian", 2, 4, "radial"), ("biweight", 3, 4, "product")],
)
def test_sums_over_residuals_equal_the_plain_ones(family, d, order, form):
    rng, kernel = np.random.default_rng(0), mc.kernel(family, d, order, form)
    x, y, weights = rng.normal(size=(4, 700)), rng.normal(0, 0.4, (d, 700)), rng.random(700)
    lines, peak = rng.normal(0, 0.1, (3, d, 4)), kernel(np.zeros((1, d)))[0]
    heights, gradients, grams = residual_sums(kernel, x, y, weights, lines, slopes=True)
    for k, line in enumerate(lines):
        misses = y - line @ x
        slopes = -kernel.gradient(misses.T).T * weights / peak
        np.testing.assert_allclose(heights[k], kernel(misses.T) @ weights / peak, rtol=1e-9)
        np.testing.assert_allclose(gradients[k], slopes @ x.T, atol=1e-9)
        plain = np.einsum("jn,pn,qn->jpq", np.abs(slopes / misses), x, x)
        np.testing.assert_allclose(np.broadcast_to(grams[k], plain.shape), plain, atol=1e-8)
    assert (residual_sums(kernel, x, y, weights, lines, slopes=False)[0] == heights).all()
