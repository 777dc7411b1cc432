"""Sums that find the rows' images, against sums over stored reflections."""

import numpy as np
import pytest

import modalcore as mc
from modalcore.engine.boundaries import Boundaries
from modalcore.engine.profiles import profile_of
from modalcore.engine.sums import Surface
from modalcore.engine.surfaces import without_reflections
from modalcore.engine.tree import build_tree


@pytest.mark.parametrize(
    ("family", "order", "form", "span"),
    [
        ("biweight", 2, "radial", 0.45),  # The kernel laps the boundaries twice.
        ("biweight", 2, "radial", 3.0),
        ("epanechnikov", 4, "product", 0.9),
        ("gaussian", 2, "radial", 6.0),
    ],
)
def test_found_images_give_the_sums_of_stored_reflections(family, order, form, span):
    rng, kernel = np.random.default_rng(0), mc.kernel(family, 5, order, form)
    low, high = np.array([[0, 0, 0, -np.inf, -np.inf], [span, span, np.inf, span, np.inf]])
    boundaries, profile = Boundaries(low, high, np.arange(5) == 1), profile_of(kernel)
    rows, points = span * rng.uniform(-0.1, 1.1, (2, 30, 5)).clip(0, 1)  # Some are on boundaries.
    weights = rng.random(30)
    reflections = boundaries.reflected(rows.T, weights, profile.reach, profile.product, np.inf)
    stored = Surface(build_tree(reflections, reflections[-1]), kernel, boundaries)
    finding = without_reflections(np.vstack([rows.T, weights]), weights, kernel, boundaries)
    assert finding.neighbours_up_to(0, rows[0]) is None  # It must leave no walk half done.
    for ours, theirs in zip(finding.evaluate(points), stored.evaluate(points), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-10)
