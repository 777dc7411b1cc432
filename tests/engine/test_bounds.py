import numpy as np
import pytest

import modalcore as mc
from modalcore.engine.bounds import bound_boxes
from tests import slow


@pytest.mark.slow
@pytest.mark.parametrize(("family", "order"), slow.kernels((2, 4, 6, 12)))
@pytest.mark.parametrize(
    ("d", "form"), [(1, "radial"), (2, "radial"), (3, "radial"), (2, "product")]
)
def test_no_point_in_a_box_exceeds_its_bound(family, order, d, form):
    """Tight clumps are pooled, and with few of them no slack elsewhere can hide a wrong term."""
    rng = np.random.default_rng(order + d)
    for clumps in 1, 8:
        sizes = 10 ** rng.uniform(-3, -0.7, (clumps, 1, 1))
        data = rng.uniform(-1, 1, (clumps, 1, d)) + sizes * rng.exponential(size=(clumps, 40, d))
        surface = mc.kde(
            data.reshape(-1, d), kernel=family, order=order, form=form, bandwidth=1.0
        ).surface
        centres = rng.uniform(-1.3, 1.3, (150, d))
        halves = 10 ** rng.uniform(-2.5, 0, (150, 1)) * rng.uniform(0.3, 1, (150, d))
        inside = np.vstack([rng.uniform(-1, 1, (8, d)), rng.choice([-1, 1], (8, d))])
        points = centres[:, None] + halves[:, None] * inside
        highest = surface.heights(points.reshape(-1, d)).reshape(150, -1).max(axis=1)
        assert (bound_boxes(surface, centres, halves)[0] >= highest - 1e-9).all()


@pytest.mark.parametrize("order", range(2, 13, 2))
@pytest.mark.parametrize("d", [1, 2, 3, 8, 20])
def test_the_envelopes_that_the_crude_bounds_assume(order, d):
    radii = np.linspace(0, 12, 4001)
    for family, envelope in (
        ("biweight", 1),
        ("epanechnikov", 1),
        ("gaussian", np.exp(-(radii**2) / 4)),
    ):
        values = mc.kernel(family, d, order)(radii[:, None] * np.eye(d)[0])
        assert (values / values[0] <= envelope + 1e-12).all()


@pytest.mark.parametrize("d", [1, 2])
def test_boxes_that_share_a_walk_keep_their_bounds_on_many_rows(d):
    rng = np.random.default_rng(d)
    surface = mc.kde(rng.gamma(3, size=(20_000, d)).round(3 - d), bandwidth=1.0).surface
    for half in 0, 1e-3, 0.02, 0.1, 0.5:
        centres, halves = rng.uniform(-1, 0, (200, d)), np.full((200, d), half)
        points = centres[:, None] + half * (np.array(list(np.ndindex((3,) * d))) - 1)
        highest = surface.heights(points.reshape(-1, d)).reshape(200, -1).max(axis=1)
        excess = bound_boxes(surface, centres, halves)[0] / highest - 1
        assert -1e-12 < excess.min() <= excess.max() < 1e-9 + 30 * half**2
