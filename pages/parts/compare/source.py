"""The Compare page's data: one or two measurements, and the column to group by."""

from collections.abc import Hashable
from dataclasses import replace

import streamlit as st

import modalcore as mc
from modalcore.present.compare.groupings import MOST_COLUMNS, first_grouping, groupings
from modalcore.present.compare.values import label_text, largest, shown_order
from modalcore.present.dataset import Dataset, from_example
from modalcore.present.text import as_code, as_markdown
from modalcore.wording import listed
from pages.common.source import choice
from pages.common.source.filter import show_filter_error
from pages.common.source.picker import pick_data
from pages.common.source.treatment.choice import set_parameter

_EXAMPLE = "penguins"


def pick_grouped_data() -> tuple[Dataset, bool]:
    """The data, and whether it is the visitor's choice. Penguins stand in for other examples."""
    dataset = pick_data(default=_EXAMPLE, alone=True)
    if len(dataset.columns) > MOST_COLUMNS and dataset.density is None:
        kept = dataset.columns[:MOST_COLUMNS]
        treated = tuple(pair for pair in dataset.treatment.columns if pair[0] in kept)
        dataset = dataset.choose(kept).treated(replace(dataset.treatment, columns=treated))
        st.sidebar.caption(f"Compare takes two columns, so it uses {listed(map(as_code, kept))}.")
    if first_grouping(dataset) is not None:
        return dataset, True
    if first_grouping(dataset.whole.choose(dataset.columns).treated(dataset.treatment)):
        show_filter_error("The filter leaves fewer than two groups to compare.")
        st.stop()
    lack = f"“{as_markdown(dataset.title)}” has no other column of labels or codes to group by"
    if dataset.is_upload:
        st.info(f"{lack}. Add one that names each row's group.", icon=":material/view_column:")
        st.stop()
    example = from_example(_EXAMPLE)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(f"{lack}, so this is an example: {example.title}.", icon=":material/swap_horiz:")
        st.button(
            "Switch to the penguins",
            help="Make them the data, so that the sidebar's controls apply to them.",
            on_click=choice.switch_to,
            args=(_EXAMPLE,),
        )
    return example.choose(example.columns[:1]), False


def grouping_control(dataset: Dataset, is_own: bool) -> str:
    options, name = groupings(dataset), None
    if is_own:
        name = choice.chosen_one("data_by")
    if name is not None and name not in options:
        if name not in dataset.frame.columns:
            choice.refuse("data_by", "this data has no such column")
            name = None
        elif name in dataset.columns:  # It has become a measurement, perhaps on another page.
            name = None
        else:
            options.append(name)
    name = name or first_grouping(dataset)

    def change(new: str) -> None:
        set_parameter("data_by", new)
        choice.choose(data_versus=None)

    return st.selectbox(
        "Group by",
        options,
        help="The column whose labels split the rows into the groups to compare.",
        disabled=not is_own,
        **choice.showing("data_by", name, change),
    )


def reference_control(result: mc.ModeComparison) -> Hashable:
    """The group that the others' differences are shown from."""
    labels = {str(label): label for label in shown_order(result) if label in result.regions}
    name = choice.chosen_one("data_versus")
    chosen = st.selectbox(
        "Differences from",
        labels,
        format_func=lambda text: label_text(labels[text]),
        help="Show how each group differs from this one. The CSV file has every pair.",
        width=260,
        **choice.showing(
            "data_versus",
            name if name in labels else str(largest(result)),
            lambda new: set_parameter("data_versus", new),
        ),
    )
    return labels[chosen]
