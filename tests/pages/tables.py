"""Files for the pages' tests to upload."""

from pathlib import Path

import numpy as np
import pandas as pd

CASES = Path(__file__).parents[1] / "cases"


def diary(rows=120):
    """Dates, times around midnight, durations, a price that grows by half a year, and negatives."""
    rng = np.random.default_rng(0)
    days = rng.integers(0, 1400, rows)
    clock = np.sort(rng.normal(0, 3000, rows))[rng.permutation(rows)].round() % 86_400
    laps = rng.normal(5400 - days / 2, 300).round()
    columns = {
        "day": pd.to_datetime(days + 19_000, unit="D"),
        "clock": pd.to_datetime(clock, unit="s").time,
        "lap": pd.to_datetime(laps, unit="s").strftime("%H:%M:%S").str.removeprefix("0"),
        "price": (100 * 1.5 ** (days / 365.25) * rng.lognormal(0, 0.1, rows)).round(2),
        "change": rng.normal(-5, 1, rows).round(2),
    }
    return pd.DataFrame(columns).to_csv(index=False).encode()


def column(rows, centre):
    values = np.random.default_rng(0).normal(centre, 1, rows)
    return b"x\n" + b"".join(b"%.5f\n" % value for value in values)
