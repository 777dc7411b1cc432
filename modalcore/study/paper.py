"""The paper's experiment: its design, and its printed results."""

from functools import cache
from pathlib import Path

import pandas as pd

from modalcore.study.design import Design
from modalcore.theory.kernels.families import FORMS

CELL = ["d", "order", "family", "form", "n"]
AGREEMENT = 3.0  # combined standard errors

PAPER_DESIGN = Design(
    dimensions=(1, 2, 3),
    orders=(2, 4, 6),
    forms=FORMS,
    sizes=(100, 400, 1600, 6400, 25600, 102400),
    trials=(1000, 1000, 1000, 1000, 200, 200),
)


def beside_paper(table: pd.DataFrame, design: Design) -> pd.DataFrame:
    """`table` with the printed values added, if any of its cells is one of the paper's.

    `paper_z` is the difference in combined standard errors.
    """
    if {"estimator", "density", "rule", "multiple"} & set(design.differences(PAPER_DESIGN)):
        return table
    joined = table.merge(_printed(), how="left", on=CELL)
    if joined.paper_mse.isna().all():
        return table
    spread = (joined.se**2 + joined.paper_se**2) ** 0.5
    return joined.assign(paper_z=(joined.mse - joined.paper_mse) / spread)


def agreement(table: pd.DataFrame) -> str | None:
    """A sentence on how many cells agree with the paper, if any can be compared."""
    if "paper_z" not in table or not (compared := table.paper_z.count()):
        return None
    within = (table.paper_z.abs() <= AGREEMENT).sum()
    return (
        f"{within} of {compared} cells ({100 * within / compared:.3g}%) are within three combined "
        "standard errors of the paper."
    )


@cache
def _printed() -> pd.DataFrame:
    table = pd.read_csv(Path(__file__).with_name("paper_simulation.csv"), comment="#")
    return table[CELL].assign(paper_mse=table.mse_x100 / 100, paper_se=table.se_x100 / 100)
