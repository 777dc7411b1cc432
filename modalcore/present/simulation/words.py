"""A study's results in words, and the headings of its table."""

import math
from typing import Any

import pandas as pd

from modalcore.formatting import number
from modalcore.study import SIGNIFICANCE, Problem

# The table's columns: heading, number format and explanation.
COLUMNS = {
    "d": ("d", "%d", "The dimension."),
    "order": ("Order", "%d", "The kernel's order."),
    "family": ("Kernel", None, "The kernel's family."),
    "form": ("Form", None, "Radial or product."),
    "n": ("n", "localized", "The sample size."),
    "mse": ("MSE", "%.3g", "Mean squared error: the squared distance from the truth, on average."),
    "error_rate": ("Error rate", "%.3g", "The share of the density put in the wrong cluster."),
    "se": ("± SE", "%.2g", "The standard error of the figure on its left."),
    "amse": ("AMSE", "%.3g", "The mean squared error that the large-sample theory predicts."),
    "asymptotic_rate": ("Theory", "%.3g", "The error rate that the large-sample theory predicts."),
    "paper_mse": ("Paper", "%.3g", "The mean squared error printed in the paper."),
    "paper_z": ("Gap", "%+.1f", "Ours minus the paper's, in combined standard errors."),
    "ratio": ("Ratio", "%.3f", "The error over the radial Biweight's, at the same order and n."),
    "ratio_se": ("± SE", "%.3f", "The ratio's standard error."),
    "amse_ratio": ("AMSE ratio", "%.3f", "The ratio that the theory predicts."),
    "asymptotic_rate_ratio": ("Theory's ratio", "%.3f", "The ratio that the theory predicts."),
    "welch_p": ("Welch p", "%.3f", "The paper's test against the best kernel of this order and n."),
    "paired_p": ("Paired p", "%.3f", "The same test, made sharper by the shared samples."),
    "bias": ("Bias", "%.3g", "The mean estimate minus the truth; its length, if it has parts."),
    "variance": ("Variance", "%.3g", "The estimates' spread around their own mean."),
    "right_count_share": ("Right count", "percent", "Trials with the true number of clusters."),
    "error_rate_if_right": ("Rate if right", "%.3g", "The error rate in those trials alone."),
    "bandwidth": ("h", "%.3g", "The bandwidth. For a rule that sees the data, its median choice."),
    "trials": ("Trials", "%d", "The trials that have ended."),
    "versions": ("Versions", None, "The versions of modalcore that ran the trials."),
}


def kernel_names(cells: pd.DataFrame) -> list[str]:
    """Each row's kernel, named by no more than sets it apart from the other rows'."""
    forms, orders = cells.form.nunique() > 1, cells.order.nunique() > 1
    return [
        (f"{form} " if forms else "") + family.title() + (f" of order {order}" if orders else "")
        for family, form, order in zip(cells.family, cells.form, cells.order, strict=True)
    ]


def answer(cells: pd.DataFrame, problem: Problem, table: pd.DataFrame) -> str:
    """Who won among `cells`, a part of `table` with one n, and whether the theory said so."""
    cells = cells.assign(
        kernel=kernel_names(cells), loss=cells[problem.loss_name], theory=cells[problem.theory_name]
    )
    opening = (
        f"At n = {cells.n.iloc[0]:,}"
        + "".join(
            f", {label} {cells[column].iloc[0]}"
            for column, label in (("d", "d ="), ("order", "order"))
            if cells[column].nunique() < table[column].nunique()
        )
        + ","
    )
    what = "error rate" if problem.loss_name == "error_rate" else "mean squared error"
    scale, unit = (100, "%") if problem.loss_name == "error_rate" else (1, "")

    def amount(value: float, precision: float = 0.0) -> str:
        return number(scale * value, scale * precision) + unit

    favourite = _least(cells, "theory")
    best = _least(cells, "loss")
    if best is None:
        if favourite is None:
            return f"Each kernel's {what} will appear here as the study runs."
        least = ", the least of these kernels" if len(cells) > 1 else ""
        return (
            f"{opening} the theory puts the **{favourite.kernel}**'s {what} at "
            f"**{amount(favourite.theory)}**{least}."
        )

    measured = f"**{amount(best.loss, best.se)}** ± {amount(best.se, best.se)}"
    if not math.isnan(best.theory):
        measured += f", where the theory predicts {amount(best.theory, min(best.se, best.theory))}"
    if len(cells) == 1:
        return f"{opening} the {best.kernel}'s {what} is {measured}."
    sentence = f"{opening} the **{best.kernel}** has the least {what}: {measured}."
    if favourite is None:
        return sentence
    if favourite.kernel == best.kernel:
        sentence += " It is the theory's favourite too"
        second = _least(cells.drop(best.Index), "loss")
        if second.order == best.order and second.paired_p >= SIGNIFICANCE:
            return f"{sentence}, though its lead over the {second.kernel} could be chance."
        return f"{sentence}."
    sentence += f" The theory favours the {favourite.kernel}"
    if favourite.order != best.order:  # The tests compare kernels of one order.
        return f"{sentence}, which has {amount(favourite.loss, favourite.se)}."
    clear = favourite.paired_p < SIGNIFICANCE
    return f"{sentence}, {'which is clearly behind' if clear else 'and the gap could be chance'}."


def duration(seconds: float) -> str:
    """Rounded as coarsely as an estimate deserves."""
    if seconds < 90:
        return f"{max(5 * round(seconds / 5), 2)} seconds"
    if seconds < 90 * 60:
        return f"{round(seconds / 60)} minutes"
    return f"{round(seconds / 3600):,} hours"


def _least(cells: pd.DataFrame, column: str) -> Any:
    return next(cells.dropna(subset=column).sort_values(column).itertuples(), None)
