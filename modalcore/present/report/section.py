"""What one page puts in a report, and the settings behind it in words."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import modalcore as mc
from modalcore.present.basis import conditions_in_words
from modalcore.present.blocks import Block, Text
from modalcore.present.dataset import Dataset
from modalcore.present.files import Analysis
from modalcore.present.places import exactly, width
from modalcore.present.scales import Scale, scales_of, widths
from modalcore.present.text import as_code
from modalcore.present.treatment import SERIAL
from modalcore.wording import listed, plural


@dataclass(frozen=True, eq=False)
class Section:
    """All text is Markdown, as in the blocks."""

    question: str
    answer: str
    blocks: Sequence[Block]
    guide: str
    """How to read the section, for someone who has never seen the dashboard."""
    dataset: Dataset
    analysis: Analysis | None = None
    settings: Mapping[str, str] = field(default_factory=dict)
    script: Sequence[str] = ()
    """Without an `analysis`, the lines that get the results from `frame`."""

    @property
    def summary(self) -> str:
        """The answer, with the sentence after it that says how sure it is."""
        return " ".join([self.answer, *(b.text for b in self.blocks[:1] if isinstance(b, Text))])


def data_settings(dataset: Dataset, *samples: mc.Sample) -> dict[str, str]:
    """Which rows and columns were used, and how. The samples share their rows."""
    treatment, first = dataset.treatment, samples[0]
    columns = [_treated(scale) for sample in samples for scale in scales_of(sample)]
    settings = {
        plural(len(columns), "Column"): listed(columns),
        "Rows used": f"{len(first.rows):,} of {len(dataset.whole.frame):,}",
    }
    if treatment.weights is not None or treatment.sample_size is not None:
        how = ", as estimated from the rows' order" if treatment.sample_size == SERIAL else ""
        settings["Sample size"] = f"Worth {first.size:,.0f} independent rows{how}"
    return settings | treatment_settings(dataset)


def treatment_settings(dataset: Dataset) -> dict[str, str]:
    """What applies to every column."""
    treatment, settings = dataset.treatment, {}
    if dataset.conditions:
        settings["Filter"] = conditions_in_words(dataset)
    if treatment.weights is not None:
        kind = treatment.weighting_of(dataset.frame)
        settings["Weights"] = f"{as_code(treatment.weights)} ({kind})"
    mending = "Mended where this report says so" if treatment.adjust else "Taken at face value"
    return settings | {"Heaps and walls": mending}


def smoothing_settings(analysis: Analysis, sample: mc.Sample) -> dict[str, str]:
    """The kernel and the bandwidth that smooth the columns of `sample`."""
    used = [width(sample, j, h) for j, h in enumerate(widths(analysis.result))]
    return kernel_settings(analysis, sample.d) | {"Bandwidth h": listed(used)}


def kernel_settings(analysis: Analysis, d: int) -> dict[str, str]:
    given = analysis.settings
    rule: mc.BandwidthRule = given["bandwidth"]
    title = rule.TITLES[rule.rule] if isinstance(rule.rule, str) else "Given as a number"
    if rule.multiple != 1:
        title += f", times {rule.multiple:g}"
    kernel = f"{given['kernel'].title()} of order {given['order']}"
    if d > 1:
        kernel += f", {given['form']}"
        title += {"round": ", round", "covariance": ", tilted with the data"}.get(rule.shape, "")
    return {"Kernel": kernel, "Bandwidth rule": title}


def _treated(scale: Scale) -> str:
    name, domain = as_code(scale.name), scale.axis.domain
    if scale.is_log:
        return f"{name} (on a log scale)"
    if period := scale.period:
        turn = scale.width(period) if scale.is_timed else exactly(scale, period)
        return f"{name} (circular, with a period of {turn})"
    ends = domain.ends if isinstance(domain, mc.Bounded) else ()
    sides = zip(("at least", "at most"), ends, strict=False)
    bounds = [f"{side} {exactly(scale, end)}" for side, end in sides if math.isfinite(end)]
    return f"{name} ({listed(bounds)})" if bounds else name
