"""Each `start()` makes the function anew, as a new process would."""

import errno
import os
import tempfile
from pathlib import Path

import pytest

from modalcore.engine import cache
from modalcore.engine.compiling import compiled

FACTOR = 0x1234_5678


def scaled(x):
    return x * FACTOR


def start():
    """Whether the function, which must be right, came from the cache."""
    function = compiled(scaled)
    assert function(3) == 3 * FACTOR
    return bool(function.stats.cache_hits)


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_HOMES", [str(tmp_path / "first"), str(tmp_path / "second")])
    monkeypatch.setattr(cache, "ENTRIES", [])
    assert not start()
    return tmp_path / "first"


def flipped(content):
    """In machine code, this gives a function that runs and is wrong."""
    place = max(content.find(FACTOR.to_bytes(4, "little")), 0)
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


def refuse_changes(monkeypatch, home):
    """Permissions would not stop root."""

    def guarded(function):
        def call(*arguments, **keywords):
            if Path(keywords.get("dir") or arguments[0]).is_relative_to(home):
                raise OSError(errno.EROFS, "Read-only file system")
            return function(*arguments, **keywords)

        return call

    for owner, name in (Path, "unlink"), (os, "replace"), (tempfile, "TemporaryFile"):
        monkeypatch.setattr(owner, name, guarded(getattr(owner, name)))


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc", "checksum"])
def test_a_damaged_file_is_compiled_again_and_replaced(home, pattern):
    for damage in (lambda _: b""), (lambda old: old[:-9]), (lambda old: old[::-1]), flipped:
        (path,) = home.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert [start(), start()] == [False, True]


@pytest.mark.parametrize("homes", [1, 2])
def test_damage_that_cannot_be_deleted_is_passed_over(home, monkeypatch, homes):
    (path,) = home.rglob("*.nbc")
    path.write_bytes(flipped(path.read_bytes()))
    refuse_changes(monkeypatch, home)
    del cache._HOMES[homes:]
    assert [start(), start()] == [False, homes == 2]


def test_a_full_disk_costs_only_the_cache(home, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    next(home.rglob("*.nbi")).unlink()
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", full)
        assert not start()
    assert [start(), start()] == [False, True]
