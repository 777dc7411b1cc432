"""Compare: whether the most typical value differs between groups."""

from dataclasses import replace

import streamlit as st

import modalcore as mc
from modalcore.present.blocks import Text
from modalcore.present.compare.groupings import FIRST_GROUPS
from modalcore.present.compare.presenter import ComparisonPresenter
from modalcore.present.compare.values import FEW_GROUPS, largest
from modalcore.present.mode.presenter import ModePresenter
from pages.common.controls.confidence import confidence_control
from pages.common.controls.smoothing import Smoothing, smoothing_controls
from pages.common.controls.view import zoom_control
from pages.common.output.display import show_answer, show_blocks, show_notes
from pages.common.output.downloads import offer_downloads
from pages.common.shell.router import enter_page
from pages.common.shell.settings import setting
from pages.common.shell.work import compute
from pages.common.source import choice
from pages.common.source.picker import undoable
from pages.common.source.treatment.suggestions import offer_domains, unsaid
from pages.parts.compare.source import grouping_control, pick_grouped_data, reference_control

GROUP_COUNTS = (2, 4, 6, 10, 20, 50, 100)


def compare(smoothing: Smoothing) -> mc.ModeComparison:
    options = smoothing.options | dataset.treatment.keywords(dataset.frame)
    options |= {"level": percent / 100, "max_groups": most}
    with undoable(dataset):
        return compute(
            "Comparing the groups",
            (question, smoothing),
            lambda: mc.compare_modes(dataset.data, dataset.frame[by], **options),
        )


def largest_fit(smoothing: Smoothing) -> ModePresenter:
    result = compare(smoothing)
    return ModePresenter(result.estimates[largest(result)])


enter_page()
with st.container():
    dataset, is_own = pick_grouped_data()
summary = st.container(gap="xxsmall")
notes_area = st.container()
picture, side = st.columns([3, 1])
with side:
    by = grouping_control(dataset, is_own)
    most = FIRST_GROUPS
    if dataset.frame[by].nunique() > FEW_GROUPS:
        most = st.selectbox(
            "Most groups",
            GROUP_COUNTS,
            index=GROUP_COUNTS.index(FIRST_GROUPS),
            help="Of more groups, only the largest are compared. Fewer give narrower intervals.",
            **setting("groups"),
        )
    percent = confidence_control()
    zoom = zoom_control()
choice.update_url()
question = (dataset.key, by, most, percent)

with summary:
    choice.show_refusals()
    smoothing = smoothing_controls(dataset.columns, largest_fit)
    result = compare(smoothing)
    rule = smoothing.record(result.estimates[largest(result)].kde)
    shown = ComparisonPresenter(result, dataset, zoom=zoom, extras=rule, max_groups=most)
    show_answer(shown.answer)
    show_blocks(*map(Text, shown.support))
    if dataset.conditions or dataset.treatment.weights is not None:
        show_blocks(shown.basis)
with notes_area:
    notes = unsaid(shown.notes, dataset)
    if is_own:  # Rows sorted by group look serial as a whole, so that is left to the comparison.
        domains = result.sample.suggested.get("domain", {})
        offer_domains(dataset, domains, serial=len(notes) < len(shown.notes))
    show_notes(notes, reading=dataset.notes)
with picture:
    show_blocks(*compute("Drawing the groups", shown.key, shown.draw))
show_blocks(*shown.groups())
if len(result.regions) > FEW_GROUPS:
    shown = replace(shown, versus=reference_control(result))
show_blocks(*shown.differences())
offer_downloads(shown)

with st.expander("How the modes are compared"):
    st.markdown(
        "Each group gets its own density, mode and range, as on the Mode page. Smoothing pulls a "
        "skewed peak towards its long tail. The range allows for that, so groups with the same "
        "mode and opposite skews are not told apart by mistake."
    )
    st.markdown(
        "The interval for a **difference** combines two groups' ranges. It spans any flat top or "
        "rival peak, allows for more bias on a peak's steep side, and is widened for the number "
        "of pairs, by Tukey's method. So judge a pair by its own interval, and not by whether two "
        "ranges overlap. The **test** of “all modes are equal” rejects just when some interval "
        "leaves out 0."
    )
    st.markdown(
        "The groups must be independent of one another. A mode is harder to place than a mean, so "
        "it takes more rows to show a difference of the same size."
    )
