"""Mode: the most typical value, and how sure that is."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

import modalcore as mc
from modalcore.present.cells import readable
from modalcore.present.mode import words
from modalcore.present.mode.presenter import QUICK_ROWS, ModePresenter
from modalcore.wording import count
from pages.common.controls.confidence import confidence_control
from pages.common.controls.smoothing import Smoothing, mode_oracle, smoothing_controls
from pages.common.controls.view import view_controls
from pages.common.output.display import messages, show_answer, show_blocks, show_formula, show_notes
from pages.common.output.downloads import offer_downloads
from pages.common.shell.router import enter_page
from pages.common.shell.settings import switch
from pages.common.shell.work import compute
from pages.common.source.picker import pick_data, prepared
from pages.common.source.treatment.suggestions import offer_treatments, unsaid
from pages.parts.mode.moving import mode_frame

PROOF_SECONDS = 30.0


def find_mode(smoothing: Smoothing, **proof: Any) -> mc.ModeEstimate:
    key, options = (dataset.key, smoothing, bool(proof)), smoothing.options | proof
    return compute("Finding the mode", key, lambda: mc.estimate_mode(sample, **options))


enter_page()
dataset = pick_data()
sample = prepared(dataset)
summary = st.container(gap="xxsmall")
notes_area = st.container()
picture, side = st.columns([3, 1])
smoothing = smoothing_controls(
    sample.names,
    lambda rule: ModePresenter(find_mode(rule)),
    mode_oracle(dataset),
    side.container(),
)
d, order = sample.d, smoothing.kernel.order

chart_area, verdict_area = picture.container(gap="xxsmall"), side.container(key="verdict_text")
with picture:
    look = view_controls(dataset, sample)
with side:
    prove = d == 3 and switch(
        "Prove that it is the highest",
        "prove",
        f"Rule out every other peak. In three columns this takes up to {PROOF_SECONDS:.0f} s.",
    )
    find_row = len(sample.values) <= QUICK_ROWS or switch(
        "Find the most typical row",
        "typical",
        "The row where the density is highest. Slow for many rows in over three columns.",
    )
    percent = confidence_control()

proof = {"certify": True, "time_budget": PROOF_SECONDS} if prove else {}
typical = None
with summary:
    mode = find_mode(smoothing, **proof)
    shown = ModePresenter(mode, dataset, options=proof, extras=smoothing.record(mode.kde), **look)
    smoothing.show_widths(shown)
    answer_area = st.container()
    with messages():
        measure = partial(mode.confidence_region, percent / 100)
        shown = replace(
            shown, region=compute("Measuring the uncertainty", (mode, percent), measure)
        )
        st.container(key="confidence_text").markdown(shown.certainty)
    with answer_area:
        show_answer(shown.answer)
    if shown.miss:
        st.container(key="miss_text").markdown(shown.miss)
    show_blocks(shown.basis)

with verdict_area:
    verdict, explanation = words.verdict(mode, shown.region)
    st.markdown(verdict, help=explanation)
    if find_row and not (shown.region and shown.region.flat):
        with messages():
            search = partial(mc.in_sample_mode, sample, **smoothing.options)
            typical = compute("Finding the most typical row", (dataset.key, smoothing), search)
            shown = replace(shown, typical=typical)
            st.markdown(f"{words.typical_row(dataset, typical)}, shown below.")
with notes_area:
    offer_treatments(dataset, sample)
    show_notes(unsaid(shown.notes, dataset), reading=dataset.notes)
with chart_area, messages():
    shown = compute("Drawing the density", shown.key, shown.drawn)
    show_blocks(*shown.picture)
    smoothing.animate((dataset.key, *look.values()), mode.kde, partial(mode_frame, shown))
show_blocks(*shown.tables())

left, right = (d - 2) * order, d + 2
rows_are_close = left < right
if typical:
    row = readable(dataset.frame.iloc[[typical.index]])
    st.subheader(f"The most typical row: row {row.index[0] + 1:,}", anchor=False)
    st.dataframe(row, hide_index=True, width="content", alt="The most typical row")
    caption = words.row_in_words(dataset, sample, typical)
    if not rows_are_close:
        caption += " With these columns and this order, it can be much less accurate than the mode."
    elif dataset.treatment.weights is None:
        caption += " In a large table it is as accurate as the mode."
    st.caption(caption)

offer_downloads(shown)

with st.expander("How the mode is found"):
    st.markdown(
        "A small bump, the **kernel** $K$, is put on each of the $n$ rows $X_i$. Their average is "
        "the estimated **density**. The **bandwidth** $h$ sets the bumps' width."
    )
    show_formula(r"f_n(x) = \frac{1}{n h^d} \sum_{i=1}^n K\!\left(\frac{x - X_i}{h}\right)")
    st.markdown(
        "The **mode** is where $f_n$ is highest. It is searched for on the exact sum, not on a "
        "grid. The **confidence region** holds the places where the true density's peak could be, "
        "given the noise in this sample. A kernel of order above 2 has negative parts, so $f_n$ "
        "can dip below zero. The plot shades that, and does not hide it."
    )
    check = (
        f"holds ({left} < {right})" if rows_are_close else f"fails ({left} is not below {right})"
    )
    st.markdown(
        "The **most typical row** is as accurate as the mode, in large samples, if the paper's "
        f"condition (d − 2) q < d + 2 is met. With {count(d, 'column')} (d) and order {order} (q), "
        f"it {check.replace('-', '−')}."
    )
