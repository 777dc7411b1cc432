"""The same answers however the process was set up. Each test starts a Python of its own."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import modalcore as mc
from tests.engine import small_calls

ROOT = Path(__file__).parents[2]
WINDOWS_LONGEST_PATH = 259


def printed_by(code, folder=ROOT, **variables):
    """The JSON that this code prints, with no warning. A variable that is None is unset."""
    environment = {name: text for name, text in (os.environ | variables).items() if text}
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", code]
    ended = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (0, "")
    return json.loads(ended.stdout)


@pytest.mark.slow
def test_without_the_compiler_small_calls_give_the_same_answers():
    code = "import json; from tests.engine.small_calls import answers; print(json.dumps(answers()))"
    interpreted = printed_by(code, NUMBA_DISABLE_JIT="1")
    for name, compiled in small_calls.answers().items():
        np.testing.assert_allclose(interpreted[name], compiled, rtol=1e-6, atol=1e-9, err_msg=name)


def test_warming_up_without_the_compiler_does_not_mark_the_cache_complete():
    code = (
        "import json; from modalcore.engine.cache import receipt as r; print(json.dumps(str(r())))"
    )
    assert printed_by(code, NUMBA_DISABLE_JIT="1") != printed_by(code, NUMBA_DISABLE_JIT=None)


@pytest.mark.slow
@pytest.mark.parametrize("beforehand", ["", "answers()"], ids=["first use", "later use"])
def test_a_thread_that_outlives_the_main_one_gets_the_same_answers(beforehand):
    code = f"""
import json, threading, modalcore

def answers():
    from tests.engine.small_calls import answers_from_every_pool
    return answers_from_every_pool()

def outlive():
    threading.main_thread().join()
    print(json.dumps(answers()))

{beforehand}
threading.Thread(target=outlive).start()
"""
    assert printed_by(code) == small_calls.answers_from_every_pool()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("numba", "openmp", "limit"),
    [(None, "1", 1), ("1", None, 1), ("2", "1", 2), (None, None, 3)],
)
def test_the_pool_has_as_many_threads_as_the_environment_allows(numba, openmp, limit):
    code = """
import threading, time, modalcore.cores as cores
cores.usable_cores = lambda: 3
cores.CORES = cores.allowed_threads()
from modalcore.engine.work import map_chunks

def working_thread(start, stop):
    time.sleep(0.01 * (stop - start))
    return threading.get_ident()

print(len(set(map_chunks(working_thread, 40, "")[1:])))  # The caller runs the first chunk.
"""
    assert printed_by(code, NUMBA_NUM_THREADS=numba, OMP_NUM_THREADS=openmp) == limit


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Its temporary folder is too deep.")
@pytest.mark.parametrize(("length", "beside_the_package"), [(85, True), (150, False)])
def test_the_caches_paths_fit_windows(tmp_path_factory, length, beside_the_package):
    """Python's own installer for Windows gives about 75 characters, and the Store's about 140."""
    home = tmp_path_factory.mktemp("h")
    packages = Path(f"{home}/s".ljust(length, "s"))
    unwanted = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(mc.__file__).parent, packages / "modalcore", ignore=unwanted)
    code = """
import json, sys, numpy, modalcore.methods.warm_up
from modalcore.engine import cache, ties

written = []
sys.addaudithook(lambda event, about: event == "os.rename" and written.append(about[0]))
ties.count_ties(numpy.ones(3))
names = [f"{entry.__module__}.{entry.__name__}" for entry in cache.ENTRIES]
longer = max(map(len, names)) - len("modalcore.engine.ties._count")
print(json.dumps([[path for path in written if ".nb" in path], longer]))
"""
    temporary, longer = printed_by(code, packages, NUMBA_CACHE_DIR=None, HOME=str(home))
    assert max(map(len, temporary)) + longer + 1 <= WINDOWS_LONGEST_PATH  # A longer line number.
    assert Path(temporary[0]).is_relative_to(packages) == beside_the_package
