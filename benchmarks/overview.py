"""How soon the Data page shows a large table's columns: `python -m benchmarks.overview`.

The browser notes when the page's answer names the file, which is when the file has been read, and
when each row's picture is on screen. Run it on a quiet machine.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.browser import report
from tests.browser.harness import MODALCORE, Visitor, running_app, running_browser

ROWS = 300_000

_WATCH = """name => {
    window.seen = [];
    const look = () => {
        const answer = document.querySelector('.st-key-answer');
        if (answer?.innerText.includes(name)) window.read ??= performance.now();
        const fresh = '.st-key-overview [data-stale=false] img[alt^="The shape of"]';
        const drawn = [...document.querySelectorAll(fresh)].filter(image => image.complete);
        while (window.read && seen.length < drawn.length) seen.push(performance.now() - read);
        setTimeout(look, 20);
    };
    look();
}"""


def measurements(rng: np.random.Generator) -> pd.DataFrame:
    """Twenty columns that all need a density, which is the slow case."""
    kinds = [
        lambda: rng.gamma(2, size=ROWS),
        lambda: rng.normal(size=ROWS) + 4 * (rng.random(ROWS) < 0.3),
        lambda: rng.lognormal(0, 1.5, ROWS),
        lambda: rng.gumbel(size=ROWS).round(1),
        lambda: np.where(rng.random(ROWS) < 0.1, np.nan, rng.exponential(size=ROWS)),
    ]
    return pd.DataFrame({f"x{j}": kinds[j % len(kinds)]().round(5) for j in range(20)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, help="your own, of up to 30 columns")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if (file := options.file) is None:
            file = Path(folder, "large.csv")
            measurements(np.random.default_rng(0)).to_csv(file, index=False)
        reading, first, last = [], [], []
        with running_app(MODALCORE) as url, running_browser() as browser:
            for _ in range(options.repeats):
                visitor = Visitor(browser, url).open("data")
                visitor.page.evaluate(_WATCH, file.name)
                began = time.perf_counter()
                visitor.page.set_input_files("input[type=file]", file)
                visitor.page.wait_for_function("() => window.read", polling=20)
                reading.append(time.perf_counter() - began)
                seen = visitor.settle().page.evaluate("() => window.seen")
                first.append(seen[0] / 1000)
                last.append(seen[-1] / 1000)
                visitor.leave()
    print(f"Uploading and reading took {np.median(reading):.2f} s. After that:")
    report("The first row", 2, first)
    report(f"All {len(seen)} rows", 15, last)


if __name__ == "__main__":
    main()
