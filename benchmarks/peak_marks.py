"""How often the overview marks several peaks: `python -m benchmarks.peak_marks`."""

from collections.abc import Callable

import numpy as np
import pandas as pd

import modalcore as mc

SIZES, REPEATS = (100, 600, 10_000), 100

# Whether a shape should be marked, and how to draw n rows of it.
SHAPES: dict[str, tuple[bool, Callable[[np.random.Generator, int], np.ndarray]]] = {
    "normal": (False, lambda r, n: r.normal(size=n)),
    "lognormal": (False, lambda r, n: r.lognormal(0, 1.5, n)),
    "uniform": (False, lambda r, n: r.random(n)),
    "counts": (False, lambda r, n: r.poisson(30, n)),
    "heaped": (False, lambda r, n: np.round(r.normal(70, 12, n) / (k := r.choice([1, 5], n))) * k),
    "a few strays": (False, lambda r, n: r.normal(size=n) + 9 * (r.random(n) < 0.01)),
    "two groups": (True, lambda r, n: r.normal(size=n) + 4 * (r.random(n) < 0.4)),
    "a far tenth": (True, lambda r, n: r.normal(size=n) + 500 * (r.random(n) < 0.1)),
    "both ends": (True, lambda r, n: r.beta(0.4, 0.4, n)),
}


def main() -> None:
    rng = np.random.default_rng(1)
    print("Shape, whether it has several peaks, and the share marked at", SIZES, "rows")
    for name, (expected, draw) in SHAPES.items():
        tables = (pd.DataFrame({k: draw(rng, n) for k in range(REPEATS)}) for n in SIZES)
        shares = (mc.overview(table).to_frame()["several_peaks"].mean() for table in tables)
        print(f"{name:<14}{expected!s:<7}", *(f"{share:5.0%}" for share in shares))


if __name__ == "__main__":
    main()
