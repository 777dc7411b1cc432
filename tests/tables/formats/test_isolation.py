"""No file ends the process that reads it, whichever thread or fork that is."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from modalcore.tables.formats.isolation import ChildFailed, isolated
from tests.tables.helpers import PENGUINS

CASES = Path(__file__).parents[2] / "cases"


def printed_by(script):
    command = [sys.executable, "-c", script]
    process = subprocess.run(command, cwd=CASES, capture_output=True, text=True, check=False)
    assert process.returncode == 0, process.stderr
    return process.stdout.split()


def test_a_footer_on_which_arrow_aborts():
    script = """
import modalcore as mc
try:
    mc.read_table("damaged.parquet")
except mc.InputError as error:
    print(error)
"""
    assert "damaged" in printed_by(script)


def test_a_child_that_aborts_or_hangs_is_a_failure():
    with pytest.raises(ChildFailed):
        isolated(os.abort)
    with pytest.raises(ChildFailed) as failure:
        isolated(time.sleep, 600, patience=0.2)
    assert failure.value.timed_out


def test_the_child_does_not_wait_for_pandas():
    """Only INT96 dates make it wait, as Arrow imports pandas to hand them to NumPy."""
    script = """
import sys
from modalcore.tables.formats import parquet_process, sheet_process
parquet_process.unpack(content, 10**6)
assert "pandas" not in sys.modules
"""
    content = PENGUINS.to_parquet()
    assert isolated(exec, script, {"content": content}) is None


@pytest.mark.skipif(sys.platform != "linux", reason="It forks.")
@pytest.mark.slow
def test_from_threads_from_a_forked_worker_and_after_the_main_thread_has_ended():
    script = """
import multiprocessing, threading
from concurrent.futures import ThreadPoolExecutor
import pandas as pd, modalcore as mc

content = pd.DataFrame({"x": range(20_000), "y": 1.5}).to_parquet()
def rows(_):
    return len(mc.read_table(content).frame)
def late():
    threading.main_thread().join()
    print(rows(0))

with ThreadPoolExecutor(2) as pool:
    print(*pool.map(rows, range(2)))
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply(rows, [0]))
threading.Thread(target=late).start()
"""
    assert printed_by(script) == ["20000"] * 4
