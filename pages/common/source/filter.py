"""The row filter in the sidebar, which all the Analyse pages share."""

from collections.abc import Iterable, Mapping
from functools import partial

import pandas as pd
import streamlit as st

import modalcore as mc
from modalcore.present.cells import readable_column
from modalcore.present.dataset import Dataset
from modalcore.present.text import as_markdown
from modalcore.tables import FORMS, LABEL_OPERATORS, Condition, by_column, type_of
from pages.common.shell.work import compute
from pages.common.source import choice

_MOST_LISTED = 2000
_MOST_CHOSEN = 200  # Each is in the link, and servers refuse very long ones.
_FEW_NUMBERS = 12
_MODES = {"=": "Keep", "!=": "Leave out"}
_ENDS = [{">=": "From", ">": "Above"}, {"<=": "To", "<": "Below"}]


def chosen_filter(dataset: Dataset) -> tuple[Condition, ...]:
    """The visitor's conditions. A simulation has none, as its true density would not follow."""
    try:
        conditions = tuple(map(Condition.parse, choice.chosen("data_filter") or ()))
    except mc.InputError:
        choice.refuse("data_filter", "write it as `origin=JFK`, `delay<=60` or the like")
        return ()
    if conditions and dataset.density is not None:
        choice.refuse("data_filter", "a simulation cannot be filtered")
    elif not {each.column for each in conditions} <= set(dataset.frame.columns):
        choice.refuse("data_filter", "this data does not have all those columns")
    else:
        return conditions
    return ()


def apply_filter(dataset: Dataset) -> tuple[Dataset, str | None]:
    """The rows that the visitor keeps, or else all of them and what is wrong with the filter."""
    if not (conditions := chosen_filter(dataset)):
        return dataset, None
    key, work = (dataset.digest, conditions), partial(dataset.filtered, conditions)
    try:
        return compute("Filtering the rows", key, work, keep=1), None
    except mc.InputError as error:
        return dataset, str(error)


def show_filter_error(problem: str) -> None:
    st.error(as_markdown(problem), icon=":material/filter_alt_off:")
    st.button(
        "Clear the filter",
        help="Or change it under Filter, in the sidebar.",
        icon=":material/undo:",
        on_click=_choose_columns,
        args=((), []),
    )


def filter_controls(dataset: Dataset, *, failed: bool) -> None:
    """Draw the controls, folded away under the number of rows that they leave."""
    whole = dataset.whole
    conditions, total = chosen_filter(whole), len(whole.frame)
    operators = by_column(conditions)
    # A column that has no condition yet is not in the link.
    opened = st.session_state.get("_filter_columns", {}).get(choice.chosen_one("data"), [])
    names = [name for name in dict.fromkeys([*opened, *operators]) if name in whole.frame]
    left = "not usable" if failed else f"{len(dataset.frame):,} of {total:,}"
    with st.expander(f"Filter: **{left}**" if conditions else "Filter: all rows", key="_filter"):
        st.multiselect(
            "Filter by",
            whole.frame.columns,
            placeholder="Choose columns",
            help="Keep only some rows, by their labels or by a range. A row must pass all.",
            wrap=True,
            **choice.showing("filter_columns", names, partial(_choose_columns, conditions)),
        )
        for position, name in enumerate(names):
            editor = _Editor(whole, name, conditions, f"filter_{position}")
            editor.draw(operators.get(name, {}))


def _choose_columns(conditions: Iterable[Condition], names: list[str]) -> None:
    _store(each for each in conditions if each.column in names)
    st.session_state.setdefault("_filter_columns", {})[choice.chosen_one("data")] = names


def _store(conditions: Iterable[Condition]) -> None:
    choice.settle()
    choice.choose(data_filter=[str(each) for each in conditions] or None)


class _Editor:
    """One column's controls: a list for labels and for a few numbers, and boxes for a range."""

    def __init__(
        self, dataset: Dataset, name: str, conditions: tuple[Condition, ...], key: str
    ) -> None:
        self.name, self.conditions, self.key = name, conditions, key
        listing = partial(_values_of, dataset.frame[name])
        self.kind, self.labels, self.ends = compute(
            "Listing the values", (dataset.digest, name), listing, keep=20
        )

    def draw(self, operators: Mapping[str, list[str]]) -> None:
        has_range = bool(operators.keys() - LABEL_OPERATORS)
        is_listed = bool(operators.keys() & LABEL_OPERATORS or (self.labels and not has_range))
        if is_listed:
            self._labels_control(operators)
        else:
            st.caption(as_markdown(self.name))
        if has_range or not is_listed:
            in_row = self.kind == "number"
            with st.container(horizontal=in_row, wrap=not in_row, gap="xsmall"):
                for side in range(2):
                    self._end_control(side, operators)

    def _set(self, replaced: Iterable[str], operator: str, values: Iterable[str]) -> None:
        old = {(self.name, each) for each in replaced}
        kept = [each for each in self.conditions if (each.column, each.operator) not in old]
        _store([*kept, *(Condition(self.name, operator, value) for value in values)])

    def _labels_control(self, operators: Mapping[str, list[str]]) -> None:
        memory = st.session_state.setdefault("_filter_modes", {})
        used = (each for each in LABEL_OPERATORS if each in operators)
        operator = next(used, memory.get(self.name, "="))
        values = operators.get(operator, [])

        def switch(new: str) -> None:
            memory[self.name] = new
            self._set(LABEL_OPERATORS, new, values)

        is_cut = len(self.labels) >= _MOST_LISTED
        st.multiselect(
            as_markdown(self.name),
            dict.fromkeys([*self.labels, *values]),
            format_func=lambda label: label or "(missing)",
            placeholder="Choose or type" if is_cut else "Choose values",
            help=f"The {_MOST_LISTED:,} commonest are listed. Type any other in full."
            if is_cut
            else "The values to keep, or to leave out.",
            accept_new_options=is_cut,
            max_selections=max(_MOST_CHOSEN, len(values)),
            wrap=True,
            **choice.showing(self.key, values, partial(self._set, LABEL_OPERATORS, operator)),
        )
        st.segmented_control(
            "What to do with these rows",
            _MODES,
            format_func=_MODES.__getitem__,
            required=True,
            label_visibility="collapsed",
            help="Keep the rows that have these values, or all the others.",
            **choice.showing(f"{self.key}_mode", operator, switch),
        )

    def _end_control(self, side: int, operators: Mapping[str, list[str]]) -> None:
        titles = _ENDS[side]
        operator = next((each for each in titles if each in operators), next(iter(titles)))
        st.text_input(
            titles[operator],
            placeholder=self.ends[side],
            help=f"Write it as {FORMS.get(self.kind, 'a label')}, or leave it empty for no limit.",
            width=98 if self.kind == "number" else "stretch",
            **choice.showing(
                f"{self.key}_{('from', 'to')[side]}",
                operators.get(operator, [""])[-1],
                lambda text: self._set(titles, operator, filter(None, [text.strip()])),
            ),
        )


def _values_of(cells: pd.Series) -> tuple[str, list[str], list[str]]:
    """The column's type, the values to list if there are any, and the least and the greatest."""
    kind, present = type_of(cells), cells.dropna()
    missing = [""] if len(present) < len(cells) else []
    if kind == "label" or present.empty:
        return kind, [*present.value_counts().index[:_MOST_LISTED], *missing], ["", ""]
    if cells.dtype.kind in "iuf":
        is_few = present.nunique() <= min(_FEW_NUMBERS, len(present) / 2)
        few = (
            [repr(float(x)).removesuffix(".0") for x in sorted(present.unique())] if is_few else []
        )
        return kind, few and [*few, *missing], [f"{present.min():.7g}", f"{present.max():.7g}"]
    if kind == "number":
        return kind, [], ["", ""]
    ends = readable_column(pd.Series([present.min(), present.max()]))
    return kind, [], [str(end)[: 10 if kind == "date" else None] for end in ends]
