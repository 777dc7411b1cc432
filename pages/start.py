"""Start: why the mode, in one live picture, and the way into the lessons."""

import streamlit as st

from pages.common.controls.live import live_slider
from pages.common.output.display import show_answer, show_blocks
from pages.common.shell.lessons import LESSONS
from pages.common.shell.router import PAGES, enter_page
from pages.parts.start.journeys import journeys_frame

enter_page()

summary = st.container(gap="xxsmall")
picture, controls = st.columns([3, 1])
with controls:
    skew = live_slider(
        "Skew",
        "skew",
        0.0,
        0.8,
        0.05,
        value=0.5,
        help="Stretch the right-hand tail, so that slow trips get slower.",
    )
    outliers = live_slider(
        "Outliers (% of trips)",
        "outliers",
        0,
        30,
        1,
        value=10,
        help="The share of trips held up by a breakdown, at about 100 minutes.",
    )
    st.markdown(
        "The **mode** is the peak: the value that is most common. Add skew or outliers, and watch "
        "the mean and the median leave it."
    )
    st.page_link(
        PAGES["mode"].script, label="**Try it on your own file**", icon=":material/upload_file:"
    )

shown = journeys_frame(skew.value, outliers.value)
with summary:
    show_answer(shown.answer)
with picture:
    show_blocks(*shown.charts)
skew.animate(outliers.value, lambda value: journeys_frame(value, outliers.value), pace=4)
outliers.animate(skew.value, lambda value: journeys_frame(skew.value, value), pace=4)

st.subheader("Short lessons", anchor=False)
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
