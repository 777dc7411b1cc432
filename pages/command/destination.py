"""Writing the report so that no file is lost, whatever goes wrong."""

import os
import secrets
import shutil
from pathlib import Path

import modalcore as mc


def check_destination(path: Path, source: Path, *, overwrite: bool) -> None:
    """Refuse before the work starts."""
    if not path.exists():
        if not path.parent.is_dir():
            raise mc.InputError(f"There is no folder “{path.parent}” for the report.")
    elif source.exists() and path.samefile(source):
        raise mc.InputError(f"“{path}” is the data itself. Give --output another name.")
    elif not path.is_file():
        raise mc.InputError(f"“{path}” is a folder or a device. Give --output a file's name.")
    elif not overwrite:
        raise mc.InputError(f"“{path}” exists already. Choose another name, or add --overwrite.")


def write(path: Path, content: bytes, *, overwrite: bool) -> None:
    """An earlier file gives way only to a whole new one, and a failure leaves no part behind."""
    if not (overwrite and path.exists()):
        _create(path, content)
        return
    path = path.resolve()
    draft = path.with_name(f".modalcore-{secrets.token_hex(8)}.tmp")
    try:
        _create(draft, content)
        shutil.copymode(path, draft)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _create(path: Path, content: bytes) -> None:
    file = path.open("xb")
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()
        raise
