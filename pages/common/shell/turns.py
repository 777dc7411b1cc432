"""Pages take turns to draw. Thirty that fight over the GIL finish later, and all finish last."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition, get_ident
from time import monotonic, sleep

_LONGEST_TURN = 0.2  # Seconds. After that the next page starts too, so none can hold up the rest.
_LONGEST_DEFERRAL = 3.0

_changed = Condition()
_turns: dict[int, float] = {}  # When each thread's turn began.
_queue: set[int] = set()


def _take() -> None:
    with _changed:
        _queue.add(get_ident())
        while _turns and (left := max(_turns.values()) + _LONGEST_TURN - monotonic()) > 0:
            _changed.wait(left)
        _turns[get_ident()] = monotonic()
        _queue.remove(get_ident())


def _give_up() -> bool:
    with _changed:
        _changed.notify()
        return _turns.pop(get_ident(), None) is not None


@contextmanager
def in_turn() -> Iterator[None]:
    _take()
    try:
        yield
    finally:
        _give_up()


@contextmanager
def standing_aside() -> Iterator[None]:
    """Let other pages draw while this one waits for something."""
    had_turn = _give_up()
    yield
    if had_turn:
        _take()


def wait_for_spare_time() -> None:
    """For work that is done ahead of need: it goes on when no page is drawing or waiting to."""
    deadline = monotonic() + _LONGEST_DEFERRAL
    while (_turns or _queue) and monotonic() < deadline:
        sleep(0.05)
