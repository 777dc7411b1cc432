"""The command line of a benchmark whose parts each yield a table."""

import argparse
from collections.abc import Callable, Iterator, Sequence

Part = Callable[[int], Iterator[str]]


def print_parts(description: str | None, offered: Sequence[Part], trials: int) -> None:
    """Run the parts that are asked for, or else all, each under its docstring."""
    parts = {part.__name__: part for part in offered}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--trials", type=int, default=trials)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown part: {', '.join(unknown)}")
    for name in arguments.parts or parts:
        print(f"\n{parts[name].__doc__}\n")
        for line in parts[name](arguments.trials):
            print(line, flush=True)
