"""Score any checkout on the standing figures: `python -m benchmarks.standing [CHECKOUT]`.

The data comes from this checkout's cases, and the answers from the public API of the scored one.
With --against, the exit status is 1 if any figure is marked as worse or slower.
"""

import argparse
import json
import sys
from pathlib import Path
from time import perf_counter

from benchmarks.standing import accuracy, public, report, timing
from benchmarks.standing.checkout import Checkout

_GROUPS = {"accuracy": [*accuracy.PARTS, "public"], "speed": ["warm", "starting"]}
_PARTS = [part for parts in _GROUPS.values() for part in parts]
_SECTIONS = ("accuracy", "public", "seconds")


def score(checkout: Checkout, parts: list[str]) -> report.Run:
    run: report.Run = {"checkout": str(checkout.folder)} | {name: {} for name in _SECTIONS}
    for part in parts:
        start = perf_counter()
        if part == "public":
            run["public"] = public.answers(checkout)
        elif part == "warm":
            run["seconds"] |= timing.speed(checkout)
        elif part == "starting":
            run["seconds"] |= timing.starting(checkout)
        else:
            run["accuracy"] |= accuracy.figures(checkout, part)
        print(f"{part}: {perf_counter() - start:.0f} s", file=sys.stderr)
    return run


def load(paths: list[Path]) -> report.Run:
    """Join runs that were stored part by part."""
    runs = [json.loads(path.read_text("utf-8")) for path in paths]
    joined = {name: {k: v for run in runs for k, v in run[name].items()} for name in _SECTIONS}
    return {"checkout": ", ".join(dict.fromkeys(run["checkout"] for run in runs)), **joined}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.standing", description=__doc__)
    parser.add_argument(
        "checkout",
        nargs="?",
        type=Path,
        default=Path(__file__).parents[2],
        help="a folder to score, by default this one, or a stored run to print again",
    )
    parser.add_argument("--only", nargs="+", choices=[*_GROUPS, *_PARTS], default=_PARTS)
    parser.add_argument("--output", type=Path, default=Path("build/standing.json"))
    parser.add_argument("--against", nargs="+", type=Path, default=[], metavar="OLD.json")
    parser.add_argument("--workers", type=int, default=2, help="processes for the accuracy parts")
    options = parser.parse_args()
    if missing := [path for path in (options.checkout, *options.against) if not path.exists()]:
        parser.error(f"there is no {missing[0]}")
    if options.workers < 1:
        parser.error("--workers must be at least 1")
    old = load(options.against)
    if options.checkout.is_file():
        run = load([options.checkout])
    else:
        checkout = Checkout(options.checkout.resolve(), options.workers)
        if not checkout.is_importable():
            parser.error(f"{checkout.folder} holds no modalcore")
        if options.output.resolve() in map(Path.resolve, options.against):
            parser.error("the new run would overwrite the old one, so give another --output")
        options.output.parent.mkdir(parents=True, exist_ok=True)
        wanted = {part for name in options.only for part in _GROUPS.get(name, [name])}
        run = score(checkout, [part for part in _PARTS if part in wanted])
        options.output.write_text(json.dumps(run), "utf-8")
        print(f"Stored in {options.output}", file=sys.stderr)
    text = "\n".join(report.side_by_side(run, old) if options.against else report.alone(run))
    print(text)
    sys.exit(report.WORSE in text or report.SLOWER in text)


if __name__ == "__main__":
    main()
