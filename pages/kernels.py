"""Kernels: what one looks like, its exact formula, and why its sign changes are limited."""

import math
from functools import partial

import streamlit as st

from modalcore.formatting import number
from modalcore.present.blocks import Chart
from modalcore.present.theory import kernels as figures
from modalcore.theory.kernels import (
    FAMILIES,
    FORMS,
    Blend,
    Kernel,
    families_of_order,
    kernel,
    kernel_latex,
    moment_latex,
)
from modalcore.wording import count
from pages.common.controls import theory
from pages.common.controls.kernel import kernel_controls
from pages.common.controls.live import Frame, live_slider
from pages.common.controls.theory import AMSE_MEANING, in_dimensions, kernel_name
from pages.common.output.display import (
    show_answer,
    show_blocks,
    show_chart,
    show_formula,
    show_table,
)
from pages.common.shell.router import enter_page
from pages.common.shell.settings import one_of, setting, switch

PERCENTAGES = range(-50, 151)


def by_distance_control() -> bool:
    explanation = "Multiply the profile by the sphere's area, to see where its weight lies."
    with st.sidebar:
        return switch("Weight by distance", "by_distance", explanation)


def show_profile(k: Kernel) -> None:
    others = st.sidebar.multiselect(
        "Compare with",
        FAMILIES,
        FAMILIES[:3],
        format_func=str.title,
        help="More families to draw, in the same dimension, order and form.",
        **setting("compare"),
    )
    with st.sidebar:
        scale = one_of(
            "Scale",
            "scale",
            ("Equal smoothing", "Native"),
            "Equal smoothing gives each family the same standard deviation. Native uses h = 1.",
            width="stretch",
        )
    by_distance, equal = by_distance_control(), scale != "Native"
    drawn = [f for f in dict.fromkeys([k.family, *others]) if f in families_of_order(k.order)]
    kernels = [kernel(family, k.d, k.order, k.form) for family in drawn]

    subject = f"The {kernel_name(k)} kernel of order {k.order} {in_dimensions(k.d)}"
    least = f"At order q the least possible is q/2\u00a0−\u00a01\u00a0=\u00a0{k.order // 2 - 1}."
    if k.sign_changes:
        unit = k.standard_deviation if equal else 1.0
        radii = ", ".join(number(r / unit, r / unit / 100) for r in k.sign_changes)
        show_answer(
            f"{subject} has **{count(len(k.sign_changes), 'sign change')}**, at r = {radii}. "
            f"{least}"
        )
    else:
        show_answer(f"{subject} has **no sign changes**. {least}")
    left, right = st.columns(2)
    with left:
        part = "shell" if by_distance else "value"
        show_chart(
            figures.profile_figure(kernels, part, equal_smoothing=equal), "The kernels' profiles"
        )
    with right:
        show_chart(
            figures.profile_figure(kernels, "slope", equal_smoothing=equal), "The profiles' slopes"
        )

    remarks = [
        "The profile G is the kernel's height at distance r from its centre. A wide profile "
        "adds bias to the estimated mode, and a steep one adds variance. An order q above 2 "
        "cancels bias by dipping below zero."
    ]
    if equal and k.order > 2:
        remarks.append("The standard deviation is that of each family's order-2 kernel.")
    if k.form == "product":
        remarks.append("A product kernel multiplies this one-dimensional profile over the columns.")
    if k.profile.d > figures.MOST_DIMENSIONS_TO_SCALE and not by_distance:
        remarks.append(
            "In many dimensions the weight lies far out, where G looks like zero: "
            "turn on *Weight by distance* to see it."
        )
    if missing := [family.title() for family in others if family not in drawn]:
        remarks.append(f"Not drawn, as they have order 2 only: {', '.join(missing)}.")
    st.caption(" ".join(remarks))


def show_surfaces(k: Kernel) -> None:
    radial, product = (kernel(k.family, 2, k.order, form) for form in FORMS)
    subject = f"In two dimensions the radial {k.family.title()}"
    if product.amse_ratio is None or radial.amse_ratio is None:
        show_answer(
            f"{subject} of order {k.order} is negative in "
            f"**{count(k.order // 4, 'ring')}**, and its product form in **patches**."
        )
    elif math.isclose(product.amse_ratio, radial.amse_ratio):
        show_answer(f"{subject} and its product form are **the same kernel**.")
    else:
        show_answer(
            f"{subject} has round contours and its product form has not. The product's "
            f"large-sample error (AMSE) is **{product.amse_ratio / radial.amse_ratio:.3f} times** "
            "the radial one's."
        )
    headings = ("**Radial**: K(x) = G(‖x‖)", "**Product**: K(x) = G(x₁) G(x₂)")
    for column, heading, each in zip(st.columns(2), headings, (radial, product), strict=True):
        with column:
            st.markdown(heading)
            show_chart(figures.contour_figure(each), f"Contours of the {each.form} kernel")
            show_chart(figures.surface_figure(each), f"Surface of the {each.form} kernel")
    st.caption("This view is always of d = 2, at h = 1. Drag a surface to turn it.")


def show_exact_form(k: Kernel) -> None:
    g = k.profile
    show_answer(
        f"The {kernel_name(k)} kernel {in_dimensions(k.d)} has order {k.order}: its mass is 1, and "
        f"**moment {k.order} is the first that does not vanish**."
    )
    whole, formula = kernel_latex(k)
    show_formula(whole)
    show_formula(formula)
    bracket = " A bracket marked ₊ is 0 where it would be negative." if "_+" in formula else ""
    st.caption(f"G(0) = {theory.from_log(g.log_peak)}.{bracket}")
    left, right = st.columns(2)
    with left:
        powers = range(0, k.order + 3, 2)
        roles = {0: "The mass", k.order: "**Sets the bias**", k.order + 2: "The next bias term"}
        moments = {
            "Moment j": [str(j) for j in powers],
            r"$\int x_1^j K(x)\,dx$": [f"${moment_latex(k, j)}$" for j in powers],
            "Role": [roles.get(j, "Vanishes by design") for j in powers],
        }
        show_table(moments, "The kernel's moments")
        st.caption("Every odd moment vanishes too, by symmetry.")
    with right:
        integrals = {
            "Integral": [
                rf"$B_{{{k.order}}} = \int_0^\infty r^{{{g.d - 1 + k.order}}}\,G\,dr$",
                rf"$V_0 = \int_0^\infty r^{{{g.d - 1}}}\,G^2\,dr$",
                rf"$V_1 = \int_0^\infty r^{{{g.d - 1}}}\,G'^2\,dr$",
            ],
            "Value": [
                theory.from_log(g.log_b(k.order), k.leading_moment),
                theory.from_log(g.log_v0),
                theory.from_log(g.log_v1),
            ],
            "Sets": ["The bias", "The density's variance", "The mode's variance"],
        }
        show_table(integrals, "The integrals that set the error")


def mix_frame(k: Kernel, by_distance: bool, percent: int) -> Frame:
    blend = Blend(k.d, k.order, percent / 100)
    answer = (
        f"{number(blend.weight)} × Biweight {'−' if blend.weight > 1 else '+'} "
        f"{number(abs(1 - blend.weight))} × Epanechnikov has "
        f"**{count(len(blend.sign_changes), 'sign change')}** (the least possible is "
        f"{k.order // 2 - 1})."
    )
    if math.isinf(blend.bandwidth_ratio):
        answer += " Its criterion is **0** and its best bandwidth **infinite**."
    else:
        answer += (
            f" Its criterion is **{number(blend.amse_ratio)} times** the Biweight's, at "
            f"{number(blend.bandwidth_ratio)} times the bandwidth."
        )
    charts = [
        Chart(figures.blend_profile_figure(blend, by_distance=by_distance), "The mix"),
        Chart(figures.blend_cost_figure(blend, PERCENTAGES), "The mix's criterion and bandwidth"),
    ]
    return Frame(charts, {"answer": answer})


def show_mix(k: Kernel) -> None:
    answer_area = st.container()
    percent = live_slider(
        "Bias removed by mixing the Biweight with the Epanechnikov (%)",
        "removed",
        PERCENTAGES[0],
        PERCENTAGES[-1],
        1,
        value=80,
        help="0 is the Biweight alone. At 100 the mix's leading bias is zero.",
    )
    by_distance = by_distance_control()
    frame_at = partial(mix_frame, k, by_distance)
    shown = frame_at(percent.value)
    with answer_area:
        show_answer(shown.answer)
    for column, chart in zip(st.columns(2), shown.charts, strict=True):
        with column:
            show_blocks(chart)
    percent.animate((k, by_distance), frame_at)
    st.caption(
        f"{AMSE_MEANING} The criterion is the kernel's share of it. A mix can drive it to 0, but "
        "only by adding a sign change and widening without limit, until the bias terms that the "
        "formula leaves out take over. So “best kernel” means best among those with the fewest "
        "sign changes. The mix is always of these two radial kernels, at the chosen d and order."
    )


VIEWS = {
    "Profile": show_profile,
    "Surface": show_surfaces,
    "Formula": show_exact_form,
    "Mix of two": show_mix,
}

enter_page()
with st.sidebar:
    chosen = kernel_controls(theory.dimension_control())
view = one_of(
    "Show", "show", tuple(VIEWS), "Four ways to look at the kernel.", label_visibility="collapsed"
)
VIEWS[view](chosen)
