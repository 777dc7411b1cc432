"""The times of the default calls once they are warm, and of a fresh process's first call."""

import json
import tempfile
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks import curve_cases
from benchmarks.cluster_shapes import unequal_blobs
from benchmarks.peak_cases import WEAK
from benchmarks.standing.checkout import Call, Checkout, call

_FIRST_CALL = """
from time import perf_counter
start = perf_counter()
import modalcore as mc
imported = perf_counter()
import numpy as np
mc.estimate_mode(np.random.default_rng(0).gamma(3, size=500))
print([imported - start, perf_counter() - start])
"""
_WARM_STARTS = 4


def _calls(n: int) -> Iterator[tuple[str, Call]]:
    rng = np.random.default_rng([2026, n])
    column = WEAK["7 to 3, 3.2 apart"](n, rng)
    pair, groups = unequal_blobs(rng, n, 2)
    for function in [
        "estimate_mode",
        "confidence_region",
        "kde",
        "find_modes",
        "preview",
        "mode_clusters",
    ]:
        yield f"{n:,} × 1", call(function, column)
        yield f"{n:,} × 2", call(function, pair)
    rounded = rng.gamma(5, 8, n).round()
    yield f"{n:,} × 1, rounded", call("estimate_mode", rounded)
    yield f"{n:,} × 5", call("mode_clusters", unequal_blobs(rng, n, 5)[0])
    yield f"{n:,} × 1", call("count_modes", column)
    yield f"{n:,} in 3 groups", call("compare_modes", column, groups)
    yield f"{n:,} rows", call("modal_regression", *curve_cases.STRAIGHT[0].sample(rng, n))
    yield f"{n:,} rows", call("modal_curves", *curve_cases.TUNING[0].sample(rng, n))
    frame = pd.DataFrame(
        {
            "length": column.round(3),
            "age": rounded,
            "day": np.datetime64("2020-01-01") + rng.integers(0, 1500, n),
            "site": np.array(["north", "south", "far east"])[groups],
        }
    )
    yield f"{n:,} × 4", call("overview", frame)
    yield f"{n:,} × 4", call("read_table", frame.to_csv(index=False).encode())


def speed(checkout: Checkout) -> dict[str, list[float]]:
    """Every timed call's seconds. The least is what counts, which leaves out compiling."""
    asked = [pair for n in (500, 100_000) for pair in _calls(n)]
    asked.sort(key=lambda pair: pair[1].function)
    names = [f"{each.function}, {size}" for size, each in asked]
    return dict(zip(names, checkout.times([each for _, each in asked]), strict=True))


def starting(checkout: Checkout) -> dict[str, list[float]]:
    """A first call's time includes its imports."""
    checkout.python("-c", _FIRST_CALL)  # Writes Python's bytecode, which is not the cache meant.
    with tempfile.TemporaryDirectory() as cache:
        cold, *warm = (
            json.loads(checkout.python("-c", _FIRST_CALL, NUMBA_CACHE_DIR=cache))
            for _ in range(1 + _WARM_STARTS)
        )
    return {
        "import modalcore": [imported for imported, _ in (cold, *warm)],
        "first estimate_mode, empty cache": [cold[1]],
        "first estimate_mode, warm cache": [called for _, called in warm],
    }
