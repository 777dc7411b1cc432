"""Getting ready for the first visitor."""

from functools import cache
from threading import Thread


@cache
def compile_in_background() -> Thread:
    """Load or compile the hot loops on another thread, once for each process."""
    thread = Thread(target=_warm_up, name="modalcore-warm-up", daemon=True)
    thread.start()
    return thread


def _warm_up() -> None:
    # Importing Numba is itself slow enough to belong on this thread.
    from modalcore.methods.warm_up import warm_up

    warm_up()
