"""Time `read_table` against `pandas.read_csv` on files of a million rows.

    python -m benchmarks.reading

A clean file should take at most twice as long as with pandas. The untidy files have no such
bound: their time is set beside that of pandas on the same values in a clean file.
"""

import io
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from modalcore import read_table

ROWS = 1_000_000
REPEATS = 5


def clean_tables(rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    normal = pd.DataFrame(rng.normal(50, 10, (ROWS, 8))).add_prefix("x")
    mixed = normal.iloc[:, :3].round(2)
    mixed.insert(0, "id", np.arange(ROWS))
    mixed["day"] = np.datetime64("2020-01-01") + rng.integers(0, 1500, ROWS)
    mixed["group"] = rng.choice(["north", "south", "far east"], ROWS)
    return {
        "1 column of whole numbers": normal.iloc[:, :1].round().astype(int),
        "1 column, full precision": normal.iloc[:, :1],
        "2 columns, 3 decimals": normal.iloc[:, :2].round(3),
        "8 columns, full precision": normal,
        "4 columns with 1% gaps": normal.iloc[:, :4].round(3).mask(rng.random((ROWS, 4)) < 0.01),
        "id, 3 numbers, date, text": mixed,
    }


def untidy_files(frame: pd.DataFrame, clean: bytes) -> dict[str, bytes]:
    return {
        "semicolons, decimal commas": frame.to_csv(index=False, sep=";", decimal=",").encode(),
        "a title and a footer": b"Report\n\n" + clean + b"\nSource: a survey\n",
        "a bad cell": clean + b"1.5,lost\n",
    }


def best_times(*tasks: Callable[[], object]) -> np.ndarray:
    """For each task, its least wall time and CPU time. The tasks take turns."""
    times = np.empty((REPEATS, len(tasks), 2))
    for repeat, index in np.ndindex(REPEATS, len(tasks)):
        start = np.array([time.perf_counter(), time.process_time()])
        tasks[index]()
        times[repeat, index] = [time.perf_counter(), time.process_time()] - start
    return times.min(axis=0)


def report(name: str, content: bytes, clean: bytes) -> None:
    ours, theirs = best_times(partial(read_table, content), lambda: pd.read_csv(io.BytesIO(clean)))
    wall, cpu = ours / theirs
    print(f"| {name} | {ours[0]:.2f} s | {theirs[0]:.2f} s | {wall:.2f} | {cpu:.2f} |", flush=True)


def main() -> None:
    print("| File | `read_table` | `pandas.read_csv` | Ratio | Ratio of CPU time |")
    print("|---|---|---|---|---|")
    for name, frame in clean_tables(np.random.default_rng(0)).items():
        content = frame.to_csv(index=False).encode()
        report(name, content, content)
        if frame.shape[1] == 2:
            for fault, untidy in untidy_files(frame, content).items():
                report(f"the same, with {fault}", untidy, content)


if __name__ == "__main__":
    main()
