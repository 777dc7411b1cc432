"""A comparison as the page and the report show it."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import pandas as pd

import modalcore as mc
from modalcore.formatting import confidence
from modalcore.present.basis import basis_in_words
from modalcore.present.blocks import Block, Caption, Chart, Heading, SideBySide, TextTable
from modalcore.present.compare import figures, tables, words
from modalcore.present.compare.groupings import FIRST_GROUPS
from modalcore.present.compare.values import FEW_GROUPS, label_text, largest, tested_pairs
from modalcore.present.compare.view import groups_caption, groups_view
from modalcore.present.presenter import KernelMethodPresenter
from modalcore.present.settings import widths_in_words
from modalcore.present.text import as_code
from modalcore.wording import count

_MOST_WIDTHS = 6
_GUIDE = (
    "A group's **mode** is its most typical value: the highest peak of its smoothed histogram, "
    "which a long tail or a few far rows hardly move. Its **range** holds the places where the "
    "true peak could be. **p** says how often groups with equal modes would look at least this "
    "different by chance. Judge two groups by the interval for their difference, and not by "
    "whether their ranges overlap."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class ComparisonPresenter(KernelMethodPresenter[mc.ModeComparison]):
    name, function = "compare", "compare_modes"
    reported, offered = ("p_value",), ("zoom",)
    question, guide = "Does the most typical value differ between the groups?", _GUIDE

    max_groups: int = FIRST_GROUPS
    versus: Hashable | None = None
    """Where there are many groups, the one to show differences from. By default, the largest."""

    @property
    def fit(self) -> mc.Density:
        return self.result.estimates[largest(self.result)].kde

    @property
    def answer(self) -> str:
        return words.answer_in_words(self.result)

    @property
    def support(self) -> list[str]:
        return [words.details_in_words(self.result)]

    @property
    def basis(self) -> Caption:
        used = sum(len(each.sample.rows) for each in self.result.estimates.values())
        return Caption(basis_in_words(self.dataset, used))

    def draw(self) -> list[Block]:
        view = groups_view(self.result, self.zoom)
        figure = figures.groups_figure(self.result, view)
        chart = Chart(figure, "Each group's estimated density, mode, median and mean")
        return [chart, Caption(groups_caption(self.result, view))]

    def tables(self) -> list[Block]:
        return [*self.groups(), *self.differences()]

    def groups(self) -> list[Block]:
        """Each group's mode, and the heading of any differences."""
        cells = tables.groups_table(self.result)
        heading = [Heading("Differences between the modes")] if len(self.result.regions) > 1 else []
        return [TextTable(cells, "Each group's mode, beside its median and mean"), *heading]

    def differences(self) -> list[Block]:
        result, versus = self.result, self.versus
        if len(result.regions) < 2:
            return []
        if versus is None and len(result.regions) > FEW_GROUPS:
            versus = largest(result)
        pairs = tested_pairs(result, versus)
        description = "The differences in column {}, with their intervals"
        panels = [
            [Chart(figures.differences_figure(result, pairs, j), description.format(j + 1))]
            for j in range(self.sample.d)
        ]
        return [
            SideBySide(panels, [1] * len(panels)),
            Caption(words.differences_caption(result)),
            TextTable(tables.differences_table(result, pairs), "The differences between the modes"),
        ]

    def bandwidth_in_words(self) -> str:
        """Of each group, or of the first few."""
        estimates = list(self.result.estimates.items())
        texts = [
            f"{widths_in_words(self.smoothed, estimate, ())} in {as_code(label_text(label))}"
            for label, estimate in estimates[:_MOST_WIDTHS]
        ]
        rest = len(estimates) - len(texts)
        return "; ".join(texts) + (f" (and so on, for {count(rest, 'more group')})" if rest else "")

    def settings(self) -> dict[str, str]:
        groups = f"By {as_code(self.result.by)}, the {self.max_groups} largest at most"
        return {"Groups": groups, **super().settings(), "Confidence": confidence(self.result.level)}

    def estimator(self) -> str:
        result = self.result
        by = "" if result.by is None else f" by “{result.by}”"
        return (
            f"The modes of {count(len(result.groups), 'group')}{by} were each estimated as the "
            "maximiser of a kernel density estimate (Parzen, 1962). The interval for a difference "
            "combined two groups' confidence regions. All the intervals hold together with "
            f"{confidence(result.level)} confidence (Tukey, 1949), and the test of equal modes "
            "took the least of the pairs' adjusted p-values."
        )

    def frame(self) -> pd.DataFrame:
        return tables.results_table(self.result)

    def inputs(self) -> dict[str, Any]:
        return {"data": self.result.names, "by": self.result.by or ""}

    def arguments(self) -> dict[str, Any]:
        return {"level": self.result.level, "max_groups": self.max_groups}

    def recorded(self) -> dict[str, Any]:
        return {
            "groups": tables.group_cells(self.result).to_dict("records"),
            "differences": tables.difference_cells(self.result).to_dict("records"),
        }

    def printed(self) -> list[str]:
        return [
            "print(result.to_frame().to_string())",
            "print(result.differences.to_string())",
            "tested = [result.estimates[group].sample for group in result.regions]",
            'print("groups tested:", len(tested), "rows:", sum(len(each.rows) for each in tested))',
            'print("effective sample size:", sum(each.size for each in tested))',
            'pairs = result.differences.dropna(subset="p_value").groupby(["group", "versus"])',
            'print("pairs that differ:", pairs["differs"].any().sum(), "of", len(pairs))',
            'print(*result.notes, sep="\\n")',
        ]
