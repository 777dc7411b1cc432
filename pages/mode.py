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
from pages.common.figures.polar import polar_figure
from pages.common.figures.view import make_view
from pages.common.output.cells import readable
from pages.common.output.display import (
    messages,
    show_answer,
    show_charts,
    show_formula,
    show_notes,
    show_table,
)
from pages.common.output.downloads import offer_downloads
from pages.common.output.files import Analysis
from pages.common.output.numbers import number
from pages.common.output.places import as_cells, coordinates, ranges, width
from pages.common.output.scales import scales_of
from pages.common.output.text import as_markdown
from pages.common.shell.router import enter_page
from pages.common.shell.settings import switch
from pages.common.shell.work import compute
from pages.common.source.picker import pick_data, prepared
from pages.common.source.treatment.suggestions import offer_treatments, unsaid
from pages.parts.mode import words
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
    smoothing.show_widths(mode)
    answer_area = st.container()
    with messages():
        region = compute(
            "Measuring the uncertainty",
            (fit_key, prove, percent),
            lambda: mode.confidence_region(percent / 100),
        )
        st.markdown(words.region_in_words(sample, region))
    flat = region is not None and region.flat
    with answer_area:
        show_answer(words.mode_in_words(sample, mode, region))
    if dataset.truth is not None:
        miss = number(float(np.linalg.norm(mode.location - dataset.truth.mode)))
        h = width(sample, 0, widths(mode)[0])
        st.markdown(f"The estimate is **{miss}** away from the true mode, with h = {h}.")

with verdict_area:
    if flat:
        st.markdown(
            "On a flat top, chance decides which point is highest, so none is marked. "
            "Smoothing rounds off the curve's shoulders."
        )
    elif mode.certified:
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
    if find_row and not flat:
        with messages():
            typical = compute(
                "Finding the most typical row",
                fit_key,
                lambda: mc.in_sample_mode(sample, **smoothing.options),
            )
            st.markdown(f"The most typical row is **row {typical.index + 1:,}**, shown below.")
with notes_area:
    offer_treatments(dataset, sample)
    notes = unsaid([*mode.notes, *(region.notes if region else ())], dataset)
    show_notes(words.beside_the_answer(notes, region), reading=dataset.notes)


def draw() -> tuple[go.Figure, go.Figure | None, str]:
    view = make_view(sample, look.columns, look.zoom, include=mode.location)
    groups = text_groups(dataset, look.colour, view) if look.colour else None
    row = typical.location if typical else None
    figure = mode_page_figure(view, mode, groups, region, row, dataset.truth)
    return figure, polar_figure(figure, view), density_caption(view)


with chart_area, messages():
    drawing_key = (fit_key, prove, look, region and percent, typical is None)
    figure, polar, caption = compute("Drawing the density", drawing_key, draw)
    show_charts(figure, polar, "The estimated density and its mode, over the data")
    st.caption(caption)

points = {
    "Mode": mode.location,
    "Most typical row": typical.location if typical else None,
    "Median": sample.median,
    "Mean": sample.mean,
    "True mode": dataset.truth.mode if dataset.truth else None,
}
known = {title: point for title, point in points.items() if point is not None}
cells = {title: coordinates(sample, point) for title, point in known.items()}
if flat:
    cells["Mode"] = ["no clear peak"] * d
show_table(
    {"Column": list(map(as_markdown, sample.names)), "Mode": cells["Mode"]}
    | ({f"{percent}% range": ranges(sample, region)} if region else {})
    | cells,
    "The mode in each column, beside the median and the mean",
)

left, right = (d - 2) * order, d + 2
rows_are_close = left < right
if typical:
    st.subheader(f"The most typical row: row {typical.index + 1:,}", anchor=False)
    row = readable(dataset.frame.iloc[[typical.index]])
    st.dataframe(row, hide_index=True, width="content", alt="The most typical row")
    caption = words.row_in_words(dataset, sample, typical)
    if not rows_are_close:
        caption += " With these columns and this order, it can be much less accurate than the mode."
    elif dataset.treatment.weights is None:
        caption += " In a large table it is as accurate as the mode."
    st.caption(caption)

ends = {"lower": region.lower, "upper": region.upper} if region else {}
extras = smoothing.record(mode.kde)
script = ["sample = result.kde.sample", 'print("median:", sample.median, "mean:", sample.mean)']
if any(scale.is_timed for scale in scales_of(sample)):
    extras["as_text"] = {
        name: as_cells(sample, point) for name, point in {"location": mode.location, **ends}.items()
    }
    script += [
        "print(result.to_frame().to_string())",
        'print(sample.labelled(sample.median[None], ["median"]).to_string())',
        'print(sample.labelled(sample.mean[None], ["mean"]).to_string())',
    ]
if typical:
    script.append('print("most typical row:", mc.in_sample_mode(sample, **settings).index + 1)')
if dataset.truth:
    script.append('print("from the true mode:", sum((result.location - density.mode) ** 2) ** 0.5)')
if region:
    extras["confidence_region"] = {
        "level": region.level,
        **ends,
        "flat": region.flat,
        "rivals": region.rivals,
        "notes": region.notes,
    }
    script.append(f"print(result.confidence_region({region.level}).to_frame().to_string())")


def results() -> pd.DataFrame:
    table: dict[str, Any] = {"column": sample.names}
    table |= {title.lower().replace(" ", "_"): as_cells(sample, known[title]) for title in known}
    if region:
        table |= {"level": region.level} | {end: as_cells(sample, ends[end]) for end in ends}
    table["h"] = [s.width_cell(h) for s, h in zip(scales_of(sample), widths(mode), strict=True)]
    return pd.DataFrame(table | {"clear_peak": not flat})


offer_downloads(
    "mode",
    dataset,
    Analysis(
        "estimate_mode", smoothing.options, mode, REPORTED, proof, extras=extras, script=script
    ),
    table=results,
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
