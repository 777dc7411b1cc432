"""Elliptic kernels: stretch and turn a kernel over a known density, and watch the error."""

import math

import streamlit as st

from modalcore.theory import optimality
from modalcore.theory.catalogue import CATALOGUE, known_density
from modalcore.theory.kernels import cubic_latex, kernel
from pages.common.controls.kernel import kernel_controls
from pages.common.controls.theory import AMSE_MEANING, sample_size_control
from pages.common.output.display import show_answer, show_chart, show_formula, show_notes
from pages.common.output.numbers import number
from pages.common.shell.router import enter_page
from pages.common.shell.settings import setting, switch
from pages.parts.elliptic.figures import error_figure, kernel_on_density_figure, shapes_figure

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


def described(shape: optimality.Shape) -> str:
    if shape.stretch < 1.005:
        return "a round kernel"
    return f"a stretch of {shape.stretch:.2f} at {shape.angle:.0f}°"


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
        stretch = st.slider(
            "Stretch",
            1.0,
            optimality.MAX_STRETCH,
            1.4,
            0.05,
            help="The kernel's long axis over its short one. Its area stays the same.",
            **setting("stretch"),
        )
        angle = st.slider(
            "Angle",
            0,
            180,
            45,
            help="The long axis's direction, in degrees anticlockwise from the x₁ axis.",
            **setting("angle"),
        )
    size_area = st.container()
    n = sample_size_control()
    on_the_line = kernel_controls(1)

k = kernel(on_the_line.family, 2, on_the_line.order)
best = optimality.best_shape(density, k.order)
shape = best.shape if use_best else optimality.Shape(stretch, angle)
law, round_law = optimality.error_law(density, k, shape.matrix), optimality.error_law(density, k)

with size_area:
    optimal = switch(
        "Use the best size",
        "best_size",
        "Give each shape its own optimal bandwidth. Turn off to compare shapes at one size.",
        on=True,
    )
    if optimal and not (law.bias_vanishes or round_law.bias_vanishes):
        h, round_h = law.optimal_bandwidth(n), round_law.optimal_bandwidth(n)
    else:
        size = st.slider(
            "Size",
            0.1,
            1.5,
            0.4,
            0.05,
            help="The kernel's standard deviation over the peak's. Used if no size is the best.",
            **setting("kernel_sd"),
        )
        h = round_h = size * optimality.peak_width(density) / k.standard_deviation

error = optimality.asymptotic_error(density, k, n, h * shape.matrix)
round_error = round_law.at(n, round_h)
cubic = optimality.cubic_term(density)

subject = f"With {described(shape)}"
if law.bias_vanishes:
    show_answer(
        f"{subject} the leading **bias is zero**, so the AMSE formula stops applying: it would ask "
        f"for an infinite bandwidth. At h = {number(h)} the variance is {number(error.variance)}."
    )
else:
    if best.cancels:
        advice = f"{described(best.shape).capitalize()} **cancels the bias**."
    elif best.at_limit:
        advice = f"The best shape within reach is {described(best.shape)}."
    else:
        advice = f"The best shape is **{described(best.shape)}**."
    show_answer(
        f"{subject} the AMSE is **{number(error.amse)}**, {number(error.amse / round_error.amse)} "
        f"times a round kernel's. {advice}"
    )

left, right = st.columns(2)
with left:
    figure = kernel_on_density_figure(density, k, h * shape.matrix, cubic.lines)
    show_chart(figure, "The kernel's outline over the density's contours")
with right:
    show_chart(error_figure(k, error, round_error), "The estimate's bias and covariance ellipse")
st.caption(
    f"{AMSE_MEANING} Here it is the squared bias, {number(error.squared_bias)}, plus the variance, "
    f"{number(error.variance)}, at bandwidth h = {number(h)}. The bias has length "
    f"{number(math.sqrt(error.squared_bias))}."
)
show_notes(error.notes)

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

if not round_law.bias_vanishes:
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
