"""The data that the flags name: a file's rows, columns and treatment."""

import difflib
import math
from argparse import Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path

import modalcore as mc
from modalcore.present.compare.groupings import MOST_COLUMNS
from modalcore.present.dataset import Dataset, from_file
from modalcore.present.times import read_seconds
from modalcore.present.treatment import BOUNDED, CIRCULAR, LOG, PLAIN, ColumnTreatment, Treatment
from modalcore.tables import FORMS, MAX_BYTES
from modalcore.wording import named
from pages.command.flags import READING

_MOST_LISTED = 30


def read(flags: Namespace) -> Dataset:
    """The rows that pass the filter."""
    options = {name: value for name in READING if (value := getattr(flags, name)) is not None}
    dataset = from_file(flags.file.name, _content(flags.file), options)
    if flags.sheet is not None and not dataset.table.reading.sheets:
        raise mc.InputError(f"“{flags.file}” is not a workbook, so it has no sheets. Drop --sheet.")
    if not dataset.table.analysable_columns:
        raise mc.InputError(
            "No column holds numbers, dates, times or classes. If one should, say how to read the "
            "file, with --separator, --decimal or --header-row."
        )
    if flags.by is not None:
        _require(dataset, "--by", flags.by, list(dataset.frame.columns))
    if flags.weights:
        _require(dataset, "--weights", flags.weights, dataset.table.numeric_columns)
    return dataset.filtered(flags.filter)


def for_sections(dataset: Dataset, flags: Namespace) -> dict[str, Dataset]:
    """Each section's columns, with their treatment."""
    columns = {section: _columns(dataset, flags, section) for section in flags.sections}
    if len(columns.get("compare", ())) > MOST_COLUMNS:
        raise mc.InputError(
            f"A comparison takes at most {MOST_COLUMNS} columns. Name fewer with --columns."
        )
    domains = _domains(dataset, flags)
    used = list(dict.fromkeys(name for names in columns.values() for name in names))
    if unused := [name for name in domains if name not in used]:
        raise mc.InputError(
            f"The report is on {named(used)}, so the treatment of {named(unused)} would do "
            "nothing. Name the columns to analyse with --columns."
        )
    chosen = {}
    for section, names in columns.items():
        each = [(name, domains.get(name) or dataset.natural_treatment(name)) for name in names]
        if section == "regression":  # As on its page, a time of day is plain there.
            each = [(name, domains[name]) for name in names if name in domains]
        treatment = Treatment(
            tuple(pair for pair in each if pair[1].kind != PLAIN),
            _weights(dataset, flags, names),
            flags.sample_size,
            not flags.no_adjust,
            flags.weighting,
        )
        chosen[section] = dataset.choose(names).treated(treatment)
    return chosen


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)  # The reader refuses what is too large.
    except OSError as error:
        raise mc.InputError(f"“{path}” cannot be read: {error.strerror}.") from error


def _columns(dataset: Dataset, flags: Namespace, section: str) -> list[str]:
    whole = dataset.whole
    if section == "regression":
        return _predictors_and_response(dataset, flags)
    if flags.columns:
        names = [name for text in flags.columns for name in _split(dataset, text)]
        for name in names:
            _require(dataset, "--columns", name, whole.table.analysable_columns)
        if flags.by in names:
            raise mc.InputError(f"“{flags.by}” cannot be both in --columns and --by. Drop one.")
        return list(dict.fromkeys(names))
    first = whole.first_columns(together=section == "clusters")
    taken = (flags.by, flags.weights)
    others = [name for name in whole.table.ranked_columns if name not in taken]
    if not others:
        raise mc.InputError("Beside --by and --weights, no column is left to analyse.")
    return [name for name in first if name not in taken] or others[:1]


def _predictors_and_response(dataset: Dataset, flags: Namespace) -> list[str]:
    table = dataset.whole.table
    predictors = [name for text in flags.x or () for name in _split(dataset, text)]
    for flag, names in ("--x", predictors), ("--y", [flags.y] if flags.y else []):
        for name in names:
            _require(dataset, flag, name, table.analysable_columns)
    if flags.y in predictors:
        raise mc.InputError(f"“{flags.y}” cannot be both --x and --y. Drop one.")
    likely = dict.fromkeys([*table.regression_columns[::-1], *table.ranked_columns])
    spare = [name for name in likely if name not in (*predictors, flags.y, flags.weights)]
    response = [flags.y] if flags.y else spare[:1]
    if flags.y and table.regression_columns[:1] != (flags.y,):
        spare.sort(key=lambda name: (name,) != table.regression_columns[:1])
    predictors = predictors or [name for name in spare if name not in response][:1]
    if not (predictors and response):
        raise mc.InputError(
            "A regression needs two columns of numbers. Name them with --x and --y."
        )
    return [*dict.fromkeys(predictors), *response]


def _split(dataset: Dataset, text: str) -> list[str]:
    """Names may be joined by commas, where that is not a name itself."""
    return [text] if text in dataset.frame.columns else [name.strip() for name in text.split(",")]


def _require(dataset: Dataset, flag: str, name: str, usable: Sequence[str]) -> None:
    if name in usable:
        return
    lowered = {each.lower(): each for each in usable}
    close = difflib.get_close_matches(name.lower(), lowered, 1)
    is_there = name in dataset.frame.columns
    problem = f"“{name}” does not hold numbers" if is_there else f"there is no column “{name}”"
    if close and not is_there:
        remedy = f" Did you mean “{lowered[close[0]]}”?"
    else:
        more = ", among others" if len(usable) > _MOST_LISTED else ""
        remedy = f" Choose from {named(usable[:_MOST_LISTED])}{more}." if usable else ""
    raise mc.InputError(f"{flag}: {problem}.{remedy}")


def _weights(dataset: Dataset, flags: Namespace, columns: Sequence[str]) -> str | None:
    """An empty name turns a tally's counts off."""
    counts = dataset.table.count_column
    name = (None if counts in columns else counts) if flags.weights is None else flags.weights
    if flags.weighting and not name:
        raise mc.InputError("--weighting needs a column of weights. Name it with --weights.")
    return name or None


def _domains(dataset: Dataset, flags: Namespace) -> dict[str, ColumnTreatment]:
    domains = {}
    for kind, name, texts in _given_domains(dataset, flags):
        _require(dataset, f"--{kind}", name, dataset.table.analysable_columns)
        if kind not in dataset.treatments_for(name):
            raise mc.InputError(f"--{kind} does not suit “{name}”, a {dataset.kind_of(name)}.")
        if name in domains:
            raise mc.InputError(f"“{name}” is given two treatments. Keep one.")
        open_ends = (-math.inf, math.inf) if kind == BOUNDED else (None,)
        pairs = zip(texts, open_ends, strict=False)
        numbers = tuple(_value(dataset, kind, name, text, end) for text, end in pairs)
        domains[name] = ColumnTreatment(kind, numbers)
    return domains


def _given_domains(dataset: Dataset, flags: Namespace) -> Iterator[tuple[str, str, list[str]]]:
    yield from ((LOG, name, []) for text in flags.log for name in _split(dataset, text))
    yield from ((BOUNDED, name, ends) for name, *ends in flags.bounded)
    yield from ((CIRCULAR, name, period) for name, *period in flags.circular)


def _value(dataset: Dataset, flag: str, column: str, text: str, open_end: float | None) -> float:
    """A bound or a period, in the column's own type."""
    if open_end is not None and text.lower() in ("none", str(open_end)):
        return open_end
    kind, zone = dataset.kind_of(column), getattr(dataset.frame[column].dtype, "tz", None)
    try:
        if math.isfinite(
            value := float(text) if kind == "number" else read_seconds(text, kind, zone)
        ):
            return value
    except (ValueError, OverflowError):
        pass
    raise mc.InputError(f"--{flag}: “{text}” does not suit “{column}”. Write it as {FORMS[kind]}.")
