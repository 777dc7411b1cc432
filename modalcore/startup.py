"""Getting ready for the first visitor, without getting in their way."""

import os
import subprocess
import sys
import time
from functools import cache
from importlib import import_module
from pathlib import Path
from runpy import run_module
from threading import Thread

from modalcore.engine.cache import progress, receipt

__all__ = ["compile_in_background", "fill_cache", "preload", "progress"]

_DRAWING_SECONDS = 4.0


@cache
def fill_cache() -> subprocess.Popen[bytes] | None:
    """Unless the cache is complete, compile into it from a process that yields to all others.

    Nothing waits for it: a call compiles for itself whatever it does not find there.
    """
    if not (path := receipt()) or path.exists():
        return None
    process = subprocess.Popen(
        [sys.executable, "-m", "modalcore.startup"],
        cwd=Path(__file__).parents[1],
        stdin=subprocess.PIPE,
        stderr=subprocess.DEVNULL,  # Ctrl-C reaches it too, and a real fault shows in the page.
        creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),
    )
    if hasattr(os, "setpriority"):
        os.setpriority(os.PRIO_PROCESS, process.pid, 19)
    return process


def preload() -> None:
    """Import pandas, which every page needs."""
    import_module("pandas")


@cache
def compile_in_background() -> Thread:
    """After the first page, load or compile all the hot loops, once for each process."""
    thread = Thread(target=_warm_up, name="modalcore-warm-up", daemon=True)
    thread.start()
    return thread


def _warm_up() -> None:
    process = fill_cache()
    time.sleep(_DRAWING_SECONDS)  # The browser is still fetching and drawing that page.
    if process:
        process.wait()
    import_module("modalcore.methods.warm_up").warm_up()


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)  # Nothing is sent, so this returns when the pipe closes.
    os._exit(0)


if __name__ == "__main__":
    Thread(target=_end_with_parent, daemon=True).start()
    run_module("modalcore.methods.warm_up", run_name="__main__")
