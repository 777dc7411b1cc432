"""A comparison as the page and the report show it."""

from collections.abc import Hashable, Sequence

import modalcore as mc
from modalcore.present.basis import basis_in_words
from modalcore.present.blocks import Block, Caption, Chart, Heading, Notes, SideBySide, Table, Text
from modalcore.present.compare import figures, tables, words
from modalcore.present.compare.values import tested_pairs
from modalcore.present.compare.view import groups_caption, groups_view
from modalcore.present.dataset import Dataset
from modalcore.present.files import Analysis
from modalcore.present.report.section import Section, data_settings, kernel_settings
from modalcore.present.text import as_code

DIFFERENCES = Heading("Differences between the modes")

_GUIDE = (
    "A group's **mode** is its most typical value: the highest peak of its smoothed histogram, "
    "which a long tail or a few far rows hardly move. Its **range** holds the places where the "
    "true peak could be. **p** says how often groups with equal modes would look at least this "
    "different by chance. Judge two groups by the interval for their difference, and not by "
    "whether their ranges overlap."
)


def groups_picture(result: mc.ModeComparison, zoom: bool = True) -> list[Block]:
    view, description = (
        groups_view(result, zoom),
        "Each group's estimated density, mode, median and mean",
    )
    return [
        Chart(figures.groups_figure(result, view), description),
        Caption(groups_caption(result, view)),
    ]


def groups_summary(result: mc.ModeComparison) -> Table:
    return Table(tables.groups_table(result), "Each group's mode, beside its median and mean")


def differences(result: mc.ModeComparison, versus: Hashable | None) -> list[Block]:
    """Of every pair, or from the group `versus`."""
    pairs = tested_pairs(result, versus)
    description = "The differences in column {}, with their intervals"
    panels = [
        [Chart(figures.differences_figure(result, pairs, j), description.format(j + 1))]
        for j in range(result.sample.d)
    ]
    return [
        SideBySide(panels, [1] * len(panels)),
        Caption(words.differences_caption(result)),
        Table(tables.differences_table(result, pairs), "The differences between the modes"),
    ]


def compare_section(dataset: Dataset, analysis: Analysis, shown: Sequence[Block]) -> Section:
    """`shown` are the pictures and the tables."""
    result: mc.ModeComparison = analysis.result
    used = sum(len(each.kde.sample.rows) for each in result.estimates.values())
    return Section(
        "Does the most typical value differ between the groups?",
        words.answer_in_words(result),
        [
            Text(words.details_in_words(result)),
            Caption(basis_in_words(dataset, used)),
            Notes(result.notes),
            *shown,
        ],
        _GUIDE,
        dataset,
        analysis,
        {"Groups": f"By {as_code(result.by)}, the {analysis.options['max_groups']} largest at most"}
        | data_settings(dataset, result.sample)
        | kernel_settings(analysis, result.sample.d)
        | {"Bandwidth h": "One for each group, as in the script"}
        | {"Confidence": f"{result.level:.0%}"},
    )
