"""One description of an analysis, which gives its page, report, CSV file, record and script."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np
import plotly.graph_objects as go

import modalcore as mc
from modalcore.lazy import cached_property
from modalcore.present import files, paragraph, settings
from modalcore.present.basis import basis_in_words
from modalcore.present.blocks import Block, Caption, Notes, Text, figures_in
from modalcore.present.dataset import UNKNOWN, Dataset
from modalcore.present.figures.style import on_paper
from modalcore.present.report.elements import elements
from modalcore.present.report.markup import as_html, as_plain
from modalcore.present.scales import Scale, scales_of
from modalcore.wording import named

R = TypeVar("R", bound=Any)

_NOTEBOOK_ROWS = 12


class Section(ABC):
    """What a page's downloads and a report need. Text is Markdown, unless it says otherwise."""

    name: ClassVar[str]
    """The stem of its files' names."""
    dataset: Dataset

    @property
    @abstractmethod
    def question(self) -> str: ...

    @property
    @abstractmethod
    def answer(self) -> str: ...

    @property
    @abstractmethod
    def guide(self) -> str:
        """How to read it, for someone who has never seen the dashboard."""

    @property
    def support(self) -> list[str]:
        """The sentences after the answer. The first says how sure it is."""
        return []

    @property
    def summary(self) -> str:
        return " ".join([self.answer, *self.support[:1]])

    @abstractmethod
    def blocks(self) -> list[Block]:
        """All that follows the answer in a report."""

    @abstractmethod
    def settings(self) -> dict[str, str]:
        """The choices behind it, by name."""

    @abstractmethod
    def methods(self) -> str:
        """A paragraph for a paper, in plain text."""

    @abstractmethod
    def frame(self) -> Any:
        """The table for a CSV file."""

    @abstractmethod
    def code(self) -> str:
        """Python that prints the same results, given the table as `frame`."""


@dataclass(frozen=True, eq=False)
class Presenter(Section, Generic[R]):
    """The result of one call of a public function, with the choices of how to show it."""

    function: ClassVar[str]
    reported: ClassVar[tuple[str, ...]] = ()
    """The attributes of the result that the record holds and the script prints."""
    offered: ClassVar[tuple[str, ...]] = ()
    """The options that a Python caller may give."""

    result: R
    dataset: Dataset = UNKNOWN
    _: KW_ONLY
    level: float = 0.95
    columns: tuple[int, ...] | None = None
    """The positions of the columns to draw, or None for those that suit the result."""
    zoom: bool = True
    options: Mapping[str, Any] = field(default_factory=dict)
    """Those of the call's `arguments` that the result does not hold."""
    extras: Mapping[str, Any] = field(default_factory=dict)
    """What the page adds to the record."""

    @classmethod
    def of(cls, result: R, dataset: Dataset = UNKNOWN, **choices: Any) -> Self:
        """As a page first shows it. Here a subclass computes what else the page asks for."""
        return cls(result, dataset, **choices)

    @classmethod
    def for_python(cls, result: R, **options: Any) -> Self:
        """For the result's own `plot`, `summary` and `methods`."""
        if unknown := options.keys() - cls.offered:
            takes = f"takes only {named(cls.offered)}" if cls.offered else "takes no options"
            raise mc.InputError(f"A {type(result).__name__} {takes}, not {named(sorted(unknown))}.")
        if "columns" in options:
            options["columns"] = _positions(options["columns"], result.sample.names)
        return cls.of(result, **options)

    @property
    def key(self) -> Hashable:
        """Equal for two presenters of the same result that show it in the same way."""
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        values["dataset"] = self.dataset.key
        return tuple(value for value in values.values() if isinstance(value, Hashable))

    @property
    def sample(self) -> mc.Sample:
        return self.result.sample

    @property
    def shown_columns(self) -> tuple[int, ...]:
        return self.columns or (0, 1)[: self.sample.d]

    @property
    def basis(self) -> Caption:
        return Caption(basis_in_words(self.dataset, len(self.sample.rows)))

    @property
    def notes(self) -> list[mc.Note]:
        """The result's notes, without those that the answer says."""
        return list(self.result.notes)

    @abstractmethod
    def draw(self) -> list[Block]:
        """The main chart, and what goes with it."""

    @cached_property
    def picture(self) -> list[Block]:
        return self.draw()

    def drawn(self) -> Self:
        """Itself, once its picture is made."""
        _ = self.picture
        return self

    def tables(self) -> list[Block]:
        """All that follows the picture."""
        return []

    def blocks(self) -> list[Block]:
        opening: list[Block] = [*map(Text, self.support), self.basis, Notes(self.notes)]
        return [*opening, *self.picture, *self.tables()]

    def settings(self) -> dict[str, str]:
        return settings.data_settings(self.dataset, self.sample)

    @abstractmethod
    def estimator(self) -> str:
        """The sentences of `methods` that say what was estimated, and how."""

    def methods(self) -> str:
        return paragraph.with_references(
            paragraph.data_in_words(self.dataset, self.sample), self.estimator()
        )

    def frame(self) -> Any:
        return self.result.to_frame()

    def inputs(self) -> Mapping[str, str | Sequence[str]]:
        """For each argument of the call that is data, its column or columns."""
        return {"data": self.sample.names}

    def keywords(self) -> dict[str, Any]:
        """The keywords of the call that other functions take too."""
        return {}

    def arguments(self) -> dict[str, Any]:
        """The keywords of the call that only this function takes."""
        return dict(self.options)

    def recorded(self) -> dict[str, Any]:
        """What the record holds beside the `reported` attributes."""
        return {}

    def printed(self) -> list[str]:
        """The script's last lines, which print the rest of the answer from `result`."""
        return []

    def code(self) -> str:
        return files.call_code(self)

    def figure(self) -> go.Figure:
        return on_paper(next(figures_in(self.picture)))

    def plain_summary(self) -> str:
        return as_plain(" ".join([self.answer, *self.support])).replace("\u00a0", " ")

    def html(self) -> str:
        """For a notebook."""
        words = elements([*map(Text, self.support), Notes(self.notes)])
        table = self.result.to_frame().to_html(max_rows=_NOTEBOOK_ROWS)
        return f"<div><p>{as_html(self.answer)}</p>\n{words}\n{table}</div>"


class KernelMethodPresenter(Presenter[R]):
    """For a result that has a kernel and a bandwidth."""

    aim: ClassVar[str] = "to minimise the estimated mean squared error of the mode's location"
    """What the automatic bandwidth is chosen for."""

    @property
    def fit(self) -> Any:
        """What has the `kernel` and the `rule`: the result, or the density that it rests on."""
        return self.result

    @property
    def rule(self) -> mc.BandwidthRule | None:
        """What chose the bandwidth, unless it was given as numbers."""
        return self.fit.rule

    @property
    def smoothed(self) -> list[Scale]:
        """The columns that the bandwidth belongs to."""
        return scales_of(self.sample)

    @property
    def ignored(self) -> Sequence[int]:
        """The positions of those in which the kernel is so wide that they play no part."""
        return ()

    def bandwidth_in_words(self) -> str:
        return settings.widths_in_words(self.smoothed, self.result, self.ignored)

    def settings(self) -> dict[str, str]:
        kernel = settings.kernel_settings(self.fit.kernel, self.rule)
        return super().settings() | kernel | {"Bandwidth h": self.bandwidth_in_words()}

    def methods(self) -> str:
        widths = as_plain(self.bandwidth_in_words())
        return paragraph.with_references(
            paragraph.data_in_words(self.dataset, self.sample),
            self.estimator(),
            paragraph.smoothing_in_words(self.fit.kernel, self.rule, self.aim, widths),
            *(note for note in self.result.notes if note.code == "bandwidth-adjusted"),
        )

    def keywords(self) -> dict[str, Any]:
        """A rule could choose otherwise in a later release, so it gives way to its choice."""
        k, h = self.fit.kernel, self.result.bandwidth
        return {"kernel": k.family, "order": k.order, "form": k.form, "bandwidth": h}


def _positions(columns: Any, names: Sequence[str]) -> tuple[int, ...]:
    """Of the two or three columns that a Python caller names."""
    given = list(map(str, np.atleast_1d(columns)))
    if not (min(len(names), 2) <= len(given) <= 3 and len({*given} & {*names}) == len(given)):
        raise mc.InputError(f"To draw, name two or three different columns of {named(names)}.")
    return tuple(map(names.index, given))
