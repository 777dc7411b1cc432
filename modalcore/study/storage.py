"""The result file: JSON Lines, a header with the design and then one line a trial.

The file is only ever appended to, so no fault can cost a trial that was saved. A kill can
tear the last line. No proper prefix of a JSON object is valid JSON, so a torn line is always
recognised: it is skipped, and its trial runs again.

The header names the version of modalcore that began the file, and a trial that another version
ran names its own.
"""

import json
import os
import re
from dataclasses import asdict
from pathlib import Path

import numpy as np

import modalcore
from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.study.design import Design
from modalcore.study.results import Results, StudyTrial

FORMAT = "modalcore-study"
VERSION = 2

_FIRST_RELEASE = "0.1.0"  # It wrote format version 1, whose header names no version of modalcore.
_RELEASE = re.compile(r"[\w.+!-]{1,60}", re.ASCII)


def read_study(source: str | os.PathLike[str] | bytes) -> Results:
    """The trials saved in a result file, finished or not, from its path or its bytes."""
    return _parsed(source if isinstance(source, bytes) else _read(Path(source)))[0]


def _parsed(content: bytes) -> tuple[Results, str]:
    """The trials, and the version of modalcore that began the file."""
    header, *lines = content.split(b"\n")
    design, begun_by = _header_in(header)
    results = Results(design)
    for number, line in enumerate(lines, start=2):
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            continue
        try:
            results.add(*_trial_in(record, design), _release(record.get("modalcore", begun_by)))
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise InputError(
                f"Line {number} of the result file is not a trial of its study. "
                "Remove that line, and its trial will run again."
            ) from error
    return results, begun_by


def study_bytes(results: Results) -> bytes:
    """The whole result file of these trials."""
    entries = [(trial, fits, results.version_of(trial)) for trial, fits in results]
    begun_by = entries[0][2] if entries else modalcore.__version__
    lines = (_line(*entry, begun_by) for entry in entries)
    return _header(results.design, begun_by) + b"".join(lines)


class ResultFile:
    """The file of one design. `results` is what it held when opened."""

    def __init__(self, path: str | os.PathLike[str], design: Design) -> None:
        self._path = Path(path)
        content = _read(self._path) if self._path.exists() else b""
        headers = {by: _header(design, by) for by in (modalcore.__version__, _FIRST_RELEASE)}
        torn = [by for by, header in headers.items() if header.startswith(content)]
        # What the file lacks before a new line can follow. It is written with the first trial,
        # so that a study which cannot run leaves no file to stand in the way of the next.
        if torn:
            self.results, self._begun_by = Results(design), torn[0]
            self._prefix = headers[self._begun_by][len(content) :]
        else:
            self.results, self._begun_by = _parsed(content)
            self._prefix = b"" if content.endswith(b"\n") else b"\n"
        if differences := self.results.design.differences(design):
            raise InputError(
                f"{self._path} holds another study, which differs in: {', '.join(differences)}. "
                "Give this study a file of its own."
            )

    def append(self, trial: StudyTrial, fits: Floats) -> None:
        line = _line(trial, fits, modalcore.__version__, self._begun_by)
        try:
            with self._path.open("ab") as file:
                file.write(self._prefix + line)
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


def _header(design: Design, begun_by: str) -> bytes:
    header = {"format": FORMAT, "version": 1, "design": asdict(design)}
    later = {} if begun_by == _FIRST_RELEASE else {"version": VERSION, "modalcore": begun_by}
    return _encode(header | later)


def _line(trial: StudyTrial, fits: Floats, run_by: str, begun_by: str) -> bytes:
    rows = [[None if np.isnan(value) else value for value in row] for row in fits.tolist()]
    mark = {} if run_by == begun_by else {"modalcore": run_by}
    return _encode({"d": trial.d, "n": trial.n, "trial": trial.number, "fits": rows} | mark)


def _release(text: str) -> str:
    if not _RELEASE.fullmatch(text):
        raise ValueError(text)
    return text


def _header_in(line: bytes) -> tuple[Design, str]:
    try:
        header = json.loads(line)
    except (ValueError, RecursionError):
        header = None
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise InputError(
            "This is not a result file of `modalcore study`, or its first line is incomplete. "
            "Choose a file that the command wrote, or a new name for a new study."
        )
    is_first = header.get("version") == 1
    if not is_first and (header.get("version") != VERSION or "modalcore" not in header):
        raise InputError(
            f"This result file is not in format version 1 or {VERSION}, the ones that this "
            "modalcore reads. Upgrade modalcore."
        )
    try:
        design = Design(**header["design"])
        return design, _FIRST_RELEASE if is_first else _release(header["modalcore"])
    except InputError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise InputError("The result file's header is damaged. Run the study again.") from error


def _trial_in(record: dict, design: Design) -> tuple[StudyTrial, Floats]:
    trial = StudyTrial(record["d"], record["n"], record["trial"])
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
