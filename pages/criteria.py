"""Criteria: which kernel is best, by how much, and under which measure of error."""

import streamlit as st

from modalcore.present.theory import criteria as figures
from modalcore.theory.catalogue import CATALOGUE, known_density
from modalcore.theory.densities import KnownDensity
from modalcore.theory.kernels import kernel
from modalcore.theory.optimality import best_product, product_lower_bound, ranking
from pages.common.controls import theory
from pages.common.controls.theory import AMSE_MEANING, in_dimensions, kernel_name
from pages.common.output.display import show_answer, show_chart, show_notes
from pages.common.shell.router import enter_page
from pages.common.shell.settings import one_of, setting
from pages.parts.criteria.losses import show_flat_top, show_limit_set, show_lp_error
from pages.parts.criteria.tables import show_ranking, times

# A density's own derivatives cost too much, for a page that redraws at once, above this.
MOST_DIMENSIONS_WITH_DENSITY = 20


def density_for_products(name: str, d: int) -> KnownDensity | None:
    if d <= MOST_DIMENSIONS_WITH_DENSITY and d in CATALOGUE[name].dimensions:
        return known_density(name, d)
    return None


def why_no_ratio(name: str, d: int) -> str:
    if density_for_products(name, d):
        return "a bias term vanishes for this density at this order"
    most = min(CATALOGUE[name].dimensions[-1], MOST_DIMENSIONS_WITH_DENSITY)
    return f"their ratio needs a density, and this one is offered up to d = {most}"


def show_by_dimension() -> None:
    with st.sidebar:
        d, order = theory.dimension_control(), theory.order_control()
        rival = kernel(theory.rival_control(order), d, order)
        quantity = st.selectbox(
            "Draw",
            figures.QUANTITIES,
            help="The error over the Biweight's, the data that makes up for it, or the criterion.",
            **setting("quantity"),
        )
        families = theory.families_control(order)
        name = theory.density_control() if order > 2 and d > 1 else None
    standings = ranking(d, order, density_for_products(name, d) if name else None)
    standing = next(s for s in standings if s.kernel == rival)
    best = next(s.kernel for s in standings if s.kernel.form == "radial")
    show_answer(
        f"At order {order} {in_dimensions(d)} the best {'radial ' if d > 1 else ''}kernel is the "
        f"**{best.family.title()}**. The {rival.family.title()} has "
        f"**{standing.ratio:,.4f} times** its error, and needs "
        f"**{times(standing.data_factor)} times** as much data to match it."
    )
    figure = figures.dimension_figure(
        families, d, order, quantity, close_up=theory.close_up_control()
    )
    show_chart(figure, "The kernels against the dimension")
    limit = " The Gaussian's ratio tends to e²/4." if (order, quantity) == (2, "AMSE ratio") else ""
    st.caption(
        f"{AMSE_MEANING} Each kernel has its own best bandwidth. The criterion is the kernel's "
        "share of the AMSE, and the ratio is to the radial Biweight's. The lines are for radial "
        f"kernels, and hold for every density that has a bias.{limit}"
    )
    st.subheader(f"All kernels at d = {d:,}, q = {order}", anchor=False)
    if name and all(s.kernel.form == "radial" for s in standings):
        show_notes([f"Product kernels are left out: {why_no_ratio(name, d)}."])
    elif name:
        st.caption(
            f"The product kernels' ratios hold for one density: {CATALOGUE[name].description}"
        )
    if any(s.kernel.form == "product" for s in standings):
        st.caption("The two forms' criteria are on different scales, so compare them by the ratio.")
    show_ranking(standings, f"ranking-d{d}-q{order}.csv")
    with st.expander("The maths"):
        st.markdown(
            r"""
With $B_q = \int_0^\infty r^{d-1+q} G\,dr$, $V_l = \int_0^\infty r^{d-1} (G^{(l)})^2\,dr$ and
$s = d + 2q + 2$, a radial kernel's criterion is $(B_q^{2(d+2)} V_1^{2q})^{1/s}$.

A product kernel's is $(B_q^6 V_1^{2q} (B_q^2 V_0^{2q})^{d-1})^{1/s}$, from its one-dimensional
profile.

The AMSE falls as $n^{-2q/s}$, so a ratio $\rho$ costs $\rho^{s/(2q)}$ times as much data.
"""
        )


def show_products() -> None:
    with st.sidebar:
        d, order = theory.dimension_control(), theory.order_control()
        families = theory.families_control(order)
        name = theory.density_control() if order > 2 else None
    shown = max(d, 2)
    density = density_for_products(name, shown) if name else None
    products = [s for s in ranking(shown, order, density) if s.kernel.form == "product"]
    where = in_dimensions(shown).capitalize()
    if name is None:
        best = best_product(shown)
        show_answer(
            f"{where} every product kernel of order 2 has at least "
            f"**{product_lower_bound(shown):.4f} times** the radial Biweight's error. The best "
            f"found has {best.ratio:.4f}, and the {kernel_name(products[0].kernel)} "
            f"{products[0].ratio:.4f}."
        )
        figure = figures.product_figure(families, shown, close_up=theory.close_up_control())
        show_chart(figure, "Product kernels against the dimension")
        st.caption(
            f"{AMSE_MEANING} The lower bound is proved for non-negative kernels. The best product "
            "kernel is a numerical finding, not a theorem: "
            r"$G(x) \propto 1 - x^2 + 2(\cosh\kappa x - \cosh\kappa)/(\kappa\sinh\kappa)$ "
            f"on [−1, 1], here with κ = {best.kappa:.3f}."
        )
    else:
        if products:
            verdict = "beats" if products[0].ratio < 1 else "loses to"
            show_answer(
                f"{where}, for this density, the {kernel_name(products[0].kernel)} of order "
                f"{order} **{verdict}** the radial Biweight, with "
                f"**{products[0].ratio:.4g} times** its error."
            )
        else:
            show_answer(f"{where} the product kernels have no ratio: {why_no_ratio(name, shown)}.")
        densities = {each: known_density(name, each) for each in (1, 2, 3, 4, 6, 8)}
        densities |= {shown: density} if density else {}
        figure = figures.product_on_density_figure(families, shown, order, densities)
        show_chart(figure, "Product kernels against the dimension, for one density")
        st.caption(
            f"{AMSE_MEANING} Above order 2 the two forms' biases involve different derivatives, "
            f"so the winner depends on the density. This one is: {CATALOGUE[name].description}"
        )
    if d == 1:
        st.caption("In one dimension the two forms are the same, so the figures are for d = 2.")
    if products:
        show_ranking(products, f"products-d{shown}-q{order}.csv")


TOPICS = {
    "By dimension": show_by_dimension,
    "Radial or product": show_products,
    "Lp error": show_lp_error,
    "Iterated logarithm": show_limit_set,
    "Flat top": show_flat_top,
}

enter_page()
topic = one_of(
    "Topic",
    "topic",
    tuple(TOPICS),
    "The squared error first, then three other ways to judge a kernel.",
    label_visibility="collapsed",
)
TOPICS[topic]()
