"""The command itself: from its arguments to a file and an exit status."""

import shlex
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import TextIO

import modalcore as mc
from modalcore.present.dataset import Dataset
from modalcore.present.presenter import Presenter
from modalcore.present.regression.units import suggested_logs
from modalcore.present.report.document import as_report
from modalcore.present.report.markup import as_plain
from modalcore.present.treatment import SERIAL, ColumnTreatment
from pages.command import source
from pages.command.destination import check_destination, write
from pages.command.flags import parser
from pages.command.sections import BUILDERS, regression


def main(argv: Sequence[str]) -> int:
    """Run the command with the arguments that follow `modalcore report`."""
    flags = parser().parse_args(argv)
    try:
        flags.sections = _wanted(flags)
        check_destination(flags.output, flags.file, overwrite=flags.overwrite)
        sections, hints = _analyse(flags)
        # A file's name need not be valid Unicode.
        content = as_report(sections, flags.title).encode(errors="replace")
        write(flags.output, content, overwrite=flags.overwrite)
    except mc.InputError as error:
        _say(f"modalcore report: {error}", sys.stderr)
        return 2
    except OSError as error:
        _say(f"modalcore report: “{flags.output}” was not written: {error.strerror}.", sys.stderr)
        return 1
    except KeyboardInterrupt:
        _say("Stopped. No report was written.", sys.stderr)
        return 130
    for line in _summary(sections, hints):
        _say(line, sys.stdout)
    _say(f"Wrote {flags.output}", sys.stdout)
    return 0


def _wanted(flags: Namespace) -> list[str]:
    compared = flags.by is not None
    usual = ["mode", "compare", "clusters"] if compared else ["mode", "clusters"]
    regressed = bool(flags.x or flags.y or flags.curved)
    if regressed:
        usual = [*(usual if compared or flags.columns else ()), "regression"]
    wanted = list(dict.fromkeys(flags.sections or usual))
    if regressed and "regression" not in wanted:
        raise mc.InputError("--x, --y and --curved need regression among the --sections.")
    if not compared and ("compare" in wanted or flags.max_groups is not None):
        raise mc.InputError("A comparison needs a column to group by. Name it with --by.")
    if compared and "compare" not in wanted:
        raise mc.InputError("--by is for the comparison, so add compare to --sections.")
    return wanted


def _analyse(flags: Namespace) -> tuple[list[Presenter], list[str]]:
    """The sections, and flags that may suit the data."""
    sections, samples = [], {}
    hints: list[str] = []
    for name, dataset in source.for_sections(source.read(flags), flags).items():
        if sys.stderr.isatty():
            _say(f"Working on: {name}", sys.stderr)
        if name == "regression":
            sections.append(regression(dataset, flags))
            hints += _regression_hints(sections[-1].result)
            continue
        if dataset.key not in samples:
            keywords = dataset.treatment.keywords(dataset.frame)
            samples[dataset.key] = mc.prepare(dataset.data, **keywords)
            hints += _hints(dataset, samples[dataset.key])
        sections.append(BUILDERS[name](dataset, samples[dataset.key], flags))
    return sections, list(dict.fromkeys(hints))


def _hints(dataset: Dataset, sample: mc.Sample) -> Iterator[str]:
    """As flags, the treatments for which a page has a button."""
    suggested = sample.suggested
    for name, domain in suggested.get("domain", {}).items():
        each = ColumnTreatment.of(domain)
        if each.kind in dataset.treatments_for(name):
            numbers = ("none" if x is None else f"{x:.15g}" for x in each.arguments.values())
            yield shlex.join([f"--{each.kind}", name, *numbers])
    if "sample_size" in suggested:
        yield f"--sample-size {SERIAL}"


def _regression_hints(fit: mc.ModalRegression | mc.ModalCurves) -> list[str]:
    logs = [shlex.join(["--log", name]) for name in suggested_logs(fit)]
    needs_curves = isinstance(fit, mc.ModalRegression) and fit.misfit and fit.x.d == 1
    return [*logs, "--curved"] if needs_curves else logs


def _summary(sections: Sequence[Presenter], hints: Sequence[str]) -> Iterator[str]:
    notes = [*sections[0].dataset.notes]
    for section in sections:
        yield as_plain(section.question)
        yield f"  {as_plain(section.summary)}"
        notes += section.notes
    yield from (f"Note: {note}" for note in dict.fromkeys(notes))
    yield from (f"This may suit the data: {hint}" for hint in hints)


def _say(line: str, stream: TextIO) -> None:
    """A name in the file may hold characters that would steer a terminal, or that it lacks."""
    shown = "".join(each if each.isprintable() else " " for each in line)
    encoding = stream.encoding or "utf-8"
    print(shown.encode(encoding, "replace").decode(encoding), file=stream)
