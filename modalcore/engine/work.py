"""Long work in chunks, on a shared thread pool, with progress and cancelling."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache
from time import perf_counter
from typing import TypeVar

from modalcore.arrays import Floats
from modalcore.cores import CORES, Pool
from modalcore.forking import at_fork

T = TypeVar("T")
Progress = Callable[[str, float], None]

_CHUNK_SECONDS = 0.05  # Short enough for Cancel to feel immediate.
_HANDOVER_SECONDS = 0.002  # Less work than this is not worth waking a thread for.

_progress: ContextVar[Progress | None] = ContextVar("progress", default=None)
_threads: ContextVar[int] = ContextVar("threads", default=CORES)


@cache
def _pool() -> Pool:
    # A pool thread that waited on the pool could deadlock it, so nested work stays in its thread.
    return Pool(CORES, "modalcore", initializer=_threads.set, initargs=(1,))


at_fork(after_in_child=_pool.cache_clear)


@contextmanager
def _setting(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def reporting(callback: Progress | None) -> AbstractContextManager[None]:
    """Follow the progress of the calls made in a `with` block, or cancel them.

    Parameters
    ----------
    callback : callable or None
        Called as `callback(stage, fraction)` between chunks of work, on the calling thread. An
        exception that it raises ends the work and reaches the caller. None silences the block.

    Returns
    -------
    context manager

    Notes
    -----
    `fraction` is the share of the current stage that is done, and a call has several stages.

    Examples
    --------
    >>> import modalcore as mc
    >>> stages = set()
    >>> with mc.reporting(lambda stage, fraction: stages.add(stage)):
    ...     mode = mc.estimate_mode(mc.read_example("rivers").frame)
    >>> "Choosing the bandwidth" in stages
    True
    """
    return _setting(_progress, callback)


def threads(count: int) -> AbstractContextManager[None]:
    """Use at most `count` threads. No result depends on it."""
    return _setting(_threads, count)


def report(stage: str, fraction: float) -> None:
    """Tell whoever listens how far the work has come."""
    if callback := _progress.get():
        callback(stage, fraction)


def part(stage: str, start: float, stop: float) -> AbstractContextManager[None]:
    """Report the work inside as one stretch of a longer `stage`, and never go backwards."""
    outer, reached = _progress.get(), start

    def forward(_: str, fraction: float) -> None:
        nonlocal reached
        reached += (stop - reached) * fraction / 20  # It may hold any number of smaller stages.
        if outer:
            outer(stage, reached)

    return reporting(forward if outer else None)


def affordable(values: Floats) -> int:
    """How many passes over these values take a millisecond or so."""
    return 2 + 4_000_000 // values.size


def map_chunks(
    function: Callable[[int, int], T], count: int, stage: str, quick: int = 2
) -> list[T]:
    """`function(start, stop)` over consecutive chunks of `range(count)`, results in order.

    Chunks are sized by the clock, so an item's result must not depend on the chunk it is in.
    As many as `quick` items are known to take little time.
    """
    if 0 < count <= quick:
        only = [function(0, count)]
        report(stage, 1.0)
        return only

    def timed(start: int, stop: int) -> tuple[T, int, float]:
        began = perf_counter()
        result = function(start, stop)
        return result, stop, max(perf_counter() - began, 1e-7) / (stop - start)

    workers = _threads.get()
    results: list[T] = []
    running: deque[Future[tuple[T, int, float]]] = deque()
    handed, size, shared = 0, max(quick // 4, 2), False
    try:
        while handed < count or running:
            while shared and handed < count and len(running) <= workers:
                stop = min(handed + size, count)
                running.append(_pool().submit(timed, handed, stop))
                handed = stop
            if running:
                result, done, pace = running.popleft().result()
            else:
                result, done, pace = timed(handed, min(handed + size, count))
                handed = done
            results.append(result)
            left = count - handed
            shared = workers > 1 and (shared or pace * min(left, 8 * size) > _HANDOVER_SECONDS)
            size = max(1, min(16 * size, int(_CHUNK_SECONDS / pace)))
            if shared:
                size = min(size, max(left // (2 * workers), int(_HANDOVER_SECONDS / 4 / pace), 1))
            report(stage, done / count)
    finally:
        wait([future for future in running if not future.cancel()])
    return results
