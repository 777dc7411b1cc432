"""The overview as a section of a report."""

from collections.abc import Mapping

import modalcore as mc
from modalcore.present.blocks import Caption, Table
from modalcore.present.dataset import Dataset
from modalcore.present.overview import words
from modalcore.present.overview.figures import thumbnail
from modalcore.present.report.markup import as_picture
from modalcore.present.report.section import Section, treatment_settings
from modalcore.present.text import as_markdown
from modalcore.tables import Column
from pages.parts.data.overview import HEADINGS, LEVEL, basis_of, overview_code, overview_of

_GUIDE = (
    "A curve is a smoothed histogram, and the line on it marks the **mode**: the most typical "
    "value, where the values are most crowded. In brackets is the range in which the true peak "
    "could be. A column of labels or codes has bars, and its commonest value."
)


def overview_section(
    dataset: Dataset, answer: str, ready: Mapping[str, mc.ColumnSummary]
) -> Section:
    """Every column, also those of a wide table that are not `ready` on the page."""
    rows = [
        _row(dataset, column, ready.get(column.name) or overview_of(dataset, column.name))
        for column in dataset.table.columns
    ]
    cells = dict(zip(HEADINGS, map(list, zip(*rows, strict=True)), strict=False))
    return Section(
        "What is in the table?",
        answer,
        [
            Caption(basis_of(dataset)),
            Table(cells, "Every column at a glance"),
        ],
        _GUIDE,
        dataset,
        settings=treatment_settings(dataset) | {"Confidence": f"{LEVEL:.0%}"},
        script=overview_code(dataset),
    )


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
