"""Pages take turns to draw. Thirty that fight over the GIL finish later, and all finish last."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition, get_ident
from time import monotonic

_LONGEST_TURN = 0.2  # Seconds. After that the next page starts too, so none can hold up the rest.

_changed = Condition()
_turns: dict[int, float] = {}  # When each thread's turn began.


def _take() -> None:
    with _changed:
        while _turns and (left := max(_turns.values()) + _LONGEST_TURN - monotonic()) > 0:
            _changed.wait(left)
        _turns[get_ident()] = monotonic()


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
