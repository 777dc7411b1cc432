"""Where compiled code is kept, and how far compiling has come. Importing this loads no Numba."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

_ENGINE = Path(__file__).parent
_INSTALLATION = f"{sys.implementation.cache_tag} {_ENGINE}"
_CHECKSUM = "checksum"
# Windows allows a path 259 characters. Below a home, our two folders take 36, Numba's folder 48,
# and the temporary name under which Numba first writes a file up to 60.
_LONGEST_HOME = 259 - 36 - 48 - 60

ENTRIES: list[Any] = []  # The compiled functions that Python calls.
_compiling: list[bool] = []  # For each of them that is under way, whether it was not in the cache.


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


# Numba's own check looks at one file, and misses a change to a callee in another.
_NAME = "modalcore-" + _digest(b"".join(path.read_bytes() for path in sorted(_ENGINE.glob("*.py"))))
_USUAL_HOMES = [str(_ENGINE / "__pycache__"), os.path.expanduser("~/.cache")]
_HOMES = [
    os.environ.get("NUMBA_CACHE_DIR"),
    *sorted(_USUAL_HOMES, key=lambda home: len(home) > _LONGEST_HOME),
]


def _writable_folders(name: str = "") -> Iterator[Path]:
    for home in filter(None, _HOMES):
        with suppress(OSError, RuntimeError):
            folder = Path(home).expanduser() / _NAME / name
            folder.mkdir(parents=True, exist_ok=True)
            for part in [folder, *filter(Path.is_dir, folder.iterdir())] if name else [folder]:
                tempfile.TemporaryFile(dir=part).close()
            yield folder


def receipt() -> Path | None:
    """The file whose presence says that the cache holds all that this installation needs."""
    from importlib.metadata import version

    about = f"{_INSTALLATION} {version('numba')} {os.environ.get('NUMBA_DISABLE_JIT', 0)}"
    folder = next(_writable_folders(), None)
    return folder and folder / f"complete-{_digest(os.fsencode(about))}"


def _files(folder: Path) -> list[Path]:
    return sorted(filter(Path.is_file, folder.rglob("*")))


def _checksum(folder: Path) -> bytes:
    files = (path for path in _files(folder) if path.name != _CHECKSUM)
    return " ".join(_digest(path.read_bytes()) for path in files).encode()


def _sound_or_empty(name: str) -> tuple[Path | None, bytes]:
    """The first folder of this name that is as it was written or can be emptied; its checksum."""
    for folder in _writable_folders(name):
        with suppress(OSError):
            if (recorded := (folder / _CHECKSUM).read_bytes()) and recorded == _checksum(folder):
                return folder, recorded
        with suppress(OSError):
            for path in _files(folder):  # Its folders stay, as another process may be using them.
                path.unlink(missing_ok=True)
            return folder, b""
    return None, b""


@contextmanager
def checked_folder(about: str) -> Iterator[Path | None]:
    """A folder in which to load or save the code for one signature, if there can be one.

    Numba would run damaged machine code, so it is shown only files that match their checksum.
    """
    folder, before = _sound_or_empty(_digest(os.fsencode(f"{_INSTALLATION} {about}")))
    _compiling.append(not before)
    try:
        yield folder
    finally:
        _compiling.pop()
    with suppress(OSError):
        if folder and (after := _checksum(folder)) != before:
            (folder / _CHECKSUM).write_bytes(after)


def progress() -> float | None:
    """While this process compiles, the share of the functions that are ready. Else None."""
    if not any(_compiling):
        return None
    return sum(bool(entry.signatures) for entry in ENTRIES) / len(ENTRIES)
