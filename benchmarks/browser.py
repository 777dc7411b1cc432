"""How long a user waits in the browser: `python -m benchmarks.browser`.

Each time runs from a key press, or from the start of the server, to the frame that shows the new
chart. Run it on a quiet machine: the browser shares the cores with the server.
"""

import os
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator

from playwright.sync_api import Browser

from tests.browser.harness import Visitor, running_app, running_browser

COMMAND = (sys.executable, "-c", "import modalcore.cli as cli; cli.main()")
MOVES = 7

_CHART = "[data-testid=stPlotlyChart] .js-plotly-plot"
_WATCH = f"""() => {{
    const drawn = () => {{
        const chart = document.querySelector('{_CHART}');
        return chart?.querySelector('.main-svg .trace, .main-svg .contour') ? chart.data : null;
    }};
    const before = drawn();
    window.redraw = new Promise(resolve => document.addEventListener('keydown', event => {{
        const look = () => drawn() && drawn() !== before
            ? setTimeout(() => resolve((performance.now() - event.timeStamp) / 1000))
            : requestAnimationFrame(look);
        look();
    }}, {{once: true, capture: true}}));
}}"""


def first_result(browser: Browser, environment: dict[str, str], path: str) -> float:
    """Seconds from starting the server to the first chart, in a browser that is open already."""
    visitor = Visitor(browser, "")
    began = time.perf_counter()
    with running_app(COMMAND, environment=environment) as url:
        visitor.page.goto(f"{url}/{path}")
        visitor.page.locator(f"{_CHART} .main-svg .trace").first.wait_for(state="attached")
        seconds = time.perf_counter() - began
        # Lets the rest of the compiling finish, as it would while the user reads.
        visitor.url = url
        visitor.open("clusters").leave()
    return seconds


def redraws(visitor: Visitor, key: str, presses: list[str]) -> Iterator[float]:
    """Seconds for each key press on a control. No press should lead back to a cached setting."""
    control = visitor.control(key).locator("input, [role=slider]").first
    for press in presses:
        control.focus()
        visitor.page.evaluate(_WATCH)
        visitor.page.keyboard.press(press)
        yield visitor.page.evaluate("() => window.redraw")
        visitor.settle()


def report(what: str, target: float, seconds: list[float]) -> None:
    middle = statistics.median(seconds)
    verdict = "within" if middle <= target else "OVER"
    print(f"{what:<52}{middle:>7.2f} s (worst {max(seconds):.2f}), {verdict} {target:g} s")


def main() -> None:
    with running_browser() as browser, tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
        report("First result, very first start", 20, [first_result(browser, environment, "mode")])
        for path in ("start", "mode"):
            later = [first_result(browser, environment, path) for _ in range(3)]
            report(f"First result, later starts: {path}", 4, later)

        with running_app(COMMAND, environment=environment) as url:
            for rows, target in ((10_000, 0.5), (1_000_000, 2.0)):
                for page in ("mode", "clusters", "bandwidth"):
                    for d in (1, 2):
                        query = f"data=three-groups&data_n={rows}&data_d={d}&smoothing=0.71"
                        visitor = Visitor(browser, url).open(f"{page}?{query}")
                        seconds = list(redraws(visitor, "smoothing", ["ArrowRight"] * MOVES))
                        report(f"Bandwidth slider: {page}, {rows:,} × {d}", target, seconds)
                        visitor.leave()
            for page in ("kernels", "criteria"):
                for key in ("dimension", "order"):
                    visitor = Visitor(browser, url).open(page)
                    seconds = list(redraws(visitor, key, ["ArrowRight"] * 5))
                    report(f"Changing the {key}: {page}", 0.5, seconds)
                    visitor.leave()


if __name__ == "__main__":
    main()
