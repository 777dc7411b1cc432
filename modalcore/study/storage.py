"""The result file: JSON Lines, a header with the design and then one line a trial.

The file is only ever appended to, so no fault can cost a trial that was saved. A kill can
tear the last line. No proper prefix of a JSON object is valid JSON, so a torn line is always
recognised: it is skipped, and its trial runs again.
"""

import json
import os
from dataclasses import asdict
from pathlib import Path

import numpy as np

from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.study.design import Design
from modalcore.study.results import Results, Trial

FORMAT = "modalcore-study"
VERSION = 1


def read_study(source: str | os.PathLike[str] | bytes) -> Results:
    """The trials saved in a result file, finished or not, from its path or its bytes."""
    content = source if isinstance(source, bytes) else _read(Path(source))
    header, *lines = content.split(b"\n")
    results = Results(_design_in(header))
    for number, line in enumerate(lines, start=2):
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            continue
        try:
            results.add(*_trial_in(record, results.design))
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise InputError(
                f"Line {number} of the result file is not a trial of its study. "
                "Remove that line, and its trial will run again."
            ) from error
    return results


def study_bytes(results: Results) -> bytes:
    """The whole result file of these trials."""
    return _header(results.design) + b"".join(_line(*entry) for entry in results)


class ResultFile:
    """The file of one design. `results` is what it held when opened."""

    def __init__(self, path: str | os.PathLike[str], design: Design) -> None:
        self._path = Path(path)
        content = _read(self._path) if self._path.exists() else b""
        header = _header(design)
        # What the file lacks before a new line can follow. It is written with the first trial,
        # so that a study which cannot run leaves no file to stand in the way of the next.
        if header.startswith(content):
            self.results = Results(design)
            self._prefix = header[len(content) :]
        else:
            self.results = read_study(content)
            self._prefix = b"" if content.endswith(b"\n") else b"\n"
        if differences := self.results.design.differences(design):
            raise InputError(
                f"{self._path} holds another study, which differs in: {', '.join(differences)}. "
                "Give this study a file of its own."
            )

    def append(self, trial: Trial, fits: Floats) -> None:
        try:
            with self._path.open("ab") as file:
                file.write(self._prefix + _line(trial, fits))
        except OSError as error:
            raise InputError(
                f"Cannot write {self._path}: {error.strerror}. Fix that, or name another file."
            ) from error
        self._prefix = b""


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


def _encode(record: object) -> bytes:
    return json.dumps(record, separators=(",", ":"), allow_nan=False).encode() + b"\n"


def _header(design: Design) -> bytes:
    return _encode({"format": FORMAT, "version": VERSION, "design": asdict(design)})


def _line(trial: Trial, fits: Floats) -> bytes:
    rows = [[None if np.isnan(value) else value for value in row] for row in fits.tolist()]
    return _encode({"d": trial.d, "n": trial.n, "trial": trial.number, "fits": rows})


def _design_in(line: bytes) -> Design:
    try:
        header = json.loads(line)
    except (ValueError, RecursionError):
        header = None
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise InputError(
            "This is not a result file of `modalcore study`, or its first line is incomplete. "
            "Choose a file that the command wrote, or a new name for a new study."
        )
    if header.get("version") != VERSION:
        raise InputError(
            f"This result file is not in format version {VERSION}, the one that this modalcore "
            "reads. Upgrade modalcore."
        )
    try:
        return Design(**header["design"])
    except (KeyError, TypeError) as error:
        raise InputError("The result file's design is damaged. Run the study again.") from error


def _trial_in(record: dict, design: Design) -> tuple[Trial, Floats]:
    trial = Trial(record["d"], record["n"], record["trial"])
    fits = np.array(record["fits"], dtype=float)
    if (
        any(type(part) is not int for part in trial)
        or trial.d not in design.dimensions
        or not 0 <= trial.number < design.plan[trial.n]
        or fits.shape != (len(design.kernels(trial.d)), design.problem(trial.d).width)
        or not design.problem(trial.d).accepts(fits)
    ):
        raise ValueError(trial)
    return trial, fits
