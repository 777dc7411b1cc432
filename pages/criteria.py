"""Criteria: which kernel is best, by how much, and under which measure of error."""

import math
from collections.abc import Sequence

import pandas as pd
import streamlit as st

from modalcore.tables.results import as_csv
from modalcore.theory.catalogue import CATALOGUE, known_density
from modalcore.theory.criteria import (
    Standing,
    best_product,
    flat_top_ranking,
    product_lower_bound,
    ranking,
)
from modalcore.theory.kernels import families_of_order, kernel
from modalcore.theory.known import KnownDensity
from modalcore.theory.losses import iterated_logarithm_bound, lp_error
from pages.common.display import show_answer, show_chart, show_notes, show_table
from pages.common.downloads import download_button
from pages.common.figures.criteria import (
    QUANTITIES,
    dimension_figure,
    limit_set_figure,
    lp_figure,
    product_figure,
    product_on_density_figure,
    standings_figure,
)
from pages.common.numbers import number
from pages.common.router import enter_page
from pages.common.settings import setting
from pages.common.theory_controls import (
    AMSE_MEANING,
    close_up_control,
    density_control,
    dimension_control,
    families_control,
    from_log,
    in_dimensions,
    kernel_name,
    order_control,
    rival_control,
    sample_size_control,
)

# A density's own derivatives cost too much, for a page that redraws at once, above this.
MOST_DIMENSIONS_WITH_DENSITY = 20
FLAT_TOPS = {"p = 3, q = 4": (3, 4), "p = 5, q = 6": (5, 6)}


def density_for_products(name: str, d: int) -> KnownDensity | None:
    if d <= MOST_DIMENSIONS_WITH_DENSITY and d in CATALOGUE[name].dimensions:
        return known_density(name, d)
    return None


def why_no_ratio(name: str, d: int) -> str:
    if density_for_products(name, d):
        return "a bias term vanishes for this density at this order"
    most = min(CATALOGUE[name].dimensions[-1], MOST_DIMENSIONS_WITH_DENSITY)
    return f"their ratio needs a density, and this one is offered up to d = {most}"


def times(factor: float) -> str:
    return f"{factor:,.{2 if factor < 100 else 0}f}" if factor < 1e6 else from_log(math.log(factor))


def show_rows(rows: Sequence[dict[str, object]]) -> None:
    columns = {name: [str(row[name]) for row in rows] for name in rows[0]}
    show_table(columns, "The kernels, best first")


def show_ranking(standings: Sequence[Standing], file_name: str) -> None:
    show_rows(
        [
            {
                "Rank": rank,
                "Kernel": s.kernel.family.title(),
                "Form": s.kernel.form.title(),
                "Order": s.kernel.order,
                "Ratio": f"{s.ratio:,.4f}",
                "Data needed": f"× {times(s.data_factor)}",
                "Criterion": from_log(s.log_criterion),
            }
            for rank, s in enumerate(standings, start=1)
        ]
    )
    exact = [
        {
            **{name: getattr(s.kernel, name) for name in ("family", "form", "d", "order")},
            "log10_criterion": s.log_criterion / math.log(10),
            "ratio": s.ratio,
            "data_factor": s.data_factor,
        }
        for s in standings
    ]
    explanation = "This ranking at full precision, for a spreadsheet."
    download_button("Ranking (CSV)", file_name, lambda: as_csv(pd.DataFrame(exact)), explanation)


def show_by_dimension() -> None:
    with st.sidebar:
        d, order = dimension_control(), order_control()
        rival = kernel(rival_control(order), d, order)
        quantity = st.selectbox(
            "Draw",
            QUANTITIES,
            help="The error over the Biweight's, the data that makes up for it, or the criterion.",
            **setting("quantity"),
        )
        families = families_control(order)
        name = density_control() if order > 2 and d > 1 else None
    standings = ranking(d, order, density_for_products(name, d) if name else None)
    standing = next(s for s in standings if s.kernel == rival)
    best = next(s.kernel for s in standings if s.kernel.form == "radial")
    show_answer(
        f"At order {order} {in_dimensions(d)} the best {'radial ' * (d > 1)}kernel is the "
        f"**{best.family.title()}**. The {rival.family.title()} has "
        f"**{standing.ratio:,.4f} times** its error, and needs "
        f"**{times(standing.data_factor)} times** as much data to match it."
    )
    figure = dimension_figure(families, d, order, quantity, close_up=close_up_control())
    show_chart(figure, "The kernels against the dimension")
    st.caption(
        f"{AMSE_MEANING} Each kernel has its own best bandwidth. The criterion is the kernel's "
        "share of the AMSE, and the ratio is to the radial Biweight's. The lines are for radial "
        "kernels, and hold for every density that has a bias."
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
        d, order = dimension_control(), order_control()
        families = families_control(order)
        name = density_control() if order > 2 else None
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
        figure = product_figure(families, shown, close_up=close_up_control())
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
        figure = product_on_density_figure(families, shown, order, densities)
        show_chart(figure, "Product kernels against the dimension, for one density")
        st.caption(
            f"{AMSE_MEANING} Above order 2 the two forms' biases involve different derivatives, "
            f"so the winner depends on the density. This one is: {CATALOGUE[name].description}"
        )
    if d == 1:
        st.caption("In one dimension the two forms are the same, so the figures are for d = 2.")
    if products:
        show_ranking(products, f"products-d{shown}-q{order}.csv")


def show_lp_error() -> None:
    with st.sidebar:
        p = st.slider(
            "Power p",
            1.0,
            8.0,
            1.0,
            0.5,
            help="1 is the mean absolute error, 2 the squared error. More punishes large errors.",
            **setting("power"),
        )
        order, density, n = order_control(), known_density(density_control()), sample_size_control()
        rival, families = kernel(rival_control(order), 1, order), families_control(order)
    biweight = kernel("biweight", 1, order)
    kernels = [kernel(family, 1, order) for family in families_of_order(order)]
    best = {k: lp_error(density, k, n, p) for k in kernels}
    squared = lp_error(density, biweight, n, 2)
    winner = min(best, key=lambda k: best[k].value)
    show_answer(
        f"By the Lᵖ error at p = {p:g}, the **{winner.family.title()}** is best, and "
        f"the {rival.family.title()} has **{best[rival].value / best[winner].value:.4f} times** "
        f"its error. The best bandwidth is {best[biweight].bandwidth / squared.bandwidth:.3f} "
        "times that for the squared error."
    )
    drawn = {k: loss for k, loss in best.items() if k.family in families}
    show_chart(lp_figure(density, n, p, drawn), "The Lp error against the smoothing")
    st.caption(
        "The Lᵖ error is the mean of |error|ᵖ, here for large samples in one dimension. A dot "
        "marks each kernel's best bandwidth. Changing p moves them all by the same factor, so the "
        "ranking never changes."
    )
    show_rows(
        [
            {
                "Kernel": k.family.title(),
                "Best bandwidth h": number(loss.bandwidth),
                "Lᵖ error": from_log(math.log(loss.value)),
                "Ratio": f"{loss.value / best[winner].value:,.4f}",
            }
            for k, loss in sorted(best.items(), key=lambda item: item[1].value)
        ]
    )


def show_limit_set() -> None:
    with st.sidebar:
        order, density, n = order_control(), known_density(density_control()), sample_size_control()
        rival, families = rival_control(order), families_control(order)
    bounds = {
        family: iterated_logarithm_bound(density, kernel(family, 1, order), n)[0]
        for family in families_of_order(order)
    }
    winner = min(bounds, key=bounds.__getitem__)
    show_answer(
        f"The **{winner.title()}** has the narrowest limit set: **±{number(bounds[winner])}** "
        f"around the mode at n = {n:,}. The {rival.title()}'s is "
        f"{bounds[rival] / bounds[winner]:.4f} times as wide."
    )
    kernels = [kernel(family, 1, order) for family in families]
    show_chart(limit_set_figure(density, n, kernels), "The limit sets against the sample size")
    st.caption(
        "Keep adding rows to one sample, and follow the estimate. The law of the iterated "
        "logarithm says that its error comes close to both ends of this band again and again, and "
        "in the end never passes them by a fixed share. The half-width is √(2 ln ln n) standard "
        "deviations, in one dimension, at the bandwidth with the least squared error."
    )
    show_rows(
        [
            {
                "Kernel": family.title(),
                "Limit set": f"±{number(bound, bound / 100)}",
                "Ratio": f"{bound / bounds[winner]:.4f}",
            }
            for family, bound in sorted(bounds.items(), key=lambda item: item[1])
        ]
    )


def show_flat_top() -> None:
    flatness = st.sidebar.radio(
        "Flatness of the peak",
        tuple(FLAT_TOPS),
        help="The density's first p derivatives are zero at the mode. Moment q sets the bias.",
        **setting("flatness"),
    )
    p, q = FLAT_TOPS[flatness]
    standings = flat_top_ranking(p, q)
    winner = standings[0].kernel
    usual = next(s for s in standings if s.kernel == kernel("biweight", 1, q))
    show_answer(
        f"On a peak as flat as −x{'⁴' if p == 3 else '⁶'}, the winner changes: the "
        f"**{winner.family.title()} of order {winner.order}** is the best of these. The Biweight "
        f"of order {q}, the usual optimum, has **{usual.ratio:.2f} times** its error."
    )
    show_chart(standings_figure(standings), "The kernels on a flat-topped mode")
    st.caption(
        f"At a flat top the second derivative is zero (the Hessian is singular), and the error is "
        f"measured by the mean of its power {2 * p}, in one dimension. Moments below {p} no "
        "longer add bias, so a kernel of a lower order, with less variance, qualifies. The best "
        "possible kernel is not known."
    )
    show_ranking(standings, f"flat-top-p{p}-q{q}.csv")


TOPICS = {
    "By dimension": show_by_dimension,
    "Radial or product": show_products,
    "Lp error": show_lp_error,
    "Iterated logarithm": show_limit_set,
    "Flat top": show_flat_top,
}

enter_page()
topic = st.segmented_control(
    "Topic",
    tuple(TOPICS),
    default="By dimension",
    required=True,
    help="The squared error first, then three other ways to judge a kernel.",
    label_visibility="collapsed",
    **setting("topic"),
)
TOPICS[topic]()
