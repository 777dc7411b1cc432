"""A forked worker inherits its parent's pools and locks, and none of its threads."""

import io
import multiprocessing
import time
from contextlib import contextmanager
from threading import Event, Thread

import numpy as np
import pytest

import modalcore as mc
from modalcore.engine import cache, surfaces
from modalcore.engine.compiling import compiled
from modalcore.engine.work import map_chunks, threads

pytestmark = [
    pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="No fork."),
    pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning"),
]
DATA = np.random.default_rng(0).normal(size=(12_000, 2))


def in_a_fork(function):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply_async(function).get(timeout=90)


@contextmanager
def meanwhile(function, reached):
    thread = Thread(target=function)
    thread.start()
    assert reached.wait(90)
    yield
    thread.join()


def heights():
    return mc.kde(DATA, bandwidth=0.5)(DATA[:9]).tolist()


def use_every_pool():
    text = "a,b\n" + "\n".join(f"{a:.3f},{b:.3f}" for a, b in DATA)
    frame = mc.read_table(io.BytesIO(text.encode())).frame
    with threads(2):
        map_chunks(lambda start, stop: time.sleep(0.005), 20, "")
        return mc.kde(frame, bandwidth=0.5)(frame).tolist()


def test_a_worker_forked_after_a_fit_gets_the_same_answer():
    expected = use_every_pool()
    assert in_a_fork(use_every_pool) == expected


def test_a_fork_while_another_thread_builds_a_tree(monkeypatch):
    expected, reached, forked = heights(), Event(), Event()
    build = surfaces.build_tree

    def held_up(*arguments, **keywords):
        if not reached.is_set():
            reached.set()
            forked.wait()
        return build(*arguments, **keywords)

    monkeypatch.setattr(surfaces, "build_tree", held_up)
    with meanwhile(heights, reached):
        try:
            assert in_a_fork(heights) == expected
        finally:
            forked.set()


def compile_and_call():
    return compiled(lambda x: x + 1)(1), cache.progress()


def test_a_fork_while_another_thread_compiles(monkeypatch):
    monkeypatch.setattr(cache, "_HOMES", [])
    monkeypatch.setattr(cache, "ENTRIES", [])
    reached, function = Event(), compiled(lambda x: x + 2)
    add = function.add_overload

    def held_up(result):
        reached.set()
        time.sleep(0.3)
        add(result)

    function.add_overload = held_up
    with meanwhile(lambda: function(1), reached):
        assert in_a_fork(compile_and_call) == (2, None)
