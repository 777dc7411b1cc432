"""The Start page's simulated journeys, and their picture. None of it needs the compiler."""

from functools import lru_cache

import numpy as np
import pandas as pd

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.present.blocks import Chart
from modalcore.present.figures.mode import mode_figure
from modalcore.present.figures.view import View
from pages.common.controls.live import Frame

TRIPS = 2_000


def journey_times(skew: float, delayed_share: float) -> Floats:
    """Minutes whose true mode is 30 for any skew: a shifted lognormal, with some long delays."""
    rng = np.random.default_rng(3)
    z = rng.standard_normal(TRIPS)
    minutes = 30 + 8 * (np.exp(skew * (z + skew)) - 1) / skew if skew else 30 + 8 * z
    delayed = round(delayed_share * TRIPS)
    minutes[:delayed] = rng.normal(100, 7, delayed)
    return minutes


def journeys_frame(skew: float, outliers: int) -> Frame:
    """The answer and the picture. With so few rows, a preview's mode is on the exact sum."""
    density = _fit(skew, outliers)
    sample, mode = density.sample, density.modes.locations[0]
    answer = (
        f"A typical trip takes **{mode[0]:.0f} minutes**: that is the mode. The median is "
        f"{sample.median[0]:.0f} and the mean {sample.mean[0]:.0f}."
    )
    # Fixed axes, so that only the data moves.
    view = View(sample, (0,), np.array([0.0]), np.array([130.0]), np.arange(0, TRIPS, 5), 0)
    figure = mode_figure(view, density, mode).update_layout(height=340)
    return Frame(
        [Chart(figure, "Journey times, with their mode, median and mean")], {"answer": answer}
    )


@lru_cache(maxsize=128)  # Every visitor has the same journeys.
def _fit(skew: float, outliers: int) -> mc.Preview:
    minutes = journey_times(skew, outliers / 100)
    return mc.preview(pd.Series(minutes, name="Journey time in minutes (simulated)"))
