"""The command's flags. Later releases must keep each of them."""

import argparse
import math
from pathlib import Path

import modalcore as mc
from modalcore.present.treatment import COUNTS, RELATIVE, SERIAL
from modalcore.theory.kernels import FAMILIES, ORDERS

SECTIONS = ("mode", "clusters", "compare", "regression")
READING = ("sheet", "header_row", "separator", "decimal", "encoding", "classes")

_EXAMPLE = """\
example:
  modalcore report flights.csv --output delays.html \\
      --columns dep_delay --by origin --filter "month>=6" --filter carrier=UA
"""


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="modalcore report",
        usage="%(prog)s FILE --output REPORT.html [options]",
        description="Write a table's mode, its clusters, a comparison of its groups or a\n"
        "regression as one HTML file that opens offline.",
        epilog=_EXAMPLE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("file", metavar="FILE", type=Path, help="CSV, text, Excel, ODS or Parquet")

    add = parser.add_argument_group("the report").add_argument
    add("-o", "--output", required=True, type=Path, metavar="REPORT.html", help="the file to write")
    add("--overwrite", action="store_true", help="replace that file if it exists")
    add("--title", metavar="TEXT", help="default: the name of FILE")
    add(
        "--sections",
        nargs="+",
        action="extend",
        choices=SECTIONS,
        metavar="NAME",
        help=f"any of {', '.join(SECTIONS)}, in the order wanted (default: all that apply)",
    )

    add = parser.add_argument_group("columns and rows").add_argument
    add(
        "--columns",
        nargs="+",
        action="extend",
        metavar="COLUMN",
        help="the columns to analyse together (default: those that the dashboard opens on)",
    )
    add("--by", metavar="COLUMN", help="compare the groups that this column's labels make")
    add("--max-groups", type=int, metavar="N", help="compare only the N largest (default: 20)")
    add("--y", metavar="COLUMN", help="add a modal regression of this column")
    add("--x", nargs="+", action="extend", metavar="COLUMN", help="its predictors")
    add("--curved", action="store_true", help="fit modal curves, in place of a straight line")
    add(
        "--filter",
        nargs="+",
        action="extend",
        default=[],
        metavar="CONDITION",
        help='keep only these rows: origin=JFK, origin!=EWR, "delay<=60" or "day>=2024-03-05"',
    )

    add = parser.add_argument_group("treatment").add_argument
    add("--weights", metavar="COLUMN", help="how much each row counts (default: a tally's counts)")
    add(
        "--weighting",
        choices=(COUNTS, RELATIVE),
        help="what the weights are (default: counts if they are whole numbers)",
    )
    add(
        "--sample-size",
        type=_sample_size,
        metavar=f"N|{SERIAL}",
        help="how many independent rows the data is worth, or estimate that from their order",
    )
    add("--log", nargs="+", action="extend", default=[], metavar="COLUMN", help="use a log scale")
    add(
        "--bounded",
        nargs=3,
        action="append",
        default=[],
        metavar=("COLUMN", "LOWER", "UPPER"),
        help="limits that no value can pass; write none for an open end",
    )
    add(
        "--circular",
        nargs=2,
        action="append",
        default=[],
        metavar=("COLUMN", "PERIOD"),
        help="values that wrap around: 360 for degrees, or 24 for hours",
    )
    add("--no-adjust", action="store_true", help="take heaps and boundaries at face value")

    add = parser.add_argument_group("estimation").add_argument
    add("--level", type=_level, default=95, metavar="PERCENT", help="of confidence (default: 95)")
    add(
        "--kernel",
        type=str.lower,
        choices=FAMILIES,
        default="biweight",
        metavar="NAME",
        help=f"one of {', '.join(FAMILIES)} (default: biweight)",
    )
    add("--order", type=int, choices=ORDERS, default=2, help="the kernel's order (default: 2)")
    add(
        "--bandwidth",
        nargs="+",
        default=["auto"],
        metavar="RULE|H",
        help=f"one of {', '.join(mc.BandwidthRule.TITLES)}, or a number for each of --columns "
        "(default: auto)",
    )
    add("--smoothing", type=_factor, default=1.0, metavar="FACTOR", help="times that bandwidth")

    add = parser.add_argument_group("reading FILE (detected unless given)").add_argument
    add("--sheet", metavar="NAME", help="a workbook's sheet")
    add("--header-row", type=int, metavar="N", help="counted from 1, or 0 for none")
    add("--separator", type=_separator, metavar="CHAR", help=r"\t is a tab")
    add("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")
    add(
        "--classes",
        choices=("split", "completed"),
        help="whether 30-39 runs from 29.5 to 39.5, or from 30 to 40 (default: split)",
    )
    return parser


def _level(text: str) -> int:
    if text.removesuffix("%") not in map(str, range(50, 100)):
        raise argparse.ArgumentTypeError(f"give a whole percentage from 50 to 99, not {text!r}")
    return int(text.removesuffix("%"))


def _factor(text: str) -> float:
    try:
        if 0 < (value := float(text)) < math.inf:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"give a number above 0, not {text!r}")


def _sample_size(text: str) -> float | str:
    try:
        return text if text == SERIAL else _factor(text)
    except argparse.ArgumentTypeError:
        message = f"give a number of rows or {SERIAL}, not {text!r}"
        raise argparse.ArgumentTypeError(message) from None


def _separator(text: str) -> str:
    return "\t" if text == r"\t" else text
