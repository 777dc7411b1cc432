"""The sidebar's controls for how the data is treated."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from modalcore.present import times
from modalcore.present.dataset import Dataset
from modalcore.present.text import as_code, as_markdown
from modalcore.present.treatment import BOUNDED, CIRCULAR, SERIAL, ColumnTreatment, Treatment
from modalcore.tables import FORMS
from pages.common.source import upload
from pages.common.source.choice import showing
from pages.common.source.treatment.choice import (
    LARGEST_SIZE,
    chosen_treatment,
    set_parameter,
    treat,
)
from pages.common.source.treatment.weights import weights_controls

_EVERY_ROW, _A_NUMBER, _SERIAL = "Every row", "A number", "Serial"
_BOX_WIDTH = 98


def treatment_controls(dataset: Dataset, columns: Sequence[str]) -> Treatment:
    """Draw the controls, folded away under a summary, and give what they come to."""
    treatment = chosen_treatment(dataset, columns)
    with st.expander(f"Treatment: {_summary(dataset, treatment)}", key="_treatment"):
        for position, name in enumerate(columns):
            _column_control(dataset, name, treatment.of(name), f"treat_{position}")
        if dataset.table.reading.classes:
            _classes_control(dataset)
        _size_control(treatment.sample_size, len(dataset.frame))
        st.toggle(
            "Adjust for heaps and boundaries",
            help="Spread out heaps of rounded values, and stop at 0 where the values are densest "
            "there. Turn it off to take the values at face value.",
            **showing(
                "data_adjust",
                treatment.adjust,
                lambda on: set_parameter("data_adjust", None if on else "false"),
            ),
        )
    if dataset.weight_columns:
        weights_controls(dataset, treatment)
    return treatment


def _summary(dataset: Dataset, treatment: Treatment) -> str:
    size = treatment.sample_size
    others = {
        "completed units": dataset.table.reading.classes == "completed",
        SERIAL if size == SERIAL else f"worth {size} rows": size is not None,
        "face value": not treatment.adjust,
    }
    parts = [each.kind for _, each in treatment.columns]
    parts += [words for words, applies in others.items() if applies]
    return f"**{', '.join(dict.fromkeys(parts))}**" if parts else "plain"


def _column_control(dataset: Dataset, name: str, current: ColumnTreatment, key: str) -> None:
    def change(title: str) -> None:
        treat(dataset, {name: _first_guess(dataset, name, title.lower())})

    def change_number(position: int, value: float) -> None:
        numbers = (*current.numbers[:position], value, *current.numbers[position + 1 :])
        treat(dataset, {name: replace(current, numbers=numbers)})

    st.selectbox(
        as_markdown(name),
        [kind.title() for kind in dataset.treatments_for(name)],
        help="Log suits values that span powers of ten. Bounded suits those that cannot pass a "
        "limit, such as shares. Circular suits directions and times of day.",
        **showing(key, current.kind.title(), change),
    )
    if current.kind == BOUNDED:
        with st.container(horizontal=True, wrap=False, gap="xsmall"):
            for side, (label, open_end) in enumerate([("From", -math.inf), ("To", math.inf)]):
                box = _Box(dataset, name, f"{key}_{label.lower()}", open_end)
                explanation = "No value can pass this bound. Leave it empty for none."
                box.draw(label, current.numbers[side], explanation, partial(change_number, side))
    elif current.kind == CIRCULAR and dataset.kind_of(name) != "time":
        box = _Box(dataset, name, f"{key}_period", current.numbers[0])
        explanation = "One full turn, in the column's units: 360 for degrees, or 24 for hours."
        box.draw("Period", current.numbers[0], explanation, partial(change_number, 0))


def _first_guess(dataset: Dataset, name: str, kind: str) -> ColumnTreatment:
    """Numbers to start from, which the column's values do not contradict."""
    column, timed = dataset.whole.frame[name], dataset.kind_of(name) != "number"
    least, most = (column.min(), column.max()) if column.dtype.kind in "iuf" else (0, math.inf)
    if kind == CIRCULAR:
        fitting = (period for period in (2 * math.pi, 12, 24) if most - least <= period)
        return ColumnTreatment(kind, (times.DAY if timed else next(fitting, 360.0),))
    if kind != BOUNDED:
        return ColumnTreatment(kind)
    if dataset.kind_of(name) == "date" or least < 0:
        return ColumnTreatment(kind, (-math.inf, math.inf))
    return ColumnTreatment(kind, (0.0, 1.0 if most <= 1 else math.inf))


class _Box:
    """A box for one value of a column's own type. An empty box stands for `if_empty`."""

    def __init__(self, dataset: Dataset, column: str, key: str, if_empty: float) -> None:
        self.kind, self.key, self.if_empty = dataset.kind_of(column), key, if_empty
        self.zone = getattr(dataset.frame[column].dtype, "tz", None)

    def draw(self, label: str, value: float, help: str, change: Callable[[float], None]) -> None:
        is_open = math.isinf(value)
        if self.kind == "number":
            st.number_input(
                label,
                value=None,
                format="%g",
                step=1.0,
                placeholder="None",
                help=help,
                width=_BOX_WIDTH,
                **showing(
                    self.key,
                    None if is_open else float(value),
                    lambda new: change(self.if_empty if new is None else new),
                ),
            )
            return
        kind = "date" if self.kind == "date" else "duration"  # A day ends at 24:00:00.
        st.text_input(
            label,
            placeholder="None",
            help=f"{help} Write it as {FORMS[self.kind]}.",
            width=_BOX_WIDTH,
            **showing(
                f"{self.key}_text",
                "" if is_open else times.in_full(value, kind, self.zone),
                partial(self._read, change),
            ),
        )

    def _read(self, change: Callable[[float], None], text: str) -> None:
        try:
            text = text.strip()
            value = times.read_seconds(text, self.kind, self.zone) if text else self.if_empty
        except (ValueError, OverflowError):
            st.toast(f"{as_code(text[:40])} was not used. Write it as {FORMS[self.kind]}.")
        else:
            change(value)


def _classes_control(dataset: Dataset) -> None:
    st.toggle(
        "Completed units",
        help="As for ages, where 30-39 runs from 30 up to 40. Otherwise the values were rounded, "
        "and it runs from 29.5 to 39.5.",
        **showing(
            "data_classes",
            dataset.table.reading.classes == "completed",
            lambda on: upload.read_again(classes="completed" if on else None),
        ),
    )


def _size_control(size: float | str | None, rows: int) -> None:
    values = {_EVERY_ROW: None, _A_NUMBER: rows, _SERIAL: SERIAL}
    current = _EVERY_ROW if size is None else _SERIAL if size == SERIAL else _A_NUMBER
    st.selectbox(
        "Sample size",
        values,
        help="How many independent rows the data is worth. Give a number if the weights are "
        "percentages. Serial estimates it for a time series or a sampler's draws.",
        **showing("size_rule", current, lambda title: set_parameter("data_size", values[title])),
    )
    if current == _A_NUMBER:
        st.number_input(
            "Independent rows",
            1,
            LARGEST_SIZE,
            help="For a survey, the number of people who answered.",
            **showing("data_size", size, partial(set_parameter, "data_size")),
        )
