"""How long the first answer takes: `python -m benchmarks.starting pages|calls`.

`pages` times the dashboard from starting its server to the first chart, beside a one-line Streamlit
app. `calls` times a fresh Python process, beside the checkout given by `--against`. The contenders
take turns. Run it on a quiet machine: the browser shares the cores with the server.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser

from tests.browser.harness import MODALCORE, ROOT, Visitor, running_app, running_browser

ONE_LINE = "import streamlit as st; st.plotly_chart({'data': [{'y': [1, 3, 2]}]})"
CALLS = ("estimate_mode(x)", "kde(x)(x)", "mode_clusters(x)", "modal_regression(*x.T)")
_SETUP = "import numpy, modalcore; x = numpy.random.default_rng(0).gamma(3, size=(1000, 2))"
_CHART = "[data-testid=stPlotlyChart] .js-plotly-plot .main-svg"


def with_cache(folder: str) -> dict[str, str]:
    return {**os.environ, "NUMBA_CACHE_DIR": folder}


def first_chart(browser: Browser, command: Sequence[str], path: str, cache: str | None) -> float:
    """Seconds from starting the server, in an open browser that has cached nothing."""
    visitor, began = Visitor(browser, ""), time.perf_counter()
    with (
        tempfile.TemporaryDirectory() as empty,
        running_app(command, folder=Path(empty), environment=with_cache(cache or empty)) as url,
    ):
        visitor.page.goto(f"{url}/{path}")
        visitor.page.locator(_CHART).first.wait_for()
        seconds = time.perf_counter() - began
        visitor.leave()
    return seconds


def pages(cache: str, repeats: int) -> None:
    warm_up = [sys.executable, "-m", "modalcore.methods.warm_up"]
    subprocess.run(warm_up, cwd=ROOT, env=with_cache(cache), check=True)
    with running_browser() as browser, tempfile.TemporaryDirectory() as folder:
        (script := Path(folder, "one_line.py")).write_text(ONE_LINE)
        plain = [sys.executable, "-m", "streamlit", "run", str(script)]
        cases: dict[str, tuple[Sequence[str], str, str | None]] = {
            "A one-line app": (plain, "", None),
            "Start, empty cache": (MODALCORE, "", None),
            "Mode, warm cache": (MODALCORE, "mode", cache),
        }
        turns = [[first_chart(browser, *case) for case in cases.values()] for _ in range(repeats)]
    times = [median(column) for column in zip(*turns, strict=True)]
    print("| First chart | Time | Ratio |")
    for name, seconds in zip(cases, times, strict=True):
        print(f"| {name} | {seconds:.1f} s | {seconds / times[0]:.2f} |")


def first_call(checkout: Path, call: str) -> tuple[float, float]:
    """Seconds for a whole process, with an empty cache and then with what that has left in it."""
    command, times = [sys.executable, "-c", f"{_SETUP}; modalcore.{call}"], []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(4):
            began = time.perf_counter()
            subprocess.run(command, cwd=checkout, env=with_cache(cache), check=True)
            times.append(time.perf_counter() - began)
    return times[0], median(times[1:])


def calls(against: Path, chosen: Sequence[str]) -> None:
    print("| Call | Empty cache | Theirs | Ratio | Warm cache | Theirs | Ratio |")
    for call in chosen:
        pairs = zip(first_call(ROOT, call), first_call(against, call), strict=True)
        cells = (f"{ours:.1f} s | {theirs:.1f} s | {ours / theirs:.2f}" for ours, theirs in pairs)
        print(f"| `{call}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["pages", "calls"])
    parser.add_argument("--against", type=Path, default=ROOT, help="a checkout of another commit")
    parser.add_argument("--call", choices=CALLS, action="append", help="by default, each")
    parser.add_argument("--repeats", type=int, default=5, help="of each page")
    options = parser.parse_args()
    if options.part == "calls":
        calls(options.against, options.call or CALLS)
    else:
        with tempfile.TemporaryDirectory() as fresh:
            pages(os.environ.get("NUMBA_CACHE_DIR", fresh), options.repeats)
