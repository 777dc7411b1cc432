"""The `modalcore study` command."""

import argparse
import shlex
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from datetime import timedelta
from pathlib import Path
from time import monotonic

import pandas as pd

from modalcore.engine.work import reporting
from modalcore.errors import InputError
from modalcore.study.design import ESTIMATORS, Design
from modalcore.study.paper import AGREEMENT, agreement
from modalcore.study.presets import PRESETS
from modalcore.study.results import Results
from modalcore.study.running import run_study
from modalcore.study.storage import read_study
from modalcore.study.summary import summarise
from modalcore.theory.catalogue import CATALOGUE

_BAR_WIDTH = 30


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with the arguments that follow `modalcore study`. Returns the exit status."""
    options = _parser().parse_args(argv)
    try:
        if options.report:
            results = read_study(options.file)
        else:
            where = {"workers": options.workers, "scheduler": options.scheduler}
            with _progress_bar():
                results = run_study(_design(options), options.file, **where)
        if options.csv:
            _print_csv(results)
        else:
            _print_report(results)
    except InputError as error:
        print(f"modalcore study: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Stopped. The finished trials are saved: the same command resumes.", file=sys.stderr)
        return 130
    return 0


def command_for(design: Design, file: str = "results.jsonl") -> str:
    """The shell command that runs this design, or resumes it if the file holds a part of it."""
    words = ["modalcore", "study", file]
    for name, preset in PRESETS.items():
        if preset.design == design:
            return shlex.join([*words, "--preset", name])
    default = Design()
    for name in dict.fromkeys([*design.differences(default), "trials"]):
        value = getattr(design, name)
        values = value if isinstance(value, tuple) else (value,)
        words += [f"--{name}", *map(str, values[:1] if len(set(values)) == 1 else values)]
    return shlex.join(words)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="modalcore study",
        usage="%(prog)s FILE [options]",
        description="Run a Monte Carlo study. Each trial is saved in FILE as it ends, and the same "
        "command, or FILE alone, resumes a study that was stopped.",
        allow_abbrev=False,
    )
    parser.add_argument("file", metavar="FILE", type=Path, help="the result file (JSON Lines)")
    add = parser.add_argument_group("design").add_argument
    add("--preset", choices=PRESETS, help="a ready design, which the other options change")
    add("--estimator", choices=ESTIMATORS, help="what is studied (default: mode)")
    add(
        "--density",
        help=f"one of {', '.join(CATALOGUE)}; or a normal mixture, as JSON with weights, means "
        "and covariances (default: paper)",
    )
    add("--dimensions", nargs="+", type=int, metavar="D", help="default: 1")
    add("--families", nargs="+", metavar="NAME", help="default: the four with higher orders")
    add("--orders", nargs="+", type=int, metavar="Q", help="default: 2")
    add("--forms", nargs="+", metavar="FORM", help="radial, product or both (default: radial)")
    add("--sizes", nargs="+", type=int, metavar="N", help="default: 100 400 1600 6400")
    add("--trials", nargs="+", type=int, help="one number, or one for each size (default: 200)")
    add("--rule", help="oracle, auto, or another rule of the estimator (default: oracle)")
    add("--multiple", type=float, help="of the rule's bandwidth (default: 1)")
    add("--seed", type=int, help="default: 0")
    add = parser.add_argument_group("running").add_mutually_exclusive_group().add_argument
    add("--workers", type=int, help="local threads (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address")
    add("--report", action="store_true", help="run nothing, and print what FILE holds")
    parser.add_argument("--csv", action="store_true", help="print the whole table as CSV")
    return parser


def _design(options: argparse.Namespace) -> Design:
    given = {field.name: getattr(options, field.name) for field in fields(Design)}
    given = {name: value for name, value in given.items() if value is not None}
    if not given and not options.preset and options.file.is_file() and options.file.stat().st_size:
        return read_study(options.file).design
    base = PRESETS[options.preset].design if options.preset else Design()
    return base.changed(**given)


def _print_csv(results: Results) -> None:
    summary = summarise(results)
    if summary.mixed:
        print(summary.mixed, file=sys.stderr)
    # The stream turns each "\n" into the system's line ending, so pandas must not do so too.
    print(summary.table.to_csv(index=False, lineterminator="\n"), end="")


def _print_report(results: Results) -> None:
    design, summary = results.design, summarise(results)
    table = summary.table
    parts = [_text(table.drop(columns=["bandwidth", "ratio_se", "paired_p"])), *summary.notes]
    if not results.complete:
        parts.append(f"Unfinished: {results.done:,} of {design.total_trials:,} trials are done.")
    if sentence := agreement(table):
        parts.append(sentence)
        misses = table.loc[table.paper_z.abs() > AGREEMENT]
        if len(misses):
            shown = [*table.columns[:6], "mse", "se", "paper_mse", "paper_se", "paper_z"]
            parts.append(f"The others:\n{_text(misses[shown])}")
    # On Windows, output to a file is in a code page that lacks even the minus sign.
    text, encoding = "\n\n".join(parts).replace("−", "-"), sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))


def _text(table: pd.DataFrame) -> str:
    kept = table.dropna(axis="columns", how="all")
    return kept.to_string(index=False, na_rep="", float_format="{:.4g}".format)


@contextmanager
def _progress_bar() -> Iterator[None]:
    """Redrawn in place on a terminal, and a line every half minute in a log."""
    live = sys.stderr.isatty()
    start: tuple[float, float] | None = None
    due = 0.0

    def show(stage: str, fraction: float) -> None:
        nonlocal start, due
        now = monotonic()
        began, resumed_at = start = start or (now, fraction)
        if now < due and fraction < 1:
            return
        due = now + (0.2 if live else 30)
        line = f"[{'#' * int(_BAR_WIDTH * fraction):.<{_BAR_WIDTH}}] {fraction:6.1%}"
        line += f"  {timedelta(seconds=round(now - began))} gone"
        if fraction > resumed_at:
            left = (now - began) * (1 - fraction) / (fraction - resumed_at)
            line += f", about {timedelta(seconds=round(left))} left"
        print(f"\r{line:78}" if live else f"{line}\n", end="", file=sys.stderr, flush=True)

    try:
        with reporting(show):
            yield
    finally:
        if live and start:
            print(file=sys.stderr)
