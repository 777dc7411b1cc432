"""The settings behind an answer, in words."""

import math
from collections.abc import Sequence
from typing import Any

import modalcore as mc
from modalcore.present.basis import conditions_in_words
from modalcore.present.dataset import Dataset
from modalcore.present.places import exactly
from modalcore.present.scales import Scale, scales_of, widths
from modalcore.present.text import as_code
from modalcore.present.treatment import SERIAL
from modalcore.wording import listed, plural


def data_settings(dataset: Dataset, sample: mc.Sample) -> dict[str, str]:
    """Which rows and columns were used, and how."""
    treatment = dataset.treatment
    columns = [as_code(scale.name) + treated(scale) for scale in scales_of(sample)]
    settings = {
        plural(len(columns), "Column"): listed(columns),
        "Rows used": f"{len(sample.rows):,} of {len(dataset.whole.frame):,}",
    }
    if treatment.weights is not None or treatment.sample_size is not None:
        how = ", as estimated from the rows' order" if treatment.sample_size == SERIAL else ""
        settings["Sample size"] = f"Worth {sample.size:,.0f} independent rows{how}"
    return settings | treatment_settings(dataset)


def treatment_settings(dataset: Dataset) -> dict[str, str]:
    """What applies to every column."""
    treatment, settings = dataset.treatment, {}
    if dataset.conditions:
        settings["Filter"] = conditions_in_words(dataset)
    if treatment.weights is not None:
        kind = treatment.weighting_of(dataset.frame)
        settings["Weights"] = f"{as_code(treatment.weights)} ({kind})"
    adjusted = "Adjusted where this report says so" if treatment.adjust else "Taken at face value"
    return settings | {"Heaps and boundaries": adjusted}


def widths_in_words(scales: Sequence[Scale], result: Any, ignored: Sequence[int]) -> str:
    """A result's bandwidth in each of the columns that it smooths."""
    texts = []
    for j, (scale, h) in enumerate(zip(scales, widths(result), strict=True)):
        column = f" for {as_code(scale.name)}" if len(scales) > 1 else ""
        log = " on the log scale" if scale.is_log else ""
        texts.append(
            f"in effect infinite{column}" if j in ignored else scale.width(h) + column + log
        )
    tilt = ", as the half-widths of a tilted kernel" if result.bandwidth.ndim == 2 else ""
    return listed(texts) + tilt


def kernel_settings(kernel: mc.Kernel, rule: mc.BandwidthRule | None) -> dict[str, str]:
    rule = rule or mc.BandwidthRule(1.0)
    title = rule.TITLES[rule.rule] if isinstance(rule.rule, str) else "Given as a number"
    if rule.multiple != 1:
        title += f", times {rule.multiple:g}"
    name = f"{kernel.family.title()} of order {kernel.order}"
    if kernel.d > 1:
        name += f", {kernel.form}"
        title += {"round": ", round", "covariance": ", tilted with the data"}.get(rule.shape, "")
    return {"Kernel": name, "Bandwidth rule": title}


def treated(scale: Scale) -> str:
    """What follows a column's name to give its domain, such as " (at least 0)", or nothing."""
    domain = scale.axis.domain
    if scale.is_log:
        return " (on a log scale)"
    if period := scale.period:
        turn = scale.width(period) if scale.is_timed else exactly(scale, period)
        return f" (circular, with a period of {turn})"
    ends = domain.ends if isinstance(domain, mc.Bounded) else ()
    sides = zip(("at least", "at most"), ends, strict=False)
    bounds = [f"{side} {exactly(scale, end)}" for side, end in sides if math.isfinite(end)]
    return f" ({listed(bounds)})" if bounds else ""
