"""Thirty visitors at once, on loopback: `python -m benchmarks.classroom [links] [uploads]`.

They speak Streamlit's protocol without a browser, as thirty browsers would take the server's cores.
Each is timed from asking for the page until all of it has come, and then fetches a slider's frames.
Every measurement has a fresh server, warmed on other data.
"""

import re
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from threading import Barrier
from urllib.parse import urlsplit

import numpy as np
import psutil

import modalcore as mc
from modalcore.theory.catalogue import known_density
from tests.browser.harness import MODALCORE, running_app
from tests.browser.wire import Caller

CLASS = 30
GRACE_SECONDS = 3  # In place of the two minutes for which a session can be resumed.
QUIET_SECONDS = 1.2  # For which a page's script waits before it asks for frames.
LINKS = {
    "clusters?data=old_faithful": lambda: mc.read_example("old_faithful").frame,
    "clusters?data=fiji_quakes&columns=longitude&columns=latitude": (
        lambda: mc.read_example("fiji_quakes").frame[["longitude", "latitude"]]
    ),
    "clusters?data=three-groups&data_n=10000&data_d=2": (
        lambda: known_density("three-groups", 2).sample(10_000, 1)
    ),
    "clusters?data=three-groups&data_n=1000000&data_d=2": (
        lambda: known_density("three-groups", 2).sample(1_000_000, 1)
    ),
}


def table_of(seed: int) -> np.ndarray:
    """10,000 rows, whose mode lies at about 1,000 times the seed."""
    return (1000 * seed + np.random.default_rng(seed).gamma(3, 20, 10_000)).round(3)


def as_file(values: np.ndarray) -> bytes:
    return "\n".join(["reading", *map(str, values)]).encode()


def follow(link: str, _: int, caller: Caller) -> None:
    caller.open(link)


def upload(files: list[bytes], k: int, caller: Caller) -> None:
    caller.open("mode").upload("table.csv", files[k])


@contextmanager
def warm_server() -> Iterator[tuple[str, Callable[[], float]]]:
    """Its URL, and what gives its resident memory in MB once all visitors are forgotten."""
    with running_app([*MODALCORE, f"--server.disconnectedSessionTTL={GRACE_SECONDS}"]) as url:
        option = f"--server.port={urlsplit(url).port}"
        (server,) = (child for child in psutil.Process().children() if option in child.cmdline())

        def memory_at_rest() -> float:
            time.sleep(GRACE_SECONDS + 3)
            return server.memory_info().rss / 2**20

        for link in "clusters?data=penguins", "clusters?data=paper&data_d=2&data_n=6000":
            together(url, 1, partial(follow, link))
        together(url, 1, partial(upload, [as_file(table_of(99))]))
        yield url, memory_at_rest


def together(
    url: str, count: int, visit: Callable[[int, Caller], object]
) -> tuple[list[float], list[str]]:
    """Each visitor's wait, and their answer. None leaves before all have finished."""
    callers, start = [Caller(url) for _ in range(count)], Barrier(count)

    def timed(k: int) -> tuple[float, str]:
        start.wait()
        began = time.perf_counter()
        visit(k, callers[k])
        seen = time.perf_counter() - began, callers[k].answer
        time.sleep(QUIET_SECONDS)
        callers[k].fetch_frames()
        return seen

    with ThreadPoolExecutor(count) as pool:
        waits, answers = zip(*pool.map(timed, range(count)), strict=True)
    for caller in callers:
        caller.leave()
    return list(waits), list(answers)


def memory_cells(before: float, after: float) -> str:
    return f"{before:.0f} MB | {after:.0f} MB | {after / before - 1:+.0%}"


def on_link(link: str) -> None:
    visit = partial(follow, link)
    with warm_server() as (url, memory_at_rest):
        memory_at_rest()
        (lone,), (expected,) = together(url, 1, visit)
    with warm_server() as (url, memory_at_rest):
        before = memory_at_rest()
        waits, answers = together(url, CLASS, visit)
        after = memory_at_rest()
    count = len(mc.mode_clusters(LINKS[link]()).modes)
    right = sum(answer == expected and f"{count} cluster" in answer for answer in answers)
    print(
        f"| `{link}` | {right} | {lone:.2f} s | {np.median(waits):.2f} s | {max(waits):.2f} s | "
        f"{max(waits) / lone:.1f} | {memory_cells(before, after)} |",
        flush=True,
    )


def links() -> None:
    print("| Link | Right | Alone | Median | Last | Last over alone | Before | After | Change |")
    for link in LINKS:
        on_link(link)


def uploads() -> None:
    tables = [table_of(k + 1) for k in range(CLASS)]
    files = list(map(as_file, tables))
    with warm_server() as (url, memory_at_rest):
        before = memory_at_rest()
        waits, answers = together(url, CLASS, partial(upload, files))
        after = memory_at_rest()
    right = 0
    for values, answer in zip(tables, answers, strict=True):
        shown = re.findall(r"\d[\d,]*(?:\.\d+)?", answer)[0].replace(",", "")
        half_digit = 0.5 * 10.0 ** -len(shown.partition(".")[2])
        right += abs(float(shown) - mc.estimate_mode(values).location[0]) <= half_digit
    print("| Right | Median | Last | Before | After | Change |")
    print(
        f"| {right} | {np.median(waits):.1f} s | {max(waits):.1f} s | "
        f"{memory_cells(before, after)} |"
    )


if __name__ == "__main__":
    for part in (links, uploads):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
