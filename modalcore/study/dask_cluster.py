"""Work on a Dask cluster, done only by workers that have this version of modalcore."""

import asyncio
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

import modalcore
from modalcore.errors import InputError

_CONNECT_SECONDS = 10
_ATTEMPTS = 5  # Within each, Dask itself puts up with the loss of three workers.
_ENCRYPTED = ("tls://", "wss://")


@contextmanager
def cluster(address: str, work: Callable[..., Any]) -> Iterator[tuple[Callable[..., Future], int]]:
    """A function that submits `work` with its arguments, and how many calls can run at once."""
    with _connect(address) as client:  # Closing it cancels what is still queued.
        guarded = _guard(modalcore.__version__)

        def submit(*arguments: Any) -> Future:
            attempts = _run_with_retries(client, guarded, pickle.dumps((work, arguments)))
            return asyncio.run_coroutine_threadsafe(attempts, client.loop.asyncio_loop)

        try:
            # Before any trial. A worker that joins later fails on its first, and one that does
            # not answer is on its way out.
            for outcome in client.run(guarded, on_error="return").values():
                if isinstance(outcome, ImportError):
                    raise outcome
            yield submit, max(sum(client.nthreads().values()), 16)  # More workers may join later.
        except InputError:
            raise
        except ImportError as error:
            raise InputError(
                f"A worker of the cluster at {address} was refused: {error}. Install modalcore "
                f"{modalcore.__version__} on every worker, restart them, and run the study again."
            ) from error
        except Exception as error:
            raise InputError(
                f"The cluster at {address} did not finish a trial ({type(error).__name__}). Check "
                "that it is running, and that its workers have this modalcore and enough memory. "
                "Then run the study again."
            ) from error


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "Running on a cluster needs Dask. Install it with: pip install distributed"
        ) from error
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    # Dask raises the last two for TLS without certificates, and for TCP where TLS is required.
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        if address.startswith(_ENCRYPTED):
            raise InputError(
                f"No encrypted connection to {address} could be made. Check that the scheduler is "
                "running, and that Dask's configuration names TLS certificates that it accepts: "
                "ca-file, client.cert and client.key, under distributed.comm.tls."
            ) from error
        raise InputError(
            f"No Dask scheduler answers at {address}. Check the address, as in "
            "tcp://127.0.0.1:8786 or with tls:// for an encrypted cluster, and that the scheduler "
            "is running."
        ) from error


async def _run_with_retries(client: Any, function: Callable[[bytes], Any], call: bytes) -> Any:
    """The result of `function(call)` on the cluster. It runs on the client's event loop.

    Dask gives a task up if the cluster restarts or too many of its workers are lost. A trial
    depends only on its seed, so it can simply be sent again.
    """
    failures = 0
    while client.status == "running":  # Otherwise it would accept the task, and never answer.
        try:
            return await client.submit(function, call, pure=False)
        except Exception as error:
            failures += 1
            if failures == _ATTEMPTS or isinstance(error, InputError | ImportError):
                raise
    raise ConnectionError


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
