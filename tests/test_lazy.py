from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np

import modalcore as mc
from modalcore.engine import surfaces


def test_one_fit_does_not_wait_for_anothers_tree(monkeypatch):
    """If it did so on the pool's threads, and the other needed the pool, both would hang."""
    rows, building, done = np.random.default_rng(0).normal(size=(50, 2)), Event(), Event()
    build, expected = surfaces.build_tree, mc.kde(rows, bandwidth=1.0)(rows)

    def held_up(*arguments, **keywords):
        if not building.is_set():
            building.set()
            assert done.wait(20)
        return build(*arguments, **keywords)

    monkeypatch.setattr(surfaces, "build_tree", held_up)
    with ThreadPoolExecutor() as pool:
        first = pool.submit(lambda: mc.kde(rows, bandwidth=1.0)(rows))
        assert building.wait(60)
        second = mc.kde(rows, bandwidth=1.0)(rows)
        done.set()
        np.testing.assert_array_equal([first.result(), second], [expected, expected])
