"""Results as files: a CSV table, a JSON record, and a script that gets them again."""

import csv
import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

import modalcore
from modalcore.frames import TEXT
from modalcore.present.cells import readable_column
from modalcore.present.dataset import Dataset

RECORD_VERSION = 1

_SIGN = r"[=+\-@＝＋－＠]"
_SPACES = " \x0b\x0c\u00a0\u3000"
# A spreadsheet that expects another separator starts a new cell after each, and a new row after
# each line break, even inside quotes.
_FORMULA = rf'^([{_SPACES}]*{_SIGN})|([;|\t\r\n])([{_SPACES}"]*{_SIGN})'
_CALL = re.compile(r"[(|!]")  # Of a function, another program or another file.
_NEGATIVE_NUMBER = r"-[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?"


@dataclass(frozen=True)
class Analysis:
    """One call of a public function, and its result."""

    function: str
    settings: Mapping[str, Any]
    """The keywords that every method takes. The bandwidth is read from `result`."""
    result: Any
    report: Sequence[str]
    """The attributes of `result` to record and to print."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The keywords that only this function takes."""
    inputs: Mapping[str, str | Sequence[str]] | None = None
    """For each argument that is data, its column or columns. By default, the chosen columns."""
    extras: Mapping[str, Any] = field(default_factory=dict)
    """Further results, for the record."""
    script: Sequence[str] = ()
    """Further lines for the script, which print the rest of the page's answer from `result`."""


def as_csv(frame: pd.DataFrame) -> bytes:
    """A CSV file in which no text is a formula: an apostrophe goes before any that could be."""
    safe = pd.DataFrame({j: _for_spreadsheets(frame.iloc[:, j]) for j in range(frame.shape[1])})
    header = _for_spreadsheets(pd.Series([str(name) for name in frame.columns], dtype=TEXT))
    text = safe.to_csv(
        index=False,
        header=list(header),
        lineterminator="\r\n",
        quoting=csv.QUOTE_NONNUMERIC if _could_run_together(safe, header) else csv.QUOTE_MINIMAL,
    )
    # Without a byte-order mark, Excel takes UTF-8 for the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def as_record(dataset: Dataset, analysis: Analysis) -> str:
    """JSON that says what was computed, from what, and with which version."""
    result = analysis.result
    kinds = {name: dataset.kind_of(name) for name in dataset.columns}
    record = {
        "format": "modalcore-record",
        "format_version": RECORD_VERSION,
        "modalcore_version": modalcore.__version__,
        "data": {**dataset.origin, "rows": len(dataset.frame), "kinds": kinds},
        "function": analysis.function,
        "inputs": _inputs(dataset, analysis),
        "settings": {**_settings(analysis), **analysis.options, **dataset.treatment.record},
        "bandwidth": result.bandwidth,
        "result": {name: getattr(result, name) for name in analysis.report} | {**analysis.extras},
        "notes": [*dataset.notes, *result.notes],
    }
    if dataset.treatment.weights is not None:
        record["weighting"] = dataset.treatment.weighting_of(dataset.frame)
    return json.dumps(_plain(record), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def as_script(dataset: Dataset, analysis: Analysis) -> str:
    """Python that gets the same result. Users' text enters it only through `repr`."""
    return "\n".join([*script_opening(dataset), call_code(dataset, analysis)]) + "\n"


def script_opening(source: Dataset) -> list[str]:
    """The lines that set `frame` to the rows of `source`."""
    title = f'"""Reproduces a result of modalcore {modalcore.__version__}."""'
    return [title, "", "import modalcore as mc", *source.imports, "", source.code]


def call_code(dataset: Dataset, analysis: Analysis) -> str:
    """The part of the script that follows its opening."""
    inputs = analysis.inputs or {"data": dataset.columns}
    printed = dict.fromkeys(["bandwidth", *analysis.report])
    lines = [
        "settings = dict(",
        *(f"    {name}={_plain(value)!r}," for name, value in _settings(analysis).items()),
        ")",
        f"result = mc.{analysis.function}(",
        *(f"    {name}=frame[{_plain(columns)!r}]," for name, columns in inputs.items()),
        *(f"    {name}={_plain(value)!r}," for name, value in analysis.options.items()),
        *(f"    {keyword}," for keyword in dataset.treatment.code),
        "    **settings,",
        ")",
        *(f'print("{name}:", result.{name})' for name in printed),
        *analysis.script,
    ]
    return "\n".join(lines)


def _settings(analysis: Analysis) -> Mapping[str, Any]:
    """A rule could choose otherwise in a later release, so it gives way to its choice."""
    return {**analysis.settings, "bandwidth": analysis.result.bandwidth}


def _inputs(dataset: Dataset, analysis: Analysis) -> Mapping[str, str | Sequence[str]]:
    inputs, weights = analysis.inputs or {"data": dataset.columns}, dataset.treatment.weights
    return inputs if weights is None else {**inputs, "weights": weights}


def _for_spreadsheets(column: pd.Series) -> pd.Series:
    column = readable_column(column)
    if column.dtype.kind == "f" and column.hasnans:
        # Whole numbers became floats only to make room for the gaps.
        present = column.dropna()
        if (present.abs() < 2**53).all() and (present == present.round()).all():
            return column.astype("Int64")
    if column.dtype.kind != "O":
        return column
    text = column.astype(TEXT)
    if (suspects := text.str.contains(_SIGN, na=False)).any():
        suspects &= ~text.str.fullmatch(_NEGATIVE_NUMBER, na=False)
        text = text.mask(suspects, text.str.replace(_FORMULA, r"\2'\1\3", regex=True))
    if column.dtype == object:  # Numbers among dates or durations stay numbers.
        return column.where([isinstance(cell, float) for cell in column], text)
    return text


def _could_run_together(cells: pd.DataFrame, header: pd.Series) -> bool:
    """Where the comma is the decimal mark, the cells -1 and 5+f() are one formula unless quoted."""
    if cells.shape[1] < 2:
        return False
    pairs = [tuple(header[:2])]
    if cells[1].dtype.kind == "O":
        pairs += zip(cells[0].tolist(), cells[1].tolist(), strict=True)
    return any(_CALL.search(str(second)) and str(first)[:1] == "-" for first, second in pairs)


def _plain(value: Any) -> Any:
    """`value` in the types that JSON and Python literals share. JSON has no infinity or NaN."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
