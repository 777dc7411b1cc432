"""Getting ready for the first visitor."""

import subprocess
import sys
from functools import cache
from pathlib import Path
from threading import Thread


@cache
def compile_in_background() -> Thread:
    """Load or compile the hot loops on another thread, once for each process."""
    thread = Thread(target=_warm_up, name="modalcore-warm-up", daemon=True)
    thread.start()
    return thread


def _warm_up() -> None:
    # Importing Numba is itself slow enough to belong on this thread.
    from modalcore.engine.compiling import cache_is_empty
    from modalcore.engine.work import CORES

    second = None
    if CORES > 1 and cache_is_empty():
        command = [sys.executable, "-m", "modalcore.engine.precompile"]
        second = subprocess.Popen(command, cwd=Path(__file__).parents[1], stdin=subprocess.DEVNULL)

    from modalcore.methods.warm_up import warm_up

    warm_up()
    if second:
        second.wait()
