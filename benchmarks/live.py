"""The live sliders: how fast their frames are, and how true.

    python -m benchmarks.live peaks     # a preview's highest peak against the exact one
    python -m benchmarks.live start     # every sentence of Start against the Python call's
    python -m benchmarks.live frames    # the time from a move of the thumb to a painted picture

`--rows`, `--cases` (parts of their names) and `--pages` narrow a run.
"""

import argparse
import time
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.present.figures.view import make_view
from pages.common.controls.smoothing import FACTORS
from pages.parts.start.journeys import journey_times, journeys_frame
from tests.browser.harness import Visitor, running_app, running_browser
from tests.browser.sliders import Slider

FRAME_LIMITS = {1: 50, 2: 120}  # Milliseconds, by the number of columns.
PEAK_LIMIT = 0.01  # Of the axis.
KERNELS = ("biweight", "gaussian", "epanechnikov")


def cases(n: int, rng: np.random.Generator) -> Iterator[tuple[str, Floats, dict[str, Any]]]:
    """Each kind of data, with the keywords that treat it."""
    skewed, masses = rng.gamma(2, size=n), rng.gamma(20, 4, n)
    heaped = np.where(rng.random(n) < 0.6, 5 * np.round(masses / 5), masses.round())
    boundary = mc.Bounded(0, None)
    yield "normal", rng.normal(size=n), {}
    yield "skewed", rng.lognormal(size=n), {}
    yield "heavy tails", rng.standard_cauchy(n), {}
    yield "heaped", heaped, {}
    yield "on a boundary", rng.exponential(size=n), {"domain": boundary}
    yield "two boundaries", rng.beta(5, 1.5, n), {"domain": mc.Bounded(0, 1)}
    yield "circle", np.degrees(rng.vonmises(0, 2, n)) % 360, {"domain": mc.Circular(360)}
    yield "log axis", rng.lognormal(3, 2, n), {"domain": "log"}
    yield "weighted", skewed, {"weights": rng.exponential(size=n)}
    yield "two peaks", rng.normal(size=n) + 4 * (rng.random(n) < 0.45), {}
    yield "2: skewed", np.column_stack([skewed, skewed + rng.lognormal(size=n)]), {}
    yield "2: heavy tails", rng.standard_t(1.5, (n, 2)), {}
    mixed = np.column_stack([heaped, rng.exponential(size=n)])
    yield "2: heaped, boundary", mixed, {"domain": [None, boundary]}


def peaks(n: int, seed: int, only: list[str]) -> None:
    """At every fourth stop of the slider, with the kernels in turn."""
    print(f"{n:,} rows: stops, share within 1% of the axis, worst miss, the worst miss's shortfall")
    print("in height, and the median seconds of processor for a preview")
    for name, data, treatment in cases(n, np.random.default_rng(seed)):
        if not any(word in name for word in only):
            continue
        sample = mc.prepare(data, **treatment)
        view = make_view(sample, tuple(range(sample.d)))
        found, seconds = [], []
        for k, factor in enumerate(FACTORS[::4]):
            rule, kernel = mc.BandwidthRule(multiple=factor), KERNELS[k % len(KERNELS)]
            try:
                start = time.process_time()
                preview = mc.preview(sample, kernel=kernel, bandwidth=rule)
                seconds.append(time.process_time() - start)
                # Given a number and not a rule, it skips the notes on rivals, which move no mode.
                exact = mc.estimate_mode(sample, kernel=kernel, bandwidth=preview.bandwidth)
            except mc.InputError:  # The page, too, refuses this stop.
                continue
            peak = preview.modes.locations[0]
            goal = sample.place(exact.location)
            gaps = np.abs(sample.boundaries.nearest(sample.place(peak), goal) - goal)
            shortfall = 1 - exact.kde(peak[None])[0] / exact.density
            found.append(((gaps / (view.upper - view.lower)).max(), shortfall, factor))
        miss, shortfall, factor = max(found)
        within = np.mean([each[0] <= PEAK_LIMIT for each in found])
        print(
            f"{name:16} {len(found):3} {within:5.0%} {miss:8.3%} (at {factor:4g}) "
            f"{shortfall:8.1e} {np.median(seconds):6.3f}",
            flush=True,
        )


def start_page() -> None:
    stops = list(product(np.arange(17) / 20, range(31)))
    equal = 0
    for skew, outliers in stops:
        (mode,) = mc.estimate_mode(journey_times(skew, outliers / 100)).location
        equal += f"**{mode:.0f} minutes**" in journeys_frame(skew, outliers).answer
    print(f"Start gives the exact mode's minutes at {equal} of {len(stops)} settings.")


def frames(sizes: list[int], pages: list[str]) -> None:
    print("Page, rows, columns: median and slowest frame, and the wait for all frames")
    with running_app() as url, running_browser() as browser:
        for page in pages:
            for n, d in [(2000, 1)] if page == "start" else product(sizes, FRAME_LIMITS):
                visitor = Visitor(browser, url).open(f"{page}?data=gamma&data_n={n}&data_d={d}")
                slider, start = (
                    Slider(visitor, "skew" if page == "start" else "smoothing"),
                    time.monotonic(),
                )
                slider.load()
                waited = time.monotonic() - start
                count, own = (17, 10) if page == "start" else (len(FACTORS), FACTORS.index(1))
                # At its own stop the page shows the exact picture, which is no frame.
                times = slider.frame_times(stop for stop in range(count) if stop != own)
                print(
                    f"{page:10} {n:9,} {d}: {np.median(times):4.0f} ms (limit {FRAME_LIMITS[d]}), "
                    f"{max(times):4.0f} ms, {waited:4.1f} s",
                    *visitor.leave(),
                    flush=True,
                )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["peaks", "start", "frames"])
    parser.add_argument("--rows", type=int, nargs="+", default=[1000, 1_000_000])
    parser.add_argument("--pages", nargs="+", default=["start", "mode", "bandwidth"])
    parser.add_argument("--cases", nargs="+", default=[""])
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if arguments.what == "start":
        start_page()
    elif arguments.what == "frames":
        frames(arguments.rows, arguments.pages)
    else:
        for n in arguments.rows:
            peaks(n, arguments.seed, arguments.cases)


if __name__ == "__main__":
    main()
