"""Call a parser in a child process, where a file that aborts it cannot end the caller."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from modalcore.errors import InputError

Result = TypeVar("Result")

PATIENCE_SECONDS = 300

# Threads and Arrow's own allocators reserve address space, which `allow_memory` would count.
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "MALLOC_ARENA_MAX": "1",
}
_OUT_OF_MEMORY = ("MemoryError", "memory allocation", "bad_alloc", "Out of memory")


class ChildFailed(Exception):
    """The child gave no answer. `complaint` is what it wrote to standard error."""

    def __init__(self, complaint: str, *, timed_out: bool = False) -> None:
        super().__init__(complaint)
        self.complaint, self.timed_out = complaint, timed_out
        self.out_of_memory = any(sign in complaint for sign in _OUT_OF_MEMORY)


def isolated(
    function: Callable[..., Result], *arguments: Any, patience: float = PATIENCE_SECONDS
) -> Result:
    """Return `function(*arguments)`, or raise its `InputError`. Any other end is `ChildFailed`.

    Each call starts an interpreter, which imports the function's module. So that module should
    import little: pandas alone would take longer than most files do.
    """
    # -P keeps this folder, whose module names are not meant for the top level, off the path.
    command = [sys.executable, "-P", str(Path(__file__).with_name("child.py"))]
    request = pickle.dumps(list(map(str, sys.path))) + pickle.dumps((function, arguments))
    try:
        process = subprocess.run(
            command,
            input=request,
            capture_output=True,
            timeout=patience,
            env=os.environ | _ENVIRONMENT,
            check=False,
        )
    except subprocess.TimeoutExpired as error:
        raise ChildFailed("", timed_out=True) from error
    if process.returncode or not process.stdout:
        raise ChildFailed(process.stderr.decode(errors="replace"))
    answer = pickle.loads(process.stdout)
    if isinstance(answer, InputError):
        raise answer
    return answer


def allow_memory(size: int) -> None:
    """Let this process take `size` more bytes than it has now, and no more. It acts on Linux."""
    with suppress(ImportError, ValueError, OverflowError, OSError):
        import resource

        taken = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        _, ceiling = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_AS, (taken + size, ceiling))
