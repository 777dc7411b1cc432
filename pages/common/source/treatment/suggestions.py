"""Buttons for the treatments that may suit the data, but that only its owner can confirm."""

from collections.abc import Iterable, Mapping, Sequence

import streamlit as st

import modalcore as mc
from modalcore.formatting import number
from modalcore.notes import without
from modalcore.present.dataset import Dataset
from modalcore.present.text import as_code
from modalcore.present.treatment import BOUNDED, CIRCULAR, LOG, SERIAL, ColumnTreatment
from modalcore.wording import listed, plural
from pages.common.source.treatment.choice import set_parameter, treat

_MOST_NAMED = 2
_REASONS = {
    LOG: "The values span powers of ten, so a plain axis squeezes the small ones together. On a "
    "log scale equal ratios are equally far apart.",
    CIRCULAR: "If the largest values are next to the smallest, as for directions and hours, a "
    "plain axis tears a peak that lies across the join.",
    BOUNDED: "If no value can pass these limits, the estimate should not either.",
}


def offer_treatments(dataset: Dataset, sample: mc.Sample) -> None:
    """A button for each of the sample's suggestions. A simulation's right treatment is known."""
    suggested = {} if dataset.density is not None else sample.suggested
    offer_domains(dataset, suggested.get("domain", {}), serial="sample_size" in suggested)


def offer_domains(dataset: Dataset, domains: Mapping[str, object], *, serial: bool = False) -> None:
    groups: dict[ColumnTreatment, list[str]] = {}
    for name, domain in domains.items():
        if (treatment := ColumnTreatment.of(domain)).kind in dataset.treatments_for(name):
            groups.setdefault(treatment, []).append(name)
    if not (groups or serial):
        return
    with st.container(horizontal=True, gap="xsmall", key="suggestions"):
        for position, (treatment, names) in enumerate(groups.items()):
            st.button(
                _label(treatment, names),
                key=f"_suggestion {position}",
                help=f"{_REASONS[treatment.kind]} Undo it under Treatment, in the sidebar.",
                icon=":material/lightbulb:",
                wrap=True,
                on_click=treat,
                args=(dataset, dict.fromkeys(names, treatment)),
            )
        if serial:
            st.button(
                "Each row resembles the last. **Treat the rows as serial**",
                help="The rows of a time series or of a sampler are worth fewer independent ones, "
                "so the answer looks surer than it is. Undo it under Treatment, in the sidebar.",
                icon=":material/lightbulb:",
                wrap=True,
                on_click=set_parameter,
                args=("data_size", SERIAL),
            )


def unsaid(notes: Iterable[mc.Note], dataset: Dataset) -> list[mc.Note]:
    """The notes, without the one that the button for serial rows replaces."""
    offered = dataset.density is None and dataset.treatment.sample_size is None
    return without(notes, "serial-rows") if offered else list(notes)


def _label(treatment: ColumnTreatment, names: Sequence[str]) -> str:
    many = len(names)
    subject = listed(map(as_code, names)) if many <= _MOST_NAMED else f"{many} columns"
    does, it = plural(many, "Does", "Do"), plural(many, "it", "them")
    if treatment.kind == LOG:
        return f"{subject} {plural(many, 'is', 'are')} very skewed. **Use a log scale**"
    if treatment.kind == CIRCULAR:
        return f"{does} {subject} wrap around? **Treat {it} as circular**"
    low, high = (number(end, 10) for end in treatment.numbers)
    return f"Must {subject} lie from {low} to {high}? **Treat {it} as bounded**"
