import re
import runpy
from pathlib import Path

import numba
import numpy as np
import pytest

import modalcore as mc
from modalcore.engine import cache, compiling, internals


def total(values):
    result = 0.0
    for i in range(len(values)):
        result += values[i]
    return result


@pytest.fixture
def uncached(monkeypatch):
    monkeypatch.setattr(cache, "_HOMES", [])
    monkeypatch.setattr(cache, "ENTRIES", [])


def test_nothing_is_lost_with_this_numba(uncached):
    assert compiling.compiled(total)(np.arange(4.0)) == 6
    assert not internals.LOST, f"Numba {numba.__version__} lacks these names: {internals.LOST}"


def test_no_other_module_knows_numbas_private_names():
    private = re.compile(r"numba\.(?!njit\b)|from numba|llvmlite|_nrt|dispatcher\._[a-z]")
    sources = Path(mc.__file__).parent.rglob("*.py")
    assert [p.name for p in sources if private.search(p.read_text("utf-8"))] == ["internals.py"]


@pytest.mark.parametrize(
    "name",
    [
        "cpu.CPUTargetOptions",
        "config.CACHE_DIR",
        "dispatcher.Dispatcher.compile",
        "dispatcher.Dispatcher.enable_caching",
    ],
)
def test_a_name_that_has_gone_is_reported_and_done_without(monkeypatch, uncached, tmp_path, name):
    with monkeypatch.context() as patch:
        patch.delattr(f"numba.core.{name}")
        without = runpy.run_path(internals.__file__)
    assert any(lost.startswith(name) for lost in without["LOST"])
    for member in "OPTIONS", "around_compiling", "keep_in":
        monkeypatch.setattr(internals, member, without[member])
    cache._HOMES.append(str(tmp_path))
    assert compiling.compiled(total)(np.arange(4.0)) == 6
    assert any(tmp_path.rglob("*.nbc")) == name.startswith("cpu")
