import json
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import modalcore as mc
from modalcore.engine import cache, compiling, internals

KNOWN = numba.version_info.short in internals.KNOWN_RELEASES
known_release = pytest.mark.skipif(not KNOWN, reason="This Numba compiles in its own way.")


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
    assert internals.LEAN == KNOWN


def test_no_other_module_knows_numbas_private_names():
    private = re.compile(r"numba\.(?!njit\b)|from numba|llvmlite|_nrt|dispatcher\._[a-z]")
    sources = Path(mc.__file__).parent.rglob("*.py")
    assert [p.name for p in sources if private.search(p.read_text("utf-8"))] == ["internals.py"]


@pytest.mark.parametrize(
    "name",
    [
        "cpu.CPUTargetOptions",
        "config.CACHE_DIR",
        "dispatcher.Dispatcher",
        "lowering.Lower",
        "typed_passes.NativeLowering",
        "codegen.JITCodeLibrary",
        "compiler.Compiler",
        "caching.FunctionCache",
        "compiler_machinery.register_pass",
        "cgutils.pack_array",
    ],
)
def test_a_name_that_has_gone_is_reported_and_done_without(monkeypatch, uncached, tmp_path, name):
    with monkeypatch.context() as patch:
        patch.delattr(f"numba.core.{name}")
        without = runpy.run_path(internals.__file__)
    assert any(lost.startswith(name) for lost in without["LOST"])
    assert not without["LEAN"]
    for function in "options", "around_compiling", "keep_in":
        monkeypatch.setattr(internals, function, without[function])
    cache._HOMES.append(str(tmp_path))
    assert compiling.compiled(total)(np.arange(4.0)) == 6


@known_release
def test_a_shortcut_that_fails_in_use_is_reported_and_done_without(monkeypatch, uncached, tmp_path):
    monkeypatch.setattr(internals, "LOST", {})
    monkeypatch.delattr(internals._Lower, "_field")
    cache._HOMES.append(str(tmp_path))
    for _ in "compiled", "loaded":
        assert compiling.compiled(total)(np.arange(4.0)) == 6
    assert list(internals.LOST.values()) == ["quick compiling"]
    assert "_field" in str(internals.LOST)


@known_release
def test_the_mode_is_the_same_without_the_shortcuts():
    code = """
import json, numba, numpy as np, modalcore as mc
from unittest import mock
with mock.patch.dict(vars(numba.core.caching)) as names:  # Numba needs it back.
    del names["FunctionCache"]
    import modalcore.engine.internals
mode = mc.estimate_mode(np.random.default_rng(0).gamma(3, size=6000), bandwidth=0.6)
print(json.dumps([mode.location[0], mode.certified, mc.engine.internals.LEAN]))
"""
    location, certified, lean = json.loads(subprocess.check_output([sys.executable, "-c", code]))
    mode = mc.estimate_mode(np.random.default_rng(0).gamma(3, size=6000), bandwidth=0.6)
    assert (certified, lean) == (True, False)
    assert location == pytest.approx(mode.location[0], rel=1e-12)
