"""The Criteria page's other measures of error, all in one dimension."""

import math

import streamlit as st

from modalcore.formatting import number
from modalcore.present.blocks import Chart
from modalcore.present.theory.criteria import limit_set_figure, lp_figure, standings_figure
from modalcore.theory.catalogue import known_density
from modalcore.theory.kernels import Kernel, families_of_order, kernel
from modalcore.theory.optimality import Loss, flat_top_ranking, iterated_logarithm_bound, lp_error
from pages.common.controls import theory
from pages.common.controls.live import Frame, live_slider
from pages.common.output.display import show_answer, show_blocks, show_chart
from pages.common.shell.settings import setting
from pages.parts.criteria.tables import show_ranking, show_rows

FLAT_TOPS = {"p = 3, q = 4": (3, 4), "p = 5, q = 6": (5, 6)}


def show_lp_error() -> None:
    with st.sidebar:
        power = live_slider(
            "Power p",
            "power",
            1.0,
            8.0,
            0.5,
            value=1.0,
            help="1 is the mean absolute error, 2 the squared error. More punishes large errors.",
        )
        order, name, size = (
            theory.order_control(),
            theory.density_control(),
            theory.sample_size_control(),
        )
        rival, families = (
            kernel(theory.rival_control(order), 1, order),
            theory.families_control(order),
        )
    density, biweight = known_density(name), kernel("biweight", 1, order)
    kernels = [kernel(family, 1, order) for family in families_of_order(order)]

    def ranked(p: float, n: int) -> dict[Kernel, Loss]:
        losses = {k: lp_error(density, k, n, p) for k in kernels}
        return dict(sorted(losses.items(), key=lambda item: item[1].value))

    def frame_at(p: float, n: int) -> Frame:
        best, squared = ranked(p, n), lp_error(density, biweight, n, 2)
        winner = next(iter(best))
        answer = (
            f"By the Lᵖ error at p = {p:g}, the **{winner.family.title()}** is best, and the "
            f"{rival.family.title()} has **{best[rival].value / best[winner].value:.4f} times** "
            f"its error. The best bandwidth is {best[biweight].bandwidth / squared.bandwidth:.3f} "
            "times that for the squared error."
        )
        figure = lp_figure(density, n, p, {k: best[k] for k in kernels if k.family in families})
        return Frame([Chart(figure, "The Lp error against the smoothing")], {"answer": answer})

    shown, choices = frame_at(power.value, size.value), (name, rival, tuple(families))
    show_answer(shown.answer)
    show_blocks(*shown.charts)
    power.animate((choices, size.value), lambda p: frame_at(p, size.value))
    size.animate((choices, power.value), lambda n: frame_at(power.value, n))
    st.caption(
        "The Lᵖ error is the mean of |error|ᵖ, here for large samples in one dimension. A dot "
        "marks each kernel's best bandwidth. Changing p moves them all by the same factor, so the "
        "ranking never changes."
    )
    best = ranked(power.value, size.value)
    least = min(loss.value for loss in best.values())
    show_rows(
        [
            {
                "Kernel": k.family.title(),
                "Best bandwidth h": number(loss.bandwidth),
                "Lᵖ error": theory.from_log(math.log(loss.value)),
                "Ratio": f"{loss.value / least:,.4f}",
            }
            for k, loss in best.items()
        ]
    )


def show_limit_set() -> None:
    with st.sidebar:
        order, name, size = (
            theory.order_control(),
            theory.density_control(),
            theory.sample_size_control(),
        )
        rival, families = theory.rival_control(order), theory.families_control(order)
    density = known_density(name)

    def bounds_at(n: int) -> dict[str, float]:
        return {
            family: iterated_logarithm_bound(density, kernel(family, 1, order), n)[0]
            for family in families_of_order(order)
        }

    def frame_at(n: int) -> Frame:
        bounds = bounds_at(n)
        winner = min(bounds, key=bounds.__getitem__)
        answer = (
            f"The **{winner.title()}** has the narrowest limit set: **±{number(bounds[winner])}** "
            f"around the mode at n = {n:,}. The {rival.title()}'s is "
            f"{bounds[rival] / bounds[winner]:.4f} times as wide."
        )
        figure = limit_set_figure(density, n, [kernel(family, 1, order) for family in families])
        return Frame([Chart(figure, "The limit sets against the sample size")], {"answer": answer})

    shown, bounds = frame_at(size.value), bounds_at(size.value)
    show_answer(shown.answer)
    show_blocks(*shown.charts)
    size.animate((order, name, rival, tuple(families)), frame_at)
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
                "Ratio": f"{bound / min(bounds.values()):.4f}",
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
