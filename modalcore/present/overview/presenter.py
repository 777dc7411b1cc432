"""The overview as a section of a report."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

import modalcore as mc
from modalcore.formatting import confidence
from modalcore.present.basis import basis_in_words
from modalcore.present.blocks import Block, Caption, TextTable
from modalcore.present.cells import readable_column
from modalcore.present.dataset import Dataset
from modalcore.present.overview import words
from modalcore.present.overview.figures import thumbnail
from modalcore.present.paragraph import with_references
from modalcore.present.presenter import Section
from modalcore.present.report.markup import as_picture
from modalcore.present.settings import treatment_settings
from modalcore.present.text import as_markdown
from modalcore.tables import Column
from modalcore.wording import count

LEVEL = 0.95
HEADINGS = ("Column", "Shape", "Mode, or commonest value", "Missing", "Open in")

_GUIDE = (
    "A curve is a smoothed histogram, and the line on it marks the **mode**: the most typical "
    "value, where the values are most crowded. In brackets is the range in which the true peak "
    "could be. A column of labels or codes has bars, and its commonest value."
)


@dataclass(frozen=True, eq=False)
class OverviewSection(Section):
    name, question, guide = "overview", "What is in the table?", _GUIDE

    dataset: Dataset
    ready: Mapping[str, mc.ColumnSummary] = field(default_factory=dict)
    """The columns that the page has summarised already. A wide table has more."""

    @property
    def answer(self) -> str:
        dataset, (rows, columns) = self.dataset, self.dataset.frame.shape
        measured = list(dataset.whole.table.roles.values()).count("measurement")
        return (
            f"{as_markdown(dataset.title)}: **{count(rows, 'row')}** and "
            f"**{count(columns, 'column')}**"
            + ("." if measured == columns else f", {measured:,} with measurements.")
        )

    @property
    def basis(self) -> Caption:
        """As on every page, a row without weight is left out."""
        rows, weights = self.dataset.frame, self.dataset.treatment.weights
        used = len(rows) if weights is None else rows[weights].between(0, math.inf, "neither").sum()
        return Caption(basis_in_words(self.dataset, used))

    def blocks(self) -> list[Block]:
        dataset = self.dataset
        rows = [
            _row(dataset, column, self.ready.get(column.name) or overview_of(dataset, column.name))
            for column in dataset.table.columns
        ]
        cells = dict(zip(HEADINGS, map(list, zip(*rows, strict=True)), strict=False))
        return [self.basis, TextTable(cells, "Every column at a glance")]

    def settings(self) -> dict[str, str]:
        return treatment_settings(self.dataset) | {"Confidence": confidence(LEVEL)}

    def methods(self) -> str:
        return with_references(
            "Each column was summarised by itself. Its mode was the maximiser of a kernel density "
            "estimate (Parzen, 1962), with the Biweight kernel (Yamasaki and Tanaka), a bandwidth "
            f"chosen from the data, and a {confidence(LEVEL)} confidence interval. For labels, and "
            "for a few values that repeat, the commonest is given."
        )

    def frame(self) -> pd.DataFrame:
        dataset = self.dataset
        table = _overview(dataset.choose(dataset.frame.columns)).to_frame().reset_index()
        table.insert(1, "kind", [column.kind for column in dataset.table.columns])
        return table.map(lambda cell: readable_column(pd.Series([cell])).iloc[0])

    def code(self) -> str:
        arguments = ", ".join(["frame", *self.dataset.treatment.code])
        return f"result = mc.overview({arguments})\nprint(result.to_frame().to_string())"


def overview_of(dataset: Dataset, column: str) -> mc.ColumnSummary:
    return _overview(alone(dataset, column)).columns[column]


def alone(dataset: Dataset, column: str) -> Dataset:
    """The data with only this column chosen and treated."""
    own = tuple(pair for pair in dataset.treatment.columns if pair[0] == column)
    return dataset.choose([column]).treated(replace(dataset.treatment, columns=own))


def _overview(dataset: Dataset) -> mc.Overview:
    return mc.overview(dataset.data, level=LEVEL, **dataset.treatment.keywords(dataset.frame))


def _row(dataset: Dataset, column: Column, summary: mc.ColumnSummary) -> tuple[str, ...]:
    role = dataset.whole.table.roles[column.name]
    kind = words.kind_in_words(column, role, dataset.treatment, summary)
    sentence, about = words.typical_in_words(summary, role, LEVEL)
    shape = ""
    # Identifiers, and labels that seldom repeat, would name single rows.
    if role == "identifier":
        about = ""
    elif role == "label" and summary.distinct > len(dataset.frame) * (1 - summary.missing) / 2:
        sentence = ":gray[Its labels seldom repeat]"
    elif len(summary.chart):
        shape = as_picture(thumbnail(summary, words.chart_ends(summary)))
    return (
        words.with_remark(f"**{as_markdown(column.name)}**", kind),
        shape,
        words.with_remark(sentence, about),
        words.gaps_in_words(summary, column.bad_count),
    )
