"""Start: why the mode, in one live picture, and the way into the lessons."""

import numpy as np
import pandas as pd
import streamlit as st

import modalcore as mc
from modalcore.arrays import Floats
from pages.common.figures.mode import mode_figure
from pages.common.figures.view import View
from pages.common.output.display import show_answer, show_chart
from pages.common.shell.lessons import LESSONS
from pages.common.shell.router import PAGES, enter_page
from pages.common.shell.settings import setting
from pages.common.shell.work import compute

TRIPS = 2_000


def journey_times(skew: float, delayed_share: float) -> Floats:
    """Minutes whose true mode is 30 for any skew: a shifted lognormal, with some long delays."""
    rng = np.random.default_rng(3)
    z = rng.standard_normal(TRIPS)
    minutes = 30 + 8 * (np.exp(skew * (z + skew)) - 1) / skew if skew else 30 + 8 * z
    delayed = round(delayed_share * TRIPS)
    minutes[:delayed] = rng.normal(100, 7, delayed)
    return minutes


enter_page()

summary = st.container(gap="xxsmall")
picture, controls = st.columns([3, 1])
with controls:
    skew = st.slider(
        "Skew",
        0.0,
        0.8,
        0.5,
        0.05,
        help="Stretch the right-hand tail, so that slow trips get slower.",
        **setting("skew"),
    )
    outliers = st.slider(
        "Outliers (% of trips)",
        0,
        30,
        10,
        help="The share of trips held up by a breakdown, at about 100 minutes.",
        **setting("outliers"),
    )
    st.markdown(
        "The **mode** is the peak: the value that is most common. Add skew or outliers, and watch "
        "the mean and the median leave it."
    )
    st.page_link(
        PAGES["mode"].script, label="**Try it on your own file**", icon=":material/upload_file:"
    )

st.subheader("Eight short lessons", anchor=False)
with st.grid(3, min_column_width=260, border=True):
    for name, lesson in LESSONS.items():
        with st.container(gap=None):
            st.page_link(
                PAGES[lesson.page].script,
                label=f"**{lesson.title}**",
                icon=":material/school:",
                query_params={"lesson": name, **lesson.settings},
            )
            st.caption(lesson.question)

for group, column in zip(("Analyse", "Theory"), st.columns(2), strict=True):
    column.subheader(group, anchor=False)
    with column.container(gap="xxsmall"):
        for page in PAGES.values():
            if page.group == group:
                with st.container(horizontal=True, vertical_alignment="center", gap="xxsmall"):
                    st.page_link(page.script, label=f"**{page.title}**")
                    st.caption(page.question, width="content")
st.caption(
    "The theory is from Yamasaki and Tanaka, “Optimal Kernel for Kernel-Based Modal Statistical "
    "Methods”, which these pages call the paper."
)

# Last, so that the lessons are there to read while the very first start compiles.
with summary:
    minutes = journey_times(skew, outliers / 100)
    mode = compute(
        "Finding the mode",
        ("start", skew, outliers),
        lambda: mc.estimate_mode(pd.Series(minutes, name="Journey time in minutes (simulated)")),
    )
    sample = mode.kde.sample
    show_answer(
        f"A typical trip takes **{mode.location[0]:.0f} minutes**: that is the mode. The median is "
        f"{sample.median[0]:.0f} and the mean {minutes.mean():.0f}."
    )
with picture:
    # Fixed axes, so that only the data moves.
    view = View(sample, (0,), np.array([0.0]), np.array([130.0]), np.arange(0, TRIPS, 5), 0)
    figure = mode_figure(view, mode).update_layout(height=340)
    show_chart(figure, "Journey times, with their mode, median and mean")
