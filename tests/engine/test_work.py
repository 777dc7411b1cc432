import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import modalcore as mc
from modalcore.engine.work import map_chunks, reporting, threads

DATA = np.random.default_rng(0).normal(size=(20_000, 2))


def fit(count):
    with threads(count):
        clusters = mc.mode_clusters(DATA, bandwidth=0.7, merge=False)
        mode = mc.estimate_mode(DATA, bandwidth=0.7)
    return [a.tobytes() for a in (clusters.labels, clusters.modes, mode.location)]


def test_results_are_identical_for_any_thread_count_and_for_visitors_at_once():
    with ThreadPoolExecutor(3) as visitors:
        alone, *others = visitors.map(fit, [1, 2, 5])
    assert others == [alone, alone]


def test_chunks_cover_the_range_in_order_even_when_nested():
    def inner(start, stop):
        return [i for i in range(start, stop) if map_chunks(lambda a, b: DATA.sum(), 3, "")]

    assert np.concatenate(map_chunks(inner, 500, "")).tolist() == list(range(500))


def test_raising_from_the_progress_callback_cancels():
    fractions = []

    def impatient(stage, fraction):
        fractions.append(fraction)
        if len(fractions) == 3:
            raise KeyboardInterrupt

    density = mc.kde(DATA, bandwidth=3.0)
    with reporting(impatient), pytest.raises(KeyboardInterrupt):
        density(DATA)
    assert 0 < fractions[0] < fractions[1] < fractions[2] < 1


@pytest.mark.slow
def test_an_unusable_cache_folder_is_passed_over(tmp_path):
    (tmp_path / "file").touch()
    code = "import modalcore as mc; print(mc.kde([0.0], bandwidth=1.0)([0.0])[0])"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "file")}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment)
    assert float(printed) == pytest.approx(15 / 16)
