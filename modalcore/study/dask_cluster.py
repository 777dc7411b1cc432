"""Work on a Dask cluster, done only by workers that have this version of modalcore."""

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

import modalcore
from modalcore.errors import InputError

_CONNECT_SECONDS = 10


@contextmanager
def cluster(address: str, work: Callable[..., Any]) -> Iterator[tuple[Callable[..., Future], int]]:
    """A function that submits `work` with its arguments, and how many calls can run at once."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "Running on a cluster needs Dask. Install it with: pip install distributed"
        ) from error
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Check the address, as in "
            "tcp://127.0.0.1:8786, and that the scheduler is running."
        ) from error
    with client:  # Closing it cancels what is still queued.
        executor, guarded = client.get_executor(pure=False), _guard(modalcore.__version__)

        def submit(*arguments: Any) -> Future:
            return executor.submit(guarded, pickle.dumps((work, arguments)))

        try:
            client.run(guarded)  # Before any trial. A worker that joins later fails on its first.
            yield submit, max(sum(client.nthreads().values()), 16)  # More workers may join later.
        except InputError:
            raise
        except ImportError as error:
            raise InputError(
                f"A worker of the cluster at {address} was refused: {error}. Install modalcore "
                f"{modalcore.__version__} on every worker, restart them, and run the study again."
            ) from error
        # When a worker is lost just as its result arrives, Dask's executor raises any type.
        except Exception as error:
            raise InputError(
                f"The cluster at {address} did not finish a trial ({type(error).__name__}). Check "
                "that it is running with this modalcore installed, and run the study again."
            ) from error


def _guard(version: str) -> Callable[..., Any]:
    """A function that checks its worker's version, and only then unpacks and runs a call.

    Dask sends a nested function as code, so it runs where modalcore is older or missing. For that
    it must use none of this module's names.
    """

    def checked_call(call: bytes | None = None, dask_worker: Any = None) -> Any:
        from importlib import import_module
        from pickle import loads

        from distributed import get_worker

        try:
            found = import_module("modalcore").__version__
        except (ImportError, AttributeError):
            found = None
        if found != version:
            has = f"modalcore {found}, and this is {version}" if found else "no modalcore"
            raise ImportError(f"{(dask_worker or get_worker()).address} has {has}")
        if call is None:
            return None
        work, arguments = loads(call)
        return work(*arguments)

    return checked_call
