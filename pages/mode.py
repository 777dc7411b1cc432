"""Mode: the most typical value, and how sure that is."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

import modalcore as mc
from modalcore.wording import count
from pages.common.controls.confidence import confidence_control
from pages.common.controls.smoothing import Smoothing, mode_oracle, smoothing_controls, widths
from pages.common.controls.view import text_groups, view_controls
from pages.common.figures.density import density_caption
from pages.common.figures.view import make_view
from pages.common.output.display import (
    messages,
    show_answer,
    show_chart,
    show_formula,
    show_notes,
    show_table,
)
from pages.common.output.downloads import offer_downloads
from pages.common.output.files import Analysis
from pages.common.output.numbers import number, span
from pages.common.output.places import coordinates, for_column, place, short_place
from pages.common.output.text import as_code, as_markdown
from pages.common.shell.router import enter_page
from pages.common.shell.settings import switch
from pages.common.shell.work import compute
from pages.common.source.picker import pick_data, prepared
from pages.parts.mode.figures import mode_page_figure

# Up to this many rows the exact best row is quick to find, even where that costs rows².
QUICK_ROWS = 3_000
PROOF_SECONDS = 30.0
REPORTED = ("location", "density", "certified")


def find_mode(smoothing: Smoothing, **proof: Any) -> mc.ModeEstimate:
    key, options = (dataset.key, smoothing, bool(proof)), smoothing.options | proof
    return compute("Finding the mode", key, lambda: mc.estimate_mode(sample, **options))


enter_page()
dataset = pick_data()
sample = prepared(dataset)
smoothing = smoothing_controls(sample.names, find_mode, mode_oracle(dataset))
fit_key = (dataset.key, smoothing)
d, order = sample.d, smoothing.kernel.order

summary = st.container(gap="xxsmall")
notes_area = st.container()
picture, side = st.columns([3, 1])
chart_area, verdict_area = picture.container(gap="xxsmall"), side.container()
with picture:
    look = view_controls(dataset, sample, uncoloured="Nothing")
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
region = typical = None
with summary:
    mode = find_mode(smoothing, **proof)
    smoothing.show_widths(sample.names, mode)
    sentence = f"The most typical value is {place(sample, mode.location)}."
    if d == 1:
        sentence += (
            f" The median is {short_place(sample, sample.centre)}"
            f" and the mean {short_place(sample, sample.mean)}."
        )
    show_answer(sentence)

    with messages():
        region = compute(
            "Measuring the uncertainty",
            (fit_key, prove, percent),
            lambda: mode.confidence_region(percent / 100),
        )
        lows, highs = coordinates(sample, region.lower), coordinates(sample, region.upper)
        ranges = [f"between {low} and {high}" for low, high in zip(lows, highs, strict=True)]
        if d == 2:
            within = f"has {as_code(sample.names[0])} {ranges[0]}, "
            within += f"and {as_code(sample.names[1])} {ranges[1]}"
        else:
            within = f"lies {ranges[0]}" if d == 1 else "lies within the ranges in the table below"
        subject = "this peak" if len(region.rivals) else "the true mode"
        sentence = f"With {percent}% confidence, {subject} {within}."
        if len(region.rivals) == 1 and d <= 3:
            rival = short_place(sample, region.rivals[0])
            sentence += f" :orange[**The peak at {rival} may be as high.**]"
        elif len(region.rivals):
            sentence += f" :orange[**{count(len(region.rivals), 'other peak')} may be as high.**]"
        st.markdown(sentence)
    if dataset.truth is not None:
        miss = number(float(np.linalg.norm(mode.location - dataset.truth.mode)))
        h = number(widths(mode)[0]) + for_column(sample, 0)
        st.markdown(f"The estimate is **{miss}** away from the true mode, with h = {h}.")

with verdict_area:
    if mode.certified:
        st.markdown(
            ":green-badge[:material/verified: Certified] No point has a higher estimated density.",
            help="A bound proves that no point is higher by more than one part in a million.",
        )
    else:
        st.markdown(
            ":gray-badge[Not certified] The highest peak that many climbs found.",
            help="A proof needs up to three columns and a radial Biweight, Epanechnikov or "
            "Gaussian kernel.",
        )
    if find_row:
        with messages():
            typical = compute(
                "Finding the most typical row",
                fit_key,
                lambda: mc.in_sample_mode(sample, **smoothing.options),
            )
            st.markdown(f"The most typical row is **row {typical.index + 1:,}**, shown below.")
with notes_area:
    show_notes(mode.notes, region.notes if region else (), reading=dataset.notes)


def draw() -> tuple[go.Figure, str]:
    view = make_view(sample, look.columns, look.zoom, include=mode.location)
    groups = text_groups(dataset, look.colour, view) if look.colour else None
    row = typical.location if typical else None
    figure = mode_page_figure(view, mode, groups, region, row, dataset.truth)
    return figure, density_caption(view)


with chart_area, messages():
    drawing_key = (fit_key, prove, look, region and percent, typical is None)
    figure, caption = compute("Drawing the density", drawing_key, draw)
    show_chart(figure, "The estimated density and its mode, over the data")
    st.caption(caption)

points = {
    "Mode": mode.location,
    "Most typical row": typical.location if typical else None,
    "Median": sample.centre,
    "Mean": sample.mean,
    "True mode": dataset.truth.mode if dataset.truth else None,
}
known = {title: point for title, point in points.items() if point is not None}
cells = {title: coordinates(sample, point) for title, point in known.items()}
show_table(
    {"Column": list(map(as_markdown, sample.names)), "Mode": cells["Mode"]}
    | ({f"{percent}% range": list(map(span, lows, highs))} if region else {})
    | cells,
    "The mode in each column, beside the median and the mean",
)

left, right = (d - 2) * order, d + 2
rows_are_close = left < right
if typical:
    st.subheader(f"The most typical row: row {typical.index + 1:,}", anchor=False)
    row = dataset.frame.iloc[[typical.index]]
    st.dataframe(row, hide_index=True, width="content", alt="The most typical row")
    equals = np.count_nonzero((sample.values == typical.location).all(axis=1))
    caption = "Of all rows, this one has the highest density."
    if equals > 1:
        caption += f" It is the first of {equals:,} that are equal in the chosen columns."
    if rows_are_close:
        caption += " In a large table it is as accurate as the mode."
    else:
        caption += " With these columns and this order, it can be much less accurate than the mode."
    st.caption(caption)

bounds = {"level": region.level, "lower": region.lower, "upper": region.upper} if region else {}
extras = smoothing.record(mode.kde)
script = ["sample = result.kde.sample", 'print("median:", sample.centre, "mean:", sample.mean)']
if typical:
    script.append('print("most typical row:", mc.in_sample_mode(sample, **settings).index + 1)')
if dataset.truth:
    script.append('print("from the true mode:", sum((result.location - density.mode) ** 2) ** 0.5)')
if region:
    extras["confidence_region"] = {**bounds, "rivals": region.rivals, "notes": region.notes}
    script.append(f"print(result.confidence_region({region.level}).to_frame())")
offer_downloads(
    "mode",
    dataset,
    Analysis(
        "estimate_mode", smoothing.options, mode, REPORTED, proof, extras=extras, script=script
    ),
    table=lambda: pd.DataFrame(
        {"column": sample.names}
        | {title.lower().replace(" ", "_"): point for title, point in known.items()}
        | bounds
        | {"h": widths(mode)}
    ),
)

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
