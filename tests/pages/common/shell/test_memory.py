"""The budget, and the sizes that it goes by."""

import gc
import tracemalloc
import weakref

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from pages.common.shell.memory import MEGABYTE, SETTING, Kept, Memory, budget_from_setting
from pages.common.shell.sizes import blocks_of
from tests.pages.screen import answer, upload
from tests.pages.tables import column


def megabytes(count):
    return np.zeros(int(count * MEGABYTE), np.uint8)


def size_of(value):
    return sum(blocks_of(Kept(value)).values())


@pytest.mark.parametrize("text", ["string[pyarrow]", object])
def test_a_table_has_the_size_that_pandas_gives_it(text):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(20_000, 3)))
    frame["name"] = pd.Series([f"name {'x' * k}" for k in rng.integers(2, 90, 20_000)], dtype=text)
    assert size_of(frame) == pytest.approx(frame.memory_usage(deep=True).sum(), rel=0.1)


@pytest.mark.parametrize("method", ["mode_clusters", "estimate_mode"])
def test_a_result_has_the_size_that_python_frees_with_it(method):
    rows = np.random.default_rng(0).normal(size=(50_000, 2))
    getattr(mc, method)(rows[:500], bandwidth=1.0)
    tracemalloc.start()
    try:
        result = getattr(mc, method)(rows.copy(), bandwidth=1.0)
        size = size_of(result)
        gc.collect()
        before = tracemalloc.get_traced_memory()[0]
        del result
        gc.collect()
        freed = before - tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert size == pytest.approx(freed, rel=0.15)


def test_what_results_have_in_common_counts_once():
    memory, rows = Memory(100 * MEGABYTE), megabytes(8)
    visitor = memory.admit()
    memory.hold_file(visitor, "upload", rows)
    for k in range(3):
        memory.hold(visitor, "Work", k, Kept([rows[k:], megabytes(1)]), keep=9)
    assert memory.used == pytest.approx(11 * MEGABYTE, rel=0.01)


def test_files_push_out_the_least_recently_used_results_and_never_each_other():
    memory = Memory(20 * MEGABYTE)
    first, second = memory.admit(), memory.admit()
    for k in range(4):
        memory.hold(first, "Work", k, Kept(megabytes(4)), keep=9)
    memory.find(first, "Work", 0, keep=9)
    memory.hold_file(second, "upload", megabytes(9))
    assert [k for k in range(4) if memory.find(first, "Work", k, keep=9)] == [0, 3]

    with pytest.raises(mc.InputError, match=r"needs 2\.0 MB or more, and 1\.0 MB is free"):
        memory.hold_file(first, "upload", megabytes(2))
    memory.hold(first, "Work", 4, Kept(megabytes(30)), keep=9)
    assert memory.used <= memory.budget
    assert second.files["upload"].value.size == 9 * MEGABYTE
    memory.hold_file(second, "upload", megabytes(9.5))  # In place of their own.


def test_a_visitor_takes_their_file_and_large_shared_results_with_them():
    memory = Memory(500 * MEGABYTE)
    visitor, file = memory.admit(), megabytes(1)
    for k, size in enumerate([1, 50]):
        memory.share(kept := Kept(megabytes(size), ("Work", k)))
        memory.hold(visitor, "Work", k, kept, keep=9)
    memory.hold_file(visitor, "upload", file)
    assert memory.find(memory.admit(), "Work", 1, keep=9) is kept
    file = weakref.ref(file)
    del visitor, kept
    assert file() is None
    assert [k for k in (0, 1) if memory.find(memory.admit(), "Work", k, keep=9)] == [0]


def test_a_shared_result_that_has_grown_large_is_not_kept_spare():
    memory, parts = Memory(500 * MEGABYTE), []
    memory.share(Kept(parts, ("Work", 0)))
    memory.measure_spares()
    assert memory.find(memory.admit(), "Work", 0, keep=9)
    parts.append(megabytes(50))
    memory.measure_spares()
    assert not memory.find(memory.admit(), "Work", 0, keep=9)


@pytest.mark.parametrize("text", ["0", "-5", "2 GB", "1.5"])
def test_a_bad_setting_is_named(monkeypatch, text):
    monkeypatch.setenv(SETTING, text)
    with pytest.raises(mc.InputError, match=SETTING):
        budget_from_setting()


def test_past_the_budget_an_upload_is_refused_and_nobody_loses_theirs(open_page, own_memory):
    own_memory.budget = MEGABYTE
    first = upload(open_page("mode"), "first.csv", column(15_000, 50))
    second = upload(open_page("mode"), "small.csv", column(200, 70))
    answers = answer(first), answer(second)
    # One would fit as a file but not as a table too, and one not at all.
    for rows in 15_000, 60_000:
        upload(second, "large.csv", column(rows, 90))
        assert "no room" in second.error[0].value
        assert answers[1] in [text.value for text in second.markdown]
    assert answer(first.run()) == answers[0]
    assert own_memory.used <= MEGABYTE


def test_a_study_file_needs_room_too(open_page, own_memory):
    own_memory.budget = MEGABYTE
    app = upload(open_page("simulation", study="The whole paper"), "a.jsonl", b" " * MEGABYTE)
    assert "no room" in app.error[0].value
