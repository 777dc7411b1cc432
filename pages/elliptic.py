"""Elliptic kernels: stretch and turn a kernel over a known density, and watch the error."""

from dataclasses import replace

import streamlit as st

from modalcore.formatting import number
from modalcore.present.theory.elliptic import shapes_figure
from modalcore.theory import optimality
from modalcore.theory.catalogue import CATALOGUE, known_density
from modalcore.theory.kernels import cubic_latex, kernel
from pages.common.controls.kernel import kernel_controls
from pages.common.controls.live import live_slider
from pages.common.controls.theory import sample_size_control
from pages.common.output.display import (
    show_answer,
    show_blocks,
    show_chart,
    show_formula,
    show_notes,
)
from pages.common.shell.router import enter_page
from pages.common.shell.settings import setting, switch
from pages.parts.elliptic.trial import Trial, described

TITLES = {kind: f"Cubic: {kind}" for kind in optimality.KINDS} | {
    name: entry.title for name, entry in CATALOGUE.items() if 2 in entry.dimensions
}
MEANINGS = {
    "three lines": "is a product of three distinct linear factors, so it is zero along **three "
    "lines**. Exactly one shape cancels the bias",
    "one line": "is a linear factor times a positive quadratic, so it is zero along **one line**. "
    "No shape cancels the bias",
    "double line": "is a linear factor times another's square, so it is zero along a single and a "
    "**double line**. No shape cancels the bias, but it tends to 0 for a needle-thin kernel",
    "triple line": "is the cube of a linear factor, so it is zero along one **triple line**. No "
    "shape cancels the bias, but it tends to 0 for a needle-thin kernel",
    "zero": "is **zero**. The bias vanishes for every shape",
}

enter_page()
with st.sidebar:
    name = st.selectbox(
        "Density",
        tuple(TITLES),
        optimality.KINDS.index("three lines"),
        format_func=TITLES.__getitem__,
        help="The five “Cubic” presets show each case of the density's third-order term.",
        **setting("over"),
    )
    density = optimality.example(name) if name in optimality.KINDS else known_density(name, 2)
    use_best = switch(
        "Use the best shape",
        "best_shape",
        "Take the shape with the least AMSE, found by a numerical search.",
    )
    if not use_best:
        stretch = live_slider(
            "Stretch",
            "stretch",
            1.0,
            optimality.MAX_STRETCH,
            0.05,
            value=1.4,
            help="The kernel's long axis over its short one. Its area stays the same.",
        )
        angle = live_slider(
            "Angle",
            "angle",
            0,
            180,
            1,
            value=45,
            help="The long axis's direction, in degrees anticlockwise from the x₁ axis.",
        )
    size_area = st.container()
    n = sample_size_control()
    on_the_line = kernel_controls(1)

k = kernel(on_the_line.family, 2, on_the_line.order)
best = optimality.best_shape(density, k.order)
shape = best.shape if use_best else optimality.Shape(stretch.value, angle.value)

with size_area:
    optimal = switch(
        "Use the best size",
        "best_size",
        "Give each shape its own optimal bandwidth. Turn off to compare shapes at one size.",
        on=True,
    )
    trial = Trial(density, k, best, shape, n.value, optimal)
    if not trial.has_best_size:
        size = live_slider(
            "Size",
            "kernel_sd",
            0.1,
            1.5,
            0.05,
            value=trial.size,
            help="The kernel's standard deviation over the peak's. Used if no size is the best.",
        )
        trial = replace(trial, size=size.value)

shown = trial.frame()
show_answer(shown.answer)
for column, chart in zip(st.columns(2), shown.charts, strict=True):
    with column:
        show_blocks(chart)
st.container(key="parts_text").caption(shown.texts["parts_text"])
show_notes(trial.error.notes)

# Each slider's frames last until something else changes.
choices = name, k, optimal
n.animate((choices, shape, trial.size), lambda rows: replace(trial, n=rows).frame())
if not trial.has_best_size:
    size.animate((choices, shape, trial.n), lambda share: replace(trial, size=share).frame())
if not use_best:
    stretch.animate(
        (choices, angle.value, trial.n, trial.size),
        lambda ratio: replace(trial, shape=optimality.Shape(ratio, angle.value)).frame(),
    )
    angle.animate(
        (choices, stretch.value, trial.n, trial.size),
        lambda turn: replace(trial, shape=optimality.Shape(stretch.value, turn)).frame(),
    )

cubic = optimality.cubic_term(density)
st.subheader("Can a shape cancel the bias?", anchor=False)
where = f": {described(cubic.cancelling)}" if cubic.cancelling else ""
st.markdown(
    "At order 2 the bias comes from the cubic term of the density's Taylor series at the mode. "
    f"Here that term {MEANINGS[cubic.kind]}{where}."
)
if cubic.coefficients.any():
    show_formula(cubic_latex(cubic.coefficients))
if k.order > 2:
    st.markdown(
        f"At your order, {k.order}, the term of degree {k.order + 1} decides instead. Its cases "
        "have not been classified, so the best shape rests on the search alone."
    )

if not trial.round_law.bias_vanishes:
    st.subheader("Every shape at its best size", anchor=False)
    show_chart(shapes_figure(density, k.order, shape, best), "The AMSE of every shape")
    if best.cancels:
        remark = (
            "Near the shape that cancels the bias the formula falls to 0, but only by asking for "
            "ever wider kernels. The real error there is set by the terms that it leaves out."
        )
    else:
        remark = f"The best shape has {number(best.ratio)} times the round kernel's AMSE."
    if best.at_limit:
        most = optimality.MAX_STRETCH
        remark += f" The search stops at a stretch of {most:g}; the formula falls beyond it."
    st.caption(f"{remark} This map is the same for every family and sample size.")
