"""Results as files: a CSV table, a JSON record, and a script that gets them again."""

import csv
import json
import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

import modalcore
from modalcore.frames import TEXT
from modalcore.present.cells import readable_column
from modalcore.present.dataset import Dataset

if TYPE_CHECKING:
    from modalcore.present.presenter import Presenter, Section

RECORD_VERSION = 1

_SIGN = r"[=+\-@＝＋－＠]"
_SPACES = " \x0b\x0c\u00a0\u3000"
# A spreadsheet that expects another separator starts a new cell after each, and a new row after
# each line break, even inside quotes.
_FORMULA = rf'^([{_SPACES}]*{_SIGN})|([;|\t\r\n])([{_SPACES}"]*{_SIGN})'
_CALL = re.compile(r"[(|!]")  # Of a function, another program or another file.
_NEGATIVE_NUMBER = r"-[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?"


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


def as_record(shown: "Presenter") -> str:
    """JSON that says what was computed, from what, and with which version."""
    dataset, result, keywords = shown.dataset, shown.result, shown.keywords()
    treatment, inputs = dataset.treatment, shown.inputs()
    kinds = {name: dataset.kind_of(name) for name in dataset.columns}
    reported = {name: getattr(result, name) for name in shown.reported}
    record = {
        "format": "modalcore-record",
        "format_version": RECORD_VERSION,
        "modalcore_version": modalcore.__version__,
        "data": {**dataset.origin, "rows": len(dataset.frame), "kinds": kinds},
        "function": shown.function,
        "inputs": inputs if treatment.weights is None else {**inputs, "weights": treatment.weights},
        "settings": {**keywords, **shown.arguments(), **treatment.record},
        "bandwidth": keywords.get("bandwidth"),
        "result": {**reported, **shown.extras, **shown.recorded()},
        "notes": [*dataset.notes, *result.notes],
    }
    if treatment.weights is not None:
        record["weighting"] = treatment.weighting_of(dataset.frame)
    return json.dumps(_plain(record), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def as_script(shown: "Section") -> str:
    """Python that gets the same result. Users' text enters it only through `repr`."""
    return "\n".join([*script_opening(shown.dataset), shown.code()]) + "\n"


def script_opening(source: Dataset) -> list[str]:
    """The lines that set `frame` to the rows of `source`."""
    title = f'"""Reproduces a result of modalcore {modalcore.__version__}."""'
    return [title, "", "import modalcore as mc", *source.imports, "", source.code]


def call_code(shown: "Presenter") -> str:
    """The part of the script that follows its opening."""
    keywords = shown.keywords()
    printed = dict.fromkeys([*keywords.keys() & {"bandwidth"}, *shown.reported])
    lines = [
        "settings = dict(",
        *(f"    {name}={_plain(value)!r}," for name, value in keywords.items()),
        ")",
        f"result = mc.{shown.function}(",
        *(f"    {name}=frame[{_plain(columns)!r}]," for name, columns in shown.inputs().items()),
        *(f"    {name}={_plain(value)!r}," for name, value in shown.arguments().items()),
        *(f"    {keyword}," for keyword in shown.dataset.treatment.code),
        "    **settings,",
        ")",
        *(f'print("{name}:", result.{name})' for name in printed),
        *shown.printed(),
    ]
    return "\n".join(lines)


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
