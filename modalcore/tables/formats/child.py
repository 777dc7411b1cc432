"""The script that `isolation.isolated` starts.

Standard input holds two pickles: the caller's `sys.path`, and then a function with its arguments.
Standard output gets the pickled answer.
"""

import os
import pickle
import sys
from contextlib import suppress
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec


def main() -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # A core dump would put the file on disk.
    sys.path[:] = pickle.load(sys.stdin.buffer)
    # The packages are registered without running their `__init__`, which would import pandas.
    tables = os.path.dirname(os.path.dirname(__file__))
    for name, folder in ("modalcore", os.path.dirname(tables)), ("modalcore.tables", tables):
        sys.modules[name] = module_from_spec(ModuleSpec(name, None))
        sys.modules[name].__path__ = [folder]
    from modalcore.errors import InputError

    function, arguments = pickle.load(sys.stdin.buffer)
    try:
        answer = function(*arguments)
    except InputError as error:
        answer = error
    pickle.dump(answer, sys.stdout.buffer, protocol=5)
    sys.stdout.buffer.flush()
    os._exit(0)  # Arrow's threads can abort an interpreter that is shutting down.


if __name__ == "__main__":
    main()
