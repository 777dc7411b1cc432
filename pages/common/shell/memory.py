"""What the server keeps for its visitors, within one budget.

A visitor owns what they hold, so it goes when their session does. Files are never taken away.
Results can be computed again, so they give way, the least recently used first.
"""

import os
from collections import OrderedDict
from collections.abc import Hashable, Iterable, Iterator
from itertools import count
from threading import RLock
from typing import Any
from weakref import WeakSet, WeakValueDictionary

import modalcore as mc
from pages.common.shell.sizes import Blocks, blocks_of

SETTING = "MODALCORE_MEMORY_MB"
MEGABYTE = 2**20
_DEFAULT_MEGABYTES = 4096  # Half of it holds the largest table that the reader accepts.
_SPARE = 16 * MEGABYTE  # For shared results that nobody holds.
_clock = count()


class Kept:
    """A value, and the memory that it and its key take."""

    def __init__(self, value: Any, key: Hashable = None) -> None:
        self.value, self.key = value, key
        self.blocks = blocks_of(self)
        self.used = next(_clock)


class Visitor:
    def __init__(self) -> None:
        self.files: dict[str, Kept] = {}
        self.results: dict[str, OrderedDict[Hashable, Kept]] = {}
        self.is_private = False
        """From their first upload on, what they compute is not shared, unless it is public."""


def budget_from_setting() -> int:
    text = os.environ.get(SETTING) or str(_DEFAULT_MEGABYTES)
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise mc.InputError(f"{SETTING} must be a whole number of megabytes, and is {text!r}.")
    return int(text) * MEGABYTE


class Memory:
    """Any thread may call it."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.turnover = 0
        """The bytes taken in so far, which bounds the garbage that they can have left."""
        self._lock = RLock()
        self._visitors: WeakSet[Visitor] = WeakSet()
        self._shared: WeakValueDictionary[Hashable, Kept] = WeakValueDictionary()
        self._spare: set[Kept] = set()

    def admit(self) -> Visitor:
        with self._lock:
            self._visitors.add(visitor := Visitor())
        return visitor

    @property
    def used(self) -> int:
        with self._lock:
            return _total([*self._files(), *self._results()])

    def check_room(self, visitor: Visitor, name: str, size: int) -> None:
        """Raise `InputError` unless this many bytes could replace the visitor's file `name`.

        Files may fill half of the budget, so that there is always room to analyse them.
        """
        with self._lock:
            replaced = visitor.files.get(name)
            free = self.budget // 2 - _total(f for f in self._files() if f is not replaced)
        if size > free:
            raise mc.InputError(
                f"The server has no room for it: it needs {_in_megabytes(size)} or more, and "
                f"{_in_megabytes(max(free, 0))} is free for uploads. Send fewer rows or columns, "
                f"try when others have left, or ask whoever runs the server to raise {SETTING}."
            )

    def hold_file(self, visitor: Visitor, name: str, value: object) -> None:
        """Keep `value` as the visitor's file `name`, or raise `InputError` and change nothing."""
        kept = Kept(value)
        with self._lock:
            self.check_room(visitor, name, _total([kept]))
            visitor.files[name], visitor.is_private = kept, True
            self._make_room_for(kept)

    def drop_file(self, visitor: Visitor, name: str) -> None:
        with self._lock:
            visitor.files.pop(name, None)

    def drop_results(self, visitor: Visitor) -> None:
        """Let go of all that may come from their uploads, which no shared result does."""
        with self._lock:
            for held in visitor.results.values():
                for key, kept in list(held.items()):
                    if self._shared.get(kept.key) is not kept:
                        del held[key]

    def find(self, visitor: Visitor, label: str, key: Hashable, keep: int) -> Kept | None:
        """The visitor's own result or a shared one, which they then hold."""
        with self._lock:
            own = visitor.results.get(label, OrderedDict())
            kept = own.get(key) or self._shared.get((label, key))
            if kept:
                self._hold(visitor, label, key, kept, keep)
            return kept

    def share(self, kept: Kept) -> None:
        """Let any visitor find this result, whose key is a label and a key under it."""
        with self._lock:
            self._shared[kept.key] = kept
            self._spare = set(_newest_within(_SPARE, {}, [*self._spare, kept]))
            self._make_room_for(kept)

    def hold(self, visitor: Visitor, label: str, key: Hashable, kept: Kept, keep: int) -> None:
        """Add a new result to the visitor's last `keep` under this label."""
        with self._lock:
            is_counted = kept in self._results()  # As when others waited for it too.
            self._hold(visitor, label, key, kept, keep)
            if not is_counted:
                self._make_room_for(kept)

    def measure_spares(self) -> None:
        """A result grows as it is used, since it keeps what was derived from it."""
        with self._lock:
            for kept in self._spare:
                kept.blocks = blocks_of(kept)
            self._spare = set(_newest_within(_SPARE, {}, self._spare))

    def _hold(self, visitor: Visitor, label: str, key: Hashable, kept: Kept, keep: int) -> None:
        kept.used = next(_clock)
        results = visitor.results.setdefault(label, OrderedDict())
        results[key] = kept
        results.move_to_end(key)
        while len(results) > keep:
            results.popitem(last=False)

    def _make_room_for(self, new: Kept) -> None:
        files, results = _union(self._files()), self._results()
        self.turnover += sum(size for block, size in new.blocks.items() if block not in files)
        if dropped := results.difference(_newest_within(self.budget, files, results)):
            self._spare -= dropped
            for held in self._held():
                for key in [key for key, kept in held.items() if kept in dropped]:
                    del held[key]
            for kept in dropped:
                if self._shared.get(kept.key) is kept:
                    del self._shared[kept.key]

    def _files(self) -> list[Kept]:
        return [kept for visitor in self._visitors for kept in visitor.files.values()]

    def _held(self) -> list[OrderedDict[Hashable, Kept]]:
        return [held for visitor in self._visitors for held in visitor.results.values()]

    def _results(self) -> set[Kept]:
        return self._spare.union(*(held.values() for held in self._held()))


def _newest_within(limit: int, taken: Blocks, results: Iterable[Kept]) -> Iterator[Kept]:
    """The results that fit beside what is `taken`, if the most recently used go first."""
    taken, total = dict(taken), sum(taken.values())
    for kept in sorted(results, key=lambda kept: kept.used, reverse=True):
        extra = sum(size for block, size in kept.blocks.items() if block not in taken)
        if total + extra <= limit:
            total += extra
            taken |= kept.blocks
            yield kept


def _union(values: Iterable[Kept]) -> Blocks:
    blocks: Blocks = {}
    for kept in values:
        blocks |= kept.blocks
    return blocks


def _total(values: Iterable[Kept]) -> int:
    return sum(_union(values).values())


def _in_megabytes(size: int) -> str:
    return f"{size / MEGABYTE:,.{1 if size < 100 * MEGABYTE else 0}f} MB"
