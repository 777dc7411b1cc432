"""Runs calls in child processes that import modalcore from a given folder."""

import dataclasses
import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

_CHILD = Path(__file__).with_name("child.py")


class Call(NamedTuple):
    function: str
    arguments: tuple
    keywords: dict[str, Any]
    truth: Any
    """A point that the mode's confidence region should contain, or None."""


def call(function: str, *arguments: Any, truth: Any = None, **keywords: Any) -> Call:
    """A call that any checkout can unpickle: a domain travels as its class's name and numbers."""
    keywords = {name: value for name, value in keywords.items() if value is not None}
    if dataclasses.is_dataclass(domain := keywords.get("domain")) and not isinstance(domain, type):
        keywords["domain"] = type(domain).__name__, dataclasses.astuple(domain)
    return Call(function, arguments, keywords, truth)


@dataclasses.dataclass(frozen=True)
class Checkout:
    folder: Path
    workers: int

    def python(self, *arguments: str | Path, **variables: str) -> str:
        """Run Python with this checkout first on its path, and return what it prints."""
        environment = os.environ | {"PYTHONPATH": str(self.folder), "OPENBLAS_NUM_THREADS": "1"}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        return subprocess.run(
            [sys.executable, "-P", *arguments],
            env=environment | variables,
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        ).stdout

    def is_importable(self) -> bool:
        """Whether children get this folder's modalcore, and not an installed one."""
        found = self.python("-c", "import modalcore; print(modalcore.__file__)").strip()
        return Path(found).parents[1] == self.folder

    def answers(self, calls: Sequence[Call]) -> list[Any]:
        shares = [calls[k :: self.workers] for k in range(self.workers)]
        answers: list[Any] = [None] * len(calls)
        with ThreadPoolExecutor(self.workers) as pool:
            for k, found in enumerate(pool.map(partial(self._run, "answer"), shares)):
                answers[k :: self.workers] = found
        return answers

    def times(self, calls: Sequence[Call]) -> list[list[float]]:
        return self._run("time", calls)

    def _run(self, job: str, calls: Sequence[Call]) -> list[Any]:
        with tempfile.TemporaryDirectory() as folder:
            source, target = Path(folder, "calls.pickle"), Path(folder, "results.json")
            source.write_bytes(pickle.dumps([tuple(each) for each in calls]))
            self.python(_CHILD, job, source, target)
            return json.loads(target.read_text())
