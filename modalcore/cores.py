"""How many cores this process may keep busy, and the thread pool that uses them."""

import math
import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

T = TypeVar("T")

# By file system, the files of a control group that give its CPU time and the period of that time.
_QUOTA_FILES = {"cgroup2": ["cpu.max"], "cgroup": ["cpu.cfs_quota_us", "cpu.cfs_period_us"]}


class Pool(ThreadPoolExecutor):
    """Once the main thread has ended, which closes every pool, the caller runs each task."""

    def submit(self, function: Callable[..., T], /, *arguments: Any, **keywords: Any) -> Future[T]:
        try:
            return super().submit(function, *arguments, **keywords)
        except RuntimeError as error:
            if "shutdown" not in str(error):  # No thread could start, but the task is queued.
                raise
        future: Future[T] = Future()
        future.set_result(function(*arguments, **keywords))
        return future


def allowed_threads() -> int:
    """The usable cores, or fewer if NUMBA_NUM_THREADS, or else OMP_NUM_THREADS, says so.

    joblib and Dask set these for their worker processes, which share the cores.
    """
    for name in "NUMBA_NUM_THREADS", "OMP_NUM_THREADS":
        with suppress(KeyError, ValueError):
            # OpenMP's may be a list, with a number for each level of nesting.
            if (limit := int(os.environ[name].partition(",")[0])) > 0:
                return min(limit, usable_cores())
    return usable_cores()


def usable_cores(root: Path = Path("/")) -> int:
    """The cores that it may run on, or fewer under a container's CPU quota, rounded up."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores or 1]
    with suppress(OSError, ValueError):
        for folder, names in _control_groups(root):
            with suppress(OSError, ValueError):  # No limit is "max", -1 or no file.
                text = " ".join((folder / name).read_text() for name in names)
                quota, period = map(int, text.split())
                if quota > 0 and period > 0:
                    limits.append(math.ceil(quota / period))
    return min(limits)


def _control_groups(root: Path) -> Iterator[tuple[Path, list[str]]]:
    """The folders of this process's groups and of those above them, whose limits bind it too."""
    groups = {}
    for line in _lines(root / "proc/self/cgroup"):
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _lines(root / "proc/self/mountinfo"):
        mount, _, about = line.partition(" - ")
        if group := groups.get(system := about.partition(" ")[0]):
            # A container often sees its own group as the top of the mount.
            top, place = mount.split()[3:5]
            inside = group.relative_to(top) if group.is_relative_to(top) else PurePosixPath()
            for folder in inside, *inside.parents:
                yield root / place.lstrip("/") / folder, _QUOTA_FILES[system]


def _lines(path: Path) -> list[str]:
    return os.fsdecode(path.read_bytes()).splitlines()


CORES = allowed_threads()
