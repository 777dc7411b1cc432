import numpy as np
import pytest

from modalcore.engine import boundaries


@pytest.mark.parametrize("square", [False, True])
def test_reflections_are_the_images_within_reach(monkeypatch, square):
    monkeypatch.setattr(boundaries, "BATCH", 7)
    rng, reach = np.random.default_rng(0), 1.3
    points, weights = rng.random((2, 30)), rng.random(30)
    box = boundaries.Boundaries(np.zeros(2), np.ones(2), np.array([False, True]))
    images = np.array(
        [
            (sign * x + 2 * turn, y + lap, weight)
            for x, y, weight in zip(*points, weights, strict=True)
            for sign in (1, -1)
            for turn in range(-2, 3)
            for lap in range(-3, 4)
        ]
    )
    beyond = images[:, :2] - images[:, :2].clip(0, 1)
    images = images[np.linalg.norm(beyond, np.inf if square else 2, axis=1) <= reach]
    ours = box.reflected(points, weights, reach, square, len(images)).T
    assert box.reflected(points, weights, reach, square, len(images) - 1) is None
    np.testing.assert_allclose(*(rows[np.lexsort(rows.T)] for rows in (ours, images)), atol=1e-14)
