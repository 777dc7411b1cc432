"""The rankings of the Criteria page."""

import math
from collections.abc import Sequence

import pandas as pd

from modalcore.present.files import as_csv
from modalcore.theory.optimality import Standing
from pages.common.controls.theory import from_log
from pages.common.output.button import download_button
from pages.common.output.display import show_table


def times(factor: float) -> str:
    return f"{factor:,.{2 if factor < 100 else 0}f}" if factor < 1e6 else from_log(math.log(factor))


def show_rows(rows: Sequence[dict[str, object]]) -> None:
    """A form or an order that every row shares is left out."""
    columns = {name: [str(row[name]) for row in rows] for name in rows[0]}
    for name in ("Form", "Order"):
        if len(set(columns.get(name, ()))) == 1:
            del columns[name]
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
